"""The section of the Your data page in which the user chooses a window of the record, predicts it and opens it."""

from functools import partial
from typing import Any

import streamlit as st

from dapviz import limits
from dapviz.charts import timeline
from dapviz.core import checks
from dapviz.core.checks import Counts
from dapviz.core.scenario import Scenario
from dapviz.io import Reading
from dapviz.lab.backtest import forecast
from dapviz.lab.backtest.traffic import Traffic
from dapviz.lab.backtest.units import format_seconds
from dapviz.lab.receiver import picture
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.ui import components, controls, jobs, shell, sources, text
from dapviz.ui.session import state
from dapviz.wording import span

METHODS = {
    "previous": "The previous period",
    "mean": "The mean of earlier periods",
    "learned": "The learner, on earlier periods",
    "file": "Another file, or pasted text",
    "perfect": "The window itself (perfect)",
}
# The default window length for a record that was converted to finer steps. It holds a few dozen batches.
FINE_WINDOW_STEPS = 500


def settings_for(record: Reading, traffic: Traffic, start: int, arrivals: Counts) -> dict[str, Any]:
    """Return the settings that go with a window of the record that begins at step `start`.

    They label the time axis with real times and, for a packet capture, add the real receiver's acks.
    """
    clock = forecast.window_clock(traffic.start, traffic.step_seconds, start)
    view = settings.clock_at(**clock) if clock else {}
    if record.acks is not None and traffic.width:  # The width is a step's duration, if there is a clock.
        view |= picture.lane_settings(record.acks, traffic.width, start, arrivals)
    return view


def _predict_from_past(traffic: Traffic, start: int, length: int, method: str, d: float) -> Counts:
    """Predict the `length` steps from `start` from the earlier periods of that length, by the given method.

    `traffic` is stored sparsely and may have millions of steps, so only the latest periods are expanded to an array.
    """
    if method == "mean":
        return traffic.mean_of_earlier_windows(start, length, length)
    past_steps = length * min(start // length, forecast.MAX_LEARNED_PERIODS)
    return forecast.predict_window(traffic.window(start - past_steps, past_steps), past_steps, length, method, d)


def _predict_from_file(traffic: Traffic, start: int, length: int) -> Counts | None:
    """Show the inputs for a second file, and return the window's prediction from it, or None if it is not usable."""
    sources.show_inputs("prediction")
    if (reading := sources.read("prediction")) is None:
        return None
    if reading.events is not None and traffic.width:  # Both have times, so count the file in the record's steps.
        predicted = Traffic.from_events(reading.events).resample(traffic.width)
    else:
        try:
            checks.check_same_step(traffic.step_seconds, reading.step_seconds)
        except Refusal as error:
            text.notice("error", text.as_sentence(error))
            return None
        predicted = Traffic.from_counts(reading.counts)
    # A prediction that reaches the window's end is aligned with the record. A shorter one starts at the window.
    is_aligned = predicted.steps >= start + length
    if start:
        st.caption(f"The prediction is taken from its step {start if is_aligned else 0:,} on.")
    if is_aligned:
        return predicted.window(start, length)
    return predicted.window(0, min(predicted.steps, limits.APP_STEPS))


def _show_window_fields(record: Reading, traffic: Traffic) -> tuple[int, int, str]:
    """Show the fields that choose a window, and return its first step, its length and its prediction method."""
    period = forecast.natural_period(traffic.steps, traffic.step_seconds)  # A week or a day in steps, or None.
    max_length = min(traffic.steps, limits.APP_STEPS)
    if period:
        default_length = period
    elif traffic.steps > len(record.counts):  # The traffic is counted in finer steps than the file was read in.
        default_length = min(max_length, FINE_WINDOW_STEPS)
    else:
        default_length = max_length
    with st.container(horizontal=True, vertical_alignment="bottom"):
        length_setting = settings.DATA_LENGTH.with_default(default_length).up_to(max_length)
        length = controls.number("Its steps", length_setting, width=140, help="Also the length of a period.")
        default_start = period or 0  # Start at the second period, so that the first can predict it.
        start_setting = settings.DATA_START.with_default(default_start).up_to(traffic.steps - length)
        start = controls.number("From step", start_setting, step=length, width=140)
        # The methods that use the past need a whole period before the window.
        methods = METHODS if start >= length else {name: METHODS[name] for name in ("perfect", "file")}
        method_help = "To predict from earlier periods, start it at least its own length in."
        method = controls.choice("Predict it from", settings.DATA_METHOD.among(methods), width=250, help=method_help)
    return start, length, method


def _predict(traffic: Traffic, start: int, length: int, method: str, d: float) -> Counts | None:
    """Return the window's prediction by one of `METHODS`, or None if it is not available."""
    if method == "perfect":
        return traffic.window(start, length)
    if method == "file":
        return _predict_from_file(traffic, start, length)
    key = (traffic, start, length, method, d)
    return jobs.result(
        "forecast", key, lambda: _predict_from_past(traffic, start, length, method, d), "Learning a prediction"
    )


def _open_series(page: str, story: str, view: dict[str, Any] | None = None, **changes: Any) -> None:
    """Go to `page` with the user's scenario, after replacing the series and parameters in `changes`."""
    shell.open_in(page, state.scenario().changed(**changes), story, view)


def _show_buttons(window: Scenario, start: int, method: str, view: dict[str, Any]) -> None:
    """Show the buttons that open the window, which begins at step `start` of the record, on other pages."""
    location = f"Your data, {span(start, start + len(window.arrivals))}"
    open_window = partial(
        _open_series,
        story=f"{location}. Predicted from: {METHODS[method].lower()}.",
        view=view,
        arrivals=window.arrivals,
        prediction=window.prediction,
        d=window.parameters.d,
    )
    use_as_prediction = partial(
        _open_series, story=f"{location}, as the prediction of your arrivals.", prediction=window.arrivals
    )
    with st.container(horizontal=True):
        controls.button("Step through it", open_window, "step_through", icon=":material/play_circle:")
        controls.button("Open in Explore", open_window, shell.HOME)
        controls.button(
            "Use only as my prediction",
            use_as_prediction,
            shell.HOME,
            help="Keeps your arrivals, and makes this window their prediction.",
        )


def _show_timeline(window: Scenario, clock: dict[str, Any] | None) -> None:
    """Draw the window's arrivals, its prediction and OPT."""
    if race := jobs.host().race(window, []):
        rows = [
            timeline.arrivals_row(56, editable=False),
            timeline.prediction_row(56, editable=False),
            *timeline.race_rows(race),
        ]
        chart = timeline.Timeline(window, rows, "The window, its prediction and OPT", min_length=1)
        components.timeline(chart, "window", clock=clock)


def show(record: Reading, traffic: Traffic, d: float) -> None:
    """Show the fields that choose a window of `traffic`, the buttons that open the window, and its timeline."""
    start, length, method = _show_window_fields(record, traffic)
    prediction = _predict(traffic, start, length, method, d)
    if prediction is None:
        return
    window = Scenario.of(traffic.window(start, length), prediction, d=d)
    if traffic.step_seconds:
        duration = format_seconds(length * traffic.step_seconds)
        position = f"{format_seconds(start * traffic.step_seconds)} after" if start else "at"
        first_step = f"the first step ({record.start})" if record.start else "the first step"
        st.text(f"This window lasts {duration}, and begins {position} {first_step}.")
    _show_buttons(window, start, method, settings_for(record, traffic, start, window.arrivals))
    _show_timeline(window, forecast.window_clock(traffic.start, traffic.step_seconds, start) or None)
