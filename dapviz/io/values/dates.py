"""Written dates and times of day, to nanoseconds."""

import datetime as dt
import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.core import progress
from dapviz.core.durations import DAY, SECOND
from dapviz.io.cells.shapes import BEFORE_CLOCK, MONTH, MONTH_NUMBERS, WEEKDAY, ZONE_NAME, extracted, matches
from dapviz.io.cells.table import Column
from dapviz.io.read_types import Choice, Findings, Floats, Integers, ReadError

ISO = r"(?:19|20)\d\d-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,]\d{1,9})?)?)?"
PARTS = (
    rf"(?i)^\[?(?:(?P<date>.*?\d(?:st|nd|rd|th|日)?){BEFORE_CLOCK})??(?P<hour>\d{{1,4}}):(?P<minute>\d\d?)"
    r"(?::(?P<second>\d\d?(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[a-z]{1,5})?"
    rf" ?(?:(?P<sign>[+-]) ?(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?(?P<year> \d{{4}})?(?:{ZONE_NAME})?\]?$"
)
# Dates and times that `PARTS` would miss or misread, and how it wants them.
RESPELLINGS = {
    r"(?i)^([^:]*\d)[-T _](\d\d?)[-.](\d\d)[-.](\d\d(?:\.\d+)?(?: [AP]M)?)$": r"\1 \2:\3:\4",
    r"^((?:19|20)\d\d)(0[1-9]|1[0-2])$": r"\1-\2",
    r"^(.*[ T-]\d\d?:\d\d?:\d\d?):(\d+)$": r"\1.\2",
    rf"(?i)^(\d\d?)[- ]({MONTH}) +(\d\d?:.*)$": r"\2 \1 \3",  # or the hour would be taken for a year
    r"^(\d{8})(\d\d)(\d\d)$": r"\1 \2:\3",
    r"^(\d{8}|\d{6})[-T _]?(\d\d)(\d\d)(\d\d(?:\.\d+)?Z?)$": r"\1 \2:\3:\4",
    r"^(\d{8}|\d{4}-\d\d-\d\d)T?(\d\d)$": r"\1 \2:00",
}
# Hours east of UTC. Names are ambiguous across the world, so they only serve to bridge a change of clocks.
SUMMER_PAIRS = {"CEST CET": (2, 1), "EEST EET": (3, 2), "WEST WET": (1, 0), "BST GMT": (1, 0), "AEDT AEST": (11, 10)}
SUMMER_PAIRS |= {f"{zone}DT {zone}ST": (-4 - n, -5 - n) for n, zone in enumerate("ECMP")}
NOT_A_TIME = "is not a date or time that can be read."
HALF_A_YEAR, ROTATION_DAYS = 170, 45  # logs that were joined in the wrong order go back by weeks
NO_DATE = (-1, 1, 1)


def read_moments(column: Column, timed: bool, findings: Findings) -> tuple[Integers, bool]:
    """Nanoseconds since 1970, from dates with or without a time of day; and whether the dates have years.

    `timed` is whether another column gives them a time of day.
    """
    cells = column.cells
    for pattern, zone in ((ISO, None), (ISO + "Z", "UTC")):
        with suppress(pa.ArrowInvalid):  # a 31st of February: the slower way below names the cell
            if matches(cells[:1], pattern).all() and matches(cells, pattern).all():
                moments = pc.replace_substring(cells, ",", ".").cast(pa.timestamp("ns", zone))
                return moments.cast(pa.int64()).to_numpy(), True
    for pattern, spelling in RESPELLINGS.items():
        if matches(cells[:1], pattern).all() and matches(cells, pattern).mean() > 0.9:
            cells = pc.replace_substring_regex(cells, pattern, spelling)
    # Times repeat, and taking them apart is slow.
    spelled = cells.dictionary_encode()
    parts, back = extracted(spelled.dictionary, PARTS, tenths_done=5), spelled.indices.to_numpy()
    dates = pc.binary_join_element_wise(_text(parts, "date"), _text(parts, "year"), "")
    dates = pc.if_else(parts.is_valid(), dates, spelled.dictionary).dictionary_encode()
    clock = _time_of_day(parts)
    column.require(((clock >= 0) & (clock < 25 * 3600 * SECOND))[back], NOT_A_TIME)
    spellings, timed = dates.dictionary.to_pylist(), timed or bool(clock.any())
    year, month, day = _dates(spellings, dates.indices.to_numpy()[back], timed, column, findings)
    if not (dated := bool(year.any())):
        year = _years(month, day, clock[back], column, findings)
    column.require((year >= 1825) & (year <= 2115), "lacks a year, or lies outside the years 1825 to 2115.")
    days = ((year - 1970) * 12 + month - 1).astype("M8[M]").astype("M8[D]").astype(np.int64) + day - 1
    return days * DAY + (clock - _offsets(parts, clock, column, findings))[back], dated


def read_clocks(column: Column) -> Integers:
    """Nanoseconds since midnight. Bare digits are H, HHMM or HHMMSS; of a range such as 08:00-08:15, the start."""
    cells = column.cells
    if matches(cells, r"\d{1,6}").all():
        width = next(width for width in (2, 4, 6) if matches(cells, rf"\d{{1,{width}}}").all())
        cells = pc.utf8_rpad(pc.utf8_lpad(cells, width, "0"), 6, "0")
        cells = pc.replace_substring_regex(cells, r"(..)(..)(..)", r"\1:\2:\3")
    parts = extracted(pc.replace_substring_regex(cells, r"(:\d\d:\d\d):(\d{3})$", r"\1.\2"), PARTS, tenths_done=5)
    clock = _time_of_day(parts)
    column.require(parts.is_valid().to_numpy(zero_copy_only=False) & (clock >= 0), NOT_A_TIME)
    column.require(matches(_text(parts, "date"), ""), "has a date, unlike the other times.")
    return clock


def _text(parts: pa.Array, name: str) -> pa.Array:
    return pc.struct_field(parts, name).fill_null("")


def _number(parts: pa.Array, name: str) -> Floats:
    digits = pc.binary_join_element_wise("0", pc.replace_substring(_text(parts, name), ",", "."), "")
    return digits.cast(pa.float64()).to_numpy()


def _time_of_day(parts: pa.Array) -> Integers:
    """-1 where there is no such time."""
    hour, minute, second = (_number(parts, name) for name in ("hour", "minute", "second"))
    morning, afternoon = (matches(_text(parts, "half"), half) for half in "ap")
    valid = (minute < 60) & (second < 61) & ~((morning | afternoon) & (hour > 12))
    hour = np.where(morning | afternoon, hour % 12 + 12 * afternoon, hour)
    clock = (hour * 3600 + minute * 60).astype(np.int64) * SECOND + np.rint(second * SECOND).astype(np.int64)
    return np.where(valid, clock, -1)


def _offsets(parts: pa.Array, clock: Integers, column: Column, findings: Findings) -> Integers:
    east = _number(parts, "zone_hour") * 3600 + _number(parts, "zone_minute") * 60
    east[matches(_text(parts, "sign"), "-")] *= -1
    if np.ptp(east) and not np.ptp((-east * SECOND - clock) % DAY):
        east[:] = 0  # in "08:00-08:15" the second time ends a range, and is no offset
    zones = sorted({zone.upper() for zone in _text(parts, "zone").unique().to_pylist()} - {"", "Z"})
    if len(zones) > 1 and not east.any():
        if (hours := SUMMER_PAIRS.get(" ".join(zones))) is None:
            named = " and ".join(zones[:2])
            raise ReadError(f"The times in {column.title} mix {named}. Write them in one zone, or with offsets.")
        east = np.where(matches(_text(parts, "zone"), zones[0]), *hours) * 3600
    if east.any():
        findings.note("Times with an offset were converted to UTC.")
        if (matches(_text(parts, "sign"), "") & matches(_text(parts, "zone"), "")).any():
            findings.doubt("Only some times have an offset. The others were taken as UTC, and may be hours out.")
    return east.astype(np.int64) * SECOND


def _dates(spellings: list[str], back: Integers, timed: bool, column: Column, findings: Findings) -> Integers:
    """Years, months and days. Each order of them is a candidate, and the evidence is how many dates it fits."""
    fields = [_fields(spelling) for spelling in spellings]
    readings = {order: np.array([_date(parts, order) for parts in fields]) for order in ("dmy", "mdy", "ymd")}
    unfit = {order: int((dates[:, 0] < 0).sum()) for order, dates in readings.items()}
    order = findings.asked.date_order or min(unfit, key=unfit.__getitem__)
    if any(len(parts) > 1 and all(len(part) < 3 for part in parts[:2]) for parts in fields):
        # With a short year, only a log's dates may begin with it, and only if they then lie much closer together.
        span = {order: np.ptp(dates @ (366, 31, 1)) for order, dates in readings.items()}
        usual = [other for other in unfit if other != "ymd" or (timed and 10 * span["ymd"] < span[order])]
        rivals = [other for other in usual if not unfit[other] and (readings[other] != readings[order]).any()]
        # Dates with points are day first wherever they are written, and a single day shifts no step.
        harmless = len(spellings) == 1 or re.match(r"\d+\.\d+\.", spellings[0])
        if rivals and not harmless and not findings.asked.date_order:
            place = column.cell(int((readings[rivals[0]] != readings[order]).any(axis=1)[back].argmax()))
            choices = (Choice.of("date_order", each) for each in (order, *rivals))
            findings.ask(f"{place} fits more than one date order.", *choices)
        findings.settle(date_order=order)
        findings.note(f"Dates were read as {Choice.of('date_order', order).words}.")
    column.require(readings[order][back, 0] >= 0, NOT_A_TIME)
    return readings[order][back].T


def _years(month: Integers, day: Integers, clock: Integers, column: Column, findings: Findings) -> Integers:
    """Dates without a year go the way that most rows go. One that goes far against it is in another year."""
    days = 31 * month + day
    jumps = np.diff(days + clock / DAY, prepend=days[0] + clock[0] / DAY)
    direction = 1 if np.sign(jumps[np.abs(jumps) < HALF_A_YEAR]).sum() >= 0 else -1
    back = -direction * jumps
    in_order = np.count_nonzero(back > 2) <= 1 + len(days) // 20
    # Nearly a year ahead is a late line from the year before.
    turns = np.where(back > (ROTATION_DAYS if in_order else HALF_A_YEAR), 1, np.where(back < -300, -1, 0))
    passed = direction * np.cumsum(turns)
    findings.note("The dates have no year, and were given a leap day only if one occurs.")
    first_seen = np.unique(days, return_index=True)[1]  # a date that comes again begins another series
    if len(odd := np.intersect1d(np.flatnonzero((back > 2) & (back < HALF_A_YEAR)), first_seen)):
        taken = "begin another year" if turns[odd[0]] else "be out of order"
        findings.doubt(f"{column.cell(odd[0])} has no year, and was taken to {taken}. To be sure, add the years.")
    leap = passed[(month == 2) & (day == 29)]
    return passed + (2000 - leap[0] if len(leap) else 2001 - passed.min())


def _fields(spelling: str) -> list[str]:
    progress.current().check()
    text = re.sub(rf"^\[?(?:{WEEKDAY})?|(?<=\d)(?:st|nd|rd|th)\b", "", spelling[:100].lower())
    if compact := re.fullmatch(r"(\d{4}|\d\d|)(\d\d)(\d\d)", text):  # these always begin with the year, if any
        return [{0: "0000", 2: "20" + compact[1], 4: compact[1]}[len(compact[1])], compact[2], compact[3]]
    return re.findall(r"[0-9]+|[^-/., 年月日0-9]+", text)


def _date(fields: list[str], order: str) -> tuple[int, int, int]:
    """Year (0 if there is none), month and day."""
    numbers = [field for field in fields if field.isascii() and field.isdigit()]
    months = [n for field in fields if field.isalpha() for stem, n in MONTH_NUMBERS.items() if field.startswith(stem)]
    if not numbers or not 2 <= len(numbers) + len(months) == len(fields) <= 3 or len(months) > 1:
        return NO_DATE
    if len(numbers[0]) == 4:
        order = "yd" if months else "ymd"
    elif months or len(numbers) == 2:
        order = "dy" if months else order.replace("y", "")
    found = dict(zip(order, numbers, strict=False))
    year, month, day = int(found.get("y", 0)), months[0] if months else int(found["m"]), int(found.get("d", 1))
    if len(found.get("y", "")) == 2:
        year += 2000 if year < 69 else 1900
    try:
        dt.date(year or 2000, month, day)
    except (ValueError, OverflowError):
        return NO_DATE
    return year, month, day
