"""Where a workbook's cells lead when clicked. Its reader gives only the words that they show."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from dapviz.io.cells.workbook import DAMAGED, column_number
from dapviz.io.read_types import ReadError

Target = tuple[int, int, str]  # a row and a column, counted from 0, and an address


def of_sheet(workbook: bytes, sheet: str) -> list[Target]:
    """In xlsx and ods, whose size `workbook.opened` has checked. The binary formats give none."""
    if not workbook.startswith(b"PK"):
        return []
    try:
        with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                return list(_in_xlsx(archive, sheet))
            return list(_in_ods(archive, sheet)) if "content.xml" in archive.namelist() else []
    except (ParseError, KeyError, ValueError) as error:
        raise ReadError(DAMAGED) from error


def _attribute(element: Element, name: str, default: str = "") -> str:
    """In whichever namespace, since these differ between the editions of a format."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), default)


def _named(root: Element, tag: str, name: str) -> Element:
    return {_attribute(each, "name"): each for each in root.iterfind(f".//{{*}}{tag}")}[name]


def _in_formula(formula: str) -> list[str]:
    return re.findall(r'HYPERLINK\(\s*"([^"]*)"', formula, re.IGNORECASE)


def _relations(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    folder, _, name = part.rpartition("/")
    path = f"{folder}/_rels/{name}.rels"
    listed = list(fromstring(archive.read(path))) if path in archive.namelist() else []
    return {_attribute(each, "Id"): _attribute(each, "Target") for each in listed}


def _in_xlsx(archive: zipfile.ZipFile, name: str) -> Iterator[Target]:
    entry = _named(fromstring(archive.read("xl/workbook.xml")), "sheet", name)
    path = _relations(archive, "xl/workbook.xml")[_attribute(entry, "id")]
    path = path[1:] if path.startswith("/") else f"xl/{path}"
    addresses = _relations(archive, path)
    for event, tag, element in _streamed(archive, path):
        if event == "start":
            continue
        if tag == "hyperlink":
            # A link to an exported exercise holds its answer after the #, which a workbook stores apart.
            parts = addresses.get(_attribute(element, "id"), ""), _attribute(element, "location")
            yield from _placed(_attribute(element, "ref"), ["#".join(filter(None, parts))])
        elif tag == "c":
            yield from _placed(_attribute(element, "r"), _in_formula(element.findtext("{*}f", "")))
        elif tag == "row":
            element.clear()


def _placed(reference: str, addresses: list[str]) -> list[Target]:
    place = re.match(r"([A-Z]{1,3})([1-9][0-9]{0,6})", reference) if addresses else None
    return [(int(place[2]) - 1, column_number(place[1]) - 1, address) for address in addresses] if place else []


def _in_ods(archive: zipfile.ZipFile, name: str) -> Iterator[Target]:
    table, row = "", 0
    for event, tag, element in _streamed(archive, "content.xml"):
        if (event, tag) == ("start", "table"):
            table, row = _attribute(element, "name"), 0
        elif (event, tag) == ("end", "table-row"):
            column = 0
            for cell in element if table == name else ():
                addresses = [_attribute(link, "href") for link in cell.iterfind(".//{*}a")]
                yield from ((row, column, address) for address in addresses + _in_formula(_attribute(cell, "formula")))
                column += int(_attribute(cell, "number-columns-repeated", "1"))
            row += int(_attribute(element, "number-rows-repeated", "1"))
            element.clear()


def _streamed(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[str, str, Element]]:
    """The start and the end of each element. A whole sheet as a tree would take many times the room of its text."""
    with archive.open(part) as stream:
        for event, element in iterparse(stream, ("start", "end")):
            yield event, element.tag.rpartition("}")[2], element
