import streamlit as st

from dapviz.content import practice
from dapviz.ui import components, controls, jobs, shell, text
from dapviz.ui.session import state

shell.enter()
page = practice.page(state.document().saved(), jobs.host())

with st.container(horizontal=True, vertical_alignment="center", gap="small"):
    st.title(page.title, anchor=False, width="content")
    controls.menu(page.kinds, label_visibility="collapsed", width=220)
    if page.back:
        controls.action_button(page.back)
    st.space("stretch")
    st.markdown(page.seed.label, width="content", help=page.seed.help)
    controls.field(page.seed, label_visibility="collapsed", width=150)
st.markdown(page.task)
with st.container(gap=None):
    components.show(page.picture)
text.show(page.feedback)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="keep-in-view"):
    for button in page.buttons:
        controls.action_button(button)
if page.rule:
    with st.expander(page.rule.title):
        st.code(page.rule.code, language=None)
        for term in page.rule.terms:
            st.caption(term)
st.caption(page.handing_in)
