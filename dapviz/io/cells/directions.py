"""Which way each packet goes, in a list of packets as text. Only one direction holds the requests."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io import vocabulary as vocab
from dapviz.io.cells.delimited import SPACES
from dapviz.io.cells.shapes import VALUES, Shape, extracted, matches
from dapviz.io.cells.table import DIRECTION, EVIDENCE_ROWS, Table
from dapviz.io.read_types import Integers, ReadOptions

MOST_COLUMNS = 40  # in which the addresses and the length are looked for
NO_DATA = "without data"  # the label of bare acks, and of the packets that open and close a connection
ZERO_LENGTH = r"\b(?:length 0|tcp 0|Len=0)(?:[^\w.]|$)"  # as tcpdump, tcpdump -q and Wireshark write it
ARROW = r"→|->|>"
MIN_DESCRIPTION_WORDS = 3  # With fewer words after the arrow, as in "a -> b 12", the number may be a count.
ADDRESS = r"\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?|[\da-f:]*::[\da-f:]*|(?:[\da-f]{1,4}:){7}[\da-f]{1,4}"
TCPDUMP = r"(?P<source>\S+) > (?P<goal>\S+):(?: |$)"
ENDPOINTS = (
    TCPDUMP,
    rf"(?P<source>{ADDRESS})[^\da-f:].*?\b(?P<goal>{ADDRESS})",  # the first two addresses
    r"(?P<source>\S+) +(?:→|->|>) +(?P<goal>\S+)",  # names of hosts
    r"(?:^| )(?P<source>\d+) +(?:→|->|>) +(?P<goal>\d+)\b",  # ports, where both ends have one address
)


def find_directions(sample: pa.Array) -> Callable[[pa.Array], pa.Array] | None:
    """If the lines are packets, return a function that labels lines as "to DESTINATION", "without data" or "other".

    The destination is the one that receives the most packets with data. If no packet has data, the labels tell only
    the directions apart.
    """
    for pattern in ENDPOINTS:
        found = pc.extract_regex(sample, pattern).drop_null().to_pylist()
        pairs = Counter((ends["source"], ends["goal"]) for ends in found)
        is_answered = any(source != goal and (goal, source) in pairs for source, goal in pairs)
        is_tcpdump = pattern == TCPDUMP and 2 * pc.match_substring_regex(sample, " IP6? ").true_count > len(sample)
        if 2 * len(found) > len(sample) and (is_answered or is_tcpdump):
            break
    else:
        return None
    with_data = sample.filter(pc.invert(pc.match_substring_regex(sample, ZERO_LENGTH)))
    found = pc.extract_regex(with_data, pattern).drop_null().to_pylist() or found
    ((busiest, _),) = Counter(ends["goal"] for ends in found).most_common(1)

    def label(lines: pa.Array) -> pa.Array:
        goals = pc.struct_field(extracted(lines, pattern, tenths_done=5), "goal").fill_null("")
        directions = pc.if_else(pc.equal(goals, busiest), f"to {busiest}", "other")
        lacks_data = pc.match_substring_regex(lines, ZERO_LENGTH)
        return pc.if_else(lacks_data, NO_DATA, directions) if lacks_data.false_count else directions

    return label


def with_directions(table: Table, asked: ReadOptions) -> Table:
    """The table with one more column, if each of its rows is a packet."""
    has_counts = asked.column is not None or asked.kind not in (None, "events", "gaps")
    if table.across or has_counts or not table.having(Shape.TEXT) or any(map(vocab.names_counts, table.names)):
        return table
    added = len(table.names)

    def lines(positions: Integers) -> pa.Array:
        # A line of words can be longer than the first lines, from which the table has its width.
        width = MOST_COLUMNS if table.separator == SPACES else min(added, MOST_COLUMNS)
        cells = [table.fetch(index, positions) for index in range(width)]
        for index, name in enumerate(table.names[:width]):
            if vocab.is_called("tcp (?:segment )?len", name):
                cells[index] = pc.binary_join_element_wise("Len=", cells[index], "")
        return pc.binary_join_element_wise(*cells, " ")

    label = find_directions(lines(table.rows[:EVIDENCE_ROWS]))
    if label is None:
        return table
    labels = label(lines(table.rows))

    def fetch(index: int, positions: Integers) -> pa.Array:
        return labels.take(table.rows.searchsorted(positions)) if index == added else table.fetch(index, positions)

    names, units = [*table.names, DIRECTION], [*table.units, ""]
    return replace(table, fetch=fetch, names=names, units=units, prose_columns=_description_columns(table))


def _description_columns(table: Table) -> range:
    """Return the columns after the arrow in lines such as "0.1 IP a > b: ack 501, win 400".

    These columns describe the packet. Their numbers line up only by chance, and are neither times nor counts.
    """
    first_value = min(table.having(*VALUES), default=None)
    if table.separator == SPACES and not any(table.names) and first_value is not None:
        for index in range(first_value + 1, len(table.names) - MIN_DESCRIPTION_WORDS):
            if matches(table.sample(index).cells, ARROW).mean() > 0.5:
                return range(index, len(table.names))
    return range(0)
