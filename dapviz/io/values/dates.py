"""Parse written dates and times of day as nanoseconds."""

import datetime as dt
import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.core import progress
from dapviz.core.durations import DAY, SECOND
from dapviz.io.cells.shapes import BEFORE_CLOCK, MONTH, MONTH_NUMBERS, WEEKDAY, ZONE_NAME, extract_groups, match_cells
from dapviz.io.cells.table import Column
from dapviz.io.read_types import Floats, Integers, ReadChoice, ReadContext, ReadError

ISO = r"(?:19|20)\d\d-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,]\d{1,9})?)?)?"
# A time of day with an optional date, zone and trailing year. Each field is a named group.
TIME_FIELDS = (
    rf"(?i)^\[?(?:(?P<date>.*?\d(?:st|nd|rd|th|日)?){BEFORE_CLOCK})??(?P<hour>\d{{1,4}}):(?P<minute>\d\d?)"
    r"(?::(?P<second>\d\d?(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[a-z]{1,5})?"
    rf" ?(?:(?P<sign>[+-]) ?(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?(?P<year> \d{{4}})?(?:{ZONE_NAME})?\]?$"
)
# Forms that `TIME_FIELDS` would miss or misread, each with a replacement that it reads correctly.
REWRITES = {
    r"(?i)^([^:]*\d)[-T _](\d\d?)[-.](\d\d)[-.](\d\d(?:\.\d+)?(?: [AP]M)?)$": r"\1 \2:\3:\4",  # 2024-01-31 10.00.00
    r"^((?:19|20)\d\d)(0[1-9]|1[0-2])$": r"\1-\2",  # 202401
    r"^(.*[ T-]\d\d?:\d\d?:\d\d?):(\d+)$": r"\1.\2",  # 2024-01-31 10:00:00:250
    rf"(?i)^(\d\d?)[- ]({MONTH}) +(\d\d?:.*)$": r"\2 \1 \3",  # 31 Jan 10:00, whose hour would be taken for a year
    r"^(\d{8})(\d\d)(\d\d)$": r"\1 \2:\3",  # 202401311000
    r"^(\d{8}|\d{6})[-T _]?(\d\d)(\d\d)(\d\d(?:\.\d+)?Z?)$": r"\1 \2:\3:\4",  # 20240131T100000
    r"^(\d{8}|\d{4}-\d\d-\d\d)T?(\d\d)$": r"\1 \2:00",  # 2024-01-31T10
}
# The summer and winter names of a zone, with their hours east of UTC. Zone names are ambiguous across the world, so
# they are used only to bridge a change of clocks within one file.
SUMMER_PAIRS = {"CEST CET": (2, 1), "EEST EET": (3, 2), "WEST WET": (1, 0), "BST GMT": (1, 0), "AEDT AEST": (11, 10)}
SUMMER_PAIRS |= {"EDT EST": (-4, -5), "CDT CST": (-5, -6), "MDT MST": (-6, -7), "PDT PST": (-7, -8)}
NOT_A_TIME = "is not a date or time that can be read."
HALF_YEAR_DAYS = 170
LOG_ROTATION_DAYS = 45  # Rotated logs that were joined in the wrong order go back by up to this many days.
INVALID_DATE = (-1, 1, 1)


def read_datetimes(column: Column, has_clock_column: bool, context: ReadContext) -> tuple[Integers, bool]:
    """Parse dates, with or without times of day. Return nanoseconds since 1970, and whether the dates have years.

    `has_clock_column` says whether another column holds the times of day for these dates. ISO 8601 takes a fast path.
    Any other cell is split into a date and a time of day, which are parsed separately and then added up in UTC.
    """
    if (nanoseconds := _parse_iso_datetimes(column.cells)) is not None:
        return nanoseconds, True
    cells = column.cells
    for pattern, replacement in REWRITES.items():  # Unusual forms, such as 20240131T100000, become standard ones.
        if match_cells(cells[:1], pattern).all() and match_cells(cells, pattern).mean() > 0.9:
            cells = pc.replace_substring_regex(cells, pattern, replacement)

    # Parsing is slow and times often repeat, so each distinct cell and each distinct date is parsed only once.
    encoded_cells = cells.dictionary_encode()
    cell_ids = encoded_cells.indices.to_numpy()  # each row's index among the distinct cells
    fields = extract_groups(encoded_cells.dictionary, TIME_FIELDS, tenths_done=5)
    date_texts = pc.binary_join_element_wise(_get_text(fields, "date"), _get_text(fields, "year"), "")
    # A cell in which no time of day was found is a date as a whole.
    encoded_dates = pc.if_else(fields.is_valid(), date_texts, encoded_cells.dictionary).dictionary_encode()
    date_ids = encoded_dates.indices.to_numpy()[cell_ids]  # each row's index among the distinct dates

    time_of_day = _compute_time_of_day(fields)
    column.require(((time_of_day >= 0) & (time_of_day < 25 * 3600 * SECOND))[cell_ids], NOT_A_TIME)  # 24:00 is valid.
    has_clock = has_clock_column or bool(time_of_day.any())
    year, month, day = _parse_dates(encoded_dates.dictionary.to_pylist(), date_ids, has_clock, column, context)
    has_years = bool(year.any())
    if not has_years:
        year = _infer_years(month, day, time_of_day[cell_ids], column, context)
    column.require((year >= 1825) & (year <= 2115), "lacks a year, or lies outside the years 1825 to 2115.")
    months_since_1970 = (year - 1970) * 12 + month - 1
    days_since_1970 = months_since_1970.astype("M8[M]").astype("M8[D]").astype(np.int64) + day - 1
    utc_time_of_day = time_of_day - _compute_utc_offsets(fields, time_of_day, column, context)
    return days_since_1970 * DAY + utc_time_of_day[cell_ids], has_years


def _parse_iso_datetimes(cells: pa.Array) -> Integers | None:
    """Return nanoseconds since 1970 by Arrow's fast parser, or None unless all cells are valid ISO 8601 dates."""
    # Testing the first cell alone rejects most other columns quickly.
    for pattern, zone in ((ISO, None), (ISO + "Z", "UTC")):
        with suppress(pa.ArrowInvalid):  # For a date such as 31 February, the general parser will name the cell.
            if match_cells(cells[:1], pattern).all() and match_cells(cells, pattern).all():
                timestamps = pc.replace_substring(cells, ",", ".").cast(pa.timestamp("ns", zone))
                return timestamps.cast(pa.int64()).to_numpy()
    return None


def read_clocks(column: Column) -> Integers:
    """Parse times of day as nanoseconds since midnight.

    Bare digits are read as H, HHMM or HHMMSS. A range such as 08:00-08:15 is read as its start.
    """
    cells = column.cells
    if match_cells(cells, r"\d{1,6}").all():
        # The longest cell decides the form: with four digits, 930 becomes 0930 and then 09:30:00.
        width = next(width for width in (2, 4, 6) if match_cells(cells, rf"\d{{1,{width}}}").all())
        six_digits = pc.utf8_rpad(pc.utf8_lpad(cells, width, "0"), 6, "0")
        cells = pc.replace_substring_regex(six_digits, r"(..)(..)(..)", r"\1:\2:\3")
    cells = pc.replace_substring_regex(cells, r"(:\d\d:\d\d):(\d{3})$", r"\1.\2")  # milliseconds after a colon
    fields = extract_groups(cells, TIME_FIELDS, tenths_done=5)
    clock = _compute_time_of_day(fields)
    column.require(fields.is_valid().to_numpy(zero_copy_only=False) & (clock >= 0), NOT_A_TIME)
    column.require(match_cells(_get_text(fields, "date"), ""), "has a date, unlike the other times.")
    return clock


def _get_text(fields: pa.Array, name: str) -> pa.Array:
    """Return one group of each match of `TIME_FIELDS`, or "" where the group is absent."""
    return pc.struct_field(fields, name).fill_null("")


def _get_number(fields: pa.Array, name: str) -> Floats:
    """Return one group of each match of `TIME_FIELDS` as a number, or 0 where the group is absent."""
    # A leading "0" turns an absent group into 0, and changes no other number.
    digits = pc.binary_join_element_wise("0", pc.replace_substring(_get_text(fields, name), ",", "."), "")
    return digits.cast(pa.float64()).to_numpy()


def _compute_time_of_day(fields: pa.Array) -> Integers:
    """Return the nanoseconds since midnight for each match of `TIME_FIELDS`, or -1 for a time such as 10:75."""
    hour, minute, second = (_get_number(fields, name) for name in ("hour", "minute", "second"))
    is_am, is_pm = (match_cells(_get_text(fields, "half"), half) for half in "ap")
    is_valid = (minute < 60) & (second < 61) & ~((is_am | is_pm) & (hour > 12))  # Second 60 is a leap second.
    hour = np.where(is_am | is_pm, hour % 12 + 12 * is_pm, hour)
    clock = (hour * 3600 + minute * 60).astype(np.int64) * SECOND + np.rint(second * SECOND).astype(np.int64)
    return np.where(is_valid, clock, -1)


def _compute_utc_offsets(fields: pa.Array, clock: Integers, column: Column, context: ReadContext) -> Integers:
    """Return each time's offset from UTC in nanoseconds, from a written offset or from a pair of zone names.

    `fields` holds the parts of each written time, such as its zone, and `clock` its nanoseconds since midnight. Zone
    names are used only if they are the summer and winter names of one zone, such as CEST and CET.
    """
    seconds_east = _get_number(fields, "zone_hour") * 3600 + _get_number(fields, "zone_minute") * 60
    seconds_east[match_cells(_get_text(fields, "sign"), "-")] *= -1
    # The range "08:00-08:15" looks like a time with the offset -08:15. If the offsets vary, but as ends of ranges
    # they all give the same length, then they are no offsets and are ignored.
    range_lengths = (-seconds_east * SECOND - clock) % DAY
    offsets_vary, range_lengths_vary = np.ptp(seconds_east) > 0, np.ptp(range_lengths) > 0
    if offsets_vary and not range_lengths_vary:
        seconds_east[:] = 0
    zones = sorted({zone.upper() for zone in _get_text(fields, "zone").unique().to_pylist()} - {"", "Z"})
    if len(zones) > 1 and not seconds_east.any():  # Only the zone names can give the offsets.
        if (hours_east := SUMMER_PAIRS.get(" ".join(zones))) is None:
            names = " and ".join(zones[:2])
            raise ReadError(f"The times in {column.title} mix {names}. Write them in one zone, or with offsets.")
        is_summer = match_cells(_get_text(fields, "zone"), zones[0])  # The summer name sorts first in every pair.
        summer_hours, winter_hours = hours_east
        seconds_east = np.where(is_summer, summer_hours, winter_hours) * 3600
    if seconds_east.any():
        context.add_note("Times with an offset were converted to UTC.")
        lacks_offset = match_cells(_get_text(fields, "sign"), "") & match_cells(_get_text(fields, "zone"), "")
        if lacks_offset.any():
            context.add_doubt("Only some times have an offset. The others were taken as UTC, and may be hours out.")
    return seconds_east.astype(np.int64) * SECOND


def _parse_dates(
    texts: list[str], date_ids: Integers, has_clock: bool, column: Column, context: ReadContext
) -> Integers:
    """Return three arrays with the year, month and day of each row, in the date order that fits the most dates.

    `texts` are the distinct dates, and `date_ids` gives each row's index in `texts`. Raise a question if several
    orders fit and the choice matters.
    """
    split_dates = [_split_date(text) for text in texts]
    dates_by_order = {
        order: np.array([_parse_date(fields, order) for fields in split_dates]) for order in ("dmy", "mdy", "ymd")
    }
    # Each date is a row of year, month and day. An invalid date has a negative year.
    invalid_counts = {order: int((dates[:, 0] < 0).sum()) for order, dates in dates_by_order.items()}
    order = context.options.date_order or min(invalid_counts, key=lambda order: invalid_counts[order])
    dates = dates_by_order[order]
    begins_with_two_short_fields = any(len(fields) > 1 and max(map(len, fields[:2])) < 3 for fields in split_dates)
    if begins_with_two_short_fields:  # Only dates such as 01/02/2024 depend on the order.
        rivals = _find_rival_orders(dates_by_order, order, has_clock)
        # Dates with points put the day first wherever they are used, and misreading a single date shifts no step.
        is_single_date, has_points = len(texts) == 1, re.match(r"\d+\.\d+\.", texts[0])
        is_harmless = is_single_date or has_points
        if rivals and not is_harmless and not context.options.date_order:
            is_ambiguous = (dates_by_order[rivals[0]] != dates).any(axis=1)[date_ids]
            cell = column.describe_cell(int(is_ambiguous.argmax()))
            choices = (ReadChoice.for_value("date_order", candidate) for candidate in (order, *rivals))
            context.raise_question(f"{cell} fits more than one date order.", *choices)
        context.record_used(date_order=order)
        context.add_note(f"Dates were read as {ReadChoice.for_value('date_order', order).words}.")
    column.require(dates[date_ids, 0] >= 0, NOT_A_TIME)
    return dates[date_ids].T


def _find_rival_orders(dates_by_order: dict[str, Integers], chosen: str, has_clock: bool) -> list[str]:
    """Return the other date orders in which all dates are valid, and some date differs from the chosen order's.

    `dates_by_order` has a row of year, month and day for each date, with a negative year if the date is invalid.
    `has_clock` says whether the dates come with times of day, as in a log.
    """
    # The product turns each date into a rough number of days.
    span_in_days = {order: np.ptp(dates @ (366, 31, 1)) for order, dates in dates_by_order.items()}
    # Only logs begin a date with a two-digit year, and that is believed only if it puts the dates much closer together.
    may_be_year_first = has_clock and 10 * span_in_days["ymd"] < span_in_days[chosen]
    return [
        order
        for order, dates in dates_by_order.items()
        if (order != "ymd" or may_be_year_first)
        and (dates[:, 0] >= 0).all()
        and (dates != dates_by_order[chosen]).any()
    ]


def _infer_years(month: Integers, day: Integers, clock: Integers, column: Column, context: ReadContext) -> Integers:
    """Make up a year for each date that was written without one.

    The dates are assumed to ascend or descend as most rows do, and a long jump against that direction starts another
    year. The years lie near 2000, and 29 February falls in a leap year.
    """
    day_of_year = 31 * month + day  # This approximation keeps the order of the dates.
    position = day_of_year + clock / DAY
    jumps = np.diff(position, prepend=position[0])
    jumps_within_year = jumps[np.abs(jumps) < HALF_YEAR_DAYS]
    are_ascending = np.sign(jumps_within_year).sum() >= 0
    direction = 1 if are_ascending else -1
    days_back = -direction * jumps  # how far each row moves against that direction

    # Count the years that pass. In a sorted file, a shorter jump back is enough to show a new year.
    is_mostly_sorted = np.count_nonzero(days_back > 2) <= 1 + len(day_of_year) // 20
    starts_next_year = days_back > (LOG_ROTATION_DAYS if is_mostly_sorted else HALF_YEAR_DAYS)
    returns_to_last_year = days_back < -300  # A line nearly a year ahead is a late line from the year before.
    year_changes = starts_next_year.astype(np.int64) - returns_to_last_year
    years_passed = direction * np.cumsum(year_changes)
    context.add_note("The dates have no year, and were given a leap day only if one occurs.")

    # A jump back to a date that was already seen just begins another series, so only new dates are suspicious.
    first_occurrences = np.unique(day_of_year, return_index=True)[1]
    unclear_jumps = np.flatnonzero((days_back > 2) & (days_back < HALF_YEAR_DAYS))
    suspicious = np.intersect1d(unclear_jumps, first_occurrences)
    if len(suspicious):
        cell = column.describe_cell(suspicious[0])
        assumption = "begin another year" if year_changes[suspicious[0]] else "be out of order"
        context.add_doubt(f"{cell} has no year, and was taken to {assumption}. To be sure, add the years.")

    # Choose calendar years that put any 29 February in a leap year, and that otherwise avoid leap days.
    years_with_leap_day = years_passed[(month == 2) & (day == 29)]
    if len(years_with_leap_day):
        return years_passed - years_with_leap_day[0] + 2000  # a leap year
    return years_passed - years_passed.min() + 2001  # the first of three years without a leap day


def _split_date(text: str) -> list[str]:
    """Split a date into its numbers and its month name, so that "Mon, 3rd Feb 2025" gives ["3", "feb", "2025"]."""
    progress.current().check()
    # Remove an opening bracket, a weekday, and the suffix of an ordinal such as "3rd".
    text = re.sub(rf"^\[?(?:{WEEKDAY})?|(?<=\d)(?:st|nd|rd|th)\b", "", text[:100].lower())
    if compact := re.fullmatch(r"(\d{4}|\d\d|)(\d\d)(\d\d)", text):  # YYYYMMDD, YYMMDD or MMDD
        year, month, day = compact.groups()
        if len(year) == 2:
            year = "20" + year
        return [year or "0000", month, day]
    return re.findall(r"[0-9]+|[^-/., 年月日0-9]+", text)


def _parse_date(fields: list[str], order: str) -> tuple[int, int, int]:
    """Return the year (0 if there is none), month and day of a split date, or `INVALID_DATE`.

    `order`, such as "dmy", is ignored if a month name or a leading four-digit year makes the order clear.
    """
    numbers = [field for field in fields if field.isascii() and field.isdigit()]
    words = [field for field in fields if field.isalpha()]
    named_months = [number for word in words for stem, number in MONTH_NUMBERS.items() if word.startswith(stem)]
    is_fully_understood = len(numbers) + len(named_months) == len(fields)
    if not numbers or not is_fully_understood or len(fields) not in (2, 3) or len(named_months) > 1:
        return INVALID_DATE
    # From here on, `order` has a letter for each of the numbers, so a month in words has none.
    if len(numbers[0]) == 4:
        order = "yd" if named_months else "ymd"
    elif named_months:
        order = "dy"
    elif len(numbers) == 2:
        order = order.replace("y", "")
    digits = dict(zip(order, numbers, strict=False))
    year, day = int(digits.get("y", 0)), int(digits.get("d", 1))
    month = named_months[0] if named_months else int(digits["m"])
    if len(digits.get("y", "")) == 2:
        year += 2000 if year < 69 else 1900  # as POSIX reads two-digit years
    try:
        dt.date(year or 2000, month, day)  # Without a year, a leap year allows 29 February.
    except (ValueError, OverflowError):
        return INVALID_DATE
    return year, month, day
