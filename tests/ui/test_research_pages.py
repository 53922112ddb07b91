import pytest

from dapviz.lab.failures import findings, search, trade_off
from dapviz.lab.failures.exhaustive import Space
from dapviz.lab.sweeps import sweeping
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.lesson import SCREENS
from tests.lab.test_findings import ADAPTIVE
from tests.ui.apps import QUICK, click, html_of, opened

TRADE_OFF = {"experiments.view": "trade-off"}
GROWTH = {"search.method": "growth"}
DRAWING = {"search.algorithm": "robust", "search.ways": ["repeated", "expected"]}
LONG_CASE = {"search.aim": "bound", "search.b": 1, "search.ways": ["repeated"], "search.arrivals": [1] * 200}


@pytest.mark.parametrize(
    ("page", "changes", "view"),
    [
        ("experiments", {}, {"sweep.runs": 300}),
        ("experiments", {}, {"sweep.runs": 1, "sweep.rates": 2, "sweep.length": 100_000, "sweep.d": 1e8}),
        ("experiments", {}, TRADE_OFF | {"trade.effort": 20_000}),
        ("search", {"fallback": "randomized", "d": 1e8}, DRAWING | {"search.aim": "bound", "search.b": 1}),
        ("search", {"d": 1e8}, LONG_CASE),
    ],
)
def test_a_link_starts_no_large_work(page, changes, view, monkeypatch):
    started = []
    for module, name in ((sweeping, "run_grid"), (trade_off, "run_survey"), (search, "search")):
        monkeypatch.setattr(module, name, started.append)
    app = opened(page, WELCOME.changed(**changes), **view)
    assert not started and not app.exception and "Run it" in [button.label for button in app.button]


def test_too_many_cases_get_a_button_for_those_that_fit(monkeypatch):
    monkeypatch.setattr(
        findings, "MOST_WORK", findings.TryAll(Space(max_steps=2)).size(ADAPTIVE, WELCOME.parameters)[1]
    )
    app = opened("search", **{"search.method": "all", "search.arrivals": [1], "search.prediction": [1]})
    assert "dv-notice dv-error" not in html_of(app)
    click(app, "Try all 272 cases of up to 2 steps")
    assert "No case of up to 2 steps" in html_of(app) and "too many" not in html_of(app)


def test_experiments_leads_to_the_lesson_on_its_algorithms():
    app = opened("experiments", **QUICK)
    click(app, "Who are these algorithms?")
    assert SCREENS[app.session_state["tab"].document.view["lesson.step"]].title == "The algorithms on Experiments"


@pytest.mark.parametrize(
    ("page", "view", "words"),
    [
        ("experiments", {"experiments.view": "rules"}, "The paper&#x27;s Algorithm 4"),
        ("experiments", TRADE_OFF | {"trade.algorithms": ["blind"], "trade.d": 1e-6}, "The worst found for blind"),
        ("search", {"search.method": "all", "search.counts": "1, <x>"}, "The counts must be numbers"),
        ("search", {"search.method": "all", "search.steps": 100}, "up to 7 steps would fit"),
        ("search", GROWTH, "Does the failure level off"),
        ("search", GROWTH | {"search.ds": "10, <x>"}, "The values must be 1 to 12 numbers"),
        ("search", GROWTH | {"search.ds": "100, 1,000"}, "without commas for thousands"),
        ("search", GROWTH | {"search.varied": "lam", "search.lams": "0.5, 2"}, "strictly between 0 and 1"),
    ],
)
def test_each_view_opens_or_says_why_not(page, view, words):
    app = opened(page, **view)
    assert not app.exception and any(words in element.proto.body for element in app.get("html"))
