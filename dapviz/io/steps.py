"""Requests and counts to steps, whose width is the one asked for, the data's own, or a round one."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from dapviz import limits
from dapviz.core.durations import ROUND_WIDTHS, SECOND, UNITS, width_text
from dapviz.io.meaning.evidence import Meaning
from dapviz.io.read_types import Choice, Events, Findings, Floats, Integers, ReadError, Reading
from dapviz.io.values.spacing import find_spacing
from dapviz.io.values.times import Scale, Times
from dapviz.wording import counted

COMFORTABLE_STEPS = 2_000


def place(meaning: Meaning, findings: Findings) -> Reading:
    times, counts, groups = meaning.times, meaning.counts, meaning.groups
    if times is None:
        counts = _per_row(counts, groups, findings)[0]
        return findings.reading(counts, _width_without_clock(len(counts), findings), None)
    if (np.diff(times.values) < 0).any():
        findings.note("The rows were not in order of time, and were sorted.")
    if meaning.columns:
        order = np.lexsort((times.values, groups))
        counts, kept = _per_row(counts[order], groups[order], findings)
        return _place_counts(replace(times, values=times.values[order][kept]), counts, findings)
    if times.scale is not Scale.STEPS:
        return place_events(times, "event", findings)
    findings.note("The times are whole numbers, and were taken as step numbers.")
    return findings.reading(np.bincount(times.values - times.values.min()).astype(np.float64), None, times.start)


def place_events(times: Times, noun: str, findings: Findings) -> Reading:
    """The first step begins at the first event."""
    offsets = times.values - times.values.min()
    width = _width(offsets, findings)
    counts = np.bincount(offsets // width).astype(np.float64)
    span, steps = f"{Decimal(int(offsets.max())) / SECOND:,f}", counted(len(counts), "step")
    findings.note(f"Counted {counted(len(offsets), noun)} over {span} s in {steps} of {width_text(width)}.")
    return findings.reading(counts, width, times.start, Events(np.sort(offsets)))


def _per_row(counts: Floats, groups: Integers, findings: Findings) -> tuple[Floats, Integers]:
    """The counts, and the rows that they belong to. Of running totals, the rise from each row to the next."""
    if findings.used.kind != "running":
        return counts, np.arange(len(counts))
    rows = np.flatnonzero(np.diff(groups) == 0)
    if not len(rows):
        raise ReadError("A running total needs at least two rows.")
    rises = np.diff(counts)[rows]
    findings.note("The numbers are running totals, so each step holds the rise to the next row.")
    if restarts := int((rises < 0).sum()):
        findings.note(f"The total falls {counted(restarts, 'time')}, and was taken to start again from zero.")
    return np.where(rises < 0, counts[rows + 1], rises), rows


def _place_counts(times: Times, counts: Floats, findings: Findings) -> Reading:
    offsets, events = times.values - times.values.min(), None
    if times.scale is Scale.STEPS:
        places, width = offsets, _width_without_clock(int(offsets.max()) + 1, findings)
    elif (spacing := find_spacing(offsets)) and (not spacing.loose or findings.width in (None, spacing.width)):
        width = _width(spacing.offsets, findings, spacing.width)
        places = spacing.offsets // width
        apart = f"The rows are {'' if spacing.exact else 'about '}{width_text(spacing.width)} apart"
        unequal = ", so steps hold unequal numbers of rows" if width % spacing.width else ""
        findings.note(f"{apart}, and a step lasts {findings.used.step}{unequal}.")
    else:
        width, order = _width(offsets, findings), np.argsort(offsets, kind="stable")
        places, events = offsets // width, None if spacing else Events(offsets[order], counts[order])
        if offsets.any():
            findings.note(f"The times are uneven, so counts were added up in steps of {findings.used.step}.")
    placed = np.bincount(places, weights=counts).astype(np.float64)
    if placed.max() > limits.LARGEST_NUMBER:
        raise ReadError(f"The counts of one step add up to more than the limit of {limits.LARGEST_NUMBER:g}.")
    if missing := len(placed) - int(np.count_nonzero(np.bincount(places))):
        findings.note(f"Filled {counted(missing, 'missing step')} with zero, of {len(placed):,} in all.")
    return findings.reading(placed, width, times.start, events)


def _width_without_clock(steps: int, findings: Findings) -> int | None:
    """Without clock times, a step width only says how long the given steps are."""
    if steps > findings.max_steps:
        raise ReadError(f"The series has {steps:,} steps, and the limit is {findings.max_steps:,}.")
    if width := findings.width:
        findings.settle(step=width_text(width))
        findings.note(f"The data has no clock times, so each of its steps was taken to last {findings.used.step}.")
    return width


def _width(offsets: Integers, findings: Findings, natural: int | None = None) -> int:
    """The width asked for, else the data's own, else a round one that gives a comfortable length."""
    span = int(offsets.max())
    # Steps finer than the clock that wrote the times would make a comb of empty ones.
    resolution = int(np.gcd.reduce(offsets))
    tick = max(unit for unit in (*(10**k for k in range(10)), *UNITS.values()) if resolution % unit == 0)
    fitting = [w for w in ROUND_WIDTHS if w >= tick and span // w < findings.max_steps]
    if not (width := findings.width or natural):
        width = next((w for w in fitting if span // w < COMFORTABLE_STEPS), ROUND_WIDTHS[-1]) if span else SECOND
        findings.note(f"No step width was given, so {width_text(width)} was chosen. Set it to change that.")
    if (steps := span // width + 1) > findings.max_steps:
        least = width_text(next(iter(fitting), span))
        problem = f"A step width of {width_text(width)} makes {steps:,} steps, and the limit is {findings.max_steps:,}."
        wider = Choice(f"steps of {least}", {"step": least})
        findings.ask(f"{problem} Look for a stray time, or take wider steps.", wider)
    findings.settle(step=width_text(width))
    return width
