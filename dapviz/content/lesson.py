"""What a view says about the lesson: which screen is open, and what the reader has done to its picture."""

from dapviz.charts import lesson as pictures
from dapviz.core.scenario import SERIES, Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import View
from dapviz.teaching.lesson import CORE, RECAP, SCREENS
from dapviz.teaching.lesson.screen import Attempt, Screen

LONGEST_DRAWING = 30
# For the pictures that take clicks: the setting that lists them, and what one does.
CLICKS = {"own acks": ("acks", "add or remove an ack"), "cuts": ("cuts", "cut before this step, or undo that")}


def screen_key(view: View) -> int:
    """A key of `SCREENS`, or `RECAP`."""
    # A link from when the lesson began with the trade-off names no screen while it is there.
    first = 1 if any(name.startswith("lesson.1.") for name in view) else CORE[0].key
    key = settings.value(view, "lesson.step", first)
    return key if key in SCREENS or key == RECAP else CORE[0].key


def drawn(screen: Screen, view: View) -> Scenario:
    """The screen's scenario, with what the reader has drawn on it."""
    given = screen.scenario
    if not pictures.is_drawable(screen):
        return given
    own = {name: settings.value(view, f"lesson.{screen.key}.{name}", [])[:LONGEST_DRAWING] for name in SERIES}
    whole = {name: counts for name, counts in own.items() if len(counts) >= max(1, len(getattr(given, name)))}
    try:
        return given.changed(**whole)
    except Refusal:
        return given


def attempt_on(screen: Screen, scenario: Scenario, view: View) -> Attempt:
    """For a screen with a timeline: `scenario`, with the reader's clicks."""
    if screen.picture not in CLICKS:
        return Attempt(scenario)
    setting, _ = CLICKS[screen.picture]
    return Attempt(scenario, clicks=settings.steps(view, f"lesson.{screen.key}.{setting}", scenario.steps))
