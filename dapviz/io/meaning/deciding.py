"""The likeliest meaning of a table: whether a row is a count or one request, and which columns say so."""

from dataclasses import replace

import numpy as np

from dapviz.core import progress
from dapviz.core.durations import FARTHEST, SECOND, width_text
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.directions import with_directions
from dapviz.io.cells.shapes import VALUES, Shape, matches
from dapviz.io.cells.table import NO_COLUMN, NO_VALUES, Table
from dapviz.io.meaning import evidence, series
from dapviz.io.meaning.count_column import (
    EACH_ROW,
    choose_count_columns,
    count_evidence,
    find_exact_total,
    holds_counts,
)
from dapviz.io.meaning.dates import with_joined_dates, with_respelled_dates
from dapviz.io.meaning.evidence import AS_COUNTS, Meaning
from dapviz.io.meaning.time_column import ROWS_ARE_STEPS, choose_time_column, clock_column, holds_gaps
from dapviz.io.read_types import Findings, ReadError
from dapviz.io.values.numerals import read_counts
from dapviz.io.values.spacing import find_spacing
from dapviz.io.values.times import SMALLER_UNITS, Scale, Times, read_gaps, read_times
from dapviz.wording import counted


def decide(table: Table, findings: Findings) -> Meaning:
    """Every format but a capture comes here. The meaning comes with a note of its evidence, or else with a doubt."""
    if not table.log_shapes:
        table = with_directions(with_respelled_dates(with_joined_dates(table, findings)), findings.asked)
    findings.preview = table.preview()
    findings.settle(kind=findings.asked.kind)
    if not table.having(*VALUES):
        raise ReadError(NO_VALUES)
    if table.across:
        findings.asked = replace(findings.asked, column=None, time_column=None, series=None)
    else:
        findings.offer("column", (table.labels[index] for index in table.having(Shape.NUMBER)))
        findings.offer("time_column", (*(table.labels[index] for index in table.having(*VALUES)), NO_COLUMN))
    meaning = _likeliest(table, findings)
    evidence.weigh(meaning, findings)
    progress.current().report(9, 10)
    return meaning


def _likeliest(table: Table, findings: Findings) -> Meaning:
    asked, times = findings.asked, None
    chosen = None if asked.column is None else table.find(asked.column)
    time = choose_time_column(table, chosen, findings)
    kind = asked.kind or ("counts" if chosen is not None or time is None else None)
    if not table.across:
        findings.settle(column=asked.column, time_column=NO_COLUMN if time is None else table.labels[time])
    progress.current().report(5, 10)
    if time is not None:
        if holds_gaps(table, time):
            kind = kind or "gaps"
        if table.records and 0 < (untimed := matches(table.column(time).cells, "")).sum() < len(table):
            findings.note(f"Skipped {counted(int(untimed.sum()), 'row')} with nothing in {table.title(time)}.")
            table = table.only(~untimed)
        if kind == "gaps":
            times = read_gaps(table.column(time), findings)
        else:
            times = read_times(table.column(time), table.shapes[time], clock_column(table, time), findings)

    scores = {} if kind in ("events", "gaps") else count_evidence(table, time) if chosen is None else {chosen: 0.0}
    keys = series.find_keys(table, times, scores, findings)
    scores = {index: score for index, score in scores.items() if index not in keys}
    kind = kind or ("counts" if times and holds_counts(table, times, scores, keys) else "events")
    findings.settle(kind=kind)
    events = kind in ("events", "gaps")
    if events:
        keys = (keys if asked.series is not None else []) or series.kinds_of_row(table)
    if keys:
        generic = not events and all(vocab.count_evidence(table.names[index]) <= 2 for index in scores)
        kept = series.choose_rows(table, keys, generic, findings)
        table, times = table.only(kept), times and replace(times, values=times.values[kept])
        if not events and chosen is None:  # only within one series does a running total show
            scores = {index: score for index, score in count_evidence(table, time).items() if index not in keys}
    groups = table.row_numbers[table.rows] if table.across else series.combined(table, keys)
    may_be_total = times is not None and not events and asked.kind in (None, "running")
    if times and may_be_total and (total := find_exact_total(table, scores, times, groups)) is not None:
        scores = {total: scores[total]}
        findings.settle(kind="running")
    columns = [] if events else choose_count_columns(table, scores, times, findings)
    # A written time would have shown if it was cut, and a list of requests with words and no header may well be ragged.
    may_be_ragged = time is not None and (
        table.shapes[time] is not Shape.NUMBER or (not table.names[time] and table.having(Shape.TEXT))
    )
    if table.spill and (columns or not may_be_ragged):
        raise ReadError(table.spill)
    if time in columns:
        findings.ask("One column cannot hold both the times and the counts.", ROWS_ARE_STEPS, EACH_ROW)
    counts = sum((read_counts(table.column(index), findings) for index in columns), np.zeros(len(table)))
    if kind == "rates":
        if not times or times.scale is Scale.STEPS or not (spacing := find_spacing(times.values[groups == groups[0]])):
            findings.ask("Rates per second need evenly spaced clock times.", AS_COUNTS)
        findings.note(f"The rates were multiplied by the {width_text(spacing.width)} from one row to the next.")
        counts = counts * spacing.width / SECOND
    return Meaning(table, time, _of_requests(times, findings) if events else times, columns, counts, groups)


def _of_requests(times: Times | None, findings: Findings) -> Times:
    """Whole numbers without a unit are steps, unless there are too many or a width says how to group them."""
    if times is None:
        findings.ask("Requests need times, and no column holds any.", AS_COUNTS)
    if times.scale is not Scale.STEPS or (not findings.width and np.ptp(times.values) < findings.max_steps):
        return times
    if np.abs(times.values).max() >= FARTHEST // SECOND:
        findings.ask("The times are too large for seconds.", *SMALLER_UNITS)
    return Times(times.values * SECOND, Scale.ELAPSED, unit_guessed=True)
