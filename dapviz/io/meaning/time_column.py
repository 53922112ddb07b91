"""Which column holds the times. Each is judged by its name and by a sample of its values."""

from dataclasses import replace

import numpy as np

from dapviz.core.durations import SECOND, UNITS
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import VALUES, Shape, matches
from dapviz.io.cells.table import EVIDENCE_ROWS, NO_COLUMN, Column, Table
from dapviz.io.read_types import Choice, Findings, Floats, contenders
from dapviz.io.values.numerals import rough_numbers
from dapviz.io.values.times import Scale, Times, are_epoch_times, epoch_unit, is_compact_date, rough_times

ROWS_ARE_STEPS = Choice("each row is one step", {"time_column": NO_COLUMN})
# The evidence for each sort of time, before its order and fineness are looked at.
WRITTEN, CLOCK, NAMED, NAMED_UNORDERED, RISING, GAPS, PERHAPS_DURATIONS, ROW_NUMBERS = 8, 7, 6, 4.5, 3.5, 3, 2.5, 0.5


def choose_time_column(table: Table, counts: int | None, findings: Findings) -> int | None:
    """`counts` is the column that the user named."""
    asked, events = findings.asked, findings.asked.kind in ("events", "gaps")
    if asked.time_column is not None:
        return None if str(asked.time_column).strip().casefold() == NO_COLUMN else table.find(asked.time_column)
    if asked.kind and not events and len(table.having(*VALUES)) == 1:
        return None
    if events and counts is not None:
        return counts  # events have no counts, so the one column that was named holds their times
    free = [index for index in table.having(*VALUES) if index != counts]
    likely = free if table.log_shapes else _likely_times(table, free, counts is not None, findings)
    if len(likely) > 1:
        choices = (table.choice("time_column", index) for index in likely)
        findings.doubt(f"The times are from {table.title(likely[0])}, but the rows hold other times too.", *choices)
    return likely[0] if likely else None


def _likely_times(table: Table, free: list[int], counted: bool, findings: Findings) -> list[int]:
    asked, events = findings.asked, findings.asked.kind in ("events", "gaps")
    joined = {clock_beside(table, index) for index in free}
    values = {index: _rough_times(table, index) for index in free if index not in joined}
    counted = counted or any(map(vocab.names_counts, table.names))
    evidence = {index: _evidence(table, index, values[index], counted, asked.kind) for index in values}
    for first in [index for index in values if not vocab.names_counts(table.names[index])][:1]:
        may_number = len(table.having(*VALUES)) > 1 and table.shapes[first] is Shape.NUMBER and not events
        if may_number and not evidence[first] and _number_the_rows(values[first], table.names[first]):
            evidence[first] = ROW_NUMBERS
    evidence = {index: score for index, score in evidence.items() if score}
    if not evidence:
        return sorted(values, key=lambda index: is_index(values[index]))[:1] if events else []
    finest = max(len(np.unique(values[index])) for index in evidence)
    for index in evidence:
        distinct = len(np.unique(values[index]))
        against = (
            (0.5 if matches(table.sample(index).cells, ".*:.*").any() else 3, distinct <= finest / 2),
            (5, distinct == 1 < finest),
            (1, not is_ordered(values[index])),
            (2, vocab.mentions(vocab.LATER_WORDS, table.names[index])),
            (4, is_sparse(table, index)),
        )
        evidence[index] -= sum(weight for weight, applies in against if applies)
    likely = contenders(evidence, margin=0.75)
    likely = [index for index in likely if not any(_is_rounded_copy(table, values, index, i) for i in likely[:10])]
    if table.shapes[likely[0]] is Shape.NUMBER:
        _check_numbers(table, [i for i in evidence if vocab.names_time(table.names[i])], likely[0], findings)
    return likely


def unread_time(table: Table) -> str | None:
    """The first cell of a column of text that seems to hold times."""
    for sample in map(table.sample, table.having(Shape.TEXT)):
        # A clock, or a week or a quarter such as 2024-W05.
        looks = r".*\d:\d\d.*|(?:19|20)\d\d\W?[wqh]\d\d?|[wqh]\d\d?\W(?:19|20)\d\d"
        if matches(sample.cells, r".*\d.*" if vocab.mentions(vocab.TIME_WORDS, sample.name) else looks).mean() > 0.5:
            return sample.cell(0)
    return None


def _evidence(table: Table, index: int, values: Floats, counted: bool, kind: str | None) -> float:
    """`counted` is whether some column is known to hold counts."""
    name, shape, sample = table.names[index], table.shapes[index], table.sample(index)
    if shape is not Shape.NUMBER:
        lasts = shape is Shape.CLOCK and vocab.mentions(vocab.DURATION_WORDS, name)
        return WRITTEN if shape is Shape.DATE else 0 if lasts else CLOCK
    if vocab.mentions(vocab.GAP_WORDS, name):
        if kind or counted:
            return 2 * WRITTEN if kind == "gaps" else 0
        timed = (values % 1).any() or len(table.names) == 1 or not vocab.is_called("delta|gap", name)
        return GAPS if timed and (values >= 0).all() else 0
    if index in table.duration_columns and not vocab.names_time(name):
        if not holds_gaps(table, index):
            return NAMED
        has_other_numbers = any(other not in table.duration_columns for other in table.having(Shape.NUMBER))
        return 0 if has_other_numbers and kind not in ("events", "gaps") else GAPS
    dated = is_compact_date(sample) or are_epoch_times(values)
    if vocab.names_time(name):
        if dated or is_ordered(values):
            return WRITTEN if is_compact_date(sample) else NAMED
        if vocab.is_called(rf"(?:{vocab.TIME_WORDS})(?: \w{{1,3}})?|{vocab.TIME_NAMES}|{vocab.STEP_NAMES}", name):
            return NAMED_UNORDERED
        return 0 if counted else PERHAPS_DURATIONS
    if vocab.names_counts(name) and kind not in ("events", "gaps"):
        return RISING if vocab.is_called("arrival", name) and _rise_like_times(values, table) else 0
    if vocab.names_other(name):
        return 0
    return RISING + 1 if dated else RISING if _rise_like_times(values, table) else 0


def holds_gaps(table: Table, index: int) -> bool:
    """Return whether a time column holds the gaps between requests, by its name or as durations that do not rise."""
    name = table.names[index]
    if table.shapes[index] is Shape.NUMBER and vocab.mentions(vocab.GAP_WORDS, name):
        return True
    if index not in table.duration_columns or vocab.names_time(name):
        return False
    seconds = rough_numbers(table.sample(index))
    return not (len(seconds) > 1 and is_ordered(seconds) and seconds[-1] > seconds[0])


def _is_rounded_copy(table: Table, values: dict[int, Floats], index: int, other: int) -> bool:
    """Return whether column `index` only repeats the times of column `other`, to whole seconds."""
    units = [(epoch_unit(values[i]) or 0) if table.shapes[i] is Shape.NUMBER else 1 for i in (index, other)]
    coarse, fine = values[index] * units[0], values[other] * units[1]
    if len(coarse) != len(fine) or (coarse % SECOND).any() or not (fine % SECOND).any():
        return False
    return bool(np.abs(coarse - fine).max() <= SECOND)


def _check_numbers(table: Table, named: list[int], best: int, findings: Findings) -> None:
    """Numbers that are called a time but are out of order may be durations, or only the hour of the day."""
    name, numbers, taken = table.names[best], rough_numbers(table.sample(best)), table.choice("time_column", best)
    falls = np.flatnonzero(np.diff(numbers) < 0)
    if best not in named or epoch_unit(numbers) or is_compact_date(table.sample(best)):
        return
    parts = [index for index in named if vocab.is_called("year|month|week|day|hour|minute|second", table.names[index])]
    starts_again = len(falls) and (numbers[falls + 1] == numbers.min()).all()
    if best in parts and (starts_again or (len(parts) > 1 and (np.diff(numbers) <= 0).any())):
        problem = f"The numbers in {table.title(best)} repeat or start again, so they are only part of the time."
        findings.ask(problem, ROWS_ARE_STEPS, taken)
    shuffled_steps = len(np.unique(np.diff(np.unique(numbers)))) == 1
    if not (is_ordered(numbers) or shuffled_steps or findings.asked.kind or vocab.is_called(vocab.STEP_NAMES, name)):
        problem = f"The times are from {table.title(best)}, but are out of order, as durations would be."
        findings.doubt(problem, taken, Choice.of("kind", "gaps"), *([ROWS_ARE_STEPS] if len(table.names) > 1 else []))


def clock_beside(table: Table, dates: int) -> int | None:
    """The column with the times of day that belong to a column of dates."""
    if table.log_shapes or not matches(table.sample(dates).cells, r"[^:]*|.*\b00:00(?::00)?Z?").all():
        return None
    if table.shapes[dates] is not Shape.DATE and not is_compact_date(table.sample(dates)):
        return None
    clocks = [i for i in table.having(Shape.CLOCK) if not vocab.mentions(vocab.DURATION_WORDS, table.names[i])]
    # Beside dates that never repeat, a number called "time" is how long something took.
    repeated = len(table.sample(dates).cells.unique()) < min(len(table), EVIDENCE_ROWS)
    called = "hour|hr|hhmm(?:ss)?" + ("|time" if repeated else "")
    digits = [index for index in table.having(Shape.NUMBER) if vocab.is_called(called, table.names[index])]
    spelling = r"[01]?\d|2[0-4]|(?:[01]?\d|2[0-4])?(?:[0-5]?\d)(?:[0-5]\d)?"
    digits = [index for index in digits if index != dates and matches(table.sample(index).cells, spelling).all()]
    return min(clocks or digits, key=lambda index: abs(index - dates), default=None)


def clock_column(table: Table, dates: int, most: int | None = None) -> Column | None:
    beside = clock_beside(table, dates)
    return None if beside is None else table.column(beside, most)


def _rough_times(table: Table, index: int) -> Floats:
    sample, clock = table.sample(index), clock_column(table, index, EVIDENCE_ROWS)
    if table.shapes[index] is Shape.NUMBER and clock is None:
        return rough_numbers(sample)
    filled = sample if clock else replace(sample, cells=sample.cells.filter(~matches(sample.cells, "")))
    return rough_times(filled, table.shapes[index], clock).astype(np.float64)


def is_ordered(values: Floats) -> bool:
    """Rising or falling, if only on the whole: requests are often written down as they end."""
    changes = np.diff(values)
    if min((changes < 0).sum(), (changes > 0).sum()) <= 0.1 * len(changes):
        return True
    moved = np.abs(np.argsort(values, kind="stable") - np.arange(len(values)))
    return bool(len(values) >= 10 and moved.mean() < 0.08 * len(values))


def is_sparse(table: Table, index: int) -> bool:
    return bool(matches(table.sample(index).cells, "").mean() > 0.3)


def is_index(numbers: Floats) -> bool:
    """Whether the numbers count the rows from 0 or 1, in any order."""
    return len(numbers) > 1 and numbers.min() in (0, 1) and bool((np.diff(np.sort(numbers)) == 1).all())


def _rise_like_times(numbers: Floats, table: Table) -> bool:
    """In uneven fractions. Beside other columns many rows may share a time, and beside words a few rows will do."""
    rises, fewest = np.diff(numbers), 5 if table.having(Shape.TEXT) else 10
    if len(numbers) < fewest or len(np.unique(rises.round(9))) <= 3 or np.mean(numbers % 1 > 0) < 0.5:
        return False
    if len(table.names) == 1:
        return bool(np.mean(rises >= 0) >= 0.95 and np.mean(rises > 0) >= 0.5)
    return bool(is_ordered(numbers) and numbers[-1] > numbers[0] and np.mean(rises > 0) >= 0.2)


def _number_the_rows(numbers: Floats, name: str) -> bool:
    """Whether a first column gives each row's step. Under an unknown name, only even steps are believed."""
    rises = np.diff(numbers)
    if len(rises) < 2 or (rises <= 0).any() or vocab.names_other(name):
        return is_index(numbers)
    return is_index(numbers) or not name or (len(rises) > 2 and np.ptp(rises) < 1e-6 * rises[0])


def is_summer_time_repeat(times: Times) -> bool:
    """Whether the only times that occur twice lie in one hour of a night in spring or autumn."""
    distinct, occurs = np.unique(times.values, return_counts=True)
    twice = distinct[occurs > 1]
    if times.scale is not Scale.CALENDAR or occurs.max() != 2 or np.ptp(distinct) <= UNITS["h"]:
        return False
    nights, moments = np.unique(twice // UNITS["h"]), twice.astype("M8[ns]")
    in_season = np.isin(moments.astype("M8[M]").astype(np.int64) % 12 + 1, (3, 4, 9, 10, 11)).all()
    whole_hours = np.isin(distinct // UNITS["h"], nights).sum() == len(twice)
    return bool(in_season and whole_hours and (nights % 24 <= 3).all() and (np.diff(nights) > 300 * 24).all())
