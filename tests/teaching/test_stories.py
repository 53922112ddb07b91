"""What the gallery, the misleading examples and the lesson claim."""

from types import SimpleNamespace

import numpy as np
import pytest

import dapviz
from dapviz.teaching import corrections
from dapviz.teaching.examples import MISLEADING, WELCOME
from dapviz.teaching.gallery import CASES
from dapviz.teaching.lesson import STEPS


def run(name, scenario, **changes):
    changed = scenario.changed(**changes)
    return dapviz.run(name, changed.arrivals, changed.prediction, **vars(changed.parameters))


def about(value):
    return pytest.approx(value, abs=0.005)


CLAIMS = {
    "greedy_twice": lambda f, s: f.greedy.ratio == about(2) and f.opt.delay_cost == 0,
    "blind_unbounded": lambda f, s: (
        f.blind.ratio > 10 > 2 >= f.greedy.ratio
        and run("blind", s, arrivals=np.pad(s.arrivals, (0, 200)), prediction=np.pad(s.prediction, (200, 0))).ratio
        > 100
    ),
    "pdla_bad_advice": lambda f, s: f.fractional_ratio == pytest.approx(1 / f.beta, rel=0.1) and f.greedy.ratio <= 2,
    "budget_unstable": lambda f, s: (
        f.tau == 0 and f.stability < 0 and f.budget.ratio > 1.5 > f.one_plus_lam >= f.adaptive.ratio
    ),
    "adaptive_not_robust": lambda f, s: (
        f.adaptive.ratio == about(3.28) and f.step in f.adaptive.acks and s.arrivals[f.step + 1] > 0
    ),
    "robust_rescues": lambda f, s: (
        f.robust.ratio < 1.1 < 1.7 < f.adaptive.ratio and f.robust.trace["note"][f.step] == "switch"
    ),
    "price_of_blocks": lambda f, s: (
        f.eta == 0
        and not f.robust.trace["switched"].any()
        and f.robust.ratio > f.adaptive.ratio + 0.3
        and f.robust.trace.query("event == 'block full' or note == 'block ends'").index[0] == f.step
    ),
    "perfect_costs_more": lambda f, s: (
        f.eta == 0
        and f.one_plus_lam < f.adaptive.ratio == about(1.53)
        and (len(f.opt.acks), len(dapviz.stable_solution(s.prediction, f.d, f.lam).acks)) == (1, 2)
    ),
    "robust_additive": lambda f, s: (
        f.robustness < f.robust.ratio == about(2.70)
        and f.step in f.robust.acks
        and f.robust.trace["error"][f.step] == 0
    ),
    "tau_misleads": lambda f, s: (
        (f.tau, f.eta) == (about(0.10), about(0.91)) and f.step in set(f.blind.acks) - set(f.opt.acks)
    ),
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_card_claims_what_happens(case):
    figures = case.figures(case.race())
    assert CLAIMS[case.name](SimpleNamespace(**figures), case.scenario)
    assert "{" not in case.story.format(**figures)


def test_each_measure_misleads_where_it_is_said_to():
    measures = {name: corrections.correct_one_by_one(case) for name, case in MISLEADING.items()}
    assert not dapviz.eta(MISLEADING["eta"].arrivals, MISLEADING["eta"].prediction).defined
    assert measures["tau"]["eta"][0] > 9 * measures["tau"]["tau"][0]
    assert measures["l1"]["gap"][0] > 3 * measures["l1"]["l1"][0]
    assert measures["gap"]["gap"] == [0, 1, 0]


def test_corrections_bring_the_sound_measures_steadily_to_zero():
    measures = corrections.correct_one_by_one(WELCOME)
    assert measures["corrected"] == list(range(1 + (WELCOME.arrivals != WELCOME.prediction).sum()))
    for name in ("eta", "tau", "l1"):
        assert measures[name][0] > 0 == measures[name][-1] and np.diff(measures[name]).max() < 1e-9


def test_the_welcome_scenario_is_instructive():
    assert run("adaptive", WELCOME).cost < run("greedy", WELCOME).cost < run("blind", WELCOME).cost
    assert len(dapviz.stable_solution(WELCOME.prediction, 20).acks) > len(dapviz.opt(WELCOME.prediction, 20).acks)


def test_the_lessons_answers():
    answers = [step.question(step.scenario).answer for step in STEPS]
    assert answers == ["9.60", "5", "0.80", "greedy", "smaller", "0.70", "2.04", "7"]


@pytest.mark.parametrize("step", [step for step in STEPS if step.is_drawable], ids=lambda step: step.title)
def test_a_question_survives_any_drawing(step):
    random = np.random.default_rng(0)
    for most in (0, 1, 3, 20):
        arrivals, prediction = random.integers(0, most + 1, (2, step.scenario.steps))
        question = step.question(step.scenario.changed(arrivals=arrivals, prediction=prediction))
        assert question.answer in question.options and len(question.options) > 1


def test_what_the_lesson_says_to_try_works():
    trusting, stable, budgeted, rescued = (STEPS[index].scenario for index in (3, 5, 6, 7))
    surprise = trusting.arrivals + 6 * (np.arange(trusting.steps) == 12)
    assert run("blind", trusting).ratio == 1 < 1.4 < run("blind", trusting, arrivals=surprise).ratio
    raised = [stable.prediction + more * (np.arange(stable.steps) == 1) for more in (1, 2)]
    assert [len(dapviz.stable_solution(series, 10, 0.2).acks) for series in raised] == [2, 3]
    assert run("adaptive", budgeted).trace["event"][10] == "budget limit" and 10 not in run("blind", budgeted).acks
    assert run("robust", rescued).cost < run("adaptive", rescued).cost
