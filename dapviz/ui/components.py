"""Putting the browser components on a page, and hearing back from them."""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from dapviz import limits
from dapviz.charts import assets
from dapviz.charts.timeline import Timeline
from dapviz.core.checks import fitted
from dapviz.core.scenario import Scenario
from dapviz.ui import controls, state

PICTURE_FORMATS = {"svg": "SVG", "png": "PNG"}
LANES_HINT = (
    "▼ is an ack, which costs 1. The shaded area before it is its batch's waiting, and the number is what that cost."
)


def mount(name: str, *styles: str, package: str = "dapviz.charts") -> Callable[..., Any]:
    # Registering again with the same text is harmless, and the registry lasts only as long as its server.
    return st.components.v2.component(
        f"dapviz_{name}", js=assets.script(f"{name}.js", package), css=assets.read(*styles) or None
    )


def timeline(
    picture: Timeline,
    key: str,
    *,
    on_draw: Callable[[Scenario], None] = state.replace,
    on_pick: Callable[[float], None] | None = None,
    **options: Any,
) -> None:
    """`on_draw` gets the scenario after each stroke, and `on_pick` a click's place on the time axis."""
    confirmed: dict[str, int] = st.session_state.setdefault("confirmed", {})

    def news(kind: str) -> list[dict[str, Any]]:
        """The browser repeats each stroke or click until it is confirmed."""
        fresh = [item for item in st.session_state[key].get(kind) or [] if item["id"] > confirmed.get(key, 0)]
        confirmed[key] = max([confirmed.get(key, 0), *(item["id"] for item in fresh)])
        return fresh

    def drawn() -> None:
        scenario = picture.scenario
        for stroke in news("strokes"):
            scenario = _with_stroke(scenario, stroke)
            on_draw(scenario)
        picture.scenario = scenario  # a second stroke may come before the page is drawn again

    def picked() -> None:
        for pick in news("picks"):
            if on_pick:
                on_pick(float(pick["time"]))

    def undone() -> None:
        if on_draw is state.replace:  # other pictures keep no history
            state.undo()

    data = (
        picture.as_data() | options | {"confirmed": confirmed.get(key, 0), "resumed": st.session_state.get("resumed")}
    )
    mount("timeline", "plot.css")(
        key=key, data=data, on_strokes_change=drawn, on_picks_change=picked, on_undo_change=undone
    )


def _with_stroke(scenario: Scenario, stroke: dict[str, Any]) -> Scenario:
    name = "prediction" if stroke["name"] == "prediction" else "arrivals"
    cells = {int(step): count for step, count in stroke["cells"].items() if 0 <= int(step) < limits.APP_STEPS}
    series = getattr(scenario, name)
    series = fitted(series, max(len(series), max(cells, default=-1) + 1)).copy()
    series[list(cells)] = [min(count, limits.LARGEST_NUMBER) for count in cells.values()]
    return scenario.changed(**{name: series})


def player(data: dict[str, Any], key: str, on_move: Callable[[int, str], None] | None = None) -> None:
    def moved() -> None:
        position = st.session_state[key].get("position")
        if on_move and position and position["cue"] == data["cue"]:
            on_move(int(position["step"]), str(position["focus"]))

    mount("player", "plot.css", "player.css")(key=key, data=data, on_position_change=moved)


def chart(figure: go.Figure, key: str, alt: str, **options: Any) -> None:
    saving = {"format": controls.choice_in("picture_format", PICTURE_FORMATS), "filename": f"dapviz-{key}", "scale": 2}
    config = {"displaylogo": False, "toImageButtonOptions": saving, "modeBarButtons": [["toImage", "resetScale2d"]]}
    st.plotly_chart(figure, key=key, alt=alt, config=config, **options)
