import streamlit as st

from dapviz.content import parameters, stability
from dapviz.ui import components, controls, jobs, shell, text, toolbar
from dapviz.ui.session import state

shell.enter()
saved = jobs.host().with_unfinished_stroke(stability.KEY, state.document().saved())
plan = stability.plan_state(saved)

text.heading(*stability.HEADING)
with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
    controls.field(parameters.lambda_slider(saved.scenario.parameters, "stability"), width=260)
    st.space("small")
    for button in stability.buttons(plan):
        controls.action_button(button)
    st.space("stretch")
    toolbar.undo_buttons()
    toolbar.d_field()

components.show(stability.picture(saved))
with st.container(key="keep-in-view", gap="xsmall"):
    text.show(stability.status(plan))
    text.side_by_side(stability.definitions(plan))
for part in stability.budgets(plan):
    text.show(part)
