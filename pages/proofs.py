import streamlit as st

from dapviz.content import proofs
from dapviz.ui import components, controls, jobs, shell, text, toolbar
from dapviz.ui.session import state

shell.enter()
kept, host = state.document().saved(), jobs.host()
saved = host.previewed(proofs.KEY, kept)

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.title(proofs.TITLE, anchor=False)
    toolbar.undo_buttons()
    controls.menu(proofs.algorithms(saved.view), segments=True, wrap=True, label_visibility="collapsed")
if not saved.scenario.arrivals.any():
    text.show(proofs.NO_REQUESTS)
    components.show(proofs.empty_picture(saved.scenario))
    shell.stop()

with st.container(key="waits"):
    now = proofs.argument(saved, host)
    # If the budget's bars followed a stroke, their height would move the picture under the pointer.
    before_stroke = proofs.argument(kept, host, "kept-proof") if kept.scenario.arrivals.any() else None
statement, remark = proofs.introduction(now)
st.markdown(statement)
if remark:
    st.caption(remark)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    for menu in proofs.menus(now, saved.view):
        controls.menu(menu, segments=True, label_visibility="collapsed")
    if example := proofs.example(now):
        controls.offer(example)
with st.container(border=True, gap="xsmall"):
    claim, source = proofs.claim(now)
    st.markdown(f"{claim} :gray[{source}]")
    text.show(proofs.numbers(now))
    if bars := before_stroke and proofs.budget_bars(before_stroke, host):
        components.show(bars)
components.show(proofs.picture(now, saved.view), reserve=(560 if bars else 420) + state.story_height())

for part in proofs.gaps(now):
    text.show(part)
if proofs.depends_on_lambda(now):
    text.show(proofs.CHOOSING_LAMBDA)
    charts = proofs.lambda_charts(kept.scenario, host)
    for column, chart in zip(st.columns(2), charts, strict=False):
        with column:
            components.show(chart)
