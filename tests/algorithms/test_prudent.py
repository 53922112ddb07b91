import numpy as np
import pytest

import dapviz
from tests.instances import instances, load


def test_reference_cases():
    for case in load("explaining.json"):
        run = dapviz.run("prudent", case["arrivals"], case["prediction"], d=case["d"])
        assert (run.acks, run.cost) == (case["prudent"], pytest.approx(case["prudent_cost"], abs=1e-6))


def test_a_perfect_prediction_costs_exactly_opt_with_no_change_of_leader_and_no_guard():
    for arrivals, _, d, _ in instances(300, 40):
        run = dapviz.run("prudent", arrivals, [*arrivals, 0], d=d)
        columns = run.columns()
        assert run.cost == pytest.approx(run.opt) and not columns["leader"].any() and not columns["guarded"].any()


@pytest.mark.heavy
def test_it_never_costs_more_than_twice_opt_and_two():
    for arrivals, prediction, d, _ in instances(600, 40):
        run = dapviz.run("prudent", arrivals, prediction, d=d)
        assert run.cost <= 2 * run.opt + 2 + 1e-9


@pytest.mark.heavy
@pytest.mark.parametrize("d", [100, 1e6])
def test_a_long_perfect_prediction_costs_opt(d):
    arrivals = dapviz.sample("pareto", 100_000) * np.pi
    assert dapviz.run("prudent", arrivals, arrivals, d=d).ratio == pytest.approx(1, abs=1e-9)


@pytest.mark.heavy
def test_the_search_finds_that_a_constant_is_needed_and_that_two_is_enough():
    assert -0.5 < dapviz.find_worst("prudent", d=20, bound="robustness", evaluations=40_000).value < 0


@pytest.mark.parametrize("d", [20, 100, 10_000])
def test_no_constant_under_two_would_do(d):
    run = dapviz.run("prudent", [1, 1, d / 4, 0, 0, 0, 0], [], d=d)
    assert run.cost - 2 * run.opt == pytest.approx(2 - 6 / d)


@pytest.mark.parametrize("n", [3, 6, 10])
def test_it_has_no_bound_in_eta(n):
    d = n**2
    prediction = ([1] + [0] * 2 * d) * n
    arrivals = prediction + [1] * n
    run = dapviz.run("prudent", arrivals, prediction, d=d)
    assert run.cost == 2 * n and run.opt < n + 1.5 and dapviz.eta(arrivals, prediction, d).value < 1.5
