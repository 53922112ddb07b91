"""Where a workbook's cells lead when clicked. Its reader gives only the words that they show."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from dapviz import limits
from dapviz.refusal import Refusal

Target = tuple[int, int, str]  # a row and a column, counted from 0, and an address


def of_sheet(workbook: bytes, sheet: str) -> list[Target]:
    """In xlsx and ods. The binary formats give none."""
    if not workbook.startswith(b"PK"):
        return []
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise Refusal(f"the workbook unpacks to over {limits.WORKBOOK_BYTES / 1e6:,.0f} MB. Save it as CSV")
        if "xl/workbook.xml" in archive.namelist():
            return list(_in_xlsx(archive, sheet))
        return list(_in_ods(archive, sheet)) if "content.xml" in archive.namelist() else []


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
    sheet, addresses = fromstring(archive.read(path)), _relations(archive, path)
    found = [
        (_attribute(link, "ref"), addresses.get(_attribute(link, "id"), ""))
        for link in sheet.iterfind(".//{*}hyperlink")
    ]
    for cell in sheet.iterfind(".//{*}c"):
        found += [(_attribute(cell, "r"), address) for address in _in_formula(cell.findtext("{*}f", ""))]
    for reference, address in found:
        if place := re.match(r"([A-Z]{1,3})([1-9][0-9]{0,6})", reference):
            column = sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(place[1][::-1]))
            yield int(place[2]) - 1, column - 1, address


def _in_ods(archive: zipfile.ZipFile, name: str) -> Iterator[Target]:
    row = 0
    for cells in _named(fromstring(archive.read("content.xml")), "table", name).iterfind(".//{*}table-row"):
        column = 0
        for cell in cells:
            addresses = [_attribute(link, "href") for link in cell.iterfind(".//{*}a")]
            yield from ((row, column, address) for address in addresses + _in_formula(_attribute(cell, "formula")))
            column += int(_attribute(cell, "number-columns-repeated", "1"))
        row += int(_attribute(cells, "number-rows-repeated", "1"))
