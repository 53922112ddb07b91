import streamlit as st

from dapviz.content import failure_cases
from dapviz.ui import components, controls, shell, text
from dapviz.ui.session import state

CARDS_PER_ROW = 2


def show_card(card: failure_cases.Card) -> None:
    st.markdown(f"#### {card.title} :{'red' if card.is_serious else 'gray'}-badge[{card.badge}]")
    components.show(card.picture)
    st.markdown(card.story)
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center"):
        controls.action_button(card.button)
        st.caption(card.small_print)


shell.enter()
view = state.document().view
text.heading(*failure_cases.HEADING)
controls.menu(failure_cases.topics(view), segments=True, wrap=True, label_visibility="collapsed")
st.markdown(failure_cases.moral(view))
cases = failure_cases.cases(view)
for first in range(0, len(cases), CARDS_PER_ROW):
    for column, case in zip(st.columns(CARDS_PER_ROW), cases[first : first + CARDS_PER_ROW], strict=False):
        with column.container(border=True, height="stretch", gap="xsmall"):
            show_card(failure_cases.card(case))
