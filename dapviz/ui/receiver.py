"""What the Your data page says about the real receiver in a packet capture."""

from functools import partial

import streamlit as st

from dapviz import limits
from dapviz.charts import timeline
from dapviz.io import Reading
from dapviz.lab.receiver.recorded import receiver_of
from dapviz.sharing import lanes, settings
from dapviz.ui import components, controls, jobs, results, shell, text
from dapviz.wording import counted

STEPS_IN_VIEW = 150  # at first: few enough to tell the acks apart
STORY = "Your capture: the acks that its receiver really sent, beside the timer that is most like it."


def panel(record: Reading) -> None:
    """Nothing, unless the record has acks."""
    if (found := receiver_of(record)) is None:
        return
    st.subheader("How did the real receiver do?", anchor=False)
    # The job gives back its own receiver too, which has the timer and d worked out.
    if (studied := jobs.result("receiver", record, lambda: (found, found.findings()), "Following the acks")) is None:
        return
    receiver, findings = studied
    scenario, view = saved = receiver.saved(receiver.best.d, limits.APP_STEPS)
    text.notice("info", " ".join(findings))
    if race := results.race(scenario, lanes.lanes_in(saved), "receiver-race"):
        rows = [timeline.arrivals_row(44, editable=False), *timeline.race_rows(race)]
        picture = timeline.Timeline(scenario, rows, "The segments, the acks of OPT and those of the real receiver")
        components.timeline(picture, "receiver", clock=settings.clock(view), firstSpan=STEPS_IN_VIEW)
    with st.container(horizontal=True, vertical_alignment="center"):
        for label, page in (("See where it lost", shell.HOME), ("Step through its acks", "step_through")):
            controls.button(label, partial(shell.open_in, page, scenario, STORY, **view))
        cut = f", for the first {counted(scenario.steps, 'step')}" if scenario.steps < len(record.counts) else ""
        st.caption(f"Shown at d = {scenario.parameters.d:,.10g}{cut}.")
    if cautions := receiver.cautions():
        st.container(key="no-terms-receiver").caption("\n".join(f"- {caution}" for caution in cautions))
    st.divider()
