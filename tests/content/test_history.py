"""What Undo restores, and what the next scenario inherits."""

import pytest

from dapviz.content import (
    dial,
    explore,
    failure_cases,
    frame,
    history,
    parameters,
    prediction_error,
    stability,
    step_through,
    toolbar,
)
from dapviz.content.changes import change_settings, edit_scenario, open_scenario
from dapviz.content.document import Document
from dapviz.content.pictures import Pick, commit_edit
from dapviz.content.tab_state import TabState
from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import OPENING

UNDO, REDO = toolbar.UNDO.press, toolbar.REDO.press


@pytest.fixture
def tab():
    state = TabState()
    state.arrive_at("explore")
    return state


def act(tab, action, *arguments):
    """Apply an action, follow it to its page, and return the new state."""
    tab.apply(action(tab.document.saved(), *arguments))
    tab.arrive_at(tab.requested_page or tab.document.page)
    return tab.document.saved()


def draw(tab, step=6, count=9):
    return act(tab, commit_edit, {"name": "arrivals", "cells": {str(step): count}})


def open_failure_case(saved):
    return failure_cases.card(failure_cases.cases({})[0]).button.press(saved)


def banner_buttons(tab):
    banner = toolbar.story_banner(tab.document)
    return {button.label: button.press for button in banner.buttons} if banner else {}


def test_undo_after_a_new_sample_brings_back_the_title_the_note_and_own_acks(tab):
    act(tab, toolbar.next_sample)
    for field in frame.title_and_note_fields({}):
        act(tab, field.store, f"My {field.label}")
    act(tab, explore.choose_overlays, ["own"])
    annotated = act(tab, explore.pick, Pick(4.5, "own"))
    resampled = act(tab, toolbar.next_sample)
    assert {"title", "note", "own.acks"} <= annotated.view.keys() - resampled.view.keys()
    assert act(tab, UNDO) == annotated
    assert act(tab, REDO) == resampled


def test_only_presses_of_new_sample_with_nothing_in_between_are_one_step(tab):
    drawn = draw(tab)
    for _ in range(3):
        third = act(tab, toolbar.next_sample)
    act(tab, change_settings, settings.TOOLS.to(["weak"]))
    act(tab, toolbar.next_sample)
    assert act(tab, UNDO).scenario == third.scenario
    assert act(tab, UNDO).scenario == drawn.scenario


def test_undo_restores_the_dial_and_each_turn_is_a_step(tab):
    turned = act(tab, commit_edit, {"rate": 0.5})
    act(tab, commit_edit, {"rate": 0.7})
    assert act(tab, UNDO) == turned and dial.current_noise_rate(turned) == 0.5
    assert dial.current_noise_rate(act(tab, UNDO)) == 0.1
    assert dial.current_noise_rate(act(tab, toolbar.next_sample)) == 0.1


def test_changes_of_kind_and_distribution_are_steps_of_their_own(tab):
    states = [act(tab, toolbar.next_sample), act(tab, commit_edit, {"rate": None, "noise": "jitter"})]
    states.append(act(tab, toolbar.sampling({}).distribution.store, "bursts"))
    act(tab, toolbar.next_sample)
    assert [act(tab, UNDO) for _ in range(4)] == [*reversed(states), OPENING]


def test_undo_on_prediction_error_removes_the_last_cut_and_keeps_the_stroke(tab):
    drawn = draw(tab)
    act(tab, change_settings, settings.ERROR_MODE.to("own"))
    for step in (10, 30):
        act(tab, prediction_error.pick, Pick(step, ""))
    undone = act(tab, UNDO)
    assert (undone.scenario, undone.view["error.cuts"]) == (drawn.scenario, [10])


@pytest.mark.parametrize("replace_scenario", [toolbar.next_sample, toolbar.clear, open_failure_case])
def test_the_next_scenario_inherits_no_what_if_hidden_future_or_partial_plan(tab, replace_scenario):
    act(tab, step_through.hide_future, {"hideFuture": True})
    act(tab, stability.add_acks, -9)
    before = act(tab, step_through.fork, "greedy", 2, True)
    after = act(tab, replace_scenario)
    assert {"hide_future", "stability.undone", "fork.greedy"} <= before.view.keys() - after.view.keys()
    assert "what if" not in after.view["focus"] and after.view["overlays"] == before.view["overlays"]
    assert act(tab, UNDO) == before


def test_playing_a_run_adds_no_undo_step_and_keeps_the_redo_steps(tab):
    drawn = draw(tab)
    act(tab, UNDO)
    for step in range(50):
        act(tab, step_through.move, step, "greedy")
    assert not tab.document.history.past
    assert act(tab, REDO) == drawn


def test_undo_leaves_the_preferences_of_pages_alone(tab):
    draw(tab)
    preferences = settings.EXERCISE_ANSWER.of("opt").to([3]) | settings.SWEEP_RUNS.to(9)
    act(tab, change_settings, preferences)
    assert act(tab, UNDO) == Saved(OPENING.scenario, OPENING.view | preferences)


def test_an_example_with_another_lambda_still_leads_back_but_drops_its_outdated_story(tab):
    own = draw(tab)
    act(tab, open_failure_case)
    story = toolbar.story_banner(tab.document).text
    act(tab, lambda saved: parameters.set_parameter("lam", saved, 0.77))
    assert toolbar.story_banner(tab.document).text != story
    assert act(tab, banner_buttons(tab)["Back to my scenario"]) == own
    assert not banner_buttons(tab)


def test_the_own_scenario_outlasts_any_number_of_changes_to_an_example(tab):
    own = draw(tab)
    act(tab, open_failure_case)
    for d in range(1, history.MAX_UNDO_STEPS + 20):
        tab.apply(edit_scenario(tab.document.saved(), d=d))
    assert len(tab.document.history.past) == history.MAX_UNDO_STEPS
    assert act(tab, banner_buttons(tab)["Back to my scenario"]) == own


@pytest.mark.parametrize("is_drawn_on", [False, True])
def test_explore_returns_from_an_example_unless_the_user_drew_on_it(tab, is_drawn_on):
    own = draw(tab)
    example = act(tab, open_failure_case)
    tab.arrive_at("stability")
    assert tab.document.saved() == example
    edited = draw(tab, 0, 77) if is_drawn_on else None
    tab.arrive_at("explore")
    assert tab.document.saved() == (edited or own)
    assert act(tab, UNDO if is_drawn_on else REDO) == example


def test_back_to_the_last_scenario_skips_the_what_ifs_made_since(tab):
    own = draw(tab)
    act(tab, open_scenario, Scenario.of([1, 0, 3]), "A case that was found.")
    act(tab, step_through.fork, "greedy", 0, True)
    assert act(tab, banner_buttons(tab)["Back to the last scenario"]) == own


def test_the_settings_in_snapshots_count_towards_the_limit_on_memory():
    document = Document()
    for count in range(30):
        document.apply(open_scenario(document.saved(), Scenario.of([count]), "", {"fork.greedy": ["x" * 200] * 10_000}))
    assert 1 < len(document.history.past) < 30
    assert sum(snapshot.size for snapshot in document.history.past) <= history.MAX_UNDO_BYTES
