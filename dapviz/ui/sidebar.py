"""The app's layout of a page's sidebar, and of the same controls in Explore's Settings panel."""

import streamlit as st

from dapviz.charts import assets
from dapviz.content import parameters, sidebar
from dapviz.content.pages import Page
from dapviz.content.parameters import Control
from dapviz.content.parts import Menu
from dapviz.ui import controls, text
from dapviz.ui.session import state


def _show_control(control: Control, as_segments: bool = False) -> None:
    """Show a menu or a field. The sidebar has room to print a field's help below it, instead of in a tooltip."""
    if isinstance(control, Menu):
        controls.menu(control, segments=as_segments)
        return
    with st.container(gap=None):
        controls.field(control._replace(help=""))
        if control.help:
            st.caption(control.help)


def settings_button() -> None:
    """Show the button that opens and closes Explore's Settings panel. The browser handles it, without a rerun."""
    html = f'<button type="button" data-toggles-settings>{sidebar.TITLE}</button>'
    script = assets.script("settings-button.js", __package__)
    component = st.components.v2.component("dapviz_settings_button", html=html, js=script, isolate_styles=False)
    component(key="settings-button", width="content")


def show(page: Page) -> None:
    """Show the page's algorithm picker and parameter controls in the current container."""
    picker, summaries, main, randomness = sidebar.contents(page, state.document().saved())
    if picker:
        with st.container(gap="xsmall"):
            controls.menu(picker.defaults)
            with st.expander(picker.more_label, key="more-algorithms"):
                controls.menu(picker.others)
                with st.expander(sidebar.SUMMARIES):
                    text.show(summaries)
    for control in main:
        _show_control(control)
    if randomness:
        with st.expander(parameters.RANDOMNESS):
            for control in randomness:
                _show_control(control, as_segments=True)
