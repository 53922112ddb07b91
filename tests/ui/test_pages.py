"""Pages on awkward scenarios and settings. What needs JavaScript is in tests/browser."""

import ast
import json
import re

import pytest

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import player
from dapviz.core import error, jit
from dapviz.core.scenario import Scenario
from dapviz.engine import scores
from dapviz.refusal import Refusal
from dapviz.teaching.examples import WELCOME
from dapviz.ui import shell
from tests.content.awkward import AWKWARD, JUNK, filled_with
from tests.ui.apps import NAMES, QUICK, ROOT, click, document_of, html_of, opened, words_of


def test_the_urls_that_links_rely_on_still_exist():
    released = (
        "explore lesson step_through play prediction_error stability failure_cases experiments search learn your_data"
        " proofs practice"
    )
    assert set(released.split()) <= set(NAMES) == {path.stem for path in (ROOT / "pages").glob("*.py")}


@pytest.mark.parametrize("page", NAMES)
def test_a_page_that_runs_without_app_py_hands_over_before_it_does_anything(page):
    """As on a cold server, when a deep link is the first request."""
    statements = ast.parse((ROOT / shell.path_of(page)).read_text(encoding="utf-8")).body
    entry = [ast.unparse(statement) for statement in statements].index("shell.enter()")
    run_before = [ast.unparse(each) for each in statements[:entry] if not isinstance(each, ast.FunctionDef)]
    assert not re.search(r"\b(st|state|controls|text)\.\w+\(", "\n".join(run_before))


# A part of each page that is drawn late, whatever the scenario.
LATE = {
    "explore": "dv-scores",
    "lesson": "dv-progress",
    "step_through": "dv-scores",
    "play": "Step 0",
    "practice": "hand in",
    "prediction_error": "Four ways to measure the error",
    "stability": "From the plan",
    "proofs": "Should λ be large or small?",
    "failure_cases": "Repeated 500 times",
    "experiments": "Open the worst input of all",
    "search": "dv-scores",
    "learn": "How many samples are enough?",
    "your_data": "two made-up logs",
}


@pytest.mark.parametrize("junk", [-5, "<x>", JUNK[-1]], ids=str)
@pytest.mark.parametrize("page", NAMES)
def test_a_page_is_drawn_to_its_end_whatever_its_link_sets(page, junk):
    app = opened(page, Scenario.of([3, 0, 1, 0, 2, 2], [3, 1, 0, 0, 2, 1], d=5), whole_view=filled_with(junk) | QUICK)
    assert not app.exception
    assert LATE[page] in words_of(app) or (junk == JUNK[-1] and "Choose at least one" in words_of(app))


@pytest.mark.parametrize("scenario", AWKWARD.values(), ids=AWKWARD)
@pytest.mark.parametrize("page", ["search", "learn"])
def test_a_research_page_ends_or_says_why_not_on_an_awkward_scenario(page, scenario):
    app = opened(page, scenario, **QUICK, algorithms=list(ALGORITHMS))
    assert not app.exception and (LATE[page] in words_of(app) or "dv-notice" in html_of(app))


@pytest.mark.parametrize("scenario", [WELCOME, *AWKWARD.values()], ids=["welcome", *AWKWARD])
@pytest.mark.parametrize("name", ALGORITHMS)
def test_kernels_that_stand_in_uncompiled_give_the_same_picture(monkeypatch, name, scenario):
    def picture(standing_in):
        monkeypatch.setattr(jit, "_interprets_small_inputs", standing_in)
        try:
            race = scores.race(scenario, [ALGORITHMS[name]])
        except Refusal as refusal:
            return str(refusal)
        return json.dumps(player.as_data(race, slice(0, 100))), round(
            error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d).value, 6
        )

    assert picture(True) == picture(False)


def test_no_number_of_resamples_buries_a_drawing():
    drawing = Scenario.of([5, 0, 1], [1])
    app = opened("explore", drawing, **{"fork.greedy": ["ack 0"]})
    samples = {click(app, label) for label in ["New sample"] * 3}
    assert "fork.greedy" not in document_of(app).view
    assert len(samples) == 3 and click(app, "Undo") == drawing
    assert document_of(app).view["fork.greedy"] == ["ack 0"]
    assert click(app, "Redo") in samples
    assert not click(app, "Clear both").arrivals.any()
    assert click(app, "Undo") in samples


def test_undo_brings_back_the_algorithms_that_an_example_replaced():
    drawing = Scenario.of([5, 0, 1], [1])
    app = opened("failure_cases", drawing, algorithms=["patient"])
    assert click(app, next(each.label for each in app.button if each.label.startswith("Open"))) != drawing
    assert click(app.switch_page(shell.path_of("step_through")).run(), "Back to my scenario") == drawing
    assert document_of(app).view["algorithms"] == ["patient"]


def test_a_bad_parameter_is_named_and_changes_nothing():
    app = opened("explore")

    def d_field():
        return next(field for field in app.text_input if field.label.startswith("d:"))

    d_field().set_value("-1").run()
    assert document_of(app).scenario == WELCOME and d_field().value == "-1"
    assert "d must be positive" in html_of(app)


@pytest.mark.parametrize("extreme", ["extreme", "least", "most"])
@pytest.mark.parametrize(
    ("page", "view"),
    [
        *(
            ("search", {"search.aim": aim, "search.bound": "consistency", "search.arrivals": [1e100, 1]})
            for aim in ("capped", "rival", "bound")
        ),
        ("learn", {"learn.source": "periods"}),
    ],
)
def test_a_research_page_ends_or_says_why_not_with_extreme_numbers_in_its_other_modes(page, view, extreme):
    app = opened(page, AWKWARD[extreme], **view)
    assert not app.exception and (LATE[page] in words_of(app) or "dv-notice" in html_of(app))
