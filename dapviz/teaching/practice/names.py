"""Find the columns of a class list that identify a student, from their headings."""

import re
from collections.abc import Mapping, Sequence

# Spanish and French headings must match in full, because "Nombre de usuario" and "Nom du groupe" name no student.
SPANISH_SURNAME = r"(primer |segundo )?apellidos?( paterno| materno| ?[12])?"
SPANISH_NAME_PART = rf"nombres?|{SPANISH_SURNAME}"
FRENCH_NAME_PART = r"pr[ée]noms?|noms?( de famille| de naissance| d['’]usage)?"
TRANSLATED_NAME_PART = rf"^(tus? |sus? |votre |ton )?({SPANISH_NAME_PART}|{FRENCH_NAME_PART})( ?\(s\))?\W*$"
TRANSLATED_FULL_NAME = (
    r"^(tu |su |votre |ton )?(nombre completo|nom complet"
    rf"|({SPANISH_NAME_PART}|{FRENCH_NAME_PART})(\(s\))?( y | et |\W+)({SPANISH_NAME_PART}|{FRENCH_NAME_PART}))\b"
)

NAME = rf"(?<!user)(?<!user )(?<!file )name|{TRANSLATED_NAME_PART}|{TRANSLATED_FULL_NAME}"
FULL_NAME = rf"\bfull|{TRANSLATED_FULL_NAME}"
NAME_PART = rf"first|given|fore|middle|last|family|surname|vorname|nachname|{TRANSLATED_NAME_PART}"
STUDENT_NUMBER = r"student|matric"
EMAIL = r"e-?mail|user"
IDENTIFYING_HEADINGS = (NAME, STUDENT_NUMBER, EMAIL, r"\bid\b")  # In order of preference.
# A quiz adds columns such as "Points - Your name", and a course's export has "Group name".
UNRELATED_HEADING = (
    r"\b(points?|score|grade|marks?|feedback)\b"
    r"|\b(course|class|group|team|quiz|assignment|exercise|tutor|teacher)\W*name"
)
DATE_OR_TIME = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d:\d\d")

Columns = Mapping[int, Sequence[str]]  # The non-empty cells of each column.


def filter_by_heading(pattern: str, headings: Mapping[int, str], columns: Sequence[int]) -> list[int]:
    """Return the columns whose heading contains a match for the regular expression, ignoring case."""
    return [column for column in columns if re.search(pattern, headings.get(column, ""), re.IGNORECASE)]


def find_name_columns(headings: Mapping[int, str], columns: Columns) -> list[int]:
    """Return the column with the students' names, or several columns if each holds a part of the name.

    Prefer a column headed as the full name, and then several columns headed as parts of a name. Otherwise take the
    candidate with the most filled cells, together with the single column headed as a part, if there is one.
    """
    candidates = _find_identifying_columns(headings, columns)
    if full_names := filter_by_heading(FULL_NAME, headings, candidates):
        return full_names[:1]
    name_columns = filter_by_heading(NAME, headings, candidates)
    name_parts = filter_by_heading(NAME_PART, headings, name_columns)  # Such as "First name" and "Surname".
    other_columns = [column for column in candidates if column not in name_parts]
    if len(name_parts) > 1 or not other_columns:
        return name_parts
    # For example, a column "Name" beside a column "First name" holds the rest of the name.
    most_filled = max(other_columns, key=lambda column: len(columns[column]))
    return sorted([most_filled, *name_parts])


def _find_identifying_columns(headings: Mapping[int, str], columns: Columns) -> list[int]:
    """Return the columns that match the first possible pattern in `IDENTIFYING_HEADINGS`, or else the first column.

    Columns of dates or times, and columns with an unrelated heading such as "Score", are never returned.
    """
    unrelated = filter_by_heading(UNRELATED_HEADING, headings, list(columns))
    eligible = [column for column, cells in columns.items() if column not in unrelated and not _is_time_column(cells)]
    for pattern in IDENTIFYING_HEADINGS:
        if matching := filter_by_heading(pattern, headings, eligible):
            return matching
    return eligible[:1]


def _is_time_column(cells: Sequence[str]) -> bool:
    """Return whether at least half of the cells hold a date or a time."""
    return sum(bool(DATE_OR_TIME.search(cell)) for cell in cells) >= len(cells) / 2


def join_name(parts: Sequence[str], headings: Sequence[str]) -> str:
    """Join the parts of a name with spaces. `headings` are the headings of the parts' columns.

    A part is omitted if another part contains it, as "Ann Lee" contains "Lee". The two surnames of a Spanish name are
    an exception, because they may be equal.
    """
    name_parts: list[str] = []
    for part, heading in zip(parts, headings, strict=True):
        is_repeat = part in name_parts and not re.search(SPANISH_SURNAME, heading, re.IGNORECASE)
        is_inside_another = any(part != other and f" {part} " in f" {other} " for other in parts)
        if part and not is_repeat and not is_inside_another:
            name_parts.append(part)
    return " ".join(name_parts)
