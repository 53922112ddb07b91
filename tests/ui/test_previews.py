"""The route's answers and limits, and that a preview is the picture that its page goes on to draw."""

import asyncio
import json
import threading

import pytest
from starlette.requests import Request

from dapviz import limits
from dapviz.charts.lesson import is_drawable
from dapviz.content import edits, lesson_pictures
from dapviz.content.frame import APOLOGY
from dapviz.content.previews import preview
from dapviz.core import progress
from dapviz.core.scenario import SERIES, Scenario
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.lesson import SCREENS
from dapviz.ui import server
from tests.ui.apps import opened

STROKE = {"name": "prediction", "cells": {"2": 5, "3": 4}}
VIEWS = {
    "explore": {"overlays": ["partition", "stable", "own"], "own.acks": [9], "focus": "robust"},
    "prediction_error": {"error.mode": "own", "error.cuts": [20]},
    "stability": {"stability.undone": 1},
    "proofs": {"focus": "robust", "proof.link": "b"},
}


def timeline_of(app):
    sent = (json.loads(element.proto.json or "{}") for element in app.get("bidi_component"))
    return next(data for data in sent if data.get("previewSource"))


def assert_foretells(before, after, stroke):
    source, drawn = timeline_of(before)["previewSource"], timeline_of(after)
    picture = json.loads(json.dumps(preview(source["page"], scenario_file.loads(source["saved"].encode()), [stroke])))
    assert picture == {part: drawn[part] for part in picture}
    assert picture["series"] != timeline_of(before)["series"]


@pytest.mark.parametrize("page", VIEWS)
def test_a_preview_is_what_the_page_draws_after_the_stroke(page):
    stroked = edits.apply_stroke(WELCOME, STROKE)
    assert_foretells(opened(page, WELCOME, **VIEWS[page]), opened(page, stroked, **VIEWS[page]), STROKE)


@pytest.mark.parametrize("screen", {each.picture: each for each in SCREENS.values() if is_drawable(each)}.values())
def test_so_it_is_on_each_kind_of_screen_of_the_lesson(screen):
    stroke = STROKE | {"name": "prediction" if len(screen.scenario.prediction) else "arrivals"}
    view = {"lesson.step": screen.key, f"lesson.{screen.key}.cuts": [2]}
    stroked = edits.apply_stroke(lesson_pictures.drawn(screen, view), stroke)
    drawing = {f"lesson.{screen.key}.{name}": getattr(stroked, name).tolist() for name in SERIES}
    assert_foretells(opened("lesson", **view), opened("lesson", **view, **drawing), stroke)


def body_of(scenario=WELCOME, **changes):
    asked = {"page": "stability", "saved": scenario_file.dumps(Saved(scenario, {})), "edits": [STROKE]}
    return json.dumps(asked | changes).encode()


async def post(endpoint, body, kind=b"application/json"):
    async def receive():
        return {"type": "http.request", "body": body}

    return await endpoint.respond(Request({"type": "http", "headers": [(b"content-type", kind)]}, receive))


def answer_to(body, **options):
    response = asyncio.run(post(server.PreviewEndpoint(), body, **options))
    return response.status_code, response.body.decode()


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        pytest.param(b"\xff{", 400, "must be JSON", id="damaged"),
        pytest.param(b"[" * 100_000, 400, "must be JSON", id="nested"),
        pytest.param(b"[]", 400, "must be JSON", id="a list"),
        pytest.param(body_of(edits=[3]), 400, "list of edits", id="edits"),
        pytest.param(body_of(zoom=[1]), 400, "must be JSON", id="zoom"),
        pytest.param(body_of(saved="{}"), 400, "not a dapviz scenario", id="scenario"),
        pytest.param(body_of(Scenario.of([1] * 5_001)), 400, "the limit is 5,000", id="steps"),
        pytest.param(body_of(spare="x" * limits.PREVIEW_BYTES), 413, "1,000,000 bytes", id="bytes"),
    ],
)
def test_a_bad_request_is_told_what_is_wrong(body, status, words, monkeypatch):
    monkeypatch.setattr(limits, "PREVIEW_SECONDS", 300)
    answer = answer_to(body)
    assert answer[0] == status and words in answer[1]


def test_a_type_that_another_sites_form_could_send_is_refused():
    assert answer_to(body_of(), kind=b"text/plain")[0] == 415


def test_a_fault_is_logged_and_not_shown(faults, monkeypatch):
    monkeypatch.setattr(server, "preview", lambda *_: 1 / 0)
    assert answer_to(body_of()) == (500, APOLOGY)
    assert "ZeroDivisionError" in faults.pop()


def test_slow_previews_are_stopped_and_only_a_few_ever_run_even_if_they_are_slow_to_stop(monkeypatch):
    started, may_end = [], threading.Event()

    def stubborn(*_):
        started.append(progress.current())
        may_end.wait()
        return {"is": "done"}

    async def crowd():
        endpoint = server.PreviewEndpoint()
        for _ in range(2):
            answers = await asyncio.gather(*(post(endpoint, body_of()) for _ in range(5)))
            assert {answer.status_code for answer in answers} == {503}
        assert len(started) == server.MAX_CONCURRENT_PREVIEWS and all(each.signal[progress.STOP] for each in started)
        may_end.set()
        monkeypatch.setattr(limits, "PREVIEW_SECONDS", 300)
        assert json.loads((await post(endpoint, body_of())).body) == {"is": "done"}

    monkeypatch.setattr(server, "preview", stubborn)
    asyncio.run(crowd())
