"""Dates that only a table's columns reveal: spread over several, or too loose to be told in a line of text."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import FULL_DATE, MONTH, WEEKDAY, Shape, matches
from dapviz.io.cells.table import Table
from dapviz.io.read_types import Findings, Integers

# Each part's names and values. A month in words needs no name.
PARTS = {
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
# In a line of text, "2024-01-31 10" is more likely a date and a count.
HOUR = r"([01]?\d|2[0-4])"
SPELLINGS = {
    rf"({FULL_DATE})[ t:_]{HOUR}h?( ?[ap]m)?": r"\1 \2:00\3",
    rf"({FULL_DATE})[ t_]{HOUR}[.h]([0-5]\d)": r"\1 \2:\3",
    rf"(?:{WEEKDAY})?(\d\d?)\.?[- ]({MONTH})": r"\2 \1",
}
# Under any other name, these may be ranges, scores or versions.
IF_NAMED = {r"(\d\d?[-/.]\d\d?)\.?": r"\1 00:00", r"(\d\d?)[-/]((?:19|20)\d\d)": r"\2-\1"}


def with_joined_dates(table: Table, findings: Findings) -> Table:
    """The first of the parts holds the whole date, and the others nothing, so that every column keeps its letter."""
    at: dict[str, int] = {}
    if table.having(Shape.DATE) or len(table.names) < 2:
        return table
    for part, (called, values) in PARTS.items():
        named = (i for i, name in enumerate(table.names[:50]) if vocab.is_called(called, name) and i not in at.values())
        if fitting := [index for index in named if matches(table.sample(index).cells, values).all()]:
            at[part] = fitting[0]
    month = at.get("month", at.get("month name"))
    if month is not None and ("year" in at or "day" in at):
        date = [index for index in (at.get("year"), month, at.get("day")) if index is not None]
    else:
        date = [at[part] for part in ("month and day",) if part in at and "clock" in at]
    clock = [at["clock"]] if "clock" in at else [at[part] for part in ("hour", "minute", "second") if part in at]
    timed = ("day" in at or month is None) and ("clock" in at or "hour" in at)
    used = date + clock if timed else date
    name = " + ".join(table.names[index] for index in used)
    asked = findings.asked
    if not date or asked.time_column not in (None, name):
        return table
    if asked.column is not None and table.find(asked.column) in used:
        return table
    # After a year, even one of 0000, the order of month and day is plain.
    yearless = ["0000"] if "year" not in at and "month" in at and len(date) == 2 else []

    def fetch(index: int, rows: Integers) -> pa.Array:
        if index != min(used):
            return pa.repeat("", len(rows)) if index in used else table.fetch(index, rows)
        cells = pc.binary_join_element_wise(*yearless, *(table.fetch(part, rows) for part in date), "-")
        times = [pc.utf8_lpad(table.fetch(part, rows), 2, "0") for part in used[len(date) :]]
        if not times:
            return cells
        minutes = ["00"] if len(times) == 1 and "clock" not in at else []
        return pc.binary_join_element_wise(cells, pc.binary_join_element_wise(*times, *minutes, ":"), " ")

    names = [name if index == min(used) else "" if index in used else old for index, old in enumerate(table.names)]
    return replace(table, fetch=fetch, names=names)


def with_respelled_dates(table: Table) -> Table:
    """Only where the table has no other dates."""
    if table.having(Shape.DATE) or any(vocab.names_time(table.names[i]) for i in table.having(Shape.NUMBER)):
        return table
    for index in table.having(Shape.TEXT):
        named = vocab.mentions(f"{vocab.DATE_WORDS}|day|month", table.names[index])
        for pattern, spelling in (SPELLINGS | IF_NAMED if named else SPELLINGS).items():
            if matches(table.sample(index).cells, pattern).mean() > 0.9:
                return _respelled(table, index, f"(?i)^{pattern}$", spelling)
    return table


def _respelled(table: Table, dates: int, pattern: str, spelling: str) -> Table:
    def fetch(index: int, rows: Integers) -> pa.Array:
        cells = table.fetch(index, rows)
        return pc.replace_substring_regex(cells, pattern, spelling) if index == dates else cells

    return replace(table, fetch=fetch)
