import streamlit as st

from dapviz.content import error_measures
from dapviz.content import prediction_error as page
from dapviz.content.host import require
from dapviz.content.pictures import Drawing, Slideshow
from dapviz.ui import components, controls, jobs, shell, text, toolbar
from dapviz.ui.session import state

shell.enter()
host = jobs.host()
saved = host.with_unfinished_stroke(page.KEY, state.document().saved())
is_testing = page.is_testing(saved.view)

text.heading(*page.heading(saved.view))
with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
    modes, remove_cuts = page.tools(saved.view)
    controls.menu(modes, segments=True, wrap=True, label_visibility="collapsed")
    if remove_cuts:
        controls.action_button(remove_cuts)
    st.space("stretch")
    toolbar.undo_buttons()
    toolbar.d_field()
if not saved.scenario.steps:
    text.show(page.NO_STEPS)
    shell.stop()

with st.container(key="waits"):
    best = require(host.eta(saved.scenario))
    parts = page.parts(saved, best, host)
for part in parts:
    if isinstance(part, Drawing | Slideshow):
        components.show(part)
    else:
        text.show(part)
with st.container(key="keep-in-view"):
    text.side_by_side(page.definitions(saved, best))

if is_testing:
    cards = error_measures.tested_cards(saved.scenario, host)
else:
    text.show(error_measures.HEADING)
    cards = error_measures.cards(saved.scenario, best)
for column, card in zip(st.columns(4, border=True), cards, strict=False):
    with column.container(gap="xsmall"):
        text.metric(card.metric)
        for verdict in card.tests:
            text.show(verdict)
        for button in card.buttons:
            controls.action_button(button, wrap=True)
if is_testing:
    st.caption(error_measures.TESTS_CAPTION)
