"""What each page's actions do, and the sentences that they lead to."""

import pytest

import dapviz
from dapviz.content import (
    dial,
    explore,
    lesson,
    play,
    practice,
    prediction_error,
    proofs,
    stability,
    step_through,
    toolbar,
)
from dapviz.content.changes import Change
from dapviz.content.document import Document
from dapviz.content.host import DEFAULT_HOST, CachingRunner, Host
from dapviz.content.pictures import Pick
from dapviz.content.platforms import APP
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import MISLEADING, OPENING, WELCOME
from dapviz.teaching.lesson import CORE, keys

START = Saved(WELCOME, {})


def press(buttons, label, saved):
    return next(button for button in buttons if button.label == label).press(saved)


def test_no_two_settings_share_a_name_and_each_default_is_in_its_range():
    declared = settings.declared()
    assert len({each.name for each in declared}) == len(declared)
    assert all(each.read({}) == each.default for each in declared if getattr(each, "options", True))


def rows_of(saved):
    return [row.get("name", row["label"]) for row in explore.picture(saved).timeline.rows]


def test_a_first_visit_shows_both_partitions_and_explains_no_lane_but_an_old_link_is_as_it_was():
    assert rows_of(OPENING) == ["partition", "Arrivals", "Prediction", "stable", "OPT", "greedy", "blind", "adaptive"]
    assert explore.picture(OPENING).options["caption"] is None
    assert dial.current_noise_rate(OPENING) == OPENING.view["perturb.rate"] > 0 and len(
        stability.plan_state(OPENING).added_acks
    )
    assert "blind losses" in rows_of(explore.pick(OPENING, Pick(3, "blind")).saved)
    lanes = ["OPT", "greedy", "blind", "adaptive", "adaptive stretches", "adaptive losses", "robust"]
    assert rows_of(START) == ["Arrivals", "Prediction", *lanes] and explore.noise_dial(START) is None


def test_a_click_on_an_interval_of_eta_selects_it_on_its_page():
    best = DEFAULT_HOST.eta(OPENING.scenario)
    for index, (start, _) in enumerate(best.intervals):
        change = explore.pick(OPENING, Pick(start + 0.5, "partition"))
        assert (change.page, prediction_error.cuts(change.saved, best).selected) == ("prediction_error", index)


def test_a_click_in_ones_own_lane_places_an_ack_and_another_takes_it_back():
    shown = explore.choose_overlays(START, ["own"]).saved
    placed = explore.pick(shown, Pick(4.7, "own")).saved
    assert (shown.view["focus"], placed.view["own.acks"]) == ("own", [4])
    assert explore.pick(placed, Pick(4.1, "own")).saved.view["own.acks"] == []
    assert explore.pick(START, Pick(4.7, "own")) == Change(START)


def test_a_click_on_opt_opens_its_table_for_the_own_scenario():
    change = explore.pick(START, Pick(20.5, "OPT"))
    assert change.page == "lesson" and lesson.page(change.saved).picture.example.startswith("**Your scenario.**")


def test_own_cuts_are_short_of_eta_until_they_are_the_best_and_an_illegal_one_is_named():
    case = MISLEADING["tau"]
    best, saved = DEFAULT_HOST.eta(case), Saved(case, {"error.mode": "own"})

    def said(*cuts):
        now = saved
        for cut in cuts:
            now = prediction_error.pick(now, Pick(cut, "")).saved
        return prediction_error.verdict(prediction_error.cuts(now, best))

    gap = dapviz.eta(case.arrivals, case.prediction, 20).value - dapviz.tau(case.arrivals, case.prediction, 20)
    assert f"{gap:.3g} short" in said().text
    assert said(*best.edges[1:-1]).tone == "good"
    assert said(3, 5).text.startswith("The interval of steps 3 to 4 is not legal")
    assert prediction_error.verdict(prediction_error.cuts(Saved(case, {}), best)) is None


def test_the_plan_is_built_an_ack_at_a_time():
    saved = Saved(WELCOME.changed(lam=0.7), {})
    whole = stability.plan_state(saved)
    saved = press(stability.buttons(whole), "Start from OPT", saved).saved
    for step in whole.added_acks:
        assert f"next ack is added at step {step}." in stability.status(stability.plan_state(saved)).text
        saved = stability.add_acks(saved, 1).saved
    assert (
        len(whole.added_acks) > 1 and "every interval is stable" in stability.status(stability.plan_state(saved)).text
    )
    assert "no ack is added" in stability.status(stability.plan_state(Saved(Scenario.of([1], [1]), {}))).text


def test_a_what_if_is_stacked_and_taken_back():
    twice = step_through.fork(step_through.fork(START, "greedy", 2, True).saved, "greedy", 14, False).saved
    assert step_through.what_if_overrides(twice, step_through.lanes(twice)) == {"greedy": ((2, True), (14, False))}
    undone = step_through.fork(step_through.fork(twice, "greedy", 2, None).saved, "greedy", 2, None).saved
    assert (twice.view["focus"], undone.view["focus"]) == ("greedy, what if", "greedy")


@pytest.mark.parametrize("name", ["adaptive", "robust"])
def test_the_menu_of_bounds_shows_the_one_that_is_proved(name):
    saved = Saved(WELCOME, {"focus": name})
    for kind in (None, "robustness", "consistency"):
        if kind:
            saved = proofs.theorem_menu(saved.view).store(saved, f"{name}/{kind}").saved
        now = proofs.select_proof(saved)
        assert ("η" in now.proof.statement) == proofs.theorem_menu(saved.view).selected.endswith("consistency")


def test_the_lesson_remembers_a_right_answer_and_resumes_only_where_the_link_is_silent():
    question = CORE[0].question
    wrong = next(option for option in question.options if option != question.answer)
    answering = lesson.page(START).question.store
    assert answering(START, wrong).local_storage["lesson.done"] == []
    assert lesson.page(answering(START, wrong).saved).feedback.tone == "warning"
    assert answering(START, question.answer).local_storage["lesson.done"] == [CORE[0].key]
    left_at = lesson.turn_to(START, keys.ETA).local_storage
    assert lesson.screen_key(lesson.resume(START, left_at).saved.view) == keys.ETA
    linked = Saved(WELCOME, {"lesson.step": keys.TAU})
    assert lesson.resume(linked, left_at).saved == linked


def test_drawing_in_the_lesson_leaves_the_own_scenario_alone():
    saved = lesson.turn_to(START, keys.TAU).saved
    drawn = lesson.page(saved).picture.parts[0].on_draw(saved, {"name": "arrivals", "cells": {"1": 7}}).saved
    picture = lesson.page(drawn).picture
    assert drawn.scenario == WELCOME and picture.attempt.scenario.arrivals[1] == 7
    assert lesson.page(picture.reset.press(drawn).saved).picture.reset is None


def test_a_mark_shows_after_check_and_only_for_that_answer_and_never_enters_the_link():
    saved = START
    for step in dapviz.exercise("opt", 1).solution:
        saved = practice.pick(saved, Pick(step + 0.5, "answer")).saved
    assert practice.page(saved).feedback is None
    checked = press(practice.page(saved).buttons, "Check", saved)
    host = Host(notes=checked.notes)
    assert checked.saved == saved and practice.page(saved, host).feedback.text.endswith("Score: 100%.")
    assert practice.page(practice.pick(saved, Pick(0.5, "answer")).saved, host).feedback is None
    away = practice.show_extra_exercise(saved).saved
    assert practice.current(away.view)[1] == []
    assert practice.current(practice.return_to_own_seed(away).saved.view) == practice.current(saved.view)


def test_the_papers_adversary_punishes_an_early_ack_and_a_late_one():
    early = late = Saved(WELCOME, {"play.opponent": "lower_bound"})
    while not play.game_state(early).ending:
        early = play.make_move(play.make_move(early, "ack").saved, "wait").saved
    while not play.game_state(late).ending:
        late = play.make_move(late, "wait").saved
    assert "came early" in play.game_state(early).moral.words and "came late" in play.game_state(late).moral.words


def test_too_many_steps_change_nothing():
    document = Document(platform=APP._replace(max_steps=100))
    with pytest.raises(Refusal, match="takes up to 100"):
        document.apply(toolbar.resample(Saved(WELCOME, {"sample.length": 101})))
    assert document.history == Document().history


def test_the_same_work_is_done_once_under_any_name():
    host = Host(CachingRunner())
    assert host.eta(WELCOME) is host.eta(WELCOME, "another name") is not host.eta(WELCOME.changed(d=3))
