"""Find dates that are spread over several columns, or whose form can be recognized only in a column of its own."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import FULL_DATE, MONTH, WEEKDAY, Shape, match_cells
from dapviz.io.cells.table import Table
from dapviz.io.read_types import Integers, ReadOptions

# For each field of a date, the patterns for its column's name and for its cells. A month in words may have any name.
DATE_FIELDS = {
    "year": ("year|yr|jahr", r"(?:19|20)\d\d"),
    "month": ("month|mon|mnth|monat", r"0?[1-9]|1[0-2]"),
    "month name": (".+", MONTH),
    "day": ("day|date|day of ?month|tag", r"0?[1-9]|[12]\d|3[01]"),
    "month and day": ("date|day", r"\d\d[-/]\d\d"),
    "hour": ("hour|hr|stunde", r"[01]?\d|2[0-4]"),
    "minute": ("minute|min", r"[0-5]?\d"),
    "second": ("second|sec", r"[0-5]?\d"),
    "clock": ("time|zeit|uhrzeit", r"\d\d?:\d\d[\d:.,]*(?: ?[ap]m)?"),
}
HOUR = r"([01]?\d|2[0-4])"
# These forms are rewritten only once they are known to fill a cell. In a line of text, "2024-01-31 10" would more
# likely be a date and a count.
REWRITES = {
    rf"({FULL_DATE})[ t:_]{HOUR}h?( ?[ap]m)?": r"\1 \2:00\3",  # 2024-01-31 10
    rf"({FULL_DATE})[ t_]{HOUR}[.h]([0-5]\d)": r"\1 \2:\3",  # 2024-01-31 10h30
    rf"(?:{WEEKDAY})?(\d\d?)\.?[- ]({MONTH})": r"\2 \1",  # 31-Jan
}
# Forms such as 31/01 and 1/2024 could be ranges, scores or versions, so they also need a name that suggests dates.
REWRITES_IF_NAMED = {r"(\d\d?[-/.]\d\d?)\.?": r"\1 00:00", r"(\d\d?)[-/]((?:19|20)\d\d)": r"\2-\1"}


def join_date_columns(table: Table, options: ReadOptions) -> Table:
    """Join columns such as year, month, day and hour into one column of dates, if the table has no other dates.

    The leftmost of those columns gets the whole date and the others become empty, so that no column changes its letter.
    """
    if table.columns_with_shape(Shape.DATE) or len(table.names) < 2:
        return table
    fields = _find_date_fields(table)  # such as {"year": 0, "month": 1}
    date_columns, clock_columns = _select_date_and_clock_columns(fields)
    joined_columns = date_columns + clock_columns
    joined_name = " + ".join(table.names[index] for index in joined_columns)
    if not date_columns or options.time_column not in (None, joined_name):
        return table
    if options.column is not None and table.find_column(options.column) in joined_columns:
        return table
    target_column = min(joined_columns)
    # A leading year, even the placeholder 0000, tells the date parser that the month comes before the day.
    has_only_month_and_day = "year" not in fields and "month" in fields and len(date_columns) == 2
    placeholder_year = ["0000"] if has_only_month_and_day else []
    has_only_hour = len(clock_columns) == 1 and "clock" not in fields
    placeholder_minute = ["00"] if has_only_hour else []

    def fetch(index: int, rows: Integers) -> pa.Array:
        """Return the joined dates for the target column, nothing for its other parts, and other columns unchanged."""
        if index != target_column:
            return pa.repeat("", len(rows)) if index in joined_columns else table.fetch(index, rows)
        date_fields = [table.fetch(column, rows) for column in date_columns]
        dates = pc.binary_join_element_wise(*placeholder_year, *date_fields, "-")
        if not clock_columns:
            return dates
        clock_fields = [pc.utf8_lpad(table.fetch(column, rows), 2, "0") for column in clock_columns]
        clocks = pc.binary_join_element_wise(*clock_fields, *placeholder_minute, ":")
        return pc.binary_join_element_wise(dates, clocks, " ")

    names = ["" if index in joined_columns else name for index, name in enumerate(table.names)]
    names[target_column] = joined_name
    return replace(table, fetch=fetch, names=names)


def _find_date_fields(table: Table) -> dict[str, int]:
    """Return the first column whose name and cells fit each entry of `DATE_FIELDS`. No column is used twice."""
    fields: dict[str, int] = {}
    for field, (name_pattern, cell_pattern) in DATE_FIELDS.items():
        for index, name in enumerate(table.names[:50]):
            is_candidate = index not in fields.values() and vocab.name_is(name_pattern, name)
            if is_candidate and match_cells(table.sample(index).cells, cell_pattern).all():
                fields[field] = index
                break
    return fields


def _select_date_and_clock_columns(fields: dict[str, int]) -> tuple[list[int], list[int]]:
    """Return the columns that make up the date, and those that make up the time of day, from the largest unit down.

    `fields` gives the column of each part that was found, such as "year" or "hour". The date's list is empty if the
    parts are too few. The other list is empty if the date has no day.
    """
    month = fields.get("month", fields.get("month name"))
    if month is not None and ("year" in fields or "day" in fields):
        date_columns = [index for index in (fields.get("year"), month, fields.get("day")) if index is not None]
    elif "month and day" in fields and "clock" in fields:
        date_columns = [fields["month and day"]]
    else:
        date_columns = []
    if month is not None and "day" not in fields:
        return date_columns, []
    if "clock" in fields:
        return date_columns, [fields["clock"]]
    if "hour" in fields:
        return date_columns, [fields[field] for field in ("hour", "minute", "second") if field in fields]
    return date_columns, []


def normalize_loose_dates(table: Table) -> Table:
    """Rewrite dates such as "31-Jan" or "2024-01-31 10h30" in a form that the date parser knows.

    Only the first text column with such dates is rewritten, and only if the table has no other dates or numeric times.
    """
    has_numeric_times = any(vocab.is_time_name(table.names[index]) for index in table.columns_with_shape(Shape.NUMBER))
    if table.columns_with_shape(Shape.DATE) or has_numeric_times:
        return table
    for index in table.columns_with_shape(Shape.TEXT):
        is_named_date = vocab.name_contains(f"{vocab.DATE_WORDS}|day|month", table.names[index])
        rewrites = (REWRITES | REWRITES_IF_NAMED) if is_named_date else REWRITES
        for pattern, replacement in rewrites.items():
            if match_cells(table.sample(index).cells, pattern).mean() > 0.9:
                return _rewrite_column(table, index, f"(?i)^{pattern}$", replacement)
    return table


def _rewrite_column(table: Table, column: int, pattern: str, replacement: str) -> Table:
    """Return a table that applies a regular-expression replacement to one column whenever its cells are fetched."""

    def fetch(index: int, rows: Integers) -> pa.Array:
        cells = table.fetch(index, rows)
        return pc.replace_substring_regex(cells, pattern, replacement) if index == column else cells

    return replace(table, fetch=fetch)
