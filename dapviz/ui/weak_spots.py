"""Sending Explore's map of weak spots to the timeline, and handling the map's actions."""

import streamlit as st

from dapviz.charts import assets
from dapviz.content import weak_spots
from dapviz.sharing.scenario_file import Saved
from dapviz.ui import components, jobs
from dapviz.ui.session import state


def show(stored: Saved, previewed: Saved) -> None:
    """Compute the map for `previewed`, which is `stored` with any unfinished stroke, and send it to the timeline.

    Call this after drawing the lanes, so that they do not wait for the map.
    """
    with st.container(key="weak-spots-sender"):
        data = weak_spots.map_for_page(previewed, jobs.host(), is_mid_stroke=previewed.scenario != stored.scenario)
        send = st.components.v2.component("dapviz_weak_spots", js=assets.script("weak-spots.js", __package__))
        # The last action's number makes Streamlit resend an unchanged map, which a preview may have replaced.
        send(key="weak-spots", data=data | {"confirmed": state.document().last_action_id})


def listen() -> None:
    components.listen(weak_spots.listeners(jobs.host()))
