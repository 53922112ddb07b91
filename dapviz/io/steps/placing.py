"""Rows with times to steps: sort them, fill the gaps, say what that changed, and doubt what looks wrong."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from dapviz import limits
from dapviz.io import vocabulary as vocab
from dapviz.io.read_types import Choice, Events, Findings, Floats, Integers, ReadError, Reading
from dapviz.io.steps import widths
from dapviz.io.steps.widths import SECOND, UNITS, width_text
from dapviz.io.values.times import SMALLER_UNITS, Scale, Times
from dapviz.wording import counted, lasting

REPEATS_TOLERATED = 0.1  # of the rows: exports overlap


def stated_width(findings: Findings) -> int | None:
    """Without times, a step width only says how long the given steps are."""
    if findings.asked.step is None:
        return None
    width = widths.parse_width(findings.asked.step)
    findings.settle(step=width_text(width))
    findings.note(f"The data has no clock times, so each of its steps was taken to last {findings.used.step}.")
    return width


def place_events(times: Times, findings: Findings) -> Reading:
    note_order(times, findings)
    _doubt_strays(times, findings)
    start, changes = times.start, np.diff(times.values)
    if times.scale is Scale.CLOCK and changes.min(initial=0) < -UNITS["h"] and np.mean(changes < 0) < 0.25:
        findings.doubt("No dates were found, and the times of day start again. Several days may be folded into one.")
    if times.scale is Scale.STEPS:
        # Whole numbers without a unit are steps, unless there are too many or a width says how to group them.
        if findings.asked.step is None and np.ptp(times.values) < findings.max_steps:
            findings.note("The times are whole numbers, and were taken as step numbers.")
            return findings.reading(np.bincount(times.values - times.values.min()).astype(np.float64), None, start)
        if np.abs(times.values).max() >= widths.FARTHEST // SECOND:
            findings.ask("The times are too large for seconds.", *SMALLER_UNITS)
        times = Times(times.values * SECOND, Scale.ELAPSED, unit_guessed=True)
    _doubt_unit(times, findings)
    return count_events(times.values, "event", start, findings)


def period(times: Times) -> int | None:
    """The time between rows that come like clockwork, singly or in equal groups."""
    distinct, occurs = np.unique(times.values, return_counts=True)
    if len(distinct) < 3 or np.mean(occurs == np.median(occurs)) < 0.8:
        return None
    spacing = widths.find_spacing(distinct)
    return spacing.width if spacing and np.mean(np.diff(spacing.offsets) == spacing.width) > 0.9 else None


def count_events(times: Integers, noun: str, start: str, findings: Findings) -> Reading:
    """The first step begins at the first event."""
    offsets = times - times.min()
    width = widths.choose_width(offsets, findings)
    counts = np.bincount(offsets // width).astype(np.float64)
    span, steps = f"{Decimal(int(offsets.max())) / SECOND:,f}", counted(len(counts), "step")
    findings.note(f"Counted {counted(len(times), noun)} over {span} s in {steps} of {width_text(width)}.")
    return findings.reading(counts, width, start, Events(np.sort(offsets)))


def place_counts(times: Times, counts: Floats, if_sparse: tuple[Choice, ...], findings: Findings) -> Reading:
    """`if_sparse` are the choices if most steps have no row, which may mean that the times were misread."""
    _doubt_strays(times, findings)
    events = None
    if times.scale is Scale.STEPS:
        places, width = times.values - times.values.min(), stated_width(findings)
        widths.require_length(int(places.max()) + 1, findings)
    else:
        spacing = widths.find_spacing(times.values)
        places, width = _places(times.values, spacing, findings)
        if spacing is None:
            order = np.argsort(times.values, kind="stable")
            events = Events(times.values[order] - times.values.min(), counts[order])
        if findings.asked.step is not None:
            _doubt_unit(times, findings)
    placed = np.bincount(places, weights=counts).astype(np.float64)
    if placed.max() > limits.LARGEST_NUMBER:
        raise ReadError(f"The counts of one step add up to more than the limit of {limits.LARGEST_NUMBER:g}.")
    if missing := len(placed) - int(np.count_nonzero(np.bincount(places))):
        filled = f"Filled {counted(missing, 'missing step')} with zero, of {len(placed):,} in all."
        sparse = len(counts) >= 10 and missing > 0.75 * len(placed)
        if sparse and if_sparse and not findings.asked.step and not findings.doubts:
            findings.doubt(filled, *if_sparse)
        else:
            findings.note(filled)
    return findings.reading(placed, width, times.start, events)


def _places(times: Integers, spacing: widths.Spacing | None, findings: Findings) -> tuple[Integers, int]:
    asked = findings.asked.step
    if spacing is None or (spacing.loose and asked is not None and widths.parse_width(asked) != spacing.width):
        offsets = times - times.min()
        width = widths.choose_width(offsets, findings)
        if offsets.any():
            findings.note(f"The times are uneven, so counts were added up in steps of {findings.used.step}.")
        return offsets // width, width

    width = widths.choose_width(spacing.offsets, findings, spacing.width)
    apart = f"The rows are {'' if spacing.exact else 'about '}{width_text(spacing.width)} apart"
    unequal = ", so steps hold unequal numbers of rows" if width % spacing.width else ""
    findings.note(f"{apart}, and a step lasts {findings.used.step}{unequal}.")
    return spacing.offsets // width, width


def note_order(times: Times, findings: Findings) -> None:
    if (np.diff(times.values) < 0).any():
        findings.note("The rows were not in order of time, and were sorted.")


def _doubt_strays(times: Times, findings: Findings) -> None:
    gaps = np.diff(np.sort(times.values))
    if len(gaps) >= 20 and times.scale is not Scale.STEPS and (longest := int(gaps.max())) > 0.95 * gaps.sum() > 0:
        beyond = min(int(gaps.argmax()) + 1, len(gaps) - int(gaps.argmax()))
        if beyond <= 1 + len(gaps) // 100:
            findings.doubt(
                f"A gap of {lasting(longest / SECOND)} parts {counted(beyond, 'row')} from all the others, so most "
                "steps are empty. If that is a stray time, remove it from the file."
            )


def _doubt_unit(times: Times, findings: Findings) -> None:
    if times.unit_guessed:
        choices = (Choice.of("time_unit", unit) for unit in ("s", "ms", "us"))
        findings.doubt("The times are whole numbers without a unit, and were taken as seconds.", *choices)


def check_repeats(times: Times, groups: Integers, choices: tuple[Choice, ...], findings: Findings) -> None:
    """Times that repeat within a series: hours that start again each day, or series that no column labels."""
    order = np.lexsort((times.values, groups))
    repeats = int(np.count_nonzero((np.diff(times.values[order]) == 0) & (np.diff(groups[order]) == 0)))
    if not repeats:
        return
    added = f"Added {counted(repeats, 'row')} to an earlier row with the same time"
    many = repeats > max(1, REPEATS_TOLERATED * len(order))
    spacing, shuffled = widths.find_spacing(times.values), many and (np.diff(times.values) < 0).any()
    # At uneven times, some are bound to coincide.
    suspect = shuffled or not np.ptp(times.values) or (spacing and spacing.is_full)
    if is_summer_time_repeat(replace(times, values=times.values[groups == groups[0]])):
        findings.note(f"{added}, as the clocks went back an hour.")
    elif findings.asked.time_column is not None or findings.used.series or not (choices and suspect):
        findings.note(f"{added}.")
    elif shuffled and not findings.asked.step:
        findings.ask(f"{repeats:,} rows repeat the time of an earlier row.", *choices)
    else:
        findings.doubt(f"{added}.", *choices)


def is_summer_time_repeat(times: Times) -> bool:
    """Whether the only times that occur twice lie in one hour of a night in spring or autumn."""
    distinct, occurs = np.unique(times.values, return_counts=True)
    twice = distinct[occurs > 1]
    if times.scale is not Scale.CALENDAR or occurs.max() != 2 or np.ptp(distinct) <= UNITS["h"]:
        return False
    nights, moments = np.unique(twice // UNITS["h"]), twice.astype("M8[ns]")
    in_season = np.isin(moments.astype("M8[M]").astype(np.int64) % 12 + 1, (3, 4, 9, 10, 11)).all()
    whole_hours = np.isin(distinct // UNITS["h"], nights).sum() == len(twice)
    return bool(in_season and whole_hours and (nights % 24 <= 3).all() and (np.diff(nights) > 300 * 24).all())


def only_rises(numbers: Floats, name: str = "", groups: Integers | None = None) -> bool:
    """Whether the numbers never fall, but for a rare restart, where counts would hardly do so by chance."""
    within = slice(None) if groups is None else np.diff(groups) == 0
    rises, before = np.diff(numbers)[within], numbers[:-1][within]
    falls = rises < 0
    if falls.sum() > len(rises) // 15 or (rises[falls] > -0.5 * before[falls]).any():
        return False
    if vocab.mentions(r"total|cumul\w*", name) and len(np.unique(rises)) > 1:
        return np.count_nonzero(rises > 0) >= 2 + 4 * falls.sum()
    enough = len(rises) >= (5 if len(np.unique(rises)) > 1 else 20 if (rises == 1).all() else 8)
    return bool(enough and np.count_nonzero(rises > 0) >= 3 + 10 * falls.sum())
