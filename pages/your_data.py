import streamlit as st

from dapviz import limits
from dapviz.content.host import require
from dapviz.lab import made_up_records
from dapviz.lab.backtest import backtesting
from dapviz.ui import backtest, controls, receiver, record_window, shell, sources, text
from dapviz.ui.session import state

EXAMPLE_FORMATS = {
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
    sources.load("arrivals", name, DEMOS[name]().encode(), backtest.reset_record_settings)


sources.show_inputs("arrivals", backtest.reset_record_settings)
source = state.document().sources.get("arrivals")
is_demo = source is not None and source.name in DEMOS
if source is None:
    for column, (title, example) in zip(st.columns(3), EXAMPLE_FORMATS.items(), strict=True):
        column.caption(title)
        column.code(example, language=None)
if source is None or is_demo:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Try two made-up logs, each of 40 requests a second:", width="content")
        for name in DEMOS:
            controls.button(name, open_demo, name)
record = require(sources.read("arrivals", backtest.reset_record_settings))

plan = backtest.show_plan_fields(record, made_up_records.DEMO_ACK_COST if is_demo else "")
algorithms = backtest.show_plugin_fields()
if converted := backtest.convert_to_steps(record, plan):
    traffic, d = converted
    receiver.show(record, traffic, d)
    backtest.show_results(record, traffic, plan, algorithms)

st.subheader("Open any window of the record", anchor=False)
# A record that is too coarse for the cost can still be looked at, in its own steps.
traffic, d = converted or require(backtest.convert_to_steps(record, backtesting.Plan(), "own-steps"))
record_window.show(record, traffic, d)
