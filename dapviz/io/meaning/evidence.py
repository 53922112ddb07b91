"""A reading is silent only if the file itself gives positive evidence for it. Without any, it is a doubt."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from dapviz.core.durations import DAY, MINUTE, SECOND, UNITS
from dapviz.io import vocabulary as vocab
from dapviz.io.cells import reports
from dapviz.io.cells.logs import SAMPLE_LINES
from dapviz.io.cells.shapes import COUNT_UNIT, VALUES, WEEKDAY, Shape, is_a, matches
from dapviz.io.cells.table import Table
from dapviz.io.meaning import series
from dapviz.io.meaning.count_column import EACH_ROW, as_events, count_evidence, only_rises
from dapviz.io.meaning.time_column import ROWS_ARE_STEPS, is_summer_time_repeat, unread_time
from dapviz.io.read_types import Choice, Findings, Floats, Integers, Question, contenders, quoted
from dapviz.io.values.numerals import rough_numbers
from dapviz.io.values.spacing import are_serial_numbers, count_distinct, find_spacing, period
from dapviz.io.values.times import Scale, Times
from dapviz.wording import counted, lasting

AS_COUNTS, AS_EVENTS, AS_GAPS, AS_TOTALS = (Choice.of("kind", kind) for kind in ("counts", "events", "gaps", "running"))
AS_ASKED = "that was set"
LARGE = 20  # for a count, and small for a size in bytes or a time in milliseconds
ENOUGH_ROWS = 30  # to tell how numbers scatter
REPEATS_TOLERATED = 0.1  # of the rows: exports overlap
MEASURE = f"{vocab.MEASURE_WORDS}|latency|duration"
PER_SECOND = r".*(?:/s|/sec|ps)"


@dataclass(frozen=True)
class Meaning:
    table: Table  # with only the rows to read
    time: int | None
    times: Times | None
    columns: list[int]  # of counts, to be added up; none if each row is one request
    counts: Floats
    groups: Integers  # for each row, the number of its series


def weigh(meaning: Meaning, findings: Findings) -> None:
    """Say what was read, with the evidence or as a doubt. Then doubt the times, if they are odd."""
    table, time = meaning.table, "" if meaning.time is None else meaning.table.title(meaning.time)
    if meaning.columns:
        said = f"The counts are from {' and '.join(map(table.title, meaning.columns))}"
        if not table.across:
            said += f", at the times in {time}" if time else ", one row to a step"
    elif table.log_shapes:
        said = f"Each line was taken as one request, at its {table.names[meaning.time or 0]}"
    else:
        where = "after the gap" if findings.used.kind == "gaps" else "at the time"
        said = f"Each {'value' if table.across else 'row'} was taken as one request, {where} in {time}"
    evidence = AS_ASKED if findings.asked.kind else (_for_counts if meaning.columns else _for_events)(meaning, findings)
    if isinstance(evidence, Question):
        findings.doubts.insert(0, evidence)
    findings.note(f"{said}." if isinstance(evidence, Question) else f"{said}, because {evidence}.")
    if meaning.times:
        _doubt_times(meaning, meaning.times, findings)
    elif np.count_nonzero(meaning.counts) > 4 and meaning.counts[-1] == meaning.counts[:-1].sum():
        findings.doubt("The last count is the sum of all the others. It was kept: remove it if it is a total.")


def _for_counts(meaning: Meaning, findings: Findings) -> str | Question:
    table, times, counts, index = meaning.table, meaning.times, meaning.counts, meaning.columns[0]
    name, others = table.sample(index).name, [i for i in table.having(*VALUES, Shape.TEXT) if i != index]
    clocked = times is not None and times.scale is not Scale.STEPS and len(table) > 1

    def doubt(reason: str, *rivals: Choice) -> Question:
        text = f"The numbers in {table.title(index)} were taken as counts, but {reason}."
        return Question(text, rivals or ((EACH_ROW,) if clocked else ()), AS_COUNTS)

    if findings.used.kind == "running":
        return "a running total is exact, and the rate beside it is not"
    order = np.lexsort((times.values, meaning.groups)) if times else slice(None)
    if only_rises(counts[order], name, meaning.groups[order]):
        return doubt("they only ever rise", *([] if others else [AS_EVENTS]), AS_TOTALS)
    if times is None and findings.asked.time_column is None and (unread := unread_time(table)):
        problem = f"{unread} looks like a time, but cannot be read. Write it like 2024-01-31 10:00."
        if not vocab.names_counts(name) and len(others) > 1:
            findings.ask(problem, ROWS_ARE_STEPS)
        return Question(f"{problem} For now, each row is one step.", (), ROWS_ARE_STEPS)
    spacing = find_spacing(times.values[meaning.groups == meaning.groups[0]]) if times and clocked else None
    per_second = vocab.mentions(vocab.RATE_WORDS, name) or matches(table.sample(index).cells, PER_SECOND).any()
    if per_second and spacing and spacing.width != SECOND:
        if (counts % 1).any():
            return doubt("they seem to be rates per second", Choice.of("kind", "rates"))
        findings.note('If the numbers are rates per second, and not counts for each row, set the kind to "rates".')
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
        whole = not (counts % 1).any()
        if name and not whole:
            return doubt("their name does not say so, and they are not whole numbers")
        if like_totals or (like_counts and on_a_grid and whole):
            return "they come at even times, as totals for each interval do"
        return doubt("they may be the sizes or durations of requests that were sent at a steady pace")
    like_gaps = not name and len(counts) >= ENOUGH_ROWS and middle >= LARGE and change.mean() > 0.85 * counts.mean()
    stepwise = times or findings.asked.time_column or any(vocab.names_time(table.names[i]) for i in others)
    if table.having(Shape.TEXT) and not stepwise:
        return doubt("no name says so, and nothing says that the rows are steps of time", *as_events(table))
    if like_gaps or (like_durations and not stepwise):
        return doubt("no name says so, and they scatter as durations or the gaps between requests do", AS_GAPS)
    return "there is one for each step"


def _for_events(meaning: Meaning, findings: Findings) -> str | Question:
    table, time, times = meaning.table, meaning.time, meaning.times
    assert time is not None and times is not None
    if findings.used.kind == "gaps":
        if vocab.mentions(vocab.GAP_WORDS, table.names[time]):
            return "the name says so"
        problem = f"The durations in {table.title(time)} were taken as the gaps between requests."
        return Question(f"{problem} They may be times since the start instead.", (AS_EVENTS,), AS_GAPS)
    if table.prose_columns:
        return "each row describes a packet"
    numbers = [table.choice("column", index) for index in table.having(Shape.NUMBER) if index != time]
    beat = period(times.values)
    if table.log_shapes:
        lines = table.sample(len(table.names) - 1).cells
        sample = pc.utf8_slice_codeunits(lines[:SAMPLE_LINES], 0, 2000).to_pylist()
        reported = reports.reported(sample)
        if names := [name for name in reported if not reports.only_numbers_the_lines(sample, reported[name])]:
            problem = "Each line was taken as one request, but the lines report counts or rates."
            return Question(problem, tuple(_report_choice(name, times) for name in names), EACH_ROW)
        if times.scale is Scale.CLOCK and times.values.max() >= DAY and not matches(lines, r"\W*\d\d?:.*").any():
            return Question("No dates were found, but the log passes midnight. Any day without a line is lost.")
        beat = beat if beat > SECOND and len(table) >= 10 else 0  # a client may well send once a second
    if beat and numbers and times.scale is Scale.STEPS:
        findings.ask(f"No column looks like counts, and {table.title(time)} only numbers the rows.", *numbers)
    if beat and (len(table) > 3 or len(table.names) <= 2):
        problem = "The times are evenly spaced, which is rare for requests. Are the counts missing?"
        return Question(problem, tuple(numbers), EACH_ROW)
    measures = [index for index, name in enumerate(table.names) if vocab.mentions(MEASURE, name)]
    scores = {i: score for i, score in count_evidence(table, time).items() if score > -2 and i not in measures}
    scores = {i: score for i, score in scores.items() if not are_serial_numbers(rough_numbers(table.sample(i)))}
    for best in contenders(scores, margin=1)[:1]:
        spacing, wordless = find_spacing(times.values), not table.having(Shape.TEXT)
        if scores[best] >= vocab.LIKELY or len(table.names) == 2 or (spacing and spacing.is_full and wordless):
            problem = f"Each row was taken as one request, but {table.title(best)} may hold counts."
            return Question(problem, (table.choice("column", best),), EACH_ROW)
    return "the file is a log" if table.log_shapes else "the times are uneven and nothing is named as a count"


def _report_choice(name: str, times: Times) -> Choice:
    """A rate per second is a count only where the lines are a second apart."""
    spacing = find_spacing(times.values)
    if reports.is_per_second(name) and spacing and spacing.width != SECOND:
        return Choice(f"rates from {quoted(name)}", {"column": name, "kind": "rates"})
    return Choice(f"counts from {quoted(name)}", {"column": name})


def _doubt_times(meaning: Meaning, times: Times, findings: Findings) -> None:
    if meaning.columns:
        _doubt_times_of_counts(meaning, times, findings)
        _doubt_days(meaning.table, times, findings)
    changes, gaps = np.diff(times.values), np.diff(np.sort(times.values))
    if len(gaps) >= 20 and times.scale is not Scale.STEPS and gaps.max() > 0.95 * gaps.sum() > 0:
        strays = min(int(gaps.argmax()) + 1, len(gaps) - int(gaps.argmax()))
        if strays <= 1 + len(gaps) // 100:
            apart = f"A gap of {lasting(gaps.max() / SECOND)} parts {counted(strays, 'row')} from all the others"
            findings.doubt(f"{apart}, so most steps are empty. If that is a stray time, remove it from the file.")
    starts_again = times.scale is Scale.CLOCK and changes.min(initial=0) < -UNITS["h"] and np.mean(changes < 0) < 0.25
    if starts_again and not meaning.columns:
        findings.doubt("No dates were found, and the times of day start again. Several days may be folded into one.")
    if times.unit_guessed and (findings.width or not meaning.columns):
        choices = (Choice.of("time_unit", unit) for unit in ("s", "ms", "us"))
        findings.doubt("The times are whole numbers without a unit, and were taken as seconds.", *choices)


def _doubt_times_of_counts(meaning: Meaning, times: Times, findings: Findings) -> None:
    """A series has one row for each time. Repeats or wide gaps may mean that these are no times, or several series."""
    table, asked, order = meaning.table, findings.asked, np.lexsort((times.values, meaning.groups))
    spacing, name = find_spacing(times.values), str(findings.used.time_column)
    guessed = asked.time_column is None and not table.across
    ways = Choice("place each row by its time", {"time_column": name}), ROWS_ARE_STEPS
    if repeats := int(np.count_nonzero((np.diff(times.values[order]) == 0) & (np.diff(meaning.groups[order]) == 0))):
        added = f"Added {counted(repeats, 'row')} to an earlier row with the same time"
        shuffled = repeats > max(1, REPEATS_TOLERATED * len(table)) and (np.diff(times.values) < 0).any()
        # At uneven times, some are bound to coincide.
        suspect = shuffled or not np.ptp(times.values) or (spacing and spacing.is_full)
        if is_summer_time_repeat(replace(times, values=times.values[meaning.groups == meaning.groups[0]])):
            findings.note(f"{added}, as the clocks went back an hour.")
        elif findings.used.series or not (guessed and suspect):
            findings.note(f"{added}.")
        elif shuffled and not asked.step:
            findings.ask(f"{repeats:,} rows repeat the time of an earlier row.", *ways)
        else:
            findings.doubt(f"{added}.", *ways)
    # Whole numbers may be no times at all, such as 202352 before 202401.
    plain, named = times.unit_guessed or times.scale is Scale.STEPS, vocab.is_called(vocab.SURELY_STEPS, name)
    if guessed and plain and len(table) >= 10 and not (named or asked.step or findings.doubts):
        width = spacing.width if spacing else max(1, np.gcd.reduce(np.diff(times.values)))
        if count_distinct(times.values) < 0.25 * np.ptp(times.values) / width:
            findings.doubt(f"By the numbers in {quoted(name)}, most steps have no row, and were taken as idle.", *ways)


def _doubt_days(table: Table, times: Times, findings: Findings) -> None:
    """Times of day that start again were taken as the next day, but a new label there may begin the next series."""
    days = np.ptp(times.values) // DAY + 1
    if times.scale is not Scale.CLOCK or days == 1 or findings.asked.series is not None:
        return
    for index in table.having(Shape.TEXT)[: series.MOST_TRIED]:
        codes, labels = series.labels_in(table, index)
        dated = vocab.mentions("day|weekday|date", table.names[index]) or is_a(WEEKDAY, f"{labels[0]} ")
        one_run_each = np.count_nonzero(np.diff(codes)) == len(labels) - 1
        if one_run_each and 1 < len(labels) <= days + 1 and not dated:
            problem = f"The labels in {table.title(index)} were taken as successive days, but may be series."
            each = (Choice(f"only {quoted(label)}", {"series": label}) for label in labels)
            findings.doubt(problem, Choice("days", {"series": series.ALL}), *each)
            return
