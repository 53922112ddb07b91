"""Putting the browser components on a page, and hearing back from them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st

from dapviz.charts import assets
from dapviz.charts.graphs import Graph
from dapviz.charts.player import STYLES
from dapviz.charts.timeline import Timeline
from dapviz.core.scenario import Scenario
from dapviz.sharing.titles import titled
from dapviz.ui import controls, strokes
from dapviz.ui.session import channel, previews, state, widgets
from dapviz.ui.session.tab import Action

LIVE_STEPS = 5_000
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


def previewed(key: str, scenario: Scenario) -> Scenario:
    """`scenario` with the stroke that is being drawn on that timeline. Only a finished stroke is ever kept."""
    return strokes.applied(scenario, edit) if (edit := previews.under_way(key)) else scenario


def timeline(
    picture: Timeline,
    key: str,
    *,
    on_draw: Callable[[Callable[[Scenario], Scenario]], None] | None = None,
    on_pick: Callable[[Pick], None] | None = None,
    on_costliest: Callable[[int], None] | None = None,
    live: bool = False,
    **options: Any,
) -> None:
    """A stroke changes the user's own scenario, unless `on_draw` takes it, as a function from a scenario to the next.

    With `live`, `picture` must be of the `previewed` scenario, unless the page relays the previews.
    """

    def clicked(action: Action) -> None:
        if action.get("costliest") and on_costliest:
            on_costliest(int(action["time"]))
        elif on_pick:
            on_pick(Pick(float(action["time"]), str(action.get("row", ""))))

    if on_pick or on_costliest:
        channel.on(key, clicked)
    if on_draw:
        channel.on(f"stroke-{key}", lambda edit: on_draw(lambda scenario: strokes.applied(scenario, edit)))
    exchange = {
        "key": key,
        "strokesTo": f"stroke-{key}" if on_draw else strokes.OWN_SCENARIO,
        "undoes": on_draw is None,  # other pictures keep no history
        "titled": titled(state.document().view) if on_draw is None else None,
        "confirmed": state.document().taken,
        "previewed": (previews.under_way(key) or {}).get("id", 0),
        "opens": on_costliest is not None,
        "live": live and picture.scenario.steps <= LIVE_STEPS,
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
