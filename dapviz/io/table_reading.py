"""A table to counts per step, as its meaning says."""

from dataclasses import replace

import numpy as np

from dapviz.core import progress
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.grid import Grid
from dapviz.io.cells.shapes import VALUES, Shape
from dapviz.io.cells.table import NO_COLUMN, Table
from dapviz.io.cells.table_finding import find_table
from dapviz.io.columns import series
from dapviz.io.columns.across import find_across
from dapviz.io.columns.dates import with_joined_dates, with_respelled_dates
from dapviz.io.columns.time_column import ROWS_ARE_STEPS
from dapviz.io.meaning import Meaning, decide
from dapviz.io.read_types import Choice, Findings, Floats, Integers, ReadError, Reading
from dapviz.io.steps import placing
from dapviz.io.steps.widths import require_length
from dapviz.io.values.times import Scale
from dapviz.wording import counted


def read_grid(grid: Grid, findings: Findings) -> Reading:
    progress.current().report(4, 10)
    if (table := find_across(grid, findings)) is None:
        return read_table(find_table(grid, findings), findings)
    findings.asked = replace(findings.asked, column=None, time_column=None, series=None)
    return read_table(table, findings)


def read_table(table: Table, findings: Findings) -> Reading:
    if not table.log_shapes:
        table = with_respelled_dates(with_joined_dates(table, findings))
    findings.preview = table.preview()
    if not table.having(*VALUES):
        raise ReadError("No numbers or times were found.")
    findings.offer("kind")
    if not table.across:
        findings.offer("column", (table.labels[index] for index in table.having(Shape.NUMBER)))
        findings.offer("time_column", (*(table.labels[index] for index in table.having(*VALUES)), NO_COLUMN))
    meaning = decide(table, findings)
    progress.current().report(9, 10)
    if meaning.times and not meaning.columns:
        return placing.place_events(meaning.times, findings)
    return _place_counts(meaning, findings)


def _place_counts(meaning: Meaning, findings: Findings) -> Reading:
    table, time, times, counts = meaning.table, meaning.time, meaning.times, meaning.counts
    if times is None or time is None:
        require_length(len(table), findings)
        if len(table.names) > 1:
            findings.note("No column gives the time, so each row is one step, in the file's order.")
        if np.count_nonzero(counts) > 4 and counts[-1] == counts[:-1].sum():
            findings.doubt("The last count is the sum of all the others. It was kept: remove it if it is a total.")
        return findings.reading(_per_row(counts, meaning.groups, findings)[0], placing.stated_width(findings), None)
    as_times = {"time_column": table.labels[time]}
    if_repeated = () if table.across else (Choice("add them up", as_times), ROWS_ARE_STEPS)
    placing.check_repeats(times, meaning.groups, if_repeated, findings)
    series.doubt_days(table, times, findings)
    placing.note_order(times, findings)
    order = np.lexsort((times.values, meaning.groups))
    counts, kept = _per_row(counts[order], meaning.groups[order], findings)
    # Numbers that leave most steps empty may be no times at all, such as 202352 before 202401.
    surely_times = times.scale not in (Scale.STEPS, Scale.ELAPSED) or findings.asked.time_column or table.across
    if_sparse: tuple[Choice, ...] = (Choice("missing steps are idle", as_times), ROWS_ARE_STEPS)
    if surely_times or vocab.is_called("(?:time ?)?step|t|slot|tick", table.names[time]):
        if_sparse = ()
    return placing.place_counts(replace(times, values=times.values[order][kept]), counts, if_sparse, findings)


def _per_row(counts: Floats, groups: Integers, findings: Findings) -> tuple[Floats, Integers]:
    """The counts, and the rows that they belong to. Of running totals, the rise from each row to the next."""
    if findings.used.kind != "running":
        return counts, np.arange(len(counts))
    rows = np.flatnonzero(np.diff(groups) == 0)
    if not len(rows):
        raise ReadError("A running total needs at least two rows.")
    rises = np.diff(counts)[rows]
    findings.note("The numbers are running totals, so each step holds the rise to the next row.")
    if restarts := int((rises < 0).sum()):
        findings.note(f"The total falls {counted(restarts, 'time')}, and was taken to start again from zero.")
    return np.where(rises < 0, counts[rows + 1], rises), rows
