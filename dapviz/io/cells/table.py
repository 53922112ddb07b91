"""The table of named text columns that every format except a packet capture becomes."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd
import pyarrow as pa

from dapviz.io.cells.shapes import MISSING, VALUE_SHAPES, Shape, match_text, shape_of
from dapviz.io.read_types import (
    Integers,
    Mask,
    Question,
    ReadChoice,
    ReadError,
    find_position,
    quote,
    unknown_name_error,
)

SAMPLE_ROWS = 200  # The layout of a table and the shapes of its columns are found from this many rows.
EVIDENCE_ROWS = 2_000  # The role of a column is judged from this many rows.
PREVIEW_ROWS, PREVIEW_COLUMNS = 10, 30
NO_COLUMN = "none"  # the value of the `time_column` option that makes each row one step
NO_VALUES = "No numbers or times stand in a column. If this is a log, keep one line with a time for each request."
DIRECTION = "direction of packet"  # the name of a column that is not in the file, but is derived from its addresses
TYPED = "typed"  # This takes the place of a separator in formats such as JSON, where a point is always a decimal point.


@dataclass(frozen=True)
class Column:
    """The text cells of one column, with the means to say where a bad cell is in the user's file."""

    cells: pa.Array
    title: str  # how messages refer to the column, such as 'column B ("requests")'
    locate: Callable[[int], str]  # maps a cell's index to text such as "Row 7, column B"
    name: str = ""  # the name in the header, followed by the unit if the table states one
    separator: str | None = None

    def describe_cell(self, position: int) -> str:
        """Return a cell's location and content, as the start of a message."""
        text = self.cells[position].as_py()
        return f"{self.locate(position)}: {quote(text) if text else 'an empty cell'}"

    def require(self, is_valid: Mask, problem: str, *choices: ReadChoice) -> None:
        """Raise a `ReadError` about the first cell that is not valid. `problem` is such as "is not a number."."""
        if not is_valid.all():
            other_count = int((~is_valid).sum()) - 1
            others = f" The same goes for {other_count:,} more." if other_count else ""
            raise ReadError(Question(f"{self.describe_cell(int(is_valid.argmin()))} {problem}{others}", choices))


@dataclass(frozen=True)
class Table:
    """Named columns of text cells. Cells are fetched on demand, because most columns are only ever sampled.

    A *position* is the index of a row in the underlying source, which may also have headers, comments and totals.
    """

    fetch: Callable[[int, Integers], pa.Array]  # maps a column's index and some positions to the cells there
    rows: Integers  # the positions of the rows that hold data
    row_numbers: Integers  # for each position, the row's number in the user's file
    names: list[str]
    units: list[str]
    separator: str | None = None
    # If the series run across the file's rows, this maps a column's index and a position to the cell's location.
    locate_transposed: Callable[[int, int], str] | None = None
    overflow_error: str = ""  # a message about a row that has a number beyond the last column
    has_records: bool = False  # Each row names its own fields, as in JSON, and may lack some of them.
    log_shapes: list[Shape] | None = None  # the known shape of each column, if the columns were extracted from a log
    duration_columns: frozenset[int] = frozenset()  # The file's own types say that these hold lengths of time.
    prose_columns: range = range(0)  # These hold the words of a description, even where a word is a number.

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def is_log(self) -> bool:
        return bool(self.log_shapes)

    @property
    def is_transposed(self) -> bool:
        """Whether the table's columns are rows in the user's file."""
        return self.locate_transposed is not None

    def filter_rows(self, keep: Mask) -> "Table":
        return replace(self, rows=self.rows[keep])

    def title(self, index: int) -> str:
        """Return how messages refer to a column, in terms of the user's file."""
        if self.is_log:
            return f"the log's {self.names[index]}"
        if self.is_transposed:
            first, last = self.row_numbers[self.rows[[0, -1]]]
            return f"row {first}" if first == last else f"rows {first} to {last}"
        return f"column {column_letter(index)}" + (f" ({quote(self.names[index])})" if self.names[index] else "")

    def column(self, index: int, max_rows: int | None = None) -> Column:
        """Fetch the data cells of a column, or only the first `max_rows` of them."""
        rows, title = self.rows[:max_rows], self.title(index)

        def locate(cell_index: int) -> str:
            """Return where a cell is in the user's file, for messages."""
            if self.locate_transposed:
                return self.locate_transposed(index, rows[cell_index])
            return f"Row {self.row_numbers[rows[cell_index]]}, {title}"

        unit = "s" if index in self.duration_columns else self.units[index]
        name = f"{self.names[index]} {unit}".strip()
        return Column(self.fetch(index, rows), title, locate, name, self.separator)

    def sample(self, index: int) -> Column:
        """Fetch enough of a column's first cells to judge what the column is for."""
        return self.column(index, EVIDENCE_ROWS)

    @cached_property
    def shapes(self) -> list[Shape]:
        """The shape of each column."""
        return self.log_shapes or [self._detect_shape(index) for index in range(len(self.names))]

    def _detect_shape(self, index: int) -> Shape:
        """Classify a column as numbers, dates, times of day, text or empty, by what most of its first cells hold.

        Empty cells and marks such as "n/a" are ignored. Text loses a tie, so that a bad cell is reported instead of its
        column being ignored.
        """
        if index in self.prose_columns:
            return Shape.TEXT
        cells = [cell for cell in self.sample(index).cells.to_pylist() if cell]
        counts = Counter(shape_of(cell) for cell in cells[:SAMPLE_ROWS] if not match_text(MISSING, cell))
        return max(counts, key=lambda shape: (counts[shape], shape in VALUE_SHAPES), default=Shape.EMPTY)

    def columns_with_shape(self, *shapes: Shape) -> list[int]:
        return [index for index, shape in enumerate(self.shapes) if shape in shapes]

    @cached_property
    def labels(self) -> list[str]:
        """The option value that selects each column: its name if that is unique, else its letter, else its number."""
        # The empty name and "none" are counted once in advance, so that no column can use them as its label.
        name_counts = Counter([*(name.casefold() for name in self.names), "", NO_COLUMN])
        labels = []
        for index, name in enumerate(self.names):
            if name_counts[name.casefold()] == 1 and len(name) < 200:
                labels.append(name)
            elif column_letter(index).casefold() not in name_counts:
                labels.append(column_letter(index))
            else:
                labels.append(str(index + 1))
        return labels

    def find_column(self, label: str | int) -> int:
        """Return the index of the column with this name, number or letter, or raise a `ReadError`."""
        letters = [column_letter(index) for index in range(len(self.names))]
        for names in (self.names, letters):
            if (index := find_position(label, names)) is not None:
                return index
        raise unknown_name_error("column", label, self.labels)

    def make_choice(self, option: str, index: int, **other_options: str) -> ReadChoice:
        """Return the choice that sets `option`, which is "column" or "time_column", to the column at `index`."""
        role = "counts" if option == "column" else "times"
        return ReadChoice(f"{role} from {quote(self.labels[index])}", {option: self.labels[index], **other_options})

    def preview(self) -> pd.DataFrame:
        """Return the first rows of the non-empty columns as text, indexed by their row numbers in the file."""
        cells = {
            self.labels[index]: [text[:100] for text in self.column(index, PREVIEW_ROWS).cells.to_pylist()]
            for index in self.columns_with_shape(*VALUE_SHAPES, Shape.TEXT)[:PREVIEW_COLUMNS]
        }
        return pd.DataFrame(cells, index=pd.Index(self.row_numbers[self.rows[:PREVIEW_ROWS]], name="row"), dtype=str)


def column_letter(index: int) -> str:
    """Return a spreadsheet's name for a column, so that 0 is A and 26 is AA."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
