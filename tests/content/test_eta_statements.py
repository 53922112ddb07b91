"""No page gives η a value that it does not have: not from an excerpt of its table, and not where it is undefined."""

import re

import pytest

import dapviz
from dapviz.charts.diagrams import eta_table, opt_table
from dapviz.content import error_measures, explore, markup, prediction_error, proofs, scoreboard
from dapviz.content.host import DEFAULT_HOST
from dapviz.core.scenario import Scenario
from dapviz.sharing import exports, lineup, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.proofs import margin

NO_SHARED_STEP = Scenario.of([0, 3, 0, 3, 0, 3, 0, 3, 0, 0], [0, 0, 3, 0, 3, 0, 3, 0, 3, 0], d=20)
ONE_SHARED_STEP = NO_SHARED_STEP.changed(prediction=[0, 1, 3, 0, 3, 0, 3, 0, 3, 0])
VALUE_OF_ETA = re.compile(r"η (=|is|of) \**\d")


def test_a_sample_of_the_default_length_gets_its_whole_table_even_with_requests_at_every_step():
    arrivals = dapviz.sample("poisson", settings.SAMPLE_LENGTH.default, seed=9) + 1
    scenario = Scenario.of(arrivals, dapviz.perturb(arrivals, 0.5), d=20)
    best = DEFAULT_HOST.eta(scenario)
    tables = {
        f"The last entry, {best.value:.2f}, is η.": eta_table.of_scenario(scenario, best),
        f"The last entry, {dapviz.opt(arrivals, 20).cost:.2f}, is OPT.": opt_table.of_scenario(scenario),
    }
    for conclusion, diagram in tables.items():
        assert conclusion in diagram.frames[len(arrivals)].words
        assert not any(frame.value for frame in diagram.frames)


def test_an_exported_table_says_that_it_is_an_excerpt():
    scenario = Scenario.of([1, 2] * 40, [2, 1] * 40, d=2)
    text = prediction_error.explanation(Saved(scenario, {"error.mode": "table"}), DEFAULT_HOST.eta(scenario))
    assert "Excerpt: only steps 0 to" in "".join(map(markup.render, text))


def label_and_result(row):
    return " ".join([row["label"], *row.get("headline", [])])


def texts_about_eta(scenario):
    """Return the text of each place that reports η for this scenario."""
    saved = Saved(
        scenario, {"overlays": ["partition"], "algorithms": ["adaptive", "robust"], "details": ["guarantees"]}
    )
    best, race = DEFAULT_HOST.eta(scenario), DEFAULT_HOST.race(scenario, lineup.algorithms(saved.view))
    adaptive, robust = scoreboard.guarantee_cards(race, saved.view)
    explore_row = explore.picture(saved).timeline.rows[0]
    cuts_row = prediction_error.picture(saved, best).timeline.rows[0]
    return {
        "Explore": label_and_result(explore_row),
        "the picture of the cuts": label_and_result(cuts_row),
        "the card": f"η is {error_measures.cards(scenario, best)[0].metric.value}",
        "the tested card": f"η is {error_measures.tested_cards(scenario)[0].metric.value}",
        "adaptive's guarantee": adaptive.verdicts.source,
        "robust's guarantee": robust.verdicts.source,
        "the graph against λ": list(margin.tabulate_by_lambda(scenario))[1],
    }


def test_eta_has_a_value_everywhere_if_a_step_is_shared():
    for place, text in texts_about_eta(ONE_SHARED_STEP).items():
        assert VALUE_OF_ETA.search(text) and "undefined" not in text, place


def test_eta_is_called_undefined_everywhere_if_no_step_is_shared():
    for place, text in texts_about_eta(NO_SHARED_STEP).items():
        assert "η is undefined" in text and not VALUE_OF_ETA.search(text), place


@pytest.mark.parametrize(("scenario", "is_defined"), [(NO_SHARED_STEP, False), (ONE_SHARED_STEP, True)])
def test_the_proofs_page_and_the_python_snippet_say_when_tau_stands_in(scenario, is_defined, capsys):
    _, remark = proofs.introduction(proofs.select_proof(Saved(scenario, {"focus": "adaptive"})))
    assert ("η is undefined" not in remark) == is_defined
    exec(exports.python_snippet(DEFAULT_HOST.race(scenario, []), 0), {})
    assert ("eta is undefined" not in capsys.readouterr().out) == is_defined


@pytest.mark.parametrize("own_cuts", [[], [3, 5, 7]])
def test_no_cuts_are_accepted_or_added_up_where_eta_is_undefined(own_cuts):
    saved = Saved(NO_SHARED_STEP, {"error.mode": "own", "error.cuts": own_cuts})
    picture, notice = prediction_error.parts(saved, DEFAULT_HOST.eta(NO_SHARED_STEP))
    row = next(row for row in picture.timeline.rows if row.get("name") == "partition")
    assert (row["label"], row["flagged"]) == ("No interval can be legal", list(range(len(own_cuts) + 1)))
    assert "η is undefined" in notice.text
    _, tau_text, eta_text = prediction_error.definitions(saved, DEFAULT_HOST.eta(NO_SHARED_STEP))
    assert not re.search(r"\d\.\d", tau_text + eta_text)
