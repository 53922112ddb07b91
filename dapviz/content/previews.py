"""A page's picture as it will be once some edits have been applied. It is shown while the hand still moves.

`preview` depends on its arguments alone and stores nothing, so any host can call it, in any order.
"""

from collections.abc import Callable, Sequence
from typing import Any

from dapviz import limits
from dapviz.charts import lesson as lesson_pictures
from dapviz.charts import timeline
from dapviz.charts.pages import explore, prediction_error, proofs, stability
from dapviz.content import lesson, weak_spots
from dapviz.content.edits import Edit, applied
from dapviz.core import error, progress
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, scores
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.teaching.lesson import SCREENS
from dapviz.teaching.lesson.screen import Screen

TimelineData = dict[str, Any]


def preview(page: str, saved: Saved, edits: Sequence[Edit], zoom: tuple[int, int] | None = None) -> TimelineData:
    """Those parts of the data of the page's timeline that the `edits` can change.

    `zoom` is the first step in view and the one after the last. Only the map of weak spots depends on it.
    """
    if page not in PICTURES:
        raise Refusal(f"only these pages have previews: {', '.join(PICTURES)}")
    if page == "lesson":  # there a stroke changes the screen's scenario, and never the reader's own
        saved = Saved(lesson.drawn(_screen(saved.view), saved.view), saved.view)
    for edit in edits:
        progress.current().check()
        saved = applied(saved, edit)
    if not 0 < saved.scenario.steps <= limits.PREVIEW_STEPS:
        raise Refusal(f"a preview takes 1 to {limits.PREVIEW_STEPS:,} steps, not {saved.scenario.steps:,}")
    return _explore(saved, zoom) if page == "explore" else PICTURES[page](saved)


def _eta(scenario: Scenario) -> Partition:
    return error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)


def _explore(saved: Saved, zoom: tuple[int, int] | None = None) -> TimelineData:
    scenario, view = saved
    race = scores.race(scenario, explore.lanes(saved))
    eta = _eta(scenario) if explore.shows(view, "partition") else None
    blames = {run.algorithm.name: blame.of_run(run) for run in explore.explained(view, race)}
    shown = explore.picture(saved, race, eta, blames)
    data = shown.timeline.as_data() | {"caption": shown.caption}
    if "weak" in settings.value(view, "tools", []):
        lanes = {run.algorithm.name: run.algorithm for run in race.runs}
        data["weakSpotMap"] = weak_spots.while_drawing(lanes.get(explore.focus(view, race)), scenario, zoom)
    return data


def _prediction_error(saved: Saved) -> TimelineData:
    return prediction_error.picture(saved, _eta(saved.scenario)).timeline.as_data()


def _stability(saved: Saved) -> TimelineData:
    return stability.picture(saved).timeline.as_data()


def _proofs(saved: Saved) -> TimelineData:
    if not saved.scenario.arrivals.any():
        bars = timeline.Timeline(saved.scenario, [timeline.arrivals_row()], "The arrivals")
        return bars.as_data() | {"spotlight": []}
    shown = proofs.picture(saved)
    return shown.timeline.as_data() | shown.options


def _screen(view: View) -> Screen:
    screen = SCREENS.get(lesson.screen_key(view))
    if screen is None or not lesson_pictures.is_drawable(screen):
        raise Refusal("this screen of the lesson cannot be drawn on")
    return screen


def _lesson(saved: Saved) -> TimelineData:
    screen = _screen(saved.view)
    return lesson_pictures.picture(screen, lesson.attempt_on(screen, *saved)).as_data()


# Practice can be drawn on too, but shows nothing except the bars until the answer is checked.
PICTURES: dict[str, Callable[[Saved], TimelineData]] = {
    "explore": _explore,
    "prediction_error": _prediction_error,
    "stability": _stability,
    "proofs": _proofs,
    "lesson": _lesson,
}
