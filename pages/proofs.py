import streamlit as st

from dapviz.content import proofs
from dapviz.ui import components, controls, jobs, shell, text, toolbar
from dapviz.ui.session import state

THEOREM_MENU_WIDTH = 190  # pixels

shell.enter()
saved, host = state.document().saved(), jobs.host()
previewed = host.with_unfinished_stroke(proofs.KEY, saved)

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.title(proofs.TITLE, anchor=False)
    toolbar.undo_buttons()
if not previewed.scenario.arrivals.any():
    text.show(proofs.NO_REQUESTS)
    components.show(proofs.empty_picture(previewed.scenario))
    shell.stop()

with st.container(key="waits"):
    selected = proofs.select_proof(previewed, host)
statement, remark = proofs.introduction(selected)
st.markdown(statement)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    controls.menu(proofs.theorem_menu(previewed.view), label_visibility="collapsed", width=THEOREM_MENU_WIDTH)
    controls.menu(proofs.claim_menu(selected, previewed.view), segments=True, wrap=True, label_visibility="collapsed")
components.show(proofs.picture(selected, previewed.view))
with st.container(key="keep-in-view", gap="xsmall"):
    text.show(proofs.inequality_notice(selected))
    claim, source = proofs.claim(selected)
    st.markdown(f"{claim} :gray[{source}]")
    if remark:
        st.caption(remark)

if bars := proofs.budget_bars(selected, host):
    components.show(bars)
if example := proofs.example_button(selected):
    controls.action_button(example)
for part in proofs.slack_breakdown(selected):
    text.show(part)
if proofs.depends_on_lambda(selected):
    text.show(proofs.CHOOSING_LAMBDA)
    charts = proofs.lambda_charts(saved.scenario, host)
    for column, chart in zip(st.columns(2), charts, strict=False):
        with column:
            components.show(chart)
