from concurrent.futures import wait

import numpy as np
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core import progress
from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab.failures import annealing, shrinking
from dapviz.lab.failures.aims import Aim, Candidate
from tests.engine.test_plugin import Peek

pytestmark = [pytest.mark.heavy, pytest.mark.filterwarnings("ignore:The limit of .* steps held this search back")]
QUICK = {"d": 20, "evaluations": 8000}


def cost(name, worst):
    return dapviz.run(name, worst.arrivals, worst.prediction, d=20).cost


def found_by(least, name, **options):
    """The default search's first case with such a ratio. Its best only rises, so the end need not be waited for."""
    task = progress.Task(lambda: dapviz.find_worst(name, **options))
    while (best := task.progress.partial) is None or best.value < least:
        if wait([task.future], 0.01).done:
            worst = task.future.result()
            best = Candidate(worst.scenario, worst.ratio)
            break
    task.progress.stop()
    wait([task.future])
    return best


@pytest.mark.parametrize(
    ("name", "least", "options"),
    [
        ("greedy", 1.99, {}),
        ("adaptive", 3.28, {}),
        ("robust", 2.69, {}),
        ("patient", 3.03, {}),
        ("robust", 2.79, {"d": 100, "seed": 0}),
        ("greedy", 1.99, {"repeated": True}),
        ("adaptive", 3.25, {"repeated": True}),
        ("patient", 2.6, {"repeated": True}),
        ("robust", 2.03, {"repeated": True}),
    ],
)
def test_the_default_search_reaches_the_known_cases(name, least, options):
    case, ratio = found_by(least, name, **{"d": 20, "seed": len(name)} | options)
    copies = (np.tile(series, 500 if "repeated" in options else 1) for series in (case.arrivals, case.prediction))
    assert least <= dapviz.run(name, *copies, d=case.parameters.d).ratio == pytest.approx(ratio)


@pytest.mark.parametrize("copies", [1, 500])
def test_the_result_is_the_best_that_the_search_saw_and_has_its_own_figures(copies):
    task = progress.Task(
        lambda: dapviz.find_worst("adaptive", d=20, evaluations=1000, repeated=copies > 1, shrink=False)
    )
    worst = dapviz.find_worst("adaptive", d=20, evaluations=1000, repeated=copies > 1)
    unshrunk = task.future.result().ratio
    assert unshrunk == pytest.approx(task.progress.partial.value) and unshrunk <= worst.ratio + 1e-9
    series = (np.tile(each, copies) for each in (worst.arrivals, worst.prediction))
    assert dapviz.run("adaptive", *series, d=20).ratio == pytest.approx(worst.ratio)


def test_a_seed_finds_what_it_always_has():
    worst = dapviz.find_worst("adaptive", d=20, evaluations=5000, seed=3)
    assert worst.arrivals.tolist() == [1, 0, 0, 1, 0, 0, 3, 5, 0, 0, 0, 0]
    assert worst.prediction.tolist() == [5, 0, 0, 0, 3, 0, 0, 0, 0, 0, 0, 1]


def test_a_perfect_prediction_stays_perfect():
    start = [1, 0, 2], [0, 5, 0]
    for options in ({}, {"start": start}, {"repeated": True}):
        worst = dapviz.find_worst("adaptive", d=10, lam=0.32, evaluations=1500, perfect=True, **options)
        assert np.array_equal(worst.arrivals, worst.prediction) and 1.3 < worst.ratio <= 1.32 / 0.68


def test_a_result_brings_its_own_settings_to_the_scoreboard():
    worst = dapviz.find_worst(Peek, d=5, evaluations=300, rival="greedy", k=1)
    board = dapviz.compare(worst).set_index("algorithm")
    assert board["cost"]["Peek"] / board["cost"]["greedy"] == pytest.approx(worst.value) and board["k"]["Peek"] == 1
    with pytest.raises(ValueError, match="a prediction of its own"):
        dapviz.compare(worst, ["greedy"])


def test_a_seed_and_a_budget_fix_the_result():
    first, again, other = (dapviz.find_worst("patient", **QUICK, seed=seed, shrink=False) for seed in (1, 1, 2))
    assert Scenario(first.arrivals, first.prediction) == Scenario(again.arrivals, again.prediction)
    assert Scenario(first.arrivals, first.prediction) != Scenario(other.arrivals, other.prediction)


def test_each_aim_is_what_it_says():
    capped = dapviz.find_worst("adaptive", **QUICK, max_eta=0.05)
    assert dapviz.eta(capped.arrivals, capped.prediction, 20).value <= 0.05 + 1e-9 and capped.ratio > 1 + 0.1
    losing = dapviz.find_worst("greedy", **QUICK, rival="blind")
    assert losing.value == pytest.approx(cost("greedy", losing) / cost("blind", losing)) and losing.value > 1.9
    over = dapviz.find_worst("robust", **QUICK, bound="robustness")
    assert over.value == pytest.approx(cost("robust", over) - 2.5 * dapviz.opt(over.arrivals, 20).cost)
    own = dapviz.find_worst("adaptive", **QUICK, bound=(1, 2, 0.5))
    eta = dapviz.eta(own.arrivals, own.prediction, 20).value
    assert own.value == pytest.approx(cost("adaptive", own) - dapviz.opt(own.arrivals, 20).cost - 2 * eta - 0.5)
    assert dapviz.find_worst("greedy", **QUICK, bound="robustness").value <= 1e-9


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bound": "robustness"}, "no robustness bound"),
        ({"bound": (1, 2)}, "three finite"),
        ({"max_eta": -1}, "max_eta"),
        ({"evaluations": 0}, "evaluations"),
    ],
)
def test_a_bad_aim_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        dapviz.find_worst("patient", **options)


@pytest.mark.parametrize("keep", [1, 0.5])
@pytest.mark.parametrize("name", ["greedy", "blind", "adaptive"])
def test_shrinking_keeps_the_effect_and_leaves_nothing_to_drop(name, keep):
    arrivals = dapviz.sample("bursts", 60, seed=2)
    scenario, aim = Scenario.of(arrivals, dapviz.perturb(arrivals, 0.5), d=20), Aim(ALGORITHMS[name])
    measure, small = aim.value_function(scenario.parameters), shrinking.shrink(scenario, aim, keep)
    enough = 1 + keep * (measure(scenario.arrivals, scenario.prediction) - 1) - 1e-9
    assert measure(small.arrivals, small.prediction) >= enough and small.steps < 20
    for step in range(small.steps):
        assert measure(np.delete(small.arrivals, step), np.delete(small.prediction, step)) < enough
        if small.arrivals[step]:
            assert measure(small.arrivals - (np.arange(small.steps) == step), small.prediction) < enough


def test_a_stopped_search_leaves_its_best_so_far():
    task = progress.Task(lambda: annealing.search(Aim(ALGORITHMS["adaptive"]), Parameters(20), 10**9))
    while task.progress.partial is None:
        assert not wait([task.future], 0.01).done
    task.progress.stop()
    with pytest.raises(progress.Stopped):
        task.future.result()
    best = task.progress.partial.scenario
    assert dapviz.run("adaptive", best.arrivals, best.prediction, d=20).ratio > 1


def test_a_start_is_improved_on_and_never_lost():
    start = [1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1]
    assert dapviz.find_worst("adaptive", d=20, evaluations=1, start=start).ratio >= 3.28 - 1e-9
    better = dapviz.find_worst("adaptive", **QUICK, start=start)
    assert dapviz.find_worst("adaptive", d=20, evaluations=1, start=better).ratio >= better.ratio - 1e-9 > 3.3
    for start, cause in (([1, 2], "pair"), (([1] * 2000, []), "1,000 steps")):
        with pytest.raises(ValueError, match=cause):
            dapviz.find_worst("adaptive", start=start)


def test_the_expected_cost_keeps_the_bound_that_one_draw_breaks():
    assert dapviz.find_worst("randomized", **QUICK).ratio > 1.7
    assert 1.5 < dapviz.find_worst("randomized", **QUICK, expected=True).ratio <= np.e / (np.e - 1) + 1e-9


@pytest.mark.parametrize("name", ["blind", "greedy", "pdla", "adaptive"])
def test_it_says_when_a_ratio_has_no_limit(name):
    assert dapviz.find_worst(name, d=20, evaluations=2000).unbounded == (name == "blind")
