"""Cells of text in rows of any length, which text files and sheets both become."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io.read_types import Integers, Mask, ReadError, quoted

ROWS_OF_TEXT = pa.list_(pa.string())


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank. Cells lie end to end, so one long row does not pad all the others."""

    cells: pa.Array
    starts: Integers
    widths: Integers
    row_numbers: Integers
    separator: str | None  # None in a sheet

    @classmethod
    def from_lists(cls, rows: pa.Array, separator: str | None, first_row: int = 1) -> "Grid":
        cells = pc.utf8_trim_whitespace(rows.flatten())
        offsets = rows.offsets.to_numpy().astype(np.int64)
        filled_before = np.zeros(len(cells) + 1, np.int32)
        np.cumsum(pc.not_equal(cells, "").to_numpy(zero_copy_only=False), out=filled_before[1:])
        kept = np.flatnonzero(np.diff(filled_before[offsets]))
        return cls(cells, offsets[kept], np.diff(offsets)[kept], kept + first_row, separator)

    @classmethod
    def from_rows(cls, rows: Iterable[list[str]], separator: str | None, first_row: int = 1) -> "Grid":
        # Small batches keep few Python strings alive at a time.
        remaining, batches = iter(rows), [pa.array([], ROWS_OF_TEXT)]
        while batch := list(islice(remaining, 500)):
            batches.append(pa.array(batch, ROWS_OF_TEXT))
        return cls.from_lists(pa.concat_arrays(batches), separator, first_row)

    def __len__(self) -> int:
        return len(self.starts)

    def row(self, position: int, most: int | None = None) -> pa.Array:
        width = int(self.widths[position])
        return self.cells.slice(int(self.starts[position]), min(width, most or width))

    def column(self, index: int, positions: Integers) -> pa.Array:
        missing = self.widths[positions] <= index
        return self.cells.take(pa.array(self.starts[positions] + index, mask=missing)).fill_null("")

    def rows_with(self, pattern: str) -> Integers:
        """Positions of the rows in which some cell matches."""
        found = np.flatnonzero(matches(self.cells, pattern))
        return np.unique(np.searchsorted(self.starts, found, side="right") - 1).astype(np.int64)


@dataclass(frozen=True)
class Column:
    """A run of cells that knows where each of them is in the user's file."""

    cells: pa.Array
    row_numbers: Integers
    index: int
    name: str = ""
    unit: str = ""
    across: bool = False  # the cells lie in one row, from column `index` on

    @property
    def title(self) -> str:
        if self.across:
            return f"row {self.row_numbers[0]}"
        return f"column {letter(self.index)}" + (f" ({quoted(self.name)})" if self.name else "")

    def cell(self, position: int) -> str:
        """A cell's place and content, as the start of a message."""
        text = self.cells[position].as_py()
        if self.across:
            place = f"Row {self.row_numbers[0]}, column {self.index + position + 1}"
        else:
            place = f"Row {self.row_numbers[position]}, {self.title}"
        return f"{place}: {quoted(text) if text else 'an empty cell'}"

    def require(self, good: Mask, problem: str) -> None:
        """Refuse the first cell that is not good."""
        if not good.all():
            others = int((~good).sum()) - 1
            more = f" The same goes for {others:,} more." if others else ""
            raise ReadError(f"{self.cell(int(good.argmin()))} {problem}{more}")


def matches(cells: pa.Array, pattern: str) -> Mask:
    """Which cells match as a whole, in any case."""
    return pc.match_substring_regex(cells, f"(?i)^(?:{pattern})$").to_numpy(zero_copy_only=False)


def is_a(pattern: str, text: str) -> bool:
    """`matches` for one cell. Long cells are prose, and could make Python's matcher slow."""
    return len(text) <= 100 and re.fullmatch(pattern, text, re.IGNORECASE) is not None


def letter(index: int) -> str:
    """The spreadsheet's name for a column: 0 is A, 26 is AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
