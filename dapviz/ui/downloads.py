"""Download buttons whose file is made on request, by an ordinary job that queues, shows progress and can be stopped.

Streamlit's own deferred download is not used, because nothing can stop its work, not even shutting down the server.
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
    """Record which button was pressed, with a random id so that each press makes a new file."""
    state.notes()[JOB] = label, secrets.token_hex(8)


def forget() -> None:
    """Discard the last requested file, and stop its job if the file is still being made."""
    state.notes().pop(JOB, None)
    jobs.forget(JOB)


def button(label: str, name: str, make: Callable[[], str], place: Any = st, disabled: bool = False) -> None:
    """Show a button in the container `place` that downloads the text from `make()` as the file `name`.

    The progress bar appears at the current position on the page. `make` runs on another thread, so it must not read the
    session.
    """
    controls.button(label, _request, label, icon=":material/download:", place=place, disabled=disabled)
    # A press only records the button's label and an id for the request. The next script run then makes the file.
    requested_label, request = state.notes().get(JOB, ("", ""))
    placeholder = st.empty()  # This is always created, so that later elements keep their positions.
    if requested_label != label:
        return
    with placeholder.container(key="download"):
        content = jobs.result(JOB, request, lambda: make().encode(), "Making the file")
        if content is not None:
            # Streamlit serves a file only through its own download button. CSS hides that, and handover.js clicks it.
            st.download_button("Save", content, name, on_click="ignore", key=f"file-{request}")
            press = st.components.v2.component("dapviz_handover", js=assets.script("handover.js", __package__))
            press(key="handover", data=f"file-{request}")
