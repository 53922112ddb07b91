import re
import sys

import numpy as np
import pytest

import dapviz
from dapviz.algorithms import registry
from dapviz.core.scenario import Scenario
from dapviz.lab.failures import annealing, findings, trade_off
from dapviz.lab.failures.exhaustive import Space
from dapviz.lab.sweeps import sweeping
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.lesson import SCREENS
from tests.lab.test_findings import ADAPTIVE
from tests.ui.apps import QUICK, click, document_of, html_of, opened, words_of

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
    for module, name in ((sweeping, "run_grid"), (trade_off, "run_survey"), (annealing, "search")):
        monkeypatch.setattr(module, name, started.append)
    app = opened(page, WELCOME.changed(**changes), **view)
    assert not started and not app.exception and "Run it" in [button.label for button in app.button]


def test_too_many_cases_get_a_button_for_those_that_fit(monkeypatch):
    monkeypatch.setattr(
        findings, "MAX_EXHAUSTIVE_WORK", findings.TryAll(Space(max_steps=2)).size(ADAPTIVE, WELCOME.parameters)[1]
    )
    app = opened("search", **{"search.method": "all", "search.arrivals": [1], "search.prediction": [1]})
    assert "dv-notice dv-error" not in html_of(app)
    click(app, "Try all 272 cases of up to 2 steps")
    assert "No case of up to 2 steps" in html_of(app) and "too many" not in html_of(app)


def test_experiments_leads_to_the_lesson_on_its_algorithms():
    app = opened("experiments", **QUICK)
    click(app, "Who are these algorithms?")
    assert SCREENS[document_of(app).view["lesson.step"]].title == "The algorithms on Experiments"


@pytest.mark.parametrize(
    ("page", "view", "words"),
    [
        ("experiments", {"experiments.view": "rules"}, "The paper&#x27;s Algorithm 4"),
        ("experiments", TRADE_OFF | {"trade.algorithms": ["blind"], "trade.d": 1e-6}, "The worst found for blind"),
        ("search", {"search.method": "all", "search.counts": "1, <x>"}, "&lt;x&gt;"),
        ("search", {"search.method": "all", "search.steps": 100}, "up to 7 steps would fit"),
        ("search", GROWTH, "Does the failure level off"),
        ("search", GROWTH | {"search.ds": "10, <x>"}, "&lt;x&gt;"),
        ("search", GROWTH | {"search.ds": " "}, "The values must be 1 to 12 different numbers"),
        ("search", GROWTH | {"search.ds": "100, 1,000"}, "could be 3 numbers"),
        ("search", GROWTH | {"search.varied": "lam", "search.lams": "0.5, 2"}, "strictly between 0 and 1"),
    ],
)
def test_each_view_opens_or_says_why_not(page, view, words):
    app = opened(page, **view)
    assert not app.exception and any(words in element.proto.body for element in app.get("html"))


def search_page(case, **view):
    stored = {"search.arrivals": case[0], "search.prediction": case[1]}
    return opened("search", WELCOME, **stored | {f"search.{name}": value for name, value in view.items()})


FADING_CASE = [0, 0, 1, 0, 0, 5, 0, 0, 0, 0], [0, 0, 1]


@pytest.mark.parametrize(("button", "page"), [("Open in Explore", "explore"), ("Open in the player", "step_through")])
def test_a_repeated_case_opens_as_one_copy_with_both_ratios(button, page):
    once = dapviz.run("robust", *FADING_CASE, d=20).ratio
    copies = [np.tile(np.pad(series, (0, 10 - len(series))), 500) for series in FADING_CASE]
    repeated = dapviz.run("robust", *copies, d=20).ratio
    assert once - repeated > 1
    figures = f"pays {repeated:.3f} times OPT", f"one copy of the case, where robust pays {once:.3f} times OPT"

    app = search_page(FADING_CASE, algorithm="robust", ways=["repeated"])
    assert all(figure in words_of(app).replace("\\", "") for figure in figures)
    assert click(app, button) == Scenario.of(*FADING_CASE, d=20) and document_of(app).page == page
    assert all(figure in document_of(app).history.present.story.replace("\\", "") for figure in figures)


@pytest.mark.parametrize(
    ("view", "difference"),
    [
        ({"algorithm": "robust"}, ""),
        ({"algorithm": "randomized"}, ""),
        ({"algorithm": "randomized", "ways": ["expected"]}, "one random draw"),
        ({"algorithm": "pdla"}, "one random rounding of pdla's fractional acks"),
    ],
)
def test_search_explains_its_picture_only_when_it_measured_something_else(view, difference):
    ratio = dapviz.run(view["algorithm"], *FADING_CASE, d=20).ratio
    text = words_of(search_page(FADING_CASE, **view)).replace("\\", "")
    expected = [(difference, f"{ratio:.3f}")] if difference else []
    assert re.findall(r"The picture shows (.*?), where \w+ pays (\S+) times OPT", text) == expected


def test_a_shrunk_case_follows_the_menu_that_says_how_much_to_keep():
    def shrunk_case(app):
        assert "Shrunk: " in html_of(app)
        return document_of(app).view["search.arrivals"]

    app, fresh = search_page(FADING_CASE, algorithm="robust"), search_page(FADING_CASE, algorithm="robust", keep=0.5)
    for each in (app, fresh):
        click(each, "Shrink it")
    keeping_all = shrunk_case(app)
    next(menu for menu in app.selectbox if menu.label == "Shrinking").set_value(0.5).run()
    assert shrunk_case(app) == shrunk_case(fresh) != keeping_all


@pytest.mark.parametrize("period", [{}, {"learn.period": 25}])
def test_learn_shows_the_same_result_after_sending_it_to_explore(period):
    app = opened("learn", **period | {"learn.source": "periods"})
    errors = [metric.value for metric in app.metric]
    sent = click(app, "Send to the explorer")
    steps = period.get("learn.period", 10)
    assert np.array_equal(sent.arrivals, WELCOME.arrivals) and len(sent.prediction) == len(sent.arrivals)
    assert sent.prediction.any() and np.array_equal(sent.prediction[steps:], sent.prediction[:-steps])
    app.switch_page("pages/learn.py").run()
    assert [metric.value for metric in app.metric] == errors and len(errors) == 4


class Works:
    def step(self, now):
        return now.age >= 2


class Raises:
    def step(self, now):
        return 1 / 0


class Exits:
    def step(self, now):
        sys.exit()


def curve_names(app):
    return " ".join(chart.proto.spec for chart in app.get("plotly_chart"))


def test_a_loaded_plugin_is_selected_by_default(own_registry, monkeypatch):
    monkeypatch.setattr(findings, "FIRST_LOOK_EVALUATIONS", 50)
    registry.replace_plugins([], [Works])
    assert "A first look, before you search: Works pays" in html_of(opened("search"))
    assert all(name in curve_names(opened("experiments", **QUICK)) for name in ("Works", "greedy"))
    assert "Works" not in curve_names(opened("experiments", **QUICK | {"sweep.algorithms": ["greedy"]}))


@pytest.mark.parametrize("broken", [Raises, Exits])
@pytest.mark.parametrize(
    ("page", "setting", "view"),
    [
        ("experiments", "sweep.algorithms", {}),
        ("experiments", "trade.algorithms", TRADE_OFF | {"trade.length": "once"}),
        ("learn", "algorithms", {}),
    ],
)
def test_a_plugin_that_fails_loses_only_its_own_line(page, setting, view, broken, own_registry):
    registry.replace_plugins([], [broken, Works])
    app = opened(page, **QUICK | view | {setting: ["greedy", broken.__name__, "Works"]})
    assert html_of(app).count(f"{broken.__name__} failed at step") == 1
    without_it = opened(page, **QUICK | view | {setting: ["greedy", "Works"]})
    assert curve_names(app) == curve_names(without_it) and "Works" in curve_names(app)
