"""Sending Explore's map of weak spots to the timeline, and hearing its buttons."""

import streamlit as st

from dapviz.charts import assets
from dapviz.content import weak_spots
from dapviz.sharing.scenario_file import Saved
from dapviz.ui import components, jobs
from dapviz.ui.session import state


def show(kept: Saved, previewed: Saved) -> None:
    """Call it after drawing the lanes, which must not wait for it."""
    with st.container(key="weak-spots-sender"):
        data = weak_spots.shown(previewed, jobs.host(), is_under_stroke=previewed.scenario != kept.scenario)
        send = st.components.v2.component("dapviz_weak_spots", js=assets.script("weak-spots.js", __package__))
        # With the number of the last action, it is sent again even if it is the map that a preview has since replaced.
        send(key="weak-spots", data=data | {"confirmed": state.document().taken})


def listen() -> None:
    components.listen(weak_spots.listeners(jobs.host()))
