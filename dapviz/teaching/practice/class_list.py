"""A table of names and links, as a form or a spreadsheet saves it. Every cell stays the text that it is."""

import re
from typing import NamedTuple

from dapviz import io, limits
from dapviz.io import Rows
from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.teaching.practice import cell_links, names

SEPARATORS = "\t;,"
HEADING = re.compile("|".join((*names.WHO, r"link|url")), re.IGNORECASE)
# The whole of a cell that can be nothing but a heading.
SURE_HEADING = re.compile(r"(\w+ ?)?name|(student )?(id|number)|e-?mail( address)?|timestamp", re.IGNORECASE)

Row = dict[int, str]


class HandIn(NamedTuple):
    row: int
    name: str
    link: str  # or whatever stands in its place
    details: tuple[str, ...] = ()  # the row's other cells, such as a student number
    place: str = ""  # among the row's links, if it has several
    identity: tuple[str, ...] = ()  # those of the details that tell namesakes apart


class ClassList(NamedTuple):
    hand_ins: list[HandIn]  # one for each link, and for each row that lacks any
    headings: list[str]  # of their details
    notes: list[str]  # what was assumed about the table


def read(data: bytes) -> ClassList:
    notes: list[str] = []
    headings, rows = _headings(_rows(data, notes), notes)
    linked = _link_columns(rows)
    columns = {
        column: [row[column] for row in rows.values() if column in row]
        for column in sorted({column for row in rows.values() for column in row})
    }
    # A student may have put a link where their name belongs.
    columns = {column: cells for column, cells in columns.items() if 2 * sum(map(_is_linking, cells)) < len(cells)}
    naming = names.name_columns(headings, columns)
    others = [column for column in columns if column not in naming]
    telling = names.headed(f"{names.STUDENT}|{names.EMAIL}", headings, others)

    def title(column: int) -> str:
        return headings.get(column, f"column {column + 1}")

    questions = [column for column in linked if cell_links.is_question([row.get(column, "") for row in rows.values()])]
    if questions != linked:
        linked = [column for column in linked if column not in questions]
        notes += [f"{title(each)!r:.80} has the same link in every row, so it was not marked." for each in questions]

    found: list[HandIn] = []
    for number, row in rows.items():
        plain = {column: cell for column, cell in row.items() if not _is_linking(cell)}
        name = names.joined([plain.get(column, "") for column in naming])
        details, identity = (tuple(plain.get(column, "") for column in each) for each in (others, telling))
        links = cell_links.handed_in([link for column in linked for link in cell_links.in_cell(row.get(column, ""))])
        for count, link in enumerate(links or [plain.get(linked[-1], "")], 1):
            place = f"link {count} of {len(links)}" if len(links) > 1 else ""
            found.append(HandIn(number, name, link, details, place, identity))
        if len(found) * len(others) > limits.SHEET_CELLS:
            raise Refusal(f"the marks would have over {limits.SHEET_CELLS:,} cells. Keep only the columns that matter")
    return ClassList(found, list(map(title, others)), notes)


def _is_linking(cell: str) -> bool:
    return bool(cell_links.in_cell(cell))


def _links(row: Row) -> list[str]:
    return [link for cell in row.values() for link in cell_links.in_cell(cell)]


def _link_columns(rows: Rows) -> list[int]:
    return sorted({column for row in rows.values() for column, cell in row.items() if _is_linking(cell)})


def _rows(data: bytes, notes: list[str]) -> Rows:
    """Of the first sheet that has answers or, failing that, links: a cover sheet may hold the teacher's link."""
    best: Rows = {}
    chosen, has_answers, with_links, problems = "", False, [], []
    for sheet in io.read_sheets(data, _separator, notes):
        if sheet.problem:
            problems.append(f"Sheet {sheet.name!r} was not read. {sheet.problem}")
        rows = _spelled_out(sheet)
        if links := [link for row in rows.values() for link in _links(row)]:
            with_links.append(sheet.name)
            is_answered = any(map(cell_links.is_answered, links))
            if not best or (is_answered and not has_answers):
                best, chosen, has_answers = rows, sheet.name, is_answered
    if not best:
        no_link = "the table has no link to an exercise. It needs a column of names and a column of links"
        raise Refusal(problems[0] if problems else no_link)
    notes += problems
    notes += [f"Sheet {name!r} has links too. Only {chosen!r} was marked." for name in with_links if name != chosen]
    return best


def _spelled_out(sheet: io.Sheet) -> Rows:
    """A cell that shows a link keeps it: a spreadsheet leaves the old target behind when a new link is typed in."""
    for number, targets in sheet.targets.items():
        for column, address in targets.items():
            shown = sheet.rows.get(number, {}).get(column, "")
            if _is_linking(address) and not urls.token_in(shown):
                sheet.rows.setdefault(number, {})[column] = address
    # A row without a letter or a digit, such as a ruled line, is no student's.
    worded = (number for number, row in sheet.rows.items() if re.search(r"\w", "".join(row.values())))
    return {number: dict(sorted(sheet.rows[number].items())) for number in sorted(worded)}


def _separator(text: str) -> str:
    """A name may hold any of the separators, and a link holds none: so it is the one that stands next to the links."""
    # One between two links tells nothing, since they may share a cell.
    joined = re.sub(r'[?&]s=[\w-]+[ "]*[\t;,][ "]*(?:https?|file)://', "", text)
    beside_links = re.findall(r'([\t;,])[ "]*(?:https?|file)://|[?&]s=[\w-]+[ "]*([\t;,])', joined)
    seen = "".join(map("".join, beside_links)) or text
    return max(SEPARATORS, key=seen.count)


def _is_the_teachers(row: Row) -> bool:
    """Could this row, at the top of the table, be a title or the headings with the teacher's own link in it?"""
    is_blank = not any(map(cell_links.is_answered, _links(row)))
    is_worded = all(cell_links.has_words(cell) for cell in row.values() if _is_linking(cell))
    if any(map(SURE_HEADING.fullmatch, row.values())):
        return is_blank or is_worded
    return is_blank and is_worded


def _headings(rows: Rows, notes: list[str]) -> tuple[Row, Rows]:
    """The row of headings, if there is one, and the students' rows."""
    with_links = [number for number, row in rows.items() if _links(row)]
    first = next((number for number in with_links if not _is_the_teachers(rows[number])), with_links[-1])
    linked = _link_columns({number: row for number, row in rows.items() if number >= first})
    above = [number for number, row in rows.items() if number < first and any(column in row for column in linked)]
    plain = [number for number in above if any(map(HEADING.search, rows[number].values()))]
    if not above:
        titles = [number for number in with_links if number < first]
        notes += [f"Row {number} was taken for a title, and its link was not marked." for number in titles]
        return {}, {number: row for number, row in rows.items() if number not in titles}
    heading = (plain or above)[0]
    if not plain or heading != min(rows) or heading in with_links:
        notes.append(f"Row {heading} was taken for the headings. Only the rows after it were marked.")
    return rows[heading], {number: row for number, row in rows.items() if number > heading}
