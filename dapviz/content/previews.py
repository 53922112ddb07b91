"""Previews: a page's picture with some edits applied, which is shown while the user is still dragging.

`preview` depends only on its arguments and stores nothing, so any host can call it, in any order.
"""

from collections.abc import Callable, Sequence
from typing import Any

from dapviz import limits
from dapviz.charts.lesson import is_drawable
from dapviz.content import explore, lesson, lesson_pictures, prediction_error, proofs, stability, weak_spots
from dapviz.content.edits import Edit, apply_edit
from dapviz.content.host import DEFAULT_HOST, Host, require
from dapviz.content.pictures import Drawing
from dapviz.core import progress
from dapviz.engine.plugins.errors import ignore
from dapviz.refusal import Refusal
from dapviz.sharing.scenario_file import Saved, View
from dapviz.teaching.lesson import SCREENS
from dapviz.teaching.lesson.screen import Screen

TimelineData = dict[str, Any]


def preview(page: str, saved: Saved, edits: Sequence[Edit], zoom: tuple[int, int] | None = None) -> TimelineData:
    """Apply `edits` to `saved`, and return the data that the page's timeline would then draw.

    `saved` is a scenario with its settings, and an edit is a drag over the bars or a turn of the noise dial. `zoom` is
    the half-open range of the steps in view. It affects only Explore's heat map of weak spots.
    """
    if page not in PICTURES:
        raise Refusal(f"only these pages have previews: {', '.join(PICTURES)}")
    for edit in edits:
        progress.current().check()
        if page == "lesson":  # In the lesson, a stroke changes the screen's scenario instead of the user's own.
            saved = lesson_pictures.draw(_drawable_screen(saved.view), saved, edit).saved
        else:
            saved = apply_edit(saved, edit)
    steps = saved.scenario.steps
    if page != "lesson" and not 0 < steps <= limits.PREVIEW_STEPS:
        raise Refusal(f"a preview takes 1 to {limits.PREVIEW_STEPS:,} steps, not {steps:,}")
    data = PICTURES[page](saved).picture_data()
    if data.get("weakSpots"):
        data["weakSpotMap"] = weak_spots.while_drawing(saved, zoom)
    return data


def _proof_picture(saved: Saved) -> Drawing:
    if not saved.scenario.arrivals.any():
        return proofs.empty_picture(saved.scenario)
    return proofs.picture(proofs.select_proof(saved), saved.view)


def _drawable_screen(view: View) -> Screen:
    """Return the lesson's current screen. Refuse a screen that has no editable timeline."""
    screen = SCREENS.get(lesson.screen_key(view))
    if screen is None or not is_drawable(screen):
        raise Refusal("this screen of the lesson cannot be drawn on")
    return screen


# Practice needs no preview, because it shows only the bars until the answer is checked.
PICTURES: dict[str, Callable[[Saved], Drawing]] = {
    # The page itself reports a plug-in's failures.
    "explore": lambda saved: explore.picture(saved, Host(on_failure=ignore), annotated=False),
    "prediction_error": lambda saved: prediction_error.picture(saved, require(DEFAULT_HOST.eta(saved.scenario))),
    "stability": stability.picture,
    "proofs": _proof_picture,
    "lesson": lambda saved: lesson_pictures.timeline(_drawable_screen(saved.view), saved.view)[0],
}
