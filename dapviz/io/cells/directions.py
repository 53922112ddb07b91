"""Label each packet in a text listing by its direction, because only the data in one direction are requests."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io import vocabulary as vocab
from dapviz.io.cells.delimited import SPACES
from dapviz.io.cells.shapes import VALUE_SHAPES, Shape, extract_groups, match_cells
from dapviz.io.cells.table import DIRECTION, EVIDENCE_ROWS, Table
from dapviz.io.read_types import EVENT_KINDS, Integers, ReadOptions

MAX_SEARCHED_COLUMNS = 40  # The addresses and the length are looked for only in the first columns.
NO_DATA = "without data"  # the label of bare acks, and of the packets that open and close a connection
ZERO_LENGTH = r"\b(?:length 0|tcp 0|Len=0)(?:[^\w.]|$)"  # as tcpdump, tcpdump -q and Wireshark write it
ARROW = r"→|->|>"
MIN_DESCRIPTION_WORDS = 3  # With fewer words after the arrow, as in "a -> b 12", the number may be a count.
ADDRESS = r"\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?|[\da-f:]*::[\da-f:]*|(?:[\da-f]{1,4}:){7}[\da-f]{1,4}"
TCPDUMP = r"(?P<source>\S+) > (?P<destination>\S+):(?: |$)"
ENDPOINT_PATTERNS = (
    TCPDUMP,
    rf"(?P<source>{ADDRESS})[^\da-f:].*?\b(?P<destination>{ADDRESS})",  # the first two addresses
    rf"(?P<source>\S+) +(?:{ARROW}) +(?P<destination>\S+)",  # host names
    rf"(?:^| )(?P<source>\d+) +(?:{ARROW}) +(?P<destination>\d+)\b",  # ports, if both ends have the same address
)


def make_packet_labeller(sample: pa.Array) -> Callable[[pa.Array], pa.Array] | None:
    """If the lines are packets, return a function that labels lines as "to DESTINATION", "without data" or "other".

    The destination is the one that receives the most packets with data. If no packet has data, the labels tell only
    the directions apart.
    """
    pattern = _find_endpoint_pattern(sample)
    if pattern is None:
        return None
    lines_with_data = sample.filter(pc.invert(pc.match_substring_regex(sample, ZERO_LENGTH)))
    endpoints = _extract_endpoints(lines_with_data, pattern) or _extract_endpoints(sample, pattern)
    packet_counts = Counter(destination for _, destination in endpoints)
    busiest, _ = packet_counts.most_common(1)[0]

    def label_packets(lines: pa.Array) -> pa.Array:
        """Label each line "to" the busiest destination, "other", or "without data" unless no line has data."""
        destinations = pc.struct_field(extract_groups(lines, pattern, tenths_done=5), "destination").fill_null("")
        directions = pc.if_else(pc.equal(destinations, busiest), f"to {busiest}", "other")
        lacks_data = pc.match_substring_regex(lines, ZERO_LENGTH)
        some_have_data = lacks_data.false_count > 0
        return pc.if_else(lacks_data, NO_DATA, directions) if some_have_data else directions

    return label_packets


def _find_endpoint_pattern(sample: pa.Array) -> str | None:
    """Return the pattern that finds a source and a destination in most lines, or None if the lines are not packets.

    Other logs also have two addresses in a line, so the lines must be tcpdump's or include traffic in both directions.
    """
    for pattern in ENDPOINT_PATTERNS:
        endpoints = _extract_endpoints(sample, pattern)
        pairs = set(endpoints)
        has_replies = any(source != destination and (destination, source) in pairs for source, destination in pairs)
        is_tcpdump = pattern == TCPDUMP and 2 * pc.match_substring_regex(sample, " IP6? ").true_count > len(sample)
        matches_most_lines = 2 * len(endpoints) > len(sample)
        if matches_most_lines and (has_replies or is_tcpdump):
            return pattern
    return None


def _extract_endpoints(lines: pa.Array, pattern: str) -> list[tuple[str, str]]:
    """Return the source and the destination of each line that matches the pattern."""
    matches = pc.extract_regex(lines, pattern).drop_null().to_pylist()
    return [(match["source"], match["destination"]) for match in matches]


def add_direction_column(table: Table, options: ReadOptions) -> Table:
    """If each row describes a packet, add a column with its direction. Otherwise return the table as it is.

    Only the data in one direction are requests, and the column lets the user select them.
    """
    user_expects_counts = options.column is not None or options.kind not in (None, *EVENT_KINDS)
    has_counts = user_expects_counts or any(map(vocab.is_count_name, table.names))
    if table.is_transposed or has_counts or not table.columns_with_shape(Shape.TEXT):
        return table
    label_packets = make_packet_labeller(_join_cells(table, table.rows[:EVIDENCE_ROWS]))
    if label_packets is None:
        return table
    labels = label_packets(_join_cells(table, table.rows))

    def fetch(index: int, positions: Integers) -> pa.Array:
        if index == len(table.names):
            # `labels` covers only the data rows, whereas positions count all rows of the source.
            return labels.take(table.rows.searchsorted(positions))
        return table.fetch(index, positions)

    names, units = [*table.names, DIRECTION], [*table.units, ""]
    return replace(table, fetch=fetch, names=names, units=units, prose_columns=_find_description_columns(table))


def _join_cells(table: Table, positions: Integers) -> pa.Array:
    """Join the cells of each row into one line, so that the patterns for packet listings can be applied to a table.

    A column of TCP lengths is written as Wireshark writes it: "Len=0".
    """
    # A line of words can be longer than the first lines, from which the table has its width.
    width = MAX_SEARCHED_COLUMNS if table.separator == SPACES else min(len(table.names), MAX_SEARCHED_COLUMNS)
    columns = [table.fetch(index, positions) for index in range(width)]
    for index, name in enumerate(table.names[:width]):
        if vocab.name_is("tcp (?:segment )?len", name):
            columns[index] = pc.binary_join_element_wise("Len=", columns[index], "")
    return pc.binary_join_element_wise(*columns, " ")


def _find_description_columns(table: Table) -> range:
    """Return the columns from the arrow onwards, in lines such as "0.1 IP a > b: ack 501, win 400".

    These columns describe the packet. Their numbers line up only by chance, and are neither times nor counts.
    """
    first_value = min(table.columns_with_shape(*VALUE_SHAPES), default=None)
    if table.separator == SPACES and not any(table.names) and first_value is not None:
        for index in range(first_value + 1, len(table.names) - MIN_DESCRIPTION_WORDS):
            if match_cells(table.sample(index).cells, ARROW).mean() > 0.5:
                return range(index, len(table.names))
    return range(0)
