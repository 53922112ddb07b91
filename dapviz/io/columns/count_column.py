"""Which column holds the counts, and whether the rows hold counts at all or are one request each."""

import numpy as np

from dapviz.io import vocabulary as vocab
from dapviz.io.cells.delimited import SPACES
from dapviz.io.cells.shapes import Shape, matches
from dapviz.io.cells.table import Table
from dapviz.io.columns.series import combined, names_metrics
from dapviz.io.columns.time_column import ROWS_ARE_STEPS, clock_beside, is_index, is_ordered, is_sparse
from dapviz.io.read_types import Choice, Findings, contenders
from dapviz.io.steps.placing import is_summer_time_repeat, only_rises
from dapviz.io.steps.widths import UNITS, count_distinct, find_spacing
from dapviz.io.values.numerals import rough_numbers
from dapviz.io.values.times import Scale, Times, epoch_unit

STATUS_CODE = r"(?:101|20[0-6]|30[1-8]|4[0-2]\d|444|499|50[0-4])(?:\.0)?|-?"
NOT_COUNTS = -10  # the evidence for a column that serves only if there is nothing else to read
EACH_ROW = Choice("each row is one request", {"kind": "events"})


def count_evidence(table: Table, time: int | None) -> dict[int, float]:
    """The columns that could hold counts, and how much speaks for each."""
    evidence = {}
    for index in sorted(set(range(len(table.names))) - {time, None if time is None else clock_beside(table, time)}):
        name, score = table.names[index], vocab.count_evidence(table.names[index])
        if table.shapes[index] is not Shape.NUMBER:
            # A column called "count" that is full of bad cells must be reported, not passed over.
            all_empty = name and len(table.names) == 2 and table.shapes[index] is Shape.EMPTY
            if vocab.is_called("counts?|values?", name) or all_empty:
                evidence[index] = score - 1
            continue
        numbers, named = rough_numbers(table.sample(index)), vocab.names_counts(name)
        successes = min(len(table.names), len(numbers)) > 2 and np.mean(numbers == 200) > 0.3
        statuses = successes and matches(table.sample(index).cells, STATUS_CODE).mean() > 0.95
        numbering = is_index(numbers) and not named
        unlike = not named and (statuses or (time is not None and epoch_unit(numbers) and is_ordered(numbers)))
        if vocab.names_other(name) or unlike or (numbering and time is not None and index < time):
            score = NOT_COUNTS
        constant = len(numbers) > 2 and not np.ptp(numbers)
        score -= 3 * (numbering or is_sparse(table, index))
        # A rising column may be a total so far, or traffic that grows: unless its name says so, it stays a rival.
        rising = only_rises(numbers, name) * (1.5 if vocab.mentions("total", name) else 1.25)
        evidence[index] = score - 1.5 * constant - rising
    likely = {index: score for index, score in evidence.items() if score > NOT_COUNTS}
    return likely if likely or time is not None else evidence


def holds_counts(table: Table, times: Times, evidence: dict[int, float], keys: list[int], findings: Findings) -> bool:
    """Counts come at regular times or under a telling name. `keys` are the columns that label series."""
    if not evidence:
        return False
    best = contenders(evidence, margin=1)[0]
    name, distinct = table.names[best], count_distinct(times.values)
    named, wordless = vocab.count_evidence(name), not table.having(Shape.TEXT)
    of_metrics = named >= vocab.LIKELY and any(names_metrics(table, index) for index in keys)
    if times.scale is Scale.STEPS or len(table) == 1 or of_metrics:
        return True
    spacing = find_spacing(times.values)
    if spacing is None and keys:  # each series may keep a time of its own
        spacing = find_spacing(times.values[combined(table, keys) == 0])
    # A log in whole seconds keeps to a grid too, but leaves most of it empty and has words in it.
    full = spacing is not None and spacing.is_full
    once_each = keys or distinct > 0.9 * len(table) or is_summer_time_repeat(times)
    if spacing and (
        (once_each and (full or wordless)) or (named >= vocab.LIKELY and (keys or spacing.width >= UNITS["min"]))
    ):
        return True

    as_counts, narrow = table.choice("column", best), len(table.names) <= 3
    if named >= vocab.LIKELY and not is_sparse(table, best) and not only_rises(rough_numbers(table.sample(best))):
        if named >= vocab.SURE and (narrow or full or " " not in vocab.words(name)):
            return True
        if narrow:
            problem = f"The counts are from {table.title(best)}, but their times are uneven, as those of requests are."
            findings.doubt(problem, as_counts, EACH_ROW)
            return True
    nearly_sampled = (full and wordless and distinct > 0.45 * len(table)) or (spacing and once_each and narrow)
    if evidence[best] >= vocab.LIKELY or nearly_sampled:
        problem = f"Each row was taken as one request, but {table.title(best)} may hold counts."
        findings.doubt(problem, EACH_ROW, as_counts)
    else:
        findings.note("If the file holds counts instead, set the kind or the column.")
    return False


def choose_count_column(table: Table, evidence: dict[int, float], times: Times | None, findings: Findings) -> int:
    if not evidence:
        choices = (table.choice("column", index) for index in table.having(Shape.NUMBER))
        others = [choice for choice in choices if choice.options["column"] != findings.used.time_column]
        findings.ask("No column looks like counts.", *[EACH_ROW] * (times is not None), *others)
    best, *rivals = contenders(evidence, margin=1.5)
    ranked = contenders(evidence, margin=np.inf)
    surely_timed = times is not None and times.scale not in (Scale.ELAPSED, Scale.STEPS)
    if not any(table.names) and not surely_timed and len(table.having(Shape.NUMBER)) - (times is not None) > 1:
        choices = (table.choice("column", index) for index in sorted(ranked))
        findings.ask("There are several columns of numbers and no header.", *choices, *_as_events(table)[:1])
    if evidence[best] <= NOT_COUNTS and len(table.names) > 1:
        choices = (table.choice("column", index) for index in ranked[:4])
        findings.ask("No column looks like counts, or like the times of requests.", *choices, *_as_events(table))
    if times is None:
        _doubt_unread_times(table, best, findings)
    if rivals:
        choices = (table.choice("column", index) for index in (best, *rivals))
        findings.doubt(f"The counts are from {table.title(best)}, but other columns could hold them as well.", *choices)
    return best


def _as_events(table: Table) -> list[Choice]:
    numbers = {index: rough_numbers(table.sample(index)) for index in table.having(Shape.NUMBER)}
    rising = [index for index, values in numbers.items() if len(values) > 1 and np.ptp(values) and is_ordered(values)]
    return [table.choice("time_column", index, kind="events") for index in rising if not is_index(numbers[index])]


def _doubt_unread_times(table: Table, counts: int, findings: Findings) -> None:
    """Without its times, a list of requests would pass for counts, and missing rows would go unnoticed."""
    words = table.having(Shape.TEXT) if findings.asked.time_column is None else []
    for index in words:
        sample = table.sample(index)
        clocked = matches(sample.cells, r".*\d:\d\d.*").mean() > 0.5
        named = vocab.mentions(vocab.TIME_WORDS, sample.name) and matches(sample.cells, r".*\d.*").mean() > 0.5
        dated = matches(sample.cells, r"(?:19|20)\d\d\W?[wqh]\d\d?|[wqh]\d\d?\W(?:19|20)\d\d").mean() > 0.5  # 2024-W05
        if clocked or named or dated:
            problem = f"{sample.cell(0)} looks like a time, but cannot be read. Write it like 2024-01-31 10:00."
            if not dated and not vocab.names_counts(table.names[counts]) and len(table.names) > 2:
                findings.ask(problem, ROWS_ARE_STEPS)
            findings.doubt(f"{problem} For now, each row is one step.", ROWS_ARE_STEPS)
            return
    if table.separator == SPACES and not any(table.names) and len(words) > 2:
        problem = f"The lines look like a log, but no time was found, so {table.title(counts)} was read as counts."
        findings.doubt(problem, ROWS_ARE_STEPS)
