"""Read NumPy's .npy and .npz files as a table. Only plain values are read, so nothing is ever unpickled."""

import io
import math
import re
import zipfile
import zlib
from tokenize import TokenError
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz import limits
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.grid import check_cell_limit
from dapviz.io.cells.records import MAX_CELL_LENGTH
from dapviz.io.cells.table import TYPED, Table
from dapviz.io.read_types import Integers, ReadChoice, ReadContext, ReadError, quote

NPY_SIGNATURE = b"\x93NUMPY"
ZIP_ENTRY_HEADER = re.compile(rb"(?s)PK\x03\x04.{22}(?P<name_length>..)..")  # The entry's name follows this header.
DAMAGED = "The NumPy file is damaged or cut short. Save it again."
PICKLED = (
    "The NumPy file holds Python objects, which are not read because loading them can run code. "
    "Save an array of numbers, as with np.save(name, np.asarray(values, dtype=float))."
)
TOO_WIDE = f"The NumPy file has more than {limits.TABLE_COLUMNS:,} columns. Save only those that matter."
MAX_HEADER_BYTES = 100 * limits.TABLE_COLUMNS  # enough for the name and type of every field of the widest table


class ArrayColumn(NamedTuple):
    name: str  # may be empty
    values: np.ndarray


def is_numpy(data: bytes) -> bool:
    """Return whether the data is an .npy file, or a zip archive whose first entry is an .npy file."""
    header = ZIP_ENTRY_HEADER.match(data)
    if header is None:
        return data.startswith(NPY_SIGNATURE)
    name_length = int.from_bytes(header["name_length"], "little")
    return data[header.end() : header.end() + name_length].endswith(b".npy")


def read_numpy_table(data: bytes, context: ReadContext) -> Table:
    """Read the arrays of an .npy or .npz file as the columns of a table, leaving out those that do not fit."""
    files = {"": data} if data.startswith(NPY_SIGNATURE) else _extract_npy_files(data)
    columns: list[ArrayColumn] = []
    unusable: dict[str, ReadError] = {}
    for name, file in files.items():
        try:
            columns += _split_into_columns(name, _load_array(file), context)
        except ReadError as error:
            unusable[name] = error
        if len(columns) > limits.TABLE_COLUMNS:
            raise ReadError(TOO_WIDE)
    if unusable:
        _report_unusable_arrays(unusable, columns, context)
    check_cell_limit(sum(len(column.values) for column in columns))
    if not columns:
        raise ReadError("The NumPy file holds no values.")
    columns = _keep_one_length(columns, context)

    def fetch(index: int, positions: Integers) -> pa.Array:
        return _convert_to_text(columns[index].values[positions])

    names, rows = [column.name for column in columns], np.arange(len(columns[0].values))
    row_numbers, units = rows + 1, [""] * len(names)
    timedeltas = frozenset(index for index, column in enumerate(columns) if column.values.dtype.kind == "m")
    return Table(fetch, rows, row_numbers, names, units, separator=TYPED, duration_columns=timedeltas)


def _report_unusable_arrays(unusable: dict[str, ReadError], columns: list[ArrayColumn], context: ReadContext) -> None:
    """Say which arrays were left out. Raise an array's error if the user chose it, or if no other series remains.

    `unusable` has the error of each array that could not be read, and `columns` are the others. The message is a doubt
    (a warning) if the name of a left-out array suggests that it holds the counts or the times.
    """
    for name in (context.options.column, context.options.time_column):
        if isinstance(name, str) and name in unusable:
            raise unusable[name]
    likeliest_name = max(unusable, key=vocab.score_count_name)
    series_names = [column.name for column in columns if len(column.values) > 1]
    if not series_names:
        raise unusable[likeliest_name]
    message = f"These arrays cannot be read as columns, and were left out: {', '.join(map(quote, [*unusable][:5]))}."
    best_usable_score = max(map(vocab.score_count_name, series_names))
    may_hold_the_counts = vocab.score_count_name(likeliest_name) > max(0, best_usable_score)
    if may_hold_the_counts or any(map(vocab.is_time_name, unusable)):
        context.add_doubt(f"{message} {unusable[likeliest_name]}")
    else:
        context.add_note(message)


def _extract_npy_files(data: bytes) -> dict[str, bytes]:
    """Return the .npy files in an .npz archive by their array's name, after checking their number and size."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            if len(members) > limits.TABLE_COLUMNS:
                raise ReadError(TOO_WIDE)
            if sum(member.file_size for member in members) > limits.FILE_BYTES:
                limit = f"{limits.FILE_BYTES / 1e6:g} MB"
                raise ReadError(f"The NumPy file unpacks to more than the limit of {limit}. Save fewer values.")
            # NumPy writes only these two methods. With any other, zipfile may decompress more than it is asked for.
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise ReadError("The archive was not packed by NumPy. Unpack it, or save it with np.savez.")
            return {
                member.filename.removesuffix(".npy"): archive.open(member).read(member.file_size) for member in members
            }
    except ReadError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise ReadError(DAMAGED) from error


def _load_array(file: bytes) -> np.ndarray:
    """Return the array in an .npy file as a view of the file's bytes, so that a false shape allocates no memory."""
    stream = io.BytesIO(file)
    try:
        shape, is_fortran_order, dtype = _read_header(stream)
    except ReadError:
        raise
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, MemoryError) as error:
        raise ReadError(DAMAGED) from error
    if dtype.hasobject:
        raise ReadError(PICKLED)
    if max(shape, default=0) > limits.LIBRARY_STEPS:
        raise ReadError(f"The array has {max(shape):,} rows, and the limit is {limits.LIBRARY_STEPS:,}.")
    value_count = math.prod(shape)
    byte_count = value_count * dtype.itemsize
    if min(shape, default=0) < 0 or byte_count > len(file) - stream.tell():
        raise ReadError(DAMAGED)
    if not byte_count:
        return np.zeros(0)
    return np.frombuffer(file, dtype, value_count, stream.tell()).reshape(shape, order="F" if is_fortran_order else "C")


def _read_header(stream: io.BytesIO) -> tuple[tuple[int, ...], bool, np.dtype]:
    """Read an .npy header of any version. Return the shape, whether the order is Fortran's, and the data type."""
    major_version, _ = np.lib.format.read_magic(stream)
    length = int.from_bytes(stream.read(2 if major_version == 1 else 4), "little")
    header = stream.read(length)
    if len(header) < length:
        raise ReadError(DAMAGED)
    if length > MAX_HEADER_BYTES:
        raise ReadError(TOO_WIDE)
    # NumPy has no public reader for version 3, which differs from version 2 only in being UTF-8. The header is a
    # Python literal, so escaping its non-ASCII characters turns every version into a valid version 2 header.
    escaped = header.decode("utf-8" if major_version >= 3 else "latin-1").encode("ascii", "backslashreplace")
    as_version_2 = io.BytesIO(len(escaped).to_bytes(4, "little") + escaped)
    return np.lib.format.read_array_header_2_0(as_version_2, max_header_size=len(escaped))


def _split_into_columns(name: str, array: np.ndarray, context: ReadContext) -> list[ArrayColumn]:
    """Split a structured array into its fields, and a matrix into vectors along its longer side.

    Refuse an array that has more than two dimensions, or whose values are neither counts nor times.
    """
    subject = f"The array {quote(name)}" if name else "The array"
    if re.fullmatch(r"arr_\d+", name):  # np.savez gives such names to unnamed arrays.
        name = ""
    array = np.atleast_1d(array.squeeze())
    if not array.size:
        return []
    if array.dtype.names:
        return [column for field in array.dtype.names for column in _split_into_columns(field, array[field], context)]
    if array.dtype.kind not in "biufmMSU":  # booleans, real numbers, timedeltas, datetimes and text
        raise ReadError(f"{subject} holds values of type {array.dtype.name}, which are neither counts nor times.")
    if array.dtype.kind == "m" and np.datetime_data(array.dtype)[0] in ("Y", "M"):
        raise ReadError(f"{subject} holds months or years, which have no fixed length. Convert them to days.")
    if array.ndim == 1:
        return [ArrayColumn(name, array)]
    if array.ndim > 2:
        raise ReadError(f"{subject} has {array.ndim} dimensions. Save one series, or a table with a column for each.")
    if min(array.shape) > limits.TABLE_COLUMNS:
        raise ReadError(TOO_WIDE)
    if array.shape[0] < array.shape[1]:
        rows = f"{len(array):,} rows"
        context.add_note(f"{subject} is wider than it is long, so each of its {rows} was taken as a column.")
        array = array.T
    return [ArrayColumn(f"{name} {number}" if name else "", values) for number, values in enumerate(array.T, 1)]


def _keep_one_length(columns: list[ArrayColumn], context: ReadContext) -> list[ArrayColumn]:
    """Keep only the columns that are as long as the one the user chose, or else as the likeliest column of counts.

    The arrays of an .npz file may differ in length, but the columns of a table cannot. The user is told which arrays
    were left out, and is offered them instead if they could be the counts.
    """
    if len({len(column.values) for column in columns}) == 1:
        return columns
    columns = [ArrayColumn(name or f"arr_{index}", values) for index, (name, values) in enumerate(columns)]
    series = [column for column in columns if len(column.values) > 1]  # A single number is a setting, such as d.
    series.sort(key=lambda column: (-vocab.score_count_name(column.name), -len(column.values)))
    requested_names = (context.options.column, context.options.time_column)
    requested = [column for name in requested_names for column in columns if column.name == name]
    chosen = requested[0] if requested else series[0]
    length = len(chosen.values)

    left_out = [column.name for column in columns if len(column.values) != length]
    message = f"The arrays differ in length, so these were left out: {', '.join(map(quote, left_out[:5]))}."
    rivals = [column for column in series if len(column.values) != length]
    if rivals and not requested:
        choices = (ReadChoice(f"counts from {quote(name)}", {"column": name}) for name, _ in [chosen, *rivals])
        context.add_doubt(message, *choices)
    else:
        context.add_note(message)
    return [column for column in columns if len(column.values) == length]


def _convert_to_text(values: np.ndarray) -> pa.Array:
    """Convert values to text cells. Timedeltas become seconds, booleans 0 or 1, and datetimes ISO 8601."""
    values = values.astype(values.dtype.newbyteorder("="), copy=False)  # Arrow needs the native byte order.
    kind = values.dtype.kind
    if kind == "m":  # timedelta
        values = values / np.timedelta64(1, "s")
    elif kind == "b":  # boolean
        values = values.astype(np.uint8)
    elif kind == "S":  # bytes
        values = np.char.decode(values, "latin-1")
    elif kind == "M":  # datetime
        values = np.datetime_as_string(values)
    elif kind == "f" and values.dtype.itemsize != 4:  # Widening a float32 would add spurious digits.
        values = values.astype(np.float64)
    return pc.utf8_slice_codeunits(pa.array(values).cast(pa.string()), 0, MAX_CELL_LENGTH)
