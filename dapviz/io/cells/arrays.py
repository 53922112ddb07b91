"""NumPy's own files, .npy and .npz, as a table. Only plain values are read, so nothing is ever unpickled."""

import io
import math
import re
import zipfile
import zlib
from tokenize import TokenError

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz import limits
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.grid import require_cells
from dapviz.io.cells.records import LONGEST_CELL
from dapviz.io.cells.table import TYPED, Table
from dapviz.io.read_types import Choice, Findings, Integers, ReadError, quoted

NPY_MARK = b"\x93NUMPY"
NPZ_MARK = re.compile(rb"(?s)PK\x03\x04.{22}(?P<name_length>..)..")  # a zip's first entry, up to its name
DAMAGED = "The NumPy file is damaged or cut short. Save it again."
PICKLED = (
    "The NumPy file holds Python objects, which are not read because loading them can run code. "
    "Save an array of numbers, as with np.save(name, np.asarray(values, dtype=float))."
)

MAX_HEADER_BYTES = 100 * limits.TABLE_COLUMNS  # enough for the name and type of every field of the widest table

Columns = list[tuple[str, np.ndarray]]  # each with its name, which may be empty


def is_numpy(data: bytes) -> bool:
    entry = NPZ_MARK.match(data)
    if entry is None:
        return data.startswith(NPY_MARK)
    return data[entry.end() : entry.end() + int.from_bytes(entry["name_length"], "little")].endswith(b".npy")


def numpy_table(data: bytes, findings: Findings) -> Table:
    files = {"": data} if data.startswith(NPY_MARK) else _unzipped(data)
    columns: Columns = []
    unusable: dict[str, ReadError] = {}
    for name, file in files.items():
        try:
            columns += _columns(name, _array(file), findings)
        except ReadError as error:
            unusable[name] = error
        if len(columns) > limits.TABLE_COLUMNS:
            raise _too_wide()
    if unusable:
        _report_unusable_arrays(unusable, columns, findings)
    require_cells(sum(len(values) for _, values in columns))
    if not columns:
        raise ReadError("The NumPy file holds no values.")
    columns = _of_one_length(columns, findings)
    names, rows = [name for name, _ in columns], np.arange(len(columns[0][1]))

    def fetch(index: int, positions: Integers) -> pa.Array:
        return _as_text(columns[index][1][positions])

    durations = frozenset(index for index, (_, values) in enumerate(columns) if values.dtype.kind == "m")
    return Table(fetch, rows, rows + 1, names, [""] * len(names), TYPED, duration_columns=durations)


def _report_unusable_arrays(unusable: dict[str, ReadError], columns: Columns, findings: Findings) -> None:
    """Say which arrays were left out. Raise an array's error if the user chose it, or if no other series remains."""
    for name in (findings.asked.column, findings.asked.time_column):
        if isinstance(name, str) and name in unusable:
            raise unusable[name]
    likeliest = max(unusable, key=vocab.count_evidence)
    series_names = [name for name, values in columns if len(values) > 1]
    if not series_names:
        raise unusable[likeliest]
    message = f"These arrays cannot be read as columns, and were left out: {', '.join(map(quoted, [*unusable][:5]))}."
    may_hold_the_counts = vocab.count_evidence(likeliest) > max(0, *map(vocab.count_evidence, series_names))
    if may_hold_the_counts or any(map(vocab.names_time, unusable)):
        findings.doubt(f"{message} {unusable[likeliest]}")
    else:
        findings.note(message)


def _too_wide() -> ReadError:
    return ReadError(f"The NumPy file has more than {limits.TABLE_COLUMNS:,} columns. Save only those that matter.")


def _unzipped(data: bytes) -> dict[str, bytes]:
    """Each array's .npy file, by the array's name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            if len(members) > limits.TABLE_COLUMNS:
                raise _too_wide()
            if sum(member.file_size for member in members) > limits.FILE_BYTES:
                most = f"{limits.FILE_BYTES / 1e6:g} MB"
                raise ReadError(f"The NumPy file unpacks to more than the limit of {most}. Save fewer values.")
            # NumPy writes only these two, and zipfile unpacks the others with no regard to the size that is asked for.
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise ReadError("The archive was not packed by NumPy. Unpack it, or save it with np.savez.")
            return {member.filename[: -len(".npy")]: archive.open(member).read(member.file_size) for member in members}
    except ReadError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise ReadError(DAMAGED) from error


def _array(file: bytes) -> np.ndarray:
    """A view of the file's own bytes, so the shape that a header claims never takes any memory."""
    stream = io.BytesIO(file)
    try:
        shape, fortran_order, dtype = _read_header(stream)
    except ReadError:
        raise
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, MemoryError) as error:
        raise ReadError(DAMAGED) from error
    if dtype.hasobject:
        raise ReadError(PICKLED)
    if max(shape, default=0) > limits.LIBRARY_STEPS:
        raise ReadError(f"The array has {max(shape):,} rows, and the limit is {limits.LIBRARY_STEPS:,}.")
    size = math.prod(shape)
    if min(shape, default=0) < 0 or size * dtype.itemsize > len(file) - stream.tell():
        raise ReadError(DAMAGED)
    if not size * dtype.itemsize:
        return np.zeros(0)
    return np.frombuffer(file, dtype, size, stream.tell()).reshape(shape, order="F" if fortran_order else "C")


def _read_header(stream: io.BytesIO) -> tuple[tuple[int, ...], bool, np.dtype]:
    """Read an .npy header of any version. Return the shape, whether the order is Fortran's, and the data type."""
    major_version, _ = np.lib.format.read_magic(stream)
    length = int.from_bytes(stream.read(2 if major_version == 1 else 4), "little")
    header = stream.read(length)
    if len(header) < length:
        raise ReadError(DAMAGED)
    if length > MAX_HEADER_BYTES:
        raise _too_wide()
    # NumPy has no public reader for version 3, which differs from version 2 only in being UTF-8. The header is a
    # Python literal, so escaping its non-ASCII characters turns every version into a valid version 2 header.
    escaped = header.decode("utf-8" if major_version >= 3 else "latin-1").encode("ascii", "backslashreplace")
    as_version_2 = io.BytesIO(len(escaped).to_bytes(4, "little") + escaped)
    return np.lib.format.read_array_header_2_0(as_version_2, max_header_size=len(escaped))


def _columns(name: str, array: np.ndarray, findings: Findings) -> Columns:
    """A field of a structured array is a column, and so is each line along the longer side of a matrix."""
    called = f"The array {quoted(name)}" if name else "The array"
    name = "" if re.fullmatch(r"arr_\d+", name) else name  # as np.savez calls those that were given no name
    array = np.atleast_1d(array.squeeze())
    if not array.size:
        return []
    if array.dtype.names:
        return [column for field in array.dtype.names for column in _columns(field, array[field], findings)]
    if array.dtype.kind not in "biufmMSU":
        raise ReadError(f"{called} holds values of type {array.dtype.name}, which are neither counts nor times.")
    if array.dtype.kind == "m" and np.datetime_data(array.dtype)[0] in ("Y", "M"):
        raise ReadError(f"{called} holds months or years, which have no fixed length. Convert them to days.")
    if array.ndim == 1:
        return [(name, array)]
    if array.ndim > 2:
        raise ReadError(f"{called} has {array.ndim} dimensions. Save one series, or a table with a column for each.")
    if min(array.shape) > limits.TABLE_COLUMNS:
        raise _too_wide()
    if array.shape[0] < array.shape[1]:
        findings.note(f"{called} is wider than it is long, so each of its {len(array):,} rows was taken as a column.")
        array = array.T
    return [(f"{name} {number}" if name else "", column) for number, column in enumerate(array.T, 1)]


def _of_one_length(columns: Columns, findings: Findings) -> Columns:
    """Arrays of different lengths make no table. Keep those as long as the one that is asked for, or the likeliest."""
    if len({len(values) for _, values in columns}) == 1:
        return columns
    columns = [(name or f"arr_{place}", values) for place, (name, values) in enumerate(columns)]
    names, lengths = [name for name, _ in columns], [len(values) for _, values in columns]
    # A lone number is a setting, such as d.
    series = [place for place, length in enumerate(lengths) if length > 1]
    series.sort(key=lambda place: (-vocab.count_evidence(names[place]), -lengths[place]))
    named = [wanted for wanted in (findings.asked.column, findings.asked.time_column) if wanted in names]
    chosen = names.index(str(named[0])) if named else series[0]
    left_out = [name for name, length in zip(names, lengths, strict=True) if length != lengths[chosen]]
    problem = f"The arrays differ in length, so these were left out: {', '.join(map(quoted, left_out[:5]))}."
    rivals = [place for place in series if lengths[place] != lengths[chosen]]
    if rivals and not named:
        each = (Choice(f"counts from {quoted(names[place])}", {"column": names[place]}) for place in [chosen, *rivals])
        findings.doubt(problem, *each)
    else:
        findings.note(problem)
    return [column for column, length in zip(columns, lengths, strict=True) if length == lengths[chosen]]


def _as_text(values: np.ndarray) -> pa.Array:
    values = values.astype(values.dtype.newbyteorder("="), copy=False)
    kind = values.dtype.kind
    if kind == "m":
        values = values / np.timedelta64(1, "s")
    elif kind == "b":
        values = values.astype(np.uint8)
    elif kind == "S":
        values = np.char.decode(values, "latin-1")
    elif kind == "M":
        values = np.datetime_as_string(values)
    elif kind == "f" and values.dtype.itemsize != 4:  # widening a float32 would add digits that were never meant
        values = values.astype(np.float64)
    return pc.utf8_slice_codeunits(pa.array(values).cast(pa.string()), 0, LONGEST_CELL)
