"""Recognize series that are written across the rows of a file, and transpose them into the columns of a table."""

import numpy as np
import pyarrow as pa

from dapviz import limits
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.grid import Grid, check_cell_limit
from dapviz.io.cells.shapes import (
    CLOCK,
    FULL_DATE,
    MISSING,
    WEEKDAY,
    Shape,
    is_value,
    match_cells,
    match_text,
    shape_of,
)
from dapviz.io.cells.table import Table
from dapviz.io.meaning import series
from dapviz.io.read_types import Integers, ReadContext, ReadError, quote

OPENING_ROWS, OPENING_CELLS = 10, 50  # The layout is recognized from this corner of the grid.
MIN_STEPS = 4  # Fewer times or step numbers in a row are more likely to be the cells of an ordinary record.


def find_horizontal_table(grid: Grid, context: ReadContext) -> Table | None:
    """Return a transposed table if the grid's steps run from left to right, and otherwise None.

    Three layouts are recognized: a single row of values, a grid of dates by hours, and rows of counts below a row of
    times or step numbers.
    """
    rows = [grid.row(position, OPENING_CELLS).to_pylist() for position in range(min(len(grid), OPENING_ROWS))]
    values = [list(filter(is_value, row)) for row in rows]
    value_rows = [position for position in range(len(rows)) if values[position]]
    if not value_rows or len(values[value_rows[0]]) < 2:
        return None
    top, *lower_rows = value_rows
    top_values, is_whole_grid = values[top], len(grid) <= OPENING_ROWS
    user_chose_column = context.options.column is not None
    if not lower_rows:
        has_one_shape = len(set(map(shape_of, top_values))) == 1
        is_record = top > 0 and _is_single_record(rows[top - 1], top_values, user_chose_column)
        return _transpose_single_row(grid, top, context) if is_whole_grid and has_one_shape and not is_record else None
    if not user_chose_column and (calendar := _transpose_dates_by_hours(grid, top, context)):
        return calendar

    numberings = ([str(first + step) for step in range(len(top_values))] for first in (0, 1))
    are_step_numbers = [value.removesuffix(".0") for value in top_values] in numberings
    are_times = Shape.NUMBER not in map(shape_of, top_values) and shape_of(values[lower_rows[0]][-1]) is Shape.NUMBER
    if len(top_values) < MIN_STEPS or not (are_step_numbers or are_times):
        return None
    first_column = rows[top].index(top_values[0])
    have_labels = first_column > 0 and not any(is_value(rows[position][0]) for position in lower_rows)
    if len(lower_rows) == 1 and is_whole_grid:
        count_rows = np.array(lower_rows)
    elif have_labels and not user_chose_column:
        count_rows = np.arange(top + 1, len(grid))
    else:
        return None
    return _transpose_rows_below_times(grid, top, count_rows, first_column, are_step_numbers, context)


def _is_single_record(row_above: list[str], values: list[str], user_chose_column: bool) -> bool:
    """Return whether a file's only row of values is one record below a header, rather than a whole series."""
    if sum(map(bool, row_above)) < 2:
        return False
    begins_with_known_name = vocab.is_time_name(row_above[0]) or vocab.is_non_count_name(row_above[0])
    return begins_with_known_name or len(values) < 3 or user_chose_column


def _transpose_dates_by_hours(grid: Grid, top: int, context: ReadContext) -> Table | None:
    """Return a table for a grid with a row for each date and a column for each time of day, and otherwise None.

    The row at position `top` must hold times of day, or the numbers of the 24 hours.
    """
    header = grid.row(top, limits.TABLE_COLUMNS)
    time_columns = np.flatnonzero(match_cells(header, CLOCK))
    number_columns = np.flatnonzero(match_cells(header, r"\d\d?"))
    if [int(cell) for cell in header.take(number_columns).to_pylist()] in ([*range(24)], [*range(1, 25)]):
        time_columns = number_columns
    if len(time_columns) < MIN_STEPS or is_value(header[0].as_py()):
        return None
    are_adjacent = np.ptp(time_columns) < len(time_columns)
    has_count_column = any(map(vocab.is_count_name, header.to_pylist()[1:]))  # A daily total is read instead.
    if not are_adjacent or has_count_column:
        return None
    rows = np.arange(top + 1, len(grid))
    labels = grid.column(0, rows)
    is_date = match_cells(labels, rf"(?:{WEEKDAY})?(?:{FULL_DATE})")
    # Repeated dates would belong to several series, which must not be added up without asking.
    has_distinct_dates = 0 < is_date.sum() == len(labels.filter(is_date).unique())
    if not has_distinct_dates or not match_cells(labels, vocab.TOTAL)[~is_date].all():
        return None
    check_cell_limit(int(is_date.sum()) * len(time_columns))
    context.add_note(f"Row {grid.row_numbers[top]} was taken to give the times of day, and column A the dates.")
    return _transpose(grid, rows[is_date], top, time_columns, ["count", "hour", "date"])


def _transpose_single_row(grid: Grid, position: int, context: ReadContext) -> Table:
    """Turn one row into a table with one column. A word at the start of the row becomes the column's name."""
    cells = grid.row(position)
    filled = np.flatnonzero(~match_cells(cells, ""))
    first_cell = cells[int(filled[0])].as_py()
    if match_text(r"[^\d]{2,}|[a-z]:", first_cell) and not match_text(MISSING, first_cell):
        context.add_note(f"{quote(first_cell)} was taken as the label of the row.")
        name, start = first_cell, filled[0] + 1
    else:
        # A sheet's row may begin in any column, but in text such as ",1,2" the first number is missing.
        name, start = "", filled[0] if grid.separator is None else 0
    return _transpose(grid, np.array([position]), None, np.arange(start, filled[-1] + 1), [name])


def _transpose_rows_below_times(
    grid: Grid, top: int, rows: Integers, first_column: int, are_step_numbers: bool, context: ReadContext
) -> Table:
    """Turn rows of counts, whose times or step numbers are in the row at `top`, into a table.

    The cells before `first_column` label each row. If there are several rows, the `series` option chooses among them.
    """
    role = "number the steps" if are_step_numbers else "give the times"
    context.add_note(f"Row {grid.row_numbers[top]} was taken to {role}.")
    if len(rows) > 1:
        label_cells = zip(*(grid.column(index, rows).to_pylist() for index in range(first_column)), strict=True)
        labels = [" ".join(cells).strip()[:200] or series.BLANK for cells in label_cells]
        chosen = series.choose_label(labels, "the labelled rows", context, are_metrics=True)
        context.record_used(series=series.ALL if chosen is None else labels[chosen])
        rows = rows if chosen is None else rows[[chosen]]
    # Step numbers may go on after the counts end, but a time without a count is reported as a missing value.
    last_column = _find_last_filled_column(grid, rows[0])
    if not are_step_numbers:
        last_column = max(last_column, _find_last_filled_column(grid, top))
    if last_column < first_column:
        raise ReadError(f"Row {grid.row_numbers[rows[0]]} holds no counts.")
    columns = np.arange(first_column, last_column + 1)
    check_cell_limit(len(rows) * len(columns))
    if are_step_numbers and len(rows) == 1:
        return _transpose(grid, rows, None, columns, ["count"])
    return _transpose(grid, rows, top, columns, ["count", "step" if are_step_numbers else "time"])


def _find_last_filled_column(grid: Grid, position: int) -> int:
    return int(np.flatnonzero(~match_cells(grid.row(position), ""))[-1])


def _transpose(grid: Grid, rows: Integers, top: int | None, columns: Integers, names: list[str]) -> Table:
    """Build a table with one row for each cell of the grid that lies in `rows` and `columns`, taken row by row.

    The table has up to three columns, one for each of `names`: the cell itself, the cell above it in the row `top`,
    and the first cell of its own row.
    """

    def find_source_cells(index: int, positions: Integers) -> tuple[Integers, Integers]:
        """Return the grid's rows and columns for some positions in the table's column `index`."""
        row_indices, column_indices = np.divmod(positions, len(columns))
        if index == 0:
            return rows[row_indices], columns[column_indices]
        if index == 1:
            return np.full(len(positions), top), columns[column_indices]
        return rows[row_indices], np.zeros_like(column_indices)

    def fetch(index: int, positions: Integers) -> pa.Array:
        source_rows, source_columns = find_source_cells(index, positions)
        return grid.column(source_columns, source_rows)

    def locate(index: int, position: int) -> str:
        source_rows, source_columns = find_source_cells(index, np.array([position]))
        return f"Row {grid.row_numbers[source_rows[0]]}, column {source_columns[0] + 1}"

    row_numbers = np.repeat(grid.row_numbers[rows], len(columns))
    return Table(fetch, np.arange(len(row_numbers)), row_numbers, names, [""] * len(names), grid.separator, locate)
