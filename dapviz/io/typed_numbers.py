"""Parse and format the numbers and lists of numbers that users type or paste.

Both hosts use this module for every typed number, so it must not import pandas or pyarrow. The file readers share its
patterns, which keeps typed text and files in agreement.

A comma or a space can separate two numbers or be part of one. The parser therefore collects every plausible
interpretation of the text. If the interpretations differ, it raises `AmbiguousNumbers` instead of guessing.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from dapviz.refusal import Refusal

# Full-width forms become ASCII, narrow spaces become no-break spaces, and invisible characters are removed.
LOOK_ALIKES = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys((0x2007, 0x2009, 0x202F), "\xa0"),
    **dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF), ""),
    0x3000: " ",
    0x2212: "-",
    0x2019: "'",
}
LOOK_ALIKE = re.compile(f"[{''.join(map(chr, LOOK_ALIKES))}]")
SPACE_NOT_BETWEEN_THOUSANDS = re.compile(r"\xa0(?:(?<!\d\xa0)|(?!\d{3}(?!\d)))")

EXPONENT = r"(?:e[+-]?\d{1,3})?"
# Both tables are keyed by the decimal mark.
NUMBER_PATTERNS = {
    ".": rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[,' \xa0]\d{{3}})+)(?:\.\d*)?|\.\d+){EXPONENT}",
    ",": rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[.' \xa0]\d{{3}})+)(?:,\d+)?|,\d+){EXPONENT}",
}
IGNORED_CHARACTERS = {".": r"[,' \xa0+]", ",": r"[.' \xa0+]"}  # thousands marks and the plus sign

# A list in the syntax of a programming language, such as `[1, 2]`, `np.array([1, 2])`, `x <- c(1, 2)` or `{1, 2};`.
# The only group holds the items.
LIST_LITERAL = re.compile(
    r"(?:[\w.]{1,30} ?(?:=|<-|:=) ?)?(?:[\w.]{0,20}\(\[|\[|\{|c?\()([^\[\](){}]*)(?:\]\)|\]|\}|\));?"
)
NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.(?:u?int|float)\d+\(([^()\n]*)\)")
NUMPY_ARRAY_END = re.compile(r"\](?:,\s+(?:shape=\([\d, ]*\)|dtype='?[\w.]+'?))+\)$")
R_LINE_INDEX = re.compile(r"(?m)^ *\[\d+\]")  # R starts each printed line with the index of its first value

CELL_SEPARATOR = re.compile(r"[\t;|]")  # these characters are never part of a number
ORDINARY_SEPARATOR = re.compile(r"[ \t\r\n,;|，；]")
COMMA_BETWEEN_DIGITS = re.compile(r"\d,\d")
# A group of digits such as the 050 in "2 050" or the 05 in "1,05", which nobody writes as a number of its own.
ZERO_PADDED_GROUP = re.compile(r"(?<![\d.])\d+(?:,0\d+| 0\d\d(?!\d))")
THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")

DISPLAYED_DIGITS = 6  # a number with more significant digits than this is rounded for display
ROUNDED_DIGITS = 3
LONGEST_QUOTE = 30  # characters of the user's text in a message
NUMBERS_IN_EXAMPLE = 4


class Interpretation(NamedTuple):
    """One way to read a text. `description` completes the sentence "The text could be …"."""

    description: str
    numbers: list[float]


class AmbiguousNumbers(Refusal):
    """The text has several plausible interpretations. The message names each one and shows how to write it."""

    def __init__(self, message: str, interpretations: Sequence[Interpretation] = ()) -> None:
        super().__init__(message)
        self.interpretations = list(interpretations)


def parse_number(text: str) -> float:
    """Parse one number, which may have a decimal point or a decimal comma, and thousands marks.

    Raise `AmbiguousNumbers` for text such as "1,250", and `Refusal` for text that is not a number.
    """
    token = _normalize(text)
    _require_numbers([token])
    return _only_interpretation(token, _interpret_tokens([token]))[0]


def parse_whole_number(text: str) -> int:
    """Parse one whole number exactly. A whole number has no decimals, so "1,250" means 1250 here."""
    token = _normalize(text)
    decimal_mark = "."
    has_thousands_comma = "," in token and _is_number(token, ".")
    if not has_thousands_comma:
        parse_number(token)  # refuses text that is ambiguous or not a number
        decimal_mark = _valid_decimal_marks([token])[0]
    number = Decimal(_to_python_syntax(token, decimal_mark))
    if number != number.to_integral_value():
        raise Refusal(f"{_quote(token)} is not a whole number")
    return int(number)


def normalize_quantity(text: str) -> str:
    """Rewrite the number at the start of a quantity in Python's syntax, so that "1 250,5 ms" becomes "1250.5 ms".

    Raise `AmbiguousNumbers` for text such as "1,250ms". A single point is always a decimal point, because times are
    commonly written with three decimals. Text that does not start with a number is left for the caller to refuse.
    """
    quantity = _normalize(text)
    match = re.match(r"[\d.,' \xa0]*\d", quantity)
    decimal_marks = _valid_decimal_marks([match[0]]) if match else []
    if not match or not decimal_marks:
        return quantity
    token, unit = match[0], quantity[match.end() :]
    if "," in token:
        _only_interpretation(quantity, _interpret_tokens([token]), unit)  # raises if the comma is ambiguous
    return _to_python_syntax(token, decimal_marks[0]) + unit


def parse_numbers(text: str) -> list[float]:
    """Parse a list of numbers that is written as a row, as a column, or in the syntax of a programming language.

    Raise `AmbiguousNumbers` if the text has several plausible interpretations, and `Refusal` if it has none.
    """
    if not ORDINARY_SEPARATOR.search(text.strip()):
        text = text.replace("\xa0", " ")  # a row that was copied from a web page may have only no-break spaces
    text = _normalize(text)
    items = _items_of_list_literal(text)
    is_code = items is not None  # In program syntax, a comma always separates and a point is always decimal.
    if items is not None:
        text = _normalize(items.replace("\n", " "))
    if not text:
        return []

    lines = [line.strip() for line in text.split("\n") if line.strip()]
    splits = _split_line(text, is_code) if len(lines) == 1 else _split_lines(lines)
    interpretations = []
    for tokens in splits:
        interpretations += _interpret_tokens(tokens, is_code, has_semicolons=";" in text)
    if not interpretations:
        _require_numbers(splits[0])  # raises a refusal that names the bad item
    if last_column := _last_column(lines):  # The lines may be a table of steps and counts instead.
        interpretations.append(last_column)
    numbers = _only_interpretation(text, interpretations)
    _refuse_split_groups(text, splits[0])
    return numbers


def format_number(number: float) -> str:
    """Format a number for a text field. Long decimals are rounded: 0.5263157894736842 becomes "0.526"."""
    exact = _exact_text(number)
    significant_digits = len(Decimal(exact).normalize().as_tuple().digits)
    if significant_digits <= DISPLAYED_DIGITS or number == int(number):
        return exact
    if abs(number) < 1:
        return _exact_text(float(f"{number:.{ROUNDED_DIGITS}g}"))
    return _exact_text(round(number, ROUNDED_DIGITS - 1))


def format_numbers(numbers: Sequence[float]) -> str:
    """Format a list for a text field, rounded as by `format_number`, in a form that `parse_numbers` accepts."""
    return _join_unambiguously([format_number(number) for number in numbers])


def replace_look_alikes(text: str) -> str:
    """Replace characters that only look like digits, separators and spaces, such as full-width commas.

    A no-break space remains only where it could be a thousands mark.
    """
    if text.isascii():
        return text
    text = LOOK_ALIKE.sub(lambda match: LOOK_ALIKES[ord(match[0])], unicodedata.normalize("NFC", text))
    return SPACE_NOT_BETWEEN_THOUSANDS.sub(" ", text)


def _exact_text(number: float) -> str:
    return str(number + 0).removesuffix(".0")  # Adding 0 turns -0.0 into 0.0.


def _join_unambiguously(tokens: list[str]) -> str:
    """Join numbers with spaces. If their points could be thousands marks, give the first decimal a fourth digit."""
    if _valid_decimal_marks(tokens) == [".", ","] and _points_may_mark_thousands(tokens):
        tokens = list(tokens)
        first_decimal = next(index for index, token in enumerate(tokens) if "." in token)
        tokens[first_decimal] += "0"
    return " ".join(tokens)


def _normalize(text: str) -> str:
    """Replace look-alike characters, and remove redundant white space."""
    text = replace_look_alikes(text).replace("、", ", ").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(" +", " ", text).strip()


def _items_of_list_literal(text: str) -> str | None:
    """Return the items of a list as a program writes or prints it, or None if the text is not such a list."""
    if text.startswith("[1] "):
        return R_LINE_INDEX.sub("", text)
    text = NUMPY_ARRAY_END.sub("])", NUMPY_SCALAR.sub(r"\1", text))
    literal = LIST_LITERAL.fullmatch(text)
    return literal[1] if literal else None


def _split_line(line: str, is_code: bool = False) -> list[list[str]]:
    """Return each plausible way to split one line into tokens, starting with the most likely.

    `is_code` says that the line comes from a list in program syntax, such as [1,5], where a comma separates.
    """
    if CELL_SEPARATOR.search(line):
        return [[cell.strip() for cell in CELL_SEPARATOR.split(line.rstrip(";| "))]]

    has_final_comma = line.endswith(",")
    line = line.rstrip(", ")
    at_commas_and_spaces = re.split(" ?, ?| ", line)
    at_commas = re.split(" ?, ?", line)
    at_spaces = re.split(" ?, | ", line)  # a comma between digits stays in its number
    if " " not in line:
        may_be_one_number = line.count(",") == 1 or ZERO_PADDED_GROUP.search(line)
        is_clearly_a_list = is_code or has_final_comma or not may_be_one_number
        return [at_commas] if is_clearly_a_list else [at_commas, [line]]  # "1,2,3" or "1,5"
    if "," not in line:
        return [at_spaces]  # "1 400"
    if ", " not in line and COMMA_BETWEEN_DIGITS.search(line):
        return [at_spaces, at_commas]  # "0,5 1,5 2" or "1 400,2 300"
    return [at_commas_and_spaces, at_spaces, re.split(" ?, ", line)]  # "1, 2, 5", "1, 2,5" or "1 400, 2 300"


def _split_lines(lines: list[str]) -> list[list[str]]:
    """Return each plausible way to split several lines, which hold either a column or a list that was wrapped."""
    single_numbers = sum(bool(_valid_decimal_marks([line])) for line in lines)
    if 2 * single_numbers > len(lines):  # a column with a mistake in it is still a column
        return [lines]

    if any(CELL_SEPARATOR.search(line) for line in lines):
        separator = "\t"
    elif any(", " in line for line in lines):
        separator = ", "
    elif any(" " in line for line in lines):
        separator = " "
    else:
        separator = ","
    return _split_line(separator.join(line.rstrip(",;") for line in lines))


def _last_column(lines: list[str]) -> Interpretation | None:
    """Interpret lines of equal width as a table, such as steps and their counts, and return its last column."""
    if len(lines) < 2 or lines[0].endswith(","):
        return None
    rows = [_split_line(line)[0] for line in lines]
    # The rows of a table have the same number of cells, and either all or none of them contain spaces.
    layouts = {(len(row), " " in line) for row, line in zip(rows, lines, strict=True)}
    if len(layouts) > 1 or len(rows[0]) == 1:
        return None
    interpretations = _interpret_tokens([row[-1] for row in rows])
    return Interpretation("the last column of a table", interpretations[0].numbers) if interpretations else None


def _interpret_tokens(tokens: list[str], is_code: bool = False, has_semicolons: bool = False) -> list[Interpretation]:
    """Return an interpretation for each decimal mark that the tokens could plausibly have.

    `is_code` says that the tokens come from a list in program syntax, and `has_semicolons` that semicolons separated
    them. Both hint at whether the point in "1.250" is a decimal point.
    """
    decimal_marks = _valid_decimal_marks(tokens)
    has_commas = any("," in token for token in tokens)
    # Semicolons separate the numbers in countries where a point marks thousands.
    points_are_decimal = is_code or not (has_semicolons or _points_may_mark_thousands(tokens))
    if not has_commas and points_are_decimal:
        decimal_marks = decimal_marks[:1]  # The point comes first, if it is valid.

    interpretations = []
    for decimal_mark in decimal_marks:
        numbers = [float(_to_python_syntax(token, decimal_mark)) for token in tokens]
        for token, number in zip(tokens, numbers, strict=True):
            if math.isinf(number):
                raise Refusal(f"{_quote(token)} is too large")
        interpretations.append(Interpretation(_describe(tokens, decimal_mark), numbers))
    return interpretations


def _points_may_mark_thousands(tokens: list[str]) -> bool:
    """Say whether points with three digits after them look like thousands marks.

    As a decimal, 1.250 would usually be written 1.25. Several such numbers next to whole numbers, as in
    "987 1.024 1.311 1.207", also look like thousands.
    """
    decimals = [token for token in tokens if THREE_DECIMALS.fullmatch(token)]
    has_trailing_zero = any(token.endswith("0") for token in decimals)
    are_several_among_others = 2 < len(decimals) < len(tokens)
    return has_trailing_zero or are_several_among_others


def _describe(tokens: list[str], decimal_mark: str) -> str:
    """Describe an interpretation in words such as "3 numbers with a decimal comma"."""
    count = "one number" if len(tokens) == 1 else f"{len(tokens):,} numbers"
    characters = set("".join(tokens))
    if decimal_mark == "," and "," in characters:
        return f"{count} with a decimal comma"
    thousands_marks = set(".,' \xa0") - {decimal_mark}
    if characters & thousands_marks:
        return f"{count} with a thousands separator"
    return f"{count} with a decimal point" if "." in characters else count


def _only_interpretation(text: str, interpretations: list[Interpretation], unit: str = "") -> list[float]:
    """Return the numbers on which all interpretations agree, or raise `AmbiguousNumbers`.

    The error's message shows how to write each interpretation of `text` unambiguously, followed by any `unit`.
    """
    distinct: list[Interpretation] = []
    for interpretation in interpretations:
        if all(interpretation.numbers != other.numbers for other in distinct):
            distinct.append(interpretation)
    if len(distinct) == 1:
        return distinct[0].numbers

    first_difference = 0
    for numbers_at_position in zip(*(interpretation.numbers for interpretation in distinct), strict=False):
        if len(set(numbers_at_position)) > 1:
            break
        first_difference += 1
    options = [
        f"{description} (write {_example(numbers, first_difference)}{unit})" for description, numbers in distinct
    ]
    raise AmbiguousNumbers(f"{_quote(text)} could be {', '.join(options[:-1])} or {options[-1]}", distinct)


def _example(numbers: list[float], first_difference: int) -> str:
    """Write a few of the numbers unambiguously, including the first one on which the interpretations differ."""
    start = 0 if first_difference < NUMBERS_IN_EXAMPLE else first_difference
    stop = start + NUMBERS_IN_EXAMPLE
    excerpt = _join_unambiguously([_exact_text(number) for number in numbers[start:stop]])
    return ("… " if start else "") + excerpt + (" …" if stop < len(numbers) else "")


def _refuse_split_groups(text: str, tokens: list[str]) -> None:
    """Refuse text such as "7 2 050", in which splitting has cut a zero-padded group of digits off its number."""
    if not any(re.match(r"0\d", token) for token in tokens):
        return
    if match := ZERO_PADDED_GROUP.search(text):
        first, separator, second = re.split("([, ])", match[0])
        is_decimal = separator == "," and len(second) != 3
        joined = f"{first}.{second}" if is_decimal else first + second
        two_numbers = f"{first} {second.lstrip('0') or 0}"
        raise AmbiguousNumbers(f"{_quote(match[0])} could be one number (write {joined}) or two (write {two_numbers})")


def _require_numbers(tokens: list[str]) -> None:
    """Raise a `Refusal` that names the cause, unless all tokens are numbers with the same decimal mark."""
    for position, token in enumerate(tokens, start=1):
        if _valid_decimal_marks([token]):
            continue
        if len(tokens) == 1:
            raise Refusal(f"{_quote(token)} is not a number" if token else "a number is needed")
        problem = f"is {_quote(token)}, which is not a number" if token else "is empty. Write 0 for a zero"
        raise Refusal(f"the list's item {position:,} {problem}")
    if not _valid_decimal_marks(tokens):
        with_point = next(token for token in tokens if not _is_number(token, ","))
        with_comma = next(token for token in tokens if not _is_number(token, "."))
        examples = f"{_quote(with_point)} and {_quote(with_comma)}"
        raise Refusal(f"{examples} use different decimal separators. Write every decimal with a point")


def _valid_decimal_marks(tokens: list[str]) -> list[str]:
    """Return the decimal marks with which every token is a number. The point comes first."""
    distinct_tokens = set(tokens)
    return [mark for mark in NUMBER_PATTERNS if all(_is_number(token, mark) for token in distinct_tokens)]


def _is_number(token: str, decimal_mark: str) -> bool:
    return re.fullmatch(NUMBER_PATTERNS[decimal_mark], token, re.IGNORECASE) is not None


def _to_python_syntax(token: str, decimal_mark: str) -> str:
    return re.sub(IGNORED_CHARACTERS[decimal_mark], "", token).replace(",", ".")


def _quote(text: str) -> str:
    text = " ".join(text.split())
    return f"“{text}”" if len(text) <= LONGEST_QUOTE else f"“{text[:LONGEST_QUOTE].rstrip()}…”"
