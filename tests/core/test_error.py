import tracemalloc
from itertools import pairwise

import numpy as np
import pytest

import dapviz
from dapviz.core import error, progress
from dapviz.core.light_traffic import eta_ceiling
from dapviz.core.optimum import optimal_rises
from tests.instances import instances, load
from tests.naive import offline


def prefix_costs(series, d):
    times, rises = optimal_rises(np.array(series, dtype=float), float(d))
    return [0.0, *np.cumsum(np.bincount(times.astype(int), rises / d, len(series))).tolist()]


def assert_legal_and_sums_to_value(result, arrivals, prediction, d):
    high, low = offline.envelope(arrivals, prediction)
    assert result.intervals[0][0] == 0 and result.intervals[-1][1] == len(high)
    assert all(left[1] == right[0] for left, right in pairwise(result.intervals))
    assert all(any(low[start:stop]) for start, stop in result.intervals) or len(result.intervals) == 1
    assert result.defined == any(low)
    taus = [dapviz.tau(high[start:stop], low[start:stop], d) for start, stop in result.intervals]
    assert sum(taus) == pytest.approx(result.value, abs=1e-7)


def test_reference_cases():
    for case in load("reference.json"):
        given = case["arrivals"], case["prediction"], case["d"]
        assert dapviz.tau(*given) == pytest.approx(case["tau"], abs=1e-6)
        assert dapviz.eta(*given).value == pytest.approx(case["eta"], abs=1e-6)


def test_eta_equals_a_search_over_all_partitions_and_has_the_fewest_intervals():
    for arrivals, prediction, d, _ in instances(300, 8):
        result, (value, fewest) = dapviz.eta(arrivals, prediction, d), offline.exhaustive_eta(arrivals, prediction, d)
        assert (result.value, len(result.intervals)) == (pytest.approx(value, abs=1e-8), fewest)
        assert_legal_and_sums_to_value(result, arrivals, prediction, d)


def test_eta_equals_its_twin_once_runs_are_dropped():
    for arrivals, prediction, d, _ in instances(120, 70, seed=1):
        assert dapviz.eta(arrivals, prediction, d).value == pytest.approx(
            offline.eta(arrivals, prediction, d), abs=1e-7
        )


def test_the_shortcuts_for_light_traffic_agree_with_the_twin():
    for index, (arrivals, prediction, _, _) in enumerate(instances(300, 24, seed=11)):
        d = (1e5, 400, 60)[index % 3]
        arrivals, prediction = np.minimum(arrivals, 3), np.minimum(prediction, 3)
        result = dapviz.eta(arrivals, prediction, d)
        assert result.value == pytest.approx(offline.eta(arrivals, prediction, d), abs=1e-8)
        assert_legal_and_sums_to_value(result, arrivals, prediction, d)
        high, low = error.envelope(arrivals, prediction)
        if len(busy := np.flatnonzero(high)):
            least = result.value if result.defined else result.value - 1
            assert least <= eta_ceiling(busy.astype(float), high[busy], low[busy]) / d + 1e-9


def large_inputs():
    noisy = dapviz.sample("poisson", 900, seed=3)
    heavy = dapviz.sample("pareto", 900, seed=4)
    yield noisy, dapviz.perturb(noisy, 0.2), 100
    yield noisy, dapviz.perturb(noisy, 0.01), 2000
    yield noisy, dapviz.perturb(noisy, 0.3), 10**7
    yield noisy * 0.37, dapviz.perturb(noisy, 0.5, noise="jitter") * 0.41, 30
    yield heavy, dapviz.perturb(heavy, 1, distribution="pareto"), 100
    yield np.ones(900), np.full(900, 2.0), 100
    yield np.full(900, 0.3), np.full(900, 0.7), 20
    yield np.resize([3, 0, 1, 0, 0, 2, 0], 900), np.resize([2, 1, 1, 0, 0], 850), 100


@pytest.mark.heavy
@pytest.mark.parametrize(("arrivals", "prediction", "d"), list(large_inputs()))
def test_eta_equals_the_quadratic_method(arrivals, prediction, d):
    result = dapviz.eta(arrivals, prediction, d)
    assert result.value == pytest.approx(offline.eta(arrivals, prediction, d, prefix_costs), abs=1e-6)
    assert_legal_and_sums_to_value(result, arrivals, prediction, d)
    # With no room in the pool, every run but one goes to the end on its own.
    high, low = error.envelope(np.array(arrivals, float), np.array(prediction, float))
    value, edges = error.best_edges(high, low, float(d), progress.Progress().signal, 0)
    assert (value, len(edges)) == (pytest.approx(result.value, abs=1e-6), len(result.edges))


def test_measures_are_ordered_and_a_correction_raises_neither():
    random = np.random.default_rng(0)
    for arrivals, prediction, d, _ in instances(400, 20, seed=2):
        tau, eta = dapviz.tau(arrivals, prediction, d), dapviz.eta(arrivals, prediction, d).value
        assert abs(dapviz.opt(arrivals, d).cost - dapviz.opt(prediction, d).cost) <= tau + 1e-8 <= eta + 2e-8
        step = random.integers(len(arrivals))
        corrected = prediction + [0] * (len(arrivals) - len(prediction))
        corrected[step] = arrivals[step]
        assert dapviz.tau(arrivals, corrected, d) <= tau + 1e-8
        assert dapviz.eta(arrivals, corrected, d).value <= eta + 1e-8


@pytest.mark.heavy
def test_eta_needs_no_quadratic_memory():
    arrivals = dapviz.sample("poisson", 100_000)
    prediction = dapviz.perturb(arrivals)
    dapviz.eta(arrivals[:50], prediction[:50])
    tracemalloc.start()
    dapviz.eta(arrivals, prediction)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6


@pytest.mark.heavy
def test_a_slow_eta_can_be_stopped():
    arrivals = dapviz.sample("poisson", 2_000_000)
    task = progress.Task(lambda: error.eta(arrivals, arrivals + 1, 1e7))
    task.progress.stop()
    with pytest.raises(progress.Stopped):
        task.future.result()
