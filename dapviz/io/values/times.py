"""A time column to nanoseconds: dates, times of day, epoch times, plain seconds, gaps or step numbers."""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.core.durations import DAY, FARTHEST, SECOND, UNITS, unit_of
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import COMPACT_DATE, Shape, matches
from dapviz.io.cells.table import Column
from dapviz.io.read_types import VALUE_WORDS, Choice, Findings, Floats, Integers, ReadError, ReadOptions
from dapviz.io.values.dates import read_clocks, read_moments
from dapviz.io.values.numerals import plain_numerals, to_floats

UNIT_WORDS = ("days", "hours", "minutes", "seconds", "milliseconds", "microseconds", "nanoseconds")
UNIT_NAMES = dict(zip(UNITS.values(), UNIT_WORDS, strict=True)) | {7 * DAY: "weeks"}
SMALLER_UNITS = tuple(Choice.of("time_unit", unit) for unit in ("ms", "us", "ns"))


class Scale(Enum):
    CALENDAR = "nanoseconds since 1970"
    YEARLESS = "the same, in a year that was made up"
    CLOCK = "nanoseconds since midnight"
    ELAPSED = "nanoseconds since some start"
    STEPS = "step numbers"


@dataclass(frozen=True)
class Times:
    values: Integers
    scale: Scale
    unit_guessed: bool = False  # whole numbers were taken as seconds

    @property
    def start(self) -> str:
        first = int(self.values.min())
        if self.scale is Scale.STEPS:
            return f"step {first}"
        if self.scale is Scale.ELAPSED:
            return f"{Decimal(first) / SECOND:f} s"
        moment = pd.Timestamp(first, unit="ns")
        day, clock = str(moment).split()
        days = {Scale.CALENDAR: f"{day} ", Scale.YEARLESS: f"{moment.month_name()} {moment.day}, "}
        return days.get(self.scale, "") + clock


def read_times(column: Column, shape: Shape, clock: Column | None, findings: Findings) -> Times:
    """`clock` holds the times of day, if they have a column of their own beside the dates."""
    if shape is Shape.CLOCK:
        return Times(_past_midnight(read_clocks(column), findings), Scale.CLOCK)
    if shape is not Shape.DATE and not is_compact_date(column):
        return _from_numbers(column, findings)
    moments, dated = read_moments(column, clock is not None, findings)
    if clock is not None and not (moments % DAY).any():
        if column.title != clock.title:  # a grid of dates by hours has said so itself
            findings.note(f"Dates from {column.title} were joined with the times of day in {clock.title}.")
        moments = moments + read_clocks(clock)
    return Times(moments, Scale.CALENDAR if dated else Scale.YEARLESS)


def rough_times(column: Column, shape: Shape, clock: Column | None = None) -> Integers:
    """As far as they can be read without a question, and otherwise in the order in which they first occur."""
    for order in ("dmy", "mdy"):
        with suppress(ReadError):
            return read_times(column, shape, clock, Findings(ReadOptions(date_order=order), 0)).values
    return column.cells.dictionary_encode().indices.to_numpy().astype(np.int64)  # a bad cell is reported later


def read_gaps(column: Column, findings: Findings) -> Times:
    """Each row is one request, which comes so long after the one before."""
    numerals, unit = plain_numerals(column, findings), _stated_unit(column, findings)
    gaps = to_floats(numerals)
    column.require(gaps >= 0, "is negative, and a gap cannot be.")
    column.require(np.cumsum(gaps.clip(max=FARTHEST)) * (unit or SECOND) < FARTHEST, "is too large for a time.")
    findings.note(f"The gaps were taken as {UNIT_NAMES[unit or SECOND]}.")
    return Times(np.cumsum(_exact(numerals, unit or SECOND)), Scale.ELAPSED, not unit and not (gaps % 1).any())


def is_compact_date(column: Column) -> bool:
    spelling = COMPACT_DATE + r"(?:(?:[01]\d|2[0-3])(?:[0-5]\d){0,2})?"
    if not vocab.mentions(r"month|period|date|day|y+m+d*", column.name):
        return bool(matches(column.cells[:10], spelling).all() and matches(column.cells, spelling).all())
    # Under such a name, YYYYMM and YYMMDD are dates too, and a bad cell is to be reported.
    spelling += r"|(?:19|20)\d\d(?:0[1-9]|1[0-2])|\d\d(?:0[1-9]|1[0-2])[0-3]\d"
    return bool(matches(column.cells[:2000], spelling).mean() > 0.7)


def epoch_unit(numbers: Floats) -> int | None:
    """The unit in which most of the numbers are times from 1989 to 2103, if there is one."""
    middle = float(np.median(numbers)) if len(numbers) else 0
    return next((unit for unit in (SECOND, UNITS["ms"], UNITS["us"], 1) if 6e17 <= middle * unit <= 4.2e18), None)


def are_epoch_times(numbers: Floats) -> bool:
    """Whether they also lie close together, as other large numbers do not."""
    if len(np.unique(numbers)) < 2 or not epoch_unit(numbers):
        return False
    return bool(np.ptp(np.percentile(numbers, [10, 90])) < 0.05 * np.median(numbers))


def _past_midnight(clocks: Integers, findings: Findings) -> Integers:
    """Times of day that fall back by many hours, or else only by moments, run on into the next day."""
    changes = np.diff(clocks, prepend=clocks[0])
    midnights, slack = changes <= -DAY // 2, 10 * UNITS["min"]
    if not midnights.any() or changes[~midnights].min() < -slack or midnights.sum() > FARTHEST // DAY // 2:
        return clocks
    days = np.cumsum(midnights.astype(np.int64) - (changes > DAY - slack))  # a line may be written late
    findings.note("The times of day pass midnight, and were taken to run on into the next day.")
    return clocks + DAY * days


def _from_numbers(column: Column, findings: Findings) -> Times:
    numerals = plain_numerals(column, findings)
    numbers = to_floats(numerals)
    column.require(np.abs(numbers) < FARTHEST, "is too large for a time.")
    stated, epoch, whole = _stated_unit(column, findings), epoch_unit(numbers), not (numbers % 1).any()
    if stated is None and epoch is None:
        if _are_serial_dates(numbers, vocab.mentions(vocab.DATE_WORDS, column.name)):
            findings.note(f"The numbers in {column.title} were taken as a spreadsheet's dates.")
            milliseconds = np.rint((numbers - findings.serial_of_1970) * (DAY // UNITS["ms"]))
            return Times(milliseconds.astype(np.int64) * UNITS["ms"], Scale.CALENDAR)
        if whole and _are_step_numbers(numbers, column.name):
            return Times(numbers.astype(np.int64), Scale.STEPS)
    if stated and epoch and stated != epoch and not findings.asked.time_unit and are_epoch_times(numbers):
        names = [name for unit in (epoch, stated) for name in VALUE_WORDS["time_unit"] if UNITS[name] == unit]
        problem = f"The numbers in {column.title} look like times since 1970, though not in the unit of its name."
        findings.doubt(problem, *(Choice.of("time_unit", name) for name in names))
        stated = epoch
    unit = stated or epoch or SECOND
    column.require(np.abs(numbers) * unit < FARTHEST, "is too large for a time.", *SMALLER_UNITS)
    since_1970 = unit == epoch
    findings.note(f"The times were taken as {UNIT_NAMES[unit]}{' since 1970 (UTC)' if since_1970 else ''}.")
    scale = Scale.CALENDAR if since_1970 else Scale.ELAPSED
    return Times(_exact(numerals, unit), scale, whole and not stated and not epoch)


def _stated_unit(column: Column, findings: Findings) -> int | None:
    """The unit in the option, in a name such as "time (ms)", or in a row of units. A week's number is a step."""
    findings.settle(time_unit=findings.asked.time_unit)
    if findings.asked.time_unit:
        return UNITS[findings.asked.time_unit]
    if vocab.is_called(vocab.STEP_NAMES, column.name):
        return None
    return next(filter(None, map(unit_of, vocab.words(column.name).split()[::-1])), None)


def _are_serial_dates(numbers: Floats, dated: bool) -> bool:
    if numbers.min() < 25_569 or numbers.max() > 76_700:  # from 1970 to 2110
        return False
    # As days they are whole seconds, while as seconds they would have needlessly many digits.
    as_days, as_milliseconds = numbers * 86_400, numbers * 1000
    whole_seconds = np.abs(as_days - np.rint(as_days)).max() < 0.01
    return dated or bool(whole_seconds and np.abs(as_milliseconds - np.rint(as_milliseconds)).max() > 0.01)


def _are_step_numbers(numbers: Floats, name: str) -> bool:
    if np.abs(numbers).max() > 2**53:
        return False
    in_ones = np.gcd.reduce((numbers - numbers.min()).astype(np.int64)) <= 1
    return vocab.is_called(vocab.STEP_NAMES, name) or (bool(in_ones) and not vocab.mentions(vocab.TIME_WORDS, name))


def _exact(numerals: pa.Array, unit: int) -> Integers:
    """A float holds an epoch time only to 200 ns, so the whole part and the fraction are read apart."""
    if not (plain := matches(numerals, r"\d+\.?\d*")).all():
        times = np.empty(len(numerals), np.int64)
        times[plain] = _exact(numerals.filter(plain), unit)
        times[~plain] = [round(Decimal(text) * unit) for text in numerals.filter(~plain).to_pylist()]
        return times
    halves = pc.split_pattern(pc.binary_join_element_wise(numerals, ".", ""), ".")
    whole = pc.list_element(halves, 0).cast(pa.int64()).to_numpy()
    fraction = to_floats(pc.binary_join_element_wise("0.", pc.list_element(halves, 1), "0", ""))
    return whole * unit + np.rint(fraction * unit).astype(np.int64)
