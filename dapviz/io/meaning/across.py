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

    Later stages expect one step in each row. Three layouts are recognized, from the grid's upper left corner: a single
    row of values (numbers or times), a grid of dates by hours, and rows of counts below a row of times or step numbers.
    """
    corner = [grid.row(position, OPENING_CELLS).to_pylist() for position in range(min(len(grid), OPENING_ROWS))]
    values_by_row = [list(filter(is_value, row)) for row in corner]
    value_rows = [position for position in range(len(corner)) if values_by_row[position]]
    if not value_rows or len(values_by_row[value_rows[0]]) < 2:
        return None
    top_row, *lower_rows = value_rows  # positions in the grid
    top_values, has_seen_all_rows = values_by_row[top_row], len(grid) <= OPENING_ROWS
    user_chose_column = context.options.column is not None

    if not lower_rows:  # In the first layout, the only row of values is the whole series, as in "3,0,5,2".
        has_one_shape = len(set(map(shape_of, top_values))) == 1
        is_record = top_row > 0 and _is_single_record(corner[top_row - 1], top_values, user_chose_column)
        if has_seen_all_rows and has_one_shape and not is_record:
            return _transpose_single_row(grid, top_row, context)
        return None
    if not user_chose_column and (hourly_table := _transpose_dates_by_hours(grid, top_row, context)):
        return hourly_table

    # The last layout has times, or the step numbers from 0 or 1, in the top row. Below it is either a single row of
    # counts, or rows that each begin with a label.
    are_step_numbers = _count_up_from_zero_or_one(top_values)
    next_row_ends_with_number = shape_of(values_by_row[lower_rows[0]][-1]) is Shape.NUMBER
    are_times = Shape.NUMBER not in map(shape_of, top_values) and next_row_ends_with_number
    if len(top_values) < MIN_STEPS or not (are_step_numbers or are_times):
        return None
    first_column = corner[top_row].index(top_values[0])
    rows_have_labels = first_column > 0 and not any(is_value(corner[position][0]) for position in lower_rows)
    if len(lower_rows) == 1 and has_seen_all_rows:
        count_rows = np.array(lower_rows)
    elif rows_have_labels and not user_chose_column:
        count_rows = np.arange(top_row + 1, len(grid))
    else:
        return None
    return _transpose_rows_below_times(grid, top_row, count_rows, first_column, are_step_numbers, context)


def _count_up_from_zero_or_one(cells: list[str]) -> bool:
    """Return whether the cells are 0, 1, 2, ... or 1, 2, 3, ..., with or without ".0"."""
    numberings = ([str(first + step) for step in range(len(cells))] for first in (0, 1))
    return [cell.removesuffix(".0") for cell in cells] in numberings


def _is_single_record(row_above: list[str], values: list[str], user_chose_column: bool) -> bool:
    """Return whether a file's only row of values is one record below a header, rather than a whole series.

    "step,a,b" above "1,4,5" is a record. The row above must have two or more cells to be a header. The signs of a
    record are then a first name such as "time" or "id", only two values, or a column that the user chose.
    """
    if sum(map(bool, row_above)) < 2:
        return False
    begins_with_known_name = vocab.is_time_name(row_above[0]) or vocab.is_non_count_name(row_above[0])
    return begins_with_known_name or len(values) < 3 or user_chose_column


def _transpose_dates_by_hours(grid: Grid, top_row: int, context: ReadContext) -> Table | None:
    """Turn a grid with a row for each date and a column for each time of day into rows of count, hour and date.

    Return None for any other layout. The row at position `top_row` must hold times of day, or the numbers of the 24
    hours. Every row below it must begin with a date or be a totals row, which is left out.
    """
    header = grid.row(top_row, limits.TABLE_COLUMNS)
    time_columns = np.flatnonzero(match_cells(header, CLOCK))
    number_columns = np.flatnonzero(match_cells(header, r"\d\d?"))
    header_numbers = [int(cell) for cell in header.take(number_columns).to_pylist()]
    numbers_are_hours = header_numbers in ([*range(24)], [*range(1, 25)])
    if numbers_are_hours:
        time_columns = number_columns
    if len(time_columns) < MIN_STEPS or is_value(header[0].as_py()):
        return None
    are_adjacent = np.ptp(time_columns) < len(time_columns)
    has_count_column = any(map(vocab.is_count_name, header.to_pylist()[1:]))  # A daily total is read instead.
    if not are_adjacent or has_count_column:
        return None
    rows = np.arange(top_row + 1, len(grid))
    labels = grid.column(0, rows)
    is_date = match_cells(labels, rf"(?:{WEEKDAY})?(?:{FULL_DATE})")
    # Repeated dates would belong to several series, which must not be added up without asking.
    has_distinct_dates = is_date.any() and len(labels.filter(is_date).unique()) == is_date.sum()
    other_rows_are_totals = match_cells(labels, vocab.TOTAL)[~is_date].all()
    if not has_distinct_dates or not other_rows_are_totals:
        return None
    check_cell_limit(int(is_date.sum()) * len(time_columns))
    context.add_note(f"Row {grid.row_numbers[top_row]} was taken to give the times of day, and column A the dates.")
    return _transpose(grid, rows[is_date], time_columns, ["count", "hour", "date"], time_row=top_row)


def _transpose_single_row(grid: Grid, position: int, context: ReadContext) -> Table:
    """Turn one row into a table with one column. A word at the start of the row becomes the column's name."""
    cells = grid.row(position)
    filled_columns = np.flatnonzero(~match_cells(cells, ""))
    first_cell = cells[int(filled_columns[0])].as_py()
    is_word = match_text(r"[^\d]{2,}|[a-z]:", first_cell)  # such as "requests" or "x:"
    if is_word and not match_text(MISSING, first_cell):  # "n/a" is a missing count, and no label.
        context.add_note(f"{quote(first_cell)} was taken as the label of the row.")
        name, start = first_cell, filled_columns[0] + 1
    else:
        # A sheet's row may begin in any column, but in text such as ",1,2" the first number is missing.
        is_sheet = grid.separator is None
        name = ""
        start = filled_columns[0] if is_sheet else 0
    columns = np.arange(start, filled_columns[-1] + 1)
    return _transpose(grid, np.array([position]), columns, [name])


def _transpose_rows_below_times(
    grid: Grid, top_row: int, rows: Integers, first_column: int, are_step_numbers: bool, context: ReadContext
) -> Table:
    """Turn rows of counts, with their times or step numbers in `top_row`, into a table with a row for each count.

    The cells before `first_column` label each row. If there are several rows, only one is kept, chosen by the `series`
    option or by its label, unless the user asked to add them all up.
    """
    role = "number the steps" if are_step_numbers else "give the times"
    context.add_note(f"Row {grid.row_numbers[top_row]} was taken to {role}.")
    if len(rows) > 1:
        label_cells = zip(*(grid.column(index, rows).to_pylist() for index in range(first_column)), strict=True)
        labels = [" ".join(cells).strip()[:200] or series.BLANK for cells in label_cells]
        # The result is an index into `labels`, or None to keep all rows. The rows may measure different things.
        chosen = series.choose_label(labels, "the labelled rows", context, are_metrics=True)
        context.record_used(series=series.ALL if chosen is None else labels[chosen])
        rows = rows if chosen is None else rows[[chosen]]
    # Step numbers may go on after the counts end, but a time without a count is reported as a missing value.
    last_column = _find_last_filled_column(grid, rows[0])
    if not are_step_numbers:
        last_column = max(last_column, _find_last_filled_column(grid, top_row))
    if last_column < first_column:
        raise ReadError(f"Row {grid.row_numbers[rows[0]]} holds no counts.")
    columns = np.arange(first_column, last_column + 1)
    check_cell_limit(len(rows) * len(columns))
    if are_step_numbers and len(rows) == 1:
        return _transpose(grid, rows, columns, ["count"])
    return _transpose(grid, rows, columns, ["count", "step" if are_step_numbers else "time"], time_row=top_row)


def _find_last_filled_column(grid: Grid, position: int) -> int:
    return int(np.flatnonzero(~match_cells(grid.row(position), ""))[-1])


def _transpose(grid: Grid, rows: Integers, columns: Integers, names: list[str], time_row: int | None = None) -> Table:
    """Unpivot the block of counts in the grid's `rows` and `columns`: build a table with one row for each count.

    `names` names the table's one to three columns, which are the count, its time (the cell above it in `time_row`) and
    its date (the first cell of its own row). Nothing is copied: the table calls `fetch` to get cells from the grid, and
    `locate` to tell the user where a bad cell is in the file.
    """

    def find_source_cells(table_column: int, positions: Integers) -> tuple[Integers, Integers]:
        """Return the grid rows and grid columns of the cells at `positions` in one column of the new table."""
        row_indices, column_indices = np.divmod(positions, len(columns))
        if table_column == 0:  # the count
            return rows[row_indices], columns[column_indices]
        if table_column == 1:  # its time
            return np.full(len(positions), time_row), columns[column_indices]
        return rows[row_indices], np.zeros_like(column_indices)  # its date

    def fetch(table_column: int, positions: Integers) -> pa.Array:
        source_rows, source_columns = find_source_cells(table_column, positions)
        return grid.column(source_columns, source_rows)

    def locate(table_column: int, position: int) -> str:
        source_rows, source_columns = find_source_cells(table_column, np.array([position]))
        return f"Row {grid.row_numbers[source_rows[0]]}, column {source_columns[0] + 1}"

    row_numbers = np.repeat(grid.row_numbers[rows], len(columns))
    all_rows, units = np.arange(len(row_numbers)), [""] * len(names)
    return Table(fetch, all_rows, row_numbers, names, units, grid.separator, locate_transposed=locate)
