"""Parse a time column, which may hold dates, times of day, epoch times, plain seconds, gaps or step numbers."""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.core.durations import DAY, MAX_NANOSECONDS, SECOND, UNITS, unit_of
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import COMPACT_DATE, Shape, match_cells
from dapviz.io.cells.table import Column
from dapviz.io.read_types import (
    OPTION_VALUE_DESCRIPTIONS,
    Floats,
    Integers,
    ReadChoice,
    ReadContext,
    ReadError,
    ReadOptions,
)
from dapviz.io.values.dates import read_clocks, read_datetimes
from dapviz.io.values.numerals import normalize_numerals, to_floats

UNIT_WORDS = ("days", "hours", "minutes", "seconds", "milliseconds", "microseconds", "nanoseconds")
UNIT_NAMES = dict(zip(UNITS.values(), UNIT_WORDS, strict=True)) | {7 * DAY: "weeks"}
SMALLER_UNITS = tuple(ReadChoice.for_value("time_unit", unit) for unit in ("ms", "us", "ns"))


class Scale(Enum):
    """What the values of `Times` measure."""

    CALENDAR = "nanoseconds since 1970"
    YEARLESS = "nanoseconds since 1970, in a year that was made up"
    CLOCK = "nanoseconds since midnight"
    ELAPSED = "nanoseconds since an unknown start"
    STEPS = "step numbers"


@dataclass(frozen=True)
class Times:
    """The parsed time of each row."""

    values: Integers
    scale: Scale
    unit_guessed: bool = False  # The file had whole numbers without a unit, which were taken as seconds.

    @property
    def start(self) -> str:
        """The earliest time as text, without any year or date that the file did not give."""
        earliest = int(self.values.min())
        if self.scale is Scale.STEPS:
            return f"step {earliest}"
        if self.scale is Scale.ELAPSED:
            return f"{Decimal(earliest) / SECOND:f} s"
        timestamp = pd.Timestamp(earliest, unit="ns")
        date, clock = str(timestamp).split()
        if self.scale is Scale.YEARLESS:
            return f"{timestamp.month_name()} {timestamp.day}, {clock}"
        return f"{date} {clock}" if self.scale is Scale.CALENDAR else clock


def read_times(column: Column, shape: Shape, clock_column: Column | None, context: ReadContext) -> Times:
    """Parse a column of times. `clock_column` holds the times of day, if they are in a column apart from the dates."""
    if shape is Shape.CLOCK:
        return Times(_unwrap_midnights(read_clocks(column), context), Scale.CLOCK)
    if shape is not Shape.DATE and not has_compact_dates(column):
        return _read_numeric_times(column, context)
    nanoseconds, has_years = read_datetimes(column, clock_column is not None, context)
    if clock_column is not None and not (nanoseconds % DAY).any():  # The dates are all at midnight.
        if column.title != clock_column.title:  # Equal titles come from a grid of dates by hours, which has its note.
            context.add_note(f"Dates from {column.title} were joined with the times of day in {clock_column.title}.")
        nanoseconds = nanoseconds + read_clocks(clock_column)
    return Times(nanoseconds, Scale.CALENDAR if has_years else Scale.YEARLESS)


def parse_times_leniently(column: Column, shape: Shape, clock_column: Column | None = None) -> Integers:
    """Parse times well enough to compare columns, without notes, questions or errors.

    If the column cannot be parsed, number its distinct cells in order of appearance instead. The bad cell is reported
    later if the column is chosen.
    """
    for order in ("dmy", "mdy"):  # A fixed date order prevents a question about it.
        with suppress(ReadError):
            scratch_context = ReadContext(ReadOptions(date_order=order), max_steps=0)
            return read_times(column, shape, clock_column, scratch_context).values
    return column.cells.dictionary_encode().indices.to_numpy().astype(np.int64)


def read_gaps(column: Column, context: ReadContext) -> Times:
    """Parse a column of gaps between successive requests, and add them up to get the time of each request."""
    numerals = normalize_numerals(column, context)
    stated_unit = _find_stated_unit(column, context)
    gaps, unit = to_floats(numerals), stated_unit or SECOND
    column.require(gaps >= 0, "is negative, and a gap cannot be.")
    column.require(np.cumsum(gaps.clip(max=MAX_NANOSECONDS)) * unit < MAX_NANOSECONDS, "is too large for a time.")
    context.add_note(f"The gaps were taken as {UNIT_NAMES[unit]}.")
    # Gaps with fractions are very likely seconds, but whole numbers could be in any unit.
    unit_guessed = not stated_unit and not (gaps % 1).any()
    return Times(np.cumsum(_to_nanoseconds(numerals, unit)), Scale.ELAPSED, unit_guessed)


def has_compact_dates(column: Column) -> bool:
    """Return whether a column holds dates that are written without separators, such as 20240131 or 202401311000."""
    pattern = COMPACT_DATE + r"(?:(?:[01]\d|2[0-3])(?:[0-5]\d){0,2})?"
    if not vocab.name_contains(r"month|period|date|day|y+m+d*", column.name):
        # Testing the first cells alone rejects most columns quickly.
        return bool(match_cells(column.cells[:10], pattern).all() and match_cells(column.cells, pattern).all())
    # If the name says so, YYYYMM and YYMMDD are dates too. A majority is enough, so that bad cells get reported.
    pattern += r"|(?:19|20)\d\d(?:0[1-9]|1[0-2])|\d\d(?:0[1-9]|1[0-2])[0-3]\d"
    return bool(match_cells(column.cells[:2000], pattern).mean() > 0.7)


def find_epoch_unit(numbers: Floats) -> int | None:
    """Return the unit, in nanoseconds, in which the median is a Unix time from 1989 to 2103. Return None otherwise."""
    median = float(np.median(numbers)) if len(numbers) else 0
    return next((unit for unit in (SECOND, UNITS["ms"], UNITS["us"], 1) if 6e17 <= median * unit <= 4.2e18), None)


def are_epoch_times(numbers: Floats) -> bool:
    """Return whether the numbers have the size of Unix times and also lie close together, unlike other big numbers."""
    if len(np.unique(numbers)) < 2 or not find_epoch_unit(numbers):
        return False
    return bool(np.ptp(np.percentile(numbers, [10, 90])) < 0.05 * np.median(numbers))


def _unwrap_midnights(clocks: Integers, context: ReadContext) -> Integers:
    """Add a day to the times of day after each midnight, which shows as a jump back by 12 hours or more.

    Return the times unchanged if they also jump back by more than 10 minutes elsewhere, since they are then unsorted.
    """
    changes = np.diff(clocks, prepend=clocks[0])
    is_midnight, tolerance = changes <= -DAY // 2, 10 * UNITS["min"]
    would_overflow = is_midnight.sum() > MAX_NANOSECONDS // DAY // 2
    if not is_midnight.any() or would_overflow:
        return clocks
    are_unsorted = changes[~is_midnight].min() < -tolerance
    if are_unsorted:
        return clocks
    # A line for 23:59 that is logged after one for 00:00 jumps almost a day ahead, and belongs to the day before.
    is_late_line_from_yesterday = changes > DAY - tolerance
    days = np.cumsum(is_midnight.astype(np.int64) - is_late_line_from_yesterday)
    context.add_note("The times of day pass midnight, and were taken to run on into the next day.")
    return clocks + DAY * days


def _read_numeric_times(column: Column, context: ReadContext) -> Times:
    """Parse plain numbers as spreadsheet dates, step numbers, Unix times or elapsed times, whichever fits first."""
    numerals = normalize_numerals(column, context)
    numbers = to_floats(numerals)
    column.require(np.abs(numbers) < MAX_NANOSECONDS, "is too large for a time.")
    # Units are in nanoseconds. The stated unit is from the user or the column's name, and the epoch unit is the one in
    # which the numbers would be plausible Unix times.
    stated_unit, epoch_unit = _find_stated_unit(column, context), find_epoch_unit(numbers)
    are_whole = not (numbers % 1).any()
    if stated_unit is None and epoch_unit is None:
        if _are_spreadsheet_dates(numbers, vocab.name_contains(vocab.DATE_WORDS, column.name)):
            context.add_note(f"The numbers in {column.title} were taken as a spreadsheet's dates.")
            milliseconds = np.rint((numbers - context.serial_of_1970) * (DAY // UNITS["ms"]))
            return Times(milliseconds.astype(np.int64) * UNITS["ms"], Scale.CALENDAR)
        if are_whole and _are_step_numbers(numbers, column.name):
            return Times(numbers.astype(np.int64), Scale.STEPS)
    units_conflict = stated_unit and epoch_unit and stated_unit != epoch_unit
    if units_conflict and not context.options.time_unit and are_epoch_times(numbers):
        # The column's name gives one unit, but the numbers are Unix times in another. The numbers win, with a doubt.
        name_by_unit = {UNITS[name]: name for name in OPTION_VALUE_DESCRIPTIONS["time_unit"]}
        names = [name_by_unit[unit] for unit in (epoch_unit, stated_unit) if unit in name_by_unit]
        problem = f"The numbers in {column.title} look like times since 1970, though not in the unit of its name."
        context.add_doubt(problem, *(ReadChoice.for_value("time_unit", name) for name in names))
        stated_unit = epoch_unit
    unit = stated_unit or epoch_unit or SECOND
    column.require(np.abs(numbers) * unit < MAX_NANOSECONDS, "is too large for a time.", *SMALLER_UNITS)
    is_since_1970 = unit == epoch_unit
    context.add_note(f"The times were taken as {UNIT_NAMES[unit]}{' since 1970 (UTC)' if is_since_1970 else ''}.")
    scale = Scale.CALENDAR if is_since_1970 else Scale.ELAPSED
    unit_guessed = are_whole and not stated_unit and not epoch_unit
    return Times(_to_nanoseconds(numerals, unit), scale, unit_guessed)


def _find_stated_unit(column: Column, context: ReadContext) -> int | None:
    """Return the unit, in nanoseconds, from the `time_unit` option or from a column name such as "time (ms)"."""
    context.record_used(time_unit=context.options.time_unit)
    if context.options.time_unit:
        return UNITS[context.options.time_unit]
    if vocab.name_is(vocab.STEP_NAMES, column.name):  # A column called "week" numbers the steps.
        return None
    for word in reversed(vocab.normalize_name(column.name).split()):
        if unit := unit_of(word):
            return unit
    return None


def _are_spreadsheet_dates(numbers: Floats, is_named_date: bool) -> bool:
    """Return whether the numbers are days since 1899, which is how spreadsheets store dates and times.

    `is_named_date` says that the column has a name such as "date", and any numbers in the right range are then dates.
    """
    if numbers.min() < 25_569 or numbers.max() > 76_700:  # the years 1970 to 2110
        return False
    # Read as days, such numbers give whole seconds. Read as seconds, they would have implausibly many decimals.
    seconds_if_days, milliseconds_if_seconds = numbers * 86_400, numbers * 1000
    is_round_as_days = np.abs(seconds_if_days - np.rint(seconds_if_days)).max() < 0.01
    is_round_as_seconds = np.abs(milliseconds_if_seconds - np.rint(milliseconds_if_seconds)).max() <= 0.01
    return is_named_date or bool(is_round_as_days and not is_round_as_seconds)


def _are_step_numbers(numbers: Floats, name: str) -> bool:
    """Return whether whole numbers are step numbers: by a name like "step", or by advancing in units of 1."""
    if np.abs(numbers).max() > 2**53:  # Larger floats are not exact integers.
        return False
    if vocab.name_is(vocab.STEP_NAMES, name):
        return True
    common_divisor = np.gcd.reduce((numbers - numbers.min()).astype(np.int64))
    return bool(common_divisor <= 1) and not vocab.name_contains(vocab.TIME_WORDS, name)


def _to_nanoseconds(numerals: pa.Array, unit: int) -> Integers:
    """Multiply numbers, given as text, by a unit in nanoseconds without losing digits.

    A float holds a Unix time only to about 200 ns, so the whole part and the fraction are converted separately.
    """
    is_simple = match_cells(numerals, r"\d+\.?\d*")  # without a sign or an exponent
    if not is_simple.all():
        times = np.empty(len(numerals), np.int64)
        times[is_simple] = _to_nanoseconds(numerals.filter(is_simple), unit)
        times[~is_simple] = [round(Decimal(text) * unit) for text in numerals.filter(~is_simple).to_pylist()]
        return times
    # An extra point gives whole numbers a second part too, which is empty.
    parts = pc.split_pattern(pc.binary_join_element_wise(numerals, ".", ""), ".")
    whole = pc.list_element(parts, 0).cast(pa.int64()).to_numpy()
    decimals = pc.list_element(parts, 1)
    fraction = to_floats(pc.binary_join_element_wise("0.", decimals, "0", ""))  # "25" gives 0.250, and "" gives 0.0.
    return whole * unit + np.rint(fraction * unit).astype(np.int64)
