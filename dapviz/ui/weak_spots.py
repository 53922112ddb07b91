"""Explore's map of weak spots: sending it to the timeline, and "Make it worse"."""

from functools import partial
from typing import Any

import streamlit as st

from dapviz.charts import assets
from dapviz.content import weak_spots as maps
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.lab.failures import weak_spots
from dapviz.refusal import Refusal
from dapviz.ui import jobs
from dapviz.ui.session import channel, state


def _data(algorithm: Algorithm | None, scenario: Scenario) -> dict[str, Any]:
    if algorithm is None:
        return {"words": maps.NO_ALGORITHM}
    zoom = state.scratch().get("zoom")
    try:
        if scenario != state.scenario():
            data = maps.while_drawing(algorithm, scenario, zoom)
        else:
            heights, steps = maps.cells(algorithm, scenario, zoom)
            work = partial(maps.as_data, algorithm, scenario, heights, steps)
            data = jobs.result("weak-spots", (algorithm, scenario, steps), work, "Trying every bar") or {}
    except Refusal as refusal:
        data = {"words": str(refusal)}
    made_worse, sentence = state.scratch().get("made worse", (None, ""))
    if made_worse == (algorithm, scenario):
        data = data | {"words": sentence}
    needs_zoom = scenario.steps > maps.most_steps(algorithm, scenario)
    return data | {"zoom": (zoom or [0, scenario.steps]) if needs_zoom else None}


def show(algorithm: Algorithm | None, scenario: Scenario) -> None:
    """Send the map to the timeline, or else the reason why there is none. Call it after drawing the lanes."""
    with st.container(key="weak-spots-sender"):
        # With the number of the last action, it is sent again even if it is the map that a preview has since replaced.
        data = _data(algorithm, scenario) | {"confirmed": state.document().taken}
        send = st.components.v2.component("dapviz_weak_spots", js=assets.script("weak-spots.js", __package__))
        send(key="weak-spots", data=data)


def listen(algorithm: Algorithm | None) -> None:
    def zoom(action: dict[str, Any]) -> None:
        state.scratch()["zoom"] = [int(step) for step in action["steps"]]

    def make_it_worse(_: dict[str, Any]) -> None:
        if algorithm is None:
            return
        scenario = state.scenario()
        cells = maps.cells(algorithm, scenario, state.scratch().get("zoom"))
        if change := weak_spots.hottest(weak_spots.map_of(algorithm, scenario, *cells), scenario):
            state.document().replace(change.applied_to(scenario))
            sentence = change.sentence(algorithm.label)
        else:
            sentence = f"No one bar of these heights makes {algorithm.label} worse. The Search page can change several."
        state.scratch()["made worse"] = (algorithm, state.scenario()), sentence

    channel.on("zoom", zoom)
    channel.on("make-it-worse", make_it_worse)
