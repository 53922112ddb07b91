import streamlit as st

from dapviz import limits
from dapviz.charts import timeline
from dapviz.io import reading
from dapviz.lab import forecast
from dapviz.teaching.examples import made_up_weeks
from dapviz.ui import components, controls, jobs, results, shell, sources, state, text
from dapviz.wording import lasting, span

METHODS = {
    "previous": "The previous period",
    "mean": "The mean of earlier periods",
    "learned": "The learner, on earlier periods",
    "file": "Another file, or pasted text",
    "perfect": "The window itself (perfect)",
}
SHAPES = {
    "A count for each step": "3\n0\n1\n4",
    "Counts with their times": "time,requests\n2025-03-03 08:00,120\n2025-03-03 09:00,95",
    "The time of each request": "time\n0.013\n0.020\n0.417",
}

shell.enter()
text.heading(
    "Your own traffic",
    "Counts per step or event times (CSV, text, xlsx), a packet capture (pcap, pcapng), or a saved scenario, of up to "
    f"{limits.FILE_BYTES // 10**6} MB.",
)


def start_afresh() -> None:
    state.forget("data.")


sources.intake("arrivals", start_afresh)
if "arrivals" not in state.session().sources:
    for column, (title, example) in zip(st.columns(3), SHAPES.items(), strict=True):
        column.caption(title)
        column.code(example, language=None)
    st.button(
        "Try it on three made-up weeks",
        on_click=lambda: sources.take("arrivals", "example.csv", made_up_weeks().encode(), start_afresh),
    )
record = jobs.needed(sources.read("arrivals", start_afresh))

counts, steps = record.counts, len(record.counts)
period = forecast.natural_period(steps, record.step_seconds)
with st.container(horizontal=True, vertical_alignment="bottom"):
    longest = min(steps, limits.APP_STEPS)
    length = controls.number(
        "Window: steps", "data.length", period or longest, 1, longest, width=140, help="Also the length of a period."
    )
    start = controls.number("From step", "data.start", period or 0, 0, steps - length, step=length, width=140)
    # The first three need a whole period before the window.
    on_offer = METHODS if start >= length else {name: METHODS[name] for name in ("perfect", "file")}
    about_method = "To predict from earlier periods, start the window at least its own length in."
    method = controls.choice("Predict it from", "data.method", on_offer, width=250, help=about_method)
    window = counts[start : start + length]
    suggested = forecast.suggested_d(window)
    about_d = (
        "At a small d every step is worth an ack of its own. The suggestion gives batches of about five busy steps."
    )
    d = controls.number(
        f"d (suggested: {suggested:,.10g})",
        "data.d",
        suggested,
        1e-100,
        1e100,
        step=suggested / 2,
        format="%g",
        width=190,
        help=about_d,
    )

prediction = window if method == "perfect" else None
if method == "file":
    sources.intake("prediction")
    if other := sources.read("prediction"):
        try:
            reading.check_same_step(record, other)
        except ValueError as error:
            text.notice("error", text.as_sentence(error))
            st.stop()
        # A prediction of the whole record is cut like the record; a shorter one is for the window.
        prediction = (
            other.counts[start : start + length]
            if len(other.counts) >= start + length
            else other.counts[: limits.APP_STEPS]
        )
        if start:
            st.caption(
                f"The prediction is taken from its step {start if len(other.counts) >= start + length else 0:,} on."
            )
elif method != "perfect":
    key = (record, start, length, method, d)
    prediction = jobs.result(
        "forecast", key, lambda: forecast.predicted(counts, start, length, method, d), "Learning a prediction"
    )
if prediction is None:
    st.stop()

scenario = state.scenario().changed(arrivals=window, prediction=prediction, d=d)
where = f"Your data, {span(start, start + length)}"
story = f"{where}. Predicted from: {METHODS[method].lower()}."
if record.step_seconds:
    offset, duration = (lasting(count * record.step_seconds) for count in (start, length))
    first = f"the first step ({record.start})" if record.start else "the first step"
    st.text(f"The window lasts {duration}, and begins {f'{offset} after' if start else 'at'} {first}.")
with st.container(horizontal=True):
    st.button(
        "Step through it",
        type="primary",
        icon=":material/play_circle:",
        on_click=shell.open_in,
        args=("step_through", scenario, story),
    )
    st.button("Open in Explore", on_click=shell.open_in, args=(shell.HOME, scenario, story))
    st.button(
        "Use only as my prediction",
        on_click=shell.open_in,
        args=(shell.HOME, state.scenario().changed(prediction=window), f"{where}, as the prediction of your arrivals."),
        help="Keeps your arrivals, and makes this window their prediction.",
    )
if race := results.race(scenario, []):
    rows = [
        timeline.arrivals_row(56, editable=False),
        timeline.prediction_row(56, editable=False),
        *timeline.race_rows(race),
    ]
    components.timeline(
        timeline.Timeline(scenario, rows, "The window, its prediction and OPT", least_length=1), "window"
    )
