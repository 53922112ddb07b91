"""Showing the browser components on a page of the app, and registering the listeners for their actions."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Unpack

import plotly.graph_objects as go
import streamlit as st

from dapviz.charts import assets
from dapviz.charts.player import STYLES
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.content.changes import Change
from dapviz.content.parts import handler_name
from dapviz.content.pictures import Action, Chart, Drawing, Listener, Playback, Slideshow
from dapviz.sharing import scenario_file, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.ui import server
from dapviz.ui.session import channel, state, widgets


def mount(name: str, *styles: str) -> Callable[..., Any]:
    """Register the component in `name`.js with its style sheets, and return the function that shows the component."""
    # Registering again with the same text is harmless, and the registry lasts only as long as its server.
    return st.components.v2.component(
        f"dapviz_{name.rpartition('/')[2]}", js=assets.script(f"{name}.js"), css=assets.read(*styles) or None
    )


def listen(listeners: Mapping[str, Listener]) -> None:
    for name, listener in listeners.items():
        channel.on(name, partial(state.call_listener, listener))


def _preview_source(page: str) -> dict[str, str]:
    """Return what the browser sends to the preview route along with its edits: the URL, the page and the state."""
    _, base = server.page_and_base()
    return {"url": f"{base}/{server.PREVIEW_PATH}", "page": page, "saved": scenario_file.dumps(state.saved())}


def _show_timeline(drawing: Drawing) -> None:
    """Show a timeline on which the user may draw requests. A stroke is one drag of the pointer.

    The browser is told the ids of the last applied action and of the unfinished stroke that the picture includes. A
    live timeline is also told where to request previews during a stroke.
    """
    listen(drawing.listeners())
    unfinished_stroke = state.stroke_on(drawing.key) or {}
    progress = {
        "confirmed": state.document().last_action_id,
        "previewed": unfinished_stroke.get("id", 0),
        "previewSource": _preview_source(drawing.live) if drawing.is_live else None,
    }
    data = drawing.as_data(state.document().view) | progress
    mount("timeline/timeline", "plot/plot.css")(key=drawing.key, data=data, on_preview_change=lambda: None)


def show(picture: Drawing | Playback | Slideshow | Chart, **layout: Any) -> None:
    """Show any kind of picture. `layout` holds options for the component, such as the height to leave free."""
    if isinstance(picture, Drawing):
        _show_timeline(picture.with_options(**layout))
    elif isinstance(picture, Playback):
        jump_count_when_drawn = state.document().jump_count

        def on_player_message(saved: Saved, message: Action) -> Change:
            # A jump, such as opening a file, replaces what the player was showing when it sent the message.
            is_current = state.document().jump_count == jump_count_when_drawn
            return picture.on_message(saved, message, is_current)

        listen({picture.key: on_player_message})
        mount("player/player", *STYLES)(key=picture.key, data=picture.as_data() | layout)
    elif isinstance(picture, Slideshow):
        listen({picture.key: picture.on_message})
        data = picture.as_data(state.document().view) | layout
        mount("diagrams/diagram", "plot/plot.css", "diagrams/diagram.css")(key=picture.key, data=data)
    else:
        chart(dict(picture.figure), picture.key, picture.alt)


def timeline(picture: Timeline, key: str, **options: Unpack[TimelineOptions]) -> None:
    """Show a timeline that does not respond to clicks."""
    _show_timeline(Drawing(key, picture, options))


def chart(
    figure: go.Figure | dict[str, Any],
    key: str,
    alt: str,
    on_point: Callable[[dict[str, Any] | None], None] | None = None,
) -> None:
    """Show a Plotly chart.

    If `on_point` is given, it is called with Plotly's record of a clicked point, or with None when the selection is
    cleared.
    """
    image_options = {"format": state.read(settings.PICTURE_FORMAT), "filename": f"dapviz-{key}", "scale": 2}
    config = {
        "displaylogo": False,
        "toImageButtonOptions": image_options,
        "modeBarButtons": [["toImage", "resetScale2d"]],
    }
    if on_point is None:
        st.plotly_chart(figure, key=key, alt=alt, config=config)
        return

    def first_point(selected: Any) -> dict[str, Any] | None:
        return next((point for point in selected["selection"]["points"] if "customdata" in point), None)

    watched = widgets.WatchedWidget(handler_name("chart", key), None, on_point, read=first_point)
    with st.container(key=key):
        widget_key = widgets.watch(watched, keeps_its_value=True)
        st.plotly_chart(figure, key=widget_key, alt=alt, config=config, on_select="rerun", selection_mode="points")
