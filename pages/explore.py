from dataclasses import replace

import streamlit as st

from dapviz.content import explore, markup, pages, typed_series
from dapviz.content.sidebar import PANEL_TITLE
from dapviz.content.toolbar import SAMPLE, is_untouched
from dapviz.ui import components, controls, jobs, plugins, scoreboard, shell, sidebar, text, toolbar, weak_spots
from dapviz.ui.session import state

shell.enter()
saved, host = state.document().saved(), jobs.host()

# explore.css arranges the four children of the heading by their order.
with st.container(key="explore-top"), st.container(key="explore-heading"):
    heading = explore.heading(saved.scenario.parameters.d)
    st.title(heading.title, anchor=False)
    st.markdown(heading.text)
    with st.container(horizontal=True, gap="xsmall", width="content", key="explore-buttons"):
        with st.popover(SAMPLE):
            toolbar.sampling_controls()
        sidebar.settings_button()
        controls.action_button(explore.lesson_button(host))
    if not is_untouched(state.document()):
        with st.container(key="explore-undo"):
            toolbar.undo_buttons()

with st.container(key="settings"):
    st.html(PANEL_TITLE.source)
    sidebar.show(pages.PAGES[explore.KEY])
    controls.menu(explore.overlays(saved.view))
    controls.menu(explore.tools(saved.view))
    with st.expander(typed_series.TITLE):
        toolbar.typing_controls()

previewed = host.with_unfinished_stroke(explore.KEY, saved)
host = replace(host, on_failure=plugins.failure_handler(is_mid_stroke=previewed.scenario != saved.scenario))
with st.container(key="waits", gap=None):
    # The picture is first, so that a plug-in's failure on this scenario is reported instead of one in a hidden trial.
    picture = explore.picture(previewed, host)
    dial = explore.noise_dial(saved, host)
weak_spots.listen()
components.show(picture, dial=dial)
if "weak" in explore.tools_in(saved.view):
    weak_spots.show(saved, previewed)

if race := host.race(saved.scenario, explore.lanes(saved), "race-to-score"):
    st.subheader(explore.SCOREBOARD, anchor=False)
    scoreboard.show(race)
    with st.expander(explore.GLOSSARY):
        text.show(markup.summaries(explore.lanes(saved)))
        text.show(markup.glossary())
