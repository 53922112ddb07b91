"""Doubt a table's times after they have been parsed, if they have repeats, large gaps or no unit."""

from dataclasses import replace

import numpy as np

from dapviz.core.durations import DAY, SECOND, UNITS
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import WEEKDAY, Shape, match_text
from dapviz.io.cells.table import Table
from dapviz.io.meaning import series
from dapviz.io.meaning.time_column import ROWS_ARE_STEPS, is_summer_time_repeat
from dapviz.io.read_types import Integers, ReadChoice, ReadContext, quote
from dapviz.io.values.spacing import Spacing, count_distinct, find_spacing
from dapviz.io.values.times import Scale, Times
from dapviz.wording import format_count, format_duration

TOLERATED_REPEATS = 0.1  # This fraction of the rows may repeat a time, because joined exports often overlap.


def doubt_unusual_times(times: Times, are_events: bool, context: ReadContext) -> None:
    """Add doubts about a stray time, about several days that were folded into one, and about a guessed unit."""
    _doubt_stray_times(times, context)
    if are_events and times.scale is Scale.CLOCK:
        changes = np.diff(times.values)
        # Times of day that mostly ascend, but jump back by over an hour, may have started another day.
        if changes.min(initial=0) < -UNITS["h"] and np.mean(changes < 0) < 0.25:
            problem = "No dates were found, and the times of day start again. Several days may be folded into one."
            context.add_doubt(problem)
    if times.unit_guessed and (are_events or context.requested_width):
        choices = (ReadChoice.for_value("time_unit", unit) for unit in ("s", "ms", "us"))
        context.add_doubt("The times are whole numbers without a unit, and were taken as seconds.", *choices)


def _doubt_stray_times(times: Times, context: ReadContext) -> None:
    """Add a doubt if one gap makes up over 95% of the record, and separates about 1% of the rows or fewer."""
    gaps = np.diff(np.sort(times.values))
    if len(gaps) < 20 or times.scale is Scale.STEPS or gaps.max() <= 0.95 * gaps.sum():
        return
    rows_before_gap = int(gaps.argmax()) + 1
    stray_count = min(rows_before_gap, len(times.values) - rows_before_gap)
    if stray_count <= 1 + len(gaps) // 100:
        gap = (
            f"A gap of {format_duration(gaps.max() / SECOND)} parts {format_count(stray_count, 'row')} "
            "from all the others"
        )
        context.add_doubt(f"{gap}, so most steps are empty. If that is a stray time, remove it from the file.")


def doubt_times_of_counts(table: Table, times: Times, series_ids: Integers, context: ReadContext) -> None:
    """Check that each series of counts has about one row for each step.

    Repeats or wide gaps may mean that the column holds no times at all, or that the table has several series.
    """
    spacing = find_spacing(times.values)
    _report_repeated_times(table, times, series_ids, spacing, context)
    _doubt_sparse_step_numbers(table, times, spacing, context)
    _doubt_labels_taken_as_days(table, times, context)


def _was_time_column_inferred(table: Table, context: ReadContext) -> bool:
    return context.options.time_column is None and not table.is_transposed


def _time_column_choices(context: ReadContext) -> tuple[ReadChoice, ReadChoice]:
    """Return the choices to confirm the inferred time column, and to ignore it."""
    confirm = ReadChoice("place each row by its time", {"time_column": str(context.used_options.time_column)})
    return confirm, ROWS_ARE_STEPS


def _report_repeated_times(
    table: Table, times: Times, series_ids: Integers, spacing: Spacing | None, context: ReadContext
) -> None:
    """Tell the user about rows of one series that share a time, because their counts are added up.

    Repeats that are explained or unremarkable, or in a column that the user chose, get a note. Others get a doubt (a
    warning) or, if many times start again, a question that stops the reading. `spacing` is the times' regular grid.
    """
    order = np.lexsort((times.values, series_ids))  # by series, and then by time
    is_same_time, is_same_series = np.diff(times.values[order]) == 0, np.diff(series_ids[order]) == 0
    repeat_count = int(np.count_nonzero(is_same_time & is_same_series))
    if not repeat_count:
        return
    message = f"Added {format_count(repeat_count, 'row')} to an earlier row with the same time"
    has_many_repeats = repeat_count > max(1, TOLERATED_REPEATS * len(table))
    times_start_again = has_many_repeats and (np.diff(times.values) < 0).any()
    are_all_equal = not np.ptp(times.values)
    # If the times are uneven, some of them are bound to coincide, and that is not suspicious.
    is_suspicious = times_start_again or are_all_equal or (spacing and spacing.is_full)
    was_split_into_series = bool(context.used_options.series)
    if is_summer_time_repeat(replace(times, values=times.values[series_ids == series_ids[0]])):
        context.add_note(f"{message}, as the clocks went back an hour.")
    elif was_split_into_series or not is_suspicious or not _was_time_column_inferred(table, context):
        context.add_note(f"{message}.")
    elif times_start_again and not context.options.step:
        problem = f"{repeat_count:,} rows repeat the time of an earlier row."
        context.raise_question(problem, *_time_column_choices(context))
    else:
        context.add_doubt(f"{message}.", *_time_column_choices(context))


def _doubt_sparse_step_numbers(table: Table, times: Times, spacing: Spacing | None, context: ReadContext) -> None:
    """Add a doubt if plain whole numbers were taken as times, and leave over three quarters of the steps empty.

    Such numbers may not measure time evenly: week 202352 is followed by week 202401.
    """
    name = str(context.used_options.time_column)
    are_plain_numbers = times.unit_guessed or times.scale is Scale.STEPS
    if not are_plain_numbers or len(table) < 10 or not _was_time_column_inferred(table, context):
        return
    # A name such as "step" or a step width from the user settles the matter, and an earlier doubt is enough.
    if vocab.name_is(vocab.CERTAIN_STEP_NAMES, name) or context.options.step or context.doubts:
        return
    width = spacing.width if spacing else max(1, np.gcd.reduce(np.diff(times.values)))
    step_count = np.ptp(times.values) / width
    if count_distinct(times.values) < 0.25 * step_count:
        problem = f"By the numbers in {quote(name)}, most steps have no row, and were taken as idle."
        context.add_doubt(problem, *_time_column_choices(context))


def _doubt_labels_taken_as_days(table: Table, times: Times, context: ReadContext) -> None:
    """Add a doubt if times of day that start again were taken as the next day, but may begin another series.

    The sign of this is a text column that has one block of rows for each label, and about one label for each day.
    """
    day_count = np.ptp(times.values) // DAY + 1
    if times.scale is not Scale.CLOCK or day_count == 1 or context.options.series is not None:
        return
    for index in table.columns_with_shape(Shape.TEXT)[: series.MAX_CANDIDATE_COLUMNS]:
        label_ids, labels = series.encode_labels(table, index), series.list_labels(table, index)
        is_named_day = vocab.name_contains("day|weekday|date", table.names[index])
        are_days = is_named_day or match_text(WEEKDAY, f"{labels[0]} ")
        has_one_block_per_label = np.count_nonzero(np.diff(label_ids)) == len(labels) - 1
        if has_one_block_per_label and 1 < len(labels) <= day_count + 1 and not are_days:
            problem = f"The labels in {table.title(index)} were taken as successive days, but may be series."
            alternatives = (ReadChoice(f"only {quote(label)}", {"series": label}) for label in labels)
            context.add_doubt(problem, ReadChoice("days", {"series": series.ALL}), *alternatives)
            return
