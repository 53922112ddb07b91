"""Every page's content, on awkward scenarios and with junk in every setting."""

import json
from itertools import chain

import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.content import (
    error_measures,
    explore,
    failure_cases,
    lesson,
    markup,
    pages,
    play,
    practice,
    prediction_error,
    proofs,
    scoreboard,
    stability,
    step_through,
    weak_spots,
)
from dapviz.content.host import DEFAULT_HOST
from dapviz.content.pictures import Drawing, Playback, Slideshow
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.lesson import SCREENS
from tests.content.awkward import AWKWARD, JUNK, filled_with

EVERYTHING = {
    "algorithms": [name for name in ALGORITHMS if name != "pdla"],  # which refuses a tiny β
    "overlays": list(settings.OVERLAYS.options),
    "tools": list(settings.TOOLS.options),
    "details": list(settings.DETAILS.options),
}
CASES = {name: Saved(scenario, EVERYTHING) for name, scenario in AWKWARD.items()}
CASES |= {f"junk {junk}": Saved(WELCOME, filled_with(junk)) for junk in JUNK}
WITH_STEPS = {name: saved for name, saved in CASES.items() if saved.scenario.steps}
WITH_REQUESTS = {name: saved for name, saved in CASES.items() if saved.scenario.arrivals.any()}


def on(cases):
    return pytest.mark.parametrize("saved", cases.values(), ids=cases)


def sent(picture, view):
    """As the browser gets it. JSON has no NaN and no infinity."""
    data = picture.as_data() if isinstance(picture, Playback) else picture.as_data(view)
    return json.loads(json.dumps(data, allow_nan=False))


@on(CASES)
def test_explore_has_a_lane_and_a_score_for_each_algorithm(saved):
    lanes = explore.lanes(saved)
    picture = explore.picture(saved).with_options(
        dial=explore.noise_dial(saved), map=weak_spots.map_for_page(saved, DEFAULT_HOST)
    )
    drawn = [row["name"] for row in sent(picture, saved.view)["rows"] if row["kind"] == "lane"]
    assert drawn == ["OPT", *(lane.name for lane in lanes)]
    race = DEFAULT_HOST.race(saved.scenario, lanes)
    assert scoreboard.table(race).source.count("<tr>") == 2 + len(lanes)
    asked = saved.view["details"] == EVERYTHING["details"]
    assert (
        bool(scoreboard.guarantee_cards(race, saved.view))
        == bool(scoreboard.repetition_results(race, saved.view))
        == asked
    )


@on(WITH_STEPS)
def test_the_player_stands_inside_the_input(saved):
    saved = Saved(saved.scenario, {"fork.robust": ["ack 0", "wait 1", "ack 9"], "clock.step": 1e300} | saved.view)
    data = sent(step_through.picture(saved, DEFAULT_HOST.race(saved.scenario, step_through.lanes(saved))), saved.view)
    assert 0 <= data["step"] < len(saved.scenario.arrivals) and data["algorithms"]


@pytest.mark.parametrize("own", [{}, {"error.mode": "own", "error.cuts": [1]}, {"error.mode": "table"}])
@on(WITH_STEPS)
def test_the_intervals_of_the_error_cover_the_input(saved, own):
    saved, best = Saved(saved.scenario, saved.view | own), DEFAULT_HOST.eta(saved.scenario)
    rows = sent(prediction_error.picture(saved, best), saved.view)["rows"]
    edges = next(row["edges"] for row in rows if row.get("name") == "partition")
    assert (edges[0], edges[-1]) == (0, saved.scenario.steps)
    assert f"{best.value:,.2f}" in "".join(map(markup.render, prediction_error.explanation(saved, best)))
    first = prediction_error.parts(saved, best)[0]
    assert first == prediction_error.NO_TABLE or sent(first, saved.view)["alt"]
    eta, tau, *_ = error_measures.tested_cards(saved.scenario)
    assert "error" not in [verdict.tone for verdict in eta.tests + tau.tests]


@on(CASES)
def test_the_plan_is_the_librarys(saved):
    parameters = saved.scenario.parameters
    plan = dapviz.stable_solution(saved.scenario.prediction, parameters.d, parameters.lam)
    assert sent(stability.picture(saved), saved.view)["rows"][-1]["edges"][1:] == [ack + 1 for ack in plan.acks]
    assert f"{plan.cost:,.2f}" in "".join(map(markup.render, stability.explanation(saved)))


@pytest.mark.parametrize("name", ["adaptive", "greedy", "budget", "robust", "prudent", "leashed"])
@on(WITH_REQUESTS)
def test_a_proof_holds_at_its_last_link(saved, name):
    now = proofs.select_proof(Saved(saved.scenario, saved.view | {"focus": name, "proof.link": "c"}))
    assert sent(proofs.picture(now, saved.view), saved.view)["words"]["title"].count(f"{name} pays") == 1
    assert proofs.inequality_notice(now).tone == "good"


@pytest.mark.parametrize("who", ["you", "robust"])
@pytest.mark.parametrize("opponent", settings.OPPONENT.options)
@on(CASES)
def test_a_game_is_over_just_when_an_algorithm_plays_it(saved, opponent, who):
    view = saved.view | {"play.opponent": opponent, "play.who": who, "play.decided": 0, "algorithms": ["greedy"]}
    saved = Saved(saved.scenario, view)
    try:
        game = play.game_state(saved)
    except Refusal as refusal:
        assert "no requests" in str(refusal) or opponent == "lower_bound"
    else:
        assert sent(game.picture, view)["rows"] and bool(game.ending) == (play.saved_match(saved).who != "you")


@pytest.mark.parametrize("junk", JUNK, ids=str)
def test_junk_leaves_each_screen_its_picture_and_no_answer(junk):
    for key, screen in SCREENS.items():
        view = filled_with(junk) | {"lesson.step": key}
        page = lesson.page(Saved(WELCOME, view))
        assert (page.title, page.question.selected, page.feedback) == (screen.title, None, None)
        pictures = [part for part in page.picture.parts if isinstance(part, Drawing | Playback | Slideshow)]
        assert all(sent(each, view) for each in pictures) and (pictures or screen.picture == "lambda")


@pytest.mark.parametrize("junk", JUNK, ids=str)
def test_junk_falls_back_to_the_first_exercise_and_topic_and_to_valid_controls(junk):
    saved = Saved(WELCOME, filled_with(junk))
    assert practice.page(saved).kinds.selected == "opt"
    assert failure_cases.cases(saved.view) == failure_cases.cases({})
    for page in pages.PAGES.values():
        for control in chain(*page.other_parameters(saved)) if page.other_parameters else ():
            assert control.store(saved, getattr(control, "value", "greedy")).saved.scenario == WELCOME
