"""What a table means: whether a row is a count or one request, which columns say so, and on what evidence.

Every format but a capture comes here. First the likeliest reading is found, and then the file is searched for positive
evidence for it. Without any, the reading is a doubt.
"""

from dataclasses import dataclass, replace

import numpy as np

from dapviz.core import progress
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import COUNT_UNIT, VALUES, Shape, matches
from dapviz.io.cells.table import NO_COLUMN, Table
from dapviz.io.columns import series
from dapviz.io.columns.count_column import EACH_ROW, as_events, choose_count_columns, count_evidence, holds_counts
from dapviz.io.columns.time_column import ROWS_ARE_STEPS, choose_time_column, clock_column, unread_time
from dapviz.io.read_types import Choice, Findings, Floats, Integers, Question, ReadError, contenders
from dapviz.io.steps.placing import only_rises, period
from dapviz.io.steps.widths import DAY, MINUTE, SECOND, find_spacing
from dapviz.io.values.numerals import read_counts
from dapviz.io.values.times import Scale, Times, read_gaps, read_times
from dapviz.wording import counted

AS_COUNTS, AS_EVENTS, AS_GAPS, AS_TOTALS = (Choice.of("kind", kind) for kind in ("counts", "events", "gaps", "running"))
AS_ASKED = "that was set"
LARGE = 20  # for a count, and small for a size in bytes or a time in milliseconds
ENOUGH_ROWS = 30  # to tell how numbers scatter
MEASURE = f"{vocab.MEASURE_WORDS}|latency|duration"
REPORT = rf".*(?:\b\d+ (?:{vocab.REQUEST_WORDS}|messages|times)\b|\b(?:count|{vocab.REQUEST_WORDS})[=:] ?\d).*"


@dataclass(frozen=True)
class Meaning:
    table: Table  # with only the rows to read
    time: int | None
    times: Times | None
    columns: list[int]  # of counts, to be added up; none if each row is one request
    counts: Floats
    groups: Integers  # for each row, the number of its series


def decide(table: Table, findings: Findings) -> Meaning:
    """The likeliest meaning, with a note of the evidence for it, or else a doubt."""
    meaning = _likeliest(table, findings)
    table, time = meaning.table, "" if meaning.time is None else meaning.table.title(meaning.time)
    if meaning.columns:
        said = f"The counts are from {' and '.join(map(table.title, meaning.columns))}"
        said += f", at the times in {time}" if time and not table.across else ""
    else:
        where = "after the gap" if findings.used.kind == "gaps" else "at the time"
        said = f"Each {'value' if table.across else 'row'} was taken as one request, {where} in {time}"
    weigh = _evidence_for_counts if meaning.columns else _evidence_for_events
    evidence = AS_ASKED if findings.asked.kind else weigh(meaning, findings)
    if isinstance(evidence, Question):
        findings.doubts.insert(0, evidence)
    findings.note(f"{said}." if isinstance(evidence, Question) else f"{said}, because {evidence}.")
    return meaning


def _likeliest(table: Table, findings: Findings) -> Meaning:
    asked = findings.asked
    chosen = None if asked.column is None else table.find(asked.column)
    time = choose_time_column(table, chosen, findings)
    kind = asked.kind or ("counts" if chosen is not None or time is None else None)
    if not table.across:
        findings.settle(column=asked.column, time_column=NO_COLUMN if time is None else table.labels[time])
    if time is not None:
        if table.shapes[time] is Shape.NUMBER and vocab.mentions(vocab.GAP_WORDS, table.names[time]):
            kind = kind or "gaps"
        if table.records and 0 < (untimed := matches(table.column(time).cells, "")).sum() < len(table):
            findings.note(f"Skipped {counted(int(untimed.sum()), 'row')} with nothing in {table.title(time)}.")
            table = table.only(~untimed)
    times = None if time is None else _times(table, time, kind, findings)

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
    columns = [] if events else choose_count_columns(table, scores, times, findings)
    if table.spill and (columns or time is None or table.shapes[time] is Shape.NUMBER):
        raise ReadError(table.spill)  # a written time would have shown if it was cut
    if events and time is None:
        findings.ask("Requests need times, and no column holds any.", AS_COUNTS)
    if time in columns:
        findings.ask("One column cannot hold both the times and the counts.", ROWS_ARE_STEPS, EACH_ROW)
    counts = sum((read_counts(table.column(index), findings) for index in columns), np.zeros(len(table)))
    groups = table.row_numbers[table.rows] if table.across else series.combined(table, keys)
    return Meaning(table, time, times, columns, counts, groups)


def _times(table: Table, index: int, kind: str | None, findings: Findings) -> Times:
    progress.current().report(5, 10)
    if kind == "gaps":
        return read_gaps(table.column(index), findings)
    return read_times(table.column(index), table.shapes[index], clock_column(table, index), findings)


def _evidence_for_counts(meaning: Meaning, findings: Findings) -> str | Question:
    table, times, counts, index = meaning.table, meaning.times, meaning.counts, meaning.columns[0]
    name, others = table.sample(index).name, [i for i in table.having(*VALUES, Shape.TEXT) if i != index]
    clocked = times is not None and times.scale is not Scale.STEPS and len(table) > 1

    def doubt(reason: str, *rivals: Choice) -> Question:
        text = f"The numbers in {table.title(index)} were taken as counts, but {reason}."
        return Question(text, rivals or ((EACH_ROW,) if clocked else ()), AS_COUNTS)

    order = np.lexsort((times.values, meaning.groups)) if times else slice(None)
    if only_rises(counts[order], name, meaning.groups[order]):
        return doubt("they only ever rise", *([] if others else [AS_EVENTS]), AS_TOTALS)
    if times is None and findings.asked.time_column is None and (unread := unread_time(table)):
        problem = f"{unread} looks like a time, but cannot be read. Write it like 2024-01-31 10:00."
        if not vocab.names_counts(name) and len(others) > 1:
            findings.ask(problem, ROWS_ARE_STEPS)
        return Question(f"{problem} For now, each row is one step.", (), ROWS_ARE_STEPS)
    if findings.asked.column is not None and others:
        return AS_ASKED
    labels = str(findings.used.series).split(series.AND)
    if vocab.count_evidence(name) >= vocab.SURE or vocab.mentions(vocab.PREDICTION_WORDS, name):
        return "the name says so"
    if any(map(vocab.names_counts, labels)) or matches(table.sample(index).cells, rf".*\d.*(?:{COUNT_UNIT})").any():
        return "their label or unit says so"
    texts = (table.sample(index).cells.unique() for index in table.having(Shape.TEXT))
    captions = [name, *(cells[0].as_py() for cells in texts if len(cells) == 1)]  # such as a column with the unit
    if vocab.names_other(name) or any(vocab.mentions(MEASURE, caption) for caption in captions):
        return doubt("they are named as a duration, a size or some other measure")
    spacing = find_spacing(times.values[meaning.groups == meaning.groups[0]]) if times and clocked else None
    # Requests in whole seconds keep to a grid too, but leave much of it empty.
    if clocked and (spacing is None or (not spacing.is_full and spacing.width < MINUTE)):
        return doubt("their times are uneven, as those of requests are")

    # The name tells little or nothing, so the values and their times have to.
    named, middle = vocab.count_evidence(name) >= vocab.LIKELY, np.median(counts)
    change = np.abs(np.diff(counts)) if len(counts) > 1 else counts
    busy = counts[counts > 0]
    if len(busy) >= 4 and np.mean(busy % 1 > 0) > 0.8:
        many_digits = np.mean(np.abs(busy * 100 - np.rint(busy * 100)) > 1e-6) > 0.5
        rising = [AS_EVENTS] if (np.diff(counts) >= 0).all() else []
        if np.median(busy) < 1 or (many_digits and not spacing and not named):
            return doubt("they are fractions, as times and durations are", *([] if clocked else [AS_GAPS, *rising]))
    if named:
        return "the name suggests it"
    # Sizes repeat and durations jump about, while large counts stay near their neighbours.
    like_counts = middle < LARGE or counts.min() == 0 or 0 < np.median(change) < middle / 3
    # Bursts make counts jump too, but between them the counts are small. Durations have a floor.
    like_durations = len(counts) >= ENOUGH_ROWS and counts.min() >= LARGE and np.median(change) >= 0.4 * middle
    if times and spacing:
        on_a_grid = spacing.exact or not (times.values % SECOND).any()
        probes = any(matches(table.sample(other).cells, "(?:https?:)?/.*|200").mean() > 0.5 for other in others)
        like_totals = spacing.width >= MINUTE and not probes and not like_durations
        if like_totals or (like_counts and on_a_grid and not (counts % 1).any()):
            return "they come at even times, as totals for each interval do"
        return doubt("they may be the sizes or durations of requests that were sent at a steady pace")
    like_gaps = not name and len(counts) >= ENOUGH_ROWS and middle >= LARGE and change.mean() > 0.85 * counts.mean()
    stepwise = times or findings.asked.time_column or any(vocab.names_time(table.names[i]) for i in others)
    if table.having(Shape.TEXT) and not stepwise:
        return doubt("no name says so, and nothing says that the rows are steps of time", *as_events(table))
    if like_gaps or (like_durations and not stepwise):
        return doubt("no name says so, and they scatter as durations or the gaps between requests do", AS_GAPS)
    return "there is one for each step"


def _evidence_for_events(meaning: Meaning, findings: Findings) -> str | Question:
    table, time, times = meaning.table, meaning.time, meaning.times
    assert time is not None and times is not None
    if findings.used.kind == "gaps":
        return "the name says so"
    numbers = [table.choice("column", index) for index in table.having(Shape.NUMBER) if index != time]
    beat = period(times) or 0
    if table.log_shapes:
        lines = table.sample(len(table.names) - 1).cells
        if matches(lines, REPORT).mean() > 0.5:
            return Question("Each line was taken as one request, but they report counts. If so, make a table of them.")
        if times.scale is Scale.CLOCK and times.values.max() >= DAY and not matches(lines, r"\W*\d\d?:.*").any():
            return Question("No dates were found, but the log passes midnight. Any day without a line is lost.")
        beat = beat if beat > SECOND and len(table) >= 10 else 0  # a client may well send once a second
    if beat and numbers and times.scale is Scale.STEPS:
        findings.ask(f"No column looks like counts, and {table.title(time)} only numbers the rows.", *numbers)
    if beat and (len(table) > 3 or len(table.names) <= 2):
        problem = "The times are evenly spaced, which is rare for requests. Are the counts missing?"
        return Question(problem, tuple(numbers), EACH_ROW)
    scores = {index: score for index, score in count_evidence(table, time).items() if score > -2}
    for best in contenders(scores, margin=1)[:1]:
        spacing, wordless = find_spacing(times.values), not table.having(Shape.TEXT)
        if scores[best] >= vocab.LIKELY or len(table.names) == 2 or (spacing and spacing.is_full and wordless):
            problem = f"Each row was taken as one request, but {table.title(best)} may hold counts."
            return Question(problem, (table.choice("column", best),), EACH_ROW)
    return "the file is a log" if table.log_shapes else "the times are uneven and nothing is named as a count"
