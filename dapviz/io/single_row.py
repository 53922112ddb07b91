"""Find a series that is written across, and not down."""

import numpy as np

from dapviz.io import vocabulary as vocab
from dapviz.io.grid import Column, Grid, is_a, matches
from dapviz.io.read_types import Findings, quoted
from dapviz.io.vocabulary import VALUES, shape_of


def find_row(grid: Grid, findings: Findings) -> Column | None:
    """The series, if it is written across: one row of values, perhaps below a row of step numbers."""
    if len(grid) > 10:
        return None
    rows = [grid.row(position, 50).to_pylist() for position in range(len(grid))]
    values = [[cell for cell in row if shape_of(cell) in VALUES] for row in rows]
    filled = [position for position, found in enumerate(values) if found]
    if not filled or len(values[filled[-1]]) < 2:
        return None
    last = filled[-1]
    if len(filled) == 2 and len(values[last]) > 3:
        steps = values[filled[0]]
        if steps not in ([str(start + step) for step in range(len(steps))] for start in (0, 1)):
            return None
        findings.note(f"Row {grid.row_numbers[filled[0]]} was taken to number the steps.")
    elif len(filled) > 1 or len(set(map(shape_of, values[last]))) > 1:
        return None
    elif last and sum(map(bool, rows[last - 1])) > 1:
        named = any(vocab.names_time(name) or vocab.names_other(name) for name in rows[last - 1][:1])
        if named or len(values[last]) < 3 or findings.asked.column is not None:
            return None

    cells = grid.row(last)
    present = np.flatnonzero(~matches(cells, ""))
    start, opening = int(present[0]), cells[int(present[0])].as_py()
    if is_a(r"[^\d]{2,}|[a-z]:", opening) and not is_a(vocab.MISSING, opening):
        findings.note(f"{quoted(opening)} was taken as the label of the row.")
        start += 1
    elif grid.separator is not None and len(filled) == 1:
        start, opening = 0, ""  # in ",1,2" a number is missing
    else:
        opening = ""
    return Column(cells[start : int(present[-1]) + 1], grid.row_numbers[[last]], start, opening, across=True)
