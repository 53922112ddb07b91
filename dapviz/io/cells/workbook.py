"""Read the sheets of a workbook (xlsx, xls or ods), by checking it here and parsing it in a separate process."""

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
from dapviz.io.cells.shapes import UNCOMPUTED, is_value
from dapviz.io.read_types import ReadContext, ReadError, quote, require_position
from dapviz.io.typed_numbers import replace_look_alikes

DAMAGED = "The workbook is damaged, cut short or password-protected. Save it again as plain xlsx or CSV."
TOO_LARGE = (
    f"The sheet is too large: it holds {limits.SHEET_CELLS:,} cells or more, has over {limits.SHEET_ROWS:,} rows, "
    "or reaches far beyond its data. Copy the columns that matter to a new workbook, or save them as CSV."
)
# This XML replaces a sheet that is too large, so that the workbook's other sheets can still be read.
PLACEHOLDER = f'<worksheet><sheetData><row><c t="str"><v>{TOO_LARGE}</v></c></row></sheetData></worksheet>'.encode()
FORMULA_CELL = re.compile(
    rb"<c\b(?P<attributes>[^<>]*)>\s*<f\b[^<>]*(?:/>|>[^<]*</f>)\s*(?:(?:<v>(?P<result>[^<]*)</v>|<v ?/>)\s*)?</c>"
)
MAIN_PART = re.compile(r"xl/workbook\w*\.(xml|bin)|content\.xml")  # A zip archive with such a file is a workbook.
FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,10})"[^<>]*><(?:v|is)>')
MIN_TABLE_VALUES = 8  # A cover sheet may hold a date or a number, but not this many.
MAX_SEARCHED_SHEETS = 50


def open_workbook(data: bytes, context: ReadContext) -> tuple[bytes, dict[str, bool]]:
    """Check a workbook and prepare it for reading. Return its new bytes, and whether each sheet is visible, by name.

    In the new bytes, oversized xlsx sheets are replaced with a placeholder, and errors and uncomputed formulas are
    text.
    """
    try:
        if data.startswith(b"PK"):  # xlsx and ods are zip archives, and xls is not.
            data = _prepare_archive(data, context)
    except (ReadError, progress.Stopped):
        raise
    except Exception as error:  # zipfile passes on whatever its decompressors raise.
        raise ReadError(DAMAGED) from error
    return data, json.loads(_run_sheet_process(data))


def read_sheet_rows(data: bytes, sheet_index: int) -> Iterator[list[str]]:
    """Return the unchanged cells of each row, starting at row 1. `data` must come from `open_workbook`."""
    rows = _read_sheet_text(data, sheet_index).split(sheet_process.ROW_END)
    return (row.split(sheet_process.CELL_END) for row in rows)


def read_sheet(data: bytes, context: ReadContext) -> Grid:
    """Read the sheet that the user chose, else the first visible one with a table, else the one with most values."""
    data, is_visible = open_workbook(data, context)
    names = list(is_visible)
    context.offer_values("sheet", names)
    if context.options.sheet is None:
        visible = [position for position, name in enumerate(names[:MAX_SEARCHED_SHEETS]) if is_visible[name]]
        positions = visible or [0]
    else:
        positions = [require_position("sheet", context.options.sheet, names)]
    grids, value_counts = {}, {}
    for position in positions:
        grids[position] = _split_sheet_text(_read_sheet_text(data, position))
        value_counts[position] = _count_first_values(grids[position])
        if value_counts[position] >= MIN_TABLE_VALUES:
            break
    best = max(value_counts, key=lambda position: value_counts[position])
    context.record_used(sheet=names[best])
    if len(names) > 1:
        context.add_note(f"Read sheet {quote(names[best])}, one of {len(names)}.")
    return grids[best]


def _count_first_values(grid: Grid) -> int:
    """Count the numbers and times in the first 100 rows and columns, to tell a table from a cover sheet."""
    rows = (grid.row(position, 100).to_pylist() for position in range(min(len(grid), 100)))
    return sum(is_value(cell) for row in rows for cell in row)


def _read_sheet_text(data: bytes, sheet_index: int) -> str:
    """Return a sheet's cells as one string, with control characters between the cells and the rows.

    Refuse a sheet that was too large. `open_workbook` has replaced its content with the message `TOO_LARGE`.
    """
    text = _run_sheet_process(data, sheet_index)
    if text.startswith(TOO_LARGE):
        raise ReadError(TOO_LARGE)
    return text


def _split_sheet_text(text: str) -> Grid:
    rows = pc.split_pattern(pa.array([replace_look_alikes(text)]), sheet_process.ROW_END).flatten()
    return Grid.from_lists(pc.split_pattern(rows, sheet_process.CELL_END), separator=None)


def _run_sheet_process(workbook: bytes, sheet_index: int | None = None) -> str:
    """Parse a workbook in a child process, so that a sheet that exhausts the memory cannot crash this process.

    Return the text that the child prints: the cells of the sheet at index `sheet_index` or, without an index, a JSON
    object that says whether each sheet is visible. Any failure of the child becomes a `ReadError`.
    """
    # -P keeps the script's folder off the import path, where its modules could hide those of other packages.
    command = [sys.executable, "-P", sheet_process.__file__, str(limits.SHEET_MEMORY_BYTES), str(limits.SHEET_CELLS)]
    if sheet_index is not None:
        command.append(str(sheet_index))
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            with suppress(OSError):  # The process has already ended, and its error output says why.
                process.stdin.write(workbook)  # type: ignore[union-attr]
            tenths_done = 2 if sheet_index is None else 3  # where the progress bar stands meanwhile
            output, error_output = _wait_for_output(process, tenths_done)
        finally:
            process.kill()  # The child is still running if the user stopped the reading.
    if b"ModuleNotFoundError" in error_output:
        raise ReadError("Workbooks need the python-calamine package. Install it, or save the sheet as CSV.")
    is_out_of_memory = re.search(rb"memory allocation|MemoryError|limit exceeded", error_output)
    if process.returncode == sheet_process.EXIT_TOO_LARGE or is_out_of_memory:
        raise ReadError(TOO_LARGE)
    if process.returncode:
        raise ReadError(DAMAGED)
    return output.decode()


def _wait_for_output(process: subprocess.Popen[bytes], tenths_done: int) -> tuple[bytes, bytes]:
    """Wait for the process to end and return its stdout and stderr. Raise `Stopped` if the user stops the reading.

    Reporting progress is what notices a stop, so the same `tenths_done` out of 10 is reported ten times a second.
    """
    while True:
        with suppress(subprocess.TimeoutExpired):
            return process.communicate(timeout=0.1)
        progress.current().report(tenths_done, 10)


def _prepare_archive(data: bytes, context: ReadContext) -> bytes:
    """Check the unpacked size of an xlsx or ods file, and return a copy that is adjusted for the parser.

    In the copy, oversized xlsx sheets are replaced with a placeholder, and errors and uncomputed formulas are text.
    Also record in the context whether the workbook counts its days from 1904.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as prepared:
        paths = dict.fromkeys(archive.namelist())  # in order, without duplicates
        main_path = next((path for path in paths if MAIN_PART.fullmatch(path)), None)
        if main_path is None:
            raise ReadError("This is a zip archive but not an xlsx or ods workbook. Unpack it.")
        # The declared sizes can be trusted, because zipfile never returns more than a file declares.
        if (unpacked_bytes := sum(entry.file_size for entry in archive.infolist())) > limits.WORKBOOK_BYTES:
            sizes = f"{unpacked_bytes / 1e6:,.0f} MB, and the limit is {limits.WORKBOOK_BYTES / 1e6:,.0f} MB"
            raise ReadError(f"The workbook unpacks to {sizes}. Save the sheet as CSV.")
        settings = archive.read(main_path)
        if re.search(rb'date1904="(?:1|true)"', settings):
            context.serial_of_1970 = 24_107  # the days from 1904-01-01 to 1970-01-01
        # Libraries that write workbooks cannot compute formulas, so they ask for a recalculation on loading.
        is_from_script = b"fullCalcOnLoad" in settings
        for path in paths:
            progress.current().check()
            content = archive.read(path)
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", path):
                content = _prepare_sheet(content, is_from_script)
            prepared.writestr(path, content)
    return copy.getvalue()


def column_number(letters: str) -> int:
    """Convert a column's letters to its number, so that A is 1 and AA is 27."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _prepare_sheet(xml: bytes, is_from_script: bool) -> bytes:
    """Return a sheet's XML with its errors and uncomputed formulas as text, or `PLACEHOLDER` if it is too large.

    calamine, the parser, would return those cells as blanks or zeros, which would be misread silently. `is_from_script`
    says that a library wrote the workbook, so that its formulas may have dummy results.
    """
    if b"<!DOCTYPE" in xml[:2000]:
        raise ReadError(DAMAGED)  # No spreadsheet writes a DOCTYPE, and calamine would not expand its entities.
    if _is_too_large(xml):
        return PLACEHOLDER
    xml = xml.replace(b' t="e"', b' t="str"')  # Errors such as #DIV/0! become text.
    return _mark_uncomputed_formulas(xml, is_from_script) if b"</f>" in xml else xml


def _is_too_large(xml: bytes) -> bool:
    """Return whether a sheet has too many cells or rows, or spreads its values over too large a rectangle."""
    # A sheet declares its range, such as "A1:D20". The groups are the last column and the last row.
    dimension = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,10})"', xml[:2000])
    declared_area = int(dimension[2]) * column_number(dimension[1].decode()) if dimension else 0
    cells, rows = xml.count(b"</c>") + xml.count(b"</x:c>"), xml.count(b"</row>")
    if declared_area > limits.SHEET_CLAIMED_CELLS or cells >= limits.SHEET_CELLS or rows > limits.SHEET_ROWS:
        return True
    # One stray cell can make the rectangle huge. `sheet_process` would refuse it too, but only after allocating it.
    max_area = sheet_process.MAX_AREA_PER_CELL * limits.SHEET_CELLS
    return declared_area > max_area and _measure_filled_area(xml) > max_area


def _measure_filled_area(xml: bytes) -> int:
    """Return the number of cells in the smallest rectangle that starts at A1 and contains all of a sheet's values."""
    columns, last_row = set(), 0
    for cell in FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    return last_row * max((column_number(letters.decode()) for letters in columns), default=0)


def _mark_uncomputed_formulas(xml: bytes, is_from_script: bool) -> bytes:
    """Replace each formula that has no real result with the text `UNCOMPUTED`.

    A script that writes a workbook saves its formulas either without results, or with 0 as the result of every one.
    """
    results = (cell["result"] for cell in FORMULA_CELL.finditer(xml))
    are_all_uncomputed = is_from_script and all(result in (None, b"", b"0") for result in results)

    def replace_if_uncomputed(cell: re.Match[bytes]) -> bytes:
        has_result = cell["result"] or b't="str"' in cell["attributes"]  # The result may be an empty string.
        if has_result and not are_all_uncomputed:
            return cell[0]
        attributes_without_type = re.sub(rb' t="\w+"', b"", cell["attributes"])
        return b'<c%s t="str"><v>%s</v></c>' % (attributes_without_type, UNCOMPUTED.encode())

    return FORMULA_CELL.sub(replace_if_uncomputed, xml)
