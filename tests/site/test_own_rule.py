"""The site's editor says only what is true of the lanes, and Stop names a line of the loop that hangs."""

import sys

import pytest

from dapviz.algorithms.registry import ABOUT_OUTDATED
from dapviz.content.changes import change_settings
from dapviz.sharing import settings
from dapviz.site import work as site_work
from dapviz.site.drawing import PageDrawing
from dapviz.site.own_rule import Draft
from dapviz.site.work import Work
from tests.site.tour import opened

WORKS, FAILS, FAILS_AT_77 = "return now.waiting > 3", "return 1 / 0", "return [False][now.arrived == 77]"


def rule(body, name="Mine", constructor="pass"):
    return f"class {name}:\n def __init__(self, prediction):\n  {constructor}\n def step(self, now):\n  {body}\n"


@pytest.fixture
def session(own_registry):
    yield opened("explore", {})
    for name in [name for name in sys.modules if name.startswith("dapviz_plugin_")]:
        del sys.modules[name]


def draw(session, source=None):
    """Put `source` in the editor and draw the page. Return the editor's problem, and the labels of the lanes."""
    if source:
        session.follow_editor(Draft(source, 0, False))
    for _ in range(5):
        messages = []
        if PageDrawing(session, messages.append).draw():
            block = [message for message in messages if message.get("name") == "picture"][-1]
            rows = block["pictures"]["picture-explore"]["data"]["rows"]
            return messages[0]["ruleProblem"], [row["label"] for row in rows if "acks" in row]
    pytest.fail("the page was never complete")


def set_arrivals_at_step_3(session, count):
    stroke = {"id": session.document.last_action_id + 1, "to": "stroke", "name": "arrivals", "cells": {"3": count}}
    session.apply_actions([stroke], pytest.fail)


def test_the_old_version_keeps_its_lane_when_an_edit_renames_and_breaks_the_class(session):
    draw(session, rule(WORKS))
    problem, lanes = draw(session, rule(FAILS, name="Other"))
    assert ABOUT_OUTDATED in problem["words"] and "Mine (old version)" in lanes and "Other" not in lanes


def test_an_old_version_is_not_mentioned_while_it_has_no_lane(session):
    draw(session, rule(FAILS_AT_77))
    assert ABOUT_OUTDATED in draw(session, rule(FAILS))[0]["words"]

    set_arrivals_at_step_3(session, 77)
    problem, lanes = draw(session)
    assert "ZeroDivisionError" in problem["words"] and ABOUT_OUTDATED not in problem["words"]
    assert "greedy" in lanes and not any("Mine" in label for label in lanes)

    set_arrivals_at_step_3(session, 1)
    problem, lanes = draw(session)
    assert ABOUT_OUTDATED in problem["words"] and "Mine (old version)" in lanes

    session.apply(change_settings(session.document.saved(), settings.ALGORITHMS.to(["greedy"])))
    problem, lanes = draw(session)
    assert ABOUT_OUTDATED not in problem["words"] and lanes == ["OPT", "greedy"]


def test_a_lane_returns_on_an_input_where_its_rule_works(session):
    draw(session, rule(FAILS_AT_77))
    set_arrivals_at_step_3(session, 77)
    problem, lanes = draw(session)
    assert problem["line"] == 5 and " 77; prediction" in problem["words"] and "Mine" not in lanes
    set_arrivals_at_step_3(session, 1)
    problem, lanes = draw(session)
    assert problem is None and "Mine" in lanes


@pytest.mark.parametrize("has_worked", [False, True])
def test_one_broken_class_leaves_the_other_class_of_the_file_current(session, has_worked):
    if has_worked:
        draw(session, rule(WORKS) + rule(WORKS, name="Other"))
    problem, lanes = draw(session, rule("sys.exit()", constructor="global sys; import sys") + rule(WORKS, name="Other"))
    assert problem["line"] == 5 and "Other" in lanes and ("Mine (old version)" in lanes) == has_worked


def test_a_failure_in_a_trial_of_the_dial_is_reported_and_keeps_the_lane(session):
    session.apply(change_settings(session.document.saved(), settings.TOOLS.to(["noise"])))
    prediction = tuple(session.document.scenario.prediction.tolist())
    problem, lanes = draw(session, rule(WORKS, constructor=f"assert prediction == {prediction}"))
    assert "hidden trial of the noise dial" in problem["words"] and problem["line"] == 3 and "Mine" in lanes


TICKS_IN_A_HELPER = """import sys
class Mine:
    def helper(self):
        sys.modules["tick"](sys._getframe())
    def step(self, now):
        {call}
"""


@pytest.mark.parametrize(("call", "line"), [("while True: self.helper()", 6), ("self.helper()", None)])
def test_stop_blames_the_call_that_does_not_return(own_registry, monkeypatch, call, line):
    """A rule that keeps returning is only slow. Stop then stops the job, and accuses no line."""
    monkeypatch.setattr(site_work, "SLOW_SECONDS", -1)
    ticks = []
    work = Work(lambda _: None, lambda _: len(ticks) == 2)
    monkeypatch.setitem(sys.modules, "tick", lambda frame: (ticks.append(frame), work.tick(0, frame)))
    session = opened("explore", {}, work)
    session.follow_editor(Draft(TICKS_IN_A_HELPER.format(call=call), 0, False))
    assert not PageDrawing(session, lambda _: None).draw()
    problem = session.rule.editor_message(session.document.view)
    assert (problem and problem.line) == line and bool(work.stopped) == (line is None)
