"""Bin requests and counts into steps, whose width is set by the user, taken from the data, or a round default."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from dapviz import limits
from dapviz.core.durations import ROUND_WIDTHS, SECOND, UNITS, format_width
from dapviz.io.meaning.evidence import Interpretation
from dapviz.io.read_types import Events, Floats, Integers, ReadChoice, ReadContext, ReadError, Reading
from dapviz.io.values.spacing import find_spacing
from dapviz.io.values.times import Scale, Times
from dapviz.wording import format_count

MAX_DEFAULT_STEPS = 2_000  # The default width is the smallest round one that gives at most this many steps.


def bin_into_steps(interpretation: Interpretation, context: ReadContext) -> Reading:
    """Turn the rows of an interpreted table into the number of requests in each step.

    The rows may be counts without times, counts at times, or single requests at clock times or step numbers.
    """
    times, counts, series_ids = interpretation.times, interpretation.counts, interpretation.series_ids
    if times is None:
        counts, _ = _difference_if_running_totals(counts, series_ids, context)
        return context.build_reading(counts, _accept_steps_without_clock(len(counts), context), None)
    if (np.diff(times.values) < 0).any():
        context.add_note("The rows were not in order of time, and were sorted.")
    if interpretation.count_columns:
        order = np.lexsort((times.values, series_ids))  # by series, and then by time
        counts, rows = _difference_if_running_totals(counts[order], series_ids[order], context)
        return _bin_counts(replace(times, values=times.values[order][rows]), counts, context)
    if times.scale is not Scale.STEPS:
        return bin_events(times, "event", context)
    context.add_note("The times are whole numbers, and were taken as step numbers.")
    counts = np.bincount(times.values - times.values.min()).astype(np.float64)
    return context.build_reading(counts, None, times.start)


def bin_events(times: Times, noun: str, context: ReadContext) -> Reading:
    """Count the events in each step, starting at the first event. `noun` is what the note calls an event."""
    offsets = times.values - times.values.min()
    width = _choose_width(offsets, context)
    counts = np.bincount(offsets // width).astype(np.float64)
    seconds, steps = f"{Decimal(int(offsets.max())) / SECOND:,f}", format_count(len(counts), "step")
    context.add_note(
        f"Counted {format_count(len(offsets), noun)} over {seconds} s in {steps} of {format_width(width)}."
    )
    return context.build_reading(counts, width, times.start, Events(np.sort(offsets)))


def _difference_if_running_totals(
    numbers: Floats, series_ids: Integers, context: ReadContext
) -> tuple[Floats, Integers]:
    """Convert running totals to counts, and return the counts and the indices of their rows.

    A row's count is the increase to the next row of the same series, so the last row has none. A total that falls is
    taken to have restarted from zero. Numbers that are not running totals are returned unchanged.
    """
    if context.used_options.kind != "running":
        return numbers, np.arange(len(numbers))
    rows = np.flatnonzero(np.diff(series_ids) == 0)
    if not len(rows):
        raise ReadError("A running total needs at least two rows.")
    increases = np.diff(numbers)[rows]
    context.add_note("The numbers are running totals, so each step holds the rise to the next row.")
    if restarts := int((increases < 0).sum()):
        context.add_note(f"The total falls {format_count(restarts, 'time')}, and was taken to start again from zero.")
    return np.where(increases < 0, numbers[rows + 1], increases), rows


def _bin_counts(times: Times, counts: Floats, context: ReadContext) -> Reading:
    """Add each row's count to the step that contains the row's time, and fill the steps without a row with zero.

    There are three cases: the times are step numbers already, they lie on a regular grid, or they are uneven.
    """
    offsets, events = times.values - times.values.min(), None
    spacing = None if times.scale is Scale.STEPS else find_spacing(offsets)  # the times' regular grid, if any
    if times.scale is Scale.STEPS:
        step_indices = offsets
        width = _accept_steps_without_clock(int(offsets.max()) + 1, context)
    elif spacing and (not spacing.is_loose or context.requested_width in (None, spacing.width)):
        # Each time moves to its grid point. A grid that fits only loosely is used only for steps of its own width.
        width = _choose_width(spacing.offsets, context, spacing.width)
        step_indices = spacing.offsets // width
        apart = f"The rows are {'' if spacing.is_exact else 'about '}{format_width(spacing.width)} apart"
        unequal = ", so steps hold unequal numbers of rows" if width % spacing.width else ""
        context.add_note(f"{apart}, and a step lasts {context.used_options.step}{unequal}.")
    else:
        width = _choose_width(offsets, context)
        step_indices = offsets // width
        if not spacing:  # Uneven times are kept, so that a part of the record can be given finer steps later.
            order = np.argsort(offsets, kind="stable")
            events = Events(offsets[order], counts[order])
        if offsets.any():
            context.add_note(f"The times are uneven, so counts were added up in steps of {context.used_options.step}.")
    step_counts = np.bincount(step_indices, weights=counts).astype(np.float64)
    if step_counts.max() > limits.LARGEST_NUMBER:
        raise ReadError(f"The counts of one step add up to more than the limit of {limits.LARGEST_NUMBER:g}.")
    steps_with_rows = int(np.count_nonzero(np.bincount(step_indices)))
    if missing_steps := len(step_counts) - steps_with_rows:
        context.add_note(
            f"Filled {format_count(missing_steps, 'missing step')} with zero, of {len(step_counts):,} in all."
        )
    return context.build_reading(step_counts, width, times.start, events)


def _accept_steps_without_clock(step_count: int, context: ReadContext) -> int | None:
    """Check the number of steps in data without clock times, and return the step width that the user set, if any.

    Such data cannot be binned again, so the width only states how long the existing steps are.
    """
    if step_count > context.max_steps:
        raise ReadError(f"The series has {step_count:,} steps, and the limit is {context.max_steps:,}.")
    if width := context.requested_width:
        context.record_used(step=format_width(width))
        context.add_note(f"The data has no clock times, so each of its steps was taken to last {format_width(width)}.")
    return width


def _choose_width(offsets: Integers, context: ReadContext, row_spacing: int | None = None) -> int:
    """Return the step width in nanoseconds: the user's, else the spacing of the rows, else a round default.

    `offsets` are the rows' times after the first, in nanoseconds. Raise a question if the width gives too many steps.
    """
    span = int(offsets.max())
    # Steps finer than the resolution of the clock would give a regular pattern of empty steps.
    common_divisor = int(np.gcd.reduce(offsets))
    clock_units = (*(10**power for power in range(10)), *UNITS.values())  # 1 ns to 1 s, and minutes to days
    resolution = max(unit for unit in clock_units if common_divisor % unit == 0)
    allowed_widths = [width for width in ROUND_WIDTHS if width >= resolution and span // width < context.max_steps]
    width = context.requested_width or row_spacing
    if not width:  # Take the narrowest round width that gives few enough steps, or a second if all times are equal.
        default_widths = (allowed for allowed in allowed_widths if span // allowed < MAX_DEFAULT_STEPS)
        width = next(default_widths, ROUND_WIDTHS[-1]) if span else SECOND
        context.add_note(f"No step width was given, so {format_width(width)} was chosen. Set it to change that.")
    if (steps := span // width + 1) > context.max_steps:
        narrowest = format_width(allowed_widths[0] if allowed_widths else span)
        problem = (
            f"A step width of {format_width(width)} makes {steps:,} steps, and the limit is {context.max_steps:,}."
        )
        wider = ReadChoice(f"steps of {narrowest}", {"step": narrowest})
        context.raise_question(f"{problem} Look for a stray time, or take wider steps.", wider)
    context.record_used(step=format_width(width))
    return width
