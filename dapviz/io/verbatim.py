"""A file's words as they stand, for what is not traffic: a class list, or a file of links. The limits are the same."""

import csv
import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import PurePosixPath

from dapviz import limits
from dapviz.io.cells import hyperlinks, workbook
from dapviz.io.cells.decoding import decode_verbatim
from dapviz.io.cells.grid import require_cells
from dapviz.io.formats import WORKBOOK_MARKS, unpacked
from dapviz.io.read_types import Findings, ReadError, ReadOptions, Rows, Sheet, quoted

TOO_LARGE = (
    f"The table is too large: the limits are {limits.SHEET_ROWS:,} rows, {limits.TABLE_COLUMNS:,} filled columns and "
    f"{limits.SHEET_CELLS:,} cells. Keep only the rows and columns that matter."
)


def read_text(data: bytes, notes: list[str]) -> str:
    """The text of a file that may be compressed. What had to be assumed is added to `notes`."""
    return decode_verbatim(_content(data), notes)


def read_sheets(data: bytes, separator_of: Callable[[str], str], notes: list[str]) -> Iterator[Sheet]:
    """Each sheet of a workbook, or the one table of a text file. Only the caller knows what its cells look like."""
    data = _content(data)
    if data.startswith(WORKBOOK_MARKS):
        yield from _sheets(data)
        return
    text = decode_verbatim(data, notes)
    if max(text.count("\n"), text.count("\r")) > limits.SHEET_ROWS:
        raise ReadError(TOO_LARGE)
    separator = separator_of(text)
    require_cells(text.count(separator))
    yield Sheet("", _filled(_delimited(text, separator)), {})


def _content(data: bytes) -> bytes:
    if len(data) > limits.FILE_BYTES:
        raise ReadError(f"The file is larger than the limit of {limits.FILE_BYTES / 1e6:g} MB. Split it.")
    return unpacked(_unzipped(data) if data.startswith(b"PK\x03\x04") else data)


def _unzipped(data: bytes) -> bytes:
    """The one file in a zip archive, which is how some forms offer their responses. A workbook stays as it is."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if any(map(workbook.MAIN_PART.fullmatch, archive.namelist())):
                return data
            # macOS adds hidden files of its own.
            files = [each for each in archive.infolist() if not each.is_dir() and not _is_hidden(each.filename)]
            if len(files) != 1:
                raise ReadError(f"The zip archive holds {len(files):,} files. Unpack it, and give the one to read.")
            if files[0].file_size > limits.FILE_BYTES:  # zipfile reads no more than is declared
                limit = f"{limits.FILE_BYTES / 1e6:g} MB"
                raise ReadError(f"{quoted(files[0].filename)} unpacks to more than the limit of {limit}. Split it.")
            with archive.open(files[0]) as file:
                return file.read(limits.FILE_BYTES)
    except ReadError:
        raise
    except Exception as error:  # zipfile passes on whatever its decompressors raise
        problem = "The workbook or zip archive is damaged, cut short or password-protected. Save it again, or as CSV."
        raise ReadError(problem) from error


def _is_hidden(path: str) -> bool:
    return PurePosixPath(path).name.startswith(".")


def _delimited(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="").readlines()
    done = 0
    while done < len(lines):
        start = done
        remaining = map(lines.__getitem__, range(start, len(lines)))
        reader = csv.reader(remaining, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                done = start + reader.line_num
                yield row
        except csv.Error:  # a stray quote must not swallow the rows after it
            yield [cell.strip().strip('"') for cell in lines[done].split(separator)]
            done += 1


def _filled(rows: Iterable[list[str]]) -> Rows:
    """Without the empty cells, so that one long row pads no other."""
    found: Rows = {}
    columns: set[int] = set()
    for number, row in enumerate(rows, 1):
        cells = {}
        for column, cell in enumerate(row):
            if text := cell.strip():
                cells[column] = text
                columns.add(column)
                if len(columns) > limits.TABLE_COLUMNS or len(found) * len(columns) > limits.SHEET_CELLS:
                    raise ReadError(TOO_LARGE)
        if cells:
            found[number] = cells
    return found


def _sheets(data: bytes) -> Iterator[Sheet]:
    prepared, names = workbook.opened(data, Findings(ReadOptions(), limits.LIBRARY_STEPS))
    for position, name in enumerate(names):
        try:
            rows = _filled(workbook.sheet_rows(prepared, position))
            targets: Rows = {}
            for row, column, address in hyperlinks.of_sheet(data, name):
                targets.setdefault(row + 1, {})[column] = address
        except ReadError as problem:
            yield Sheet(name, {}, {}, str(problem))
        else:
            yield Sheet(name, rows, targets)
