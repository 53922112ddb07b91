"""Number fields and the fields for the two series, without a host."""

from pathlib import Path

import pytest

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.content import number_fields, parameters, toolbar, typed_series
from dapviz.content.changes import change_settings, edit_scenario
from dapviz.content.document import Document
from dapviz.content.host import Host
from dapviz.content.parts import Button, Field, Notice
from dapviz.core.scenario import Scenario
from dapviz.sharing.settings import OWN_ACKS

EVERYDAY = Path(__file__).parents[1] / "data" / "everyday"


class Tab:
    """A document and its notes, with just enough of a host to type into it."""

    def __init__(self, arrivals=(1, 0, 2), prediction=(1,), **values):
        self.document, self.notes = Document(), {}
        self.apply(edit_scenario(self.document.saved(), arrivals=arrivals, prediction=prediction, **values))

    @property
    def scenario(self) -> Scenario:
        return self.document.scenario

    def apply(self, change):
        self.document.apply(change)
        self.notes |= change.notes

    def series_parts(self, kind):
        return [part for part in typed_series.parts(self.document, Host(notes=self.notes)) if isinstance(part, kind)]

    def type_series(self, text, index=0):
        self.apply(self.series_parts(Field)[index].store(self.document.saved(), text))

    def type_number(self, field, text):
        self.apply(number_fields.submit(field, self.document.saved(), text))
        return self.rejection(field)

    def rejection(self, field):
        return number_fields.find_rejection(field, self.document.saved(), self.notes)

    def d_field(self):
        return parameters.d_field(self.scenario.parameters)

    def parameter_field(self, name):
        main, randomness = parameters.controls(self.document.saved(), ALGORITHMS.values())
        return next(control for control in main + randomness if control.key == f"sidebar-{name}")


def test_a_decimal_comma_in_d_is_a_decimal_mark():
    tab = Tab()
    assert tab.type_number(tab.d_field(), (EVERYDAY / "d_keystrokes.txt").read_text()) is None
    assert tab.scenario.parameters.d == 7.5


@pytest.mark.parametrize(("text", "cause"), [("1,250", "write 1250"), ("ten", "not a number"), ("-1", "positive")])
def test_refused_text_stays_in_a_number_field_until_something_changes(text, cause):
    tab = Tab()
    before = tab.document.saved()
    rejection = tab.type_number(tab.d_field(), text)
    assert rejection.text == text and cause in rejection.notice.text and tab.document.saved() == before
    tab.type_series("5 5")
    assert tab.rejection(tab.d_field()) is None


def test_emptying_a_required_field_brings_its_value_back():
    tab = Tab(d=3)
    tab.type_number(tab.d_field(), "ten")
    assert tab.type_number(tab.d_field(), " ") is None and tab.scenario.parameters.d == 3


def test_a_rounded_number_keeps_its_exact_value_unless_it_is_edited():
    tab = Tab(d=10 / 19)
    field = tab.d_field()
    assert number_fields.display_text(field) == "0.526"
    tab.type_number(field, "0.527")
    assert tab.scenario.parameters.d == 0.527
    tab.type_number(field, "0.526")  # typed back before the page was drawn again
    assert tab.scenario.parameters.d == 10 / 19


def test_an_optional_field_takes_a_number_or_nothing():
    tab = Tab()
    tab.type_number(tab.parameter_field("z"), "0,25")
    assert tab.scenario.parameters.z == 0.25
    tab.type_number(tab.parameter_field("z"), "")
    assert tab.scenario.parameters.z is None


def test_whole_numbers_are_exact_and_in_range():
    tab = Tab()
    tab.type_number(tab.parameter_field("seed"), str(2**53 + 1))
    assert number_fields.display_text(tab.parameter_field("seed")) == str(2**53 + 1)
    length = toolbar.sampling(tab.document.view).length
    assert "at most" in tab.type_number(length, "1e30").notice.text
    assert tab.type_number(length, "1,000") is None and tab.scenario.steps == 1000


def test_an_ambiguous_series_changes_nothing_until_an_interpretation_is_chosen():
    tab = Tab()
    before = tab.document.saved()
    tab.type_series("1,250\n870")
    assert tab.document.saved() == before and tab.series_parts(Field)[0].value == "1,250\n870"
    assert "write 1.25 870" in tab.series_parts(Notice)[0].text
    thousands, decimals = tab.series_parts(Button)
    assert decimals.press(before).saved.scenario.arrivals.tolist() == [1.25, 870]
    tab.apply(thousands.press(before))
    assert tab.series_parts(Field)[0].value == "1250 870" and not tab.series_parts(Notice | Button)


@pytest.mark.parametrize(
    ("text", "cause"), [("1 x", "item 2 is “x”"), ("1 -2", "negative"), ("1 " * 300_001, "300,001 steps")], ids=range(3)
)
def test_a_refused_series_stays_in_its_field(text, cause):
    tab = Tab()
    before = tab.document.saved()
    tab.type_series(text)
    assert tab.document.saved() == before and tab.series_parts(Field)[0].value == text
    assert cause in tab.series_parts(Notice)[0].text


A, B, C = 10 / 19, 0.52633333, 100 / 3  # A and B are both shown as 0.526


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("0.526 2 0.526 33.33", [A, 2, B, C]),
        ("1 2 0.526 7", [1, 2, B, 7]),
        ("0.526 0.526 0.526 33.33", [A, 0.526, B, C]),
        ("2 0.526 33.33", [2, B, C]),
        ("9 0.526 2 0.526 33.33 9", [9, A, 2, B, C, 9]),
        ("0,526 2 0,526 33,34", [A, 2, B, 33.34]),
    ],
)
def test_editing_a_series_keeps_the_exact_counts_of_the_other_steps(text, counts):
    tab = Tab([A, 2, B, C])
    assert tab.series_parts(Field)[0].value == "0.526 2 0.526 33.33"
    tab.type_series(text)
    assert tab.scenario.arrivals.tolist() == counts


def test_copying_the_arrivals_into_the_prediction_gives_a_perfect_prediction():
    tab = Tab([A, 2, B, C])
    tab.type_series(tab.series_parts(Field)[0].value, index=1)
    assert tab.scenario.prediction.tolist() == [A, 2, B, C]


@pytest.mark.parametrize(("text", "keeps_acks"), [("4 0 2 1", True), ("1 0 2 1 5 5", True), ("7 7 7 7", False)])
def test_own_acks_outlast_an_edit_but_not_new_arrivals(text, keeps_acks):
    tab = Tab([1, 0, 2, 1])
    tab.apply(change_settings(tab.document.saved(), OWN_ACKS.to([2])))
    tab.type_series(text)
    assert OWN_ACKS.is_in(tab.document.view) == keeps_acks
