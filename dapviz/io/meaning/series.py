"""Find the *label columns* that tell the series in a table apart, and choose which series to read."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from dapviz.core.durations import DAY
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.directions import NO_DATA
from dapviz.io.cells.logs import HTTP_METHOD, LINE_KIND, find_recurring_kinds
from dapviz.io.cells.shapes import Shape, match_cells, match_text
from dapviz.io.cells.table import DIRECTION, Table
from dapviz.io.read_types import (
    Integers,
    Mask,
    ReadChoice,
    ReadContext,
    quote,
    rank_candidates,
    require_position,
    top_candidates,
    unknown_name_error,
)
from dapviz.io.values.spacing import count_distinct, find_period
from dapviz.io.values.times import Scale, Times

ALL = "all"  # the value of the `series` option that adds up all series
LABEL_SEPARATOR = " / "  # The option may hold one label for each label column, as in "requests / web1".
BLANK = "(blank)"
PACKET_LIST = "this list of packets"
SUM_LABEL = r"aggregated?|(?:grand |_)?total|all|overall|gesamt"  # the label of a series that sums up the others
MAX_LABEL_COLUMNS, MAX_CANDIDATE_COLUMNS, MAX_LISTED_SERIES = 3, 12, 100


def find_label_columns(table: Table, times: Times | None, scores: dict[int, float], context: ReadContext) -> list[int]:
    """Return the columns, such as "host" or "metric", whose labels tell the series in a table apart.

    The result includes a column that says what each row measures, those that explain why times repeat or interleave,
    and one that holds the label in the user's `series` option. `scores` rate each possible count column.
    """
    count_column = rank_candidates(scores)[0] if scores else None
    text_columns = [index for index in table.columns_with_shape(Shape.TEXT) if index != count_column]
    label_columns: list[int] = []
    if count_column is not None:
        label_columns = _detect_label_columns(table, times, scores, text_columns, context)

    requested = context.options.series
    if requested is not None and not means_all(requested):
        # Any text column can select rows, such as the protocol in a list of packets.
        for index in (*label_columns, *text_columns):
            if _find_label(requested, list_labels(table, index)) is not None:
                return label_columns if index in label_columns else [*label_columns, index]
        if not label_columns:
            problem = f"There is no series {quote(requested)}: no column of the table holds that label."
            as_column = ReadChoice(f"counts from {quote(requested)}", {"column": str(requested), "series": ALL})
            context.raise_question(problem, as_column)
    return label_columns


def _detect_label_columns(
    table: Table, times: Times | None, scores: dict[int, float], text_columns: list[int], context: ReadContext
) -> list[int]:
    """Return the columns whose labels, such as "latency" or "host a", split a table of counts into several series.

    Look first for a column that says what each row measures, and then for columns that explain repeated times. If there
    are none, look for a column whose series take turns in time. `scores` rate each possible count column.
    """
    count_name = table.names[rank_candidates(scores)[0]]
    has_known_counts = vocab.is_count_name(count_name) or context.options.column is not None
    # Beside a count column with a vague name such as "value", the labels may say what each row measures.
    check_labels = has_known_counts and vocab.is_generic_name(count_name)
    metric_columns = (index for index in text_columns if is_metric_column(table, index, check_labels))
    label_columns = [index for index in metric_columns if _has_several_labels(table, index)][:1]
    if times is None:
        return label_columns

    text_candidates = text_columns[:MAX_CANDIDATE_COLUMNS]
    candidates = text_candidates + _find_numeric_candidates(table, scores, context)[:MAX_CANDIDATE_COLUMNS]
    # If the rows are known to be counts and not lines of a log, a text column may label series even if its labels are
    # missing at many times.
    trust_text = has_known_counts and not label_columns
    label_columns += _explain_repeated_times(table, times.values, label_columns, candidates, trust_text)
    if label_columns:
        return label_columns
    return [index for index in text_candidates if _are_interleaved(table, times, index)][:1]


def _find_numeric_candidates(table: Table, scores: dict[int, float], context: ReadContext) -> list[int]:
    """Return the columns of numbers that could be labels, such as status codes, because they are no times or counts."""
    only_count_column = next(iter(scores)) if len(scores) == 1 else None
    return [
        index
        for index in table.columns_with_shape(Shape.NUMBER)
        if table.labels[index] != context.used_options.time_column
        and index != only_count_column
        and not vocab.is_count_name(table.names[index])
    ]


def find_row_kind_column(table: Table) -> list[int]:
    """Return a list with the column that tells kinds of row apart, such as "start" and "done", or an empty list.

    If there is such a column, several rows may belong to the same request.
    """
    derived_columns = [index for index, name in enumerate(table.names) if name in (LINE_KIND, DIRECTION)]
    if derived_columns or table.is_log:
        return [index for index in derived_columns if _has_several_labels(table, index)]
    for index in table.columns_with_shape(Shape.TEXT, Shape.EMPTY):
        labels = table.sample(index).cells.to_pylist()
        is_named_kind = vocab.name_is(vocab.KIND_NAMES, table.names[index]) and not match_text(HTTP_METHOD, labels[0])
        if find_recurring_kinds(labels, require_stages=not is_named_kind):
            return [index]
    return []


def _explain_repeated_times(
    table: Table, times: Integers, known_columns: list[int], candidates: list[int], trust_text: bool
) -> list[int]:
    """Find the columns, such as "host", that explain repeated times by splitting the table into several series.

    Return the `candidates` that, with the `known_columns`, give nearly every series one row for each time, or else an
    empty list. The search is greedy: each pass adds the candidate that leaves the fewest repeats. A candidate's labels
    must recur at most times, unlike the fields of a log. With `trust_text`, text columns are exempt from that rule.
    """
    if not candidates:
        return []
    distinct_times, time_ids = np.unique(times, return_inverse=True)

    def count_pairs(ids: Integers) -> int:
        """Count the distinct pairs of a series and a time. This equals the number of rows if no time repeats."""
        return count_distinct(ids * len(distinct_times) + time_ids)

    series_ids, added_columns = assign_series_ids(table, known_columns), []
    pair_count = count_pairs(series_ids)
    if pair_count > 0.9 * len(table):  # Few times repeat, so there is nothing to explain.
        return []
    label_ids = {index: encode_labels(table, index) for index in candidates}
    for _ in range(MAX_LABEL_COLUMNS):
        # A split that separates rows with the same time raises the number of pairs, so more pairs mean fewer repeats.
        ranks, split_ids = {}, {}
        for index, ids in label_ids.items():
            # Split each series by this column's labels, and number the resulting series from 0.
            new_ids = pd.factorize(series_ids * (ids.max() + 1) + ids)[0]
            series_count, new_pair_count = new_ids.max() + 1, count_pairs(new_ids)
            # On average, a series must have a row at over two thirds of the times.
            labels_recur = 3 * new_pair_count > 2 * series_count * len(distinct_times)
            is_trusted = trust_text and table.shapes[index] is Shape.TEXT
            removes_repeats = new_pair_count > pair_count
            has_two_rows_per_series = 2 * series_count <= len(table)
            if removes_repeats and has_two_rows_per_series and (labels_recur or is_trusted):
                has_sum_label = match_cells(table.sample(index).cells, SUM_LABEL).any()
                # The fewest repeats win, then a column with a label such as "total", and then the fewest series.
                ranks[index], split_ids[index] = (new_pair_count, has_sum_label, -series_count), new_ids
        if not ranks:
            break
        best = max(ranks, key=ranks.__getitem__)
        added_columns.append(best)
        series_ids, pair_count = split_ids[best], ranks[best][0]
        if pair_count > 0.98 * len(table):  # Almost no time repeats within a series any more.
            return added_columns
    return []


def _are_interleaved(table: Table, times: Times, index: int) -> bool:
    """Return whether a column labels series that cover the same span, each sampled periodically at its own times.

    Only the first two labels are checked: each must recur periodically, over more than half of the table's time span.
    If their period is a day or more, they are weekdays or shifts instead.
    """
    has_few_labels = len(table.sample(index).cells.unique()) <= min(MAX_LISTED_SERIES, len(table) // 4)
    if times.scale is Scale.STEPS or times.unit_guessed or not has_few_labels:
        return False
    label_ids = encode_labels(table, index)
    if not label_ids.any():  # There is only one label.
        return False
    half_span = np.ptp(times.values) / 2
    first_two_series = (times.values[label_ids == label_id] for label_id in (0, 1))
    return all(0 < find_period(values) < DAY and np.ptp(values) > half_span for values in first_two_series)


def choose_rows(table: Table, label_columns: list[int], has_generic_counts: bool, context: ReadContext) -> Mask:
    """Return which rows belong to the series to read, by choosing one label or all labels in each label column.

    `has_generic_counts` says that the count column has a name such as "value", so that the labels may say what each row
    measures. Refuse a `series` option that matches no label, and record the labels that were chosen.
    """
    keep = np.ones(len(table), bool)
    chosen_labels: list[str] = []
    for index in label_columns:
        label_ids, all_labels = encode_labels(table, index), list_labels(table, index)
        remaining_ids = pd.unique(label_ids[keep])  # the labels in the rows that earlier columns have left
        labels = [all_labels[label_id] for label_id in remaining_ids]
        source = "the log" if table.is_log else table.title(index)
        if table.names[index] == DIRECTION:
            source = PACKET_LIST
        are_metrics = is_metric_column(table, index, check_labels=has_generic_counts)
        position = choose_label(labels, source, context, are_metrics, chosen_labels)
        if position is not None:  # None means that all labels are kept, and their rows are added up.
            keep &= label_ids == remaining_ids[position]
            chosen_labels.append(labels[position])
    requested = context.options.series
    matched_labels = {ALL, *_split_option(LABEL_SEPARATOR.join(chosen_labels))}
    unmatched_labels = set(_split_option(requested)) - matched_labels
    if unmatched_labels and not str(requested).isdecimal():  # A number selects a series by its position instead.
        raise unknown_name_error("series", requested, context.option_values["series"])
    if len(chosen_labels) < len(label_columns):  # The labels of some column were added up.
        chosen_labels.append(ALL)
    context.record_used(series=LABEL_SEPARATOR.join(chosen_labels))
    return keep


def choose_label(
    labels: list[str], source: str, context: ReadContext, are_metrics: bool, earlier_labels: Sequence[str] = ()
) -> int | None:
    """Return the position in `labels` of the series to read, or None to add them all up.

    If neither the user nor the labels decide, the series are added up with a doubt. If they `are_metrics`, which have
    no meaningful sum, the user is asked instead. `source` says where the labels are, for messages, and
    `earlier_labels` were chosen in other columns.
    """
    requested = context.options.series
    summary = f"There are {len(labels):,} {_name_for_series(labels, source, context)} in {source}"
    option_values = [LABEL_SEPARATOR.join([*earlier_labels, label]) for label in (*labels[:MAX_LISTED_SERIES], ALL)]
    context.offer_values("series", dict.fromkeys((*context.option_values.get("series", ()), *option_values)))
    # A label such as "requests" scores high, and one such as "latency" scores low.
    count_scores = {
        position: vocab.score_count_name(label) for position, label in enumerate(labels[:MAX_LISTED_SERIES])
    }

    # Try the user's option as a label, as a number and as "all". Then look for a label that is the obvious choice.
    chosen = None if requested is None else _find_label(requested, labels)
    if chosen is None and requested is not None and not earlier_labels and str(requested).isdecimal():
        chosen = require_position("series", requested, labels)
    if chosen is None and means_all(requested):
        context.add_note(f"{summary}, which were added up.")
        return None
    if chosen is None:
        chosen = _find_obvious_label(labels, count_scores, are_metrics)
    if chosen is not None:
        context.add_note(f"{summary}. Read {quote(labels[chosen])}.")
        return chosen

    # Nothing decides, so offer each label as a choice, either in a question or in a doubt.
    ranked = rank_candidates(count_scores)
    if source == PACKET_LIST:  # The likely requests are suggested first.
        ranked.sort(key=lambda position: not labels[position].startswith("to "))
    choices = [
        ReadChoice(f"only {quote(labels[position])}", {"series": option_values[position]}) for position in ranked
    ]
    add_up = ReadChoice("all added up", {"series": option_values[-1]})
    if are_metrics:
        problem = f"{summary}, which may measure different things."
        if requested is not None and not earlier_labels:
            problem += f" None is called {quote(requested)}."
        context.raise_question(problem, *choices[:5], add_up)
    context.add_doubt(f"{summary}, which were added up.", add_up, *choices)
    return None


def _name_for_series(labels: list[str], source: str, context: ReadContext) -> str:
    """Return the plural noun by which messages refer to the groups of rows that the labels mark."""
    if source == PACKET_LIST:
        return "kinds of packet" if NO_DATA in labels else "directions"
    return "kinds of row" if context.used_options.kind == "events" else "series"


def _find_obvious_label(labels: list[str], scores: dict[int, float], are_metrics: bool) -> int | None:
    """Return the position of the only label, of the only total, or of the only metric that clearly counts requests.

    Return None if there is no such label. `scores` say how strongly each label suggests counts of requests, and
    `are_metrics` that the labels name different measures, such as "latency" and "requests".
    """
    if len(labels) == 1:
        return 0
    totals = [position for position, label in enumerate(labels) if match_text(SUM_LABEL, label)]
    if len(totals) == 1:
        return totals[0]
    best = top_candidates(scores, margin=1.5)
    if are_metrics and len(best) == 1 and scores[best[0]] >= vocab.CERTAIN_SCORE:
        return best[0]
    return None


def assign_series_ids(table: Table, label_columns: Iterable[int]) -> Integers:
    """Return a number for each row's combination of labels. The numbers start at 0, in order of appearance."""
    series_ids = np.zeros(len(table), np.int64)
    for index in label_columns:
        # Combine the two numbers into one that is unique to the pair, and renumber from 0.
        series_ids = pd.factorize(series_ids * len(table) + encode_labels(table, index))[0]
    return series_ids


def list_labels(table: Table, index: int) -> list[str]:
    """Return the distinct cells of a column in order of appearance, shortened for display."""
    return [label[:100] or BLANK for label in table.column(index).cells.unique().to_pylist()]


def encode_labels(table: Table, index: int) -> Integers:
    """Return for each row the position of its label in the result of `list_labels`."""
    return table.column(index).cells.dictionary_encode().indices.to_numpy().astype(np.int64)


def _has_several_labels(table: Table, index: int) -> bool:
    return bool(encode_labels(table, index).any())


def is_metric_column(table: Table, index: int, check_labels: bool = True) -> bool:
    """Return whether a column says what each row measures, by its name or by labels like "latency" and "requests"."""
    if vocab.name_contains(vocab.METRIC_WORDS, table.names[index]) or table.names[index] == "__name__":  # Prometheus
        return True
    if not check_labels:
        return False
    labels = table.column(index).cells.unique()
    # The names of metrics are few, and each recurs. URLs are ignored, whatever words they contain.
    if len(labels) > min(MAX_LISTED_SERIES, len(table) // 2):
        return False
    names = [label for label in labels.to_pylist() if not label.startswith(("/", "http:", "https:"))]
    measure_labels = sum(vocab.name_contains(vocab.METRIC_LABELS, name) for name in names)
    request_labels = sum(vocab.name_contains(vocab.REQUEST_WORDS, name) for name in names)
    return measure_labels > 0 and 2 * (measure_labels + request_labels) >= len(labels)


def _split_option(series: str | int | None) -> list[str]:
    """Split a value of the `series` option, such as "Requests / web1", into its case-folded labels."""
    return [] if series is None else [label.strip().casefold() for label in str(series).split(LABEL_SEPARATOR)]


def means_all(series: str | int | None) -> bool:
    """Return whether a value of the `series` option is "all", or ends with it as "requests / all" does."""
    return _split_option(series)[-1:] == [ALL]


def _find_label(series: str | int, labels: list[str]) -> int | None:
    """Return the position of the longest label that is the `series` option or one of its parts, or else None.

    A label in the same case is preferred. Labels may contain the separator themselves, so the option is not split.
    """
    for normalize in (str.strip, lambda text: text.strip().casefold()):
        delimited_option = LABEL_SEPARATOR + normalize(str(series)) + LABEL_SEPARATOR
        matching = [
            position
            for position, label in enumerate(labels)
            if LABEL_SEPARATOR + normalize(label) + LABEL_SEPARATOR in delimited_option
        ]
        if matching:
            return max(matching, key=lambda position: len(labels[position]))
    return None
