"""A page's picture as it will be once some edits have been applied. It is shown while the hand still moves.

`preview` depends on its arguments alone and stores nothing, so any host can call it, in any order.
"""

from collections.abc import Callable, Sequence
from typing import Any

from dapviz import limits
from dapviz.charts.lesson import is_drawable
from dapviz.content import explore, lesson, lesson_pictures, prediction_error, proofs, stability, weak_spots
from dapviz.content.edits import Edit, applied
from dapviz.content.host import PLAIN, Host, needed
from dapviz.content.pictures import Drawing
from dapviz.core import progress
from dapviz.engine.plugins.errors import ignore
from dapviz.refusal import Refusal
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
    for edit in edits:
        progress.current().check()
        # In the lesson a stroke changes the screen's scenario, and never the reader's own.
        saved = (
            lesson_pictures.draw(_screen(saved.view), saved, edit).saved if page == "lesson" else applied(saved, edit)
        )
    steps = saved.scenario.steps
    if page != "lesson" and not 0 < steps <= limits.PREVIEW_STEPS:
        raise Refusal(f"a preview takes 1 to {limits.PREVIEW_STEPS:,} steps, not {steps:,}")
    data = PICTURES[page](saved).picture_data()
    if data.get("weakSpots"):
        data["weakSpotMap"] = weak_spots.while_drawing(saved, zoom)
    return data


def _proofs(saved: Saved) -> Drawing:
    if not saved.scenario.arrivals.any():
        return proofs.empty_picture(saved.scenario)
    return proofs.picture(proofs.argument(saved), saved.view)


def _screen(view: View) -> Screen:
    screen = SCREENS.get(lesson.screen_key(view))
    if screen is None or not is_drawable(screen):
        raise Refusal("this screen of the lesson cannot be drawn on")
    return screen


# Practice can be drawn on too, but shows nothing except the bars until the answer is checked.
PICTURES: dict[str, Callable[[Saved], Drawing]] = {
    "explore": lambda saved: explore.picture(saved, Host(on_failure=ignore)),  # The page itself reports failures.
    "prediction_error": lambda saved: prediction_error.picture(saved, needed(PLAIN.eta(saved.scenario))),
    "stability": stability.picture,
    "proofs": _proofs,
    "lesson": lambda saved: lesson_pictures.timeline(_screen(saved.view), saved.view)[0],
}
