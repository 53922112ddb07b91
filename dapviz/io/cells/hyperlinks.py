"""Read the hyperlinks of a workbook's cells from its XML, because calamine returns only the text that cells show."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from dapviz.io.cells.workbook import DAMAGED, column_number
from dapviz.io.read_types import ReadError


class Hyperlink(NamedTuple):
    row: int  # counted from 0
    column: int  # counted from 0
    address: str


def read_hyperlinks(workbook: bytes, sheet_name: str) -> list[Hyperlink]:
    """Return the hyperlinks in one sheet of an xlsx or ods workbook. The binary formats give an empty list.

    The workbook's unpacked size must already have been checked by `open_workbook`.
    """
    if not workbook.startswith(b"PK"):
        return []
    try:
        with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                return list(_read_xlsx_links(archive, sheet_name))
            return list(_read_ods_links(archive, sheet_name)) if "content.xml" in archive.namelist() else []
    except (ParseError, KeyError, ValueError) as error:
        raise ReadError(DAMAGED) from error


def _get_attribute(element: Element, name: str, default: str = "") -> str:
    """Return an attribute regardless of its XML namespace, which differs between the editions of a format."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), default)


def _find_formula_addresses(formula: str) -> list[str]:
    return re.findall(r'HYPERLINK\(\s*"([^"]*)"', formula, re.IGNORECASE)


def _read_relationships(archive: zipfile.ZipFile, path: str) -> dict[str, str]:
    """Return the files and web addresses to which one file of an xlsx archive refers, by their relationship ID."""
    folder, _, name = path.rpartition("/")
    relationships_path = f"{folder}/_rels/{name}.rels"
    if relationships_path not in archive.namelist():
        return {}
    entries = fromstring(archive.read(relationships_path))
    return {_get_attribute(entry, "Id"): _get_attribute(entry, "Target") for entry in entries}


def _find_xlsx_sheet_path(archive: zipfile.ZipFile, sheet_name: str) -> str:
    """Return the path of a sheet's XML file within the archive."""
    entries = fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    ids_by_name = {_get_attribute(entry, "name"): _get_attribute(entry, "id") for entry in entries}
    path = _read_relationships(archive, "xl/workbook.xml")[ids_by_name[sheet_name]]
    return path[1:] if path.startswith("/") else f"xl/{path}"


def _read_xlsx_links(archive: zipfile.ZipFile, sheet_name: str) -> Iterator[Hyperlink]:
    """Yield the links of an xlsx sheet, both those that are attached to cells and those in HYPERLINK formulas."""
    path = _find_xlsx_sheet_path(archive, sheet_name)
    addresses = _read_relationships(archive, path)
    for event, tag, element in _stream_elements(archive, path):
        if event == "start":
            continue
        if tag == "hyperlink":
            # A link to an exported exercise has the answer after the "#", and xlsx stores that part as "location".
            parts = addresses.get(_get_attribute(element, "id"), ""), _get_attribute(element, "location")
            yield from _make_links(_get_attribute(element, "ref"), ["#".join(filter(None, parts))])
        elif tag == "c":  # a cell, whose child "f" is its formula
            yield from _make_links(_get_attribute(element, "r"), _find_formula_addresses(element.findtext("{*}f", "")))
        elif tag == "row":
            element.clear()  # frees the finished row's memory


def _make_links(cell_reference: str, addresses: list[str]) -> list[Hyperlink]:
    """Return a link for each address, in the cell with a reference such as "B7". An invalid reference gives none."""
    cell = re.match(r"([A-Z]{1,3})([1-9][0-9]{0,6})", cell_reference) if addresses else None
    if not cell:
        return []
    return [Hyperlink(int(cell[2]) - 1, column_number(cell[1]) - 1, address) for address in addresses]


def _read_ods_links(archive: zipfile.ZipFile, sheet_name: str) -> Iterator[Hyperlink]:
    """Yield the links of an ods sheet. Cells have no references there, so their rows and columns are counted."""
    current_sheet, row = "", 0
    for event, tag, element in _stream_elements(archive, "content.xml"):
        if (event, tag) == ("start", "table"):
            current_sheet, row = _get_attribute(element, "name"), 0
        elif (event, tag) == ("end", "table-row"):
            if current_sheet == sheet_name:
                yield from _read_ods_row_links(element, row)
            row += int(_get_attribute(element, "number-rows-repeated", "1"))
            element.clear()  # frees the finished row's memory


def _read_ods_row_links(row_element: Element, row: int) -> Iterator[Hyperlink]:
    """Yield the links in the text and in the HYPERLINK formulas of the cells in one row of an ods sheet."""
    column = 0
    for cell in row_element:
        addresses = [_get_attribute(link, "href") for link in cell.iterfind(".//{*}a")]
        addresses += _find_formula_addresses(_get_attribute(cell, "formula"))
        yield from (Hyperlink(row, column, address) for address in addresses)
        column += int(_get_attribute(cell, "number-columns-repeated", "1"))


def _stream_elements(archive: zipfile.ZipFile, path: str) -> Iterator[tuple[str, str, Element]]:
    """Yield "start" or "end", the tag without its namespace, and the element, for each element of an XML file.

    Streaming lets the caller clear finished rows. A whole sheet as a tree would take many times the memory of its text.
    """
    with archive.open(path) as stream:
        for event, element in iterparse(stream, ("start", "end")):
            yield event, element.tag.rpartition("}")[2], element
