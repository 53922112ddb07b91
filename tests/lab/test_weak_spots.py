from concurrent.futures import wait

import numpy as np
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core import progress
from dapviz.core.scenario import Scenario
from dapviz.lab.failures import weak_spots
from dapviz.teaching.examples import WELCOME
from tests.engine.test_plugin import Peek
from tests.instances import instances

HEIGHTS = np.arange(7.0)


def with_bar(series, step, height):
    changed = [*series, *[0] * (step + 1 - len(series))]
    changed[step] = height
    return changed


@pytest.mark.parametrize("name", [*ALGORITHMS, Peek])
def test_each_cell_is_the_run_with_that_one_bar_changed(name):
    def ratio(arrivals, prediction):
        return dapviz.run(name, arrivals, prediction, **options).ratio if any(arrivals) else np.nan

    for arrivals, prediction, d, lam in [*instances(10, 8, seed=4), ([0, 2], [1, 0, 0, 3], 5, 0.1), ([0], [], 5, 0.1)]:
        options, steps = {"d": d, "lam": lam, "seed": 3}, range(max(len(arrivals), len(prediction)))
        found = dapviz.weak_spots(name, arrivals, prediction, heights=[0, 2.5, 7], **options)
        for row, height in enumerate(found.heights):
            drawn = [ratio(with_bar(arrivals, step, height), prediction) for step in steps]
            predicted = [ratio(arrivals, with_bar(prediction, step, height)) for step in steps]
            np.testing.assert_allclose([found.arrivals[row], found.prediction[row]], [drawn, predicted])


def test_some_steps_are_a_part_of_the_whole_map(monkeypatch):
    whole = dapviz.weak_spots("robust", WELCOME.arrivals, WELCOME.prediction, d=20)
    assert whole.heights.tolist() == HEIGHTS.tolist()
    monkeypatch.setattr(weak_spots, "MAX_WORK_PER_BATCH", 400)
    part = weak_spots.compute_map(ALGORITHMS["robust"], WELCOME, HEIGHTS, range(25, 40))
    assert np.array_equal(part.arrivals, whole.arrivals[:, 25:40])
    assert np.array_equal(part.prediction, whole.prediction[:, 25:40])
    change = weak_spots.worst_change(part, WELCOME)
    assert change.step in range(25, 40) and change.ratio == max(part.arrivals.max(), part.prediction.max())


def test_the_hottest_cell_makes_it_worse_until_no_cell_does():
    scenario, changes = Scenario.of([0, 0, 0], d=4), []
    while change := weak_spots.worst_change(
        weak_spots.compute_map(ALGORITHMS["greedy"], scenario, HEIGHTS, range(3)), scenario
    ):
        scenario = change.applied_to(scenario)
        changes.append(change)
        assert dapviz.run("greedy", scenario.arrivals, d=4).ratio == pytest.approx(change.ratio)
    assert scenario.arrivals.tolist() == [2, 0, 0] and len(changes) == 1  # 4 would do as well, and is a larger change
    assert changes[0].sentence("greedy") == (
        "At step 0, 2 requests now arrive instead of 0. The ratio of greedy to OPT is 2.00."
    )
    assert weak_spots.CountChange("prediction", 3, 5, 1, 1.501, 1.504).sentence("blind") == (
        "At step 3, 1 request is now predicted instead of 5. That takes the ratio of blind to OPT from 1.501 to 1.504."
    )


def test_a_long_map_reports_progress_and_stops():
    arrivals = dapviz.sample("poisson", 20_000)
    scenario = Scenario(arrivals, arrivals)
    task = progress.Task(lambda: weak_spots.compute_map(ALGORITHMS["adaptive"], scenario, HEIGHTS, range(2000)))
    while not task.progress.reported_fraction:
        assert not wait([task.future], 0.01).done
    task.progress.stop()
    with pytest.raises(progress.Stopped):
        task.future.result()


def test_odd_maps_are_empty_or_refused():
    assert dapviz.weak_spots("greedy", []).arrivals.shape == (7, 0)
    assert dapviz.weak_spots("greedy", [1], heights=[]).prediction.shape == (0, 1)
    assert dapviz.weak_spots("greedy", [1199]).heights.tolist() == list(range(0, 1201, 100))
    for name, arrivals, options, cause in (
        ("blind", [1], {}, "needs a prediction"),
        ("greedy", [1], {"heights": [-1]}, r"heights\[0\] is negative"),
        ("greedy", [1], {"k": 1}, "unknown parameter 'k'"),
        ("greedy", np.ones(10**6), {}, "too large"),
        ("pdla", [1], {"prediction": [1], "beta": 1e-4}, "too small for pdla"),
    ):
        with pytest.raises(ValueError, match=cause):
            dapviz.weak_spots(name, arrivals, **options)
