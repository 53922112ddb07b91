"""A page uses only the parameters and settings that it shows.

The main test draws each page twice. For the second time it changes every parameter and setting for which the page has
no control, and everything that the page displays must stay the same.
"""

import json
from dataclasses import fields
from typing import NamedTuple

import pytest

from dapviz.algorithms import registry
from dapviz.content.parts import handler_name
from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab.failures import findings
from dapviz.sharing import settings
from dapviz.sharing.setting_types import Number, OneOf, SomeOf, StepSet
from dapviz.teaching import practice
from dapviz.teaching.lesson import keys
from dapviz.teaching.proofs import PROVERS
from tests.ui.apps import NAMES, QUICK, document_of, opened

# The prediction is right at first and then badly wrong, so that the fallback and robust's threshold come into play.
SCENARIO = Scenario.of([2, 0, 1, 0, 0, 4, 3, 0, 1, 0, 0, 2, 0, 0], [2, 0, 1, 0, 0, 0, 0, 0, 0, 5, 0, 0, 0, 1], d=8)
OTHER_PARAMETERS = {
    "d": 3.0,
    "lam": 0.3,
    "beta": 0.7,
    "fallback": "randomized",
    "z": 0.05,
    "threshold": 50.0,
    "seed": 7,
    "count": 1.0,
    "timeout": 0,
}
PICTURES = {"dapviz_timeline", "dapviz_player", "dapviz_diagram"}
PATIENCE = settings.PLUGIN_PARAMETER.of("mine", "patience").name
# Other values for the settings whose declaration does not say which values they can take.
OTHER_SETTINGS = {
    PATIENCE: 0,
    "algorithms": ["timer", "pdla"],
    "focus": "robust",
    "fork.greedy": ["ack 0"],
    "hide_future": True,
    "proof.link": "b",
    "proof.step": 6,
    "play.who": "timer",
    "practice.kind": "eta",
    "practice.seed": "other",
    "search.algorithm": "timer",
    "search.rival": "timer",
    "search.counts": "0, 3",
    "search.ds": "3, 4",
    "search.lams": "0.2, 0.4",
    "sweep.algorithms": ["timer"],
    "trade.algorithms": ["timer"],
    "lesson.step": 3,
    "picture_format": "svg",  # unchanged: the Share dialog, which every page has, shows this setting
}
# The settings that a page shows in its picture, or changes with buttons, and not in a field. Each is a name's prefix.
SHOWN_WITHOUT_A_FIELD = {
    "explore": ("focus", "own.", "receiver.", "perturb.", "tools"),
    "step_through": ("focus", "own.", "receiver.", "overlays", "step", "fork.", "hide_future"),
    "prediction_error": ("error.",),
    "stability": ("stability.",),
    "proofs": ("focus", "proof."),
    "play": ("play.",),
    "lesson": ("lesson.",),
    "practice": ("practice.",),
}


class Mine:
    name = "mine"

    def __init__(self, patience: int = 3):
        self.patience = patience

    def step(self, now):
        return now.age >= self.patience


class Case(NamedTuple):
    page: str
    view: dict = {}  # noqa: RUF012
    press: str = ""  # the key of a button that starts the page's work
    stated: tuple = ()  # parameters that the page's text states, although it has no field for them


EXPLAINED = {"details": ["lasts", "guarantees"]}
SMALL_SEARCH = {"search.steps": 2, "search.counts": "0, 2", "search.ds": "4", "search.lams": "0.2"}
STORED_SEARCH_CASE = {"search.arrivals": [1, 0, 4, 0, 0], "search.prediction": [0, 3]}
CASES = [
    Case("explore", EXPLAINED | {"algorithms": ["greedy", "blind"], "tools": ["noise", "weak"]}),
    Case("explore", {"algorithms": ["adaptive", "prudent", "patient"], "overlays": ["partition", "stable", "losses"]}),
    Case("explore", {"algorithms": ["timer", "pdla", "mine"], "overlays": ["stable"]}),
    Case("step_through", EXPLAINED | {"algorithms": ["greedy", "blind", "prudent"]}),
    Case("step_through", {"algorithms": ["budget", "randomized", "mine"]}),
    *(Case("prediction_error", {"error.mode": mode}) for mode in settings.ERROR_MODE.options),
    Case("stability"),
    Case("failure_cases"),
    *(Case("proofs", {"focus": name, "proof.bound": kind}) for name in PROVERS for kind in PROVERS[name]),
    *(Case("practice", {"practice.kind": kind}) for kind in practice.KINDS),
    Case("lesson"),
    Case("lesson", {"lesson.step": keys.BUDGET_RUNS_OUT}),
    Case("lesson", {"lesson.step": keys.OPT_TABLE, f"lesson.{keys.OPT_TABLE}.input": "own"}, stated=("d",)),
    Case("play"),
    Case("play", {"play.who": "greedy", "algorithms": ["blind"]}),
    Case("play", {"play.who": "mine", "algorithms": ["blind"], "play.opponent": "own"}, stated=("d",)),
    Case("play", {"play.who": "adaptive", "algorithms": [], "play.opponent": "lower_bound"}),
    Case("play", {"play.who": "randomized", "algorithms": ["greedy"], "play.opponent": "long"}),
    Case("experiments"),
    Case("experiments", {"experiments.view": "trade-off", "trade.algorithms": ["mine"], "trade.length": "once"}),
    Case("experiments", {"experiments.view": "rules"}),
    Case("search"),
    Case("search", {"search.algorithm": "adaptive"}),
    Case("search", {"search.algorithm": "greedy", "search.aim": "rival"}),
    Case("search", SMALL_SEARCH | {"search.algorithm": "blind", "search.method": "all"}, "try-all"),
    Case("search", SMALL_SEARCH | {"search.algorithm": "greedy", "search.method": "growth"}, "grow"),
    Case("learn", {"algorithms": ["blind", "mine"]}),
    Case("learn", {"algorithms": ["adaptive"], "learn.source": "periods"}),
]


@pytest.fixture(autouse=True)
def with_a_plugin(own_registry, monkeypatch):
    registry.replace_plugins([], [Mine])
    monkeypatch.setattr(findings, "FIRST_LOOK_EVALUATIONS", 300)


def other_value(setting, view):
    """Return a valid value that differs from the setting's current value, or None if the declaration gives none."""
    current = setting.read(view)
    if isinstance(setting, OneOf):
        return next((option for option in setting.options if option != current), None)
    if isinstance(setting, SomeOf):
        return [option for option in setting.options if option not in current] if setting.options else None
    if isinstance(setting, Number):
        return current + 2 if current + 2 <= setting.maximum else setting.minimum
    return [1, 3] if isinstance(setting, StepSet) else None


def other_settings(view):
    values = {setting.name: other_value(setting, view) for setting in settings.declared() if "{" not in setting.name}
    return {name: value for name, value in (values | OTHER_SETTINGS).items() if value is not None}


def draw(case, changes):
    parameters = {name: value for name, value in changes.items() if name in OTHER_PARAMETERS}
    view = {name: value for name, value in changes.items() if name not in parameters}
    app = opened(case.page, SCENARIO.changed(**parameters), whole_view=QUICK | case.view | view)
    if case.press:
        app.button(key=handler_name("do", case.press)).click().run()
    components = {element.proto.component_name for element in app.main.get("bidi_component")}
    assert not app.exception and (app.main.get("plotly_chart") or components & PICTURES), "the page has no result"
    return app


def has_field(app, name):
    """Return whether the page has drawn a widget for this parameter or setting."""
    keys = [f"sidebar-{name}", f"stability-{name}"] if name in OTHER_PARAMETERS else [name, f"setting-{name}"]
    keys += {"algorithms": ["Algorithms"]}.get(name, [])
    return any(handler_name("field", key) in app.session_state["tab"].widgets for key in keys)


def displayed(app):
    """Return the text, the numbers and the pictures' data on the page."""
    main = app.main
    parts = [element.value for element in (*main.markdown, *main.caption, *main.subheader, *main.metric)]
    parts += [button.label for button in main.button]
    parts += [element.proto.body for element in main.get("html")]
    parts += [element.proto.spec for element in main.get("plotly_chart")]
    parts += [element.value.to_dict() for element in main.dataframe]
    for element in main.get("bidi_component"):
        if element.proto.component_name != "dapviz_channel":  # which carries the whole document to the address bar
            data = json.loads(element.proto.json or "null")
            parts.append(data | {"previewSource": None} if isinstance(data, dict) else data)
    # Proofs says so when it sets a parameter aside. That remark is not a result.
    return [part for part in parts if not str(part).startswith("This page uses the")]


def case_id(case):
    return " ".join([case.page, *(str(value) for value in case.view.values() if isinstance(value, str))])


@pytest.mark.heavy
@pytest.mark.parametrize("case", CASES, ids=case_id)
def test_changing_what_a_page_does_not_show_leaves_its_results_unchanged(case):
    app = draw(case, {})
    expected = displayed(app)
    hidden = {
        name: value
        for name, value in (OTHER_PARAMETERS | other_settings(QUICK | case.view)).items()
        if not has_field(app, name) and name not in case.stated
        if not name.startswith(SHOWN_WITHOUT_A_FIELD.get(case.page, ()))
    }
    if displayed(draw(case, hidden)) != expected:
        pytest.fail(f"the page depends on {find_causes(case, list(hidden.items()), expected)}, which it does not show")


def find_causes(case, changes, expected):
    """Find by bisection which of the changes, which together alter the page, are responsible."""
    middle = len(changes) // 2
    halves = [changes[:middle], changes[middle:]] if middle else []
    guilty = [half for half in halves if displayed(draw(case, dict(half))) != expected]
    return [name for half in guilty for name in find_causes(case, half, expected)] or [name for name, _ in changes]


@pytest.mark.heavy
@pytest.mark.parametrize("case", [case for case in CASES if not case.press], ids=case_id)
def test_a_page_shows_no_cached_result_after_its_parameters_change(case):
    case = case._replace(view=case.view | STORED_SEARCH_CASE)
    app = draw(case, {})
    for changes in ({name: value for name, value in OTHER_PARAMETERS.items() if name != "d"}, {"d": 3.0}):
        fresh = draw(case, changes | {PATIENCE: 0})
        app.session_state["tab"].document = document_of(fresh)
        assert displayed(app.run()) == displayed(fresh)


def test_every_page_and_parameter_is_covered():
    assert {case.page for case in CASES} == set(NAMES) - {"your_data"}  # which has tests of its own for this
    assert set(OTHER_PARAMETERS) == {field.name for field in fields(Parameters)}


@pytest.mark.heavy
@pytest.mark.parametrize(
    "case",
    [
        Case("explore"),
        Case("step_through"),
        Case("play", {"play.who": "mine"}),
        Case("experiments"),
        Case("experiments", {"experiments.view": "trade-off", "trade.algorithms": ["mine"], "trade.length": "once"}),
        Case("search"),
        Case("learn"),
    ],
    ids=case_id,
)
def test_a_page_that_runs_a_plugin_shows_its_parameters_and_uses_them(case):
    app = draw(case, {})
    assert has_field(app, PATIENCE)
    assert displayed(draw(case, {PATIENCE: 0})) != displayed(app)
