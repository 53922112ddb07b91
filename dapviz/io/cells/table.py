"""Named columns of text, which every format but logs and captures becomes."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd
import pyarrow as pa

from dapviz.io.cells.shapes import MISSING, VALUES, Shape, is_a, shape_of
from dapviz.io.read_types import Choice, Integers, Mask, Question, ReadError, none_called, pick, quoted

SAMPLE_ROWS, EVIDENCE_ROWS, PREVIEW_ROWS, PREVIEW_COLUMNS = 200, 2_000, 10, 30
NO_COLUMN = "none"
NO_VALUES = "No numbers or times stand in a column. If this is a log, keep one line with a time for each request."
DIRECTION = "direction of packet"  # a column that is not in the file, but worked out from its addresses
TYPED = "typed"  # as a separator: the format has numbers of its own, so a point is a decimal point


@dataclass(frozen=True)
class Column:
    """A run of cells that knows where each of them is in the user's file."""

    cells: pa.Array
    title: str
    place: Callable[[int], str]
    name: str = ""  # with the unit, if there is a row of units
    separator: str | None = None

    def cell(self, position: int) -> str:
        """A cell's place and content, as the start of a message."""
        text = self.cells[position].as_py()
        return f"{self.place(position)}: {quoted(text) if text else 'an empty cell'}"

    def require(self, good: Mask, problem: str, *choices: Choice) -> None:
        """Refuse the first cell that is not good."""
        if not good.all():
            others = int((~good).sum()) - 1
            more = f" The same goes for {others:,} more." if others else ""
            raise ReadError(Question(f"{self.cell(int(good.argmin()))} {problem}{more}", choices))


@dataclass(frozen=True)
class Table:
    """Cells are fetched when they are needed, since most columns are only ever sampled."""

    fetch: Callable[[int, Integers], pa.Array]  # the cells of a column, at some positions
    rows: Integers  # the positions of the data
    row_numbers: Integers  # in the file, by position
    names: list[str]
    units: list[str]
    separator: str | None = None
    across: Callable[[int, int], str] | None = None  # if the file's rows are these columns: the place of each cell
    spill: str = ""  # a complaint about a row with more cells than the others
    records: bool = False  # each row names its own fields, and may lack some
    log_shapes: list[Shape] | None = None  # if the columns were cut from the lines of a log
    duration_columns: frozenset[int] = frozenset()  # The file's own types say that these hold lengths of time.
    prose_columns: range = range(0)  # These hold the words of a description, even where a word is a number.

    def __len__(self) -> int:
        return len(self.rows)

    def only(self, kept: Mask) -> "Table":
        return replace(self, rows=self.rows[kept])

    def title(self, index: int) -> str:
        if self.log_shapes:
            return f"the log's {self.names[index]}"
        if self.across:
            first, last = self.row_numbers[self.rows[[0, -1]]]
            return f"row {first}" if first == last else f"rows {first} to {last}"
        return f"column {letter(index)}" + (f" ({quoted(self.names[index])})" if self.names[index] else "")

    def column(self, index: int, most: int | None = None) -> Column:
        rows, title = self.rows[:most], self.title(index)

        def place(at: int) -> str:
            return self.across(index, rows[at]) if self.across else f"Row {self.row_numbers[rows[at]]}, {title}"

        unit = "s" if index in self.duration_columns else self.units[index]
        name = f"{self.names[index]} {unit}".strip()
        return Column(self.fetch(index, rows), title, place, name, self.separator)

    def sample(self, index: int) -> Column:
        return self.column(index, EVIDENCE_ROWS)

    @cached_property
    def shapes(self) -> list[Shape]:
        """A value's shape wins a tie with text, so that a bad cell is reported and not its column ignored."""
        if self.log_shapes:
            return self.log_shapes
        shapes = []
        for index in range(len(self.names)):
            if index in self.prose_columns:
                shapes.append(Shape.TEXT)
                continue
            cells = [cell for cell in self.sample(index).cells.to_pylist() if cell]
            seen = Counter(shape_of(cell) for cell in cells[:SAMPLE_ROWS] if not is_a(MISSING, cell))
            shapes.append(max(seen, key=lambda shape: (seen[shape], shape in VALUES), default=Shape.EMPTY))
        return shapes

    def having(self, *shapes: Shape) -> list[int]:
        return [index for index, shape in enumerate(self.shapes) if shape in shapes]

    @cached_property
    def labels(self) -> list[str]:
        """For each column, the plainest text by which `find` finds it."""
        taken = Counter([*(name.casefold() for name in self.names), "", NO_COLUMN])
        unnamed = (str(i + 1) if letter(i).casefold() in taken else letter(i) for i in range(len(self.names)))
        pairs = zip(self.names, unnamed, strict=True)
        return [name if taken[name.casefold()] == 1 and len(name) < 200 else other for name, other in pairs]

    def find(self, wanted: str | int) -> int:
        for names in (self.names, [letter(i) for i in range(len(self.names))]):
            if (index := pick(wanted, names)) is not None:
                return index
        raise none_called("column", wanted, self.labels)

    def choice(self, option: str, index: int, **more: str) -> Choice:
        role = "counts" if option == "column" else "times"
        return Choice(f"{role} from {quoted(self.labels[index])}", {option: self.labels[index], **more})

    def preview(self) -> pd.DataFrame:
        """The first rows, indexed by their numbers in the file."""
        shown = self.having(*VALUES, Shape.TEXT)[:PREVIEW_COLUMNS]
        cells = {self.labels[i]: [text[:100] for text in self.column(i, PREVIEW_ROWS).cells.to_pylist()] for i in shown}
        return pd.DataFrame(cells, index=pd.Index(self.row_numbers[self.rows[:PREVIEW_ROWS]], name="row"), dtype=str)


def letter(index: int) -> str:
    """The spreadsheet's name for a column: 0 is A, 26 is AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
