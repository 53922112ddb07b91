"""One sheet of an xlsx workbook as a grid."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl

from dapviz.io.decoding import plain
from dapviz.io.grid import Grid
from dapviz.io.read_types import Findings, ReadError, pick, quoted
from dapviz.io.vocabulary import VALUES, shape_of

MOST_UNPACKED_BYTES = 100_000_000
MOST_CLAIMED_CELLS = 50_000_000  # formatting a few whole columns claims a million rows, and is harmless
MOST_CELLS = 5_000_000
MOST_ROWS = 1_048_576  # as in Excel
PEEKED_ROWS = 100
BARE_FORMULA = re.compile(rb'<c r="\w+"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def read_sheet(data: bytes, findings: Findings) -> Grid:
    try:
        _check_archive(data)
        calculated = _is_calculated(data)
        if not calculated:
            findings.note("Formulas have no saved results. To use them, open the workbook and save it again.")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=calculated, keep_links=False)
            return Grid.from_rows(_rows(_choose_sheet(book.worksheets, findings)), separator=None)
    except ReadError:
        raise
    except Exception as error:  # openpyxl passes on whatever zip, zlib and the XML parser raise
        raise ReadError("The workbook is damaged or cut short. Save it again as xlsx or CSV.") from error


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    if not any(re.fullmatch(r"xl/workbook\w*\.xml", part.filename) for part in parts):
        raise ReadError("This is a zip archive but not an xlsx workbook. Unpack it, or save as xlsx or CSV.")
    # The declared sizes can be trusted: zipfile reads no part beyond its own.
    unpacked = sum(part.file_size for part in parts)
    if unpacked > MOST_UNPACKED_BYTES:
        raise ReadError(
            f"The workbook unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
            f"{MOST_UNPACKED_BYTES / 1e6:,.0f} MB. Save the sheet as CSV."
        )


def _is_calculated(data: bytes) -> bool:
    """Scripts save formulas without results. Shown as formulas they are bad cells, not blank ones."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        return not any(b"</f>" in sheet and BARE_FORMULA.search(sheet) for sheet in sheets)


def _choose_sheet(sheets: list[Any], findings: Findings) -> Any:
    names = [sheet.title for sheet in sheets]
    claimed = [(sheet.max_row or 0, sheet.max_column or 0) for sheet in sheets]
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs claim too few rows, which would drop data
    findings.offer("sheet", names)
    if findings.asked.sheet is None:
        position = _first_with_table(sheets)
    elif (picked := pick(findings.asked.sheet, names)) is not None:
        position = picked
    else:
        known = ", ".join(map(quoted, names[:20]))
        raise ReadError(f"There is no sheet {quoted(findings.asked.sheet)}. The sheets are {known}.")
    rows, columns = claimed[position]
    if rows * columns > MOST_CLAIMED_CELLS:
        raise ReadError(
            f"Sheet {quoted(names[position])} claims {rows:,} rows of {columns:,} columns, which is too "
            "large. Copy the data to a new sheet, or save it as CSV."
        )
    findings.settle(sheet=names[position])
    if len(names) > 1:
        findings.note(f"Read sheet {quoted(names[position])}, one of {len(names)}.")
    return sheets[position]


def _first_with_table(sheets: list[Any]) -> int:
    """A cover sheet may hold a date or a number, but not many."""
    plenty, best, best_score = 8, 0, 0
    for position, sheet in enumerate(sheets[:50]):
        if sheet.sheet_state == "visible":
            rows = islice(_rows(sheet), PEEKED_ROWS)
            score = sum(shape_of(cell) in VALUES for row in rows for cell in row[:100])
            if score >= plenty:
                return position
            if score > best_score:
                best, best_score = position, score
    return best


def _rows(sheet: Any) -> Iterator[list[str]]:
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += len(row)
        if cells > MOST_CELLS or number > MOST_ROWS:
            raise ReadError(
                f"Sheet {quoted(sheet.title)} is too large: the limits are {MOST_ROWS:,} rows and "
                f"{MOST_CELLS:,} cells. Save the columns that matter as CSV."
            )
        yield ["" if value is None else _text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from looking like a number with a thousands point.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
    if isinstance(value, dt.datetime) and value < dt.datetime(1900, 2, 1):
        value -= dt.datetime(1899, 12, 31)  # a time of day from 24:00 on
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return plain(str(value))
