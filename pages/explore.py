from dataclasses import replace

import streamlit as st

from dapviz.content import explore, markup
from dapviz.ui import components, controls, jobs, plugins, scoreboard, shell, text, toolbar, weak_spots
from dapviz.ui.session import state

shell.enter()
saved, host = state.document().saved(), jobs.host()

with st.container(gap="xsmall"):
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.title(explore.HEADING.title, anchor=False, width="content")
        st.space("stretch")
        toolbar.show()
        with st.popover(explore.MORE):
            controls.menu(explore.tools(saved.view))
            controls.menu(explore.overlays(saved.view))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.container(key="heading").markdown(explore.HEADING.text)
        controls.action_button(explore.lesson_button(host))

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
