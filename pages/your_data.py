import streamlit as st

from dapviz import limits
from dapviz.content.host import needed
from dapviz.lab import made_up_records
from dapviz.lab.backtest import backtesting
from dapviz.ui import backtest, controls, receiver, record_window, shell, sources, text
from dapviz.ui.session import state

SHAPES = {
    "A count for each step": "3\n0\n1\n4",
    "Counts with their times": "time,requests\n2025-03-03 08:00,120\n2025-03-03 09:00,95",
    "The time of each request": "time\n0.013\n0.020\n0.417",
}
DEMOS = {
    "Sensors on a schedule (synthetic)": made_up_records.sensors,
    "Visitors at random (synthetic)": made_up_records.visitors,
}

shell.enter()
text.heading(
    "Your own traffic",
    "Which rule suits your queue, and would a prediction help? Bring a table, a log, a workbook or a packet capture, "
    f"of up to {limits.FILE_BYTES // 10**6} MB. A saved scenario opens here too.",
)


def open_demo(name: str) -> None:
    sources.take("arrivals", name, DEMOS[name]().encode(), backtest.start_afresh)


sources.intake("arrivals", backtest.start_afresh)
source = state.document().sources.get("arrivals")
if source is None:
    for column, (title, example) in zip(st.columns(3), SHAPES.items(), strict=True):
        column.caption(title)
        column.code(example, language=None)
if source is None or source.name in DEMOS:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Try two made-up logs, each of 40 requests a second:", width="content")
        for name in DEMOS:
            controls.button(name, open_demo, name)
record = needed(sources.read("arrivals", backtest.start_afresh))

plan = backtest.plan_for(record, made_up_records.DEMO_ACK_COST if source and source.name in DEMOS else "")
if in_steps := backtest.in_steps(record, plan):
    receiver.panel(record, *in_steps)
    backtest.answers(record, in_steps[0], plan)

st.subheader("Open any window of the record", anchor=False)
# A record that is too coarse for the cost can still be looked at, in its own steps.
traffic, d = in_steps or needed(backtest.in_steps(record, backtesting.Plan(), "own-steps"))
record_window.show(record, traffic, d)
