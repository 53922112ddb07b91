"""A page's pictures: the data for each browser component, and what the actions that it sends do."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from dapviz import limits
from dapviz.charts.diagrams.frames import Diagram
from dapviz.charts.timeline import Timeline
from dapviz.content import edits
from dapviz.content.changes import Change, setting
from dapviz.content.parts import Button
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.setting_types import Number
from dapviz.sharing.titles import titled

Sent = Mapping[str, Any]  # an action, as a component sends it
Listener = Callable[[Saved, Sent], Change]
LANES_HINT = "▼ is an ack, which costs 1. The shading before it shows the requests that wait, and their delay cost."
OWN_SCENARIO = "stroke"  # where strokes go that change the user's own scenario, on whichever page


class Pick(NamedTuple):
    """A click in a timeline."""

    time: float
    row: str


def lanes_key(d: float) -> list[tuple[str, str]]:
    """For the option `legend`: how to read a lane, said before the picture. timeline.js has the symbols."""
    return [
        ("ack", "an ack costs 1, and clears all that wait"),
        ("waiting", f"waiting requests: each costs 1/d = {1 / d:.3g} a step"),
        ("figure", "what that waiting cost"),
    ]


def keep_stroke(saved: Saved, edit: Sent) -> Change:
    """Apply a finished stroke, or a finished turn of the noise dial, to the user's scenario."""
    return Change(edits.applied(saved, edit))


class Drawing(NamedTuple):
    """A timeline on a page. A stroke changes the user's own scenario, unless `on_draw` takes it."""

    key: str
    timeline: Timeline
    options: Mapping[str, Any] = {}  # for timeline.js
    on_pick: Callable[[Saved, Pick], Change] | None = None
    on_costliest: Callable[[Saved, int], Change] | None = None
    on_draw: Listener | None = None
    live: str = ""  # its page's name, if `previews.py` can make the picture follow a stroke
    buttons: Sequence[Button] = ()  # Present covers the page, so it repeats these

    @property
    def is_live(self) -> bool:
        return bool(self.live) and self.timeline.scenario.steps <= limits.PREVIEW_STEPS

    def with_options(self, **more: Any) -> "Drawing":
        return self._replace(options={**self.options, **more})

    def picture_data(self) -> dict[str, Any]:
        """What is drawn, with nothing about who listens."""
        return self.timeline.as_data() | dict(self.options)

    def as_data(self, view: View) -> dict[str, Any]:
        is_own = self.on_draw is None
        buttons = [
            {"label": each.label, "to": each.name, "idle": each.idle, "clicker": each.clicker} for each in self.buttons
        ]
        return self.picture_data() | {
            "key": self.key,
            "strokesTo": OWN_SCENARIO if is_own else f"stroke-{self.key}",
            "undoes": is_own,  # other pictures keep no history
            "titled": titled(view) if is_own else None,
            "opens": self.on_costliest is not None,
            "live": self.is_live,
            "buttons": buttons,
        }

    def listeners(self) -> dict[str, Listener]:
        found: dict[str, Listener] = {each.name: partial(_press, each) for each in self.buttons}
        if self.on_pick or self.on_costliest:
            found[self.key] = self._clicked
        if self.on_draw:
            found[f"stroke-{self.key}"] = self.on_draw
        return found

    def _clicked(self, saved: Saved, sent: Sent) -> Change:
        if sent.get("costliest") and self.on_costliest:
            return self.on_costliest(saved, int(sent["time"]))
        if self.on_pick:
            return self.on_pick(saved, Pick(float(sent["time"]), str(sent.get("row", ""))))
        return Change(saved)


def _press(button: Button, saved: Saved, _: Sent) -> Change:
    return button.press(saved)


class Playback(NamedTuple):
    """The player on a page. The browser leads, and takes the position in `data` only when its `cue` is new."""

    key: str
    data: Mapping[str, Any]
    on_move: Callable[[Saved, int, str], Change] | None = None  # gets the step and the lane in focus
    on_fork: Callable[[Saved, str, int, bool | None], Change] | None = None  # a lane, a step, and whether to ack there

    def as_data(self) -> dict[str, Any]:
        return {**self.data, "key": self.key, "forkable": self.on_fork is not None}

    def hear(self, saved: Saved, sent: Sent, is_current: bool = True) -> Change:
        """A position from before the player was sent elsewhere is not current."""
        if self.on_fork and sent.get("fork"):
            return self.on_fork(
                saved, str(sent["name"]), int(sent["step"]), None if sent["undo"] else bool(sent["ack"])
            )
        if self.on_move and is_current and sent.get("cue") == self.data["cue"]:
            return self.on_move(saved, int(sent["step"]), str(sent["focus"]))
        return Change(saved)


class Slideshow(NamedTuple):
    """A diagram on a page. The browser reads the frame once for each `key`, and then leads."""

    key: str
    diagram: Diagram
    frame: Number[int]  # the setting that holds it
    options: Mapping[str, Any] = {}

    def frame_in(self, view: View) -> int:
        return self.frame.up_to(len(self.diagram.frames) - 1).read(view)

    def as_data(self, view: View) -> dict[str, Any]:
        return self.diagram.as_data() | {"frame": self.frame_in(view), "key": self.key} | dict(self.options)

    def hear(self, saved: Saved, sent: Sent) -> Change:
        return setting(saved, self.frame.to(int(sent["frame"])))


class Chart(NamedTuple):
    key: str
    figure: Mapping[str, Any]  # for Plotly, as plain data
    alt: str
