"""Cells of text in rows of any length, which text files and sheets both become."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz import limits
from dapviz.core import progress
from dapviz.io.cells.shapes import matches
from dapviz.io.read_types import Integers, ReadError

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
            progress.current().check()
            batches.append(pa.array(batch, ROWS_OF_TEXT))
        return cls.from_lists(pa.concat_arrays(batches), separator, first_row)

    def __len__(self) -> int:
        return len(self.starts)

    def row(self, position: int, most: int | None = None) -> pa.Array:
        width = int(self.widths[position])
        return self.cells.slice(int(self.starts[position]), min(width, most or width))

    def column(self, index: int | Integers, positions: Integers) -> pa.Array:
        missing = self.widths[positions] <= index
        return self.cells.take(pa.array(self.starts[positions] + index, mask=missing)).fill_null("")

    def rows_with(self, pattern: str) -> Integers:
        """Positions of the rows in which some word matches: a cell that begins with no digit."""
        words = pc.indices_nonzero(pc.or_(pc.less(self.cells, "0"), pc.greater_equal(self.cells, ":")))
        found = words.to_numpy()[matches(self.cells.take(words), pattern)].astype(np.int64)
        return np.unique(np.searchsorted(self.starts, found, side="right") - 1)


def require_cells(cells: int) -> None:
    if cells > limits.TEXT_CELLS:
        raise ReadError(f"The file has more than {limits.TEXT_CELLS:,} cells, which is the limit.")
