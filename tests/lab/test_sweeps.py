from functools import partial

import numpy as np
import pandas as pd
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.engine import guarantees, running
from dapviz.lab.sweeps import sweeping
from tests.instances import DATA

SMALL = {"rates": [0, 0.3], "length": 60, "runs": 2, "d": 20}


@pytest.fixture(scope="module")
def papers_grid():
    return dapviz.sweep()


@pytest.mark.heavy
def test_the_default_is_the_papers_grid_with_every_algorithm(papers_grid):
    assert len(papers_grid) == 3 * 21 * 5 * (5 + 6 * 3)
    assert set(papers_grid["algorithm"]) == set(ALGORITHMS)
    assert set(papers_grid["algorithm"][papers_grid["parameter"].isna()]) == {
        "greedy",
        "randomized",
        "blind",
        "prudent",
        "timer",
    }
    assert (papers_grid["eta"][papers_grid["rate"] == 0] == 0).all()


@pytest.mark.heavy
def test_it_agrees_with_the_authors_program(papers_grid):
    published = pd.read_csv(DATA / "published_ratios.csv").query("algorithm != 'ala'")
    published = published.replace("ala_without_empty_acks", "patient")
    keys = ["distribution", "rate", "algorithm", "parameter"]
    ours = papers_grid.groupby(keys, dropna=False)["ratio"].agg(["mean", "sem"]).reset_index()
    both = published.merge(ours, on=keys)
    assert len(both) == len(published) == 144
    tolerance = 3 * np.hypot(both["sd"] / np.sqrt(both["runs"]), both["sem"]) + 0.01
    assert both[(both["mean"] - both["mean_ratio"]).abs() > tolerance].empty


def test_results_depend_on_the_seed_alone():
    one = dapviz.sweep(**SMALL, threads=1)
    pd.testing.assert_frame_equal(one, dapviz.sweep(**SMALL, threads=3), check_exact=True)
    assert not one["ratio"].equals(dapviz.sweep(**SMALL, seed=1)["ratio"])
    part = dapviz.sweep("robust", **SMALL | {"rates": [0.3]}, distributions=["pareto"], lams=[0.1])
    assert (
        part["ratio"].tolist()
        == one.query("algorithm == 'robust' and distribution == 'pareto' and rate == 0.3 and parameter == 0.1")[
            "ratio"
        ].tolist()
    )


def test_any_row_can_be_rebuilt():
    for _, row in dapviz.sweep(**SMALL, noise="jitter").iterrows():
        algorithm = ALGORITHMS[row["algorithm"]]
        scenario = sweeping.scenario_of(row, algorithm)
        run = running.run(algorithm, scenario)
        assert row["ratio"] == pytest.approx((run.fractional_cost or run.cost) / run.opt if run.opt else 1)
        if algorithm.name == "randomized" and run.opt:
            assert row["expected_ratio"] == pytest.approx(guarantees.spread(run).mean / run.opt)
        assert row["eta"] == pytest.approx(dapviz.eta(scenario.arrivals, scenario.prediction, 20).value, abs=1e-8)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"runs": 10**9}, "the limit is"),
        ({"runs": 0}, "runs"),
        ({"rates": [2]}, "rate"),
        ({"algorithms": ["x"]}, "unknown algorithm"),
        ({"instances": [[1, 2]]}, "must be a pair"),
        ({"instances": [([1], [1]), ([-1], [1])]}, r"instances\[1\], arrivals\[0\] is negative"),
        ({"distributions": lambda length: [1]}, r"must take \(random, length\)"),
        ({"distributions": lambda random, length: [1]}, "gave 1"),
        ({"noise": lambda arrivals, rate, random: arrivals - 9}, "the result of <lambda>"),
        ({"fallback": "blind"}, "unknown fallback"),
        ({"options": {"patience": 1}}, "no algorithm.*patience"),
        ({"options": {"timeout": -1}}, "timeout"),
    ],
)
def test_a_bad_grid_is_refused_up_front(options, cause):
    with pytest.raises(ValueError, match=cause):
        dapviz.sweep(**options)


class Patience:
    def __init__(self, limit):
        self.limit = limit

    def step(self, now):
        return now.next_delay > self.limit + 1e-9


def test_a_label_tells_every_variant_apart_and_loses_no_baseline():
    options = {"limit": [0.5, 1], "timeout": [2, 4], "count": 3}
    rows = dapviz.sweep(
        ["greedy", "adaptive", "timer", Patience], **SMALL, lams=0.1, fallback="randomized", options=options
    )
    ratios = rows.groupby("label", sort=False)["ratio"].apply(list)
    assert list(ratios.index) == [
        "greedy",
        "adaptive (λ = 0.1, fallback = randomized)",
        "timer (count = 3, timeout = 2)",
        "timer (count = 3, timeout = 4)",
        "Patience (limit = 0.5)",
        "Patience (limit = 1)",
    ]
    assert ratios["greedy"] == ratios["Patience (limit = 1)"] != ratios["Patience (limit = 0.5)"]
    for row in rows.query("rate > 0 and algorithm != 'greedy'").itertuples():
        scenario = sweeping.scenario_of(row._asdict())
        name = partial(Patience, limit=row.limit) if row.algorithm == "Patience" else row.algorithm
        own = {"count": 3, "timeout": row.timeout} if name == "timer" else {"fallback": "randomized"}
        assert row.ratio == pytest.approx(
            dapviz.run(name, scenario.arrivals, scenario.prediction, d=20, seed=row.seed, **own).ratio
        )


def test_own_instances_functions_and_several_d():
    pairs = [([1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1]), ([1, 0], None)]
    rows = dapviz.sweep("adaptive", instances=iter(pairs), d=[20, 5], lams=[0.1])
    assert rows[["run", "d", "length"]].to_numpy().tolist() == [[0, 20, 7], [0, 5, 7], [1, 20, 2], [1, 5, 2]]
    assert rows["ratio"][0] == pytest.approx(3.28)

    def coin(random, length):
        return random.integers(2, size=length)

    def late(arrivals, rate, random):
        return np.roll(arrivals, round(10 * rate))

    row = dapviz.sweep("blind", **SMALL, distributions=coin, noise=late).iloc[-1]
    arrivals = dapviz.sample(coin, 60, seed=row["seed"])
    assert (row["distribution"], row["noise"]) == ("coin", "late")
    assert row["ratio"] == pytest.approx(dapviz.run("blind", arrivals, np.roll(arrivals, 3), d=20).ratio)


def test_two_algorithms_of_one_name_stay_apart():
    namesake = type("greedy", (), {"step": lambda self, now: True})
    with pytest.warns(UserWarning, match="listed as greedy_2"):
        assert set(dapviz.sweep(["greedy", namesake, "greedy"], **SMALL)["algorithm"]) == {"greedy", "greedy_2"}
