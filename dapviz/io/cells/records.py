"""Read JSON and Parquet as tables. These formats name their own fields, so no header has to be found."""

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
from dapviz.io.cells.grid import Grid, check_cell_limit
from dapviz.io.cells.shapes import EPOCH_TIME, Shape, is_value, match_text, shape_of
from dapviz.io.cells.table import EVIDENCE_ROWS, SAMPLE_ROWS, TYPED, Table
from dapviz.io.read_types import Integers, ReadContext, ReadError, quote
from dapviz.wording import format_count

MAX_CELL_LENGTH = 200  # Longer text cannot be a time, a count or a label.
# Numbers are decoded as text, because times can have more digits than a float holds.
JSON = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
DOCUMENT_START = re.compile(r'\s*(?:(?:\[\s*)?\{\s*["}]|\[\s*\[\s*[-\d"])')
# JSON Lines begins with a line that is complete (or broken), followed by a line that does not continue it.
JSON_LINES_START = re.compile(r'\s*\{.*[^\[{,\s] *\n+[^\s"\]}]')
# A lone surrogate is valid JSON but not valid text. Group 1 matches what must be kept: an escaped backslash or a pair.
LONE_SURROGATE = re.compile(r"(?i)(\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w)|\\ud[89a-f]\w\w")
BETWEEN_VALUES = re.compile(r"[\s,]*")


def is_json(text: str) -> bool:
    """Return whether the text begins like a JSON document, or most of its first lines are JSON objects."""
    lines = opening_lines(text, 20)
    object_lines = sum(bool(re.match(r' *\{ *".*[^{]$', line)) for line in lines)
    return 2 * object_lines > len(lines) or bool(DOCUMENT_START.match(text))


def read_json_table(text: str, context: ReadContext) -> Table:
    """Read JSON as a table with a row for each record, and a column for each field that any record has."""
    field_names: dict[str, str] = {}  # This is used as an ordered set.
    skipped_lines: dict[int, str] = {}  # the lines that are no JSON object, by their row number

    def generate_rows() -> Iterator[list[str]]:
        """Yield the cells of each record, while collecting the field names and the skipped lines."""
        cell_count = 0
        for row_number, record in enumerate(_parse_records(text), 1):
            fields = dict(_flatten(record)) if isinstance(record, dict) else {}
            if len(field_names) < limits.TABLE_COLUMNS:
                field_names.update(fields)
            if not isinstance(record, dict):
                skipped_lines[row_number] = str(record)[:MAX_CELL_LENGTH]
            cell_count += len(field_names)
            check_cell_limit(cell_count)
            yield [fields.get(name, "") for name in field_names]

    grid = Grid.from_rows(generate_rows(), separator=None)
    if not len(grid):
        raise ReadError("The JSON holds no list of records, of numbers, or of times with values.")
    if skipped_lines:
        # A banner or a traceback is harmless, but a broken object or a line with a time may be a lost request.
        may_be_requests = any(re.search(r"^\{|\d:\d\d", line) for line in skipped_lines.values())
        tell_user = context.add_doubt if may_be_requests else context.add_note
        lines = format_count(len(skipped_lines), "line")
        tell_user(f"Skipped {lines} of something other than JSON, from row {min(skipped_lines)}.")
    names = list(field_names)[: limits.TABLE_COLUMNS]
    rows, units = np.arange(len(grid)), [""] * len(names)
    return Table(grid.column, rows, grid.row_numbers, names, units, separator=TYPED, has_records=True)


def _parse_records(text: str) -> Iterator[Any]:
    """Yield the records of JSON Lines, of successive values as jq prints them, or of a single document.

    In JSON Lines, a line that cannot be parsed is yielded as a string. A top-level list, or the text's only value, is
    searched for the records inside it.
    """
    if "\\u" in text:  # Half of a surrogate pair is valid JSON but not valid text, so it becomes "?".
        text = LONE_SURROGATE.sub(lambda match: match[1] or "?", text)
    is_json_lines = JSON_LINES_START.match(text) or not DOCUMENT_START.match(text)
    task, position, is_first = progress.current(), 0, True
    # Skip the whitespace and commas before each value.
    while (position := BETWEEN_VALUES.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        task.report(len(text) + position, 5 * len(text))  # This stage is the second fifth of the reading.
        if is_json_lines:
            value, position = _parse_line(text, position)
            yield value
            continue
        try:
            value, position = JSON.raw_decode(text, position)
        except (ValueError, RecursionError) as error:
            raise ReadError(f"The JSON is damaged or cut short: {error}.") from None
        is_only_value = is_first and not text[position:].strip()
        if isinstance(value, list) or is_only_value:
            yield from _find_records_in_document(value)
        else:
            yield value
        is_first = False


def _parse_line(text: str, start: int) -> tuple[Any, int]:
    """Return the JSON value in the line at `start`, or the line's text if it is invalid, and the next line's start."""
    newline = text.find("\n", start)
    end = len(text) if newline < 0 else newline + 1
    try:
        return JSON.decode(text[start:end]), end
    except (ValueError, RecursionError):
        return text[start:end], end


def _find_records_in_document(document: Any) -> Iterator[Any]:
    """Yield the items of the document's list of records, preferring a list with times. Refuse several such lists.

    A document without any list of records is searched for plain lists of numbers or times instead.
    """
    lists = list(_find_record_lists(document, ""))
    lists_with_times = [(path, records) for path, records in lists if _has_time(records[0])]
    lists = lists_with_times or lists
    paths = sorted({path for path, _ in lists})
    if len(paths) > 1:
        raise _several_lists_error(paths)
    for _, records in lists:
        yield from records
    if not lists:
        yield from _records_from_value_lists(document)


def _several_lists_error(paths: list[str]) -> ReadError:
    return ReadError(f"The JSON holds several lists, {' and '.join(map(quote, paths[:4]))}. Keep one.")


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
        if 2 * sum(isinstance(item, str) and is_value(item) for item in sample) > len(sample):
            yield path, value


def _find_record_lists(value: Any, path: str) -> Iterator[tuple[str, list[Any]]]:
    """Yield the dotted path and the records of each list of objects or of [time, value] pairs, at any depth.

    The same path is yielded several times if it leads to several parallel series.
    """
    if isinstance(value, dict):
        for name, child in value.items():
            yield from _find_record_lists(child, f"{path}.{name}")
    if not isinstance(value, list) or not value:
        return
    if isinstance(value[0], dict):
        yield from _unwrap_series(value, path)
    elif len(value) > 1 and all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        # A pair is [time, value], unless only its second item looks like a time.
        is_time = [_has_time({"": item}) for item in value[0]]
        names = ("value", "time") if is_time == [False, True] else ("time", "value")
        if len(value) > 2 or any(is_time):  # Two pairs without a time are too little evidence.
            yield path, [dict(zip(names, pair, strict=True)) for pair in value]


def _unwrap_series(objects: list[Any], path: str) -> Iterator[tuple[str, list[Any]]]:
    """Yield a list of objects with its path or, if each object only wraps a time series, yield those inner series.

    Prometheus, for example, writes [{"metric": {"pod": "a"}, "values": [...]}, ...]. The text fields of each wrapper
    are copied to its records, where they label the series.
    """
    first = objects[0]
    lists_in_first = list(_find_record_lists(first, path))
    wraps_time_series = any(_has_time(records[0]) for _, records in lists_in_first)
    # Several objects that have times of their own are records, even if they also contain time series.
    are_records_themselves = wraps_time_series and len(objects) > 1 and _has_time(first)
    if not wraps_time_series or are_records_themselves:
        yield path, objects
        return
    for wrapper in (item for item in objects if isinstance(item, dict)):
        labels = {name.split(".")[-1]: text for name, text in _flatten(wrapper) if shape_of(text) is Shape.TEXT}
        # Searching the first wrapper again would take exponential time in deeply nested lists.
        inner_lists = lists_in_first if wrapper is first else _find_record_lists(wrapper, path)
        for inner_path, records in inner_lists:
            yield inner_path, [labels | record if isinstance(record, dict) else record for record in records]


def _has_time(record: dict[str, Any]) -> bool:
    """Return whether any field looks like a Unix time, a date or a time of day."""
    texts = (text for _, text in _flatten(record))
    return any(match_text(EPOCH_TIME, text) or shape_of(text) in (Shape.DATE, Shape.CLOCK) for text in texts)


def _flatten(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield the dotted name and the text of each scalar field, in nested objects too. Lists and nulls are left out."""
    for name, value in record.items():
        if isinstance(value, dict) and len(prefix) < MAX_CELL_LENGTH:
            yield from _flatten(value, f"{prefix}{name}.")
        elif isinstance(value, str | bool):  # Numbers were decoded as strings.
            yield prefix + name, str(value)[:MAX_CELL_LENGTH]


def read_parquet_table(data: bytes) -> Table:
    """Read the scalar columns of a Parquet file as a table. A whole column is loaded only when it is needed."""
    import pyarrow.parquet as pq  # This is slow to import.

    def load(names: list[str], max_rows: int | None = None) -> pa.Table:
        """Load the named columns, either whole or only their first rows."""
        try:
            # With dictionary encoding, a long text that is repeated is stored only once.
            file = pq.ParquetFile(io.BytesIO(data), read_dictionary=names)
            if max_rows:
                return pa.Table.from_batches([next(file.iter_batches(max_rows, columns=names))])
            return file.read(names)
        except (pa.ArrowException, OSError, StopIteration) as error:
            raise ReadError("The Parquet file is damaged or empty.") from error

    try:
        metadata, schema = pq.read_metadata(io.BytesIO(data)), pq.read_schema(io.BytesIO(data))
    except (pa.ArrowException, OSError) as error:
        raise ReadError("The Parquet file is damaged or cut short. Copy it again.") from error
    size = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
    if metadata.num_rows > limits.LIBRARY_STEPS or len(schema) > limits.TABLE_COLUMNS or size > limits.PARQUET_BYTES:
        raise ReadError(
            f"The Parquet file is too large: the limits are {limits.LIBRARY_STEPS:,} rows, "
            f"{limits.TABLE_COLUMNS:,} columns and {limits.PARQUET_BYTES / 1e6:g} MB unpacked."
        )
    scalars = (field for field in schema if not pa.types.is_nested(field.type) and "binary" not in str(field.type))
    names = [field.name for field in scalars if not isinstance(field.type, pa.BaseExtensionType)]
    first_rows = load(names, EVIDENCE_ROWS)

    def fetch(index: int, positions: Integers) -> pa.Array:
        source = first_rows if positions.max(initial=0) < len(first_rows) else load([names[index]])
        return _convert_to_text(source[names[index]].take(positions).combine_chunks())

    rows = np.arange(metadata.num_rows)
    row_numbers, units = rows + 1, [""] * len(names)
    duration_columns = frozenset(
        index for index, field in enumerate(first_rows.schema) if pa.types.is_duration(field.type)
    )
    return Table(fetch, rows, row_numbers, names, units, separator=TYPED, duration_columns=duration_columns)


def _convert_to_text(values: pa.Array) -> pa.Array:
    """Convert a Parquet column to text cells. Timestamps are written in UTC, durations in seconds and nulls as ""."""
    if pa.types.is_dictionary(values.type):
        values = pc.utf8_slice_codeunits(values.dictionary.cast(pa.string()), 0, MAX_CELL_LENGTH).take(values.indices)
    elif pa.types.is_timestamp(values.type):
        values = values.cast(pa.timestamp(values.type.unit))  # Dropping the zone leaves UTC.
    elif pa.types.is_duration(values.type):
        values = pc.divide(values.cast(pa.duration("ns")).cast(pa.int64()).cast(pa.float64(), safe=False), 1e9)
    return values.cast(pa.string()).fill_null("")
