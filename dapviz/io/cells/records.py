"""Formats that name their own fields, and so need no search for a header: JSON Lines and Parquet."""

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
from dapviz.io.cells.table import EVIDENCE_ROWS, TYPED, Table
from dapviz.io.read_types import Findings, Integers, ReadError
from dapviz.wording import counted

LONGEST_CELL = 200  # longer text is no time, count or label
JSON = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)  # times need all digits
SPREAD = re.compile(r'\s*(?:\[\s*\{|\{ *\n)\s*"')  # a list of records, or records on several lines each
NESTED = "This is nested JSON, a lone JSON object or markup. Give a table, JSON Lines or a flat list of numbers."
BETWEEN_RECORDS = re.compile(r"[\s,\[\]]*")


def is_records(text: str) -> bool:
    """JSON objects: one to a line, in a list, or one after the other as jq prints them."""
    lines = opening_lines(text, 20)
    return 2 * sum(bool(re.match(r' *\{ *".*[^{]$', line)) for line in lines) > len(lines) or bool(SPREAD.match(text))


def json_table(text: str, findings: Findings) -> Table:
    fields: dict[str, int] = {}
    unread: dict[int, str] = {}

    def rows() -> Iterator[list[str]]:
        cells = 0
        for number, record in enumerate(_records(text), 1):
            found = dict(_flattened(record)) if isinstance(record, dict) else {}
            for name in found:
                if len(fields) < limits.TABLE_COLUMNS:
                    fields.setdefault(name, len(fields))
            if not isinstance(record, dict):
                unread[number] = str(record)[:LONGEST_CELL]
            require_cells(cells := cells + len(fields))
            yield [found.get(name, "") for name in fields]

    grid = Grid.from_rows(rows(), separator=None)
    if len(grid) < 2 and not unread:  # a lone object wraps the data, and its own numbers are not traffic
        raise ReadError(NESTED)
    if not len(grid):
        raise ReadError("The JSON is damaged or cut short. Give one flat object to a line.")
    if unread:
        lost = any(re.search(r"^\{|\d:\d\d", line) for line in unread.values())  # unlike a banner or a traceback
        skipped = f"Skipped {counted(len(unread), 'line')} of something other than JSON, from row {min(unread)}."
        (findings.doubt if lost else findings.note)(skipped)
    return Table(
        grid.column, np.arange(len(grid)), grid.row_numbers, [*fields], [""] * len(fields), TYPED, records=True
    )


def _records(text: str) -> Iterator[Any]:
    """A line that is not JSON comes as text."""
    watched, position, spread = progress.current(), 0, SPREAD.match(text)
    while (position := BETWEEN_RECORDS.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        watched.report(len(text) + position, 5 * len(text))
        end = text.find("\n", position) + 1 or len(text) if not spread else 0
        try:
            record, end = JSON.raw_decode(text, position) if spread else (JSON.decode(text[position:end]), end)
        except (ValueError, RecursionError) as error:
            if spread:
                raise ReadError(f"The JSON is damaged or cut short: {error}.") from None
            record = text[position:end]
        position = end
        yield record


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in record.items():
        if isinstance(value, dict) and len(prefix) < LONGEST_CELL:
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, str | bool):
            # A lone surrogate is valid JSON, but no text.
            name, text = (part.encode(errors="replace").decode() for part in (prefix + name, str(value)[:LONGEST_CELL]))
            yield name, text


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
    return Table(fetch, rows, rows + 1, names, [""] * len(names), TYPED)


def _as_text(values: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        values = pc.utf8_slice_codeunits(values.dictionary.cast(pa.string()), 0, LONGEST_CELL).take(values.indices)
    elif pa.types.is_timestamp(values.type):
        values = values.cast(pa.timestamp(values.type.unit))  # in UTC
    elif pa.types.is_duration(values.type):
        values = pc.divide(values.cast(pa.duration("ns")).cast(pa.int64()).cast(pa.float64(), safe=False), 1e9)
    return values.cast(pa.string()).fill_null("")
