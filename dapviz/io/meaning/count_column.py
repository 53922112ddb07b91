"""Which column holds the counts, and whether the rows hold counts at all or are one request each."""

import numpy as np

from dapviz.core.durations import UNITS
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import Shape, matches
from dapviz.io.cells.table import Table
from dapviz.io.meaning.series import ALL, combined, is_all, names_metrics
from dapviz.io.meaning.time_column import clock_beside, is_index, is_ordered, is_sparse, is_summer_time_repeat
from dapviz.io.read_types import Choice, Findings, Floats, Integers, contenders
from dapviz.io.values.numerals import rough_numbers
from dapviz.io.values.spacing import count_distinct, find_spacing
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
            if vocab.is_called("counts?" if table.records else "counts?|values?", name) or all_empty:
                evidence[index] = score - 1
            continue
        numbers, named = rough_numbers(table.sample(index)), vocab.names_counts(name)
        successes = min(len(table.names), len(numbers)) > 2 and np.mean(numbers == 200) > 0.3
        statuses = successes and matches(table.sample(index).cells, STATUS_CODE).mean() > 0.95
        numbering = is_index(numbers) and not named
        unlike = not named and (statuses or (time is not None and epoch_unit(numbers) and is_ordered(numbers)))
        unlike = unlike or index in table.duration_columns
        if vocab.names_other(name) or unlike or (numbering and time is not None and index < time):
            score = NOT_COUNTS
        if not vocab.is_called(f"(?:.* )?(?:{vocab.COUNT_WORDS})", name) and 0 < numbers.max(initial=0) < 1:
            score = min(score, -1.5)  # such as "request write", which takes a fraction of a second
        if numbering or is_sparse(table, index):
            score -= 3
        if len(numbers) > 2 and not np.ptp(numbers):
            score -= 1.5
        # A rising column may be a total so far, or traffic that grows: unless its name says so, it stays a rival.
        if only_rises(numbers, name):
            score -= 1.5 if vocab.mentions("total", name) else 1.25
        evidence[index] = score
    likely = {index: score for index, score in evidence.items() if score > NOT_COUNTS}
    return likely if likely or time is not None else evidence


def holds_counts(table: Table, times: Times, evidence: dict[int, float], keys: list[int]) -> bool:
    """Counts come at regular times or under a telling name. `keys` are the columns that label series."""
    if not evidence or table.prose_columns:  # A row that describes a packet is one request.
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
    sampled = named >= vocab.LIKELY and spacing and (keys or spacing.width >= UNITS["min"])
    if sampled or (spacing and once_each and (full or wordless)):
        return True
    telling = named >= vocab.SURE and (full or " " not in vocab.words(name))
    plausible = not is_sparse(table, best) and not only_rises(rough_numbers(table.sample(best)))
    return plausible and (telling or (named >= vocab.LIKELY and len(table.names) <= 3))


def find_exact_total(table: Table, scores: dict[int, float], times: Times, groups: Integers) -> int | None:
    """Return a column with the running total of requests, if the best count column is a rate that disagrees with it.

    Load testers such as Locust average their rate over several seconds, so only the total is exact.
    """
    best = max(scores, key=scores.__getitem__, default=None)
    if best is None or not vocab.mentions(vocab.RATE_WORDS, table.names[best]):
        return None
    order = np.lexsort((times.values, groups))
    for index in scores:
        name = table.names[index]
        if index == best or not vocab.names_request_total(name):
            continue
        totals, rates = rough_numbers(table.column(index)), rough_numbers(table.column(best))
        if len(totals) != len(table) or not only_rises(totals[order], name, groups[order]):
            continue
        within_series = np.diff(groups[order]) == 0
        if len(rates) != len(table) or (np.diff(totals[order]) != rates[order][1:])[within_series].any():
            return index
    return None


def choose_count_columns(
    table: Table, evidence: dict[int, float], times: Times | None, findings: Findings
) -> list[int]:
    """The best one, or with the series "all" those that are as good."""
    ranked = contenders(evidence, margin=np.inf)
    numbers = [index for index in table.having(Shape.NUMBER) if table.labels[index] != findings.used.time_column]
    surely_timed = times is not None and times.scale not in (Scale.ELAPSED, Scale.STEPS)
    nameless = not any(table.names) and not surely_timed and len(numbers) > 1 and findings.asked.column is None
    if nameless or not ranked or (evidence[ranked[0]] <= NOT_COUNTS and len(table.names) > 1):
        problem = "There are several columns of numbers and no header." if nameless else "No column looks like counts."
        as_counts = (table.choice("column", index) for index in (sorted(ranked) or numbers)[:4])
        findings.ask(problem, *as_counts, *as_events(table))
    likely = contenders(evidence, margin=1.5)
    # Beside one column for each host, the failures are among their counts.
    if len(likely) == 1 or vocab.mentions(vocab.SUCCESS_WORDS, table.names[likely[0]]):
        likely += [index for index in ranked[len(likely) :] if _holds_the_rest(table, index, likely[0])]
    each = [table.choice("column", index) for index in likely]
    if is_all(findings.asked.series) and not findings.used.series and (len(likely) > 1 or len(ranked) == 1):
        findings.settle(series=ALL)
        return sorted(likely)
    if len(likely) > 1:
        together = [] if findings.used.series else [Choice("all added up", {"series": ALL})]
        problem = f"The counts are from {table.title(likely[0])}, but other columns could hold them as well."
        findings.doubt(problem, *each[:5], *together)
    if not table.across:
        findings.settle(column=table.labels[likely[0]])
    return likely[:1]


def _holds_the_rest(table: Table, index: int, best: int) -> bool:
    """Failed requests arrived too, and only a name like "requests" says that the best column includes them."""
    name, numbers = table.names[best], rough_numbers(table.sample(index))
    inclusive = vocab.names_counts(name) and not vocab.mentions(vocab.SUCCESS_WORDS, name)
    failures = vocab.mentions(vocab.FAILURE_WORDS, table.names[index]) and numbers.any() and not (numbers % 1).any()
    return bool(failures and not inclusive)


def as_events(table: Table) -> list[Choice]:
    """By the columns that may be times. Whole numbers beside fractions only number the rows."""
    numbers = {index: rough_numbers(table.sample(index)) for index in table.having(Shape.NUMBER)}
    varying = {index: values for index, values in numbers.items() if len(set(values)) > 1 and not is_index(values)}
    rising = [index for index, values in varying.items() if is_ordered(values)]
    times = table.having(Shape.DATE, Shape.CLOCK) or [index for index in rising if (numbers[index] % 1).any()] or rising
    return [table.choice("time_column", index, kind="events") for index in times[:2]]


def only_rises(numbers: Floats, name: str = "", groups: Integers | None = None) -> bool:
    """Whether the numbers never fall, but for a rare restart, where counts would hardly do so by chance."""
    within = slice(None) if groups is None else np.diff(groups) == 0
    rises, before = np.diff(numbers)[within], numbers[:-1][within]
    falls = rises < 0
    if falls.sum() > len(rises) // 15 or (rises[falls] > -0.5 * before[falls]).any():
        return False
    if vocab.mentions(r"total|cumul\w*", name) and len(np.unique(rises)) > 1:
        return np.count_nonzero(rises > 0) >= 2 + 4 * falls.sum()
    enough = len(rises) >= (5 if len(np.unique(rises)) > 1 else 20 if (rises == 1).all() else 8)
    return bool(enough and np.count_nonzero(rises > 0) >= 3 + 10 * falls.sum())
