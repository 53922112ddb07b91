import numpy as np
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Parameters
from dapviz.engine import running
from dapviz.lab.records import backtest

PATTERN = dapviz.sample("bursts", 50)


def ranked(counts, window=50, method="previous", names=ALGORITHMS):
    return backtest.backtest(counts, window, method, Parameters(20), [ALGORITHMS[name] for name in names])


@pytest.mark.parametrize("method", backtest.METHODS)
def test_each_window_is_what_opening_it_shows_and_never_sees_the_future(method):
    counts = dapviz.sample("bursts", 420)
    found = ranked(counts, method=method)
    assert found.ratios.index.tolist() == list(range(50, 400, 50))
    for name, ratios in found.ratios.items():
        assert ratios.tolist() == pytest.approx(
            [running.run(ALGORITHMS[name], found.scenario(start)).ratio for start in ratios.index]
        )
    other = ranked(np.concatenate([counts[:200], 5 + counts[200:]]), method=method)
    assert other.ratios.loc[:150].equals(found.ratios.loc[:150])
    assert np.array_equal(other.scenario(200).prediction, found.scenario(200).prediction)


def test_the_verdict_can_go_either_way():
    assert ranked(np.tile(PATTERN, 10)).verdict().startswith("A prediction helps: over 9 windows")
    assert "no better than greedy" in ranked(dapviz.sample("poisson", 2000), names=["blind", "adaptive"]).verdict()
    assert "too early to say" in ranked(np.tile(PATTERN, 3)).verdict()
    lone = np.zeros(6000)
    lone[np.arange(0, 6000, 50) + np.random.default_rng(0).integers(25, size=120)] = 1
    assert ranked(lone, names=["randomized", "blind"]).verdict().startswith("No prediction is needed")


def test_a_record_that_cannot_be_tested_is_named():
    for counts, cause in ((PATTERN, "two whole windows"), (np.pad(PATTERN, (0, 100)), "no requests after")):
        with pytest.raises(ValueError, match=cause):
            ranked(counts)


def test_d_is_told_in_the_units_of_the_record():
    assert backtest.meaning_of_d(200, np.ones(3), 0.01) == "At d = 200, an ack is worth one request waiting 2 seconds."
    assert backtest.meaning_of_d(20, np.full(3, 10), None).endswith(
        "20 steps, or a typical step's 10 requests waiting 2 steps."
    )
    assert [backtest.suggested_window(steps, 3600) for steps in (60, 500, 2000)] == [5, 24, 168]
