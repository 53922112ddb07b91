"""What the Your data page says about the real receiver in a packet capture."""

from functools import partial

import streamlit as st

from dapviz.charts import timeline
from dapviz.io import Reading
from dapviz.lab.backtest.traffic import Traffic
from dapviz.lab.backtest.units import steps_text
from dapviz.lab.receiver import picture
from dapviz.lab.receiver.recorded import receiver_of
from dapviz.sharing import lanes, settings
from dapviz.ui import components, controls, jobs, shell, text

STEPS_IN_VIEW = 150  # at first: few enough to tell the acks apart
STORY = "Your capture: the acks that its receiver really sent, beside {}."


def panel(record: Reading, traffic: Traffic, d: float) -> None:
    """Nothing, unless the record has acks. An ack is worth `d` of the traffic's steps."""
    if (found := receiver_of(record, d, traffic.width)) is None:
        return
    st.subheader("How did the real receiver do?", anchor=False)
    key = record, found.step, d
    studied = jobs.result("receiver", key, lambda: (found.findings(), picture.saved(found)), "Following the acks")
    if studied is None:
        return
    findings, saved = studied
    scenario, view = saved
    text.notice("info", " ".join(findings))
    if race := jobs.host().race(scenario, lanes.lanes_in(saved), "receiver-race"):
        rows = [timeline.arrivals_row(44, editable=False), *timeline.race_rows(race)]
        drawn = timeline.Timeline(scenario, rows, "The segments, the acks of OPT and those of the real receiver")
        components.timeline(drawn, "receiver", clock=settings.clock(view), firstSpan=STEPS_IN_VIEW)
    story = STORY.format("the timer that is most like it" if "timer" in view["algorithms"] else "greedy")
    with st.container(horizontal=True, vertical_alignment="center"):
        for label, page in (("See where it lost", shell.HOME), ("Step through its acks", "step_through")):
            controls.button(label, partial(shell.open_in, page, scenario, story, view))
    about = (
        f"The picture is in steps of {steps_text(1, traffic.step_seconds)}. It has at most one ack to a step, and that "
        "ack clears all that wait."
    )
    if scenario.steps < traffic.steps:
        about += f" The picture and its figures are of the first {steps_text(scenario.steps, traffic.step_seconds)}."
    st.container(key="no-terms-receiver").caption("  \n".join((about, *found.cautions())))
    st.divider()
