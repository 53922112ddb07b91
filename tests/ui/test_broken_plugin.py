"""In the app, a broken plug-in costs one message and its own lane, and a hung one holds up nobody else."""

import asyncio
import json
import threading
from functools import partial

import pytest

import dapviz
from dapviz import limits
from dapviz.algorithms import registry
from dapviz.engine.plugins import interrupting
from dapviz.export import html
from dapviz.export.slides import Slide
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.urls import LinkTarget
from dapviz.ui import job_queue, server
from dapviz.ui.session import state
from tests.engine.test_plugin_failures import SCENARIO, Hangs, plugin
from tests.ui.apps import html_of, opened
from tests.ui.test_job_queue import until
from tests.ui.test_previews import body_of, post

FINISHED_GAME = {"play.against": "own", "play.who": "greedy"}
EVERYTHING = {"tools": ["noise", "weak"], "details": ["guarantees", "lasts"], "focus": "mine"}


def lanes_of(app):
    components = (json.loads(element.proto.json or "{}") for element in app.get("bidi_component"))
    return {row["name"] for data in components for row in data.get("rows", ()) if "acks" in row}


@pytest.mark.parametrize("step", ["return 1 / (now.t - 2) > 0", "sys.exit()"])
@pytest.mark.parametrize("page", ["explore", "step_through", "play"])
def test_a_page_shows_one_message_and_the_other_lanes(own_registry, page, step):
    registry.replace_plugins([], [plugin(step=step)])
    app = opened(page, SCENARIO, **EVERYTHING | FINISHED_GAME)
    assert html_of(app).count("(mine.py, line 6)") == 1 and "mine is left out" in html_of(app)
    assert {"OPT", "blind", "robust"} <= lanes_of(app) and "mine" not in lanes_of(app)
    assert "dv-scores" in html_of(app) and not app.exception


def test_failures_in_hidden_trials_give_one_warning_and_keep_the_lane(own_registry):
    only_this_prediction = "assert prediction == (3, 0, 1, 0, 2, 2)"
    registry.replace_plugins([], [plugin(constructor=only_this_prediction, parameters=", prediction")])
    app = opened("explore", SCENARIO, **EVERYTHING)
    assert html_of(app).count("(mine.py, line 4)") == 1 and "hidden trial of the noise dial" in html_of(app)
    assert "mine" in lanes_of(app)


@pytest.mark.parametrize(
    ("step", "view", "trial"),
    [
        ("assert now.t < 6", {"details": ["lasts"]}, "a hidden trial on many copies"),
        ("assert now.paid == 0", {"fork.mine": ["ack 1"]}, "your what-if"),
    ],
)
def test_a_failure_on_another_input_leaves_the_player_and_the_scoreboard_whole(own_registry, step, view, trial):
    registry.replace_plugins([], [plugin(step=step)])
    app = opened("step_through", SCENARIO, **view)
    assert html_of(app).count("(mine.py, line 6)") == 1 and f"failed in {trial}" in html_of(app)
    assert "mine" in lanes_of(app) and "dv-scores" in html_of(app)


@pytest.mark.parametrize(
    ("parts", "has_lane"),
    [
        ({"step": "sys.exit()"}, False),
        ({"step": "assert now.paid == 0"}, True),  # fails in a what-if
        ({"constructor": "assert prediction == (3, 0, 1, 0, 2, 2)", "parameters": ", prediction"}, True),
    ],
)
def test_the_offline_page_is_made_despite_a_broken_plugin(own_registry, parts, has_lane):
    registry.replace_plugins([], [plugin(**parts)])
    slide = Slide(LinkTarget(Saved(SCENARIO, {}), "explore"))
    assert "</html>" in html.offline_page([slide])
    for view in slide.views:
        names = [lane.name for lane in view.lanes]
        assert ("mine" in names) == has_lane and "robust" in names


@pytest.mark.parametrize("failing_count", [0, 77])
def test_no_message_appears_or_vanishes_during_a_stroke(own_registry, monkeypatch, failing_count):
    registry.replace_plugins([], [plugin(step=f"assert (now.t, now.arrived) != (1, {failing_count})")])
    app = opened("explore", SCENARIO)
    assert html_of(app).count("(mine.py, line 6)") == (failing_count == 0)
    stroke = {"id": 1, "name": "arrivals", "cells": {"1": 77}}
    monkeypatch.setattr(state, "stroke_on", lambda _: stroke)
    assert html_of(app.run()).count("(mine.py, line 6)") == (failing_count == 0)
    assert ("mine" in lanes_of(app)) == (failing_count == 0)


@pytest.fixture(params=["loops", "blocks"])
def hang(request, monkeypatch):
    """Yield a function that hangs in a plug-in, and a semaphore that counts how often it has begun to."""
    monkeypatch.setattr(interrupting, "GRACE_SECONDS", 0.01)
    started, unblock = threading.Semaphore(0), threading.Event()
    hanging_plugin = partial(Hangs, started=started, unblock=unblock if request.param == "blocks" else None)
    yield partial(dapviz.run, hanging_plugin, [1]), started
    unblock.set()


def test_hung_previews_give_up_their_slots(hang, monkeypatch):
    run_for_ever, started = hang
    monkeypatch.setattr(limits, "PREVIEW_SECONDS", 300)
    monkeypatch.setattr(server, "preview", lambda page, *_: run_for_ever() if page == "explore" else {"is": "done"})

    async def requests():
        endpoint = server.PreviewEndpoint()
        for _ in range(server.MAX_CONCURRENT_PREVIEWS):
            hung = asyncio.create_task(post(endpoint, body_of(page="explore")))
            await asyncio.to_thread(started.acquire)
            hung.cancel()  # as the time limit does
        return await post(endpoint, body_of())

    assert json.loads(asyncio.run(requests()).body) == {"is": "done"}


def test_a_hung_job_leaves_the_queue_when_it_is_stopped(hang, monkeypatch):
    run_for_ever, started = hang
    monkeypatch.setattr(job_queue, "QUICK_SECONDS", 0.01)
    job = job_queue.Job(None, run_for_ever)
    started.acquire()
    until(lambda: job in job_queue._queue)
    job.stop()
    until(lambda: job not in job_queue._queue)
