"""A log to counts per step: each line is one request, at the time that is found in it."""

import re
from collections import Counter
from itertools import islice
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dapviz.core import progress
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.delimited import SEPARATORS, SPACES, opening_lines, split_line, split_lines
from dapviz.io.cells.shapes import (
    BEFORE_CLOCK,
    COLONLESS,
    COMPACT_DATE,
    DOTTED_CLOCK,
    FULL_DATE,
    MONTH,
    VALUES,
    WEEKDAY,
    Shape,
    matches,
    shape_of,
)
from dapviz.io.cells.table import TYPED, Column
from dapviz.io.read_types import PREVIEW_ROWS, Findings, Reading, ReadOptions
from dapviz.io.steps.placing import period, place_events
from dapviz.io.steps.widths import DAY, UNITS
from dapviz.io.values.times import read_times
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
    rf"(?:(?:{WEEKDAY})?(?:{FULL_DATE}|{COMPACT_DATE})|\d\d[01]\d[0-3]\d){BEFORE_CLOCK}"
    rf"(?:{SECONDS}|\d\d?:\d\d(?: ?[AP]M\b)?){ZONE}"
    rf"|{WEEKDAY}{MONTH} +\d\d? {SECONDS}(?: [A-Z]{{2,5}})?(?: [+-]\d{{4}})? (?:19|20)\d\d\b"
    rf"|{COMPACT_DATE}[-T _]?[0-2]\d[0-5]\d[0-5]\d(?:\.\d+)?Z?\b|\d\d[01]\d[0-3]\d [0-2]\d[0-5]\d[0-5]\d\b"
    rf"|{COLONLESS}"
)
TIME_OF_DAY = r"\d\d?:\d\d:\d\d(?:[.,]\d{1,9}|:\d{3})?(?: ?[AP]M\b)?\b"
FULL, YEARLESS, EPOCH, *_ = STAMPS = (
    Stamp(DATED, Shape.DATE),
    Stamp(rf"(?:{MONTH} +\d\d?|\d\d? {MONTH}|\d\d[-/.]\d\d|[01]\d[0-3]\d)(?: +|-){SECONDS}{ZONE}", Shape.DATE),
    Stamp(r"1\d{9}(?:\d{3}){0,3}(?:\.\d+)?\b", Shape.NUMBER),
    Stamp(rf"(?:{FULL_DATE}|{MONTH} +\d\d?|\d\d/\d\d) {DOTTED_CLOCK}", Shape.DATE, after=r"(?:[^.\d]|$)"),
    Stamp(TIME_OF_DAY, Shape.CLOCK, after=r"(?:[^:]|:\D|:?$)"),
    Stamp(TIME_OF_DAY, Shape.CLOCK, before=r"\[[0-3]\d:"),  # after the day of the month
    Stamp(r"\d+\.\d{3,9}\b", Shape.NUMBER, before=r"^(?:<\d+>)?\[ *"),  # since the start, as the kernel writes it
)
LINE_START = r"^(?:(?:<\d+>\d? ?)?\W? *[IWEF]?|\S.*?\[)"  # or in brackets, as when two logs are written to one file
LEVEL = r"\b(?:TRACE|DEBUG|INFO|NOTICE|WARN|WARNING|ERROR|SEVERE|FATAL|CRITICAL)\b|\[(?:info|notice|warn|error)\]"
REMARK = r"#.*|-- .* --"  # the directives of W3C logs, and journalctl's own lines
SAMPLE_LINES, BATCH_LINES = 1_000, 20_000


def find_stamp(text: str, asked: ReadOptions) -> Stamp | None:
    """How the lines give their time, if this is a log. An option that names a column makes it a table."""
    if asked.column is not None or asked.time_column is not None or asked.kind not in (None, "events"):
        return None
    opening = opening_lines(text, SAMPLE_LINES)
    lines = [line for line in opening if not re.fullmatch(REMARK, line)]
    found = {stamp: _find(pa.array(lines, pa.string()), stamp).to_pylist() for stamp in STAMPS}
    places = {
        stamp: [line.index(time) for line, time in zip(lines, times, strict=True) if time]
        for stamp, times in found.items()
    }
    # Of those that most lines have, the first in the line: a later one is part of it, or of the message.
    common = [stamp for stamp in STAMPS if 2 * len(places[stamp]) > max(map(len, places.values()))]
    if not common:
        return None
    stamp = min(common, key=lambda stamp: (stamp == EPOCH and FULL in common, median(places[stamp])))
    both = zip(found[YEARLESS], found[FULL], strict=True)
    if stamp == YEARLESS and all(not short or (full and short[-8:-4] in full) for short, full in islice(both, 3)):
        stamp = FULL if len(places[FULL]) >= len(places[YEARLESS]) else stamp  # syslog's prefix, and the same in full
    stamped = {line: time for line, time in zip(lines, found[stamp], strict=True) if time}
    if not any(line.lower().startswith("#fields") for line in opening) and _is_table(opening, stamped):
        return None
    if sum(place < 2 for place in places[stamp]) >= 0.75 * len(places[stamp]):
        return stamp._replace(before=LINE_START)  # a time further on belongs to a message
    return stamp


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
    return pc.struct_field(pc.extract_regex(lines, f"(?i){stamp.before}(?P<time>{stamp.pattern}){stamp.after}"), "time")


def read_log(text: str, stamp: Stamp, findings: Findings) -> Reading:
    lines = split_lines(text)
    numbers = np.flatnonzero(~matches(lines, r"\s*")) + 1
    lines, batches = lines.take(numbers - 1), []
    for start in range(0, len(lines), BATCH_LINES):
        progress.current().report(2 * len(lines) + 3 * start, 10 * len(lines))
        batches.append(_find(lines[start : start + BATCH_LINES], stamp))
    found = pa.concat_arrays(batches)
    remarks = matches(lines, REMARK)
    timed = found.is_valid().to_numpy(zero_copy_only=False) & ~remarks
    cells, rows = found.filter(timed), numbers[timed]
    shown = {"time": cells, "text": pc.utf8_slice_codeunits(lines.take(np.flatnonzero(timed)[:PREVIEW_ROWS]), 0, 150)}
    preview = {name: texts[:PREVIEW_ROWS].to_pylist() for name, texts in shown.items()}
    findings.preview = pd.DataFrame(preview, index=pd.Index(rows[:PREVIEW_ROWS], name="line"), dtype=str)
    findings.offer("kind", ("events", "counts"))
    findings.settle(kind="events")
    findings.note("This is a log: each line was taken as one request, at the time that is written in it.")
    if findings.asked.series is not None:
        findings.doubt("A log has no series, so every line was counted. Filter the lines first, as with grep.")
    if not timed.all():
        skipped = f"Skipped {counted(int((~timed).sum()), 'line')} without such a time, from line {numbers[~timed][0]}."
        # Tracebacks and banners are routine, but lines with a time in another form are lost requests.
        if matches(lines.filter(~timed & ~remarks), r"\S.*\d:\d\d:\d\d.*").sum() > 0.05 * len(rows):
            findings.doubt(f"{skipped} Some of them seem to give their time in another form.")
        else:
            findings.note(skipped)
    times = read_times(
        Column(cells, "the log", lambda at: f"Line {rows[at]}", "time", TYPED), stamp.shape, None, findings
    )
    if stamp.shape is Shape.CLOCK and times.values.max() >= DAY and stamp.before != LINE_START:
        findings.doubt("No dates were found, but the log passes midnight. Any day without a line is lost.")
    # A client may well send once a second, so at that pace only lines that speak of requests are suspect.
    beat = (period(times) or 0) if len(rows) >= 10 and not findings.asked.kind else 0
    if beat > UNITS["s"] or (beat and vocab.mentions("requests|packets|hits|count|[rqpt]ps", preview["text"][0])):
        findings.doubt("The lines are evenly spaced, which is rare for requests. If they report counts, make a table.")
    return place_events(times, findings)
