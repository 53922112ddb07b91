"""Recognize a log, and turn its lines into a table.

The table has a column for each line's time and for its text. It may also have columns for a second time, for a count
that the line reports, and for the kind of line.
"""

import re
from collections import Counter
from itertools import zip_longest
from statistics import median
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.core.durations import SECOND
from dapviz.io import vocabulary as vocab
from dapviz.io.cells import reports, shapes
from dapviz.io.cells.delimited import SEPARATORS, SPACES, opening_lines, split_line, split_lines
from dapviz.io.cells.directions import make_packet_labeller
from dapviz.io.cells.shapes import COMPACT_DATE, FULL_DATE, MONTH, WEEKDAY, Shape, is_value, match_cells, match_text
from dapviz.io.cells.table import DIRECTION, TYPED, Column, Table
from dapviz.io.read_types import Integers, Mask, ReadContext, ReadOptions, quote
from dapviz.io.values.times import parse_times_leniently
from dapviz.wording import format_count


class TimestampFormat(NamedTuple):
    """A regular expression for the time in a log's line, with expressions for what must surround it."""

    pattern: str
    shape: Shape
    before: str = r"(?:^|[^\w.:/]|[^\d]:|\b[IWEF])"  # glog writes the letter of the log level right before the time.
    after: str = ""


# These patterns are stricter than those for cells, because the next word or number must not be taken for a time zone.
SECONDS = r"\d\d?:\d\d?:\d\d?(?:[.,:]\d{1,9})?(?: ?[AP]M\b)?"
ZONE = r"(?:Z\b| ?(?:UTC|GMT)?[+-][01]\d:?(?:00|30|45)\b|[+-]\d\d\b| (?:UTC|GMT|BST|[CEW]ES?T|(?:AE|[ECMP])[SD]T)\b)?"
DATED = (
    rf"(?:(?:{WEEKDAY})?(?:{FULL_DATE}|{COMPACT_DATE})|\d\d[01]\d[0-3]\d){shapes.BEFORE_CLOCK}"
    rf"(?:{SECONDS}|\d\d?:\d\d(?: ?[AP]M\b)?){ZONE}"
    rf"|{WEEKDAY}{MONTH} +\d\d? {SECONDS}(?: [A-Z]{{2,5}})?(?: [+-]\d{{4}})? (?:19|20)\d\d\b"
    rf"|{COMPACT_DATE}[-T _]?[0-2]\d[0-5]\d[0-5]\d(?:\.\d+)?Z?\b|\d\d[01]\d[0-3]\d [0-2]\d[0-5]\d[0-5]\d\b"
    rf"|{shapes.COLONLESS}"
)
TIME_OF_DAY = r"\d\d?:\d\d:\d\d(?:[.,]\d{1,9}|:\d{3})?(?: ?[AP]M\b)?\b"
FULL = TimestampFormat(DATED, Shape.DATE)
EPOCH = TimestampFormat(shapes.EPOCH_TIME, Shape.NUMBER)
YEARLESS_DATE = rf"(?:{MONTH} +\d\d?|\d\d? {MONTH}|\d\d[-/.]\d\d|[01]\d[0-3]\d)"
DOTTED_DATETIME = rf"(?:{FULL_DATE}|{MONTH} +\d\d?|\d\d/\d\d) {shapes.DOTTED_CLOCK}"
TIMESTAMP_FORMATS = (
    FULL,
    TimestampFormat(rf"{YEARLESS_DATE}(?: +|-){SECONDS}{ZONE}", Shape.DATE),
    EPOCH,
    TimestampFormat(DOTTED_DATETIME, Shape.DATE, after=r"(?:[^.\d]|$)"),
    TimestampFormat(TIME_OF_DAY, Shape.CLOCK, after=r"(?:[^:]|:\D|:?$)"),
    TimestampFormat(TIME_OF_DAY, Shape.CLOCK, before=r"\[[0-3]\d:"),  # after the day of the month
    TimestampFormat(r"\d+\.\d{3,9}\b", Shape.NUMBER, before=r"^(?:<\d+>)?\[ *"),  # the kernel's seconds since boot
)
# The second alternative allows a time in brackets later in the line, as when two logs are written to one file.
LINE_START = r"^(?:(?:<\d+>\d? ?)?\W? *[IWEF]?|\S.*?\[)"
LOG_LEVEL = r"\b(?:TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|SEVERE|FATAL|CRITICAL)\b|\[(?:info|notice|warn|error)\]"
COMMENT = r"#.*|-- .* --"  # the directives of W3C logs, and the lines that journalctl adds
HTTP_METHOD = r"\b(?:GET|POST|PUT|DELETE|HEAD|PATCH|OPTIONS)\b"
FIRST_TIME, SECOND_TIME, LINE_KIND = "first time", "second time", "kind of line"  # the names of the table's columns
MAX_KINDS, MIN_ROWS_PER_KIND = 8, 3
SAMPLE_LINES = 1_000
MESSAGE_CHARACTERS = 300  # The kinds of line are found from this many characters of each sampled line.


def find_timestamp_format(text: str, options: ReadOptions) -> TimestampFormat | None:
    """Return the format of the time in each line if the text is a log, and otherwise None.

    A text is treated as a table instead if its lines look like the rows of one, or if the user set an option that only
    a table can satisfy, such as a count column that the lines do not mention.
    """
    user_expects_counts = options.column is not None or options.kind not in (None, "events")
    user_chose_table_column = options.time_column not in (None, FIRST_TIME, SECOND_TIME)
    user_expects_unnamed_counts = user_expects_counts and options.column is None  # A log's counts need a name.
    if user_chose_table_column or user_expects_unnamed_counts:
        return None
    opening = opening_lines(text, SAMPLE_LINES)
    lines = [line for line in opening if not re.fullmatch(COMMENT, line)]
    # For each format, collect the (line, time) pairs that match, and the offset of each time in its line.
    timed_lines = {form: _pair_lines_with_times(lines, form) for form in TIMESTAMP_FORMATS}
    offsets = {form: [line.index(time) for line, time in pairs] for form, pairs in timed_lines.items()}
    max_matches = max(map(len, timed_lines.values()))
    # A format stays a candidate if it matches over half as many lines as the most frequent format does.
    frequent_formats = [form for form in TIMESTAMP_FORMATS if 2 * len(timed_lines[form]) > max_matches]
    if not frequent_formats:
        return None
    if FULL in frequent_formats:  # A full date always beats a number that only looks like a Unix time.
        frequent_formats = [form for form in frequent_formats if form != EPOCH]
    # Take the format that comes first in the line, since a later match is part of that time or of the message.
    best = min(frequent_formats, key=lambda form: median(offsets[form]))

    is_w3c_log = any(line.lower().startswith("#fields") for line in opening)
    if not is_w3c_log and _is_table(opening, dict(timed_lines[best])):
        return None
    if user_expects_counts and not _find_requested_count_pattern([line for line, _ in timed_lines[best]], options):
        return None
    times_at_line_start = sum(offset < 2 for offset in offsets[best])  # A bracket may precede the time.
    if times_at_line_start >= 0.75 * len(offsets[best]):
        return best._replace(before=LINE_START)  # In this log, a time later in a line belongs to a message.
    return best


def _pair_lines_with_times(lines: list[str], timestamp_format: TimestampFormat) -> list[tuple[str, str]]:
    """Return each line that has a time in this format, together with that time."""
    times = _extract_times(pa.array(lines, pa.string()), timestamp_format).to_pylist()
    return [(line, time) for line, time in zip(lines, times, strict=True) if time]


def has_times_only_in_comments(text: str) -> bool:
    """Return whether the text is a log that gives each entry's time in a comment, as MySQL's slow query log does."""
    lines = pa.array(opening_lines(text, SAMPLE_LINES), pa.string())
    is_comment = match_cells(lines, "#.*")
    has_time = _extract_times(lines, FULL).is_valid().to_numpy(zero_copy_only=False)
    is_below_heading = np.cumsum(~is_comment) > 0
    if (has_time & ~is_comment).any():
        return False
    # Times in the opening comments alone do not count, because a table's title may have them too.
    if np.count_nonzero(has_time & is_below_heading) < 2:
        return False
    # The other lines of a log are mostly words, and those of a table are not.
    return not _are_mostly_values(lines.filter(~is_comment).to_pylist(), min_share=0.4)


def _find_requested_count_pattern(lines: list[str], options: ReadOptions) -> str | None:
    """Return a pattern for the count that the `column` option names, such as the 40 in "qps=40" for "qps".

    Return None if the option is not set, or unless most lines have such a count or rate.
    """
    if options.column is None:
        return None
    return reports.find_count_patterns(lines).get(str(options.column).strip().lower())


def _is_table(lines: list[str], time_by_line: dict[str, str]) -> bool:
    """Return whether lines with times form a table rather than a log.

    A table has a header above its cells, or rows of equal length that hold few words. `time_by_line` maps each of the
    lines that has a time to that time.
    """
    untimed_lines = [line for line in lines if line not in time_by_line and not re.fullmatch(COMMENT, line)]
    timed_count = len(time_by_line)
    has_log_levels = 2 * sum(bool(re.search(LOG_LEVEL, line)) for line in lines) > timed_count
    if not has_log_levels:
        messages_with_letters = sum(bool(re.search(r"[^\W\d_]", message)) for message in _remove_times(time_by_line))
        if 2 * messages_with_letters <= timed_count:
            return True  # At least half of the lines have no letter outside their time.
        if len(untimed_lines) > timed_count and (timed_count < 5 or _are_mostly_values(untimed_lines)):
            return True  # The times are only in the table's title.
    return any(
        _splits_into_table(separator, lines, time_by_line, untimed_lines, has_log_levels)
        for separator in (*SEPARATORS, SPACES)
    )


def _splits_into_table(
    separator: str, lines: list[str], time_by_line: dict[str, str], untimed_lines: list[str], has_log_levels: bool
) -> bool:
    """Return whether a separator splits the lines into a table, with or without a header, rather than a log.

    `time_by_line` maps each line that has a time to that time, and `untimed_lines` are the others, without comments.
    `has_log_levels` says that most lines have a word such as INFO.

    The function first measures whether the rows are regular. It then looks for a header, which proves a table.
    Without a header, the rows must be regular and must not read like log messages.
    """
    # The rows are regular if nearly all of them have the same number of cells, and few other lines differ.
    timed_lines, times = list(time_by_line), list(time_by_line.values())
    rows = [split_line(line, separator) for line in timed_lines[:100]]
    width, rows_of_that_width = Counter(map(len, rows)).most_common(1)[0]
    have_one_width = rows_of_that_width >= 0.9 * len(rows)
    if width < 2 or (separator == SPACES and not have_one_width):
        return False
    max_stray_lines = 10 + len(timed_lines) / 10
    misfits = sum(len(split_line(line, separator)) != width for line in untimed_lines)
    is_log_with_tracebacks = has_log_levels and misfits >= len(timed_lines)
    is_regular = have_one_width and misfits <= max_stray_lines and not is_log_with_tracebacks

    # A line is a header if it names a time column. A line above regular rows is also a header if it has as many cells
    # as they do, unless the rows look like a typical log.
    has_comma_milliseconds = all(re.search(r",\d{3}$", time) for time in times)
    is_typical_log = has_log_levels and (has_comma_milliseconds or separator == SPACES)
    lines_above_data = lines[: lines.index(timed_lines[0])]
    for line in _find_possible_headers(lines, time_by_line):
        names = split_line(line.removeprefix("# "), separator)
        is_above_regular_rows = is_regular and len(names) == width and line in lines_above_data
        if _is_header_with_time(names, width, separator) or (is_above_regular_rows and not is_typical_log):
            return True

    # Without a header, regular rows are a table if they hold few words, or if the time has a cell to itself.
    if not is_regular or has_log_levels or len(untimed_lines) > max_stray_lines:
        return False
    if separator == SPACES:
        return _have_few_words(_remove_times(time_by_line))
    splits_the_time = separator == "," and has_comma_milliseconds
    return _has_time_cell(rows[0], times[0]) and not splits_the_time


def _remove_times(time_by_line: dict[str, str]) -> list[str]:
    """Return each line with a space in place of its time."""
    return [line.replace(time, " ", 1) for line, time in time_by_line.items()]


def _find_possible_headers(lines: list[str], time_by_line: dict[str, str]) -> list[str]:
    """Return the lines that could be a log's header.

    Candidates have no time and stand above the middle timed line. The first candidate and the last ten are returned.
    """
    timed_lines = list(time_by_line)
    first_half = lines[: lines.index(timed_lines[len(timed_lines) // 2])]
    untimed_lines = [line for line in first_half if line not in time_by_line]
    return untimed_lines[:1] + untimed_lines[-10:]


def _have_few_words(lines: list[str]) -> bool:
    """Return whether the lines consist mostly of numbers and times, or are all short and include such a value."""
    are_short = all(len(line.split()) <= 3 and _are_mostly_values([line], min_share=0.3) for line in lines[:100])
    return are_short or _are_mostly_values(lines)


def _has_time_cell(row: list[str], time: str) -> bool:
    """Return whether a cell of the row holds only the given time or its first part, such as its date."""
    return any(is_value(cell) and (cell[:8] == time[:8] or time in cell) for cell in row)


def _is_header_with_time(names: list[str], row_width: int, separator: str) -> bool:
    """Return whether the names fit above rows of this width, and include a short name for a time."""
    fits_rows = len(names) >= max(2, row_width - 1) and (separator != SPACES or len(names) <= row_width)
    return fits_rows and any(vocab.is_time_name(name) and len(name.split()) < 6 for name in names)


def _are_mostly_values(lines: list[str], min_share: float = 0.6) -> bool:
    """Return whether more than `min_share` of the words in the first lines are numbers or times."""
    words = [word for line in lines[:100] for word in re.findall(r"[^\s,;|]+", line)]
    return sum(map(is_value, words)) > min_share * len(words)


def _extract_times(lines: pa.Array, timestamp_format: TimestampFormat) -> pa.Array:
    """Return the text of each line's first time in this format, or null if the line has none."""
    pattern = f"(?i){timestamp_format.before}(?P<time>{timestamp_format.pattern}){timestamp_format.after}"
    return pc.struct_field(shapes.extract_groups(lines, pattern, tenths_done=2), "time")


def read_log_table(text: str, timestamp_format: TimestampFormat, context: ReadContext) -> Table:
    """Convert a log to a table, so that the later stages can read it as they read a CSV file.

    Each line that has a time becomes a row, and the user is told about the other lines, except blanks and comments.
    The columns are the line's time (or two times), a count if the user chose one, a label if the lines are of several
    kinds, and the line's whole text.
    """
    lines = split_lines(text)
    line_numbers = np.flatnonzero(~match_cells(lines, rf"\s*|{COMMENT}")) + 1  # counted from 1, for messages
    lines = lines.take(line_numbers - 1)

    time_formats = _find_time_columns(lines[:SAMPLE_LINES], timestamp_format, context.options)
    columns = {name: _extract_times(lines, form) for name, form in time_formats.items()}
    known_shapes = {name: form.shape for name, form in time_formats.items()}  # number, date or time of day
    required_time = FIRST_TIME if FIRST_TIME in time_formats else SECOND_TIME
    has_time = columns[required_time].is_valid().to_numpy(zero_copy_only=False)
    if not has_time.all():
        _report_untimed_lines(lines, line_numbers, has_time, context)
    rows = np.flatnonzero(has_time)  # the indices of the lines that become rows

    # The `column` option may name a count in the lines, such as "qps" for "qps=40". Lines without it are skipped too.
    first_lines = lines.take(rows[rows < SAMPLE_LINES]).to_pylist()
    if count_pattern := _find_requested_count_pattern(first_lines, context.options):
        name = str(context.options.column)
        columns[name], known_shapes[name] = reports.extract_numbers(lines, count_pattern), Shape.NUMBER
        has_count = columns[name].is_valid().to_numpy(zero_copy_only=False)[rows]
        if not has_count.all():
            context.add_note(f"Skipped {format_count(int((~has_count).sum()), 'line')} without {quote(name)}.")
        rows = rows[has_count]

    columns |= _label_lines(lines, _sample_messages(lines, rows, timestamp_format), context.options.series)
    cells, names = [*columns.values(), lines], [*columns, "text"]

    def fetch(column_index: int, line_indices: Integers) -> pa.Array:
        return cells[column_index].take(line_indices).fill_null("")

    units, log_shapes = [""] * len(names), [known_shapes.get(name, Shape.TEXT) for name in names]
    return Table(fetch, rows, line_numbers, names, units, separator=TYPED, has_records=True, log_shapes=log_shapes)


def _sample_messages(lines: pa.Array, rows: Integers, timestamp_format: TimestampFormat) -> pa.Array:
    """Return the beginnings of an evenly spread sample of the lines at the indices `rows`, without their times."""
    stride = len(rows) // SAMPLE_LINES + 1
    beginnings = pc.utf8_slice_codeunits(lines.take(rows[::stride]), start=0, stop=MESSAGE_CHARACTERS)
    return pc.replace_substring_regex(beginnings, f"(?i){timestamp_format.pattern}", " ")


def _report_untimed_lines(lines: pa.Array, line_numbers: Integers, has_time: Mask, context: ReadContext) -> None:
    """Add a note about the skipped lines, or a doubt if many of them have a time in another format.

    Tracebacks and banners are routine, but lines with a time in another format may be lost requests.
    """
    skipped_numbers = line_numbers[~has_time]
    message = (
        f"Skipped {format_count(len(skipped_numbers), 'line')} without such a time, from line {skipped_numbers[0]}."
    )
    has_other_time = match_cells(lines.filter(~has_time), r"\S.*\d:\d\d:\d\d.*")
    if has_other_time.sum() > 0.05 * has_time.sum():
        context.add_doubt(f"{message} Some of them seem to give their time in another form.")
    else:
        context.add_note(message)


def _label_lines(lines: pa.Array, sample: pa.Array, series: str | int | None) -> dict[str, pa.Array]:
    """Return {column name: a label for each line}, by which the user can select lines, or {} if none is needed.

    The labels are found from `sample`, which holds some of the lines. Packets are labelled by direction, and other
    lines by their kind, such as "started" or "finished". If the user's `series` option is none of those labels, it is
    taken as a word, and the lines that contain this word get it as their label.
    """
    label_packets = make_packet_labeller(sample)
    patterns_by_kind = {} if label_packets else _find_line_kinds(sample.to_pylist())
    known_labels = label_packets(sample).to_pylist() if label_packets else patterns_by_kind
    is_known_label = series in known_labels or str(series).lower() in ("all", "other")
    is_search_word = series is not None and not is_known_label
    if is_search_word:
        patterns_by_kind = {str(series): _whole_word_pattern(str(series))}
    if patterns_by_kind:
        is_of_kind = [pc.match_substring_regex(lines, pattern) for pattern in patterns_by_kind.values()]
        # Each line gets the first kind whose pattern it matches, or else "other".
        return {LINE_KIND: pc.case_when(pc.make_struct(*is_of_kind), *patterns_by_kind, "other")}
    return {DIRECTION: label_packets(lines)} if label_packets else {}


def _find_time_columns(
    lines: pa.Array, first_format: TimestampFormat, options: ReadOptions
) -> dict[str, TimestampFormat]:
    """Return the format of the first time and of any second time in the lines, by column name, the likelier first.

    The second time is likelier if it alone has fractions of a second: it is then the program's own time, written after
    the logger's. If both times agree, only the likelier one is returned, unless the user chose between them.
    """
    # A second time is a full date and time that comes after the first. Most lines must have it.
    second_format = FULL._replace(before=f"(?:{first_format.pattern}).*?{FULL.before}")
    first_texts, second_texts = _extract_times(lines, first_format), _extract_times(lines, second_format)
    has_both = pc.and_(first_texts.is_valid(), second_texts.is_valid())
    most_have_both = 2 * has_both.true_count > first_texts.is_valid().true_count
    if not most_have_both:
        return {FIRST_TIME: first_format}
    first_times = parse_times_leniently(Column(first_texts.filter(has_both), title="", locate=str), first_format.shape)
    second_times = parse_times_leniently(
        Column(second_texts.filter(has_both), title="", locate=str), second_format.shape
    )
    columns = [(FIRST_TIME, first_format), (SECOND_TIME, second_format)]
    is_second_finer = (second_times % SECOND).any() and not (first_times % SECOND).any()
    if is_second_finer:
        columns.reverse()
    # Keeping only the second time would drop the lines that lack it.
    would_lose_lines = is_second_finer and second_texts.null_count > first_texts.null_count
    # The times agree if their difference is constant to within a second, as it is between two time zones.
    times_agree = np.ptp(second_times - first_times) <= SECOND and not would_lose_lines
    if times_agree and options.time_column is None:
        return dict(columns[:1])
    return dict(columns)


def _find_line_kinds(lines: list[str]) -> dict[str, str]:
    """Return a pattern for each kind of line, by the kind's label, or nothing if all lines are of one kind.

    The labels are the first words in which the lines differ, such as "started" and "finished". Failing that, HTTP
    requests are one kind if the log also has other lines.
    """
    http_requests = [line for line in lines if re.search(HTTP_METHOD + r"\W* \W*(?:/|http)", line)]
    # Log levels, requests, paths, addresses and identifiers vary between lines of the same kind.
    ignored_details = rf"(?i:{LOG_LEVEL})|{HTTP_METHOD}(?:.* HTTP/.*)?|\S*[./@]\S*|\w*\d[^\W\d]\w*"
    word_pattern = r"[^\W\d]{2,}|<-+|-+>"  # Arrows count as words, because they may mark a request and its response.
    compared_lines = http_requests or lines
    word_lists = (re.findall(word_pattern, re.sub(ignored_details, " ", line)) for line in compared_lines)
    # Among HTTP requests, or among lines of one length, a word that differs is usually just a user or a host. Such
    # lines are divided only by words that name the stages of a request, such as "start" and "done".
    are_uniform = bool(http_requests) or len({len(line.split()) for line in lines}) == 1
    for words_at_position in zip_longest(*word_lists):  # the first word of every line, then the second, and so on
        if kinds := find_recurring_kinds(list(filter(None, words_at_position)), require_stages=are_uniform):
            return {word: _whole_word_pattern(word) for word in kinds}
    return {"requests": HTTP_METHOD} if 0 < len(http_requests) < len(lines) else {}


def _whole_word_pattern(word: str) -> str:
    return rf"(?:^|[^\pL_]){re.escape(word)}(?:[^\pL_]|$)"


def find_recurring_kinds(labels: list[str], require_stages: bool) -> list[str]:
    """Return the recurring labels that divide rows into kinds, or nothing unless at least two labels recur.

    With `require_stages`, at least two must name stages of a request, such as "start" and "done", or "+" and "-".
    """
    recurring = [label for label, count in Counter(labels).most_common(MAX_KINDS) if count >= MIN_ROWS_PER_KIND]
    stages = [
        label for label in recurring if vocab.name_contains(vocab.STAGE_WORDS, label) or match_text(r"\W{1,3}", label)
    ]
    qualifying = stages if require_stages else recurring
    return recurring if len(qualifying) >= 2 else []
