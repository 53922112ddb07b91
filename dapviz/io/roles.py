"""Which column of a table holds the times, and which the counts."""

import numpy as np

from dapviz.io import vocabulary as vocab
from dapviz.io.grid import Column, letter, matches
from dapviz.io.layout import Table
from dapviz.io.numerals import rough_numbers
from dapviz.io.read_types import Floats, ReadError, pick, quoted
from dapviz.io.times import epoch_unit
from dapviz.io.vocabulary import VALUES, Shape

SAMPLE_ROWS = 2_000
NO_COLUMN = "none"


def labels(table: Table) -> list[str]:
    """For each column, the plainest text by which `find_column` finds it."""
    names = [name.casefold() for name in table.names]
    taken = {*names, NO_COLUMN}

    def label(index: int) -> str:
        if names[index] not in ("", NO_COLUMN) and names.count(names[index]) == 1:
            return table.names[index]
        return letter(index) if letter(index).casefold() not in taken else str(index + 1)

    return [label(index) for index in range(len(names))]


def find_column(table: Table, wanted: str | int) -> int:
    letters = [letter(index) for index in range(len(table.names))]
    index = pick(wanted, table.names)
    index = pick(wanted, letters) if index is None else index
    if index is None:
        known = ", ".join(quoted(label) for label in labels(table)[:20])
        raise ReadError(f"There is no column {quoted(wanted)}. The columns are {known}.")
    return index


def guess_time_column(table: Table, counts: int | None, events: bool) -> int | None:
    """`counts` is the column known to hold counts, and `events` whether the rows are known to be events."""
    free = [index for index, shape in enumerate(table.shapes) if shape in VALUES and index != counts]
    written = [index for index in free if table.shapes[index] is not Shape.NUMBER]
    if written:
        return min(written, key=lambda i: (_is_sparse(table, i), table.shapes[i] is Shape.CLOCK, i))
    named = [index for index in free if vocab.names_time(table.names[index])]
    if named := [index for index in named if not vocab.names_counts(table.names[index])]:
        # Of "day" and "timestamp", the finer one.
        finest = max(named, key=lambda index: len(np.unique(_numbers(table, index))))
        _refuse_part_of_a_date(table, finest, alone=len(named) == 1)
        return finest

    unclaimed = [i for i in free if events or not vocab.names_counts(table.names[i])]
    for index in unclaimed:
        if not vocab.names_other(table.names[index]) and looks_like_times(table.column(index, SAMPLE_ROWS)):
            return index
    if events:
        return next((index for index in free if not _is_index(table, index)), free[0] if free else None)
    if unclaimed and (len(free) > 1 or counts is not None) and _numbers_the_rows(table, unclaimed[0]):
        return unclaimed[0]
    return None


def _refuse_part_of_a_date(table: Table, index: int, alone: bool) -> None:
    """Sorting by the day of the month, or the hour of the day, would scramble the series."""
    if not vocab.is_called("month|week|day|hour|minute|second", table.names[index]):
        return
    numbers = _numbers(table, index)
    falls = np.flatnonzero(np.diff(numbers) < 0)
    if len(falls) and (not alone or (numbers[falls + 1] == numbers.min()).all()):
        raise ReadError(
            f"The numbers in {table.column(index, 1).title} start again, so they are only part of the time. "
            "Set the time column to none to take each row as one step, or to that column to sort by it."
        )


def clock_beside(table: Table, dates: int) -> int | None:
    """The column with the times of day that belong to a column of dates."""
    clocks = [index for index, shape in enumerate(table.shapes) if shape is Shape.CLOCK]
    clocks = [index for index in clocks if not vocab.mentions("duration|length|delay", table.names[index])]
    hours = [index for index, name in enumerate(table.names) if vocab.is_called("hour|hr", name)]
    if table.shapes[dates] is not Shape.DATE:
        return None
    return min(clocks or hours, key=lambda index: abs(index - dates), default=None)


def count_candidates(table: Table, time: int | None) -> list[int]:
    """The columns that could hold counts, the likeliest first."""
    others = [index for index in range(len(table.names)) if index != time]
    numeric = [index for index in others if table.shapes[index] is Shape.NUMBER]
    # A column called "count" that is full of bad cells must be reported, not passed over.
    spoilt = [i for i in others if i not in numeric and vocab.is_called("counts?|values?", table.names[i])]
    likely = [i for i in numeric if not vocab.names_other(table.names[i])]
    if time is not None and (beside := clock_beside(table, time)) in likely:
        likely.remove(beside)
    if len(numeric) > 1 or (time is not None and table.shapes[time] is not Shape.NUMBER):
        unnumbered = [i for i in likely if vocab.names_counts(table.names[i]) or not _is_index(table, i)]
        likely = unnumbered or [index for index in likely if time is None or index > time]
    if not likely and not spoilt and time is None:
        likely = [index for index in numeric if not _is_index(table, index)] or numeric

    if not likely and not spoilt and len(table.names) == 2:
        spoilt = [index for index in others if table.names[index] and table.shapes[index] is Shape.EMPTY]

    def rank(index: int) -> tuple[bool, ...]:
        name = table.names[index]
        return (
            not vocab.names_counts(name),
            _is_sparse(table, index) and index in numeric,
            vocab.mentions(r"predict\w*|forecast|cumulative|total", name),
            not vocab.mentions(vocab.COUNT_WORDS, name),
            vocab.names_time(name),
        )

    return sorted(likely + spoilt, key=rank)


def looks_like_times(column: Column) -> bool:
    """Whether numbers without a telling name are epoch times, or rise in uneven fractions as times do."""
    numbers = rough_numbers(column.cells[:SAMPLE_ROWS])
    if len(np.unique(numbers)) < 2:
        return False
    if epoch_unit(numbers) and np.ptp(np.percentile(numbers, [10, 90])) < 0.05 * np.median(numbers):
        return True
    rises = np.diff(numbers)
    uneven = len(np.unique(rises.round(9))) > 3
    mostly_rising = np.mean(rises >= 0) >= 0.95 and np.mean(rises > 0) >= 0.5
    return bool(len(numbers) >= 10 and mostly_rising and uneven and np.mean(numbers % 1 > 0) >= 0.5)


def _numbers(table: Table, index: int) -> Floats:
    return rough_numbers(table.column(index, SAMPLE_ROWS).cells)


def _is_sparse(table: Table, index: int) -> bool:
    return bool(matches(table.column(index, SAMPLE_ROWS).cells, "").mean() > 0.3)


def _is_index(table: Table, index: int) -> bool:
    """Whether the column counts the rows from 0 or 1, in any order."""
    numbers = np.sort(_numbers(table, index))
    return len(numbers) > 1 and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def _numbers_the_rows(table: Table, index: int) -> bool:
    """Whether a first column gives each row's step. Under an unknown name, only even steps are believed."""
    if _is_index(table, index):
        return True
    rises = np.diff(_numbers(table, index))
    if len(rises) < 2 or (rises <= 0).any() or vocab.names_other(table.names[index]):
        return False
    return not table.names[index] or (len(rises) > 2 and np.ptp(rises) < 1e-6 * rises[0])
