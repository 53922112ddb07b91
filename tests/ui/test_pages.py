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
from tests.ui.apps import NAMES, QUICK, ROOT, click, document_of, html_of, opened

AWKWARD = {
    "empty": Scenario.of([], []),
    "zeros": Scenario.of([0, 0], [0]),
    "nothing shared": Scenario.of([1], [0, 0, 2.5], fallback="randomized", z=0, threshold=0),
    "extreme": Scenario.of([1e100, 1e-9, 3], [1e-9, 1e100], d=1e-3, lam=1e-4, beta=0.002, seed=2**60),
    "least": Scenario.of([1e-300, 0, 1], [5e-324, 1], d=1e-100, lam=5e-324, beta=5e-324, threshold=1e308),
    "most": Scenario.of([1e100, 0, 1], [1, 1e100], d=1e100, lam=1 - 1e-16, beta=1, z=1, threshold=float("inf")),
}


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


@pytest.mark.parametrize("scenario", AWKWARD.values(), ids=AWKWARD)
@pytest.mark.parametrize("page", sorted(set(NAMES) - {"failure_cases", "experiments", "lesson"}))
def test_a_page_copes_with_an_awkward_scenario(page, scenario):
    app = opened(
        page,
        scenario,
        **QUICK,
        algorithms=list(ALGORITHMS),
        overlays=["partition", "stable", "losses", "own"],
        tools=["noise", "weak"],
        details=["guarantees", "lasts"],
    )
    assert not app.exception and app.title


@pytest.mark.parametrize("junk", [-5, 10**30, 0.5, "<x>", None, [None, "a", -1, 1e300, 3]], ids=str)
@pytest.mark.parametrize("page", sorted(set(NAMES) - {"failure_cases"}))
def test_a_page_copes_with_any_setting_in_a_link(page, junk):
    source = "".join(
        path.read_text(encoding="utf-8") for path in [*ROOT.glob("pages/*.py"), *ROOT.glob("dapviz/**/*.py")]
    )
    prefixes = "sample|perturb|error|stability|sweep|learn|search|play|lesson|data|proof|own|clock|gallery|practice"
    names = set(re.findall(rf'"((?:{prefixes}|receiver|trade|experiments)\.\w+)"', source))
    names |= {
        "algorithms",
        "overlays",
        "tools",
        "step",
        "focus",
        "search.arrivals",
        "details",
        "fork.adaptive",
        "lesson.1.acks",
        "lesson.8.at",
        "lesson.1.answer",
    }
    app = opened(page, **dict.fromkeys(names, junk) | QUICK)
    assert not app.exception and app.title


@pytest.mark.parametrize("scenario", [WELCOME, *AWKWARD.values()], ids=["welcome", *AWKWARD])
@pytest.mark.parametrize("name", ALGORITHMS)
def test_kernels_that_stand_in_uncompiled_give_the_same_picture(monkeypatch, name, scenario):
    def picture(standing_in):
        monkeypatch.setattr(jit, "_standing_in", standing_in)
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
    app.sidebar.number_input[0].set_value(-1).run()
    assert document_of(app).scenario == WELCOME and app.sidebar.number_input[0].value == 20
    assert "d must be positive" in html_of(app)


EXTREMES = ("extreme", "least", "most")
SETTINGS = [
    *(
        ("play", {"play.opponent": kind, "play.who": who})
        for kind in ("classic", "own", "long", "lower_bound")
        for who in ("you", "robust")
    ),
    *(("proofs", {"focus": name, "proof.link": "c"}) for name in ("greedy", "robust", "prudent", "leashed")),
    *(
        ("search", {"search.aim": aim, "search.bound": "consistency", "search.arrivals": [1e100, 1]})
        for aim in ("capped", "rival", "bound")
    ),
    ("learn", {"learn.source": "periods"}),
    ("prediction_error", {"error.mode": "own", "error.cuts": [1]}),
    ("step_through", {"fork.robust": ["ack 0", "wait 1", "ack 9"], "focus": "robust, what if", "clock.step": 1e300}),
]


@pytest.mark.parametrize("extreme", EXTREMES)
@pytest.mark.parametrize(("page", "view"), SETTINGS, ids=lambda value: value if isinstance(value, str) else "")
def test_a_page_copes_with_extreme_numbers_in_its_other_modes(page, view, extreme):
    app = opened(page, AWKWARD[extreme], **view)
    assert not app.exception and app.title
