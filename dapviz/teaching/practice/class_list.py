"""A table of names and links, as a form or a spreadsheet saves it. Every cell stays the text that it is."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook

from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.teaching.practice import hyperlinks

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
    details: tuple[str, ...] = ()  # the row's other cells, such as a student number


class ClassList(NamedTuple):
    hand_ins: list[HandIn]  # one for each link, and for each row that lacks any
    headings: list[str]  # of their details
    notes: list[str]  # what was assumed about the table


def read(data: bytes) -> ClassList:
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
    others = [column for column in range(width) if column not in naming and _is_mostly_not(urls.is_link, rows, column)]

    found = []
    for number, row in rows.items():
        name = " ".join(dict.fromkeys(row[column] for column in naming if not urls.is_link(row[column]))).strip()
        links = [link for cell in row if urls.is_link(cell) for link in urls.links_in(cell) or [cell]]
        details = tuple("" if urls.is_link(row[column]) else row[column] for column in others)
        found += [HandIn(number, name, link, details) for link in links or [row[linked[-1]]]]
    titles = [(headings and headings[column]) or f"column {column + 1}" for column in others]
    return ClassList(found, titles, notes)


def _is_mostly_not(test: Callable[[str], bool], rows: Rows, column: int) -> bool:
    """Of the cells that are filled. False for an empty column."""
    cells = [row[column] for row in rows.values() if row[column]]
    return 2 * sum(map(test, cells)) < len(cells)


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

    def is_no_name(cell: str) -> bool:
        return urls.is_link(cell) or bool(TIME.search(cell))

    width = len(next(iter(rows.values())))
    candidates = [column for column in range(width) if _is_mostly_not(is_no_name, rows, column)]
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
    # One between two links tells nothing, since they may share a cell.
    joined = re.sub(r'[?&]s=[\w-]+[ "]*[\t;,][ "]*https?://', "", text)
    beside_links = re.findall(r'([\t;,])[ "]*https?://|[?&]s=[\w-]+[ "]*([\t;,])', joined)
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
            _spell_out(rows, hyperlinks.of_sheet(data, name))
            if any(map(_has_link, rows)):
                return rows
    except (CalamineError, zipfile.BadZipFile, zlib.error, ParseError, KeyError):
        raise Refusal("the workbook is damaged or password-protected. Save it again, or as CSV") from None
    return []


def _spell_out(rows: list[list[str]], targets: list[hyperlinks.Target]) -> None:
    """A cell that shows a link keeps it: a spreadsheet leaves the old target behind when a new link is typed in."""
    hidden = [
        (row, column, address)
        for row, column, address in targets
        if urls.links_in(address) and not (row < len(rows) and urls.links_in("".join(rows[row][column : column + 1])))
    ]
    for row, column, address in hidden:
        # A formula that was never worked out is an empty cell, and may lie beyond all others.
        rows += [[] for _ in range(len(rows), row + 1)]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] += f" {address}"
