"""Read the unchanged text of files that are not traffic, such as class lists, within the same limits on size."""

import csv
import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import PurePosixPath

from dapviz import limits
from dapviz.io.cells import hyperlinks, workbook
from dapviz.io.cells.decoding import decode_verbatim
from dapviz.io.cells.grid import check_cell_limit
from dapviz.io.formats import WORKBOOK_SIGNATURES, decompress
from dapviz.io.read_types import ReadContext, ReadError, ReadOptions, Rows, VerbatimSheet, quote

TOO_LARGE = (
    f"The table is too large: the limits are {limits.SHEET_ROWS:,} rows, {limits.TABLE_COLUMNS:,} filled columns and "
    f"{limits.SHEET_CELLS:,} cells. Keep only the rows and columns that matter."
)


def read_text(data: bytes, notes: list[str]) -> str:
    """Return the text of a file that may be compressed. Any assumption about its encoding is appended to `notes`."""
    return decode_verbatim(_unpack(data), notes)


def read_sheets(data: bytes, separator_of: Callable[[str], str], notes: list[str]) -> Iterator[VerbatimSheet]:
    """Yield each sheet of a workbook, or the single table of a text file.

    `separator_of` chooses the separator from a file's text, because only the caller knows what the cells look like.
    Any assumption about the encoding is appended to `notes`.
    """
    data = _unpack(data)
    if data.startswith(WORKBOOK_SIGNATURES):
        yield from _read_workbook_sheets(data)
        return
    text = decode_verbatim(data, notes)
    if max(text.count("\n"), text.count("\r")) > limits.SHEET_ROWS:
        raise ReadError(TOO_LARGE)
    separator = separator_of(text)
    check_cell_limit(text.count(separator))
    yield VerbatimSheet("", _collect_filled_cells(_split_rows(text, separator)), {})


def _unpack(data: bytes) -> bytes:
    """Check a file's size, and take its content out of any zip archive or compression."""
    if len(data) > limits.FILE_BYTES:
        raise ReadError(f"The file is larger than the limit of {limits.FILE_BYTES / 1e6:g} MB. Split it.")
    return decompress(_extract_single_file(data) if data.startswith(b"PK\x03\x04") else data)


def _extract_single_file(data: bytes) -> bytes:
    """Return the only file in a zip archive, which is how some online forms export their responses.

    A workbook is a zip archive too, and is returned unchanged.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if any(map(workbook.MAIN_PART.fullmatch, archive.namelist())):
                return data
            # macOS adds hidden files to the archives that it makes.
            files = [entry for entry in archive.infolist() if not entry.is_dir() and not _is_hidden(entry.filename)]
            if len(files) != 1:
                raise ReadError(f"The zip archive holds {len(files):,} files. Unpack it, and give the one to read.")
            if files[0].file_size > limits.FILE_BYTES:  # zipfile never returns more than the declared size.
                limit = f"{limits.FILE_BYTES / 1e6:g} MB"
                raise ReadError(f"{quote(files[0].filename)} unpacks to more than the limit of {limit}. Split it.")
            with archive.open(files[0]) as file:
                return file.read(limits.FILE_BYTES)
    except ReadError:
        raise
    except Exception as error:  # zipfile passes on whatever its decompressors raise.
        problem = "The workbook or zip archive is damaged, cut short or password-protected. Save it again, or as CSV."
        raise ReadError(problem) from error


def _is_hidden(path: str) -> bool:
    return PurePosixPath(path).name.startswith(".")


def _split_rows(text: str, separator: str) -> Iterator[list[str]]:
    """Yield the cells of each CSV row.

    A line with a stray quotation mark is split at every separator instead, so that it cannot swallow the next rows.
    """
    lines = io.StringIO(text, newline="").readlines()
    next_line = 0
    while next_line < len(lines):
        start = next_line  # After a bad line, a new reader resumes here.
        remaining_lines = (lines[index] for index in range(start, len(lines)))
        reader = csv.reader(remaining_lines, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                next_line = start + reader.line_num
                yield row
        except csv.Error:
            yield [cell.strip().strip('"') for cell in lines[next_line].split(separator)]
            next_line += 1


def _collect_filled_cells(rows: Iterable[list[str]]) -> Rows:
    """Return the non-empty cells by row and column, so that one long row does not make the others take more memory."""
    filled_rows: Rows = {}
    filled_columns: set[int] = set()
    for row_number, row in enumerate(rows, 1):
        cells = {}
        for column, cell in enumerate(row):
            if text := cell.strip():
                cells[column] = text
                filled_columns.add(column)
                width = len(filled_columns)
                if width > limits.TABLE_COLUMNS or len(filled_rows) * width > limits.SHEET_CELLS:
                    raise ReadError(TOO_LARGE)
        if cells:
            filled_rows[row_number] = cells
    return filled_rows


def _read_workbook_sheets(data: bytes) -> Iterator[VerbatimSheet]:
    """Yield each sheet with its cells and hyperlinks. An unreadable sheet has only its name and its problem."""
    prepared, sheet_names = workbook.open_workbook(data, ReadContext(ReadOptions(), limits.LIBRARY_STEPS))
    for position, name in enumerate(sheet_names):
        try:
            rows = _collect_filled_cells(workbook.read_sheet_rows(prepared, position))
            link_addresses: Rows = {}
            for row, column, address in hyperlinks.read_hyperlinks(data, name):
                link_addresses.setdefault(row + 1, {})[column] = address
        except ReadError as problem:
            yield VerbatimSheet(name, {}, {}, str(problem))
        else:
            yield VerbatimSheet(name, rows, link_addresses)
