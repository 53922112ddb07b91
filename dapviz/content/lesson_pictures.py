"""The picture of a screen of the lesson, with what the reader has done to it. It never changes their own scenario."""

from functools import partial
from typing import Any, NamedTuple

from dapviz.charts import lesson as drawings
from dapviz.charts.diagrams import bounds, opt_table
from dapviz.charts.diagrams.frames import Diagram
from dapviz.content import edits
from dapviz.content.changes import Change, setting
from dapviz.content.host import PLAIN, Host
from dapviz.content.parts import Button, Field, Menu, storing
from dapviz.content.pictures import LANES_HINT, Drawing, Pick, Playback, Sent, Slideshow
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import SERIES, Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import SCREEN_AT, SCREEN_INPUT, SCREEN_SERIES
from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.screen import Attempt, Screen

LONGEST_DRAWING = 30
MOST_STRETCH = 5  # of the rows' heights: even a picture of two rows fills the window
AROUND_THE_PICTURE = 222  # px
CONTROLS: dict[type, int] = {Playback: 168, Field: 60}  # px more, for the player's buttons and gauges, or a slider
# For the pictures that take clicks: the setting that lists them, and what one does.
CLICKS = {
    "own acks": (settings.SCREEN_ACKS, "add or remove an ack"),
    "cuts": (settings.SCREEN_CUTS, "cut before this step, or undo that"),
}

Shown = Drawing | Playback | Slideshow | Field


class ScreenPicture(NamedTuple):
    parts: list[Shown]
    attempt: Attempt  # for the task to judge
    example: str  # the words that go with it
    source: Menu | None = None  # where the reader's own scenario can take the example's place
    reset: Button | None = None

    @property
    def reserve(self) -> int:
        """The px of the window's height that are not for its rows."""
        return AROUND_THE_PICTURE + sum(CONTROLS.get(type(part), 0) for part in self.parts)


def drawn(screen: Screen, view: View) -> Scenario:
    """The screen's scenario, with what the reader has drawn on it."""
    given = screen.scenario
    if not drawings.is_drawable(screen):
        return given
    own = {name: SCREEN_SERIES.of(screen.key, name).read(view)[:LONGEST_DRAWING] for name in SERIES}
    whole = {name: counts for name, counts in own.items() if len(counts) >= max(1, len(getattr(given, name)))}
    try:
        return given.changed(**whole)
    except Refusal:
        return given


def keep(saved: Saved, screen: Screen, scenario: Scenario) -> Change:
    new: View = {}
    for name in SERIES:
        new |= SCREEN_SERIES.of(screen.key, name).to(plain_numbers(getattr(scenario, name)))
    return setting(saved, new)


def draw(screen: Screen, saved: Saved, stroke: Sent) -> Change:
    return keep(saved, screen, edits.stroked(drawn(screen, saved.view), stroke))


def click(screen: Screen, saved: Saved, clicked: Pick) -> Change:
    step = round(clicked.time) if screen.picture == "cuts" else int(clicked.time)
    return setting(saved, CLICKS[screen.picture][0].of(screen.key).toggled(saved.view, step, screen.scenario.steps))


def _options(screen: Screen) -> dict[str, Any]:
    return {"words": {"title": screen.title, "text": screen.idea}, "mostStretch": MOST_STRETCH, "uncut": True}


def timeline(screen: Screen, view: View, host: Host = PLAIN) -> tuple[Drawing, Attempt]:
    key, options, on_pick = f"lesson-{screen.key}", _options(screen), None
    attempt = Attempt(host.previewed(key, Saved(drawn(screen, view), view)).scenario)
    if screen.picture not in ("receiver", "envelope"):
        options["hint"] = LANES_HINT
    if screen.picture in CLICKS:
        clicks, options["pick"] = CLICKS[screen.picture]
        attempt = attempt._replace(clicks=clicks.of(screen.key).below(view, attempt.scenario.steps))
        on_pick = partial(click, screen)
    if wire := drawings.wire_data(screen, attempt):
        options["wire"] = wire
    picture = drawings.picture(screen, attempt)
    return Drawing(key, picture, options, on_pick, on_draw=partial(draw, screen), live="lesson"), attempt


def _slideshow(screen: Screen, view: View, diagram: Diagram, key: str) -> tuple[Slideshow, Attempt]:
    shown = Slideshow(key, diagram, SCREEN_AT.of(screen.key), _options(screen))
    frame = shown.frame_in(view)
    return shown, Attempt(screen.scenario, at=frame, is_at_end=frame == len(diagram.frames) - 1)


def _playback(screen: Screen, view: View) -> tuple[Playback, Attempt]:
    first_request = int(screen.scenario.arrivals.nonzero()[0][0])  # before it there is nothing to decide
    at = SCREEN_AT.of(screen.key).up_to(screen.scenario.steps - 1).with_default(first_request)
    attempt = Attempt(screen.scenario, at=at.read(view))
    data = drawings.player_data(screen, attempt) | {"cue": screen.key} | _options(screen)
    return Playback(f"lesson-{screen.key}", data, lambda saved, step, _: setting(saved, at.to(step))), attempt


def _bound(screen: Screen, view: View) -> tuple[list[Shown], Attempt]:
    slider = Field.of("λ", settings.SCREEN_LAMBDA.of(screen.key), view, kind="slider", step=0.05)
    scenario = screen.scenario.changed(lam=slider.value)
    shown, _ = _slideshow(screen, view, bounds.against_lambda(scenario), f"lesson-{screen.key}")
    return [slider, shown], Attempt(scenario)


def _own_table(screen: Screen, saved: Saved, source: Menu) -> ScreenPicture:
    own, d = saved.scenario, saved.scenario.parameters.d
    near = settings.SCREEN_NEAR.of(screen.key).up_to(own.steps).read(saved.view)
    shown, attempt = _slideshow(screen, saved.view, opt_table.of_scenario(own, near), f"lesson-{screen.key}-own-{near}")
    words = (
        f"**Your scenario.** Below are your own arrivals, at your d = {d:,.6g}: one request waiting one step costs "
        f"{1 / d:,.3g}. Steps with no requests need no column, as an ack there could be sent sooner."
    )
    return ScreenPicture([shown], attempt, words, source)


def picture(screen: Screen, saved: Saved, host: Host = PLAIN) -> ScreenPicture:
    view, source, reset = saved.view, None, None
    if screen.key == keys.OPT_TABLE and saved.scenario.arrivals.any():
        chosen = SCREEN_INPUT.of(screen.key)
        source = Menu.of("Input", chosen, view, storing(chosen, forget=(SCREEN_AT.of(screen.key).name,)))
        if source.chosen == "own":
            return _own_table(screen, saved, source)
    shown: Shown
    if screen.picture == "lambda":
        parts, attempt = _bound(screen, view)
    else:
        if screen.picture in drawings.DIAGRAMS:
            shown, attempt = _slideshow(screen, view, drawings.diagram(screen.key), f"lesson-{screen.key}")
        elif screen.picture == "player":
            shown, attempt = _playback(screen, view)
        else:
            shown, attempt = timeline(screen, view, host)
        parts = [shown]
    if drawn(screen, view) != screen.scenario:
        reset = Button("Reset the picture", partial(keep, screen=screen, scenario=screen.scenario), look="tertiary")
    return ScreenPicture(parts, attempt, f"**Example.** {screen.example}", source, reset)
