"""A table of names and links, as a form or a spreadsheet saves it. Every cell stays the text that it is."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from python_calamine import CalamineError, CalamineWorkbook

from dapviz.refusal import Refusal
from dapviz.sharing import urls

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
SEPARATORS = "\t;,"
# Headings that say who a student is, the most telling first.
WHO = (r"(?<!user)(?<!user )(?<!file )name|^(nom|prénom|nombre)$", r"student|matric", r"e-?mail|user", r"\bid\b")
HEADING = re.compile("|".join((*WHO, r"link|url")), re.IGNORECASE)
TIME = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d:\d\d")

Rows = dict[int, list[str]]  # by their number in a spreadsheet


class HandIn(NamedTuple):
    row: int
    name: str
    link: str  # or whatever stands in its place


def read(data: bytes) -> tuple[list[HandIn], list[str]]:
    """One for each link, and for each row that lacks any; and what was assumed about the table."""
    notes: list[str] = []
    cells = _sheet(data) if data.startswith(WORKBOOKS) else _delimited(_text(data, notes))
    rows = {number: [cell.strip() for cell in row] for number, row in enumerate(cells, 1) if "".join(row).strip()}
    if not any(map(_has_link, rows.values())):
        raise Refusal("the table has no link to an exercise. It needs a column of names and a column of links")
    width = max(map(len, rows.values()))
    rows = {number: row + [""] * (width - len(row)) for number, row in rows.items()}
    linked = [column for column in range(width) if any(urls.is_link(row[column]) for row in rows.values())]
    headings, rows = _headings(rows, linked, notes)
    naming = _name_columns(headings, rows)

    found = []
    for number, row in rows.items():
        name = " ".join(dict.fromkeys(row[column] for column in naming if not urls.is_link(row[column]))).strip()
        links = [link for cell in row if urls.is_link(cell) for link in urls.links_in(cell) or [cell]]
        found += [HandIn(number, name, link) for link in links or [row[linked[-1]]]]
    return found, notes


def _has_link(row: list[str]) -> bool:
    return any(map(urls.is_link, row))


def _headings(rows: Rows, linked: list[int], notes: list[str]) -> tuple[list[str], Rows]:
    """The row of headings, if there is one, and the students' rows."""
    first_link = next(number for number, row in rows.items() if _has_link(row))
    above = [number for number, row in rows.items() if number < first_link and any(row[column] for column in linked)]
    if not above:
        return [], rows
    plain = [number for number in above if any(map(HEADING.search, rows[number]))]
    heading = (plain or above)[0]
    if not plain or heading != min(rows):
        notes.append(f"Row {heading} was taken for the headings. Only the rows after it were marked.")
    return rows[heading], {number: row for number, row in rows.items() if number > heading}


def _name_columns(headings: list[str], rows: Rows) -> list[int]:
    """Several, where a first name and a surname stand apart."""

    def mostly_names(column: int) -> bool:
        cells = [row[column] for row in rows.values() if row[column]]
        return 2 * sum(urls.is_link(cell) or bool(TIME.search(cell)) for cell in cells) < len(cells)

    candidates = list(filter(mostly_names, range(len(next(iter(rows.values()))))))
    for pattern in WHO if headings else ():
        if named := [column for column in candidates if re.search(pattern, headings[column], re.IGNORECASE)]:
            return named
    return candidates[:1]


def _text(data: bytes, notes: list[str]) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        notes.append("The table is not UTF-8, and was read as cp1252. If names look wrong, save it as UTF-8.")
        return data.decode("cp1252", "replace")


def _delimited(text: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="").readlines()
    # A name may hold any of the separators, and a link holds none: so it is the one that stands next to the links.
    beside_links = re.findall(r'([\t;,])[ "]*https?://|[?&]s=[\w-]+[ "]*([\t;,])', text)
    seen = "".join(map("".join, beside_links)) or text
    separator = max(SEPARATORS, key=seen.count)
    done = 0
    while done < len(lines):
        reader = csv.reader(lines[done:], delimiter=separator, skipinitialspace=True, strict=True)
        start = done
        try:
            for row in reader:
                done = start + reader.line_num
                yield row
        except csv.Error:  # a stray quote must not swallow the rows after it
            yield [cell.strip().strip('"') for cell in lines[done].split(separator)]
            done += 1


def _sheet(data: bytes) -> list[list[str]]:
    """The first sheet that has links."""

    def as_text(cell: object) -> str:
        return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in book.sheet_names:
            rows = [list(map(as_text, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
            if any(map(_has_link, rows)):
                return rows
    except CalamineError:
        raise Refusal("the workbook is damaged or password-protected. Save it again, or as CSV") from None
    return []
