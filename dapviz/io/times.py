"""A time column to nanoseconds: dates, times of day, epoch times, plain seconds or step numbers."""

from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io import vocabulary as vocab
from dapviz.io.dates import read_clocks, read_moments
from dapviz.io.grid import Column, matches
from dapviz.io.numerals import plain_numerals, to_floats
from dapviz.io.read_types import Findings, Floats, Integers
from dapviz.io.steps import DAY, FARTHEST, SECOND, UNITS, unit_of
from dapviz.io.vocabulary import Shape

UNIT_NAMES = {
    1: "nanoseconds",
    UNITS["us"]: "microseconds",
    UNITS["ms"]: "milliseconds",
    SECOND: "seconds",
    UNITS["min"]: "minutes",
    UNITS["h"]: "hours",
    DAY: "days",
    7 * DAY: "weeks",
}
SERIAL_OF_1970 = 25_569  # spreadsheets count days from the end of 1899
COMPACT_DATE = r"(?:19|20)\d\d(?:0\d|1[0-2])[0-3]\d"


class Scale(Enum):
    CALENDAR = "nanoseconds since 1970"
    CLOCK = "nanoseconds since midnight"
    ELAPSED = "nanoseconds since some start"
    STEPS = "step numbers"


@dataclass(frozen=True)
class Times:
    values: Integers
    scale: Scale

    @property
    def start(self) -> str:
        first = int(self.values.min())
        if self.scale is Scale.STEPS:
            return f"step {first}"
        if self.scale is Scale.ELAPSED:
            return f"{Decimal(first) / SECOND:f} s"
        moment = str(pd.Timestamp(first, unit="ns"))
        return moment if self.scale is Scale.CALENDAR else moment.split()[1]


def read_times(column: Column, shape: Shape, clock: Column | None, separator: str | None, findings: Findings) -> Times:
    """`clock` holds the times of day, if they have a column of their own beside the dates."""
    if shape is Shape.CLOCK:
        return Times(_past_midnight(read_clocks(column), findings), Scale.CLOCK)
    if shape is not Shape.DATE:
        return _from_numbers(column, separator, findings)
    moments = read_moments(column, findings)
    if clock is not None and not (moments % DAY).any():
        findings.note(f"Dates from {column.title} were joined with the times of day in {clock.title}.")
        moments = moments + read_clocks(clock)
    return Times(moments, Scale.CALENDAR)


def epoch_unit(numbers: Floats) -> int | None:
    """The unit in which most of the numbers are times from 1989 to 2103, if there is one."""
    for unit in (SECOND, UNITS["ms"], UNITS["us"], 1):
        if len(numbers) and 6e17 <= float(np.median(numbers)) * unit <= 4.2e18:
            return unit
    return None


def _past_midnight(clocks: Integers, findings: Findings) -> Integers:
    """Times of day that only ever fall back by many hours run on into the next day."""
    changes = np.diff(clocks)
    falls = changes < 0
    if not falls.any() or changes[falls].max() > -DAY // 2 or falls.sum() > FARTHEST // DAY // 2:
        return clocks
    findings.note("The times of day pass midnight, and were taken to run on into the next day.")
    return clocks + DAY * np.concatenate(([0], np.cumsum(falls)))


def _from_numbers(column: Column, separator: str | None, findings: Findings) -> Times:
    dated = vocab.mentions(vocab.DATE_WORDS, column.name)
    if matches(column.cells, COMPACT_DATE + r"(?:\d{4}|\d{6})" + ("?" if dated else "")).all():
        cells = pc.replace_substring_regex(column.cells, r"^(\d{8})(\d\d)(\d\d)(\d\d)$", r"\1 \2:\3:\4")
        cells = pc.replace_substring_regex(cells, r"^(\d{8})(\d\d)(\d\d)$", r"\1 \2:\3")
        spaced = Column(cells, column.row_numbers, column.index, column.name, across=column.across)
        return Times(read_moments(spaced, findings), Scale.CALENDAR)

    numerals = plain_numerals(column, separator, findings)
    numbers = to_floats(numerals)
    column.require(np.abs(numbers) < FARTHEST, "is too large for a time.")
    stated = _stated_unit(column)
    epoch = epoch_unit(numbers)
    if stated is None and epoch is None:
        if _are_serial_dates(numbers, dated):
            findings.note(f"The numbers in {column.title} were taken as a spreadsheet's dates.")
            milliseconds = np.rint((numbers - SERIAL_OF_1970) * (DAY // UNITS["ms"]))
            return Times(milliseconds.astype(np.int64) * UNITS["ms"], Scale.CALENDAR)
        if _are_step_numbers(numbers, column.name):
            return Times(numbers.astype(np.int64), Scale.STEPS)
    unit = stated or epoch or SECOND
    column.require(np.abs(numbers) * unit < FARTHEST, "is too large for a time.")
    since_1970 = unit == epoch
    findings.note(f"The times were taken as {UNIT_NAMES[unit]}{' since 1970 (UTC)' if since_1970 else ''}.")
    return Times(_exact(numerals, unit), Scale.CALENDAR if since_1970 else Scale.ELAPSED)


def _stated_unit(column: Column) -> int | None:
    """The unit in a name such as "time (ms)", or in a row of units. A week's number is a step number."""
    if vocab.is_called(vocab.STEP_NAMES, column.name):
        return None
    return next(filter(None, map(unit_of, vocab.words(f"{column.name} {column.unit}").split()[::-1])), None)


def _are_serial_dates(numbers: Floats, dated: bool) -> bool:
    if numbers.min() < SERIAL_OF_1970 or numbers.max() > 3 * SERIAL_OF_1970:
        return False
    # As days they are whole seconds, while as seconds they would have needlessly many digits.
    as_days, as_milliseconds = numbers * 86_400, numbers * 1000
    whole_seconds = np.abs(as_days - np.rint(as_days)).max() < 0.01
    return dated or bool(whole_seconds and np.abs(as_milliseconds - np.rint(as_milliseconds)).max() > 0.01)


def _are_step_numbers(numbers: Floats, name: str) -> bool:
    if (numbers % 1).any() or np.abs(numbers).max() > 2**53:
        return False
    if vocab.is_called(vocab.STEP_NAMES, name):
        return True
    in_ones = np.gcd.reduce((numbers - numbers.min()).astype(np.int64)) <= 1
    return bool(in_ones) and not vocab.mentions(vocab.TIME_WORDS, name)


def _exact(numerals: pa.Array, unit: int) -> Integers:
    """A float holds an epoch time only to 200 ns, so the whole part and the fraction are read apart."""
    if not matches(numerals, r"\d+\.?\d*").all():
        return np.array([round(Decimal(text) * unit) for text in numerals.to_pylist()], np.int64)
    halves = pc.split_pattern(pc.binary_join_element_wise(numerals, ".", ""), ".")
    whole = pc.list_element(halves, 0).cast(pa.int64()).to_numpy()
    fraction = to_floats(pc.binary_join_element_wise("0.", pc.list_element(halves, 1), "0", ""))
    return whole * unit + np.rint(fraction * unit).astype(np.int64)
