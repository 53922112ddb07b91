"""The verdicts on Your data depend only on the record and on the fields that the page shows."""

import numpy as np
import pytest

from dapviz.algorithms import registry
from dapviz.content.document import Source
from dapviz.core.scenario import Scenario
from dapviz.sharing import lineup
from tests import records
from tests.ui.apps import click, document_of, html_of, opened, words_of

SCHEDULED = records.scheduled(100)(np.random.default_rng(0), 2400)
UNSCHEDULED = np.random.default_rng(0).poisson(1, 2400)
DEFAULT = Scenario.of([1, 2])
# A timer with these limits acks every request, and so loses to any rule that uses a prediction.
UNUSUAL = Scenario.of(
    [1, 2], d=3, lam=0.9, beta=1, fallback="randomized", z=0.01, threshold=0, seed=7, count=1, timeout=0
)
WAITING_PLUGIN = """
class mine:
    def __init__(self, patience: int = 1): self.patience = patience
    def step(self, now): return now.age >= self.patience
"""


def page_with(counts, scenario=DEFAULT, **view):
    app = opened("your_data", scenario, **view)
    document_of(app).sources["arrivals"] = Source("counts.txt", " ".join(map(str, counts)).encode())
    assert not app.run().exception
    return app


def results_of(app):
    """The verdicts and the tables."""
    return [each.proto.body for each in app.get("html") if "failed" not in each.proto.body]


def load_plugin(tmp_path, source):
    (path := tmp_path / "mine.py").write_text(source)
    registry.add_plugins(str(path))


@pytest.mark.parametrize(("counts", "helps"), [(SCHEDULED, True), (UNSCHEDULED, False)])
def test_the_page_is_the_same_whatever_the_scenarios_parameters_are(counts, helps):
    words = words_of(page_with(counts))
    assert ("A prediction helps" in words) == helps
    assert "λ = 0.1, β = 0.2, the greedy fallback and seed 0" in words
    assert words_of(page_with(counts, UNUSUAL, algorithms=["timer"])) == words


def test_windows_that_are_too_short_for_the_cost_get_no_table_of_rules():
    assert "ratio to OPT" in html_of(page_with(UNSCHEDULED, **{"data.d": 50.0}))
    html = html_of(page_with(UNSCHEDULED, **{"data.d": 1e6}))
    assert "No rule can be named" in html and "ratio to OPT" not in html


def test_a_plugins_own_parameter_is_shown_and_used_and_goes_along_to_explore(tmp_path, own_registry):
    load_plugin(tmp_path, WAITING_PLUGIN)

    def longest_wait(app):
        row = html_of(app).rpartition(">mine<")[2].partition("</tr>")[0]
        return row.rpartition("<td>")[2].removesuffix("</td>")

    app = page_with(UNSCHEDULED)
    assert longest_wait(app) == "1 step"
    (field,) = (each for each in app.text_input if each.label == "mine: patience")
    assert longest_wait(field.set_value("6").run()) == "6 steps"
    click(app, next(button.label for button in app.button if button.label.startswith("Open the worst")))
    assert lineup.algorithm(document_of(app).view, "mine").settings == {"patience": 6}


@pytest.mark.parametrize(
    "methods",
    [
        "def step(self, now): return 1 / (now.t - 50) > 0",
        "def __init__(self, prediction): pass\n    def step(self, now): raise SystemExit",
    ],
)
def test_a_failing_plugin_loses_only_its_own_row(methods, tmp_path, own_registry):
    without_plugin = results_of(page_with(SCHEDULED))
    load_plugin(tmp_path, f"class mine:\n    {methods}")
    app = page_with(SCHEDULED)
    assert html_of(app).count("mine is left out") == html_of(app).count("(mine.py, line") == 1
    assert results_of(app) == without_plugin and "A prediction helps" in html_of(app)
