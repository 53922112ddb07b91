"""One window of a record on the Your data page: choosing it, predicting it, and opening it elsewhere."""

from functools import partial
from typing import Any

import streamlit as st

from dapviz import limits
from dapviz.charts import timeline
from dapviz.core import checks
from dapviz.core.checks import Counts
from dapviz.io import Reading
from dapviz.lab.backtest import forecast
from dapviz.lab.backtest.traffic import Traffic
from dapviz.lab.backtest.units import time_text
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
FINE_STEPS = 500  # shown at first of a record in steps that suit an ack's cost: a few dozen batches


def settings_for(record: Reading, traffic: Traffic, start: int, arrivals: Counts) -> dict[str, Any]:
    """What goes along with a window: its clock times, and a real receiver's lane."""
    clock = forecast.clock(traffic.start, traffic.step_seconds, start)
    view = settings.clock_at(**clock) if clock else {}
    if record.acks is not None and traffic.width:
        view |= picture.lane_settings(record.acks, traffic.width, start, arrivals)
    return view


def _from_the_past(traffic: Traffic, start: int, length: int, method: str, d: float) -> Counts:
    """Without ever holding all the steps before `start`, which may be millions."""
    if method == "mean":
        return traffic.folded(start, length, length)
    before = length * min(start // length, forecast.MOST_LEARNED_PERIODS)
    return forecast.predicted(traffic.cut(start - before, before), before, length, method, d)


def _from_another_file(traffic: Traffic, start: int, length: int) -> Counts | None:
    sources.intake("prediction")
    if (other := sources.read("prediction")) is None:
        return None
    if other.events is not None and traffic.width:
        predicted = Traffic.of_events(other.events).in_steps_of(traffic.width)
    else:
        try:
            checks.same_step(traffic.step_seconds, other.step_seconds)
        except Refusal as error:
            text.notice("error", text.as_sentence(error))
            return None
        predicted = Traffic.of_counts(other.counts)
    # A prediction of the whole record is cut like the record; a shorter one is for the window.
    is_whole = predicted.steps >= start + length
    if start:
        st.caption(f"The prediction is taken from its step {start if is_whole else 0:,} on.")
    return predicted.cut(start, length) if is_whole else predicted.cut(0, min(predicted.steps, limits.APP_STEPS))


def show(record: Reading, traffic: Traffic, d: float) -> None:
    steps = traffic.steps
    period = forecast.natural_period(steps, traffic.step_seconds)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        longest = min(steps, limits.APP_STEPS)
        length = controls.number(
            "Its steps",
            settings.DATA_LENGTH.with_default(
                period or (longest if steps <= len(record.counts) else min(longest, FINE_STEPS))
            ).up_to(longest),
            width=140,
            help="Also the length of a period.",
        )
        start = controls.number(
            "From step", settings.DATA_START.with_default(period or 0).up_to(steps - length), step=length, width=140
        )
        # The first three need a whole period before the window.
        on_offer = METHODS if start >= length else {name: METHODS[name] for name in ("perfect", "file")}
        about_method = "To predict from earlier periods, start it at least its own length in."
        method = controls.choice("Predict it from", settings.DATA_METHOD.among(on_offer), width=250, help=about_method)
    window = traffic.cut(start, length)

    prediction = window if method == "perfect" else None
    if method == "file":
        prediction = _from_another_file(traffic, start, length)
    elif method != "perfect":
        key = (traffic, start, length, method, d)
        prediction = jobs.result(
            "forecast", key, lambda: _from_the_past(traffic, start, length, method, d), "Learning a prediction"
        )
    if prediction is None:
        return

    scenario = state.scenario().changed(arrivals=window, prediction=prediction, d=d)
    where = f"Your data, {span(start, start + length)}"
    story = f"{where}. Predicted from: {METHODS[method].lower()}."
    view = settings_for(record, traffic, start, window)
    if traffic.step_seconds:
        offset, duration = (time_text(count * traffic.step_seconds) for count in (start, length))
        first = f"the first step ({record.start})" if record.start else "the first step"
        st.text(f"This window lasts {duration}, and begins {f'{offset} after' if start else 'at'} {first}.")
    with st.container(horizontal=True):
        controls.button(
            "Step through it",
            partial(shell.open_in, "step_through", scenario, story, view),
            icon=":material/play_circle:",
        )
        controls.button("Open in Explore", partial(shell.open_in, shell.HOME, scenario, story, view))
        controls.button(
            "Use only as my prediction",
            shell.open_in,
            shell.HOME,
            state.scenario().changed(prediction=window),
            f"{where}, as the prediction of your arrivals.",
            help="Keeps your arrivals, and makes this window their prediction.",
        )
    if race := jobs.host().race(scenario, []):
        rows = [
            timeline.arrivals_row(56, editable=False),
            timeline.prediction_row(56, editable=False),
            *timeline.race_rows(race),
        ]
        components.timeline(
            timeline.Timeline(scenario, rows, "The window, its prediction and OPT", least_length=1),
            "window",
            clock=forecast.clock(traffic.start, traffic.step_seconds, start) or None,
        )
