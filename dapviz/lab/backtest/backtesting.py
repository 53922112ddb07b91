"""`dapviz.backtest`: find the best rule for a record of traffic, and whether a prediction helps on it."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from dapviz import io, limits
from dapviz.algorithms import registry
from dapviz.algorithms.registry import AlgorithmSpec
from dapviz.core import checks, progress
from dapviz.core.durations import MAX_NANOSECONDS, SECOND, format_width
from dapviz.core.scenario import PARAMETER_NAMES, Parameters
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins.errors import PluginError
from dapviz.lab.backtest import forecast, units, windows
from dapviz.lab.backtest.result import Backtest
from dapviz.lab.backtest.traffic import Traffic
from dapviz.lab.backtest.trial import run_trial
from dapviz.lab.backtest.units import Duration
from dapviz.lab.receiver.recorded import receiver_of
from dapviz.refusal import Refusal

READ_OPTIONS = tuple(option.name for option in fields(io.ReadOptions))
SECOND_TRY_NOTE = "The period before showed a schedule but no clear gain, so the mean of all earlier periods was tried."


@dataclass(frozen=True)
class Plan:
    """The user's choices for a backtest, as `backtest` documents them. A field that is None is chosen automatically."""

    ack_cost: Duration | None = None
    d: float | None = None
    step: Duration | None = None  # For a record of request times, this overrides the step that suits `ack_cost`.
    window: int | None = None
    period: Duration | None = None
    predict: str | None = None


def convert_to_steps(record: io.Reading, plan: Plan) -> tuple[Traffic, float]:
    """Convert the record to the steps in which it will be tested, and return that traffic with the value of d.

    If the plan gives the cost of an ack as a time, d is that time in steps, and request times are grouped into steps
    that suit the cost. Otherwise the record keeps its steps, and d is the plan's own or a guess.
    """
    if plan.ack_cost is None:
        d = forecast.suggested_d(record.counts) if plan.d is None else checks.as_d(plan.d)
        return Traffic.from_counts(record.counts, record.step_seconds, record.start), d
    if plan.d is not None:
        raise Refusal("the cost of an ack is given twice, as a time and as d: leave one out")
    cost = units.as_nanoseconds(plan.ack_cost, "the cost of an ack")
    if record.events is None:  # The record has counts and no request times, so its steps cannot be chosen.
        traffic = Traffic.from_counts(record.counts, record.step_seconds, record.start)
        return units.resample_for_cost(traffic, cost, keep_step=True)
    traffic = Traffic.from_events(record.events, record.start)
    if plan.step is not None:
        clock_tick = traffic.width or 1  # A step cannot be shorter than this many nanoseconds.
        traffic = traffic.resample(max(clock_tick, units.as_nanoseconds(plan.step, "the step")))
    return units.resample_for_cost(traffic, cost, keep_step=plan.step is not None)


def run_backtest(record: io.Reading, plan: Plan, parameters: Parameters, algorithms: Sequence[Algorithm]) -> Backtest:
    """Backtest `algorithms` on a record that has been read. The plan determines d, so `parameters.d` is ignored.

    Each window of the record is predicted from earlier traffic. If that gives no clear gain although it beats the same
    prediction shuffled in time, a second kind of prediction is tried.
    """
    traffic, d = convert_to_steps(record, plan)
    tested_windows = _windows_for(traffic, d, plan)
    parameters = replace(parameters, d=d)
    notes = _notes(record, plan)

    result = Backtest.of(run_trial(tested_windows, parameters, algorithms), notes)
    follows_schedule = result.timing.beats_shuffled  # If the prediction's timing matters, the traffic repeats.
    if plan.predict is None and follows_schedule and not result.helps:
        # A single period may be too noisy a copy of the schedule, so try the mean of all earlier periods. Random
        # traffic rarely passes the test for a schedule, so this second try does not add false claims of a gain.
        averaged_trial = run_trial(replace(tested_windows, method="mean"), parameters, algorithms)
        averaged = Backtest.of(averaged_trial, (*notes, SECOND_TRY_NOTE), tries=2)
        result = averaged if averaged.helps else replace(result, has_tried_mean=True)
    return replace(result, receiver=receiver_of(record, d, traffic.width))


def run_without_failing_plugins(
    record: io.Reading, plan: Plan, parameters: Parameters, algorithms: Sequence[Algorithm]
) -> tuple[Backtest, list[str]]:
    """Call `run_backtest`, leaving out each plug-in that fails, and return the result with a message for each failure.

    The backtest restarts after a failure, so that the result is exactly the one without that plug-in.
    """
    failures: list[str] = []
    while True:
        try:
            return run_backtest(record, plan, parameters, algorithms), failures
        except PluginError as error:
            remaining = [algorithm for algorithm in algorithms if algorithm.name != error.algorithm_name]
            if len(remaining) == len(algorithms):
                raise
            algorithms = remaining
            failures.append(
                f"{error.algorithm_name} is left out, because it failed on a window of this record.\n{error}"
            )


def _windows_for(traffic: Traffic, d: float, plan: Plan) -> windows.Windows:
    """Validate the plan's window length, period and prediction method, and cut the traffic into windows."""
    method = "previous" if plan.predict is None else checks.as_choice(plan.predict, "way to predict", windows.METHODS)
    length = None if plan.window is None else checks.as_whole(plan.window, "the window", 1, limits.LIBRARY_STEPS)
    period = _period_steps(plan.period, traffic)
    if plan.ack_cost is not None and traffic.steps == 1:
        raise Refusal("at that cost one ack is enough for the whole record, so try a lower cost")
    may_sample = plan.ack_cost is not None  # A cost in real time can lead to too many steps to test them all.
    tested_windows = windows.choose_windows(traffic, length, period, method, may_sample)
    if length is None and period is None:  # The user chose neither size, so the windows may be adjusted.
        return windows.lengthen_to_fit_batches(tested_windows, d, may_sample)
    return tested_windows


def _period_steps(period: Duration | None, traffic: Traffic) -> int | None:
    """Convert the period from a duration to a number of the traffic's steps, which must be whole."""
    if period is None:
        return None
    if not traffic.width:
        raise Refusal("the record has no clock, so it has no period: make the window as long as its schedule instead")
    steps, remainder = divmod(units.as_nanoseconds(period, "the period"), traffic.width)  # Both are in nanoseconds.
    if remainder:
        raise Refusal(f"the period must be a whole number of steps, and a step is {format_width(traffic.width)}")
    return steps


def _notes(record: io.Reading, plan: Plan) -> tuple[str, ...]:
    """Return the reader's notes that still apply under `plan`, plus a warning if the cost of an ack is only a guess."""
    if plan.ack_cost is None and plan.d is None:
        accepted_forms = "as a time (such as 50ms) or as d" if record.step_seconds else "as d"
        warning = f"What an ack costs is a guess, and the answers depend on it. Give your own, {accepted_forms}."
        return (*record.notes, warning)
    if plan.ack_cost is not None and record.events is not None:  # The step width that the reader chose was not used.
        return tuple(note for note in record.notes if not note.startswith("No step width was given"))
    return record.notes


def read_for_plan(data: bytes, name: str, options: io.ReadOptions, plan: Plan) -> io.Reading:
    """Read the contents of the file `name` for a backtest with `plan`.

    If the plan has an ack cost and the file holds request times, `options.step` is not applied here. In such fine steps
    the whole record might be too long to expand, so the backtest applies the step to one window at a time.
    """
    if plan.ack_cost is not None and options.step is not None:
        try:
            record = io.read_bytes(data, name, replace(options, step=None))
            if record.events is not None:
                return record
        except io.ReadError:
            pass  # The file may need the step. If the step does not help, the read below raises the error again.
    return io.read_bytes(data, name, options)


def _make_reading(
    counts: np.ndarray, step_seconds: float | None, start: str | None, events: io.Events | None = None
) -> io.Reading:
    """Wrap data that did not come from a file as a `Reading` with no notes or doubts."""
    return io.Reading(counts, (), (), step_seconds, start, None, io.ReadOptions(), {}, events=events)


def _reading_from_times(values: Any, plan: Plan) -> io.Reading:
    """Convert request times, given as datetimes, timedeltas or seconds, to a `Reading` of events."""
    if plan.ack_cost is None:
        raise Refusal('the times of requests have no steps yet: give ack_cost, such as "50ms"')
    times = pd.Index(values)
    if not len(times) or times.hasnans:
        raise Refusal("the times of the requests must not be empty or missing")
    start = f"{times.min():%Y-%m-%d %H:%M:%S.%f}" if isinstance(times, pd.DatetimeIndex) else None
    are_numbers = times.dtype.kind in "iuf"  # Signed integers, unsigned integers or floats.
    if isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex):
        nanoseconds = (times - times.min()).as_unit("ns").to_numpy().astype(np.int64)
    elif are_numbers and times.max() - times.min() < MAX_NANOSECONDS / SECOND:
        # Round to microseconds. Otherwise a float's rounding error would look like a very fine clock.
        nanoseconds = np.rint((times - times.min()).to_numpy() * 1e6).astype(np.int64) * 1000
    else:
        raise Refusal("the times of the requests must be datetimes, or seconds that lie within 100 years")
    return _make_reading(np.zeros(0), step_seconds=None, start=start, events=io.Events(np.sort(nanoseconds)))


def _reading_from_counts(counts: Any, plan: Plan) -> io.Reading:
    """Convert a count for each step to a `Reading`, with the clock from `plan.step` or from `dapviz.read`."""
    metadata = getattr(counts, "attrs", {})  # `dapviz.read` stores the clock here.
    step_seconds = metadata.get("step_seconds")
    if plan.step is not None:
        stated_seconds = units.as_nanoseconds(plan.step, "the step") / SECOND
        if step_seconds not in (None, stated_seconds):
            raise Refusal("these counts were read in other steps: pass the file's path in their place")
        step_seconds = stated_seconds
    return _make_reading(checks.as_counts(counts, "the record"), step_seconds, metadata.get("start"))


def _as_reading(record: Any, options: io.ReadOptions, plan: Plan) -> io.Reading:
    """Convert the `record` argument of `backtest`, which is a path, request times or counts, to a `Reading`."""
    if isinstance(record, str | os.PathLike):
        file_name = os.path.basename(record)
        reading = read_for_plan(io.read_file_bytes(record), file_name, options, plan)
        for doubt in reading.doubts:
            warnings.warn(f"{file_name}: {doubt}", io.ReadWarning, stacklevel=3)
        return reading

    # Data in memory accepts only a step, and a kind of counts or events. The other options apply only to files.
    given_options = {name for name, value in vars(options).items() if value is not None}
    file_options = given_options - {"step", "kind"}
    if file_options or options.kind not in (None, "counts", "events"):
        option = min(file_options) if file_options else "kind"
        raise Refusal(f"the option {option} says how to read a file, and this record is not one")
    checks.check_lazy_length(record, "the record")
    if _holds_request_times(record, options):
        return _reading_from_times(record, plan)
    return _reading_from_counts(record, plan)


def _holds_request_times(record: Any, options: io.ReadOptions) -> bool:
    """Return whether `record` is a flat sequence of times: datetimes, timedeltas, or values declared to be events."""
    is_sequence = isinstance(record, Sequence) or getattr(record, "ndim", None) == 1
    if not is_sequence or checks.is_nested(record):
        return False
    # NumPy's kind "M" is datetime64, and "m" is timedelta64.
    return options.kind == "events" or pd.Index(record).dtype.kind in "Mm"


def backtest(
    record: Any,
    *,
    ack_cost: Duration | None = None,
    d: float | None = None,
    step: Duration | None = None,
    window: int | None = None,
    period: Duration | None = None,
    predict: str | None = None,
    algorithms: Sequence[AlgorithmSpec] | AlgorithmSpec | None = None,
    **options: Any,
) -> Backtest:
    """Find the best rule for a record of traffic, and test whether a prediction would help.

    The record is cut into windows. Every rule runs on each window, with a prediction made only from earlier traffic.

    Parameters
    ----------
    record : str, path-like or array-like
        The path of a file, a count of requests for each step, or the time of each request. Times are datetimes or
        timedeltas, or numbers of seconds with ``kind="events"``.
    ack_cost : str, float or datetime.timedelta, optional
        How long one request may wait to save an ack, such as ``"50ms"``. A number means seconds. The step width and
        `d` are derived from it. It is required for a sequence of times.
    d : float, optional
        The same cost in steps, in place of `ack_cost`. With neither, a `d` that suits the record is guessed.
    step : str, float or datetime.timedelta, optional
        The duration of a step.
    window : int, optional
        The number of steps in each window. By default it is chosen to suit the record.
    period : str, float or datetime.timedelta, optional
        How long before a window its prediction is taken from, such as ``"1d"``.
    predict : {"previous", "mean"}, optional
        Predict each window from one period earlier, or from the mean of all earlier periods. The default is
        "previous", but "mean" is also tried if "previous" finds a schedule without a clear gain.
    algorithms : str, class or sequence of these, optional
        The algorithms to test, by name or as plug-in classes. The default is all of them. `greedy`, `timer` and
        `prudent` without a prediction always run.
    **options
        The algorithms' parameters as in `run`, such as `lam`, and for a file the options of `read`.

    Returns
    -------
    Backtest
        Printing it shows both answers. Its main attributes are `without_prediction` (the best rule without a
        prediction, in words), `helps` (a bool) and `verdict` (the same in words), `recommended` (a rule's name),
        `ranking` (a DataFrame of all rules), `timer` (the tuned count and timeout) and `trade` (a slightly more
        expensive rule with shorter waits, in words, or None). `as_dict()` returns all results as plain data.

    Raises
    ------
    ValueError
        If an argument is invalid, or if the record is too short or too coarse to test.

    Examples
    --------
    A prediction helps on traffic that repeats, and does not help on random traffic.

    >>> import numpy as np
    >>> import dapviz
    >>> repeating = np.tile(dapviz.sample("bursts", 200), 12)
    >>> dapviz.backtest(repeating, d=100, algorithms=["prudent"]).helps
    True
    >>> random = dapviz.sample("poisson", 2400)
    >>> dapviz.backtest(random, d=100, algorithms=["prudent"]).helps
    False
    """
    if unknown := sorted(options.keys() - {*PARAMETER_NAMES, *READ_OPTIONS}):
        raise Refusal(f"unknown option {unknown[0]!r:.40}: choose a parameter of run, or an option of read")
    parameters = Parameters(**{name: value for name, value in options.items() if name in PARAMETER_NAMES})
    step_text = None if step is None else format_width(units.as_nanoseconds(step, "the step"))
    file_options = {name: value for name, value in options.items() if name in READ_OPTIONS}
    read_options = io.ReadOptions(step=step_text, **file_options)
    plan = Plan(ack_cost, d, step_text, window, period, predict)
    selected = registry.find_all(registry.ALGORITHMS if algorithms is None else algorithms)
    reading = _as_reading(record, read_options, plan)
    return progress.interruptible(lambda: run_backtest(reading, plan, parameters, selected), limits.LIBRARY_STEPS)
