import streamlit as st

from dapviz.content import prediction_error as page
from dapviz.content.host import needed
from dapviz.ui import components, controls, jobs, shell, text, toolbar
from dapviz.ui.session import state

shell.enter()
kept, host = state.document().saved(), jobs.host()
saved = host.previewed(page.KEY, kept)

text.heading(*page.HEADING)
with st.container(horizontal=True, gap="xsmall"):
    modes, remove = page.tools(saved.view)
    controls.menu(modes, segments=True, label_visibility="collapsed")
    if remove:
        controls.offer(remove)
    toolbar.undo_buttons()
if not saved.scenario.steps:
    text.show(page.NO_STEPS)
    shell.stop()

with st.container(gap=None):
    best = needed(host.eta(saved.scenario))
    components.show(page.picture(saved, best), reserve=330 + state.story_height())
cuts = page.cuts(saved, best)
text.show(page.verdict(cuts))
text.show(page.working(cuts))

text.show(page.FOUR_MEASURES)
for column, (measure, example) in zip(st.columns(4, border=True), page.measures(cuts), strict=True):
    with column:
        text.metric(measure)
        controls.offer(example, wrap=True)

text.show(page.CORRECTING)
if chart := page.correcting(kept.scenario, host):
    components.show(chart)
