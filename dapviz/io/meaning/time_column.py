"""Choose the column that holds the times, by scoring each column on its name and on a sample of its values."""

from dataclasses import replace

import numpy as np

from dapviz.core.durations import SECOND, UNITS
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import VALUE_SHAPES, Shape, match_cells
from dapviz.io.cells.table import EVIDENCE_ROWS, NO_COLUMN, Column, Table
from dapviz.io.read_types import EVENT_KINDS, Floats, ReadChoice, ReadContext, top_candidates
from dapviz.io.values.numerals import parse_numbers_leniently
from dapviz.io.values.times import (
    Scale,
    Times,
    are_epoch_times,
    find_epoch_unit,
    has_compact_dates,
    parse_times_leniently,
)

ROWS_ARE_STEPS = ReadChoice("each row is one step", {"time_column": NO_COLUMN})

# The base score of each sort of column, before penalties for being coarse, unsorted or sparse. 0 means "no time".
REQUESTED_GAPS_SCORE = 16  # named as gaps, when the user asked for gaps
DATE_SCORE = 8
CLOCK_SCORE = 7
NAMED_SCORE = 6  # sorted numbers, or Unix times, that are named as a time
NAMED_UNSORTED_SCORE = 4.5
UNNAMED_EPOCH_SCORE = 4.5
RISING_SCORE = 3.5  # numbers with an unknown name that rise as the times of requests do
GAPS_SCORE = 3
POSSIBLE_DURATIONS_SCORE = 2.5  # unsorted numbers with a name such as "request time"
ROW_NUMBERS_SCORE = 0.5


def choose_time_column(table: Table, user_column: int | None, context: ReadContext) -> int | None:
    """Return the index of the time column, or None if each row is one step. Add a doubt if several are equally likely.

    `user_column` is the column that the user set with the `column` option, if any.
    """
    options, are_events = context.options, context.options.kind in EVENT_KINDS
    if options.time_column is not None:
        is_none = str(options.time_column).strip().casefold() == NO_COLUMN
        return None if is_none else table.find_column(options.time_column)
    value_columns = table.columns_with_shape(*VALUE_SHAPES)
    if options.kind and not are_events and len(value_columns) == 1:
        return None  # The user said that the rows hold counts, so the only column of values holds those.
    if are_events and user_column is not None:
        return user_column  # Single requests have no counts, so the column that the user set must hold their times.
    candidates = [index for index in value_columns if index != user_column]
    if not table.is_log:  # A log's columns of times are already sorted from the likeliest down.
        candidates = _find_likeliest_columns(
            table, candidates, user_chose_counts=user_column is not None, context=context
        )
    if len(candidates) > 1:
        problem = f"The times are from {table.title(candidates[0])}, but the rows hold other times too."
        context.add_doubt(problem, *(table.make_choice("time_column", index) for index in candidates))
    return candidates[0] if candidates else None


def _find_likeliest_columns(
    table: Table, candidates: list[int], user_chose_counts: bool, context: ReadContext
) -> list[int]:
    """Return the candidate that scores best as a time column and any close rivals, or nothing if none has times.

    Each candidate gets a base score, where 0 rules it out. The others then lose points for flaws such as being
    unsorted. A winner that holds plain numbers and is named as a time is checked further, which may raise a question.
    """
    kind, are_events = context.options.kind, context.options.kind in EVENT_KINDS
    clock_columns = {find_clock_column(table, index) for index in candidates}  # These belong to a column of dates.
    samples = {index: _parse_sample_as_floats(table, index) for index in candidates if index not in clock_columns}
    has_counts = user_chose_counts or any(map(vocab.is_count_name, table.names))
    scores = {index: _base_score(table, index, samples[index], has_counts, kind) for index in samples}

    # The leftmost column that is not named as a count may still number the steps, even if it was ruled out as a time.
    first_column = next((index for index in samples if not vocab.is_count_name(table.names[index])), None)
    if first_column is not None and not scores[first_column] and not are_events:
        is_beside_other_values = len(table.columns_with_shape(*VALUE_SHAPES)) > 1
        is_numeric = table.shapes[first_column] is Shape.NUMBER
        if is_beside_other_values and is_numeric and _are_row_steps(samples[first_column], table.names[first_column]):
            scores[first_column] = ROW_NUMBERS_SCORE
    scores = {index: score for index, score in scores.items() if score}
    if not scores and are_events:  # Single requests need times, so any column will do, preferably not an index.
        return sorted(samples, key=lambda index: is_row_index(samples[index]))[:1]
    if not scores:
        return []

    # Subtract the penalties, and keep the winner and its close rivals.
    max_distinct = max(len(np.unique(samples[index])) for index in scores)
    scores = {index: score - _penalty(table, index, samples[index], max_distinct) for index, score in scores.items()}
    best_columns = top_candidates(scores, margin=0.75)
    # A column that only repeats another's times to whole seconds is no rival.
    best_columns = [
        index
        for index in best_columns
        if not any(_is_rounded_copy(table, samples, index, other) for other in best_columns[:10])
    ]
    named_columns = [index for index in scores if vocab.is_time_name(table.names[index])]
    if table.shapes[best_columns[0]] is Shape.NUMBER and best_columns[0] in named_columns:
        _check_named_numbers(table, best_columns[0], named_columns, context)
    return best_columns


def _base_score(table: Table, index: int, values: Floats, has_counts: bool, kind: str | None) -> float:
    """Score a column as the source of times, by its shape, its name and its sampled `values`. Return 0 to rule it out.

    `has_counts` says whether some column is known to hold counts, and `kind` is the user's option.
    """
    name, shape = table.names[index], table.shapes[index]
    if shape is Shape.DATE:
        return DATE_SCORE
    if shape is Shape.CLOCK:
        return 0 if vocab.name_contains(vocab.DURATION_WORDS, name) else CLOCK_SCORE
    if vocab.name_contains(vocab.GAP_WORDS, name):
        if kind or has_counts:  # What the rows hold is already known, so the name cannot decide that they are gaps.
            return REQUESTED_GAPS_SCORE if kind == "gaps" else 0
        # Among other columns, whole numbers that are called just "delta" may be changes in anything.
        measures_time = (values % 1).any() or len(table.names) == 1 or not vocab.name_is("delta|gap", name)
        return GAPS_SCORE if measures_time and (values >= 0).all() else 0
    if index in table.duration_columns and not vocab.is_time_name(name):
        # The file's own type is a length of time. Rising lengths are times since the start. Others may be the gaps
        # between requests, unless another column of numbers could be the counts.
        if not holds_gaps(table, index):
            return NAMED_SCORE
        has_other_numbers = any(other not in table.duration_columns for other in table.columns_with_shape(Shape.NUMBER))
        return 0 if has_other_numbers and kind not in EVENT_KINDS else GAPS_SCORE

    # The remaining columns hold plain numbers. Judge them by their name first, and then by their values alone.
    are_compact_dates = has_compact_dates(table.sample(index))  # such as 20240131
    if vocab.is_time_name(name):
        if are_compact_dates:
            return DATE_SCORE
        if are_epoch_times(values) or is_mostly_sorted(values):
            return NAMED_SCORE
        time_word_and_unit = rf"(?:{vocab.TIME_WORDS})(?: \w{{1,3}})?"  # "time" or "time ms", but not "response time"
        if vocab.name_is(f"{time_word_and_unit}|{vocab.TIME_NAMES}|{vocab.STEP_NAMES}", name):
            return NAMED_UNSORTED_SCORE
        return 0 if has_counts else POSSIBLE_DURATIONS_SCORE
    if vocab.is_count_name(name) and kind not in EVENT_KINDS:  # Only "arrival" can mean either counts or times.
        return RISING_SCORE if vocab.name_is("arrival", name) and _rise_like_times(values, table) else 0
    if vocab.is_non_count_name(name):
        return 0
    if are_compact_dates or are_epoch_times(values):
        return UNNAMED_EPOCH_SCORE
    return RISING_SCORE if _rise_like_times(values, table) else 0


def _penalty(table: Table, index: int, values: Floats, max_distinct: int) -> float:
    """Return how much to lower a time column's score for being coarse, constant, unsorted, an end time or sparse.

    `max_distinct` is the largest number of distinct values that any candidate has in its sample.
    """
    distinct, penalty = len(np.unique(values)), 0.0
    if distinct <= max_distinct / 2:
        has_time_of_day = match_cells(table.sample(index).cells, ".*:.*").any()
        penalty += 0.5 if has_time_of_day else 3  # A bare date is far coarser than a time in whole seconds.
    if distinct == 1 and max_distinct > 1:
        penalty += 5
    if not is_mostly_sorted(values):
        penalty += 1
    if vocab.name_contains(vocab.LATER_WORDS, table.names[index]):
        penalty += 2
    if is_sparse(table, index):
        penalty += 4
    return penalty


def find_unreadable_time(table: Table) -> str | None:
    """Return the location and content of the first cell of a text column that seems to hold times, or else None."""
    clock_week_or_quarter = r".*\d:\d\d.*|(?:19|20)\d\d\W?[wqh]\d\d?|[wqh]\d\d?\W(?:19|20)\d\d"  # such as 2024-W05
    for sample in map(table.sample, table.columns_with_shape(Shape.TEXT)):
        pattern = r".*\d.*" if vocab.name_contains(vocab.TIME_WORDS, sample.name) else clock_week_or_quarter
        if match_cells(sample.cells, pattern).mean() > 0.5:
            return sample.describe_cell(0)
    return None


def holds_gaps(table: Table, index: int) -> bool:
    """Return whether a time column holds the gaps between requests, by its name or as durations that do not rise."""
    name = table.names[index]
    if table.shapes[index] is Shape.NUMBER and vocab.name_contains(vocab.GAP_WORDS, name):
        return True
    if index not in table.duration_columns or vocab.is_time_name(name):
        return False
    seconds = parse_numbers_leniently(table.sample(index))
    are_rising = len(seconds) > 1 and is_mostly_sorted(seconds) and seconds[-1] > seconds[0]
    return not are_rising


def _is_rounded_copy(table: Table, values: dict[int, Floats], index: int, other: int) -> bool:
    """Return whether column `index` only repeats the times of column `other`, to whole seconds.

    `values` has the first values of each column: plain numbers, or nanoseconds for written dates and times.
    """

    def to_nanoseconds(column: int) -> Floats:
        if table.shapes[column] is not Shape.NUMBER:
            return values[column]
        return values[column] * (find_epoch_unit(values[column]) or 0)  # Other numbers become 0, and match nothing.

    coarse, fine = to_nanoseconds(index), to_nanoseconds(other)
    only_other_has_fractions = (fine % SECOND).any() and not (coarse % SECOND).any()
    if len(coarse) != len(fine) or not only_other_has_fractions:
        return False
    return bool(np.abs(coarse - fine).max() <= SECOND)


def _check_named_numbers(table: Table, index: int, named_columns: list[int], context: ReadContext) -> None:
    """Question or doubt a numeric time column that was chosen for its name, if its numbers are out of order.

    They may be only one field of the time, such as the hour, or they may be durations. `named_columns` are all the
    candidates that are named as times.
    """
    name, numbers = table.names[index], parse_numbers_leniently(table.sample(index))
    if find_epoch_unit(numbers) or has_compact_dates(table.sample(index)):
        return
    current_choice, changes = table.make_choice("time_column", index), np.diff(numbers)

    # Ask if the column is one calendar field, such as an hour that returns to 0 every day.
    calendar_fields = "year|month|week|day|hour|minute|second"
    field_columns = [column for column in named_columns if vocab.name_is(calendar_fields, table.names[column])]
    values_after_falls = numbers[1:][changes < 0]
    starts_again = len(values_after_falls) > 0 and (values_after_falls == numbers.min()).all()
    needs_other_fields = len(field_columns) > 1 and (changes <= 0).any()  # The numbers alone do not order the rows.
    if index in field_columns and (starts_again or needs_other_fields):
        problem = f"The numbers in {table.title(index)} repeat or start again, so they are only part of the time."
        context.raise_question(problem, ROWS_ARE_STEPS, current_choice)

    # Unsorted numbers may be durations, unless they are shuffled steps or the user said what the rows hold.
    are_evenly_spaced_when_sorted = len(np.unique(np.diff(np.unique(numbers)))) == 1
    are_steps = are_evenly_spaced_when_sorted or vocab.name_is(vocab.STEP_NAMES, name)
    if not (is_mostly_sorted(numbers) or are_steps or context.options.kind):
        problem = f"The times are from {table.title(index)}, but are out of order, as durations would be."
        ignore_column = [ROWS_ARE_STEPS] if len(table.names) > 1 else []
        context.add_doubt(problem, current_choice, ReadChoice.for_value("kind", "gaps"), *ignore_column)


def find_clock_column(table: Table, date_column: int) -> int | None:
    """Return the nearest column with times of day, if `date_column` holds dates that have no times of their own."""
    dates = table.sample(date_column)
    no_time_or_midnight = r"[^:]*|.*\b00:00(?::00)?Z?"
    if table.is_log or not match_cells(dates.cells, no_time_or_midnight).all():
        return None
    if table.shapes[date_column] is not Shape.DATE and not has_compact_dates(dates):
        return None
    written_clocks = [
        index
        for index in table.columns_with_shape(Shape.CLOCK)
        if not vocab.name_contains(vocab.DURATION_WORDS, table.names[index])
    ]
    # Beside dates that never repeat, a number that is called "time" says how long something took.
    dates_repeat = len(dates.cells.unique()) < len(dates.cells)
    name_pattern = "hour|hr|hhmm(?:ss)?" + ("|time" if dates_repeat else "")
    digits_pattern = r"[01]?\d|2[0-4]|(?:[01]?\d|2[0-4])?(?:[0-5]?\d)(?:[0-5]\d)?"  # H, HHMM or HHMMSS
    numeric_clocks = [
        index
        for index in table.columns_with_shape(Shape.NUMBER)
        if index != date_column
        and vocab.name_is(name_pattern, table.names[index])
        and match_cells(table.sample(index).cells, digits_pattern).all()
    ]
    return min(written_clocks or numeric_clocks, key=lambda index: abs(index - date_column), default=None)


def fetch_clock_column(table: Table, date_column: int, max_rows: int | None = None) -> Column | None:
    """Return the cells of the column with the times of day for a column of bare dates, or None if there is none."""
    index = find_clock_column(table, date_column)
    return None if index is None else table.column(index, max_rows)


def _parse_sample_as_floats(table: Table, index: int) -> Floats:
    """Convert a column's first cells to floats, so that its order and spread can be scored as a possible time column.

    Numbers stay as they are, and dates and times of day become nanoseconds. Dates are first joined with their times of
    day, if another column holds those. Bad cells raise no error here: a bad number is skipped, and if a date is bad,
    the column's distinct cells are numbered 0, 1, 2, ... instead.
    """
    sample, shape = table.sample(index), table.shapes[index]
    times_of_day = fetch_clock_column(table, index, max_rows=EVIDENCE_ROWS)
    if times_of_day is not None:  # Empty cells are kept, so that the two columns stay aligned.
        return parse_times_leniently(sample, shape, times_of_day).astype(np.float64)
    if shape is Shape.NUMBER:
        return parse_numbers_leniently(sample)
    is_empty = match_cells(sample.cells, "")
    filled_sample = replace(sample, cells=sample.cells.filter(~is_empty))
    return parse_times_leniently(filled_sample, shape).astype(np.float64)


def is_mostly_sorted(values: Floats) -> bool:
    """Return whether the values ascend or descend with few exceptions, or are all close to their sorted positions.

    Start times are often slightly out of order, because requests are logged when they end.
    """
    changes = np.diff(values)
    if min((changes < 0).sum(), (changes > 0).sum()) <= 0.1 * len(changes):
        return True
    displacements = np.abs(np.argsort(values, kind="stable") - np.arange(len(values)))
    # A shuffle moves a value by a third of the length on average, so 8% is far from random.
    return bool(len(values) >= 10 and displacements.mean() < 0.08 * len(values))


def is_sparse(table: Table, index: int) -> bool:
    """Return whether more than 30% of a column's first cells are empty."""
    return bool(match_cells(table.sample(index).cells, "").mean() > 0.3)


def is_row_index(numbers: Floats) -> bool:
    """Return whether the numbers are the consecutive integers from 0 or 1, in any order."""
    return len(numbers) > 1 and numbers.min() in (0, 1) and bool((np.diff(np.sort(numbers)) == 1).all())


def _rise_like_times(numbers: Floats, table: Table) -> bool:
    """Return whether the numbers have fractions and rise by uneven amounts, as the times of requests do.

    Fewer rows are enough if the table also has words. If it has several columns, many rows may share a time.
    """
    changes = np.diff(numbers)
    min_rows = 5 if table.columns_with_shape(Shape.TEXT) else 10
    are_changes_even = len(np.unique(changes.round(9))) <= 3  # Rounding removes floating-point noise.
    if len(numbers) < min_rows or are_changes_even or np.mean(numbers % 1 > 0) < 0.5:
        return False
    if len(table.names) == 1:
        return bool(np.mean(changes >= 0) >= 0.95 and np.mean(changes > 0) >= 0.5)
    return bool(is_mostly_sorted(numbers) and numbers[-1] > numbers[0] and np.mean(changes > 0) >= 0.2)


def _are_row_steps(numbers: Floats, name: str) -> bool:
    """Return whether a table's first column gives each row's step.

    An index always does. Other strictly rising numbers do if the column has no name, or if they rise evenly.
    """
    if is_row_index(numbers):
        return True
    changes = np.diff(numbers)
    if len(changes) < 2 or (changes <= 0).any() or vocab.is_non_count_name(name):
        return False
    rise_evenly = len(changes) > 2 and np.ptp(changes) < 1e-6 * changes[0]
    return not name or bool(rise_evenly)


def is_summer_time_repeat(times: Times) -> bool:
    """Return whether all repeated times are explained by the clocks going back an hour.

    That is so if whole hours occur exactly twice, before 04:00 in spring or autumn, and at most once a year.
    """
    distinct, occurrences = np.unique(times.values, return_counts=True)
    if times.scale is not Scale.CALENDAR or occurrences.max() != 2 or np.ptp(distinct) <= UNITS["h"]:
        return False
    repeated = distinct[occurrences > 1]
    repeated_hours = np.unique(repeated // UNITS["h"])  # in hours since 1970
    months = repeated.astype("M8[ns]").astype("M8[M]").astype(np.int64) % 12 + 1  # January is 1.
    are_in_season = np.isin(months, (3, 4, 9, 10, 11)).all()
    is_in_repeated_hour = np.isin(distinct // UNITS["h"], repeated_hours)
    are_whole_hours = is_in_repeated_hour.sum() == len(repeated)  # Every time in those hours is repeated.
    are_at_night = (repeated_hours % 24 <= 3).all()
    are_yearly = (np.diff(repeated_hours) > 300 * 24).all()  # over 300 days apart
    return bool(are_in_season and are_whole_hours and are_at_night and are_yearly)
