"""What the Your data page makes of a record: a verdict over all of its windows, and a look at one."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dapviz import io, limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import ranking, timeline
from dapviz.io import Reading
from dapviz.lab.records import backtest, forecast
from dapviz.refusal import Refusal
from dapviz.ui import components, controls, jobs, results, shell, sources, text
from dapviz.ui.session import state
from dapviz.wording import counted, lasting, span

METHODS = {
    "previous": "The previous period",
    "mean": "The mean of earlier periods",
    "learned": "The learner, on earlier periods",
    "file": "Another file, or pasted text",
    "perfect": "The stretch itself (perfect)",
}
FROM_THE_PAST = {"previous": "The window before it", "mean": "The mean of all before it"}


def _clock_settings(record: Reading, start: int) -> dict[str, Any]:
    return {f"clock.{name}": value for name, value in forecast.clock(record.start, record.step_seconds, start).items()}


def verdict(record: Reading, d: float, settings: Any) -> None:
    """Its own fields go into `settings`."""
    counts, parameters = record.counts, replace(state.scenario().parameters, d=d)
    with settings:
        usual, longest = backtest.suggested_window(len(counts), record.step_seconds), min(len(counts), limits.APP_STEPS)
        window = controls.number("Steps in each window", "data.each", usual, 1, longest, width=170)
        method = controls.choice("Predict each from", "data.past", FROM_THE_PAST, width=240)
    length = f" A window is {lasting(window * record.step_seconds)}." if record.step_seconds else ""
    st.caption(backtest.meaning_of_d(d, counts, record.step_seconds) + length)
    if len(counts) < 2 * window:
        st.caption(f"A verdict needs two whole windows, and the record has {counted(len(counts), 'step')}.")
        return
    found = jobs.result(
        "backtest",
        (record, window, method, parameters),
        lambda: backtest.backtest(counts, window, method, parameters, list(ALGORITHMS.values())),
        "Running every window",
    )
    if found is None:
        return

    def open_worst(name: str) -> None:
        start = int(found.ranking["worst_start"][name])
        story = text.as_markdown(f"Your data, {span(start, start + window)}: the worst window for {name}.")
        shown = {"algorithms": [backtest.BASELINE, name], "focus": name} | _clock_settings(record, start)
        shell.open_in(shell.HOME, found.scenario(start), story, **shown)

    def clicked(point: dict[str, Any] | None) -> None:
        if point:
            open_worst(point["customdata"][0])

    text.notice("good" if found.helps else "info", found.verdict())
    alt = "Each algorithm's mean ratio to OPT"
    components.chart(ranking.figure(found), "ranking", alt, on_point=clicked)
    with st.container(horizontal=True, vertical_alignment="center"):
        best = found.contender
        controls.button(
            text.as_markdown(f"Open the worst window for {best.label}"), open_worst, best.name, type="primary"
        )
        room = 1 - 1 / found.ranking["ratio"][backtest.BASELINE]
        st.caption(
            f"Even OPT would save about {room:.0%} of greedy's cost. Click a point for that algorithm's worst window. "
            "The timer is tuned anew for each."
        )


def one_window(record: Reading, d: float) -> None:
    counts, steps = record.counts, len(record.counts)
    period = forecast.natural_period(steps, record.step_seconds)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        longest = min(steps, limits.APP_STEPS)
        length = controls.number(
            "Its steps",
            "data.length",
            period or longest,
            1,
            longest,
            width=140,
            help="Also the length of a period.",
        )
        start = controls.number("From step", "data.start", period or 0, 0, steps - length, step=length, width=140)
        # The first three need a whole period before the window.
        on_offer = METHODS if start >= length else {name: METHODS[name] for name in ("perfect", "file")}
        about_method = "To predict from earlier periods, start it at least its own length in."
        method = controls.choice("Predict it from", "data.method", on_offer, width=250, help=about_method)
    window = counts[start : start + length]

    prediction = window if method == "perfect" else None
    if method == "file":
        sources.intake("prediction")
        if other := sources.read("prediction"):
            try:
                io.check_same_step(record, other)
            except Refusal as error:
                text.notice("error", text.as_sentence(error))
                return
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
        return

    scenario = state.scenario().changed(arrivals=window, prediction=prediction, d=d)
    where = f"Your data, {span(start, start + length)}"
    story = f"{where}. Predicted from: {METHODS[method].lower()}."
    times = _clock_settings(record, start)
    if record.step_seconds:
        offset, duration = (lasting(count * record.step_seconds) for count in (start, length))
        first = f"the first step ({record.start})" if record.start else "the first step"
        st.text(f"This stretch lasts {duration}, and begins {f'{offset} after' if start else 'at'} {first}.")
    with st.container(horizontal=True):
        controls.button(
            "Step through it",
            partial(shell.open_in, "step_through", scenario, story, **times),
            icon=":material/play_circle:",
        )
        controls.button("Open in Explore", partial(shell.open_in, shell.HOME, scenario, story, **times))
        controls.button(
            "Use only as my prediction",
            shell.open_in,
            shell.HOME,
            state.scenario().changed(prediction=window),
            f"{where}, as the prediction of your arrivals.",
            help="Keeps your arrivals, and makes this stretch their prediction.",
        )
    if race := results.race(scenario, []):
        rows = [
            timeline.arrivals_row(56, editable=False),
            timeline.prediction_row(56, editable=False),
            *timeline.race_rows(race),
        ]
        components.timeline(
            timeline.Timeline(scenario, rows, "The window, its prediction and OPT", least_length=1),
            "window",
            clock=forecast.clock(record.start, record.step_seconds, start) or None,
        )
