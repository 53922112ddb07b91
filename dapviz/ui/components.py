"""Putting the browser components on a page, and hearing back from them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st

from dapviz import limits
from dapviz.charts import assets
from dapviz.charts.graphs import Graph
from dapviz.charts.player import STYLES
from dapviz.charts.timeline import Timeline
from dapviz.content import edits
from dapviz.core.scenario import Scenario
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.titles import titled
from dapviz.sharing.urls import page_and_base
from dapviz.ui import controls, server, strokes
from dapviz.ui.session import channel, state, tab, widgets
from dapviz.ui.session.tab import Action

PICTURE_FORMATS = {"svg": "SVG", "png": "PNG"}
LANES_HINT = "▼ is an ack, which costs 1. The shading before it shows the requests that wait, and their delay cost."


def mount(name: str, *styles: str) -> Callable[..., Any]:
    # Registering again with the same text is harmless, and the registry lasts only as long as its server.
    return st.components.v2.component(
        f"dapviz_{name.rpartition('/')[2]}", js=assets.script(f"{name}.js"), css=assets.read(*styles) or None
    )


class Pick(NamedTuple):
    """A click in a timeline."""

    time: float
    row: str


def _under_way(key: str) -> Action | None:
    """The edit that a timeline last asked for a rerun with, unless its stroke has ended since."""
    edit = (tab.widget_value(key) or {}).get("preview")
    return edit if edit and edit["after"] == state.document().taken else None


def previewed(key: str, scenario: Scenario) -> Scenario:
    """`scenario` with the stroke that is being drawn on that timeline. Only a finished stroke is ever kept."""
    edit = _under_way(key)
    return edits.applied(Saved(scenario, state.document().view), edit).scenario if edit else scenario


def _preview_source(page: str) -> dict[str, str]:
    """All that the route needs but the edits. Its address is the one that the browser sees, behind any proxy."""
    _, base = page_and_base(st.context.url or "")
    return {"url": f"{base}/{server.PREVIEW_PATH}", "page": page, "saved": scenario_file.dumps(state.saved())}


def timeline(
    picture: Timeline,
    key: str,
    *,
    on_draw: Callable[[Callable[[Scenario], Scenario]], None] | None = None,
    on_pick: Callable[[Pick], None] | None = None,
    on_costliest: Callable[[int], None] | None = None,
    live: str = "",
    **options: Any,
) -> None:
    """A stroke changes the user's own scenario, unless `on_draw` takes it, as a function from a scenario to the next.

    `live` names the page, for `content.previews`, if the picture is to follow a stroke. `picture` must then be of the
    `previewed` scenario, which serves when the stroke rests and where the route cannot be reached.
    """

    def clicked(action: Action) -> None:
        if action.get("costliest") and on_costliest:
            on_costliest(int(action["time"]))
        elif on_pick:
            on_pick(Pick(float(action["time"]), str(action.get("row", ""))))

    if on_pick or on_costliest:
        channel.on(key, clicked)
    if on_draw:
        channel.on(f"stroke-{key}", lambda edit: on_draw(lambda scenario: edits.stroked(scenario, edit)))
    is_live = bool(live) and picture.scenario.steps <= limits.PREVIEW_STEPS
    exchange = {
        "key": key,
        "strokesTo": f"stroke-{key}" if on_draw else strokes.OWN_SCENARIO,
        "undoes": on_draw is None,  # other pictures keep no history
        "titled": titled(state.document().view) if on_draw is None else None,
        "confirmed": state.document().taken,
        "previewed": (_under_way(key) or {}).get("id", 0),
        "opens": on_costliest is not None,
        "live": is_live,
        "previewSource": _preview_source(live) if is_live else None,
    }
    data = picture.as_data() | options | exchange
    mount("timeline/timeline", "plot/plot.css")(key=key, data=data, on_preview_change=lambda: None)


def player(
    data: dict[str, Any],
    key: str,
    on_move: Callable[[int, str], None],
    on_fork: Callable[[str, int, bool | None], None] | None = None,
) -> None:
    """`on_fork` gets an algorithm's name, a step, and whether to ack there; None takes its last fork back."""

    def take(action: Action) -> None:
        if on_fork and action.get("fork"):
            on_fork(str(action["name"]), int(action["step"]), None if action["undo"] else bool(action["ack"]))
        elif action.get("cue") == data["cue"] and state.document().cue == drawn_at:
            on_move(int(action["step"]), str(action["focus"]))

    drawn_at = state.document().cue  # a position from before the player was sent elsewhere is out of date
    channel.on(key, take)
    mount("player/player", *STYLES)(key=key, data=data | {"key": key, "forkable": on_fork is not None})


def chart(
    figure: go.Figure | Graph, key: str, alt: str, on_point: Callable[[dict[str, Any] | None], None] | None = None
) -> None:
    """`on_point` gets Plotly's record of the point that is clicked, or None when no point is selected any more."""
    saving = {"format": controls.choice_in("picture_format", PICTURE_FORMATS), "filename": f"dapviz-{key}", "scale": 2}
    config = {"displaylogo": False, "toImageButtonOptions": saving, "modeBarButtons": [["toImage", "resetScale2d"]]}
    if on_point is None:
        st.plotly_chart(figure, key=key, alt=alt, config=config)
        return

    def first_point(selected: Any) -> dict[str, Any] | None:
        return next((point for point in selected["selection"]["points"] if "customdata" in point), None)

    watched = widgets.Watched(widgets.handler_name("chart", key), None, on_point, read=first_point)
    with st.container(key=key):
        own_key = widgets.watch(watched, keeps_its_value=True)
        st.plotly_chart(figure, key=own_key, alt=alt, config=config, on_select="rerun", selection_mode="points")
