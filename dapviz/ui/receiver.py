"""The section of the Your data page about the real receiver in a packet capture."""

from functools import partial

import streamlit as st

from dapviz.charts import timeline
from dapviz.io import Reading
from dapviz.lab.backtest.traffic import Traffic
from dapviz.lab.backtest.units import format_steps
from dapviz.lab.receiver import picture
from dapviz.lab.receiver.recorded import receiver_of
from dapviz.sharing import lanes, settings
from dapviz.ui import components, controls, jobs, shell, text

INITIAL_VISIBLE_STEPS = 150  # Few enough steps for single acks to be visible.
STORY = "Your capture: the acks that its receiver really sent, beside {}."


def show(record: Reading, traffic: Traffic, d: float) -> None:
    """Show how well a real TCP receiver acked, compared with OPT, if the record is a packet capture with acks.

    `traffic` is the record in whole steps, and an ack is worth a wait of `d` of those steps.
    """
    if (receiver := receiver_of(record, d, traffic.width)) is None:
        return
    st.subheader("How did the real receiver do?", anchor=False)
    key = record, receiver.step, d
    analysis = jobs.result(
        "receiver", key, lambda: (receiver.findings(), picture.as_saved_scenario(receiver)), "Following the acks"
    )
    if analysis is None:
        return
    findings, saved = analysis
    scenario, view = saved
    text.notice("info", " ".join(findings))
    if race := jobs.host().race(scenario, lanes.fixed_lanes(saved), "receiver-race"):
        rows = [timeline.arrivals_row(44, editable=False), *timeline.race_rows(race)]
        chart = timeline.Timeline(scenario, rows, "The segments, the acks of OPT and those of the real receiver")
        components.timeline(chart, "receiver", clock=settings.clock(view), firstSpan=INITIAL_VISIBLE_STEPS)
    # The buttons open the capture on another page, where an algorithm runs beside the receiver for comparison.
    compared_algorithm = "the timer that is most like it" if "timer" in view["algorithms"] else "greedy"
    story = STORY.format(compared_algorithm)
    with st.container(horizontal=True, vertical_alignment="center"):
        for label, page in (("See where it lost", shell.HOME), ("Step through its acks", "step_through")):
            controls.button(label, partial(shell.open_in, page, scenario, story, view))
    caption = (
        f"The picture is in steps of {format_steps(1, traffic.step_seconds)}. It has at most one ack to a step, and "
        "that ack clears all that wait."
    )
    if scenario.steps < traffic.steps:
        duration = format_steps(scenario.steps, traffic.step_seconds)
        caption += f" The picture and its figures are of the first {duration}."
    st.container(key="no-terms-receiver").caption("  \n".join((caption, *receiver.cautions())))
    st.divider()
