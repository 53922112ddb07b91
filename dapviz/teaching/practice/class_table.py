"""Load the table of a class list from a file, and separate its headings from the students' rows.

Forms and spreadsheets save such tables in many shapes. Every cell is read as text, so "007" keeps its zeros.
"""

import re
from typing import NamedTuple

from dapviz import io
from dapviz.io import Rows
from dapviz.refusal import Refusal
from dapviz.sharing import link_repair, urls
from dapviz.teaching.practice import cell_links, names

SEPARATORS = "\t;,"
# A cell that contains a match is probably a heading.
LIKELY_HEADING = re.compile("|".join((*names.IDENTIFYING_HEADINGS, r"link|url")), re.IGNORECASE)
# A cell that matches in full can only be a heading.
CERTAIN_HEADING = re.compile(
    rf"(\w+ ?)?name|(student )?(id|number)|e-?mail( address)?|timestamp|{names.TRANSLATED_NAME_PART}", re.IGNORECASE
)

Row = dict[int, str]  # The non-empty cells of a row, by column index.


class ClassTable(NamedTuple):
    headings: Row  # Empty if the table has no row of headings.
    rows: Rows  # The students' rows, by row number.

    def title(self, column: int) -> str:
        """Return a column's heading, or a label such as "column 2" if it has no heading."""
        return self.headings.get(column, f"column {column + 1}")


def read_table(data: bytes, notes: list[str]) -> ClassTable:
    """Read a class list from a file's bytes, and append to `notes` whatever had to be assumed."""
    return _split_headings(_read_best_sheet(data, notes), notes)


def find_link_columns(rows: Rows) -> list[int]:
    """Return the columns in which at least one row has a link."""
    return sorted({column for row in rows.values() for column, cell in row.items() if cell_links.has_link(cell)})


def _links_in_row(row: Row) -> list[str]:
    return [link for cell in row.values() for link in cell_links.find_links(cell)]


def _read_best_sheet(data: bytes, notes: list[str]) -> Rows:
    """Return the rows of the first sheet with an answered link or, failing that, of the first sheet with any link.

    Answers take priority because a cover sheet may hold the teacher's unanswered link.
    """
    best_rows: Rows = {}
    best_name, best_has_answers = "", False
    sheets_with_links, problems = [], []
    for sheet in io.read_sheets(data, _guess_separator, notes):
        if sheet.problem:
            problems.append(f"Sheet {sheet.name!r} was not read. {sheet.problem}")
        rows = _join_continued_links(_drop_empty_rows(_reveal_hyperlinks(sheet)))
        links = [link for row in rows.values() for link in _links_in_row(row)]
        if not links:
            continue
        sheets_with_links.append(sheet.name)
        has_answers = any(map(cell_links.has_answer, links))
        is_first_with_links = not best_rows
        is_first_with_answers = has_answers and not best_has_answers
        if is_first_with_links or is_first_with_answers:
            best_rows, best_name, best_has_answers = rows, sheet.name, has_answers
    if not best_rows:
        no_link = "the table has no link to an exercise. It needs a column of names and a column of links"
        raise Refusal(problems[0] if problems else no_link)
    notes += problems
    for name in sheets_with_links:
        if name != best_name:
            notes.append(f"Sheet {name!r} has links too. Only {best_name!r} was marked.")
    return best_rows


def _reveal_hyperlinks(sheet: io.VerbatimSheet) -> Rows:
    """Return a sheet's rows, with the text of each cell that has a hyperlink to dapviz replaced by that link.

    A cell whose visible text is itself a link with a token (the data after `?s=`) keeps its text, because a spreadsheet
    leaves the old hyperlink in place when a new link is typed over it.
    """
    rows = {number: dict(row) for number, row in sheet.rows.items()}
    for number, targets in sheet.targets.items():
        for column, target in targets.items():
            visible_text = rows.get(number, {}).get(column, "")
            if cell_links.has_link(target) and not urls.token_in(visible_text):
                rows.setdefault(number, {})[column] = target
    return {number: dict(sorted(rows[number].items())) for number in sorted(rows)}


def _drop_empty_rows(rows: Rows) -> Rows:
    """Remove the rows that have no letter or digit, such as a ruled line."""
    return {number: row for number, row in rows.items() if re.search(r"\w", "".join(row.values()))}


def _join_continued_links(rows: Rows) -> Rows:
    """Merge each link that continues on the following rows back into one cell.

    This happens when a link that is broken across lines is pasted into a table without quotes around it.
    """
    joined_rows: Rows = {}
    last_merged_row = 0
    for number, row in rows.items():
        if number <= last_merged_row:
            continue
        last_column = max(row)
        continuation = _find_continuation(row[last_column], rows, number + 1)
        joined_rows[number] = row | {last_column: "\n".join([row[last_column], *continuation])}
        last_merged_row = number + len(continuation)
    return joined_rows


def _find_continuation(cell: str, rows: Rows, first_row: int) -> list[str]:
    """Return the texts of the single-cell rows, from `first_row` on, that complete the broken link in `cell`.

    The result is empty unless the completed link matches its checksum.
    """
    if "://" not in cell or link_repair.has_intact_token(cell):
        return []
    fragments: list[str] = []
    for number in range(first_row, first_row + link_repair.MAX_FRAGMENTS):
        cells = list(rows.get(number, {}).values())
        if len(cells) != 1 or "://" in cells[0]:
            break
        fragments.append(cells[0])
        if link_repair.has_intact_token("".join([cell, *fragments])):
            return fragments
    return []


def _guess_separator(text: str) -> str:
    """Return the separator of a delimited text file: the candidate that most often stands next to a link.

    Counting over the whole text is only the fallback, because names and comments may contain any of the candidates.
    """
    text = link_repair.unwrap(text)  # A link that another service has wrapped may contain a semicolon.
    # A link starts with its scheme and ends with its "s=" parameter. Spaces and quotes may surround it.
    link_start = r'[ "]*(?:https?|file)://'
    link_end = r'[?&]s=[\w-]+[ "]*'
    separator = f"[{SEPARATORS}]"
    # A separator between two links is no evidence, because both links may be in one cell.
    evidence = re.sub(link_end + separator + link_start, "", text)
    before_links = re.findall(f"({separator}){link_start}", evidence)
    after_links = re.findall(f"{link_end}({separator})", evidence)
    next_to_links = "".join(before_links + after_links)
    if next_to_links:
        return max(SEPARATORS, key=next_to_links.count)
    return max(SEPARATORS, key=text.count)


def _could_be_teachers_row(row: Row) -> bool:
    """Return whether a row with links, at the top of the table, could be the teacher's title or headings.

    A student's row normally has a bare link with an answer. There are three signs that the teacher wrote a row instead,
    and any two of them are enough.
    """
    has_no_answer = not any(map(cell_links.has_answer, _links_in_row(row)))
    links_are_in_sentences = all(cell_links.has_words(cell) for cell in row.values() if cell_links.has_link(cell))
    has_heading_cell = any(CERTAIN_HEADING.fullmatch(cell) for cell in row.values())
    return sum([has_no_answer, links_are_in_sentences, has_heading_cell]) >= 2


def _split_headings(rows: Rows, notes: list[str]) -> ClassTable:
    """Separate the row of headings, if there is one, from the students' rows, and drop any title rows.

    First find the first student's row. A row above it is a candidate for the headings if it has a cell in a column that
    holds students' links. Choose the first candidate with a typical heading, or else the first candidate. With no
    candidate, the table has no headings, and only the teacher's rows with links are dropped. Guesses go in `notes`.
    """
    rows_with_links = [number for number, row in rows.items() if _links_in_row(row)]
    student_rows = (number for number in rows_with_links if not _could_be_teachers_row(rows[number]))
    first_student = next(student_rows, rows_with_links[-1])  # If all look like the teacher's, the last is a student's.
    upper_rows = {number: row for number, row in rows.items() if number < first_student}
    lower_rows = {number: row for number, row in rows.items() if number >= first_student}
    link_columns = set(find_link_columns(lower_rows))
    candidates = [number for number, row in upper_rows.items() if not link_columns.isdisjoint(row)]

    if not candidates:  # The table has no headings.
        title_rows = [number for number in rows_with_links if number < first_student]
        notes += [f"Row {number} was taken for a title, and its link was not marked." for number in title_rows]
        return ClassTable({}, {number: row for number, row in rows.items() if number not in title_rows})

    likely_candidates = [number for number in candidates if any(map(LIKELY_HEADING.search, rows[number].values()))]
    heading_row = likely_candidates[0] if likely_candidates else candidates[0]
    # Report the guess, unless the row looks like headings, is the top row, and has no link.
    is_obvious = bool(likely_candidates) and heading_row == min(rows) and heading_row not in rows_with_links
    if not is_obvious:
        notes.append(f"Row {heading_row} was taken for the headings. Only the rows after it were marked.")
    return ClassTable(rows[heading_row], {number: row for number, row in rows.items() if number > heading_row})
