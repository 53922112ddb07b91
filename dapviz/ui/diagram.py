"""Putting a diagram on a page."""

from typing import Any

from dapviz.charts.diagrams.frames import Diagram
from dapviz.ui import components, controls
from dapviz.ui.session import channel, state


def frame_in(diagram: Diagram, setting: str) -> int:
    return controls.number_in(setting, 0, 0, len(diagram.frames) - 1)


def show(diagram: Diagram, key: str, setting: str, **options: Any) -> None:
    """The view's `setting` holds the frame. The browser reads it once for each `key`, and then leads."""
    channel.on(key, lambda action: state.remember(setting, int(action["frame"])))
    data = diagram.as_data() | {"frame": frame_in(diagram, setting), "key": key} | options
    components.mount("diagrams/diagram", "plot/plot.css", "diagrams/diagram.css")(key=key, data=data)
