"""Dates that can be told only once they have a column to themselves, respelled in a usual way.

In a line of text, "2024-01-31 10" is more likely a date and a count.
"""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import FULL_DATE, MONTH, WEEKDAY, Shape, matches
from dapviz.io.cells.table import Table
from dapviz.io.read_types import Integers

HOUR = r"([01]?\d|2[0-4])"
SPELLINGS = {
    rf"({FULL_DATE})[ t:_]{HOUR}h?( ?[ap]m)?": r"\1 \2:00\3",
    rf"({FULL_DATE})[ t_]{HOUR}[.h]([0-5]\d)": r"\1 \2:\3",
    rf"(?:{WEEKDAY})?(\d\d?)\.?[- ]({MONTH})": r"\2 \1",
}
# Under any other name, these may be ranges, scores or versions.
IF_NAMED = {r"(\d\d?[-/.]\d\d?)\.?": r"\1 00:00", r"(\d\d?)[-/]((?:19|20)\d\d)": r"\2-\1"}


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
