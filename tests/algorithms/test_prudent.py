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


def test_it_never_costs_more_than_twice_opt_and_three():
    for arrivals, prediction, d, _ in instances(600, 40):
        run = dapviz.run("prudent", arrivals, prediction, d=d)
        assert run.cost <= 2 * run.opt + 3 + 1e-9


@pytest.mark.heavy
@pytest.mark.parametrize("d", [100, 1e6])
def test_a_long_perfect_prediction_costs_opt(d):
    arrivals = dapviz.sample("pareto", 100_000) * np.pi
    assert dapviz.run("prudent", arrivals, arrivals, d=d).ratio == pytest.approx(1, abs=1e-9)


@pytest.mark.heavy
def test_the_search_finds_that_a_constant_is_needed_and_that_three_is_enough():
    assert -3 < dapviz.find_worst("prudent", d=20, bound="robustness", evaluations=40_000).value < 0


def test_the_worst_known_case():
    run = dapviz.run("prudent", [1, 1, 25, 0, 0, 0, 0], [])
    assert (run.cost - 2 * run.opt, run.ratio) == pytest.approx((1.94, 3.88), abs=0.005)
