"""Find the rows of another type, such as messages, among records without a header, as in a load test's log."""

import numpy as np
import pyarrow.compute as pc

from dapviz import limits
from dapviz.io.cells.grid import Grid
from dapviz.io.cells.shapes import SHAPE_PATTERNS, Shape, match_cells, shape_of
from dapviz.io.read_types import Integers, Mask

MIN_RECORD_FIELDS = 4  # Three fields, such as a time, a label and a count, are an ordinary table.
MAX_SKIPPED_SHARE = 0.1  # If other rows are more common than this, they are a kind of row that the user can choose.
WORD = r"\pL\D*"


def find_rows_of_other_types(grid: Grid, body: Integers, layout: dict[int, Shape]) -> Integers:
    """Find the rare rows, such as messages, that are not the usual type of record in a table without a header.

    `body` holds the positions of the data rows, and the result is a subset of them. `layout` says which columns of a
    usual record hold a number, a date or a time. A row is of another type if it lacks some of those values and also
    looks different: it has another number of cells or, because a message can have the usual number of words by chance,
    none of the usual labels. Any other flawed row is bad data, and is reported later.
    """
    no_rows = body[:0]
    widths = grid.widths[body]
    has_usual_width = widths == np.bincount(widths).argmax()  # the most common width
    usual_rows, unusual_rows = body[has_usual_width], body[~has_usual_width]
    example = grid.row(int(usual_rows[len(usual_rows) // 2]), limits.TABLE_COLUMNS).to_pylist()
    label_columns = [index for index, cell in enumerate(example) if shape_of(cell) is Shape.TEXT]
    if len(example) < MIN_RECORD_FIELDS or not label_columns:
        return no_rows
    records_begin_with_value = 0 in layout
    if records_begin_with_value:  # A row of the usual width that begins with a word may then be a message.
        begins_with_word = match_cells(grid.column(0, usual_rows), WORD)
        message_rows, usual_rows = usual_rows[begins_with_word], usual_rows[~begins_with_word]
        for index in label_columns:  # A row that shares any label with the usual rows is no message.
            message_rows = message_rows[~_share_a_cell(grid, index, message_rows, usual_rows)]
        unusual_rows = np.union1d(unusual_rows, message_rows)
    if not 0 < len(unusual_rows) <= MAX_SKIPPED_SHARE * len(body):
        return no_rows

    # Of the rows that look different, return those with no value, and those with too few and an unusual first word.
    has_value = [
        match_cells(grid.column(index, unusual_rows), SHAPE_PATTERNS[shape]) for index, shape in layout.items()
    ]
    value_counts = np.sum(has_value, axis=0)
    has_usual_first_cell = _share_a_cell(grid, 0, unusual_rows, usual_rows)
    begins_with_new_word = match_cells(grid.column(0, unusual_rows), WORD) & ~has_usual_first_cell
    lacks_all_values, lacks_some_values = value_counts == 0, value_counts < len(layout)
    return unusual_rows[lacks_all_values | (lacks_some_values & begins_with_new_word)]


def _share_a_cell(grid: Grid, column: int, rows: Integers, other_rows: Integers) -> Mask:
    """Return for each of `rows` whether one of `other_rows` has the same text in this column."""
    if not len(rows):
        return np.zeros(0, bool)
    return pc.is_in(grid.column(column, rows), grid.column(column, other_rows)).to_numpy(zero_copy_only=False)
