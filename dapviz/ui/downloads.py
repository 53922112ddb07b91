"""Files that are made on request. Making one is a job like any other: it queues, shows progress, and can be stopped.

Streamlit's own deferred download would run the work where nothing can stop it, not even the end of the server.
"""

import secrets
from collections.abc import Callable
from typing import Any

import streamlit as st

from dapviz.charts import assets
from dapviz.ui import controls, jobs
from dapviz.ui.session import state

JOB = "download"


def _request(label: str) -> None:
    state.scratch()[JOB] = label, secrets.token_hex(8)


def forget() -> None:
    """Stop making the file that was last asked for, or free it."""
    state.scratch().pop(JOB, None)
    jobs.forget(JOB)


def button(label: str, name: str, make: Callable[[], str], place: Any = st, disabled: bool = False) -> None:
    """The button goes in `place`, and the progress here. `make` runs on another thread, with no session to read."""
    controls.button(label, _request, label, icon=":material/download:", place=place, disabled=disabled)
    requested, request = state.scratch().get(JOB, ("", ""))
    spot = st.empty()  # always there, so that what follows keeps its place
    if requested != label:
        return
    with spot.container(key="download"):
        content = jobs.result(JOB, request, lambda: make().encode(), "Making the file")
        if content is not None:
            # Streamlit serves a file only through a button of its own. That one is hidden, and the script presses it.
            st.download_button("Save", content, name, on_click="ignore", key=f"file-{request}")
            press = st.components.v2.component("dapviz_handover", js=assets.script("handover.js", __package__))
            press(key="handover", data=f"file-{request}")
