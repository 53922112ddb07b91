"""A script that reads a workbook from standard input, and prints its sheets' names or the cells of one sheet.

calamine allocates a sheet as a full rectangle, and aborts the process if that does not fit in memory. It therefore runs
in a separate process, which can also be stopped at any moment. To start quickly, this script imports no part of dapviz.
"""

import datetime as dt
import io
import json
import sys
from contextlib import suppress

TOO_LARGE = 3  # an exit status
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
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).replace(CELL_END, " ").replace(ROW_END, " ")


def main(max_memory_bytes: int, max_cells: int, position: int | None = None) -> None:
    """Print the cells of the sheet at `position`. Without a position, print whether each sheet is visible, as JSON."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with suppress(ImportError, ValueError, OSError):  # Only Linux enforces the limit on memory.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (max_memory_bytes, max_memory_bytes))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if position is None:
        print(json.dumps({sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}))
        return
    sheet = workbook.get_sheet_by_name(sheets[position].name)
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_AREA_PER_CELL * max_cells:
        sys.exit(TOO_LARGE)
    if not sheet.start:  # The sheet is empty.
        return
    leading_empty_cells, cell_count = CELL_END * sheet.start[1], 0
    for row in sheet.iter_rows():
        line = (leading_empty_cells + CELL_END.join(map(format_cell, row))).rstrip(CELL_END)
        cell_count += line.count(CELL_END) + 1 if line else 0
        if cell_count > max_cells:
            sys.exit(TOO_LARGE)
        sys.stdout.buffer.write((line + ROW_END).encode(errors="replace"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
