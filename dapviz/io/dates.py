"""Written dates and times of day, to nanoseconds."""

import datetime as dt
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io.grid import Column, matches
from dapviz.io.read_types import DATE_ORDERS, Findings, Floats, Integers, ReadError
from dapviz.io.steps import DAY, FARTHEST, SECOND
from dapviz.io.vocabulary import WEEKDAY

ISO = r"(?:19|20)\d\d-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)?"
PARTS = (
    r"(?i)^\[?(?:(?P<date>.*?\d)[t :_,]+)??(?P<hour>\d{1,4}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[a-z]{1,5})?"
    r" ?(?:(?P<sign>[+-]) ?(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?(?P<year> \d{4})?\]?$"
)
CLEAR_FORMATS = ("%Y %m %d", "%Y %m", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %Y", "%Y%m%d")
ORDERED_FORMATS = {"dmy": ("%d %m %Y", "%d %m %y"), "mdy": ("%m %d %Y", "%m %d %y")}
NOT_A_TIME = "is not a date or time that can be read. Mend it, or set the time column."


def read_moments(column: Column, findings: Findings) -> Integers:
    """Nanoseconds since 1970, from dates with or without a time of day."""
    if matches(column.cells, ISO).all():
        try:
            return column.cells.cast(pa.timestamp("ns")).cast(pa.int64()).to_numpy()
        except pa.ArrowInvalid:
            pass  # a 31st of February: the slower way below names the cell
    parts = pc.extract_regex(column.cells, PARTS)
    dates = pc.binary_join_element_wise(_text(parts, "date"), _text(parts, "year"), "")
    days = _days(pc.if_else(parts.is_valid(), dates, column.cells), column, findings)
    east = _number(parts, "zone_hour") * 3600 + _number(parts, "zone_minute") * 60
    east[matches(_text(parts, "sign"), "-")] *= -1
    clock = _time_of_day(parts, column)
    lengths = (-east * SECOND - clock) % DAY
    if np.ptp(east) and not np.ptp(lengths):
        east[:] = 0  # in "08:00-08:15" the second time ends a range, and is no offset
    if east.any():
        findings.note("Times with an offset were converted to UTC.")
    elif len(zones := {zone.upper() for zone in _text(parts, "zone").unique().to_pylist()} - {"", "Z"}) > 1:
        named = " and ".join(sorted(zones)[:2])
        raise ReadError(f"The times in {column.title} mix {named}. Write them in one zone, or with offsets.")
    column.require(_number(parts, "hour") <= 24, NOT_A_TIME)
    return days * DAY + clock - east.astype(np.int64) * SECOND


def read_clocks(column: Column) -> Integers:
    """Nanoseconds since midnight. A bare number is an hour; of a range such as 08:00-08:15, the start."""
    bare = matches(column.cells, r"\d\d?").all()
    parts = pc.extract_regex(pc.binary_join_element_wise(column.cells, ":00" if bare else "", ""), PARTS)
    column.require(parts.is_valid().to_numpy(zero_copy_only=False), NOT_A_TIME)
    column.require(matches(_text(parts, "date"), ""), "has a date, unlike the other times.")
    return _time_of_day(parts, column)


def _text(parts: pa.Array, name: str) -> pa.Array:
    return pc.struct_field(parts, name).fill_null("")


def _number(parts: pa.Array, name: str) -> Floats:
    digits = pc.binary_join_element_wise("0", pc.replace_substring(_text(parts, name), ",", "."), "")
    return digits.cast(pa.float64()).to_numpy()


def _time_of_day(parts: pa.Array, column: Column) -> Integers:
    hour, minute, second = (_number(parts, name) for name in ("hour", "minute", "second"))
    morning, afternoon = (matches(_text(parts, "half"), half) for half in "ap")
    column.require((minute < 60) & (second < 61) & ~((morning | afternoon) & (hour > 12)), NOT_A_TIME)
    hour = np.where(morning | afternoon, hour % 12 + 12 * afternoon, hour)
    return (hour * 3600 + minute * 60).astype(np.int64) * SECOND + np.rint(second * SECOND).astype(np.int64)


def _days(dates: pa.Array, column: Column, findings: Findings) -> Integers:
    """Days since 1970. Dates repeat, so each spelling is parsed once."""
    encoded = dates.dictionary_encode()
    back = encoded.indices.to_numpy()
    spellings = encoded.dictionary.to_pandas().str.lower()
    fields = spellings.str.replace(f"^{WEEKDAY}", "", regex=True)
    fields = fields.str.replace(r"(\d)(?:st|nd|rd|th)\b", r"\1", regex=True)
    fields = fields.str.replace(r"([a-z]{3})[a-z]*", r"\1", regex=True)
    fields = fields.str.replace(r"[-/., ]+", " ", regex=True).str.strip()

    clear = _parse(fields, CLEAR_FORMATS)
    readings = {order: np.fmin(clear, _parse(fields, ORDERED_FORMATS[order])) for order in DATE_ORDERS}
    order = findings.asked.date_order or min(DATE_ORDERS, key=lambda order: np.isnan(readings[order]).sum())
    if any((np.isnan(clear) & ~np.isnan(days)).any() for days in readings.values()):
        findings.offer("date_order", DATE_ORDERS)
        differ = readings["dmy"] != readings["mdy"]
        both_fit = not np.isnan(readings["dmy"] + readings["mdy"]).any()
        # Dates with points are day first wherever they are written, and a single day shifts no step.
        harmless = len(spellings) == 1 or re.match(r"\d+\.\d+\.", spellings[0])
        if both_fit and differ.any() and not harmless and not findings.asked.date_order:
            place = column.cell(int(differ[back].argmax()))
            raise ReadError(f"{place} could have the day or the month first. Set the date order: dmy or mdy.")
        findings.settle(date_order=order)
        findings.note(f"Dates were read with the {'day' if order == 'dmy' else 'month'} first.")
    days = readings[order][back]
    column.require(~np.isnan(days), NOT_A_TIME)
    column.require(np.abs(days) < FARTHEST // DAY - 10, "lies outside the years 1825 to 2115.")
    return days.astype(np.int64)


def _parse(fields: pd.Series, formats: tuple[str, ...]) -> Floats:
    """Days since 1970 by the first format that fits, else NaN."""
    days = np.full(len(fields), np.nan)
    for form in formats:
        # Without this check, pandas would take "2024 1" or "20241" for more than they say.
        widths = {"%Y": r"\d{4}", "%y": r"\d\d", "%m": r"\d\d?", "%d": r"\d\d?", "%b": "[a-z]{3}"}
        spelling = r"\d{8}" if " " not in form else " ".join(widths[code] for code in form.split())
        todo = np.isnan(days) & fields.str.fullmatch(spelling).to_numpy(bool)
        if todo.any():
            parsed = pd.to_datetime(fields[todo], format=form, errors="coerce")
            days[todo] = (parsed - dt.datetime(1970, 1, 1)).dt.days.to_numpy(float)
    return days
