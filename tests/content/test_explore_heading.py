"""Explore's introduction, and when Undo and Redo appear beside it."""

import pytest

import dapviz
from dapviz.content import explore, toolbar
from dapviz.content.document import Document
from dapviz.teaching.examples import first_visit


@pytest.mark.parametrize(("d", "wait"), [(1, "1 step"), (7.5, "7.5 steps"), (1250, "1,250 steps")])
def test_the_introduction_names_the_current_d(d, wait):
    assert f"An ack costs 1. A request that waits {wait} also costs 1." in explore.heading(d).text


@pytest.mark.parametrize("d", [1, 20])
def test_making_a_request_wait_d_steps_costs_as_much_as_an_ack(d):
    arrivals, prediction = [1] + [0] * d, [0] * d + [1]
    run = dapviz.run("blind", arrivals, prediction, d=d)
    assert run.acks == [d] and run.cost == pytest.approx(2)


def test_a_first_visit_is_untouched_only_until_something_changes():
    document = Document(*first_visit())
    assert toolbar.is_untouched(document)
    document.apply(toolbar.clear(document.saved()))
    assert not toolbar.is_untouched(document)
    document.apply(toolbar.UNDO.press(document.saved()))
    assert document.saved() == first_visit() and not toolbar.is_untouched(document), "Redo must stay available"
