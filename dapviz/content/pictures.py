"""A page's pictures: the data for each browser component, and the listeners for the actions that it sends."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, Unpack

from dapviz import limits
from dapviz.charts.diagrams.frames import Diagram
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.content import edits
from dapviz.content.changes import Change, change_settings
from dapviz.content.parts import Button
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.setting_types import Number
from dapviz.sharing.titles import title_and_note_texts

Action = Mapping[str, Any]  # an action that a browser component has sent
Listener = Callable[[Saved, Action], Change]
LANES_HINT = "▼ is an ack, which costs 1. The shading before it shows the requests that wait, and their delay cost."
OWN_SCENARIO = "stroke"  # the name of the action for strokes on the user's own scenario, on any page
NO_OPTIONS: TimelineOptions = {}


class Pick(NamedTuple):
    """A click on a timeline: the time under the pointer, and the name of the row."""

    time: float
    row: str


def commit_edit(saved: Saved, edit: Action) -> Change:
    """Apply a finished stroke, or a finished turn of the noise dial, to the user's scenario."""
    return Change(edits.apply_edit(saved, edit))


class Drawing(NamedTuple):
    """A timeline on a page. A stroke changes the user's own scenario, unless `on_draw` handles the stroke."""

    key: str
    timeline: Timeline
    options: TimelineOptions = NO_OPTIONS
    on_pick: Callable[[Saved, Pick], Change] | None = None
    on_costliest: Callable[[Saved, int], Change] | None = None
    on_draw: Listener | None = None
    live: str = ""  # the page's name, if `previews.py` can recompute this picture during a drag
    buttons: Sequence[Button] = ()  # the page's buttons, repeated in Present mode, which covers the page

    @property
    def is_live(self) -> bool:
        """Whether the picture is recomputed during a drag, and not only when the drag ends."""
        return bool(self.live) and self.timeline.scenario.steps <= limits.PREVIEW_STEPS

    def with_options(self, **more: Unpack[TimelineOptions]) -> "Drawing":
        return self._replace(options=self.options | more)

    def picture_data(self) -> dict[str, Any]:
        """Return the data that describes the picture itself, without anything about interaction."""
        return self.timeline.as_data() | dict(self.options)

    def as_data(self, view: View) -> dict[str, Any]:
        """Return all the data for timeline.js: the picture, its buttons, and where to send its actions."""
        edits_own_scenario = self.on_draw is None
        buttons = [
            {"label": button.label, "to": button.name, "disabled": button.disabled, "clicker": button.clicker}
            for button in self.buttons
        ]
        return self.picture_data() | {
            "key": self.key,
            "strokesTo": OWN_SCENARIO if edits_own_scenario else f"stroke-{self.key}",
            "undoes": edits_own_scenario,  # Ctrl+Z applies only to the user's own scenario
            "titled": title_and_note_texts(view) if edits_own_scenario else None,
            "opens": self.on_costliest is not None,
            "live": self.is_live,
            "buttons": buttons,
        }

    def listeners(self) -> dict[str, Listener]:
        """Return the listeners for this timeline's buttons, clicks and strokes, by the name of the action."""
        listeners: dict[str, Listener] = {button.name: partial(_press, button) for button in self.buttons}
        if self.on_pick or self.on_costliest:
            listeners[self.key] = self._on_click
        if self.on_draw:
            listeners[f"stroke-{self.key}"] = self.on_draw
        return listeners

    def _on_click(self, saved: Saved, action: Action) -> Change:
        """Handle a click on the timeline, or on the button that goes to the costliest decision."""
        if action.get("costliest") and self.on_costliest:
            return self.on_costliest(saved, int(action["time"]))
        if self.on_pick:
            return self.on_pick(saved, Pick(float(action["time"]), str(action.get("row", ""))))
        return Change(saved)


def _press(button: Button, saved: Saved, _: Action) -> Change:
    return button.press(saved)


class Playback(NamedTuple):
    """The player on a page.

    The browser controls the player's position. It adopts the position in `data` only when `jumpCount` changes.
    """

    key: str
    data: Mapping[str, Any]
    on_move: Callable[[Saved, int, str], Change] | None = None  # called with the step and the selected lane
    on_fork: Callable[[Saved, str, int, bool | None], Change] | None = None  # lane, step, and whether to ack

    def as_data(self) -> dict[str, Any]:
        return {**self.data, "key": self.key, "forkable": self.on_fork is not None}

    def on_message(self, saved: Saved, action: Action, is_current: bool = True) -> Change:
        """Handle a message from the step-by-step player: a what-if, or a new position.

        A what-if (`fork`) forces an ack or a wait at one step of an algorithm's run, or takes that back. A position is
        ignored if `is_current` is false, or if the page has moved the player since the message was sent.
        """
        if self.on_fork and action.get("fork"):
            should_ack = None if action["undo"] else bool(action["ack"])
            return self.on_fork(saved, str(action["name"]), int(action["step"]), should_ack)
        if self.on_move and is_current:
            has_jumped_since = action.get("jumpCount") != self.data["jumpCount"]
            if not has_jumped_since:
                return self.on_move(saved, int(action["step"]), str(action["focus"]))
        return Change(saved)


class Slideshow(NamedTuple):
    """A diagram with several frames. The browser reads the frame once for each `key`, and then controls it."""

    key: str
    diagram: Diagram
    frame: Number[int]  # the setting that holds the index of the frame
    options: Mapping[str, Any] = {}

    def frame_in(self, view: View) -> int:
        """Return the index of the frame that the view selects, limited to the diagram's last frame."""
        return self.frame.up_to(len(self.diagram.frames) - 1).read(view)

    def as_data(self, view: View) -> dict[str, Any]:
        return self.diagram.as_data() | {"frame": self.frame_in(view), "key": self.key} | dict(self.options)

    def on_message(self, saved: Saved, action: Action) -> Change:
        """Store the frame that the browser has moved to."""
        return change_settings(saved, self.frame.to(int(action["frame"])))


class Chart(NamedTuple):
    """A Plotly chart on a page."""

    key: str
    figure: Mapping[str, Any]  # for Plotly, as plain data
    alt: str
