import streamlit as st

from dapviz import limits
from dapviz.lab.records import forecast
from dapviz.teaching.examples import made_up_weeks
from dapviz.ui import controls, jobs, records, shell, sources, text
from dapviz.ui.session import state

SHAPES = {
    "A count for each step": "3\n0\n1\n4",
    "Counts with their times": "time,requests\n2025-03-03 08:00,120\n2025-03-03 09:00,95",
    "The time of each request": "time\n0.013\n0.020\n0.417",
}

shell.enter()
text.heading(
    "Your own traffic",
    "Would a prediction help on your queue? Bring a table, a log, a workbook or a packet capture, of up to "
    f"{limits.FILE_BYTES // 10**6} MB. A saved scenario opens here too.",
)


def start_afresh() -> None:
    state.forget("data.")


sources.intake("arrivals", start_afresh)
if "arrivals" not in state.document().sources:
    for column, (title, example) in zip(st.columns(3), SHAPES.items(), strict=True):
        column.caption(title)
        column.code(example, language=None)
    controls.button(
        "Try it on three made-up weeks (synthetic)",
        lambda: sources.take("arrivals", "The synthetic record", made_up_weeks().encode(), start_afresh),
    )
record = jobs.needed(sources.read("arrivals", start_afresh))

counts = record.counts
suggested = forecast.suggested_d(counts)
st.subheader("Does a prediction help on this traffic?", anchor=False)
settings = st.container(horizontal=True, vertical_alignment="bottom")
with settings:
    about_d = (
        "At a small d every step is worth an ack of its own. The suggestion gives batches of about five busy steps."
    )
    label = f"d (suggested: {suggested:,.10g})"
    d = controls.number(
        label, "data.d", suggested, 1e-100, 1e100, step=suggested / 2, format="%g", width=190, help=about_d
    )
records.verdict(record, d, settings)

st.subheader("Open any stretch of the record", anchor=False)
records.one_window(record, d)
