"""A grid to counts per step."""

import numpy as np
import pandas as pd

from dapviz.io import roles
from dapviz.io import vocabulary as vocab
from dapviz.io.grid import Column, Grid
from dapviz.io.layout import Table, find_table
from dapviz.io.numerals import read_counts, rough_numbers
from dapviz.io.placing import place_counts, place_events, stated_width
from dapviz.io.read_types import KINDS, PREVIEW_ROWS, Findings, Floats, ReadError, Reading
from dapviz.io.single_row import find_row
from dapviz.io.steps import find_spacing, require_length
from dapviz.io.times import Scale, Times, read_times
from dapviz.io.vocabulary import VALUES, Shape, shape_of
from dapviz.wording import counted

PREVIEW_COLUMNS = 30


def read_grid(grid: Grid, findings: Findings) -> Reading:
    if not len(grid):
        raise ReadError("No numbers or times were found.")
    if row := find_row(grid, findings):
        return _read_row(row, grid.separator, findings)
    return _read_table(find_table(grid, findings), findings)


def _read_row(row: Column, separator: str | None, findings: Findings) -> Reading:
    findings.offer("kind", KINDS)
    if findings.asked.column is not None:
        findings.note("The data is a single row, so the column that was set does not apply.")
    shape = shape_of(row.cells[0].as_py())
    timed = shape in (Shape.DATE, Shape.CLOCK) or vocab.names_time(row.name) or roles.looks_like_times(row)
    kind = findings.asked.kind or ("events" if timed else "counts")
    findings.settle(kind=kind)
    preview = pd.DataFrame({row.name or kind: row.cells[:PREVIEW_ROWS].to_pylist()}, dtype=str)
    if kind == "counts":
        findings.note(f"Read a row of {counted(len(row.cells), 'count')}, one for each step.")
        return _in_file_order(row, separator, preview, findings)
    findings.note("Each value was taken as the time of one request. If they are counts, set the kind.")
    times = read_times(row, shape, None, separator, findings)
    counts, width = place_events(times, findings)
    return findings.reading(counts, preview, width, times.start)


def _read_table(table: Table, findings: Findings) -> Reading:
    asked, labels, separator = findings.asked, roles.labels(table), table.grid.separator
    shapes = list(zip(labels, table.shapes, strict=True))
    findings.offer("kind", KINDS)
    findings.offer("column", (label for label, shape in shapes if shape is Shape.NUMBER))
    findings.offer("time_column", (*(label for label, shape in shapes if shape in VALUES), roles.NO_COLUMN))
    preview = _preview(table, labels)

    chosen = None if asked.column is None else roles.find_column(table, asked.column)
    time = _time_column(table, chosen, findings)
    findings.settle(time_column=roles.NO_COLUMN if time is None else labels[time])
    candidates = roles.count_candidates(table, time) if chosen is None else [chosen]
    times = None if time is None else _times(table, time, findings)
    kind = asked.kind or ("counts" if chosen is not None else _guess_kind(table, times, candidates))
    findings.settle(kind=kind)

    if kind == "events":
        if time is None or times is None:
            raise ReadError("Events need times, and there is no time column. Set the time column.")
        del findings.choices["column"]
        findings.note(f"Each row was taken as one request, at the time in {table.column(time, 1).title}.")
        if not asked.kind and (candidates or table.shapes[time] is Shape.NUMBER):
            findings.note("If the file holds counts instead, set the kind or the column.")
            findings.offer("column", (label for label, shape in shapes if shape is Shape.NUMBER))
        counts, width = place_events(times, findings)
        return findings.reading(counts, preview, width, times.start)

    surely_timed = times is not None and times.scale in (Scale.CALENDAR, Scale.CLOCK)
    numeric = [index for index, shape in enumerate(table.shapes) if shape is Shape.NUMBER and index != time]
    if chosen is None and len(numeric) > 1 and not any(table.names) and not surely_timed:
        raise ReadError(
            "There are several columns of numbers and no header. Set the column, "
            "or write the counts in one row or one column."
        )
    column = _counts_column(table, candidates, time, findings)
    findings.settle(column=labels[column.index])
    if times is None:
        if len(labels) > 1:
            findings.note("No column gives the time, so each row is one step, in the file's order.")
        return _in_file_order(column, separator, preview, findings)
    counts, width = place_counts(times, read_counts(column, separator, findings), findings)
    return findings.reading(counts, preview, width, times.start)


def _time_column(table: Table, chosen: int | None, findings: Findings) -> int | None:
    asked = findings.asked
    if asked.time_column is not None:
        if str(asked.time_column).strip().casefold() == roles.NO_COLUMN:
            return None
        return roles.find_column(table, asked.time_column)
    if asked.kind == "counts" and sum(shape in VALUES for shape in table.shapes) == 1:
        return None
    if asked.kind == "events" and chosen is not None:
        return chosen  # events have no counts, so the one column that was named holds their times
    return roles.guess_time_column(table, chosen, asked.kind == "events")


def _times(table: Table, index: int, findings: Findings) -> Times:
    beside = roles.clock_beside(table, index)
    clock = None if beside is None else table.column(beside)
    return read_times(table.column(index), table.shapes[index], clock, table.grid.separator, findings)


def _guess_kind(table: Table, times: Times | None, candidates: list[int]) -> str:
    """Counts come at regular times or under a telling name; anything else with a time is an event."""
    if times is None:
        return "counts"
    if not candidates:
        return "events"
    if times.scale is Scale.STEPS or vocab.names_counts(table.names[candidates[0]]) or len(times.values) == 1:
        return "counts"
    spacing = find_spacing(times.values)
    if spacing is None or len(np.unique(times.values)) <= 0.9 * len(times.values):
        return "events"
    # A log in whole seconds keeps to a grid too, but leaves most of it empty and has words in it.
    full = len(times.values) > 0.75 * (spacing.offsets.max() // spacing.width + 1)
    return "counts" if full or Shape.TEXT not in table.shapes else "events"


def _counts_column(table: Table, candidates: list[int], time: int | None, findings: Findings) -> Column:
    if not candidates:
        raise ReadError("No column looks like counts. Set the column, or set the kind to events.")
    if candidates[0] == time:
        raise ReadError("One column cannot hold both the times and the counts. Set the time column.")
    column = table.column(candidates[0])
    by_time = "" if time is None else f", at the times in {table.column(time, 1).title}"
    findings.note(f"The counts are from {column.title}{by_time}.")
    if len(candidates) > 1:
        findings.note(f"{counted(len(candidates) - 1, 'other column')} could hold counts: set the column.")
    return column


def _in_file_order(column: Column, separator: str | None, preview: pd.DataFrame, findings: Findings) -> Reading:
    require_length(len(column.cells), findings)
    counts = read_counts(column, separator, findings)
    _note_doubts(counts, column, findings)
    return findings.reading(counts, preview, stated_width(findings), None)


def _note_doubts(counts: Floats, column: Column, findings: Findings) -> None:
    if np.count_nonzero(counts) > 4 and counts[-1] == counts[:-1].sum():
        findings.note("The last count is the sum of all the others. It was kept: remove it if it is a total.")
    rises = np.diff(rough_numbers(column.cells[: roles.SAMPLE_ROWS]))
    if not findings.asked.kind and len(rises) > 2 and rises.min() >= 0 and np.count_nonzero(rises) > 2:
        findings.note("The numbers only rise. If they are the times of requests, set the kind to events.")


def _preview(table: Table, labels: list[str]) -> pd.DataFrame:
    """The first rows, indexed by their numbers in the file."""
    filled = [index for index, shape in enumerate(table.shapes) if shape is not Shape.EMPTY]
    columns = [table.column(index, PREVIEW_ROWS) for index in filled[:PREVIEW_COLUMNS]]
    cells = {labels[column.index]: [text[:100] for text in column.cells.to_pylist()] for column in columns}
    rows = pd.Index(table.grid.row_numbers[table.body[:PREVIEW_ROWS]], name="row")
    return pd.DataFrame(cells, index=rows, dtype=str)
