import numpy as np
import pandas as pd
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Parameters
from dapviz.lab.backtest import forecast
from dapviz.lab.learning import learning_curve
from dapviz.lab.learning.samples import period_samples
from tests.instances import series
from tests.naive.learning import against_exhaustive_search, mean_eta

pytestmark = pytest.mark.heavy


def test_it_is_never_worse_on_the_samples_than_the_baselines():
    random = np.random.default_rng(0)
    for _ in range(25):
        samples = np.array([series(random, 10) for _ in range(random.integers(1, 6))])
        learned = dapviz.learn(samples, d=10)
        simple = {
            "mean": mean_eta(samples, samples.mean(axis=0), 10),
            "median": mean_eta(samples, np.median(samples, axis=0), 10),
            "best sample": min(mean_eta(samples, sample, 10) for sample in samples),
        }
        assert learned.baselines == pytest.approx(simple, abs=1e-8)
        assert learned.eta == pytest.approx(mean_eta(samples, learned.prediction, 10), abs=1e-8)
        assert learned.eta <= min(simple.values()) + 1e-8


def test_it_mostly_matches_exhaustive_search_on_tiny_grids():
    matched = sum(found <= least + 1e-8 for found, least in against_exhaustive_search(40))
    print(f"matched exhaustive search on {matched} of 40")
    assert matched >= 36


def test_samples_may_be_ragged_a_table_or_empty():
    assert dapviz.learn([[1, 2], [1, 2, 0]]).prediction.tolist() == [1, 2, 0]
    assert dapviz.learn(pd.DataFrame([[1, 2], [1, 2]])).eta == dapviz.learn([[], []]).eta == 0
    for samples, cause in (([], "empty"), ([[1], [-1]], r"samples\[1\]\[0\] is negative"), ([1, 2], "one-dimensional")):
        with pytest.raises(ValueError, match=cause):
            dapviz.learn(samples)


def test_the_curve_is_measured_on_instances_that_were_held_out():
    samples, held_out = period_samples(np.arange(50.0) % 7, 8)
    assert (samples.shape, held_out[0, 0]) == ((4, 8), 32 % 7)
    curve = learning_curve.learning_curve(samples, held_out, 10.0)
    errors = curve.errors.groupby(["samples", "method"])["eta"].mean()
    assert errors[4, "learned"] == pytest.approx(mean_eta(held_out, curve.learned.prediction, 10))
    assert errors[2, "mean"] == pytest.approx(mean_eta(held_out, samples[:2].mean(axis=0), 10))
    assert learning_curve.advantage_over(curve, "mean")[0] == pytest.approx(errors[4, "mean"] - errors[4, "learned"])
    ratios = learning_curve.held_out_ratios(curve, held_out, [ALGORITHMS["blind"]], Parameters(10))
    expected = np.mean([dapviz.run("blind", each, curve.learned.prediction, d=10).ratio for each in held_out])
    assert ratios.query("samples == 4 and method == 'learned'")["ratio"].item() == pytest.approx(expected)


def test_a_window_is_predicted_from_earlier_periods_only():
    counts = np.array([9.0, 1, 2, 3, 4, 50, 60])
    assert forecast.predict_window(counts, 5, 2, "previous", 10.0).tolist() == [3, 4]
    assert forecast.predict_window(counts, 5, 2, "mean", 10.0).tolist() == [2, 3]
    assert forecast.predict_window(counts, 5, 2, "learned", 10.0).max() <= 4
    with pytest.raises(ValueError, match="start at step 2"):
        forecast.predict_window(counts, 1, 2, "previous", 10.0)
    assert [forecast.natural_period(steps, 1800) for steps in (10_000, 200, 50)] == [336, 48, None]


@pytest.mark.parametrize("scale", [0.001, 1, 15_000])
def test_the_suggested_d_gives_batches_of_several_steps(scale):
    counts = (dapviz.sample("poisson", 300) + 1) * scale
    assert 5 <= 300 / len(dapviz.opt(counts, forecast.suggested_d(counts)).acks) <= 10
