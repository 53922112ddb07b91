"""Lay out the controls that sample, type and clear the two series, and undo changes."""

import streamlit as st

from dapviz.content import parameters, toolbar, typed_series
from dapviz.content.parts import Button, Field
from dapviz.ui import controls, jobs, text
from dapviz.ui.session import state


def d_field() -> None:
    """Draw a compact field for d, for a page that has no other parameter and therefore no sidebar."""
    field = parameters.d_field(state.scenario().parameters)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
        st.markdown("d", width="content", help=field.label)
        controls.number_input(field, label_visibility="collapsed", width=80)
    controls.number_error(field)  # in the caller's row, which is wider


def undo_buttons() -> None:
    with st.container(horizontal=True, gap="xsmall", width="content", key="undo"):
        for button in toolbar.undo_buttons(state.document()):
            controls.action_button(button)


def sampling_controls() -> None:
    """Draw the controls that replace the arrivals with a random sample."""
    sampling = toolbar.sampling(state.document().view)
    controls.menu(sampling.distribution)
    controls.field(sampling.length)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.field(sampling.seed, width=130)
        controls.action_button(sampling.again)
    st.caption(toolbar.SAMPLE_HELP)


def typing_controls() -> None:
    """Draw the text fields for the two series, any question about their text, and the button that clears them."""
    for part in typed_series.parts(state.document(), jobs.host()):
        if isinstance(part, Field):
            controls.field(part)
        elif isinstance(part, Button):
            controls.action_button(part)
        else:
            text.show(part)
    st.caption(typed_series.HELP)
    controls.action_button(toolbar.CLEAR)
