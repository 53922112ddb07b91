"""Rows with times to steps: sort them, fill the gaps, and say what that changed."""

import numpy as np

from dapviz import limits
from dapviz.io import steps
from dapviz.io.read_types import Findings, Floats, Integers, ReadError
from dapviz.io.times import Scale, Times
from dapviz.wording import counted

REPEATS_TOLERATED = 0.1  # of the rows: clocks go back an hour, and exports overlap


def stated_width(findings: Findings) -> int | None:
    """Without times, a step width only says how long the given steps are."""
    if findings.asked.step is None:
        return None
    width = steps.parse_width(findings.asked.step)
    findings.settle(step=steps.width_text(width))
    findings.note(f"The data has no clock times, so each of its steps was taken to last {findings.used.step}.")
    return width


def place_events(times: Times, findings: Findings) -> tuple[Floats, int | None]:
    _note_order(times, findings)
    gaps = np.diff(times.values)
    if len(gaps) > 2 and gaps[0] and np.mean(gaps == gaps[0]) > 0.9:
        findings.note("The times are evenly spaced, which is rare for requests. Are the counts missing?")
    if times.scale is not Scale.STEPS:
        return steps.count_events(times.values, "event", findings)
    # Whole numbers without a unit are steps, unless there are too many or a width says how to group them.
    if findings.asked.step is not None or np.ptp(times.values) >= findings.max_steps:
        if np.abs(times.values).max() >= steps.FARTHEST // steps.SECOND:
            raise ReadError("The times are too large for seconds. Name their unit in a header: time (ms).")
        findings.note("The times were taken as seconds.")
        return steps.count_events(times.values * steps.SECOND, "event", findings)
    findings.note("The times are whole numbers, and were taken as step numbers.")
    return np.bincount(times.values - times.values.min()).astype(np.float64), None


def place_counts(times: Times, counts: Floats, findings: Findings) -> tuple[Floats, int | None]:
    _note_order(times, findings)
    _check_repeats(times, findings)
    if times.scale is Scale.STEPS:
        places, width = times.values - times.values.min(), stated_width(findings)
        steps.require_length(int(places.max()) + 1, findings)
    else:
        places, width = _places(times.values, findings)
    placed = np.bincount(places, weights=counts).astype(np.float64)
    if placed.max() > limits.LARGEST_NUMBER:
        raise ReadError(f"The counts of one step add up to more than the limit of {limits.LARGEST_NUMBER:g}.")
    if missing := len(placed) - int(np.count_nonzero(np.bincount(places))):
        findings.note(f"Filled {counted(missing, 'missing step')} with zero, of {len(placed):,} in all.")
    return placed, width


def _places(times: Integers, findings: Findings) -> tuple[Integers, int]:
    spacing = steps.find_spacing(times)
    if spacing is None:
        offsets = times - times.min()
        width = steps.choose_width(offsets, findings)
        if offsets.any():
            findings.note(f"The times are uneven, so counts were added up in steps of {findings.used.step}.")
        return offsets // width, width

    width = steps.choose_width(spacing.offsets, findings, spacing.width)
    apart = f"The rows are {'' if spacing.exact else 'about '}{steps.width_text(spacing.width)} apart"
    if width == spacing.width:
        findings.note(f"{apart}, which is the step width.")
    elif width % spacing.width == 0:
        findings.note(f"{apart}, and were added up in steps of {findings.used.step}.")
    else:
        findings.note(f"{apart}, so steps of {findings.used.step} hold unequal numbers of rows.")
    return spacing.offsets // width, width


def _note_order(times: Times, findings: Findings) -> None:
    if (np.diff(times.values) < 0).any():
        findings.note("The rows were not in order of time, and were sorted.")


def _check_repeats(times: Times, findings: Findings) -> None:
    """Many repeats mean several series in one table, or hours that start again each day."""
    repeats = int(np.count_nonzero(np.diff(np.sort(times.values)) == 0))
    if not repeats:
        return
    in_order = (np.diff(times.values) >= 0).all()
    meant = findings.asked.step is not None or findings.asked.time_column is not None
    if repeats > max(1, REPEATS_TOLERATED * len(times.values)) and not in_order and not meant:
        raise ReadError(
            f"{repeats:,} rows repeat the time of an earlier row. To add their counts up, set the time "
            "column to that column; to take each row as one step, set it to none."
        )
    findings.note(f"Added {counted(repeats, 'row')} to an earlier row with the same time.")
