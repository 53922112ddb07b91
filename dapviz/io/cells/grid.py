"""The grid of text cells that delimited text and sheets become before a table is found in them."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz import limits
from dapviz.core import progress
from dapviz.io.cells.shapes import match_cells
from dapviz.io.read_types import Integers, ReadError

ROWS_OF_TEXT = pa.list_(pa.string())


@dataclass(frozen=True)
class Grid:
    """The non-blank rows of a file, which may differ in length. A row's *position* is its index among these rows.

    All cells are stored in one flat array, so that one long row does not make the other rows take more memory.
    """

    cells: pa.Array
    starts: Integers  # for each row, the index of its first cell in `cells`
    widths: Integers  # for each row, its number of cells
    row_numbers: Integers  # for each row, its number in the user's file
    separator: str | None  # None for a sheet

    @classmethod
    def from_lists(cls, rows: pa.Array, separator: str | None, first_row: int = 1) -> "Grid":
        """Build a grid from an Arrow array with a list of cells for each row. Trim the cells, and drop blank rows."""
        cells = pc.utf8_trim_whitespace(rows.flatten())
        offsets = rows.offsets.to_numpy().astype(np.int64)
        # `offsets` marks where each row starts in `cells`. A row is blank if a running count of the filled cells does
        # not grow between its start and the next row's.
        filled_cells_before = np.zeros(len(cells) + 1, np.int32)
        np.cumsum(pc.not_equal(cells, "").to_numpy(zero_copy_only=False), out=filled_cells_before[1:])
        non_blank = np.flatnonzero(np.diff(filled_cells_before[offsets]))
        return cls(cells, offsets[non_blank], np.diff(offsets)[non_blank], non_blank + first_row, separator)

    @classmethod
    def from_rows(cls, rows: Iterable[list[str]], separator: str | None, first_row: int = 1) -> "Grid":
        """Build a grid from Python lists, in small batches so that few Python strings are in memory at a time."""
        remaining, batches = iter(rows), [pa.array([], ROWS_OF_TEXT)]
        while batch := list(islice(remaining, 500)):
            progress.current().check()
            batches.append(pa.array(batch, ROWS_OF_TEXT))
        return cls.from_lists(pa.concat_arrays(batches), separator, first_row)

    def __len__(self) -> int:
        return len(self.starts)

    def row(self, position: int, max_cells: int | None = None) -> pa.Array:
        width = int(self.widths[position])
        return self.cells.slice(int(self.starts[position]), min(width, max_cells or width))

    def column(self, index: int | Integers, positions: Integers) -> pa.Array:
        """Return the cell at `index` in each given row, or "" if the row is too short. `index` may vary by row."""
        is_too_short = self.widths[positions] <= index
        return self.cells.take(pa.array(self.starts[positions] + index, mask=is_too_short)).fill_null("")

    def find_rows_with_word(self, pattern: str) -> Integers:
        """Return the positions of the rows in which a cell matches. Cells that begin with a digit are not tested."""
        # In ASCII order, the digits lie from "0" up to just before ":".
        word_indices = pc.indices_nonzero(pc.or_(pc.less(self.cells, "0"), pc.greater_equal(self.cells, ":")))
        matching = word_indices.to_numpy()[match_cells(self.cells.take(word_indices), pattern)].astype(np.int64)
        row_of_each_match = np.searchsorted(self.starts, matching, side="right") - 1
        return np.unique(row_of_each_match)


def check_cell_limit(cell_count: int) -> None:
    if cell_count > limits.TEXT_CELLS:
        raise ReadError(f"The file has more than {limits.TEXT_CELLS:,} cells, which is the limit.")
