"""One sheet of a workbook (xlsx, xls or ods) as a grid."""

import io
import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from dapviz import limits
from dapviz.core import progress
from dapviz.io.cells import sheet_process
from dapviz.io.cells.grid import Grid
from dapviz.io.cells.shapes import UNCOMPUTED, VALUES, shape_of
from dapviz.io.read_types import Findings, ReadError, picked, quoted
from dapviz.io.typed_numbers import replace_look_alikes

DAMAGED = "The workbook is damaged, cut short or password-protected. Save it again as plain xlsx or CSV."
TOO_LARGE = (
    f"The sheet is too large: it holds {limits.SHEET_CELLS:,} cells or more, has over {limits.SHEET_ROWS:,} rows, "
    "or reaches far beyond its data. Copy the columns that matter to a new workbook, or save them as CSV."
)
# Takes the place of a sheet that is too large, so that the others can still be read.
STAND_IN = f'<worksheet><sheetData><row><c t="str"><v>{TOO_LARGE}</v></c></row></sheetData></worksheet>'.encode()
FORMULA = re.compile(rb"<c\b([^<>]*)>\s*<f\b[^<>]*(?:/>|>[^<]*</f>)\s*(?:(?:<v>([^<]*)</v>|<v ?/>)\s*)?</c>")
MAIN_PART = re.compile(r"xl/workbook\w*\.(xml|bin)|content\.xml")
FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,10})"[^<>]*><(?:v|is)>')
PLENTY = 8  # values: a cover sheet may hold a date or a number, but not many


def opened(data: bytes, findings: Findings) -> tuple[bytes, dict[str, bool]]:
    """The workbook, checked and ready to be read, and whether each of its sheets is visible."""
    try:
        data = _prepared(data, findings) if data.startswith(b"PK") else data
    except (ReadError, progress.Stopped):
        raise
    except Exception as error:  # zipfile passes on whatever its decompressors raise
        raise ReadError(DAMAGED) from error
    return data, json.loads(_run(data))


def sheet_rows(data: bytes, position: int) -> Iterator[list[str]]:
    """Of a workbook that was `opened`, from row 1 and with every character as it stands."""
    return (row.split(sheet_process.CELL_END) for row in _sheet_text(data, position).split(sheet_process.ROW_END))


def read_sheet(data: bytes, findings: Findings) -> Grid:
    data, visible = opened(data, findings)
    names, wanted = list(visible), findings.asked.sheet
    findings.offer("sheet", names)
    if wanted is None:
        positions = [position for position, name in enumerate(names[:50]) if visible[name]] or [0]
    else:
        positions = [picked("sheet", wanted, names)]
    tried = []
    for position in positions:
        grid = _grid(_sheet_text(data, position))
        opening = (grid.row(row, 100).to_pylist() for row in range(min(len(grid), 100)))
        tried.append((sum(shape_of(cell) in VALUES for row in opening for cell in row), position, grid))
        if tried[-1][0] >= PLENTY:
            break
    _, position, grid = max(tried, key=lambda sheet: sheet[0])
    findings.settle(sheet=names[position])
    if len(names) > 1:
        findings.note(f"Read sheet {quoted(names[position])}, one of {len(names)}.")
    return grid


def _sheet_text(data: bytes, position: int) -> str:
    text = _run(data, position)
    if text.startswith(TOO_LARGE):
        raise ReadError(TOO_LARGE)
    return text


def _grid(text: str) -> Grid:
    rows = pc.split_pattern(pa.array([replace_look_alikes(text)]), sheet_process.ROW_END).flatten()
    return Grid.from_lists(pc.split_pattern(rows, sheet_process.CELL_END), separator=None)


def _run(data: bytes, *position: int) -> str:
    arguments = map(str, (limits.SHEET_MEMORY_BYTES, limits.SHEET_CELLS, *position))
    command, pipe = [sys.executable, "-P", sheet_process.__file__, *arguments], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as process:
        try:
            with suppress(OSError):  # it has ended already, and its complaint says why
                process.stdin.write(data)  # type: ignore[union-attr]
            output, complaint = _answer(process, 2 + len(position))
        finally:
            process.kill()
    if b"ModuleNotFoundError" in complaint:
        raise ReadError("Workbooks need the python-calamine package. Install it, or save the sheet as CSV.")
    out_of_memory = re.search(rb"memory allocation|MemoryError|limit exceeded", complaint)
    if process.returncode == sheet_process.TOO_LARGE or out_of_memory:
        raise ReadError(TOO_LARGE)
    if process.returncode:
        raise ReadError(DAMAGED)
    return output.decode()


def _answer(process: subprocess.Popen[bytes], stage: int) -> tuple[bytes, bytes]:
    while True:
        with suppress(subprocess.TimeoutExpired):
            return process.communicate(timeout=0.1)
        progress.current().report(stage, 10)  # which raises if the reading was stopped


def _prepared(data: bytes, findings: Findings) -> bytes:
    """The archive, checked for size, and with the faults that calamine would show as blanks or zeros spelled out."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as prepared:
        names = dict.fromkeys(archive.namelist())
        book = next((name for name in names if MAIN_PART.fullmatch(name)), None)
        if book is None:
            raise ReadError("This is a zip archive but not an xlsx or ods workbook. Unpack it.")
        # The declared sizes can be trusted: zipfile reads no part beyond its own.
        if (unpacked := sum(part.file_size for part in archive.infolist())) > limits.WORKBOOK_BYTES:
            sizes = f"{unpacked / 1e6:,.0f} MB, and the limit is {limits.WORKBOOK_BYTES / 1e6:,.0f} MB"
            raise ReadError(f"The workbook unpacks to {sizes}. Save the sheet as CSV.")
        settings = archive.read(book)
        if re.search(rb'date1904="(?:1|true)"', settings):
            findings.serial_of_1970 = 24_107
        for name in names:
            progress.current().check()
            part = archive.read(name)
            is_sheet = re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)
            prepared.writestr(name, _prepared_sheet(part, b"fullCalcOnLoad" in settings) if is_sheet else part)
    return copy.getvalue()


def column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _spanned(sheet: bytes) -> int:
    """The number of cells in the rectangle from A1 that holds all values."""
    columns, last_row = set(), 0
    for cell in FILLED_CELL.finditer(sheet):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    return last_row * max((column_number(letters.decode()) for letters in columns), default=0)


def _prepared_sheet(sheet: bytes, by_script: bool) -> bytes:
    if b"<!DOCTYPE" in sheet[:2000]:
        raise ReadError(DAMAGED)  # no spreadsheet writes one, and calamine would not expand its entities
    claim = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,10})"', sheet[:2000])
    claimed = int(claim[2]) * column_number(claim[1].decode()) if claim else 0
    cells, rows = sheet.count(b"</c>") + sheet.count(b"</x:c>"), sheet.count(b"</row>")
    if claimed > limits.SHEET_CLAIMED_CELLS or cells >= limits.SHEET_CELLS or rows > limits.SHEET_ROWS:
        return STAND_IN
    # One stray cell is enough. The sheet's own process would refuse it too, but only after laying it all out.
    most_spanned = sheet_process.SPANNED_PER_CELL * limits.SHEET_CELLS
    if claimed > most_spanned and _spanned(sheet) > most_spanned:
        return STAND_IN
    sheet = sheet.replace(b' t="e"', b' t="str"')
    if b"</f>" not in sheet:
        return sheet
    # Scripts save a formula with no result, or with 0 for every one.
    all_zero = by_script and all(cell[2] in (None, b"", b"0") for cell in FORMULA.finditer(sheet))

    def marked(cell: re.Match[bytes]) -> bytes:
        if not all_zero and (cell[2] or b't="str"' in cell[1]):
            return cell[0]
        return b'<c%s t="str"><v>%s</v></c>' % (re.sub(rb' t="\w+"', b"", cell[1]), UNCOMPUTED.encode())

    return FORMULA.sub(marked, sheet)
