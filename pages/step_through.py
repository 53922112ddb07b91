import streamlit as st

from dapviz.content import markup, step_through
from dapviz.content.host import require
from dapviz.ui import components, controls, jobs, scoreboard, shell, text
from dapviz.ui.session import state

shell.enter()
saved, host = state.document().saved(), jobs.host()
components.listen({"hide-future": step_through.hide_future})

with st.container(horizontal=True, vertical_alignment="bottom"):
    text.heading(*step_through.HEADING)
    if field := step_through.step_field(saved):
        controls.field(field, width=170)
if not len(saved.scenario.arrivals):
    text.show(step_through.NO_STEPS)
    shell.stop()

with st.container(gap=None):
    race = require(host.race(saved.scenario, step_through.lanes(saved)))
    if picture := step_through.picture(saved, race, host):
        components.show(picture)

with st.expander(step_through.GLOSSARY):
    text.show(markup.glossary())
if step_through.hides_scoreboard(saved):
    st.caption(step_through.SCOREBOARD_HIDDEN)
else:
    st.subheader(step_through.SCOREBOARD, anchor=False)
    scoreboard.show(require(step_through.race_with_what_ifs(saved, race, host)))
