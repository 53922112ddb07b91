"""A log as a table: for each line its time, any second time, its kind, any count that is asked for, and its text."""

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
from dapviz.io.cells.directions import find_directions
from dapviz.io.cells.shapes import COMPACT_DATE, FULL_DATE, MONTH, VALUES, WEEKDAY, Shape, matches, shape_of
from dapviz.io.cells.table import DIRECTION, TYPED, Column, Table
from dapviz.io.read_types import Findings, Integers, ReadOptions, quoted
from dapviz.io.values.times import rough_times
from dapviz.wording import counted


class Stamp(NamedTuple):
    pattern: str
    shape: Shape
    before: str = r"(?:^|[^\w.:/]|[^\d]:|\b[IWEF])"  # glog writes the level's letter right before it
    after: str = ""


# Stricter than a cell's time, since a word or a number that follows must not be taken for a zone.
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
FULL, YEARLESS, EPOCH, *_ = STAMPS = (
    Stamp(DATED, Shape.DATE),
    Stamp(rf"(?:{MONTH} +\d\d?|\d\d? {MONTH}|\d\d[-/.]\d\d|[01]\d[0-3]\d)(?: +|-){SECONDS}{ZONE}", Shape.DATE),
    Stamp(shapes.EPOCH_TIME, Shape.NUMBER),
    Stamp(rf"(?:{FULL_DATE}|{MONTH} +\d\d?|\d\d/\d\d) {shapes.DOTTED_CLOCK}", Shape.DATE, after=r"(?:[^.\d]|$)"),
    Stamp(TIME_OF_DAY, Shape.CLOCK, after=r"(?:[^:]|:\D|:?$)"),
    Stamp(TIME_OF_DAY, Shape.CLOCK, before=r"\[[0-3]\d:"),  # after the day of the month
    Stamp(r"\d+\.\d{3,9}\b", Shape.NUMBER, before=r"^(?:<\d+>)?\[ *"),  # since the start, as the kernel writes it
)
LINE_START = r"^(?:(?:<\d+>\d? ?)?\W? *[IWEF]?|\S.*?\[)"  # or in brackets, as when two logs are written to one file
LEVEL = r"\b(?:TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|SEVERE|FATAL|CRITICAL)\b|\[(?:info|notice|warn|error)\]"
REMARK = r"#.*|-- .* --"  # the directives of W3C logs, and journalctl's own lines
REQUEST = r"\b(?:GET|POST|PUT|DELETE|HEAD|PATCH|OPTIONS)\b"
FIRST_TIME, SECOND_TIME, LINE_KIND = "first time", "second time", "kind of line"
MOST_KINDS, FEWEST_OF_A_KIND = 8, 3
SAMPLE_LINES = 1_000


def find_stamp(text: str, asked: ReadOptions) -> Stamp | None:
    """How the lines give their time, if this is a log. An option that only a table has makes it a table."""
    opening = opening_lines(text, SAMPLE_LINES)
    lines = [line for line in opening if not re.fullmatch(REMARK, line)]
    wants_counts = asked.column is not None or asked.kind not in (None, "events")
    if asked.time_column not in (None, FIRST_TIME, SECOND_TIME) or (wants_counts and asked.column is None):
        return None
    found = {stamp: zip(lines, _find(pa.array(lines, pa.string()), stamp).to_pylist(), strict=True) for stamp in STAMPS}
    stamped = {stamp: [(line, time) for line, time in pairs if time] for stamp, pairs in found.items()}
    places = {stamp: [line.index(time) for line, time in pairs] for stamp, pairs in stamped.items()}
    # Of those that most lines have, the first in the line: a later one is part of it, or of the message.
    common = [stamp for stamp in STAMPS if 2 * len(places[stamp]) > max(map(len, places.values()))]
    if not common:
        return None
    stamp = min(common, key=lambda stamp: (stamp == EPOCH and FULL in common, median(places[stamp])))
    if not any(line.lower().startswith("#fields") for line in opening) and _is_table(opening, dict(stamped[stamp])):
        return None
    if wants_counts and not _wanted_report([line for line, _ in stamped[stamp]], asked):
        return None
    if sum(place < 2 for place in places[stamp]) >= 0.75 * len(places[stamp]):
        return stamp._replace(before=LINE_START)  # a time further on belongs to a message
    return stamp


def has_times_only_in_comments(text: str) -> bool:
    """Return whether the text is a log that gives each entry's time in a comment, as MySQL's slow query log does."""
    lines = pa.array(opening_lines(text, SAMPLE_LINES), pa.string())
    is_comment = matches(lines, "#.*")
    has_time = _find(lines, FULL).is_valid().to_numpy(zero_copy_only=False)
    is_below_heading = np.cumsum(~is_comment) > 0
    if (has_time & ~is_comment).any() or np.count_nonzero(has_time & is_below_heading) < 2:
        return False
    return not _mostly_values(lines.filter(~is_comment).to_pylist(), 0.4)


def _wanted_report(lines: list[str], asked: ReadOptions) -> str | None:
    """The pattern of the count or rate that the column option names, if the lines report it."""
    return None if asked.column is None else reports.reported(lines).get(str(asked.column).strip().lower())


def _is_table(lines: list[str], stamped: dict[str, str]) -> bool:
    """A table has a header above its cells, or rows of equal length that hold little but values."""
    rests = [line.replace(time, " ", 1) for line, time in stamped.items()]
    others = [line for line in lines if line not in stamped and not re.fullmatch(REMARK, line)]
    levelled = 2 * sum(bool(re.search(LEVEL, line)) for line in lines) > len(stamped)
    if 2 * sum(bool(re.search(r"[^\W\d_]", rest)) for rest in rests) <= len(rests) and not levelled:
        return True
    if len(others) > len(stamped) and not levelled and (len(stamped) < 5 or _mostly_values(others)):
        return True  # the times are in a title
    heading = lines[: lines.index(list(stamped)[len(stamped) // 2])]
    heading, above = [line for line in heading if line not in stamped], lines[: lines.index(next(iter(stamped)))]
    milliseconds = all(re.search(r",\d{3}$", time) for time in stamped.values())
    for separator in (*SEPARATORS, SPACES):
        rows = [split_line(line, separator) for line in list(stamped)[:100]]
        width, alike = Counter(map(len, rows)).most_common(1)[0]
        regular = alike >= 0.9 * len(rows)
        if width < 2 or (separator == SPACES and not regular):
            continue
        misfits = sum(len(split_line(line, separator)) != width for line in others)
        regular &= misfits <= 10 + len(stamped) / 10 and (misfits < len(stamped) or not levelled)
        headed = regular and not (levelled and (milliseconds or separator == SPACES))
        for line in heading[:1] + heading[-10:]:
            names = split_line(line.removeprefix("# "), separator)
            fits = len(names) >= max(2, width - 1) and (separator != SPACES or len(names) <= width)
            timed = any(vocab.names_time(name) and len(name.split()) < 6 for name in names)
            if fits and (timed or (headed and len(names) == width and line in above)):
                return True
        if regular and not levelled and len(others) <= 10 + len(stamped) / 10:
            if separator == SPACES:
                short = all(len(rest.split()) <= 3 and _mostly_values([rest], 0.3) for rest in rests[:100])
                return short or _mostly_values(rests)
            time = next(iter(stamped.values()))
            whole_cell = any(shape_of(cell) in VALUES and (cell[:8] == time[:8] or time in cell) for cell in rows[0])
            if whole_cell and not (separator == "," and milliseconds):
                return True
    return False


def _mostly_values(lines: list[str], share: float = 0.6) -> bool:
    cells = [cell for line in lines[:100] for cell in re.findall(r"[^\s,;|]+", line)]
    return sum(shape_of(cell) in VALUES for cell in cells) > share * len(cells)


def _find(lines: pa.Array, stamp: Stamp) -> pa.Array:
    """Each line's time, or null."""
    pattern = f"(?i){stamp.before}(?P<time>{stamp.pattern}){stamp.after}"
    return pc.struct_field(shapes.extracted(lines, pattern, tenths_done=2), "time")


def log_table(text: str, stamp: Stamp, findings: Findings) -> Table:
    lines = split_lines(text)
    numbers = np.flatnonzero(~matches(lines, rf"\s*|{REMARK}")) + 1
    lines = lines.take(numbers - 1)
    stamps = _stamps(lines[:SAMPLE_LINES], stamp, findings.asked)
    columns = {name: _find(lines, each) for name, each in stamps.items()}
    timed = columns[FIRST_TIME if FIRST_TIME in stamps else SECOND_TIME].is_valid().to_numpy(zero_copy_only=False)
    if not timed.all():
        skipped = f"Skipped {counted(int((~timed).sum()), 'line')} without such a time, from line {numbers[~timed][0]}."
        # Tracebacks and banners are routine, but lines with a time in another form are lost requests.
        if matches(lines.filter(~timed), r"\S.*\d:\d\d:\d\d.*").sum() > 0.05 * timed.sum():
            findings.doubt(f"{skipped} Some of them seem to give their time in another form.")
        else:
            findings.note(skipped)
    rows = np.flatnonzero(timed)
    known = {name: each.shape for name, each in stamps.items()}
    if report := _wanted_report(lines.take(rows[rows < SAMPLE_LINES]).to_pylist(), findings.asked):
        name = str(findings.asked.column)
        columns[name], known[name] = reports.numbers_in(lines, report), Shape.NUMBER
        reporting = columns[name].is_valid().to_numpy(zero_copy_only=False)[rows]
        if not reporting.all():
            findings.note(f"Skipped {counted(int((~reporting).sum()), 'line')} without {quoted(name)}.")
        rows = rows[reporting]
    sample = pc.utf8_slice_codeunits(lines.take(rows[:: len(rows) // SAMPLE_LINES + 1]), 0, 300)
    sample = pc.replace_substring_regex(sample, f"(?i){stamp.pattern}", " ")
    columns |= _labels(lines, sample, findings.asked.series)
    cells, names = [*columns.values(), lines], [*columns, "text"]

    def fetch(index: int, positions: Integers) -> pa.Array:
        return cells[index].take(positions).fill_null("")

    log_shapes = [known.get(name, Shape.TEXT) for name in names]
    return Table(fetch, rows, numbers, names, [""] * len(cells), TYPED, records=True, log_shapes=log_shapes)


def _labels(lines: pa.Array, sample: pa.Array, wanted: str | int | None) -> dict[str, pa.Array]:
    """A column of labels, if the lines are packets or of several kinds, or if `wanted` is a word to pick them by."""
    direction_of = find_directions(sample)
    kinds = {} if direction_of else _kinds(sample.to_pylist())
    labels = direction_of(sample).to_pylist() if direction_of else kinds
    if wanted is not None and wanted not in labels and str(wanted).lower() not in ("all", "other"):
        kinds = {str(wanted): _as_word(str(wanted))}
    if not kinds:
        return {DIRECTION: direction_of(lines)} if direction_of else {}
    found = [pc.match_substring_regex(lines, pattern) for pattern in kinds.values()]
    return {LINE_KIND: pc.case_when(pc.make_struct(*found), *kinds, "other")}


def _stamps(lines: pa.Array, first: Stamp, asked: ReadOptions) -> dict[str, Stamp]:
    """The times in a line, the likelier first. A finer second one is the program's own, behind that of the logger."""
    second = FULL._replace(before=f"(?:{first.pattern}).*?{FULL.before}")
    early, late = _find(lines, first), _find(lines, second)
    both = pc.and_(early.is_valid(), late.is_valid())
    if 2 * both.true_count <= early.is_valid().true_count:
        return {FIRST_TIME: first}
    ours = rough_times(Column(early.filter(both), "", str), first.shape)
    theirs = rough_times(Column(late.filter(both), "", str), second.shape)
    finer = (theirs % SECOND).any() and not (ours % SECOND).any()
    stamps = [(SECOND_TIME, second), (FIRST_TIME, first)] if finer else [(FIRST_TIME, first), (SECOND_TIME, second)]
    agree = np.ptp(theirs - ours) <= SECOND and not (finer and late.null_count > early.null_count)
    return dict(stamps[:1] if agree and asked.time_column is None else stamps)


def _kinds(lines: list[str]) -> dict[str, str]:
    """If the lines are of several kinds, a label and a pattern for each: mostly the first word in which they differ."""
    requests = [line for line in lines if re.search(REQUEST + r"\W* \W*(?:/|http)", line)]
    details = rf"(?i:{LEVEL})|{REQUEST}(?:.* HTTP/.*)?|\S*[./@]\S*|\w*\d[^\W\d]\w*"
    words = (re.findall(r"[^\W\d]{2,}|<-+|-+>", re.sub(details, " ", line)) for line in requests or lines)
    # Among requests, or lines of one length, a word that differs is mostly just a user or a host.
    alike = bool(requests) or len({len(line.split()) for line in lines}) == 1
    for place in zip_longest(*words):
        if kinds := kinds_among(list(filter(None, place)), stages_only=alike):
            return {word: _as_word(word) for word in kinds}
    return {"requests": REQUEST} if 0 < len(requests) < len(lines) else {}


def _as_word(word: str) -> str:
    return rf"(?:^|[^\pL_]){re.escape(word)}(?:[^\pL_]|$)"


def kinds_among(labels: list[str], stages_only: bool) -> list[str]:
    """The labels that recur, if several do. Stages, which each request passes through, are known by word or sign."""
    usual = [label for label, times in Counter(labels).most_common(MOST_KINDS) if times >= FEWEST_OF_A_KIND]
    stages = [label for label in usual if vocab.mentions(vocab.STAGE_WORDS, label) or shapes.is_a(r"\W{1,3}", label)]
    return usual if len(stages if stages_only else usual) > 1 else []
