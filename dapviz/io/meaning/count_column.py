"""Decide whether a table's rows hold counts or are one request each, and which column holds the counts."""

import numpy as np

from dapviz.core.durations import UNITS
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import Shape, match_cells
from dapviz.io.cells.table import Table
from dapviz.io.meaning.series import ALL, assign_series_ids, is_metric_column, means_all
from dapviz.io.meaning.time_column import (
    find_clock_column,
    is_mostly_sorted,
    is_row_index,
    is_sparse,
    is_summer_time_repeat,
)
from dapviz.io.read_types import Floats, Integers, ReadChoice, ReadContext, rank_candidates, top_candidates
from dapviz.io.values.numerals import parse_numbers_leniently
from dapviz.io.values.spacing import count_distinct, find_spacing
from dapviz.io.values.times import Scale, Times, find_epoch_unit

STATUS_CODE = r"(?:101|20[0-6]|30[1-8]|4[0-2]\d|444|499|50[0-4])(?:\.0)?|-?"
LAST_RESORT_SCORE = -10  # A column with this score is read as counts only if the table has nothing else.
ROWS_ARE_REQUESTS = ReadChoice("each row is one request", {"kind": "events"})

Scores = dict[int, float]  # how likely each candidate column is, by the column's index


def score_count_columns(table: Table, time_column: int | None) -> Scores:
    """Score each column that could hold counts, by its name and by a sample of its values. Higher is likelier.

    Columns that are clearly no counts are left out, unless the table has neither a better column nor times.
    """
    time_columns = set() if time_column is None else {time_column, find_clock_column(table, time_column)}
    scores = {}
    for index, name in enumerate(table.names):
        if index in time_columns:
            continue
        if table.shapes[index] is Shape.NUMBER:
            scores[index] = _score_number_column(table, index, time_column)
            continue
        # A column that should hold the counts stays a candidate even if its cells are bad, so that they are reported.
        is_empty_beside_times = name and len(table.names) == 2 and table.shapes[index] is Shape.EMPTY
        count_names = "counts?" if table.has_records else "counts?|values?"  # A record's "value" may be anything.
        if vocab.name_is(count_names, name) or is_empty_beside_times:
            scores[index] = vocab.score_count_name(name) - 1
    plausible = {index: score for index, score in scores.items() if score > LAST_RESORT_SCORE}
    if not plausible and time_column is None:
        return scores
    return plausible


def _score_number_column(table: Table, index: int, time_column: int | None) -> float:
    """Start from the score of the column's name, and lower it for each sign that the numbers are not counts."""
    name, numbers = table.names[index], parse_numbers_leniently(table.sample(index))
    score = vocab.score_count_name(name)
    if vocab.is_non_count_name(name) or index in table.duration_columns:
        score = LAST_RESORT_SCORE
    is_row_number = False
    if not vocab.is_count_name(name):
        is_row_number = is_row_index(numbers)
        is_index_before_times = is_row_number and time_column is not None and index < time_column
        holds_other_unix_times = time_column is not None and find_epoch_unit(numbers) and is_mostly_sorted(numbers)
        if is_index_before_times or holds_other_unix_times or _are_status_codes(table, index, numbers):
            score = LAST_RESORT_SCORE
    ends_with_count_word = vocab.name_is(f"(?:.* )?(?:{vocab.COUNT_WORDS})", name)
    if not ends_with_count_word and 0 < numbers.max(initial=0) < 1:
        score = min(score, -1.5)  # A column such as "request write" holds fractions of a second.
    if is_row_number or is_sparse(table, index):
        score -= 3
    if len(numbers) > 2 and not np.ptp(numbers):  # The column is constant.
        score -= 1.5
    # A rising column may be a running total or growing traffic. It stays a close rival unless it is named as a total.
    if looks_like_running_total(numbers, name):
        score -= 1.5 if vocab.name_contains("total", name) else 1.25
    return score


def _are_status_codes(table: Table, index: int, numbers: Floats) -> bool:
    """Return whether a column holds HTTP status codes: many are 200, and nearly all are codes that exist."""
    # The only column beside the times is more likely to hold counts, even if they are near 200.
    if len(table.names) <= 2 or len(numbers) <= 2 or np.mean(numbers == 200) <= 0.3:
        return False
    return bool(match_cells(table.sample(index).cells, STATUS_CODE).mean() > 0.95)


def rows_hold_counts(table: Table, times: Times, scores: Scores, label_columns: list[int]) -> bool:
    """Return whether each row holds a count, as opposed to being one request.

    Counts come at regular times, or in a column whose name says that it counts. `scores` are those of the possible
    count columns, and `label_columns` tell the table's series apart.
    """
    if not scores or table.prose_columns:  # A row that describes a packet is one request.
        return False
    best = rank_candidates(scores)[0]
    name_score = vocab.score_count_name(table.names[best])
    name_suggests_counts = name_score >= vocab.LIKELY_SCORE
    # In a list of metrics, a label such as "requests" or "latency" says what each row measures.
    lists_metrics = name_suggests_counts and any(is_metric_column(table, index) for index in label_columns)
    if times.scale is Scale.STEPS or len(table) == 1 or lists_metrics:
        return True

    # Regular times show that the rows are counts.
    spacing = find_spacing(times.values)  # the regular grid on which the times lie, if any
    if spacing is None and label_columns:  # Each series may be sampled at its own times.
        is_in_first_series = assign_series_ids(table, label_columns) == 0
        spacing = find_spacing(times.values[is_in_first_series])
    if spacing:
        looks_like_monitoring_data = label_columns or spacing.width >= UNITS["min"]
        if name_suggests_counts and looks_like_monitoring_data:
            return True
        # A log in whole seconds lies on a grid too, but repeats its times, leaves most of the grid empty and has words.
        has_one_row_per_time = (
            label_columns or count_distinct(times.values) > 0.9 * len(table) or is_summer_time_repeat(times)
        )
        is_sparse_with_words = not spacing.is_full and table.columns_with_shape(Shape.TEXT)
        if has_one_row_per_time and not is_sparse_with_words:
            return True

    # The times do not show that the rows are counts, so the name has to.
    if is_sparse(table, best) or looks_like_running_total(parse_numbers_leniently(table.sample(best))):
        return False
    is_one_word = " " not in vocab.normalize_name(table.names[best])
    times_fill_grid = spacing is not None and spacing.is_full
    if name_score >= vocab.CERTAIN_SCORE and (is_one_word or times_fill_grid):
        return True
    return name_suggests_counts and len(table.names) <= 3  # A list of requests usually has more columns.


def find_exact_total(table: Table, scores: Scores, times: Times, series_ids: Integers) -> int | None:
    """Return a column with the running total of requests, if the best count column is a rate that disagrees with it.

    Return None otherwise. Load testers such as Locust average their rate over several seconds, so only the total is
    exact. The keys of `scores` are the possible count columns, and `series_ids` gives each row's series.
    """
    best = max(scores, key=lambda index: scores[index], default=None)
    if best is None or not vocab.name_contains(vocab.RATE_WORDS, table.names[best]):
        return None
    order = np.lexsort((times.values, series_ids))  # by series, and then by time
    for index in scores:
        name = table.names[index]
        if index == best or not vocab.is_request_total_name(name):
            continue
        totals, rates = parse_numbers_leniently(table.column(index)), parse_numbers_leniently(table.column(best))
        if len(totals) != len(table) or not looks_like_running_total(totals[order], name, series_ids[order]):
            continue
        within_series = np.diff(series_ids[order]) == 0
        if len(rates) != len(table):  # Some rates are missing or are no numbers.
            return index
        # An exact rate would equal the total's increase since the previous row.
        rate_disagrees = np.diff(totals[order]) != rates[order][1:]
        if rate_disagrees[within_series].any():
            return index
    return None


def choose_count_columns(table: Table, scores: Scores, times: Times | None, context: ReadContext) -> list[int]:
    """Return a list with the column that scores best as the counts, and add a doubt if others are about as likely.

    If the `series` option is "all", return all of those columns instead, so that they are added up. Raise a question if
    no column stands out.
    """
    ranked = rank_candidates(scores)
    _ask_unless_a_column_stands_out(table, scores, times, context)
    likely_columns = top_candidates(scores, margin=1.5)
    best = likely_columns[0]
    # Failed requests arrived too, so a column that counts them may belong with the best column. Several likely
    # columns are usually one for each host and include their failures, unless the best is named for successes.
    may_omit_failures = len(likely_columns) == 1 or vocab.name_contains(vocab.SUCCESS_WORDS, table.names[best])
    if may_omit_failures:
        other_columns = ranked[len(likely_columns) :]
        likely_columns += [index for index in other_columns if _holds_uncounted_failures(table, index, best)]
    can_add_columns = not context.used_options.series  # Otherwise the option has already selected rows.
    # "all" means several likely columns, or the only candidate. It does not apply to one clear winner among several.
    does_all_apply = len(likely_columns) > 1 or len(ranked) == 1
    if means_all(context.options.series) and can_add_columns and does_all_apply:
        context.record_used(series=ALL)
        return sorted(likely_columns)
    if len(likely_columns) > 1:
        choices = [table.make_choice("column", index) for index in likely_columns[:5]]
        if can_add_columns:
            choices.append(ReadChoice("all added up", {"series": ALL}))
        problem = f"The counts are from {table.title(best)}, but other columns could hold them as well."
        context.add_doubt(problem, *choices)
    if not table.is_transposed:
        context.record_used(column=table.labels[best])
    return [best]


def _ask_unless_a_column_stands_out(table: Table, scores: Scores, times: Times | None, context: ReadContext) -> None:
    """Raise a question if no column looks like counts, or if there are several without a header or clock times."""
    time_label = context.used_options.time_column
    number_columns = [index for index in table.columns_with_shape(Shape.NUMBER) if table.labels[index] != time_label]
    has_clock_times = times is not None and times.scale not in (Scale.ELAPSED, Scale.STEPS)
    has_hint = any(table.names) or has_clock_times or context.options.column is not None
    if len(number_columns) > 1 and not has_hint:
        problem = "There are several columns of numbers and no header."
    elif not scores or (max(scores.values()) <= LAST_RESORT_SCORE and len(table.names) > 1):
        problem = "No column looks like counts."
    else:
        return
    candidates = sorted(scores) if scores else number_columns
    count_choices = (table.make_choice("column", index) for index in candidates[:4])
    context.raise_question(problem, *count_choices, *suggest_event_times(table))


def _holds_uncounted_failures(table: Table, index: int, best: int) -> bool:
    """Return whether column `index` counts failed requests that column `best` may leave out, as in "ok,failed".

    Failed requests arrived too, and only a name such as "requests" shows that the best column includes them.
    """
    best_name, numbers = table.names[best], parse_numbers_leniently(table.sample(index))
    best_includes_failures = vocab.is_count_name(best_name) and not vocab.name_contains(vocab.SUCCESS_WORDS, best_name)
    are_counts = numbers.any() and not (numbers % 1).any()
    is_named_as_failures = vocab.name_contains(vocab.FAILURE_WORDS, table.names[index])
    return bool(is_named_as_failures and are_counts and not best_includes_failures)


def suggest_event_times(table: Table) -> list[ReadChoice]:
    """Return up to two choices that read each row as one request, each with a different column for its time.

    Written dates and times are preferred, then sorted numbers with fractions, and then sorted whole numbers.
    """
    numbers = {index: parse_numbers_leniently(table.sample(index)) for index in table.columns_with_shape(Shape.NUMBER)}
    sorted_columns = [
        index
        for index, values in numbers.items()
        if len(set(values)) > 1 and not is_row_index(values) and is_mostly_sorted(values)
    ]
    fractional_columns = [index for index in sorted_columns if (numbers[index] % 1).any()]
    candidates = table.columns_with_shape(Shape.DATE, Shape.CLOCK) or fractional_columns or sorted_columns
    return [table.make_choice("time_column", index, kind="events") for index in candidates[:2]]


def looks_like_running_total(numbers: Floats, name: str = "", series_ids: Integers | None = None) -> bool:
    """Return whether the numbers never fall, apart from rare restarts, over too many rows for that to be chance.

    Fewer rows are enough if the column's `name` suggests a total. With `series_ids`, only neighbouring rows of the
    same series are compared.
    """
    same_series = slice(None) if series_ids is None else np.diff(series_ids) == 0
    changes, previous = np.diff(numbers)[same_series], numbers[:-1][same_series]
    is_fall = changes < 0
    fall_count, rise_count = is_fall.sum(), np.count_nonzero(changes > 0)
    falls_are_restarts = (changes[is_fall] <= -0.5 * previous[is_fall]).all()  # A restart at least halves the total.
    max_restarts = len(changes) // 15
    if fall_count > max_restarts or not falls_are_restarts:
        return False
    # Each fall is evidence against a total, and must be outweighed by several more rises.
    changes_vary = len(np.unique(changes)) > 1
    if changes_vary and vocab.name_contains(r"total|cumul\w*", name):
        return bool(rise_count >= 2 + 4 * fall_count)
    if changes_vary:
        min_changes = 5
    elif (changes == 1).all():  # A short, even sequence such as 1 2 3 4 is probably an example of counts.
        min_changes = 20
    else:
        min_changes = 8
    return bool(len(changes) >= min_changes and rise_count >= 3 + 10 * fall_count)
