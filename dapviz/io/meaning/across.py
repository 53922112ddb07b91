"""Series that are written across, and not down, turned into columns."""

import numpy as np
import pyarrow as pa

from dapviz import limits
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.grid import Grid, require_cells
from dapviz.io.cells.shapes import CLOCK, FULL_DATE, MISSING, VALUES, WEEKDAY, Shape, is_a, matches, shape_of
from dapviz.io.cells.table import Table
from dapviz.io.meaning import series
from dapviz.io.read_types import Findings, Integers, ReadError, quoted

OPENING_ROWS, OPENING_CELLS = 10, 50


def find_across(grid: Grid, findings: Findings) -> Table | None:
    """One row of values, or any number of labelled rows below a row of times or step numbers."""
    rows = [grid.row(position, OPENING_CELLS).to_pylist() for position in range(min(len(grid), OPENING_ROWS))]
    values = [[cell for cell in row if shape_of(cell) in VALUES] for row in rows]
    filled = [position for position, found in enumerate(values) if found]
    if not filled or len(values[filled[0]]) < 2:
        return None
    top, heads = filled[0], values[filled[0]]
    if len(filled) == 1:
        above = rows[top - 1] if top else []
        named = any(vocab.names_time(name) or vocab.names_other(name) for name in above[:1])
        below_header = sum(map(bool, above)) > 1 and (named or len(heads) < 3 or findings.asked.column is not None)
        is_row = len(grid) <= OPENING_ROWS and len(set(map(shape_of, heads))) == 1 and not below_header
        return _lone_row(grid, top, findings) if is_row else None
    start = rows[top].index(heads[0])
    numberings = ([str(first + step) for step in range(len(heads))] for first in (0, 1))
    numbered = [head.removesuffix(".0") for head in heads] in numberings
    timed = Shape.NUMBER not in map(shape_of, heads) and shape_of(values[filled[1]][-1]) is Shape.NUMBER
    if findings.asked.column is None and (calendar := _dates_by_hours(grid, top, findings)):
        return calendar
    if len(heads) < 4 or not (numbered or timed):
        return None
    if len(filled) == 2 and len(grid) <= OPENING_ROWS:
        return _below_times(grid, top, np.array(filled[1:]), start, numbered, findings)
    labelled = start and all(shape_of(rows[position][0]) not in VALUES for position in filled[1:])
    if not labelled or findings.asked.column is not None:
        return None
    return _below_times(grid, top, np.arange(top + 1, len(grid)), start, numbered, findings)


def _dates_by_hours(grid: Grid, top: int, findings: Findings) -> Table | None:
    """A row for each date, below the times of day or the numbers of the 24 hours."""
    heads = grid.row(top, limits.TABLE_COLUMNS)
    columns, numbers = np.flatnonzero(matches(heads, CLOCK)), np.flatnonzero(matches(heads, r"\d\d?"))
    if [int(head) for head in heads.take(numbers).to_pylist()] in ([*range(24)], [*range(1, 25)]):
        columns = numbers
    if len(columns) < 4 or shape_of(heads[0].as_py()) in VALUES or np.ptp(columns) >= len(columns):
        return None
    if any(map(vocab.names_counts, heads.to_pylist()[1:])):
        return None  # such as each day's total, which is then read
    below = np.arange(top + 1, len(grid))
    labels = grid.column(0, below)
    dated = matches(labels, rf"(?:{WEEKDAY})?(?:{FULL_DATE})")
    # Dates that repeat belong to several series, which must not be added up unasked.
    if not 0 < dated.sum() == len(labels.filter(dated).unique()) or not matches(labels, vocab.TOTAL)[~dated].all():
        return None
    require_cells(int(dated.sum()) * len(columns))
    findings.note(f"Row {grid.row_numbers[top]} was taken to give the times of day, and column A the dates.")
    return _turned(grid, below[dated], top, columns, ["count", "hour", "date"])


def _lone_row(grid: Grid, position: int, findings: Findings) -> Table:
    cells = grid.row(position)
    present = np.flatnonzero(~matches(cells, ""))
    start, label = int(present[0]), cells[int(present[0])].as_py()
    if is_a(r"[^\d]{2,}|[a-z]:", label) and not is_a(MISSING, label):
        findings.note(f"{quoted(label)} was taken as the label of the row.")
        start += 1
    else:
        start, label = start if grid.separator is None else 0, ""  # in ",1,2" a number is missing
    return _turned(grid, np.array([position]), None, np.arange(start, present[-1] + 1), [label])


def _below_times(grid: Grid, top: int, below: Integers, start: int, numbered: bool, findings: Findings) -> Table:
    findings.note(f"Row {grid.row_numbers[top]} was taken to {'number the steps' if numbered else 'give the times'}.")
    if len(below) > 1:
        names = zip(*(grid.column(index, below).to_pylist() for index in range(start)), strict=True)
        labels = [" ".join(name).strip()[:200] or series.BLANK for name in names]
        position = series.choose(labels, "the labelled rows", True, [], findings)
        findings.settle(series=series.ALL if position is None else labels[position])
        below = below if position is None else below[[position]]
    last = max(np.flatnonzero(~matches(grid.row(row), ""))[-1] for row in ([below[0]] if numbered else [below[0], top]))
    if last < start:
        raise ReadError(f"Row {grid.row_numbers[below[0]]} holds no counts.")
    require_cells(len(below) * (last + 1 - start))
    columns = np.arange(start, last + 1)
    if numbered and len(below) == 1:
        return _turned(grid, below, None, columns, ["count"])
    return _turned(grid, below, top, columns, ["count", "step" if numbered else "time"])


def _turned(grid: Grid, rows: Integers, top: int | None, columns: Integers, names: list[str]) -> Table:
    """The rows end to end as the first column. Any second is the row `top`, and any third each row's first cell."""

    def source(index: int, positions: Integers) -> tuple[Integers, Integers]:
        row, column = np.divmod(positions, len(columns))
        if index == 1:
            return np.full(len(positions), top), columns[column]
        return rows[row], columns[column] if index == 0 else np.zeros_like(column)

    def fetch(index: int, positions: Integers) -> pa.Array:
        row, column = source(index, positions)
        return grid.column(column, row)

    def place(index: int, position: int) -> str:
        row, column = source(index, np.array([position]))
        return f"Row {grid.row_numbers[row[0]]}, column {column[0] + 1}"

    numbers = np.repeat(grid.row_numbers[rows], len(columns))
    return Table(fetch, np.arange(len(numbers)), numbers, names, [""] * len(names), grid.separator, place)
