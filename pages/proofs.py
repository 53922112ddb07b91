import streamlit as st

from dapviz.content import proofs
from dapviz.ui import components, controls, jobs, shell, text, toolbar
from dapviz.ui.session import state

shell.enter()
saved, host = state.document().saved(), jobs.host()
previewed = host.with_unfinished_stroke(proofs.KEY, saved)

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.title(proofs.TITLE, anchor=False)
    toolbar.undo_buttons()
    controls.menu(proofs.algorithm_menu(previewed.view), segments=True, wrap=True, label_visibility="collapsed")
if not previewed.scenario.arrivals.any():
    text.show(proofs.NO_REQUESTS)
    components.show(proofs.empty_picture(previewed.scenario))
    shell.stop()

with st.container(key="waits"):
    selected = proofs.select_proof(previewed, host)
    # The budget's bars ignore an unfinished stroke, because a change in their height would move the picture
    # under the pointer.
    before_stroke = proofs.select_proof(saved, host, "kept-proof") if saved.scenario.arrivals.any() else None
statement, remark = proofs.introduction(selected)
st.markdown(statement)
if remark:
    st.caption(remark)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    for menu in proofs.menus(selected, previewed.view):
        controls.menu(menu, segments=True, label_visibility="collapsed")
    if example := proofs.example_button(selected):
        controls.action_button(example)
with st.container(border=True, gap="xsmall"):
    claim, source = proofs.claim(selected)
    st.markdown(f"{claim} :gray[{source}]")
    text.show(proofs.inequality_notice(selected))
    if bars := before_stroke and proofs.budget_bars(before_stroke, host):
        components.show(bars)
components.show(proofs.picture(selected, previewed.view))

for part in proofs.slack_breakdown(selected):
    text.show(part)
if proofs.depends_on_lambda(selected):
    text.show(proofs.CHOOSING_LAMBDA)
    charts = proofs.lambda_charts(saved.scenario, host)
    for column, chart in zip(st.columns(2), charts, strict=False):
        with column:
            components.show(chart)
