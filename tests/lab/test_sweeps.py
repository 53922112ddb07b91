import numpy as np
import pandas as pd
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.engine import guarantees, running
from dapviz.lab import sweeps
from tests.instances import DATA

SMALL = {"rates": [0, 0.3], "length": 60, "runs": 2, "d": 20}


@pytest.fixture(scope="module")
def papers_grid():
    return dapviz.sweep()


@pytest.mark.heavy
def test_the_default_is_the_papers_grid_with_every_algorithm(papers_grid):
    assert len(papers_grid) == 3 * 21 * 5 * (3 + 5 * 3)
    assert set(papers_grid["algorithm"]) == set(ALGORITHMS)
    assert set(papers_grid["algorithm"][papers_grid["parameter"].isna()]) == {"greedy", "randomized", "blind"}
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
        scenario = sweeps.scenario_of(row, algorithm)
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
    ],
)
def test_a_bad_grid_is_refused_up_front(options, cause):
    with pytest.raises(ValueError, match=cause):
        dapviz.sweep(**options)
