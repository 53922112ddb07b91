"""Which columns of a class list say who a student is."""

import re
from collections.abc import Mapping, Sequence

# Headings that say who a student is, the most telling first.
NAME = r"(?<!user)(?<!user )(?<!file )name|^(nom|prénom|nombre|apellidos?)$"
STUDENT, EMAIL = r"student|matric", r"e-?mail|user"
WHO = (NAME, STUDENT, EMAIL, r"\bid\b")
PART_OF_A_NAME = r"first|given|fore|middle|last|family|surname|vorname|nachname|^(nom|prénom|apellidos?)$"
# A quiz adds columns such as "Points - Your name", and a course's export has "Group name".
NOT_WHO = (
    r"\b(points?|score|grade|marks?|feedback)\b"
    r"|\b(course|class|group|team|quiz|assignment|exercise|tutor|teacher)\W*name"
)
TIME = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d:\d\d")

Columns = Mapping[int, Sequence[str]]  # the cells that are filled, by column


def headed(pattern: str, headings: Mapping[int, str], among: Sequence[int]) -> list[int]:
    return [column for column in among if re.search(pattern, headings.get(column, ""), re.IGNORECASE)]


def name_columns(headings: Mapping[int, str], columns: Columns) -> list[int]:
    """Several only where they are the parts of one name."""
    unfit = headed(NOT_WHO, headings, list(columns))
    candidates = [
        column
        for column, cells in columns.items()
        if column not in unfit and 2 * sum(bool(TIME.search(cell)) for cell in cells) < len(cells)
    ]
    named = next(filter(None, (headed(pattern, headings, candidates) for pattern in WHO)), candidates[:1])
    if full := headed(r"\bfull", headings, named):
        return full[:1]
    parts = headed(PART_OF_A_NAME, headings, headed(NAME, headings, named))
    wholes = [column for column in named if column not in parts]
    if len(parts) > 1 or not wholes:
        return parts
    # Beside a lone "Surname", "Name" is the other part.
    return sorted([max(wholes, key=lambda column: len(columns[column])), *parts])


def joined(parts: Sequence[str]) -> str:
    """Without a part that another holds already, as "Ann Lee" holds "Lee"."""
    distinct = list(dict.fromkeys(filter(None, parts)))
    return " ".join(part for part in distinct if not any(f" {part} " in f" {other} " for other in {*distinct} - {part}))
