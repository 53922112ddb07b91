"""A script: a workbook comes in, and the names of its sheets or the cells of one go out.

calamine lays a sheet out as a full rectangle, and ends the process if that does not fit. So it runs in a process of
its own, which can also be stopped at any moment. It imports nothing of dapviz, to start quickly.
"""

import datetime as dt
import io
import json
import sys
from contextlib import suppress

TOO_LARGE = 3
SPANNED_PER_CELL = 4  # the rectangle around a sheet's values may be so many times the limit on cells
CELL_END, ROW_END = "\x1f", "\x1e"  # XML allows neither


def text(value: object) -> str:
    if isinstance(value, float):
        digits = str(int(value)) if value.is_integer() and abs(value) < 1e19 else repr(value)
        return digits + "0" if digits[-4:-3] == "." else digits  # 1.234 would look like a number with a thousands point
    if isinstance(value, dt.date) and value.month == 1 and value.year in (1900, 1904):
        # A time of day from 24:00 on, in either of the two calendars.
        day_zero = dt.datetime(1899, 12, 31) if value.year == 1900 else dt.datetime(1904, 1, 1)
        value = dt.datetime.fromisoformat(value.isoformat()) - day_zero
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).replace(CELL_END, " ").replace(ROW_END, " ")


def main(most_bytes: int, most_cells: int, position: int | None = None) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with suppress(ImportError, ValueError, OSError):  # only Linux enforces it
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if position is None:
        print(json.dumps({sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}))
        return
    sheet = book.get_sheet_by_name(sheets[position].name)
    if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > SPANNED_PER_CELL * most_cells:
        sys.exit(TOO_LARGE)
    for row in sheet.iter_rows() if sheet.start else ():
        line = (CELL_END * sheet.start[1] + CELL_END.join(map(text, row))).rstrip(CELL_END)  # type: ignore[index]
        if (most_cells := most_cells - line.count(CELL_END) - bool(line)) < 0:
            sys.exit(TOO_LARGE)
        sys.stdout.buffer.write((line + ROW_END).encode(errors="replace"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
