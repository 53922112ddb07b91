"""Laying out the scoreboard."""

from collections.abc import Mapping

import streamlit as st

from dapviz.content import scoreboard
from dapviz.core.cost import Solution
from dapviz.engine.scores import Race
from dapviz.ui import components, controls, jobs, text
from dapviz.ui.session import state


def show(race: Race, others: Mapping[str, Solution] | None = None) -> None:
    view, host = state.document().view, jobs.host()
    text.show(scoreboard.table(race, host, others))
    if details := scoreboard.details(race, view):
        controls.menu(details, label_visibility="collapsed")
    if lasting := scoreboard.lasting(race, view, host):
        st.caption(scoreboard.ABOUT_LASTING)
        components.show(lasting.chart)
        for sentence in lasting.sentences:
            text.show(sentence)
    for name, proof, verdicts in scoreboard.guaranteed(race, view, host):
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center"):
                text.show(name)
                if proof:
                    controls.offer(proof)
            text.show(verdicts)
