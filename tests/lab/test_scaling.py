"""The search over events. Its full-length runs are in the benchmarks."""

import math
import time
import warnings

import numpy as np
import pandas as pd
import pytest

import dapviz
from dapviz.algorithms.registry import find
from dapviz.core import progress
from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab.failures import events, scaling
from dapviz.lab.failures.aims import Aim


class SkipsCheapAcks:
    """Follows OPT(prediction), acks early when the delay would pass 1, and skips a planned ack with a delay under λ."""

    def __init__(self, prediction, d, lam):
        self.plan, self.lam = set(dapviz.opt(prediction, d).acks), lam

    def step(self, now):
        return now.next_delay > 1 + 1e-9 or (now.t in self.plan and now.delay >= self.lam)


class AcksAtOnce:
    def step(self, now):
        return True


def worst_of_acking_at_once(d):
    """On one request at each of n steps, which OPT serves with one ack."""
    return max(n / (1 + n * (n - 1) / 2 / d) for n in range(1, 1000))


def rerun(row, copies=1):
    series = (np.tile(each, copies) for each in (row.case.arrivals, row.case.prediction))
    return dapviz.run(row.case.algorithms[0], *series, d=row.d, lam=row.lam).ratio


@pytest.mark.heavy
def test_it_finds_a_failure_that_takes_many_small_steps():
    (row,) = dapviz.scaling(SkipsCheapAcks, d=1000, lam=0.001, evaluations=30_000).itertuples()
    assert row.ratio == pytest.approx(rerun(row)) and row.ratio >= 14 and math.isnan(row.proven)


@pytest.mark.heavy
def test_it_finds_a_lasting_failure_of_robust_within_its_bound():
    (row,) = dapviz.scaling("robust", d=1000, repeated=True, evaluations=30_000).itertuples()
    assert row.ratio == pytest.approx(rerun(row, 500)) and 2.15 <= rerun(row, 2000) <= row.proven


def test_a_curve_grows_or_levels_off_as_the_true_one_does():
    growing = dapviz.scaling(AcksAtOnce, d=[1000, 10, 100], evaluations=4000)
    assert growing["ratio"].tolist() == pytest.approx([worst_of_acking_at_once(d) for d in (1000, 10, 100)], rel=0.02)
    level = dapviz.scaling("greedy", d=[10, 100, 1000], evaluations=2000)
    assert level["ratio"].tolist() == pytest.approx([2, 2, 2], abs=0.01) and set(level["proven"]) == {2}
    assert not level["held_back"].any() and not growing["held_back"].any()

    figure = dapviz.plot(pd.concat([growing, level]))
    drawn = {trace.name: (list(trace.x), list(trace.y)) for trace in figure.data}
    assert drawn["greedy, its proven bound"] == ([10, 100, 1000], [2, 2, 2]) and len(drawn) == 3
    assert drawn["AcksAtOnce, the worst found"] == ([10, 100, 1000], sorted(growing["ratio"]))


def test_a_seed_gives_one_result_and_lambda_can_be_the_axis():
    first, again, other = (
        dapviz.scaling("adaptive", d=50, lam=[0.5, 0.1], evaluations=1500, seed=seed) for seed in (3, 3, 4)
    )

    def cases(rows):
        return [case.scenario.series_digest for case in rows["case"]]

    assert cases(first) == cases(again) != cases(other)
    assert first["proven"].tolist() == [6, 22] and dapviz.plot(first).layout.xaxis.title.text.startswith("λ")
    assert all(row.ratio == pytest.approx(rerun(row)) for row in first.itertuples())
    assert "adaptive" in repr(dapviz.show(first["case"][0]))


def test_it_takes_the_aims_of_find_worst():
    def one(name, **aim):
        (row,) = dapviz.scaling(name, d=20, evaluations=1500, **aim).itertuples()
        return row, (row.case.arrivals, row.case.prediction)

    row, series = one("adaptive", perfect=True)
    assert np.array_equal(*series) and 1 < row.ratio <= row.proven
    row, series = one("adaptive", max_eta=0.1)
    assert dapviz.eta(*series, 20).value <= 0.1 + 1e-9 and row.ratio > 1
    row, series = one("adaptive", rival="greedy")
    assert row.value == pytest.approx(
        dapviz.run("adaptive", *series, d=20).cost / dapviz.run("greedy", *series, d=20).cost
    )
    row, series = one("greedy", bound=(1.5, 0, 0), max_steps=10)
    assert row.value == pytest.approx((row.ratio - 1.5) * dapviz.opt(series[0], 20).cost) and row.held_back
    assert one("blind")[0].unbounded
    assert math.isnan(one("randomized")[0].proven)  # one draw may pass what holds on average


def test_it_is_no_worse_than_its_start():
    start = [1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1]
    assert dapviz.scaling("adaptive", d=20, start=start, evaluations=1)["ratio"][0] >= 3.28 - 1e-9


def test_a_case_survives_as_events_and_its_pattern_is_what_stretches():
    case = Scenario.of([0, 0, 5, 0, 1, 0, 1, 0, 1, 0, 0], [0, 0, 0, 2, 0, 2, 0, 2, 0, 0, 0])
    as_events = events.from_scenario(case)
    assert Scenario(*events.to_series(as_events)) == case
    assert events.to_series(events.repeat_pattern(as_events, 2))[0].tolist() == [0, 0, 5, *[0, 1] * 5, 0, 0]
    assert ((20, 30, 0), (1, 1, 1)) in events.adapt_to_parameters(((2, 3, 0), (1, 1, 1)), 100, 1, 1000)


def test_it_shows_its_rows_so_far_and_can_be_stopped():
    study = scaling.ScalingStudy(Aim(find("greedy")), tuple(Parameters(d) for d in range(10, 10_000)), 300)
    task = progress.Task(lambda: scaling.run_study(study))
    while task.progress.partial is None and not task.future.done():
        time.sleep(0.01)
    task.progress.stop()
    assert isinstance(task.future.exception(), progress.Stopped)
    assert task.progress.partial["d"][0] == 10 and 0 < task.progress.fraction < 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"d": [10, 20], "lam": [0.1, 0.2]}, "not for both"),
        ({"d": []}, "at least one value"),
        ({"lam": [0.1, 2]}, "between 0 and 1"),
        ({"max_steps": 10**6}, "max_steps"),
        ({"rival": "blind", "bound": "robustness"}, "not both"),
        ({"bound": "consistency"}, "no consistency bound"),
        ({"shrink": True}, "unknown parameter 'shrink'"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dapviz.scaling("greedy", **arguments)


@pytest.mark.parametrize("d", [1e-6, 1e100])
def test_an_extreme_d_gives_a_true_case(d):
    (row,) = dapviz.scaling("adaptive", d=d, evaluations=300).itertuples()
    assert row.ratio == pytest.approx(rerun(row))


def test_find_worst_says_when_its_limit_held_it_back_and_only_then():
    with pytest.warns(UserWarning, match="The limit of 24 steps held this search back"):
        short = dapviz.find_worst(AcksAtOnce, d=1000, evaluations=4000)
    assert short.held_back and short.ratio < 0.9 * worst_of_acking_at_once(1000)
    with warnings.catch_warnings(action="error"):
        for name, d, steps in ((AcksAtOnce, 1000, 50), (AcksAtOnce, 50, 10), ("greedy", 1000, 24)):
            assert not dapviz.find_worst(name, d=d, max_steps=steps, evaluations=4000).held_back


@pytest.mark.parametrize("lam", [5e-324, 1e-308])
def test_a_lambda_that_overflows_a_bound_is_refused_by_every_search_that_needs_the_bound(lam):
    searches = [
        lambda: dapviz.scaling("adaptive", lam=[0.1, lam]),
        lambda: dapviz.trade_off("adaptive", lams=lam, evaluations=1, repeated=False),
        lambda: dapviz.find_worst("adaptive", lam=lam, bound="consistency"),
        lambda: dapviz.find_worst("robust", lam=lam, bound="consistency", exhaustive=True),
    ]
    for search in searches:
        with pytest.raises(ValueError, match=r"lam \(λ\) = .* is too small: the bound of \w+ overflows"):
            search()


@pytest.mark.parametrize("name", ["robust", "patient"])
def test_a_tiny_lambda_gives_a_true_case_where_no_bound_overflows(name):
    for row in dapviz.scaling(name, d=5, lam=[0.1, 5e-324], evaluations=20, max_steps=6).itertuples():
        assert row.ratio == pytest.approx(rerun(row))
