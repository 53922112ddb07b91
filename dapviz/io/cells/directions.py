"""Which way each packet goes, in a list of packets as text. Only one direction holds the requests."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io import vocabulary as vocab
from dapviz.io.cells.shapes import Shape, extracted
from dapviz.io.cells.table import DIRECTION, EVIDENCE_ROWS, Table
from dapviz.io.read_types import Integers, ReadOptions

MOST_COLUMNS = 20  # in which the addresses are looked for
ADDRESS = r"\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?|[\da-f:]*::[\da-f:]*|(?:[\da-f]{1,4}:){7}[\da-f]{1,4}"
TCPDUMP = r"(?P<source>\S+) > (?P<goal>\S+):(?: |$)"
ENDPOINTS = (
    TCPDUMP,
    rf"(?P<source>{ADDRESS})[^\da-f:].*?\b(?P<goal>{ADDRESS})",  # the first two addresses
    r"(?P<source>\S+) +(?:→|->|>) +(?P<goal>\S+)",  # names of hosts
    r"(?:^| )(?P<source>\d+) +(?:→|->|>) +(?P<goal>\d+)\b",  # ports, where both ends have one address
)


def find_directions(sample: pa.Array) -> Callable[[pa.Array], pa.Array] | None:
    """If these lines are packets, a function that labels lines as "to" the busiest destination, or as "other"."""
    for pattern in ENDPOINTS:
        found = pc.extract_regex(sample, pattern).drop_null().to_pylist()
        pairs = Counter((ends["source"], ends["goal"]) for ends in found)
        is_answered = any(source != goal and (goal, source) in pairs for source, goal in pairs)
        is_tcpdump = pattern == TCPDUMP and 2 * pc.match_substring_regex(sample, " IP6? ").true_count > len(sample)
        if 2 * len(found) > len(sample) and (is_answered or is_tcpdump):
            break
    else:
        return None
    ((busiest, _),) = Counter(ends["goal"] for ends in found).most_common(1)

    def label(lines: pa.Array) -> pa.Array:
        goals = pc.struct_field(extracted(lines, pattern, tenths_done=5), "goal").fill_null("")
        return pc.if_else(pc.equal(goals, busiest), f"to {busiest}", "other")

    return label


def with_directions(table: Table, asked: ReadOptions) -> Table:
    """The table with one more column, if each of its rows is a packet."""
    has_counts = asked.column is not None or asked.kind not in (None, "events", "gaps")
    if table.across or has_counts or not table.having(Shape.TEXT) or any(map(vocab.names_counts, table.names)):
        return table
    added = len(table.names)

    def lines(positions: Integers) -> pa.Array:
        cells = (table.fetch(index, positions) for index in range(min(added, MOST_COLUMNS)))
        return pc.binary_join_element_wise(*cells, " ")

    label = find_directions(lines(table.rows[:EVIDENCE_ROWS]))
    if label is None:
        return table
    labels = label(lines(table.rows))

    def fetch(index: int, positions: Integers) -> pa.Array:
        return labels.take(table.rows.searchsorted(positions)) if index == added else table.fetch(index, positions)

    return replace(table, fetch=fetch, names=[*table.names, DIRECTION], units=[*table.units, ""])
