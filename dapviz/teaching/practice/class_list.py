"""Turn a table of names and links into one submission for each link that a student has handed in."""

from typing import NamedTuple

from dapviz import limits
from dapviz.refusal import Refusal
from dapviz.teaching.practice import cell_links, class_table, names
from dapviz.teaching.practice.class_table import ClassTable


class Submission(NamedTuple):
    row: int
    name: str
    link: str  # If the row has no link, this is the text in the link's column.
    details: tuple[str, ...]  # The row's other cells, such as a student number.
    position: str  # A label such as "link 2 of 3", or "" if the row has only one link.
    identifiers: tuple[str, ...]  # The details that distinguish students with the same name.
    assigned_seed: str | None  # The row's cell in the seed column, or None if no seed column was chosen.


class ClassList(NamedTuple):
    submissions: list[Submission]  # One for each link, and one for each row without a link.
    detail_headings: list[str]  # The headings of `Submission.details`.
    notes: list[str]  # The assumptions that were made about the table.


def read(data: bytes, seed_column: str | None = None) -> ClassList:
    """Read a teacher's table of names and links, and return a submission for each link that a student handed in.

    A row without a link gives one submission too. `seed_column` names the column with each student's assigned seed.
    """
    notes: list[str] = []
    table = class_table.read_table(data, notes)
    # Decide what each column holds. The details are all text other than names, and some details identify a student.
    answer_columns = _find_answer_columns(table, notes)
    text_columns = _find_text_columns(table)
    name_columns = names.find_name_columns(table.headings, text_columns)
    name_headings = [table.title(column) for column in name_columns]
    detail_columns = [column for column in text_columns if column not in name_columns]
    id_columns = names.filter_by_heading(f"{names.STUDENT_NUMBER}|{names.EMAIL}", table.headings, detail_columns)
    seed_index = None if seed_column is None else _find_seed_column(table, list(text_columns), seed_column)

    # Describe each row's student once, and then copy that description for each link in the row.
    submissions: list[Submission] = []
    for number, row in table.rows.items():
        texts = {column: cell for column, cell in row.items() if not cell_links.has_link(cell)}
        without_link = Submission(
            row=number,
            name=names.join_name([texts.get(column, "") for column in name_columns], name_headings),
            link=texts.get(answer_columns[-1], ""),  # Whatever the student wrote in place of a link.
            details=tuple(texts.get(column, "") for column in detail_columns),
            position="",
            identifiers=tuple(texts.get(column, "") for column in id_columns),
            assigned_seed=None if seed_index is None else texts.get(seed_index, ""),
        )
        links = [link for column in answer_columns for link in cell_links.find_links(row.get(column, ""))]
        submissions += _copy_for_each_link(without_link, cell_links.select_submissions(links))
        if len(submissions) * len(detail_columns) > limits.SHEET_CELLS:
            raise Refusal(f"the marks would have over {limits.SHEET_CELLS:,} cells. Keep only the columns that matter")
    return ClassList(submissions, [table.title(column) for column in detail_columns], notes)


def _copy_for_each_link(submission: Submission, links: list[str]) -> list[Submission]:
    """Return a copy of the submission for each link, or the submission itself if there are no links."""
    if not links:
        return [submission]
    if len(links) == 1:
        return [submission._replace(link=links[0])]
    return [
        submission._replace(link=link, position=f"link {number} of {len(links)}")
        for number, link in enumerate(links, 1)
    ]


def _find_answer_columns(table: ClassTable, notes: list[str]) -> list[int]:
    """Return the columns with links to mark, and add a note for each column that only repeats the teacher's question.

    If every column with links looks like a question, all of them are marked.
    """
    link_columns = class_table.find_link_columns(table.rows)
    question_columns = [
        column
        for column in link_columns
        if cell_links.is_question_column([row.get(column, "") for row in table.rows.values()])
    ]
    if question_columns == link_columns:
        return link_columns
    for column in question_columns:
        notes.append(f"{table.title(column)!r:.80} has the same link in every row, so it was not marked.")
    return [column for column in link_columns if column not in question_columns]


def _find_text_columns(table: ClassTable) -> names.Columns:
    """Return the non-empty cells of each column in which fewer than half of those cells hold a link.

    A few links are tolerated because a student may have pasted their link where their name belongs.
    """
    text_columns = {}
    for column in sorted({column for row in table.rows.values() for column in row}):
        cells = [row[column] for row in table.rows.values() if column in row]
        if sum(map(cell_links.has_link, cells)) < len(cells) / 2:
            text_columns[column] = cells
    return text_columns


def _find_seed_column(table: ClassTable, columns: list[int], choice: str) -> int:
    """Return the column that the user chose, by its heading (ignoring case) or else by its number, counted from 1."""
    key = choice.strip().casefold()
    by_heading = [column for column in columns if table.title(column).casefold() == key]
    by_number = [column for column in columns if str(column + 1) == key]
    if len(by_heading) > 1:
        numbers = " or ".join(str(column + 1) for column in by_heading)
        raise Refusal(f"several columns are headed {choice!r:.80}. Give the seed column's number instead: {numbers}")
    if by_heading:
        return by_heading[0]
    if by_number:
        return by_number[0]
    titles = ", ".join(f"{table.title(column)!r:.80}" for column in columns)
    advice = f"Choose from {titles}" if columns else "The table holds only links"
    raise Refusal(f"there is no column {choice!r:.80} with seeds in it. {advice}")
