"""Laying out the parameters that a page uses."""

import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.content import markup, parameters
from dapviz.content.pages import Page
from dapviz.content.parameters import Control
from dapviz.content.parts import Menu
from dapviz.ui import controls, text
from dapviz.ui.session import state


def _algorithm_picker() -> None:
    picker = parameters.algorithm_picker(state.document().view)
    with st.container(gap="xsmall"):
        controls.menu(picker.usual)
        with st.popover(picker.more, type="tertiary", key="more"):
            controls.menu(picker.others)
            with st.container(width=420):
                text.show(markup.summaries(ALGORITHMS[name] for name in picker.others.options))


def _show(shown: list[Control], segments: bool = False) -> None:
    for control in shown:
        if isinstance(control, Menu):
            controls.menu(control, segments=segments)
        else:
            with st.container(gap=None):  # there is room here to say what it means
                controls.field(control._replace(help=""))
                if control.help:
                    st.caption(control.help)


def show(page: Page) -> None:
    if page.picks_algorithms:
        _algorithm_picker()
    if page.has_d:
        controls.field(parameters.d_field(state.scenario().parameters))
    if page.other_parameters:
        main, randomness = page.other_parameters(state.document().saved())
        _show(main)
        if randomness:
            with st.expander(parameters.RANDOMNESS):
                _show(randomness, segments=True)
