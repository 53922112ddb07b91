"""The toolbar that makes and changes the two series."""

import streamlit as st

from dapviz.content import toolbar
from dapviz.core.scenario import SERIES
from dapviz.ui import controls, jobs, text
from dapviz.ui.session import state


def undo_buttons() -> None:
    with st.container(horizontal=True, gap="xsmall", width="content"):
        for button in toolbar.undo_buttons(state.document()):
            controls.offer(button)


def show() -> None:
    """Side by side, in the caller's row."""
    with st.popover(toolbar.SAMPLE):
        sampling = toolbar.sampling(state.document().view)
        controls.menu(sampling.distribution)
        controls.field(sampling.length)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            controls.field(sampling.seed, width=130)
            controls.offer(sampling.again)
        st.caption(toolbar.SAMPLE_HELP)
    with st.popover(toolbar.TYPE):
        for name in SERIES:
            field, problem = toolbar.typed_series(state.document(), name, jobs.host())
            controls.field(field, width=420)
            text.show(problem)
        st.caption(toolbar.TYPE_HELP)
        controls.offer(toolbar.CLEAR)
    undo_buttons()
