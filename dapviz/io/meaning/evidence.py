"""Justify the interpretation of a table, or doubt it.

A file is read without a doubt only if the file itself gives positive evidence for the interpretation. The functions
that look for evidence return a `Verdict`.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from dapviz.core.durations import DAY, MINUTE, SECOND
from dapviz.io import vocabulary as vocab
from dapviz.io.cells import reports
from dapviz.io.cells.logs import SAMPLE_LINES
from dapviz.io.cells.shapes import COUNT_UNIT, VALUE_SHAPES, Shape, match_cells
from dapviz.io.cells.table import Table
from dapviz.io.meaning import series
from dapviz.io.meaning.count_column import (
    ROWS_ARE_REQUESTS,
    looks_like_running_total,
    score_count_columns,
    suggest_event_times,
)
from dapviz.io.meaning.time_column import ROWS_ARE_STEPS, find_unreadable_time
from dapviz.io.meaning.time_doubts import doubt_times_of_counts, doubt_unusual_times
from dapviz.io.read_types import Floats, Integers, Question, ReadChoice, ReadContext, quote, rank_candidates
from dapviz.io.values.numerals import parse_numbers_leniently
from dapviz.io.values.spacing import Spacing, are_serial_numbers, find_period, find_spacing
from dapviz.io.values.times import Scale, Times

AS_COUNTS, AS_EVENTS, AS_GAPS, AS_TOTALS, AS_RATES = (
    ReadChoice.for_value("kind", kind) for kind in ("counts", "events", "gaps", "running", "rates")
)
SET_BY_USER = "that was set"
LARGE_COUNT = 20  # This is large for a count, but small for a size in bytes or a time in milliseconds.
MIN_ROWS_TO_JUDGE_SCATTER = 30
MEASURE = f"{vocab.MEASURE_WORDS}|latency|duration"
PER_SECOND = r".*(?:/s|/sec|ps)"

Verdict = str | Question  # either the evidence, as a clause that follows "because", or a doubt


@dataclass(frozen=True)
class Interpretation:
    """What a table's rows mean, with their times and counts already parsed."""

    table: Table  # with only the rows to read
    time_column: int | None
    times: Times | None
    count_columns: list[int]  # These are added up. The list is empty if each row is one request.
    counts: Floats
    series_ids: Integers  # for each row, a number that identifies its series

    @property
    def has_clock_times(self) -> bool:
        """Whether there are several rows, and their times are not just step numbers."""
        return self.times is not None and self.times.scale is not Scale.STEPS and len(self.table) > 1


def justify_or_doubt(interpretation: Interpretation, context: ReadContext) -> None:
    """Tell the user how the table was read and why. If nothing in the file shows why, add a doubt (a warning).

    Also add doubts about odd times or, in a table without times, about a last count that may be a total.
    """
    if context.options.kind:
        verdict: Verdict = SET_BY_USER  # A verdict is either a reason, as text, or a doubt.
    elif interpretation.count_columns:
        verdict = _judge_counts(interpretation, context)
    else:
        verdict = _judge_events(interpretation, context)
    description = _describe(interpretation, context)
    if isinstance(verdict, Question):
        context.doubts.insert(0, verdict)  # This doubt matters most, so it is shown first.
        context.add_note(f"{description}.")
    else:
        context.add_note(f"{description}, because {verdict}.")

    times, counts = interpretation.times, interpretation.counts
    if times is None:
        if np.count_nonzero(counts) > 4 and counts[-1] == counts[:-1].sum():
            context.add_doubt("The last count is the sum of all the others. It was kept: remove it if it is a total.")
        return
    if interpretation.count_columns:
        doubt_times_of_counts(interpretation.table, times, interpretation.series_ids, context)
    doubt_unusual_times(times, are_events=not interpretation.count_columns, context=context)


def _describe(interpretation: Interpretation, context: ReadContext) -> str:
    """Return a sentence, without its full stop, that says which columns were read and as what."""
    table, time_column = interpretation.table, interpretation.time_column
    time_title = "" if time_column is None else table.title(time_column)
    if interpretation.count_columns:
        source = f"The counts are from {' and '.join(map(table.title, interpretation.count_columns))}"
        if table.is_transposed:
            return source
        return f"{source}, at the times in {time_title}" if time_title else f"{source}, one row to a step"
    if table.is_log:
        return f"Each line was taken as one request, at its {table.names[time_column or 0]}"
    when = "after the gap" if context.used_options.kind == "gaps" else "at the time"
    return f"Each {'value' if table.is_transposed else 'row'} was taken as one request, {when} in {time_title}"


def _judge_counts(interpretation: Interpretation, context: ReadContext) -> Verdict:
    """Return the reason to believe that the chosen column holds counts, as a clause for the user, or else a doubt.

    Signs of a running total, a lost time column or a rate are checked first, then the names, and then the values.
    """
    table, times, counts = interpretation.table, interpretation.times, interpretation.counts
    series_ids, column = interpretation.series_ids, table.sample(interpretation.count_columns[0])
    other_columns = _find_other_columns(interpretation)
    if context.used_options.kind == "running":
        return "a running total is exact, and the rate beside it is not"
    order = np.lexsort((times.values, series_ids)) if times else slice(None)  # by series, and then by time
    if looks_like_running_total(counts[order], column.name, series_ids[order]):
        alternatives = [AS_TOTALS] if other_columns else [AS_EVENTS, AS_TOTALS]
        return _doubt_counts(interpretation, "they only ever rise", *alternatives)

    if times is None and context.options.time_column is None and (cell := find_unreadable_time(table)):
        problem = f"{cell} looks like a time, but cannot be read. Write it like 2024-01-31 10:00."
        if not vocab.is_count_name(column.name) and len(other_columns) > 1:
            context.raise_question(problem, ROWS_ARE_STEPS)
        return Question(f"{problem} For now, each row is one step.", taken=ROWS_ARE_STEPS)

    spacing = None
    if times and interpretation.has_clock_times:
        spacing = find_spacing(times.values[series_ids == series_ids[0]])
    is_rate = vocab.name_contains(vocab.RATE_WORDS, column.name) or match_cells(column.cells, PER_SECOND).any()
    if is_rate and spacing and spacing.width != SECOND:
        if (counts % 1).any():
            return _doubt_counts(interpretation, "they seem to be rates per second", AS_RATES)
        context.add_note('If the numbers are rates per second, and not counts for each row, set the kind to "rates".')

    if context.options.column is not None and other_columns:
        return SET_BY_USER
    return _judge_counts_by_name(interpretation, context) or _judge_counts_by_values(interpretation, spacing, context)


def _find_other_columns(interpretation: Interpretation) -> list[int]:
    """Return the non-empty columns other than the first count column."""
    non_empty = interpretation.table.columns_with_shape(*VALUE_SHAPES, Shape.TEXT)
    return [index for index in non_empty if index != interpretation.count_columns[0]]


def _doubt_counts(interpretation: Interpretation, reason: str, *alternatives: ReadChoice) -> Question:
    """Return a warning that the count column may hold something else, with `alternatives` for the user to pick.

    If none is given and the rows have clock times, the alternative is to read each row as one request.
    """
    if not alternatives and interpretation.has_clock_times:
        alternatives = (ROWS_ARE_REQUESTS,)
    title = interpretation.table.title(interpretation.count_columns[0])
    return Question(f"The numbers in {title} were taken as counts, but {reason}.", alternatives, taken=AS_COUNTS)


def _judge_counts_by_name(interpretation: Interpretation, context: ReadContext) -> Verdict | None:
    """Judge by the count column's name, unit or series label whether it really holds counts.

    Return the reason as a clause if it does, a doubt if it is named as another measure, and None if nothing says.
    """
    table = interpretation.table
    column = table.sample(interpretation.count_columns[0])
    is_forecast = vocab.name_contains(vocab.PREDICTION_WORDS, column.name)
    if vocab.score_count_name(column.name) >= vocab.CERTAIN_SCORE or is_forecast:
        return "the name says so"
    labels = str(context.used_options.series).split(series.LABEL_SEPARATOR)
    if any(map(vocab.is_count_name, labels)) or match_cells(column.cells, rf".*\d.*(?:{COUNT_UNIT})").any():
        return "their label or unit says so"
    # A text column that is the same in every row, such as a column with the unit, describes the numbers too.
    distinct_texts = (table.sample(index).cells.unique() for index in table.columns_with_shape(Shape.TEXT))
    captions = [column.name, *(texts[0].as_py() for texts in distinct_texts if len(texts) == 1)]
    if vocab.is_non_count_name(column.name) or any(vocab.name_contains(MEASURE, caption) for caption in captions):
        return _doubt_counts(interpretation, "they are named as a duration, a size or some other measure")
    return None


def _judge_counts_by_values(interpretation: Interpretation, spacing: Spacing | None, context: ReadContext) -> Verdict:
    """Judge a count column whose name says little, by its numbers and their times.

    Return the reason as a clause if they seem to be counts, and otherwise a doubt for the user. `spacing` is the
    regular grid on which the times lie, if any.
    """
    counts, name = interpretation.counts, interpretation.table.sample(interpretation.count_columns[0]).name
    # Requests that are logged in whole seconds lie on a grid too, but leave much of it empty.
    are_times_uneven = spacing is None or (not spacing.is_full and spacing.width < MINUTE)
    if interpretation.has_clock_times and are_times_uneven:
        return _doubt_counts(interpretation, "their times are uneven, as those of requests are")

    name_suggests_counts = vocab.score_count_name(name) >= vocab.LIKELY_SCORE
    positive = counts[counts > 0]
    are_mostly_fractional = len(positive) >= 4 and np.mean(positive % 1 > 0) > 0.8
    if are_mostly_fractional:
        have_over_two_decimals = np.mean(np.abs(positive * 100 - np.rint(positive * 100)) > 1e-6) > 0.5
        # Averaged counts may have many decimals too, but they come at regular times or under a fitting name.
        may_be_averages = spacing or name_suggests_counts
        look_like_seconds = np.median(positive) < 1 or (have_over_two_decimals and not may_be_averages)
        if look_like_seconds:
            alternatives = []
            if not interpretation.has_clock_times:
                could_be_times = (np.diff(counts) >= 0).all()
                alternatives = [AS_GAPS, AS_EVENTS] if could_be_times else [AS_GAPS]
            return _doubt_counts(interpretation, "they are fractions, as times and durations are", *alternatives)
    if name_suggests_counts:
        return "the name suggests it"
    if interpretation.times and spacing:
        return _judge_counts_at_even_times(interpretation, name, interpretation.times, spacing)
    return _judge_counts_without_clock(interpretation, name, context)


def _judge_counts_at_even_times(interpretation: Interpretation, name: str, times: Times, spacing: Spacing) -> Verdict:
    """Judge whether numbers with an unknown name are totals for each interval, or measurements of periodic requests.

    Return the reason as a clause if they seem to be counts, and otherwise a doubt for the user.
    """
    table, counts = interpretation.table, interpretation.counts
    are_whole = not (counts % 1).any()
    if name and not are_whole:
        return _doubt_counts(interpretation, "their name does not say so, and they are not whole numbers")
    # A row with a URL or the status 200 is a single request, such as a health check.
    other_samples = (table.sample(index).cells for index in _find_other_columns(interpretation))
    describes_requests = any(match_cells(cells, "(?:https?:)?/.*|200").mean() > 0.5 for cells in other_samples)
    look_like_totals = spacing.width >= MINUTE and not describes_requests and not _scatter_like_durations(counts)
    are_times_round = spacing.is_exact or not (times.values % SECOND).any()
    look_like_sampled_counts = are_whole and are_times_round and _vary_like_counts(counts)
    if look_like_totals or look_like_sampled_counts:
        return "they come at even times, as totals for each interval do"
    reason = "they may be the sizes or durations of requests that were sent at a steady pace"
    return _doubt_counts(interpretation, reason)


def _judge_counts_without_clock(interpretation: Interpretation, name: str, context: ReadContext) -> Verdict:
    """Judge whether numbers with an unknown name, and with step numbers or no times at all, are counts per step.

    Return the reason as a clause if they seem to be counts, and otherwise a doubt for the user.
    """
    table, counts = interpretation.table, interpretation.counts
    has_time_name = any(vocab.is_time_name(table.names[index]) for index in _find_other_columns(interpretation))
    rows_are_steps = interpretation.times or context.options.time_column or has_time_name
    if table.columns_with_shape(Shape.TEXT) and not rows_are_steps:
        reason = "no name says so, and nothing says that the rows are steps of time"
        return _doubt_counts(interpretation, reason, *suggest_event_times(table))
    may_be_gaps = not name and _scatter_like_gaps(counts)
    may_be_durations = not rows_are_steps and _scatter_like_durations(counts)
    if may_be_gaps or may_be_durations:
        reason = "no name says so, and they scatter as durations or the gaps between requests do"
        return _doubt_counts(interpretation, reason, AS_GAPS)
    return "there is one for each step"


def _vary_like_counts(numbers: Floats) -> bool:
    """Return whether the numbers are small, reach zero, or change a little from each row to the next.

    Counts of requests behave like that. In contrast, sizes repeat exactly and durations jump about.
    """
    median, median_change = np.median(numbers), np.median(np.abs(np.diff(numbers)))
    return bool(median < LARGE_COUNT or numbers.min() == 0 or 0 < median_change < median / 3)


def _scatter_like_durations(numbers: Floats) -> bool:
    """Return whether the numbers jump about but are never small. Bursty counts jump too, but are small in between."""
    if len(numbers) < MIN_ROWS_TO_JUDGE_SCATTER or numbers.min() < LARGE_COUNT:
        return False
    return bool(np.median(np.abs(np.diff(numbers))) >= 0.4 * np.median(numbers))


def _scatter_like_gaps(numbers: Floats) -> bool:
    """Return whether large numbers change by about their mean from row to row, as the gaps in random traffic do."""
    if len(numbers) < MIN_ROWS_TO_JUDGE_SCATTER or np.median(numbers) < LARGE_COUNT:
        return False
    return bool(np.abs(np.diff(numbers)).mean() > 0.85 * numbers.mean())


def _judge_events(interpretation: Interpretation, context: ReadContext) -> Verdict:
    """Return the reason to believe that each row is one request, as a clause for the user, or else a doubt.

    The signs against it are evenly spaced times, a column that may hold counts, and counts in a log's lines.
    """
    table, time_column, times = interpretation.table, interpretation.time_column, interpretation.times
    assert time_column is not None and times is not None
    if context.used_options.kind == "gaps":
        if vocab.name_contains(vocab.GAP_WORDS, table.names[time_column]):
            return "the name says so"
        problem = f"The durations in {table.title(time_column)} were taken as the gaps between requests."
        return Question(f"{problem} They may be times since the start instead.", (AS_EVENTS,), taken=AS_GAPS)
    if table.prose_columns:
        return "each row describes a packet"
    if table.is_log and (doubt := _doubt_log(table, times)):
        return doubt

    period = find_period(times.values)  # 0 if the times are not periodic
    # A real client may well send a request every second, so a log must be slower and longer to be suspicious.
    is_slow_and_long = period > SECOND and len(table) >= 10
    is_periodic = is_slow_and_long if table.is_log else period > 0
    number_columns = [index for index in table.columns_with_shape(Shape.NUMBER) if index != time_column]
    count_choices = tuple(table.make_choice("column", index) for index in number_columns)
    if is_periodic and count_choices and times.scale is Scale.STEPS:
        problem = f"No column looks like counts, and {table.title(time_column)} only numbers the rows."
        context.raise_question(problem, *count_choices)
    # Three rows may be evenly spaced by chance, which is believed if they have several other fields, as requests do.
    may_be_chance = len(table) <= 3 and len(table.names) > 2
    if is_periodic and not may_be_chance:
        problem = "The times are evenly spaced, which is rare for requests. Are the counts missing?"
        return Question(problem, count_choices, taken=ROWS_ARE_REQUESTS)

    if (candidate := _find_overlooked_counts(table, time_column, times)) is not None:
        problem = f"Each row was taken as one request, but {table.title(candidate)} may hold counts."
        return Question(problem, (table.make_choice("column", candidate),), taken=ROWS_ARE_REQUESTS)
    return "the file is a log" if table.is_log else "the times are uneven and nothing is named as a count"


def _doubt_log(table: Table, times: Times) -> Question | None:
    """Return a doubt if a log's lines report counts, or if they pass midnight and their dates may have been missed."""
    lines = table.sample(len(table.names) - 1).cells  # A log's last column holds the whole text of each line.
    sample = pc.utf8_slice_codeunits(lines[:SAMPLE_LINES], start=0, stop=2000).to_pylist()
    patterns = reports.find_count_patterns(sample)  # for numbers such as "12 requests" or "qps=40", by name
    names = [name for name, pattern in patterns.items() if not reports.matches_serial_numbers(sample, pattern)]
    if names:
        problem = "Each line was taken as one request, but the lines report counts or rates."
        choices = tuple(_make_logged_count_choice(name, times) for name in names)
        return Question(problem, choices, taken=ROWS_ARE_REQUESTS)
    passes_midnight = times.scale is Scale.CLOCK and times.values.max() >= DAY
    if passes_midnight and not match_cells(lines, r"\W*\d\d?:.*").any():  # Something precedes the time in every line.
        return Question("No dates were found, but the log passes midnight. Any day without a line is lost.")
    return None


def _make_logged_count_choice(name: str, times: Times) -> ReadChoice:
    """Return the choice that takes the counts from a number in a log's lines, such as "qps" in "qps=40".

    A rate per second is offered as a rate if the lines are evenly spaced, but not one second apart.
    """
    spacing = find_spacing(times.values)
    if reports.is_per_second(name) and spacing and spacing.width != SECOND:
        return ReadChoice(f"rates from {quote(name)}", {"column": name, "kind": "rates"})
    return ReadChoice(f"counts from {quote(name)}", {"column": name})


def _find_overlooked_counts(table: Table, time_column: int, times: Times) -> int | None:
    """Return a column that may hold counts, in a table whose rows were read as single requests.

    The best candidate is returned if its name suggests counts, if it is the only column beside the times, or if the
    table has no words and its times are regular.
    """
    scores = {
        index: score
        for index, score in score_count_columns(table, time_column).items()
        if score > vocab.OTHER_MEASURE_SCORE
        and not vocab.name_contains(MEASURE, table.names[index])
        and not are_serial_numbers(parse_numbers_leniently(table.sample(index)))
    }
    if not scores:
        return None
    best, spacing = rank_candidates(scores)[0], find_spacing(times.values)
    is_regular_without_words = spacing and spacing.is_full and not table.columns_with_shape(Shape.TEXT)
    if scores[best] >= vocab.LIKELY_SCORE or len(table.names) == 2 or is_regular_without_words:
        return best
    return None
