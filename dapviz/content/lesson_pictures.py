"""The picture on a lesson screen, with the reader's changes to it. It never changes the reader's own scenario."""

from functools import partial
from typing import NamedTuple

from dapviz.charts import lesson as drawings
from dapviz.charts.diagrams import bounds, opt_table
from dapviz.charts.diagrams.frames import Diagram
from dapviz.charts.timeline_types import PresentedText, TimelineOptions
from dapviz.content import edits
from dapviz.content.changes import Change, change_settings
from dapviz.content.host import DEFAULT_HOST, Host
from dapviz.content.parts import Button, Field, Menu, store_in_setting
from dapviz.content.pictures import LANES_HINT, Action, Drawing, Pick, Playback, Slideshow
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import SERIES, Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import SCREEN_AT, SCREEN_INPUT, SCREEN_SERIES
from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.screen import Attempt, Screen

LONGEST_DRAWING = 30
MOST_STRETCH = 5  # rows may grow to this multiple of their height, so that two rows fill the window
# For each kind of picture that takes clicks: the setting that lists the clicked steps, and what a click does.
CLICK_TARGETS = {
    "own acks": (settings.SCREEN_ACKS, "add or remove an ack"),
    "cuts": (settings.SCREEN_CUTS, "cut before this step, or undo that"),
}

PicturePart = Drawing | Playback | Slideshow | Field


class ScreenPicture(NamedTuple):
    """A screen's picture, with the controls and the text that belong to it."""

    parts: list[PicturePart]
    attempt: Attempt  # what the reader has done, which the screen's task checks
    example: str  # the text that describes the picture
    source: Menu | None = None  # switches between the example and the reader's own scenario
    reset: Button | None = None


def drawn(screen: Screen, view: View) -> Scenario:
    """Return the screen's scenario with the series that the reader has drawn. Invalid drawings are ignored."""
    original = screen.scenario
    if not drawings.is_drawable(screen):
        return original
    drawn_series = {name: SCREEN_SERIES.of(screen.key, name).read(view)[:LONGEST_DRAWING] for name in SERIES}
    complete = {}  # the stored series that cover the whole original, and therefore replace it
    for name, counts in drawn_series.items():
        is_too_short = len(counts) < len(getattr(original, name))
        if len(counts) > 0 and not is_too_short:
            complete[name] = counts
    try:
        return original.changed(**complete)
    except Refusal:
        return original


def keep(saved: Saved, screen: Screen, scenario: Scenario) -> Change:
    """Store the series of `scenario` as the reader's drawing on this screen."""
    new: View = {}
    for name in SERIES:
        new |= SCREEN_SERIES.of(screen.key, name).to(plain_numbers(getattr(scenario, name)))
    return change_settings(saved, new)


def draw(screen: Screen, saved: Saved, stroke: Action) -> Change:
    """Apply a stroke to the reader's drawing on this screen."""
    return keep(saved, screen, edits.apply_stroke(drawn(screen, saved.view), stroke))


def click(screen: Screen, saved: Saved, click_at: Pick) -> Change:
    """Add or remove an ack or a cut at the clicked step, depending on the screen's kind of picture."""
    # A cut goes at the nearest boundary between steps, and an ack in the step under the pointer.
    step = round(click_at.time) if screen.picture == "cuts" else int(click_at.time)
    clicked_steps, _ = CLICK_TARGETS[screen.picture]
    return change_settings(saved, clicked_steps.of(screen.key).toggled(saved.view, step, screen.scenario.steps))


def _options(screen: Screen) -> TimelineOptions:
    """Return the component options that all of the lesson's pictures share."""
    words: PresentedText = {"title": screen.title, "text": screen.idea}
    return {"words": words, "mostStretch": MOST_STRETCH, "uncut": True, "showsDetails": True}


def timeline(screen: Screen, view: View, host: Host = DEFAULT_HOST) -> tuple[Drawing, Attempt]:
    """Return the screen's timeline, and the reader's attempt at its task: what they have drawn and clicked."""
    key, options = f"lesson-{screen.key}", _options(screen)
    stored_drawing = Saved(drawn(screen, view), view)
    current_drawing = host.with_unfinished_stroke(key, stored_drawing)  # includes a drag in progress
    attempt = Attempt(current_drawing.scenario)
    on_pick = None
    if screen.picture not in ("receiver", "envelope"):
        options["hint"] = LANES_HINT
    if screen.picture in CLICK_TARGETS:  # the reader places acks or cuts by clicking steps
        clicks_setting, click_description = CLICK_TARGETS[screen.picture]
        options["pick"] = click_description
        clicked_steps = clicks_setting.of(screen.key).below(view, attempt.scenario.steps)
        attempt = attempt._replace(clicks=clicked_steps)
        on_pick = partial(click, screen)
    # Some screens have an animation of a sender and a receiver above the timeline.
    if wire := drawings.wire_data(screen, attempt):
        options["wire"] = wire
    picture = drawings.picture(screen, attempt)
    return Drawing(key, picture, options, on_pick, on_draw=partial(draw, screen), live="lesson"), attempt


def _slideshow(screen: Screen, view: View, diagram: Diagram, key: str) -> tuple[Slideshow, Attempt]:
    """Return a diagram at the reader's frame, and an attempt that records how far the reader has gone."""
    part = Slideshow(key, diagram, SCREEN_AT.of(screen.key), _options(screen))
    frame = part.frame_in(view)
    return part, Attempt(screen.scenario, at=frame, is_at_end=frame == len(diagram.frames) - 1)


def _playback(screen: Screen, view: View) -> tuple[Playback, Attempt]:
    """Return a screen's step-by-step player at the reader's step, and an `Attempt` for the screen's task to check."""
    first_request = int(screen.scenario.arrivals.nonzero()[0][0])  # there is nothing to decide before this step
    step_setting = SCREEN_AT.of(screen.key).up_to(screen.scenario.steps - 1).with_default(first_request)
    attempt = Attempt(screen.scenario, at=step_setting.read(view))
    # The player moves to the step in its data only when "jumpCount" changes, so each screen passes its own key.
    data = {**drawings.player_data(screen, attempt), "jumpCount": screen.key, **_options(screen)}

    def store_step(saved: Saved, step: int, _selected_lane: str) -> Change:
        return change_settings(saved, step_setting.to(step))

    return Playback(f"lesson-{screen.key}", data, on_move=store_step), attempt


def _bound_against_lambda(screen: Screen, view: View) -> tuple[list[PicturePart], Attempt]:
    """Return a λ slider and the diagram of the guarantee at that λ, with an attempt that records λ."""
    slider = Field.of("λ", settings.SCREEN_LAMBDA.of(screen.key), view, kind="slider", step=0.05)
    scenario = screen.scenario.changed(lam=slider.value)
    part, _ = _slideshow(screen, view, bounds.against_lambda(scenario), f"lesson-{screen.key}")
    return [slider, part], Attempt(scenario)


def _own_table(screen: Screen, saved: Saved, source: Menu) -> ScreenPicture:
    """Return the table that computes OPT, for the reader's own scenario instead of the example.

    `source` is the menu that switches between the two.
    """
    own, d = saved.scenario, saved.scenario.parameters.d
    # The table of a long scenario covers only the steps around this one.
    near = settings.SCREEN_NEAR.of(screen.key).up_to(own.steps).read(saved.view)
    part, attempt = _slideshow(screen, saved.view, opt_table.of_scenario(own, near), f"lesson-{screen.key}-own-{near}")
    words = (
        f"**Your scenario.** Below are your own arrivals, at your d = {d:,.6g}: one request waiting one step costs "
        f"{1 / d:,.3g}. Steps with no requests need no column, as an ack there could be sent sooner."
    )
    return ScreenPicture([part], attempt, words, source)


def _example_parts(screen: Screen, view: View, host: Host) -> tuple[list[PicturePart], Attempt]:
    """Return the parts that draw a screen's own example, and what the reader has done with them so far."""
    if screen.picture == "lambda":
        return _bound_against_lambda(screen, view)
    part: PicturePart
    if screen.picture in drawings.DIAGRAMS:
        part, attempt = _slideshow(screen, view, drawings.diagram(screen.key), f"lesson-{screen.key}")
    elif screen.picture == "player":
        part, attempt = _playback(screen, view)
    else:
        part, attempt = timeline(screen, view, host)
    return [part], attempt


def picture(screen: Screen, saved: Saved, host: Host = DEFAULT_HOST) -> ScreenPicture:
    """Return a lesson screen's picture, which is a timeline, a diagram or a player, with its controls and text.

    The screen about OPT's table also gets a menu that switches to the reader's own scenario. A picture that the reader
    has drawn on gets a button that resets it.
    """
    view, source, reset = saved.view, None, None
    if screen.key == keys.OPT_TABLE and saved.scenario.arrivals.any():
        input_setting = SCREEN_INPUT.of(screen.key)
        # Switching the input also forgets the current frame, so that the other table starts at its beginning.
        store_input = store_in_setting(input_setting, forget=(SCREEN_AT.of(screen.key).name,))
        source = Menu.of("Input", input_setting, view, store_input)
        if source.selected == "own":
            return _own_table(screen, saved, source)
    parts, attempt = _example_parts(screen, view, host)
    if drawn(screen, view) != screen.scenario:
        reset = Button("Reset the picture", partial(keep, screen=screen, scenario=screen.scenario), look="tertiary")
    return ScreenPicture(parts, attempt, f"**Example.** {screen.example}", source, reset)
