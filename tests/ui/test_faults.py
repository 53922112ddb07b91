"""A fault of ours is logged and apologised for, and bad input is neither."""

from html import escape

import numpy as np
import pytest

from dapviz.charts.timeline import Timeline
from dapviz.content.document import Document, Source
from dapviz.content.frame import APOLOGY
from dapviz.core.progress import Task
from dapviz.core.scenario import Scenario
from dapviz.engine import scores
from dapviz.refusal import Refusal
from dapviz.ui import job_queue, shell
from tests.ui.apps import NAMES, QUICK, click, document_of, html_of, opened

DRAWING = Scenario.of([5, 0, 1, 0, 0, 2], [1, 0, 1], d=7)


def shape_error(*_, **__):
    return np.zeros(2) + np.zeros(3)


def assert_apologised(app, faults):
    assert escape(APOLOGY) in html_of(app) and "broadcast" not in html_of(app) and not app.exception
    assert "could not be broadcast" in faults[0] and "Traceback" in faults[0]
    assert document_of(app).scenario == DRAWING
    faults.clear()


@pytest.mark.parametrize("page", NAMES)
def test_a_broken_computation_behind_any_page_is_not_taken_for_bad_input(page, faults, monkeypatch):
    app = opened(shell.HOME, DRAWING, **QUICK)
    document_of(app).sources["arrivals"] = Source("counts.txt", b"1\n2\n")
    app.session_state["tab"].notes["jobs"].clear()
    monkeypatch.setattr(job_queue, "Task", lambda _: Task(shape_error))
    monkeypatch.setattr(Timeline, "as_data", shape_error)  # for the pages that need no job
    assert_apologised((app if page == shell.HOME else app.switch_page(shell.path_of(page))).run(), faults)


def test_a_broken_race_is_a_fault_and_a_refused_one_is_not(faults, monkeypatch):
    def refuse(*_):
        raise Refusal("the race is off")

    monkeypatch.setattr(scores, "race", shape_error)
    assert_apologised(opened(shell.HOME, DRAWING), faults)
    monkeypatch.setattr(scores, "race", refuse)
    shown = html_of(opened(shell.HOME, DRAWING))
    assert "The race is off." in shown and escape(APOLOGY) not in shown


def test_a_broken_action_keeps_the_work(faults, monkeypatch):
    app = opened(shell.HOME, DRAWING)
    monkeypatch.setattr(Document, "apply", shape_error)
    click(app, "New sample")
    assert_apologised(app, faults)
