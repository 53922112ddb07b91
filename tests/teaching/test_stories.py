"""What the gallery and the misleading examples claim."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

import dapviz
from dapviz.sharing.settings import NOTE
from dapviz.teaching import corrections, lecture
from dapviz.teaching.examples import MISLEADING, OPENING, WELCOME
from dapviz.teaching.gallery import CASES, TOPICS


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
        f.tau == 0 and len(f.opt.acks) > 1 and f.budget.ratio > 1.5 > f.one_plus_lam >= f.adaptive.ratio
    ),
    "adaptive_not_robust": lambda f, s: (
        f.adaptive_limit > f.adaptive.ratio == about(3.28) and f.step in f.adaptive.acks and s.arrivals[f.step + 1] > 0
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
        f.robustness < min(f.robust.ratio, f.leashed.ratio)
        and f.robust.trace["error"][f.robust.acks[0]] == 0
        and np.flatnonzero(s.arrivals).tolist() == [0, f.robust.acks[0] + 1, f.leashed.acks[1] + 1]
        and (len(f.opt.acks), len(f.robust.acks), len(f.leashed.acks)) == (1, 2, 3)
    ),
    "adaptive_lasting": lambda f, s: f.adaptive.ratio > 2 and f.repeated > 3.4,
    "robust_is_greedy": lambda f, s: (
        f.eta == about(0.05) and f.robust.acks == f.greedy.acks and f.robust.ratio > 1.9 > 1.2 > f.adaptive.ratio
    ),
    "prudent_short": lambda f, s: (
        f.prudent.ratio == about(3.48)
        and f.prudent.acks[:2] == [0, 1]
        and f.prudent.cost <= 2 * f.opt.cost + 2
        and f.repeated < 2
    ),
    "prudent_small_error": lambda f, s: (
        f.prudent.acks[5:] == list(range(60, 65))
        and f.adaptive.ratio < 1.1 < 1.4 < f.prudent.ratio < 1.9 < f.larger["prudent"]
        and f.larger["adaptive"] < 1.1
        and f.larger["leashed"] < 1.25
        and f.larger["eta"] < 1.5
    ),
    "tau_misleads": lambda f, s: (f.tau, f.eta) == (about(0.10), about(0.55)) and f.blind.ratio > 2.5,
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_card_claims_what_happens(case):
    figures = case.figures(case.race())
    assert CLAIMS[case.name](SimpleNamespace(**figures), case.scenario)
    assert "{" not in case.story.format(**figures)


def test_the_first_card_of_a_topic_is_no_one_off_and_the_short_ones_fade():
    assert all(topic.cases[0].persistence.lasts or topic.cases[0].larger for topic in TOPICS.values())
    assert {case.name for case in CASES} == CLAIMS.keys()
    assert {"robust_additive", "prudent_short"} <= {case.name for case in CASES if not case.persistence.lasts}


def test_tau_hides_even_a_flood():
    case = [9, 1, *[0] * 8, 1], [9, 500, *[0] * 8, 1]
    assert (dapviz.tau(*case), dapviz.eta(*case).value) == (about(0.10), about(0.91))


def test_each_measure_misleads_where_it_is_said_to():
    def measured(name, *steps):
        case = MISLEADING[name]
        for step in steps:
            case = case.changed(prediction=corrections.corrected(case, step))
        return corrections.measures(case.arrivals, case.prediction, case.parameters.d)

    assert not dapviz.eta(MISLEADING["eta"].arrivals, MISLEADING["eta"].prediction).defined
    assert measured("tau")["eta"] > 5 * measured("tau")["tau"] and run("blind", MISLEADING["tau"]).ratio > 2.5
    assert [(each["l1"], each["eta"]) for each in (measured("l1"), measured("l1", 0))] == [(7, about(0.9)), (6, 0)]
    assert [measured("gap", *steps)["gap"] for steps in ((), (0,), (0, 2))] == [0, 1, 0]


def test_the_welcome_scenario_and_the_first_screen_are_instructive():
    assert run("adaptive", WELCOME).cost < run("greedy", WELCOME).cost < run("blind", WELCOME).cost
    first = OPENING.scenario
    assert run("adaptive", first).cost < run("greedy", first).cost < run("blind", first).cost


def test_a_ratio_is_never_written_as_a_cost():
    """After "pays", a bare number is a cost. A ratio says "times OPT"."""
    for case in CASES:
        assert not re.search(r"\{(\w+\.ratio|fractional_ratio|repeated):[^}]*\}(?! times OPT)", case.story), case.name
        assert "times OPT times OPT" not in case.story, case.name
    notes = [NOTE.read(slide.saved.view) for slide in lecture.slides()]
    paid = [rest for note in notes for rest in re.findall(r"pays \d+\.\d+(.{0,10})", note)]
    assert paid and set(paid) == {" times OPT"}


def test_the_card_about_waiting_too_long_blames_no_ack():
    scenario = next(case.scenario for case in CASES if case.name == "greedy_twice")
    acks = run("greedy", scenario).acks
    lost = dapviz.losses(scenario.arrivals, acks, scenario.parameters.d)
    assert lost.sum() == about(len(acks)) and not lost[acks].any()
