"""The site's Python, with no browser."""

import re
import sys

import pytest

import dapviz
from dapviz import limits
from dapviz.algorithms.registry import ALGORITHMS, BUILT_IN
from dapviz.content import failure_cases, frame
from dapviz.core.scenario import Scenario
from dapviz.engine.plugins import templates
from dapviz.refusal import Refusal
from dapviz.sharing import link, scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.site import building
from dapviz.site.drawing import PageDrawing
from dapviz.site.own_rule import Draft
from dapviz.site.work import Preempted, Work
from dapviz.teaching.gallery import TOPICS
from tests.site.tour import drawn, opened, stops

GREEDY = templates.source("greedy")


def act(session, to, **details):
    action = {"id": session.document.last_action_id + 1, "to": to, **details}
    session.apply_actions([action], lambda: PageDrawing(session, lambda _: None).send_blocks())


def html_of(session):
    return "".join(each.get("html", "") for each in drawn(session))


@pytest.mark.heavy
def test_every_button_of_every_page_can_be_pressed():
    work, pressed = Work(lambda _: None), 0
    for page, view in stops():
        for name in set(re.findall(r'data-to="(do-[^"]+)"', html_of(opened(page, view, work)))):
            if "Offline" not in name:  # which is slow, and has tests of its own
                session = opened(page, view, work)
                act(session, name)
                html = html_of(session)
                assert frame.APOLOGY[:20] not in html and "Nothing was changed" not in html, (page, view, name)
                pressed += 1
    assert pressed > 200


@pytest.mark.heavy
def test_a_case_with_its_slow_figures_given_makes_the_same_card():
    for case in (case for topic in TOPICS.values() for case in topic.cases):
        ours, theirs = failure_cases.card(case.with_precomputed(**case.precompute())), failure_cases.card(case)
        assert (ours.badge, ours.story, ours.small_print) == (theirs.badge, theirs.story, theirs.small_print)


@pytest.mark.parametrize(
    ("field", "typed", "cause"),
    [
        ("sidebar-d", "-3", "d must be"),
        ("setting-sample-length", "2.5", "whole number"),
        ("setting-sample-length", "0", "at least 1"),
        ("setting-sample-length", "1001", "1,001 steps, and this site takes up to 1,000"),
        ("typed-arrivals", "1 " * 1001, "this site takes up to 1,000"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(field, typed, cause):
    session = opened("explore", {})
    before = session.document.saved()
    act(session, f"field-{field}", value=typed)
    assert cause in html_of(session) and session.document.saved() == before


def test_the_longest_scenario_opens_and_a_file_is_opened_whole():
    longest = Saved(Scenario.of([1] * limits.SITE_STEPS), {"title": "<b>Mine</b>"})
    session = opened("stability", {})
    act(session, "open-file", value=scenario_file.dumps(longest))
    assert session.document.saved() == longest and "&lt;b&gt;Mine" in html_of(session)
    act(session, "open-file", value="{}")
    assert session.document.saved() == longest and "not a dapviz scenario" in html_of(session)


def test_an_action_that_is_sent_again_is_taken_once():
    session = opened("explore", {})
    before = session.document.scenario.arrivals[0]
    stroke = {"id": 1, "to": "stroke", "name": "arrivals", "cells": {"0": 1}, "isRelative": True}
    for _ in range(2):
        session.apply_actions([stroke], pytest.fail)
    assert session.document.scenario.arrivals[0] == before + 1


def test_work_gives_way_only_when_it_is_asked_to_and_may_be_interrupted(monkeypatch):
    monkeypatch.setattr("dapviz.site.work.SLOW_SECONDS", -1)
    asked = set()
    work = Work(lambda _: None, asked.__contains__)
    work.run_interruptibly(work.tick, -1)
    asked.add("preempt")
    work.tick()
    work.run_interruptibly(work.tick, float("inf"))
    with pytest.raises(Preempted):
        work.run_interruptibly(work.tick, -1)


def test_building_leaves_a_folder_of_other_files_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(Refusal, match="holds other files"):
        building.build(tmp_path, tmp_path / "cache")
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.fixture
def editing():
    session = opened("explore", {})
    yield session
    session.follow_editor(None)
    assert ALGORITHMS == BUILT_IN
    for name in [name for name in sys.modules if name.startswith("dapviz_plugin_")]:
        del sys.modules[name]


def edit(session, source):
    """The state and the lanes, once the page is complete."""
    session.follow_editor(Draft(source, 0, False))
    for _ in range(3):
        messages = []
        if PageDrawing(session, messages.append).draw():
            rows = [each for each in messages if each.get("name") == "picture"][-1]["pictures"]["picture-explore"]
            return messages[0], {row.get("name"): row for row in rows["data"]["rows"]}
    pytest.fail("the page was never complete")


def rule(body, name="Mine", own=""):
    return f"class {name}:\n    def __init__(self{own}): pass\n    def step(self, now):\n        {body}\n"


def test_a_rule_gets_a_lane_and_nothing_of_it_goes_into_the_link(editing):
    scenario = editing.document.scenario
    _, lanes = edit(editing, GREEDY)
    assert lanes["my_greedy"]["acks"] == dapviz.run("greedy", scenario.arrivals, d=scenario.parameters.d).acks
    edit(editing, rule("return True", own=", size=3"))
    act(editing, "field-setting-plugin-Mine-size", value="4")
    state, lanes = edit(editing, rule("return True", own=", size=3"))
    assert "my_greedy" not in lanes and "Mine losses" in lanes and editing.document.view["plugin.Mine.size"] == 4
    shared = scenario_file.dumps(link.decode(state["token"]))
    assert "Mine" not in shared and "my_greedy" not in shared


@pytest.mark.parametrize(
    ("source", "cause", "line"),
    [
        (rule("return ("), "SyntaxError", 4),
        (rule("return 1 / (now.t - 5) > 0"), "ZeroDivisionError", 4),
        (rule("return 0.5"), "not a decision", None),
        ("import pandas_of_mine\n", "ModuleNotFoundError", 1),
        (rule("return True", name="greedy"), "is taken", None),
        ("", "defines no class", None),
    ],
)
def test_a_broken_rule_names_its_line_and_the_last_that_worked_stays(editing, source, cause, line):
    _, before = edit(editing, rule("return now.waiting > 3"))
    state, lanes = edit(editing, source)
    assert cause in state["ruleProblem"]["words"] and state["ruleProblem"]["line"] == line
    assert lanes["Mine"]["acks"] == before["Mine"]["acks"] and "old version" in lanes["Mine"]["label"]
    state, lanes = edit(editing, rule("return True"))
    assert state["ruleProblem"] is None and lanes["Mine"]["label"] == "Mine"


def test_a_rule_that_fails_on_a_new_input_loses_its_lane_and_the_others_stay(editing):
    source = rule("return [False][now.arrived == 77]")
    assert "Mine" in edit(editing, source)[1]
    act(editing, "stroke", name="arrivals", cells={"3": 77})
    state, lanes = edit(editing, source)
    assert "at step 3: IndexError" in state["ruleProblem"]["words"] and "Mine" not in lanes and "greedy" in lanes
