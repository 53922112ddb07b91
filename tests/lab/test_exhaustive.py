import tracemalloc
from concurrent.futures import wait

import numpy as np
import pytest

import dapviz
from dapviz.algorithms import robust
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import progress
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Facts
from dapviz.lab.failures import exhaustive
from dapviz.lab.failures.aims import PROVEN_BOUNDS, Aim, bound_on_one_request
from tests.engine.test_plugin import Peek
from tests.instances import instances
from tests.naive import exhaustive as naive

pytestmark = pytest.mark.heavy
THREE_STEPS, TWO_STEPS = {"counts": (0, 2), "max_steps": 3}, {"counts": (0, 1, 3), "max_steps": 2}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, THREE_STEPS) for name in BUILT_IN),
        (Peek, THREE_STEPS | {"k": 1}),
        ("adaptive", {"counts": (0, 1, 3), "max_steps": 3}),
        ("robust", {"counts": (0.5, 3), "max_steps": 3}),
        ("adaptive", {"counts": (0, 1, 3), "max_steps": 4, "perfect": True}),
        ("greedy", THREE_STEPS | {"perfect": True, "bound": (1, 1, 0)}),
        ("greedy", THREE_STEPS | {"rival": "blind"}),
        ("pdla", TWO_STEPS | {"rival": "greedy"}),
        ("greedy", TWO_STEPS | {"max_eta": 0.3}),
        ("adaptive", TWO_STEPS | {"max_eta": 0.5, "bound": (1, 0.25, 0.1)}),
        ("greedy", TWO_STEPS | {"bound": (1, -1, 0)}),
        ("blind", {"counts": (0, 2), "max_steps": 2, "repeated": True, "max_eta": 1, "bound": (1, 0.1, 0)}),
        ("adaptive", {"counts": (0, 2), "max_steps": 2, "bound": "consistency"}),
        ("budget", {"counts": (0, 5), "max_steps": 2, "bound": "consistency"}),
        ("randomized", {"counts": (0, 2), "max_steps": 2, "expected": True}),
    ],
)
def test_it_agrees_with_a_loop_over_every_case(name, options, monkeypatch):
    value, cases, tied = naive.worst(name, d=4, **options)
    for at_once in (exhaustive.MAX_CASES_PER_BLOCK, 10):
        monkeypatch.setattr(exhaustive, "MAX_CASES_PER_BLOCK", at_once)
        worst = dapviz.find_worst(name, d=4, exhaustive=True, **options)
        assert (worst.value, worst.cases, worst.ties) == (pytest.approx(value), cases, len(tied))
        assert (tuple(worst.arrivals), tuple(worst.prediction)) in tied
        smallest = min((len(arrivals), sum(arrivals + prediction)) for arrivals, prediction in tied)
        assert (len(worst.arrivals), sum(worst.arrivals + worst.prediction)) == smallest


STATED = [
    (name, kind, fallback)
    for name, algorithm in BUILT_IN.items()
    for kind in PROVEN_BOUNDS
    for fallback in (["greedy", "randomized"] if "fallback" in algorithm.uses else ["greedy"])
    if bound_on_one_request(algorithm, kind, Parameters(fallback=fallback)).value is not None
]


@pytest.mark.parametrize(("name", "kind", "fallback"), STATED)
def test_every_stated_bound_holds_on_all_small_cases(name, kind, fallback):
    """robust's is stated without the constant of its proof, and is held to it with that constant."""
    is_proven_at_any_lambda = bound_on_one_request(BUILT_IN[name], kind, Parameters(lam=0.58, fallback=fallback)).value
    large = 0.58 if is_proven_at_any_lambda else robust.LARGEST_PROVEN_LAMBDA
    for d, lam, beta, steps in ((3, large, 1, 4), (10, 0.1, 0.2, 5)):
        parameters = Parameters(d, lam, beta, fallback)
        bound = bound_on_one_request(BUILT_IN[name], kind, parameters)
        aim = Aim(BUILT_IN[name], bound=kind, expected=not BUILT_IN[name].has_fractional_cost)
        in_bulk = bound.linear and not aim.takes_expectation(parameters)
        space = exhaustive.Space((0, 1, 2, 5), steps) if in_bulk else exhaustive.Space((0, 1, 5), 3)
        case, excess = exhaustive.try_all(aim, parameters, space).worst
        assert excess == pytest.approx(aim.value_function(parameters)(case.arrivals, case.prediction), abs=1e-9)
        assert excess <= bound.allowance + 1e-8


@pytest.mark.parametrize(("d", "lam"), [(3, 1 / 3), (10, 0.1)])
def test_the_proven_bounds_of_robust_hold_with_no_allowance_and_for_leashed_with_four_more(d, lam):
    for name, extra in (("robust", 0), ("leashed", 4)):
        for form in (robust.robustness_form(lam), robust.consistency_form(lam)):
            bound = form._replace(plus=form.plus + extra)
            found = dapviz.find_worst(name, d=d, lam=lam, bound=bound, exhaustive=True, counts=(0, 1, 5), max_steps=5)
            assert found.value < 0


def test_a_bound_that_is_false_is_caught():
    for name, bound in (("greedy", (1.99, 0, 0)), ("adaptive", (2, 0, 0)), ("robust", "robustness")):
        assert dapviz.find_worst(name, d=10, bound=bound, exhaustive=True, counts=(0, 1, 5), max_steps=5).value > 0.005


def test_the_form_that_a_bound_declares_is_its_value_on_any_case():
    declared = 0
    for arrivals, prediction, d, lam in instances(25, 12):
        parameters, opt = Parameters(d, lam, lam), dapviz.opt(arrivals, d).cost
        for predicted in (prediction, arrivals):
            eta = dapviz.eta(arrivals, predicted, d)
            facts = Facts(Scenario(arrivals, predicted, parameters), opt, lambda eta=eta: eta)
            for name, kind in {(name, kind) for name, kind, _ in STATED}:
                form, value = (
                    bound_on_one_request(BUILT_IN[name], kind, parameters),
                    getattr(BUILT_IN[name], kind)(facts).value,
                )
                if form.linear:
                    assert value == pytest.approx(form.linear @ np.array([opt, eta.value, 1]))
                    declared += 1
                elif form.if_perfect and predicted is arrivals:
                    assert value == pytest.approx(form.if_perfect * opt, abs=1e-6)
    assert declared


def test_it_shows_its_progress_and_stops_with_the_worst_so_far_in_little_memory():
    tracemalloc.start()
    task = progress.Task(lambda: dapviz.find_worst("adaptive", d=10, exhaustive=True, max_steps=8))
    while task.progress.partial is None or task.progress.partial.scenario.steps < 4:
        assert not wait([task.future], 0.01).done
    task.progress.stop()
    with pytest.raises(progress.Stopped):
        task.future.result()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    case, value = task.progress.partial
    assert dapviz.run("adaptive", case.arrivals, case.prediction, d=10).ratio == pytest.approx(value)
    assert task.progress.reported_fraction is not None and peak < 40e6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"max_steps": 9},
            "73,300,775,184 cases of up to 9 steps.*up to 8 steps would fit: 4,581,298,448 cases",
        ),
        ({"max_steps": 1000}, r"over 10\^1204 cases"),
        ({"counts": [0]}, "at least one above 0"),
        ({"counts": range(200)}, "up to 100"),
        ({"counts": [1, -1]}, r"counts\[1\] is negative"),
        ({"start": ([1], [1])}, "takes no start"),
        ({"exhaustive": False, "counts": [0, 1]}, "pass exhaustive=True"),
    ],
)
def test_a_bad_space_is_refused_at_once(options, cause):
    with pytest.raises(ValueError, match=cause):
        dapviz.find_worst("adaptive", **{"exhaustive": True} | options)
