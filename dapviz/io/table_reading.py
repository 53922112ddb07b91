"""A table through the stages: which column is what, then times and numbers, then steps."""

from dataclasses import replace

import numpy as np

from dapviz.core import progress
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.grid import Grid
from dapviz.io.cells.shapes import VALUES, Shape, matches
from dapviz.io.cells.table import NO_COLUMN, Column, Table
from dapviz.io.cells.table_finding import find_table
from dapviz.io.columns import series
from dapviz.io.columns.across import find_across
from dapviz.io.columns.count_column import EACH_ROW, choose_count_column, count_evidence, holds_counts
from dapviz.io.columns.loose_dates import with_respelled_dates
from dapviz.io.columns.split_dates import with_joined_dates
from dapviz.io.columns.time_column import ROWS_ARE_STEPS, choose_time_column, clock_column
from dapviz.io.read_types import Choice, Findings, Floats, Integers, ReadError, Reading
from dapviz.io.steps import placing
from dapviz.io.steps.widths import require_length
from dapviz.io.values.numerals import read_counts
from dapviz.io.values.times import Scale, Times, read_gaps, read_times
from dapviz.wording import counted


def read_grid(grid: Grid, findings: Findings) -> Reading:
    progress.current().report(4, 10)
    if (table := find_across(grid, findings)) is None:
        return read_table(find_table(grid, findings), findings)
    if findings.asked.column is not None:
        findings.note("The data is written across, so the column that was set does not apply.")
    findings.asked = replace(findings.asked, column=None, time_column=None, series=None)
    return read_table(table, findings)


def read_table(table: Table, findings: Findings) -> Reading:
    table = with_respelled_dates(with_joined_dates(table, findings))
    asked, findings.preview = findings.asked, table.preview()
    if not table.having(*VALUES):
        raise ReadError("No numbers or times were found.")
    findings.offer("kind")
    if not table.across:
        findings.offer("column", (table.labels[index] for index in table.having(Shape.NUMBER)))
        findings.offer("time_column", (*(table.labels[index] for index in table.having(*VALUES)), NO_COLUMN))
    chosen = None if asked.column is None else table.find(asked.column)
    time = choose_time_column(table, chosen, findings)
    if not table.across:
        findings.settle(time_column=NO_COLUMN if time is None else table.labels[time])
    kind = asked.kind or ("counts" if chosen is not None or time is None else None)
    if kind is None and time is not None and vocab.mentions(vocab.GAP_WORDS, table.names[time]):
        kind = "gaps" if table.shapes[time] is Shape.NUMBER else None
    if time is not None and table.records:
        table = _without_untimed(table, time, findings)
    progress.current().report(5, 10)
    times = None if time is None else _times(table, time, kind, findings)
    progress.current().report(8, 10)

    evidence = {} if kind in ("events", "gaps") else count_evidence(table, time) if chosen is None else {chosen: 0.0}
    keys = series.find_keys(table, times, evidence, findings)
    evidence = {index: score for index, score in evidence.items() if index not in keys}
    if kind is None and times is not None:
        kind = "counts" if holds_counts(table, times, evidence, keys, findings) else "events"
    findings.settle(kind=kind)
    events = kind in ("events", "gaps")
    if keys and (not events or asked.series is not None):
        generic = not events and all(vocab.count_evidence(table.names[index]) <= 2 for index in evidence)
        kept = series.choose_rows(table, keys, generic, findings)
        table, times = table.only(kept), times and replace(times, values=times.values[kept])
        # Only within one series does a running total show.
        evidence = {index: score for index, score in count_evidence(table, time).items() if index not in keys}
    column = None if events else chosen if chosen is not None else choose_count_column(table, evidence, times, findings)
    progress.current().report(9, 10)
    if table.spill and (column is not None or time is None or table.shapes[time] is Shape.NUMBER):
        raise ReadError(table.spill)  # a written time would have shown if it was cut
    if column is None:
        return _read_events(table, time, times, findings)
    if column == time:
        raise ReadError("One column cannot hold both the times and the counts. Set the time column.")
    groups = table.row_numbers[table.rows] if table.across else series.combined(table, keys)
    return _read_counts(table, column, time, times, groups, findings)


def _without_untimed(table: Table, time: int, findings: Findings) -> Table:
    untimed = matches(table.column(time).cells, "")
    if untimed.all() or not untimed.any():
        return table
    findings.note(f"Skipped {counted(int(untimed.sum()), 'row')} with nothing in {table.title(time)}.")
    return table.only(~untimed)


def _times(table: Table, index: int, kind: str | None, findings: Findings) -> Times:
    if kind == "gaps":
        return read_gaps(table.column(index), findings)
    return read_times(table.column(index), table.shapes[index], clock_column(table, index), findings)


def _read_events(table: Table, time: int | None, times: Times | None, findings: Findings) -> Reading:
    if time is None or times is None:
        raise ReadError("Events need times, and there is no time column. Set the time column.")
    where = "after the gap" if findings.used.kind == "gaps" else "at the time"
    findings.note(
        f"Each {'value' if table.across else 'row'} was taken as one request, {where} in {table.title(time)}."
    )
    if not findings.asked.kind and placing.period(times):
        others = [table.choice("column", index) for index in table.having(Shape.NUMBER) if index != time]
        if others and times.scale is Scale.STEPS:
            findings.ask(f"No column looks like counts, and {table.title(time)} only numbers the rows.", *others)
        if len(table) > 3 or len(table.names) <= 2:
            problem = "The times are evenly spaced, which is rare for requests. Are the counts missing?"
            findings.doubt(problem, EACH_ROW, *others)
    return placing.place_events(times, findings)


def _read_counts(
    table: Table, index: int, time: int | None, times: Times | None, groups: Integers, findings: Findings
) -> Reading:
    if times is None:
        require_length(len(table), findings)
    column = table.column(index)
    if not table.across:
        findings.settle(column=table.labels[index])
    by_time = "" if time is None or table.across else f", at the times in {table.title(time)}"
    findings.note(f"The counts are from {column.title}{by_time}.")
    counts = read_counts(column, findings)
    if times is None or time is None:
        if len(table.names) > 1:
            findings.note("No column gives the time, so each row is one step, in the file's order.")
        _doubt_bare_numbers(counts, column, findings)
        counts = _checked_for_totals(counts, column, groups, len(table.having(*VALUES)) == 1, findings)[0]
        return findings.reading(counts, placing.stated_width(findings), None)
    added = Choice("add them up", {"time_column": table.labels[time]})
    placing.check_repeats(times, groups, () if table.across else (added, ROWS_ARE_STEPS), findings)
    series.doubt_days(table, times, findings)
    placing.note_order(times, findings)
    order = np.lexsort((times.values, groups))
    counts, kept = _checked_for_totals(counts[order], column, groups[order], False, findings)
    sparse_by_design = findings.asked.time_column or vocab.is_called("(?:time ?)?step|t|slot|tick", table.names[time])
    idle = Choice("missing steps are idle", added.options)
    if_sparse = () if sparse_by_design or table.across else (idle, ROWS_ARE_STEPS)
    return placing.place_counts(replace(times, values=times.values[order][kept]), counts, if_sparse, findings)


def _checked_for_totals(
    counts: Floats, column: Column, groups: Integers, alone: bool, findings: Findings
) -> tuple[Floats, Integers]:
    """The counts, and the rows that they belong to. Of running totals, the rise from each row to the next."""
    if findings.used.kind != "running":
        if not findings.asked.kind and placing.only_rises(counts, column.name, groups):
            kinds = ("counts", "events", "running") if alone else ("counts", "running")
            problem = f"The numbers in {column.title} were taken as counts, but they only ever rise."
            findings.doubt(problem, *(Choice.of("kind", kind) for kind in kinds))
        return counts, np.arange(len(counts))
    rows = np.flatnonzero(np.diff(groups) == 0)
    if not len(rows):
        raise ReadError("A running total needs at least two rows.")
    rises = np.diff(counts)[rows]
    findings.note("The numbers are running totals, so each step holds the rise to the next row.")
    if restarts := int((rises < 0).sum()):
        findings.note(f"The total falls {counted(restarts, 'time')}, and was taken to start again from zero.")
    return np.where(rises < 0, counts[rows + 1], rises), rows


def _doubt_bare_numbers(counts: Floats, column: Column, findings: Findings) -> None:
    if np.count_nonzero(counts) > 4 and counts[-1] == counts[:-1].sum():
        findings.doubt("The last count is the sum of all the others. It was kept: remove it if it is a total.")
    if findings.asked.kind or vocab.names_counts(column.name) or vocab.mentions(vocab.PREDICTION_WORDS, column.name):
        return
    fine = np.mean(np.abs(counts * 100 - np.rint(counts * 100)) > 1e-6) > 0.5
    # Large counts follow their neighbours, while gaps jump by about as much as they are long.
    scattered = len(counts) >= 30 and np.median(counts) >= 20 and np.abs(np.diff(counts)).mean() > 0.85 * counts.mean()
    if len(counts) >= 4 and np.mean(counts % 1 > 0) > 0.8 and (fine or np.median(counts) < 1):
        kinds = ("counts", "gaps", "events") if (np.diff(counts) >= 0).all() else ("counts", "gaps")
        problem = "The numbers were taken as counts, but they are fractions, as times and the gaps between them are."
        findings.doubt(problem, *(Choice.of("kind", kind) for kind in kinds))
    elif scattered and not column.name:
        problem = "The numbers were taken as counts, but they have no name and scatter as gaps between requests do."
        findings.doubt(problem, Choice.of("kind", "counts"), Choice.of("kind", "gaps"))
