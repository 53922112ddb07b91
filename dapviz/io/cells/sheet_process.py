"""A script that reads a workbook from standard input, and prints its sheets' names or the cells of one sheet.

calamine allocates a sheet as a full rectangle, and aborts the process if that does not fit in memory. It therefore runs
in a separate process, which can also be stopped at any moment. To start quickly, this script imports no part of dapviz.
"""

import datetime as dt
import io
import json
import sys
from contextlib import suppress

EXIT_TOO_LARGE = 3  # the exit status for a sheet that is over the limits
MAX_AREA_PER_CELL = 4  # The rectangle around a sheet's values may be this many times the limit on cells.
CELL_END, ROW_END = "\x1f", "\x1e"  # XML allows neither character, so they do not occur in cells.


def format_cell(value: object) -> str:
    """Convert a cell's value to text that the readers parse back to the same number, date or time."""
    if isinstance(value, float):
        digits = str(int(value)) if value.is_integer() and abs(value) < 1e19 else repr(value)
        has_three_decimals = digits[-4:-3] == "."
        return digits + "0" if has_three_decimals else digits  # The point in 1.234 would look like a thousands mark.
    if isinstance(value, dt.date) and value.month == 1 and value.year in (1900, 1904):
        # A time of day of 24:00 or more is stored as a date just after day zero, in either spreadsheet calendar.
        day_zero = dt.datetime(1899, 12, 31) if value.year == 1900 else dt.datetime(1904, 1, 1)
        value = dt.datetime.fromisoformat(value.isoformat()) - day_zero
    if isinstance(value, dt.timedelta):  # written as H:MM:SS.mmm
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).replace(CELL_END, " ").replace(ROW_END, " ")


def main(max_memory_bytes: int, max_cells: int, sheet_index: int | None = None) -> None:
    """Read a workbook from standard input, and print the cells of one sheet for the parent process to split.

    Cells are separated by `CELL_END`, and each row ends with `ROW_END`. Without a `sheet_index`, print a JSON object
    that says whether each sheet is visible instead. This runs as a child process with limited memory, because the
    parser aborts its process if a sheet does not fit. Exit with `EXIT_TOO_LARGE` if the sheet has too many cells.
    """
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with suppress(ImportError, ValueError, OSError):  # Only Linux enforces the limit on memory.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # An abort must leave no core dump.
        resource.setrlimit(resource.RLIMIT_AS, (max_memory_bytes, max_memory_bytes))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if sheet_index is None:
        print(json.dumps({sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}))
        return
    sheet = workbook.get_sheet_by_name(sheets[sheet_index].name)
    if not sheet.start or not sheet.end:  # The sheet is empty.
        return
    (_, first_column), (last_row, last_column) = sheet.start, sheet.end  # counted from 0
    area = (last_row + 1) * (last_column + 1)  # Empty cells count here, so the limit is a multiple of `max_cells`.
    if area > MAX_AREA_PER_CELL * max_cells:
        sys.exit(EXIT_TOO_LARGE)

    # The parser leaves out the empty columns on the left. They are put back, so that each column keeps its letter.
    leading_empty_cells = CELL_END * first_column
    cell_count = 0
    for row in sheet.iter_rows():
        line = (leading_empty_cells + CELL_END.join(map(format_cell, row))).rstrip(CELL_END)
        cell_count += line.count(CELL_END) + 1 if line else 0
        if cell_count > max_cells:
            sys.exit(EXIT_TOO_LARGE)
        sys.stdout.buffer.write((line + ROW_END).encode(errors="replace"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
