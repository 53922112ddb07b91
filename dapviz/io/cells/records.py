"""Formats that name their own fields, and so need no search for a header: JSON and Parquet."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz import limits
from dapviz.core import progress
from dapviz.io.cells.delimited import opening_lines
from dapviz.io.cells.grid import Grid, require_cells
from dapviz.io.cells.shapes import EPOCH_TIME, VALUES, Shape, is_a, shape_of
from dapviz.io.cells.table import EVIDENCE_ROWS, SAMPLE_ROWS, TYPED, Table
from dapviz.io.read_types import Findings, Integers, ReadError, quoted
from dapviz.wording import counted

LONGEST_CELL = 200  # longer text is no time, count or label
JSON = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)  # times need all digits
DOCUMENT = re.compile(r'\s*(?:(?:\[\s*)?\{\s*["}]|\[\s*\[\s*[-\d"])')
# A first line that is whole, or else flawed, and a second that does not go on with it.
LINES = re.compile(r'\s*\{.*[^\[{,\s] *\n+[^\s"\]}]')
# Valid JSON, but no text. The group is what only looks like one: an escaped backslash, or a whole pair.
LONE_SURROGATE = re.compile(r"(?i)(\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w)|\\ud[89a-f]\w\w")
BETWEEN_VALUES = re.compile(r"[\s,]*")


def is_json(text: str) -> bool:
    lines = opening_lines(text, 20)
    return 2 * sum(bool(re.match(r' *\{ *".*[^{]$', line)) for line in lines) > len(lines) or bool(DOCUMENT.match(text))


def json_table(text: str, findings: Findings) -> Table:
    fields: dict[str, str] = {}  # only its keys matter, in the order in which they came
    unread: dict[int, str] = {}

    def rows() -> Iterator[list[str]]:
        cells = 0
        for number, record in enumerate(_records(text), 1):
            found = dict(_flattened(record)) if isinstance(record, dict) else {}
            if len(fields) < limits.TABLE_COLUMNS:
                fields.update(found)
            if not isinstance(record, dict):
                unread[number] = str(record)[:LONGEST_CELL]
            require_cells(cells := cells + len(fields))
            yield [found.get(name, "") for name in fields]

    grid = Grid.from_rows(rows(), separator=None)
    if not len(grid):
        raise ReadError("The JSON holds no list of records, of numbers, or of times with values.")
    if unread:
        lost = any(re.search(r"^\{|\d:\d\d", line) for line in unread.values())  # unlike a banner or a traceback
        skipped = f"Skipped {counted(len(unread), 'line')} of something other than JSON, from row {min(unread)}."
        (findings.doubt if lost else findings.note)(skipped)
    names = list(fields)[: limits.TABLE_COLUMNS]
    return Table(grid.column, np.arange(len(grid)), grid.row_numbers, names, [""] * len(names), TYPED, records=True)


def _records(text: str) -> Iterator[Any]:
    """One to a line, one after the other as jq prints them, or in a document. A line that is not JSON comes as text."""
    text = LONE_SURROGATE.sub(lambda found: found[1] or "?", text) if "\\u" in text else text
    watched, position, first = progress.current(), 0, True
    by_line = LINES.match(text) or not DOCUMENT.match(text)
    while (position := BETWEEN_VALUES.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        watched.report(len(text) + position, 5 * len(text))
        end = text.find("\n", position) + 1 or len(text) if by_line else 0
        try:
            value, end = (JSON.decode(text[position:end]), end) if by_line else JSON.raw_decode(text, position)
        except (ValueError, RecursionError) as error:
            if not by_line:
                raise ReadError(f"The JSON is damaged or cut short: {error}.") from None
            value = text[position:end]
        if not by_line and (isinstance(value, list) or (first and not text[end:].strip())):
            lists = list(_lists(value, ""))
            lists = [(path, records) for path, records in lists if _has_time(records[0])] or lists
            if len(paths := sorted({path for path, _ in lists})) > 1:
                raise _several_lists_error(paths)
            yield from (record for _, records in lists for record in records)
            if not lists:
                yield from _records_from_value_lists(value)
        else:
            yield value
        position, first = end, False


def _several_lists_error(paths: list[str]) -> ReadError:
    return ReadError(f"The JSON holds several lists, {' and '.join(map(quoted, paths[:4]))}. Keep one.")


def _records_from_value_lists(document: Any) -> Iterator[dict[str, str]]:
    """Treat each list of numbers or times in a JSON object as a column, and yield one record for each row."""
    columns = dict(_find_value_lists(document, ""))
    if len({len(values) for values in columns.values()}) > 1:
        raise _several_lists_error(list(columns))
    for row in zip(*columns.values(), strict=True):
        progress.current().check()
        # A null or an empty string must stay visible, because a row with only empty cells would be skipped.
        yield {name: str(value or "null").strip() or "null" for name, value in zip(columns, row, strict=True)}


def _find_value_lists(value: Any, path: str) -> Iterator[tuple[str, list[Any]]]:
    """Yield the dotted path and the items of each list that holds mostly numbers or times, in nested objects too."""
    if isinstance(value, dict):
        for name, child in value.items():
            yield from _find_value_lists(child, f"{path}.{name}" if path else name)
    elif isinstance(value, list) and path:
        sample = [item for item in value[:SAMPLE_ROWS] if item is not None]
        if 2 * sum(isinstance(item, str) and shape_of(item) in VALUES for item in sample) > len(sample):
            yield path, value


def _lists(value: Any, path: str) -> Iterator[tuple[str, list[Any]]]:
    """The lists of records, or of times with values, at any depth. Several at one path are series side by side."""
    if isinstance(value, dict):
        for name, part in value.items():
            yield from _lists(part, f"{path}.{name}")
    if not isinstance(value, list) or not value:
        return
    if isinstance(first := value[0], dict):
        # Records without a time of their own may each wrap a series, and then their words label it.
        in_first = list(_lists(first, path))
        if not any(_has_time(records[0]) for _, records in in_first) or (len(value) > 1 and _has_time(first)):
            yield path, value
            return
        for wrapper in (item for item in value if isinstance(item, dict)):
            labels = {name.split(".")[-1]: text for name, text in _flattened(wrapper) if shape_of(text) is Shape.TEXT}
            for inner, records in in_first if wrapper is first else _lists(wrapper, path):
                yield inner, [labels | record if isinstance(record, dict) else record for record in records]
    elif len(value) > 1 and all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        timed = [_has_time({"": part}) for part in value[0]]
        names = ("value", "time") if timed == [False, True] else ("time", "value")
        if len(value) > 2 or any(timed):
            yield path, [dict(zip(names, pair, strict=True)) for pair in value]


def _has_time(record: dict[str, Any]) -> bool:
    return any(is_a(EPOCH_TIME, text) or shape_of(text) in (Shape.DATE, Shape.CLOCK) for _, text in _flattened(record))


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in record.items():
        if isinstance(value, dict) and len(prefix) < LONGEST_CELL:
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, str | bool):
            yield prefix + name, str(value)[:LONGEST_CELL]


def parquet_table(data: bytes) -> Table:
    import pyarrow.parquet as pq  # slow to import

    def load(names: list[str], most: int | None = None) -> pa.Table:
        try:
            # As a dictionary, a long text that is repeated takes its room only once.
            file = pq.ParquetFile(io.BytesIO(data), read_dictionary=names)
            return pa.Table.from_batches([next(file.iter_batches(most, columns=names))]) if most else file.read(names)
        except (pa.ArrowException, OSError, StopIteration) as error:
            raise ReadError("The Parquet file is damaged or empty.") from error

    try:
        about, schema = pq.read_metadata(io.BytesIO(data)), pq.read_schema(io.BytesIO(data))
    except (pa.ArrowException, OSError) as error:
        raise ReadError("The Parquet file is damaged or cut short. Copy it again.") from error
    unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    if about.num_rows > limits.LIBRARY_STEPS or len(schema) > limits.TABLE_COLUMNS or unpacked > limits.PARQUET_BYTES:
        raise ReadError(
            f"The Parquet file is too large: the limits are {limits.LIBRARY_STEPS:,} rows, "
            f"{limits.TABLE_COLUMNS:,} columns and {limits.PARQUET_BYTES / 1e6:g} MB unpacked."
        )
    plain = (field for field in schema if not pa.types.is_nested(field.type) and "binary" not in str(field.type))
    names = [field.name for field in plain if not isinstance(field.type, pa.BaseExtensionType)]
    opening = load(names, EVIDENCE_ROWS)

    def fetch(index: int, rows: Integers) -> pa.Array:
        source = opening if rows.max(initial=0) < len(opening) else load([names[index]])
        return _as_text(source[names[index]].take(rows).combine_chunks())

    rows = np.arange(about.num_rows)
    durations = frozenset(index for index, field in enumerate(opening.schema) if pa.types.is_duration(field.type))
    return Table(fetch, rows, rows + 1, names, [""] * len(names), TYPED, duration_columns=durations)


def _as_text(values: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        values = pc.utf8_slice_codeunits(values.dictionary.cast(pa.string()), 0, LONGEST_CELL).take(values.indices)
    elif pa.types.is_timestamp(values.type):
        values = values.cast(pa.timestamp(values.type.unit))  # in UTC
    elif pa.types.is_duration(values.type):
        values = pc.divide(values.cast(pa.duration("ns")).cast(pa.int64()).cast(pa.float64(), safe=False), 1e9)
    return values.cast(pa.string()).fill_null("")
