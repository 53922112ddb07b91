"""In a log of records with no header, such as a load test's: its other types of record, and its messages."""

import numpy as np
import pyarrow.compute as pc

from dapviz import limits
from dapviz.io.cells.grid import Grid
from dapviz.io.cells.shapes import SPELLINGS, Shape, matches, shape_of
from dapviz.io.read_types import Integers, Mask

FEWEST_RECORD_FIELDS = 4  # a time, a label and a count are a table
RARE = 0.1  # rows that are commoner are kinds of row, which the user can choose from
WORD = r"\pL\D*"


def rows_of_another_form(grid: Grid, body: Integers, pattern: dict[int, Shape]) -> Integers:
    """Those of `body` that are not the usual record. `pattern` has the columns in which that record has its values.

    Such a row lacks some of those values, and also looks different: it has another number of cells or, since a message
    may have as many words by chance, none of the usual labels. Any other flawed row is bad data, and is reported.
    """
    widths = grid.widths[body]
    has_usual_width = widths == np.bincount(widths).argmax()
    usual = body[has_usual_width]
    example = grid.row(int(usual[len(usual) // 2]), limits.TABLE_COLUMNS).to_pylist()
    labels = [index for index, cell in enumerate(example) if shape_of(cell) is Shape.TEXT]
    if len(example) < FEWEST_RECORD_FIELDS or not labels:
        return body[:0]
    odd = body[~has_usual_width]
    if 0 in pattern:  # the usual record begins with a value
        is_worded = matches(grid.column(0, usual), WORD)
        worded, usual = usual[is_worded], usual[~is_worded]
        for index in labels:
            worded = worded[~_is_among(grid, index, worded, usual)]
        odd = np.union1d(odd, worded)
    if not 0 < len(odd) <= RARE * len(body):
        return body[:0]
    values = np.sum([matches(grid.column(index, odd), SPELLINGS[shape]) for index, shape in pattern.items()], axis=0)
    begins_with_new_word = matches(grid.column(0, odd), WORD) & ~_is_among(grid, 0, odd, usual)
    return odd[(values == 0) | ((values < len(pattern)) & begins_with_new_word)]


def _is_among(grid: Grid, column: int, rows: Integers, others: Integers) -> Mask:
    """For each of `rows`, whether one of `others` has the same cell in this column."""
    if not len(rows):
        return np.zeros(0, bool)
    return pc.is_in(grid.column(column, rows), grid.column(column, others)).to_numpy(zero_copy_only=False)
