import numpy as np
import pytest

import dapviz
from dapviz.core import stability
from tests.instances import instances, load
from tests.naive import offline


def test_opt_equals_exhaustive_search():
    for arrivals, _, d, _ in instances(200, 9):
        assert dapviz.opt(arrivals, d).cost == pytest.approx(offline.exhaustive_opt(arrivals, d))


def test_opt_breaks_ties_as_its_twin_does():
    for arrivals, _, d, _ in instances(400, 50):
        assert dapviz.opt(arrivals, d).acks == offline.opt_acks(arrivals, d)


def test_reference_cases():
    for case in load("reference.json"):
        best = dapviz.opt(case["arrivals"], case["d"])
        assert (best.acks, best.cost) == (case["opt_acks"], pytest.approx(case["opt"], abs=1e-6))
        assert dapviz.stable_solution(case["prediction"], case["d"], case["lam"]).acks == case["stable_solution"]


def test_published_optima():
    for case in load("published_runs.json"):
        assert dapviz.opt(case["arrivals"], case["d"]).cost == pytest.approx(case["opt"], abs=1e-6)


@pytest.mark.heavy
def test_fractional_counts_lose_nothing_on_a_long_input():
    whole = dapviz.sample("poisson", 1_000_000)
    assert dapviz.opt(whole * 0.1, d=10).acks == dapviz.opt(whole, d=100).acks


def test_a_huge_count_does_not_swamp_its_neighbours():
    assert dapviz.opt([0.1, 1e30, 0.1, 0, 0.1], d=1).cost == pytest.approx(2.3)


def test_stable_solution_equals_its_twin_and_keeps_its_promises():
    for series, _, d, lam in instances(300, 30):
        stable = dapviz.stable_solution(series, d, lam)
        assert stable.acks == offline.stable_acks(series, d, lam)
        assert stable.cost <= dapviz.opt(series, d).cost / (1 - lam) + 1e-9
        counts = np.array(series, dtype=float)
        saved = [offline.saving(series, stable.acks, step, d) for step in range(len(series))]
        assert stability.savings(counts, stable.ack_steps, d) == pytest.approx(saved)
        factors = stability.stability_factors(counts, stable.ack_steps, d)
        assert factors == pytest.approx([1 - max(saved[start:stop]) for start, stop in stable.intervals])
        assert all(factors >= lam - 1e-9)


def test_cost_equals_its_twin():
    random = np.random.default_rng(0)
    for arrivals, _, d, _ in instances(100, 20):
        acks = sorted({*random.integers(0, len(arrivals) + 2, 4).tolist(), len(arrivals) - 1})
        assert dapviz.cost(arrivals, acks, d) == pytest.approx(offline.cost(arrivals, acks, d))
