"""The scoreboard's layout in the Streamlit app."""

from collections.abc import Mapping

import streamlit as st

from dapviz.content import scoreboard
from dapviz.core.cost import Solution
from dapviz.engine.scores import Race
from dapviz.ui import components, controls, jobs, text
from dapviz.ui.session import state


def show(race: Race, others: Mapping[str, Solution] | None = None) -> None:
    """Render the table of costs, and any details that the user has turned on. `others` are extra rows, by name."""
    view, host = state.document().view, jobs.host()
    text.show(scoreboard.table(race, host, others))
    if details_menu := scoreboard.details_menu(race, view):
        controls.menu(details_menu, label_visibility="collapsed")
    if repetition := scoreboard.repetition_results(race, view, host):
        st.caption(scoreboard.REPETITION_CAPTION)
        components.show(repetition.chart)
        for sentence in repetition.sentences:
            text.show(sentence)
    for name, proof_button, verdicts in scoreboard.guarantee_cards(race, view, host):
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center"):
                text.show(name)
                if proof_button:
                    controls.action_button(proof_button)
            text.show(verdicts)
