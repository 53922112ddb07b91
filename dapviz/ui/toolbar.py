"""The toolbar that makes and changes the two series."""

import streamlit as st

from dapviz.content import parameters, toolbar
from dapviz.core.scenario import SERIES
from dapviz.ui import controls, jobs, text
from dapviz.ui.session import state


def d_field() -> None:
    """For a page that has no other parameter, and so no sidebar."""
    field = parameters.d_field(state.scenario().parameters)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
        st.markdown("d", width="content", help=field.label)
        controls.field(field, label_visibility="collapsed", width=80)


def undo_buttons() -> None:
    with st.container(horizontal=True, gap="xsmall", width="content", key="undo"):
        for button in toolbar.undo_buttons(state.document()):
            controls.offer(button)


def show() -> None:
    """Side by side, in the caller's row, which ends at the right: Undo comes first, so that nothing moves for it."""
    undo_buttons()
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
