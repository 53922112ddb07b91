"""Several series in one table: the columns that label them, and which of them to read."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from dapviz.core.durations import DAY
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.directions import NO_DATA
from dapviz.io.cells.logs import LINE_KIND, REQUEST, kinds_among
from dapviz.io.cells.shapes import Shape, is_a, matches
from dapviz.io.cells.table import DIRECTION, Table
from dapviz.io.read_types import Choice, Findings, Integers, Mask, contenders, none_called, picked, quoted
from dapviz.io.values.spacing import count_distinct, period
from dapviz.io.values.times import Scale, Times

ALL, AND, BLANK = "all", " / ", "(blank)"
PACKET_LIST = "this list of packets"
SUM_OF_ALL = r"aggregated?|(?:grand |_)?total|all|overall|gesamt"
MOST_KEYS, MOST_TRIED, LISTED_SERIES = 3, 12, 100


def find_keys(table: Table, times: Times | None, evidence: dict[int, float], findings: Findings) -> list[int]:
    """The columns whose labels tell the series apart: one that names metrics, and those that explain repeated times."""
    best = contenders(evidence, margin=1)[:1]
    named = any(vocab.names_counts(table.names[index]) for index in best) or findings.asked.column is not None
    words = [index for index in table.having(Shape.TEXT) if index not in best]
    generic = all(vocab.count_evidence(table.names[index]) <= 2 for index in best)
    keys = [i for i in words if best and names_metrics(table, i, named and generic) and _codes(table, i).any()][:1]
    if times is not None and evidence:
        numbers = [i for i in table.having(Shape.NUMBER) if table.labels[i] != findings.used.time_column]
        numbers = [i for i in numbers if not vocab.names_counts(table.names[i]) and [i] != list(evidence)]
        keys += _explaining(table, times.values, keys, words[:MOST_TRIED] + numbers[:MOST_TRIED], named and not keys)
        keys = keys or [index for index in words[:MOST_TRIED] if _take_turns(table, times, index)][:1]
    if (wanted := findings.asked.series) is not None and not is_all(wanted):
        # Any column's text may serve to pick rows, such as a protocol in a list of packets.
        found = next((i for i in (*keys, *words) if _named_in(wanted, labels_in(table, i)[1]) is not None), None)
        keys += [] if found is None or found in keys else [found]
        if not keys:
            problem = f"There is no series {quoted(wanted)}: no column of the table holds that label."
            findings.ask(problem, Choice(f"counts from {quoted(wanted)}", {"column": str(wanted), "series": ALL}))
    return keys


def kinds_of_row(table: Table) -> list[int]:
    """The column, if any, that tells rows of several kinds apart, so that each may not be a request of its own."""
    added = [index for index, name in enumerate(table.names) if name in (LINE_KIND, DIRECTION)]
    if added or table.log_shapes:
        return [index for index in added if _codes(table, index).any()]
    for index in table.having(Shape.TEXT, Shape.EMPTY):
        name, labels = table.names[index], table.sample(index).cells.to_pylist()
        named = vocab.is_called(vocab.KIND_NAMES, name) and not is_a(REQUEST, labels[0])
        if kinds_among(labels, stages_only=not named):
            return [index]
    return []


def _explaining(table: Table, times: Integers, known: list[int], candidates: list[int], named: bool) -> list[int]:
    """Add the column that leaves fewest repeats, until none are left. Labels recur, unlike the fields of a log."""
    if not candidates:
        return []
    distinct, moments = np.unique(times, return_inverse=True)
    groups, keys = combined(table, known), []
    unrepeated = count_distinct(groups * len(distinct) + moments)
    codes = {index: _codes(table, index) for index in candidates} if unrepeated <= 0.9 * len(table) else {}
    for _ in range(MOST_KEYS):
        gains = {}
        for index, labels in codes.items():
            finer = pd.factorize(groups * (labels.max() + 1) + labels)[0]
            series, filled = finer.max() + 1, count_distinct(finer * len(distinct) + moments)
            recur = (named and table.shapes[index] is Shape.TEXT) or 3 * filled > 2 * series * len(distinct)
            if filled > unrepeated and 2 * series <= len(table) and recur:
                gains[index] = (filled, matches(table.sample(index).cells, SUM_OF_ALL).any(), -series, finer)
        if not gains:
            break
        keys.append(max(gains, key=lambda index: gains[index][:3]))
        unrepeated, *_, groups = gains[keys[-1]]
        if unrepeated > 0.98 * len(table):
            return keys
    return []


def _take_turns(table: Table, times: Times, index: int) -> bool:
    """Whether labels share the period, each at a beat of its own. At a day or more, they name weekdays or shifts."""
    few = len(table.sample(index).cells.unique()) <= min(LISTED_SERIES, len(table) // 4)
    if times.scale is Scale.STEPS or times.unit_guessed or not few:
        return False
    codes = _codes(table, index)
    first_two = (times.values[codes == code] for code in (0, 1))
    half = np.ptp(times.values) / 2
    return bool(codes.any()) and all(0 < period(own) < DAY and np.ptp(own) > half for own in first_two)


def choose_rows(table: Table, keys: list[int], generic: bool, findings: Findings) -> Mask:
    """The rows of the series to read. If the counts have a `generic` name, the labels may say what is measured."""
    kept = np.ones(len(table), bool)
    chosen: list[str] = []
    for index in keys:
        codes, labels = labels_in(table, index)
        present = pd.unique(codes[kept])
        names, source = [labels[code] for code in present], "the log" if table.log_shapes else table.title(index)
        if table.names[index] == DIRECTION:
            source = PACKET_LIST
        position = choose(names, source, names_metrics(table, index, generic), chosen, findings)
        if position is not None:
            kept &= codes == present[position]
            chosen.append(names[position])
    wanted = findings.asked.series
    if not set(_parts(wanted)) <= {ALL, *_parts(AND.join(chosen))} and not str(wanted).isdecimal():
        raise none_called("series", wanted, findings.choices["series"])
    findings.settle(series=AND.join(chosen + ([ALL] if len(chosen) < len(keys) else [])))
    return kept


def choose(labels: list[str], source: str, unlike: bool, above: list[str], findings: Findings) -> int | None:
    """The position of the series to read, or None to add them all up. Series that are `unlike` have no sum."""
    wanted, noun = findings.asked.series, "kinds of row" if findings.used.kind == "events" else "series"
    if source == PACKET_LIST:
        noun = "kinds of packet" if NO_DATA in labels else "directions"
    many = f"There are {len(labels):,} {noun} in {source}"
    values = [AND.join([*above, label]) for label in (*labels[:LISTED_SERIES], ALL)]
    findings.offer("series", dict.fromkeys((*findings.choices.get("series", ()), *values)))
    position = None if wanted is None else _named_in(wanted, labels)
    if position is None and wanted is not None and not above and str(wanted).isdecimal():
        position = picked("series", wanted, labels)
    elif position is None and is_all(wanted):
        findings.note(f"{many}, which were added up.")
        return None
    sums = [place for place, label in enumerate(labels) if is_a(SUM_OF_ALL, label)]
    evidence = {place: vocab.count_evidence(label) for place, label in enumerate(labels[:LISTED_SERIES])}
    best = contenders(evidence, margin=1.5)
    if position is None and (len(sums) == 1 or len(labels) == 1):
        position = (sums or [0])[0]
    elif position is None and unlike and len(best) == 1 and evidence[best[0]] >= vocab.SURE:
        position = best[0]
    if position is not None:
        findings.note(f"{many}. Read {quoted(labels[position])}.")
        return position
    ranked = contenders(evidence, margin=np.inf)
    if source == PACKET_LIST:
        ranked.sort(key=lambda place: not labels[place].startswith("to "))  # The likely requests are suggested first.
    each = [Choice(f"only {quoted(labels[p])}", {"series": values[p]}) for p in ranked]
    together = Choice("all added up", {"series": values[-1]})
    if unlike:
        unknown = f"None is called {quoted(wanted)}." if wanted is not None and not above else ""
        findings.ask(f"{many}, which may measure different things. {unknown}".strip(), *each[:5], together)
    findings.doubt(f"{many}, which were added up.", together, *each)
    return None


def combined(table: Table, keys: Iterable[int]) -> Integers:
    """For each row, the number of its series."""
    groups = np.zeros(len(table), np.int64)
    for index in keys:
        groups = pd.factorize(groups * len(table) + _codes(table, index))[0]
    return groups


def labels_in(table: Table, index: int) -> tuple[Integers, list[str]]:
    return _codes(table, index), [label[:100] or BLANK for label in table.column(index).cells.unique().to_pylist()]


def _codes(table: Table, index: int) -> Integers:
    return table.column(index).cells.dictionary_encode().indices.to_numpy().astype(np.int64)


def names_metrics(table: Table, index: int, by_labels: bool = True) -> bool:
    """Whether a column says what each row measures, by its name or by labels such as "latency" and "requests"."""
    if vocab.mentions(vocab.METRIC_WORDS, table.names[index]) or table.names[index] == "__name__":
        return True
    if not by_labels or len(labels := table.column(index).cells.unique()) > min(LISTED_SERIES, len(table) // 2):
        return False
    names = [label for label in labels.to_pylist() if not label.startswith(("/", "http:", "https:"))]
    measures = sum(vocab.mentions(vocab.METRIC_LABELS, name) for name in names)
    counted = sum(vocab.mentions(vocab.REQUEST_WORDS, name) for name in names)
    return measures > 0 and 2 * (measures + counted) >= len(labels)


def _parts(series: str | int | None) -> list[str]:
    return [] if series is None else [part.strip().casefold() for part in str(series).split(AND)]


def is_all(series: str | int | None) -> bool:
    return _parts(series)[-1:] == [ALL]


def _named_in(wanted: str | int, labels: list[str]) -> int | None:
    """The label that is the wanted one, or one of its parts."""
    for fold in (str.strip, lambda text: text.strip().casefold()):
        whole = AND + fold(str(wanted)) + AND
        found = [place for place, label in enumerate(labels) if AND + fold(label) + AND in whole]
        if found:
            return max(found, key=lambda place: len(labels[place]))
    return None
