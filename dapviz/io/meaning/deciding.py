"""Find the likeliest interpretation of a table: whether a row is a count or one request, and which columns to read."""

from dataclasses import replace

import numpy as np

from dapviz.core import progress
from dapviz.core.durations import MAX_NANOSECONDS, SECOND, format_width
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.directions import add_direction_column
from dapviz.io.cells.shapes import VALUE_SHAPES, Shape, match_cells
from dapviz.io.cells.table import NO_COLUMN, NO_VALUES, Table
from dapviz.io.meaning import series
from dapviz.io.meaning.count_column import (
    ROWS_ARE_REQUESTS,
    Scores,
    choose_count_columns,
    find_exact_total,
    rows_hold_counts,
    score_count_columns,
)
from dapviz.io.meaning.dates import join_date_columns, normalize_loose_dates
from dapviz.io.meaning.evidence import AS_COUNTS, Interpretation, justify_or_doubt
from dapviz.io.meaning.time_column import ROWS_ARE_STEPS, choose_time_column, fetch_clock_column, holds_gaps
from dapviz.io.read_types import EVENT_KINDS, Floats, Integers, ReadContext, ReadError
from dapviz.io.values.numerals import read_counts
from dapviz.io.values.spacing import find_spacing
from dapviz.io.values.times import SMALLER_UNITS, Scale, Times, read_gaps, read_times
from dapviz.wording import format_count


def interpret_table(table: Table, context: ReadContext) -> Interpretation:
    """Decide which columns hold the times and the counts, or that each row is one request, and parse them.

    The context receives the reason or a doubt, a preview of the table, and the columns that the user could choose.
    """
    if not table.is_log:
        table = join_date_columns(table, context.options)
        table = normalize_loose_dates(table)
        table = add_direction_column(table, context.options)
    context.preview = table.preview()
    context.record_used(kind=context.options.kind)
    if not table.columns_with_shape(*VALUE_SHAPES):
        raise ReadError(NO_VALUES)
    if table.is_transposed:  # The user's file has no such columns, and its series has already been chosen.
        context.options = replace(context.options, column=None, time_column=None, series=None)
    else:
        context.offer_values("column", (table.labels[index] for index in table.columns_with_shape(Shape.NUMBER)))
        value_labels = (table.labels[index] for index in table.columns_with_shape(*VALUE_SHAPES))
        context.offer_values("time_column", (*value_labels, NO_COLUMN))
    interpretation = _find_interpretation(table, context)
    justify_or_doubt(interpretation, context)
    progress.current().report(9, 10)  # Nine tenths of the reading are done.
    return interpretation


def _find_interpretation(table: Table, context: ReadContext) -> Interpretation:
    """Choose and parse the time column, decide what kind of data each row holds, and read the rows as that kind."""
    options = context.options
    user_column = None if options.column is None else table.find_column(options.column)
    time_column = choose_time_column(table, user_column, context)
    if not table.is_transposed:
        time_label = NO_COLUMN if time_column is None else table.labels[time_column]
        context.record_used(column=options.column, time_column=time_label)
    progress.current().report(5, 10)  # Half of the reading is done.

    # The kind says what a row holds: a number of requests, or one request (the kinds "events" and "gaps").
    kind, times = options.kind, None
    if kind is None and (user_column is not None or time_column is None):
        kind = "counts"
    if time_column is not None:
        if kind is None and holds_gaps(table, time_column):
            kind = "gaps"
        table = _skip_records_without_time(table, time_column, context)
        times = _parse_time_column(table, time_column, kind, context)

    scores: Scores = {}  # how likely each column is to hold the counts
    if kind not in EVENT_KINDS:
        scores = score_count_columns(table, time_column) if user_column is None else {user_column: 0.0}
    label_columns = series.find_label_columns(table, times, scores, context)  # such as "host"
    scores = {index: score for index, score in scores.items() if index not in label_columns}
    if kind is None:
        kind = "counts" if times and rows_hold_counts(table, times, scores, label_columns) else "events"
    context.record_used(kind=kind)
    if kind in EVENT_KINDS:
        return _interpret_as_events(table, time_column, times, label_columns, context)
    return _interpret_as_counts(table, time_column, times, scores, label_columns, context)


def _skip_records_without_time(table: Table, time_column: int, context: ReadContext) -> Table:
    """Drop the records that lack the time field from a table such as JSON Lines, unless every record lacks it."""
    if not table.has_records:
        return table
    lacks_time = match_cells(table.column(time_column).cells, "")
    if not lacks_time.any() or lacks_time.all():
        return table
    context.add_note(
        f"Skipped {format_count(int(lacks_time.sum()), 'row')} with nothing in {table.title(time_column)}."
    )
    return table.filter_rows(~lacks_time)


def _parse_time_column(table: Table, index: int, kind: str | None, context: ReadContext) -> Times:
    if kind == "gaps":
        return read_gaps(table.column(index), context)
    return read_times(table.column(index), table.shapes[index], fetch_clock_column(table, index), context)


def _interpret_as_events(
    table: Table, time_column: int | None, times: Times | None, label_columns: list[int], context: ReadContext
) -> Interpretation:
    """Read each row as one request. If the rows are of several kinds, keep those that the `series` option selects."""
    if context.options.series is None or not label_columns:
        label_columns = series.find_row_kind_column(table)
    if label_columns:
        table, times = _keep_chosen_series(table, times, label_columns, context, has_generic_counts=False)
    # A number beyond the table's last column may mean that a separator has split a time in two.
    if table.overflow_error and not _may_have_ragged_rows(table, time_column):
        raise ReadError(table.overflow_error)
    if times is None:
        context.raise_question("Requests need times, and no column holds any.", AS_COUNTS)
    times = _convert_step_numbers_to_seconds(times, context)
    series_ids = _number_series(table, label_columns)
    return Interpretation(
        table, time_column, times, count_columns=[], counts=np.zeros(len(table)), series_ids=series_ids
    )


def _interpret_as_counts(
    table: Table,
    time_column: int | None,
    times: Times | None,
    scores: Scores,
    label_columns: list[int],
    context: ReadContext,
) -> Interpretation:
    """Keep the rows of the chosen series, choose the count column by its score, and parse the counts.

    `scores` rate each possible count column, and `label_columns`, such as "host", tell the series apart. A running
    total replaces a rate that is only an average, and rates are converted to counts if the user asked for that.
    """
    if label_columns:
        has_generic_counts = all(vocab.is_generic_name(table.names[index]) for index in scores)
        table, times = _keep_chosen_series(table, times, label_columns, context, has_generic_counts)
        if context.options.column is None:  # A running total shows only within one series, so score the columns again.
            scores = score_count_columns(table, time_column)
            scores = {index: score for index, score in scores.items() if index not in label_columns}
    series_ids = _number_series(table, label_columns)
    may_be_total = context.options.kind in (None, "running")
    if times and may_be_total and (total_column := find_exact_total(table, scores, times, series_ids)) is not None:
        scores = {total_column: scores[total_column]}
        context.record_used(kind="running")
    count_columns = choose_count_columns(table, scores, times, context)
    if table.overflow_error:  # A row has a number beyond the last column.
        raise ReadError(table.overflow_error)
    if time_column in count_columns:
        problem = "One column cannot hold both the times and the counts."
        context.raise_question(problem, ROWS_ARE_STEPS, ROWS_ARE_REQUESTS)
    counts = sum((read_counts(table.column(index), context) for index in count_columns), np.zeros(len(table)))
    if context.options.kind == "rates":
        counts = _convert_rates_to_counts(counts, times, series_ids, context)
    return Interpretation(table, time_column, times, count_columns, counts, series_ids)


def _keep_chosen_series(
    table: Table, times: Times | None, label_columns: list[int], context: ReadContext, has_generic_counts: bool
) -> tuple[Table, Times | None]:
    """Return the table and its times with only the rows of the series to read, such as those of one host."""
    keep = series.choose_rows(table, label_columns, has_generic_counts, context)
    return table.filter_rows(keep), None if times is None else replace(times, values=times.values[keep])


def _number_series(table: Table, label_columns: list[int]) -> Integers:
    """Return a number for each row's series. In a transposed table, each row of the file is a series."""
    return table.row_numbers[table.rows] if table.is_transposed else series.assign_series_ids(table, label_columns)


def _may_have_ragged_rows(table: Table, time_column: int | None) -> bool:
    """Return whether extra cells in a list of requests are harmless, and not a sign that a time was split in two.

    A written date or time would have failed to parse if it had been split. Lines of words without a header vary in
    length anyway.
    """
    if time_column is None:
        return False
    is_headerless_text = not table.names[time_column] and bool(table.columns_with_shape(Shape.TEXT))
    return table.shapes[time_column] is not Shape.NUMBER or is_headerless_text


def _convert_rates_to_counts(rates: Floats, times: Times | None, series_ids: Integers, context: ReadContext) -> Floats:
    """Multiply rates per second by the spacing of the rows, or raise a question if the rows are not evenly spaced."""
    spacing = None
    if times and times.scale is not Scale.STEPS:
        spacing = find_spacing(times.values[series_ids == series_ids[0]])
    if spacing is None:
        context.raise_question("Rates per second need evenly spaced clock times.", AS_COUNTS)
    context.add_note(f"The rates were multiplied by the {format_width(spacing.width)} from one row to the next.")
    return rates * spacing.width / SECOND


def _convert_step_numbers_to_seconds(times: Times, context: ReadContext) -> Times:
    """Reinterpret the step numbers of requests as seconds if they span too many steps, or if a step width was set.

    Any other times are returned unchanged.
    """
    if times.scale is not Scale.STEPS:
        return times
    if not context.requested_width and np.ptp(times.values) < context.max_steps:  # The step numbers are usable.
        return times
    if np.abs(times.values).max() >= MAX_NANOSECONDS // SECOND:
        context.raise_question("The times are too large for seconds.", *SMALLER_UNITS)
    return Times(times.values * SECOND, Scale.ELAPSED, unit_guessed=True)
