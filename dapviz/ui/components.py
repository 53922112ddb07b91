"""Putting the browser components on a page, and hearing back from them."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st

from dapviz import limits
from dapviz.charts import assets
from dapviz.charts.player import STYLES
from dapviz.charts.timeline import Timeline
from dapviz.core.checks import fitted
from dapviz.core.scenario import Scenario
from dapviz.ui import controls, noise, state
from dapviz.ui.memory import memory, widget_value

LIVE_STEPS = 5_000
PICTURE_FORMATS = {"svg": "SVG", "png": "PNG"}
LANES_HINT = "▼ is an ack, which costs 1. The shading before it is the waiting that it ends, with what that cost."


def mount(name: str, *styles: str, package: str = "dapviz.charts") -> Callable[..., Any]:
    # Registering again with the same text is harmless, and the registry lasts only as long as its server.
    return st.components.v2.component(
        f"dapviz_{name.rpartition('/')[2]}", js=assets.script(f"{name}.js", package), css=assets.read(*styles) or None
    )


class Pick(NamedTuple):
    """A click in a timeline."""

    time: float
    row: str


def _confirmed() -> dict[str, int]:
    return memory().setdefault("confirmed", {})


def _sent(key: str, name: str) -> dict[str, Any]:
    """Empty if it was meant for a session that has been lost: the browser goes on sending its last values."""
    value = widget_value(key, {}).get(name) or {}
    return value if value.get("session") == state.session().secret else {}


def _news(key: str) -> Iterator[dict[str, Any]]:
    """The browser repeats each edit until it is confirmed."""
    for edit in _sent(key, "edits").get("list", []):
        if edit["id"] > _confirmed().get(key, 0):
            _confirmed()[key] = edit["id"]
            yield edit


def _under_way(key: str) -> dict[str, Any] | None:
    edit = _sent(key, "preview")
    return edit if edit and edit["id"] > _confirmed().get(key, 0) else None


def previewed(key: str, scenario: Scenario) -> Scenario:
    """`scenario` with the stroke that is being drawn on that timeline. Only a finished stroke is ever kept."""
    return _edited(scenario, edit) if (edit := _under_way(key)) else scenario


def relay_previews(scenario: Scenario, draw: Callable[[Scenario], dict[str, Any]]) -> None:
    """Serve the page's `relayed` timeline: for each preview, only `draw` runs, and gives the timeline's new data."""

    drawn_for = state.saved(), dict(_confirmed())

    @st.fragment
    def relay() -> None:
        # The browser sends what happens in one instant as one message, and with a preview in it only this part runs.
        if (state.saved(), _confirmed()) != drawn_for:
            st.rerun()
        edit, data = _sent("relay", "preview"), {}
        if edit and edit["id"] != memory().get("relayed"):
            memory()["relayed"] = edit["id"]
            data = draw(_edited(scenario, edit)) | {"previewed": edit["id"]}
        mount("relay", package="dapviz.ui")(key="relay", data=data, on_preview_change=lambda: None)

    with st.container(key="relay-spot"):
        relay()


def timeline(
    picture: Timeline,
    key: str,
    *,
    on_draw: Callable[[Scenario], None] | None = None,
    on_pick: Callable[[Pick], None] | None = None,
    on_costliest: Callable[[int], None] | None = None,
    live: bool = False,
    **options: Any,
) -> None:
    """`on_draw` gets the scenario after each stroke, which is otherwise the user's own. With `live`, `picture` must
    be of the `previewed` scenario, unless the page relays the previews.
    """

    def take(edit: dict[str, Any]) -> None:
        if edit.get("costliest") and on_costliest:
            on_costliest(int(edit["time"]))
        elif "time" in edit:
            if on_pick:
                on_pick(Pick(float(edit["time"]), str(edit.get("row", ""))))
        elif "undo" in edit:
            if on_draw is None:  # other pictures keep no history
                state.undo()
        elif on_draw:
            picture.scenario = _edited(picture.scenario, edit)  # a second may come before the page is drawn again
            on_draw(picture.scenario)
        elif "rate" in edit:
            noise.turn_to(edit["rate"])
        else:
            state.replace(_edited(state.scenario(), edit))

    def edited() -> None:
        for edit in _news(key):
            take(edit)

    exchange = {
        "key": key,
        "confirmed": _confirmed().get(key, 0),
        "previewed": (_under_way(key) or {}).get("id", 0),
        "session": state.session().secret,
        "resumed": memory().get("resumed"),
        "opens": on_costliest is not None,
        "live": live and picture.scenario.steps <= LIVE_STEPS,
    }
    mount("timeline/timeline", "plot/plot.css")(
        key=key,
        data=picture.as_data() | options | exchange,
        on_edits_change=edited,
        on_preview_change=lambda: None,
    )


def _edited(scenario: Scenario, edit: dict[str, Any]) -> Scenario:
    if "rate" in edit:
        return scenario.changed(prediction=noise.perturber()(scenario.arrivals, noise.notch(edit["rate"])))
    name = "prediction" if edit["name"] == "prediction" else "arrivals"
    cells = {int(step): count for step, count in edit["cells"].items() if 0 <= int(step) < limits.APP_STEPS}
    series = getattr(scenario, name)
    series = fitted(series, max(len(series), max(cells, default=-1) + 1)).copy()
    series[list(cells)] = [min(count, limits.LARGEST_NUMBER) for count in cells.values()]
    return scenario.changed(**{name: series})


def player(
    data: dict[str, Any],
    key: str,
    on_move: Callable[[int, str], None],
    on_fork: Callable[[str, int, bool | None], None] | None = None,
) -> None:
    """`on_fork` gets an algorithm's name, a step, and whether to ack there; None takes its last fork back."""

    def moved() -> None:
        position = widget_value(key).get("position")
        if position and position["cue"] == data["cue"]:
            on_move(int(position["step"]), str(position["focus"]))

    def forked() -> None:
        if on_fork and (fork := widget_value(key).get("fork")):
            on_fork(str(fork["name"]), int(fork["step"]), None if fork["undo"] else bool(fork["ack"]))

    mount("player/player", *STYLES)(
        key=key, data=data | {"forkable": on_fork is not None}, on_position_change=moved, on_fork_change=forked
    )


def chart(figure: go.Figure, key: str, alt: str, **options: Any) -> None:
    saving = {"format": controls.choice_in("picture_format", PICTURE_FORMATS), "filename": f"dapviz-{key}", "scale": 2}
    config = {"displaylogo": False, "toImageButtonOptions": saving, "modeBarButtons": [["toImage", "resetScale2d"]]}
    st.plotly_chart(figure, key=key, alt=alt, config=config, **options)
