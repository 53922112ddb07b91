"""`dapviz.backtest`: from a file, counts or times, and what an ack costs, to the two answers."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from dapviz import io, limits
from dapviz.algorithms import registry
from dapviz.algorithms.registry import Choice
from dapviz.core import checks, progress
from dapviz.core.durations import SECOND, width_text
from dapviz.core.scenario import PARAMETER_NAMES, Parameters
from dapviz.engine.description import Algorithm
from dapviz.lab.backtest import forecast, trial, units, windows
from dapviz.lab.backtest.result import Backtest
from dapviz.lab.backtest.traffic import Traffic
from dapviz.lab.backtest.units import Duration
from dapviz.lab.receiver.recorded import receiver_of
from dapviz.refusal import Refusal

READ_OPTIONS = tuple(option.name for option in fields(io.ReadOptions))
SECOND_TRY = "The period before showed a schedule but no clear gain, so the mean of all earlier periods was tried."


@dataclass(frozen=True)
class Plan:
    """How to test a record. What is None is worked out from it."""

    ack_cost: Duration | None = None
    d: float | None = None
    step: Duration | None = None  # for a record of times, in place of the step that the cost suggests
    window: int | None = None
    period: Duration | None = None
    predict: str | None = None


def in_steps(record: io.Reading, plan: Plan) -> tuple[Traffic, float]:
    """The record in the steps that it is tested in, and d."""
    if plan.ack_cost is None:
        d = forecast.suggested_d(record.counts) if plan.d is None else checks.as_d(plan.d)
        return Traffic.of_counts(record.counts, record.step_seconds, record.start), d
    if plan.d is not None:
        raise Refusal("the cost of an ack is given twice, as a time and as d: leave one out")
    cost = units.as_nanoseconds(plan.ack_cost, "the cost of an ack")
    if record.events is None:
        return units.at_cost(Traffic.of_counts(record.counts, record.step_seconds, record.start), cost, keep_step=True)
    traffic = Traffic.of_events(record.events, record.start)
    if plan.step is not None:
        traffic = traffic.in_steps_of(max(traffic.width or 1, units.as_nanoseconds(plan.step, "the step")))
    return units.at_cost(traffic, cost, keep_step=plan.step is not None)


def judge(record: io.Reading, plan: Plan, parameters: Parameters, algorithms: Sequence[Algorithm]) -> Backtest:
    """The d of `parameters` is replaced by the plan's."""
    traffic, d = in_steps(record, plan)
    method = checks.as_choice(
        windows.METHODS[0] if plan.predict is None else plan.predict, "way to predict", windows.METHODS
    )
    length = None if plan.window is None else checks.as_whole(plan.window, "the window", 1, limits.LIBRARY_STEPS)
    cut = windows.chosen(traffic, length, _period_steps(plan.period, traffic), method, plan.ack_cost is not None)
    parameters, notes = replace(parameters, d=d), _notes(record, plan)
    receiver = receiver_of(record, d, traffic.width)
    found = replace(Backtest.of(trial.run(cut, parameters, algorithms), notes), receiver=receiver)
    if plan.predict is None and found.timing.beats_shuffled and not found.helps:
        # There is a schedule, and one period may be too noisy a copy of it. Traffic without one does not get here
        # more often than a false alarm, so this second try adds none.
        averaged = trial.run(replace(cut, method="mean"), parameters, algorithms)
        second = Backtest.of(averaged, (*notes, SECOND_TRY), tries=2)
        if second.helps:
            return replace(second, receiver=receiver)
        return replace(found, has_tried_mean=True)
    return found


def _period_steps(period: Duration | None, traffic: Traffic) -> int | None:
    if period is None:
        return None
    if not traffic.width:
        raise Refusal("the record has no clock, so it has no period: make the window as long as its schedule instead")
    steps, rest = divmod(units.as_nanoseconds(period, "the period"), traffic.width)
    if rest:
        raise Refusal(f"the period must be a whole number of steps, and a step is {width_text(traffic.width)}")
    return steps


def _notes(record: io.Reading, plan: Plan) -> tuple[str, ...]:
    if plan.ack_cost is None and plan.d is None:
        how = "as a time (such as 50ms) or as d" if record.step_seconds else "as d"
        return (*record.notes, f"What an ack costs is a guess, and the answers depend on it. Give your own, {how}.")
    if plan.ack_cost is not None and record.events is not None:  # the reader's own steps were not used
        return tuple(note for note in record.notes if not note.startswith("No step width was given"))
    return record.notes


def read_for(data: bytes, name: str, options: io.ReadOptions, plan: Plan) -> io.Reading:
    """With a cost, times are put in steps window by window: in the user's steps, the whole might be far too long."""
    if plan.ack_cost is not None and options.step is not None:
        try:
            record = io.read_bytes(data, name, replace(options, step=None))
            if record.events is not None:
                return record
        except io.ReadError:
            pass  # the step may be what the file needs; if not, the fault is reported below
    return io.read_bytes(data, name, options)


def _bare_reading(counts: np.ndarray, step_seconds: float | None, start: str | None, **more: Any) -> io.Reading:
    return io.Reading(counts, (), (), step_seconds, start, None, io.ReadOptions(), {}, **more)


def _of_times(values: Any, plan: Plan) -> io.Reading:
    if plan.ack_cost is None:
        raise Refusal('the times of requests have no steps yet: give ack_cost, such as "50ms"')
    given, start = pd.Index(values), None
    if not len(given) or given.hasnans:
        raise Refusal("the times of the requests must not be empty or missing")
    if isinstance(given, pd.DatetimeIndex):
        start = f"{given.min():%Y-%m-%d %H:%M:%S.%f}"
    if isinstance(given, pd.DatetimeIndex | pd.TimedeltaIndex):
        offsets = (given - given.min()).as_unit("ns").to_numpy().astype(np.int64)
    elif given.dtype.kind in "iuf" and given.max() - given.min() < 2**62 / SECOND:
        # To the microsecond: below that, a float's rounding would pass for a fine clock.
        offsets = np.rint((given - given.min()).to_numpy() * 1e6).astype(np.int64) * 1000
    else:
        raise Refusal("the times of the requests must be datetimes, or seconds that lie within 100 years")
    return _bare_reading(np.zeros(0), None, start, events=io.Events(np.sort(offsets), None))


def _as_reading(record: Any, options: io.ReadOptions, plan: Plan) -> io.Reading:
    if isinstance(record, str | os.PathLike):
        reading = read_for(io.file_bytes(record), os.path.basename(record), options, plan)
        for doubt in reading.doubts:
            warnings.warn(f"{os.path.basename(record)}: {doubt}", io.ReadWarning, stacklevel=3)
        return reading
    given = {name for name, value in vars(options).items() if value is not None} - {"step", "kind"}
    if given or options.kind not in (None, "counts", "events"):
        raise Refusal(f"the option {min(given, default='kind')} says how to read a file, and this record is not one")
    checks.check_lazy_length(record, "the record")
    is_sequence = isinstance(record, Sequence) or getattr(record, "ndim", None) == 1
    if (
        is_sequence
        and not checks.is_nested(record)
        and (options.kind == "events" or pd.Index(record).dtype.kind in "Mm")
    ):
        return _of_times(record, plan)
    known = getattr(record, "attrs", {})  # of what dapviz.read returns
    step_seconds = known.get("step_seconds")
    if plan.step is not None:
        stated = units.as_nanoseconds(plan.step, "the step") / SECOND
        if step_seconds not in (None, stated):
            raise Refusal("these counts were read in other steps: pass the file's path in their place")
        step_seconds = stated
    return _bare_reading(checks.as_counts(record, "the record"), step_seconds, known.get("start"))


def backtest(
    record: Any,
    *,
    ack_cost: Duration | None = None,
    d: float | None = None,
    step: Duration | None = None,
    window: int | None = None,
    period: Duration | None = None,
    predict: str | None = None,
    algorithms: Sequence[Choice] | Choice | None = None,
    **options: Any,
) -> Backtest:
    """Which rule is best on a record with no prediction, and does knowing when requests come add anything?

    The result prints both answers. It has `.helps`, `.verdict`, `.without_prediction`, `.trade`, `.timer`, `.ranking`
    and `.as_dict()`.

    record: a file's path, a count for each step, or the time of each request (datetimes, or seconds with
        `kind="events"`).
    ack_cost: how long one request may wait to save an ack, such as "50ms". The step and d follow from it.
    d: the same in steps. With neither, a d that suits the record is guessed.
    step: the width of a step. window: the steps in each window that is tested.
    period: how long before a window its prediction comes from, such as "1d".
    predict: "previous" for one period earlier, or "mean" for the mean of all earlier ones. By default it is the
        first, unless that shows a schedule which only the second turns into a gain.
    options: the parameters of `run`, and for a file the options of `read`.
    """
    if unknown := sorted(options.keys() - {*PARAMETER_NAMES, *READ_OPTIONS}):
        raise Refusal(f"unknown option {unknown[0]!r:.40}: choose a parameter of run, or an option of read")
    parameters = Parameters(**{name: value for name, value in options.items() if name in PARAMETER_NAMES})
    width = None if step is None else width_text(units.as_nanoseconds(step, "the step"))
    reading = io.ReadOptions(step=width, **{name: value for name, value in options.items() if name in READ_OPTIONS})
    plan = Plan(ack_cost, d, width, window, period, predict)
    chosen = registry.several(registry.ALGORITHMS if algorithms is None else algorithms)
    read = _as_reading(record, reading, plan)
    return progress.interruptible(lambda: judge(read, plan, parameters, chosen), limits.LIBRARY_STEPS)
