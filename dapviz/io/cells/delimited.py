"""Split text into a grid of cells, whether it is a delimited table or a list as people type or paste one."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io.cells.grid import Grid, check_cell_limit
from dapviz.io.cells.shapes import MONTH, NUMBER, WEEKDAY, Shape, is_value, match_text, shape_of
from dapviz.io.read_types import ReadChoice, ReadContext, ReadError, quote
from dapviz.io.typed_numbers import LIST_LITERAL, R_LINE_INDEX

UNAMBIGUOUS_SEPARATORS = ("\t", ";", "|")  # Unlike commas and spaces, these never occur inside a number.
SEPARATORS = (*UNAMBIGUOUS_SEPARATORS, ",")
SPACES = " "  # As a separator, this stands for any run of whitespace.
ONE_COLUMN = "\0"  # This separator splits nothing, because decoding removes the character.
PROTECTED_SPACE = "\1"  # This stands in for a space inside a cell while a line is split at its spaces.
SAMPLE_LINES = 200
NUMPY_SCALAR = r"\b(?:np|numpy)\.(?:u?int|float|datetime)\d+\('?([^()'\n]*)'?\)"
NUMPY_ARRAY_END = r"\](?:,\s+(?:shape=\([\d, ]*\)|dtype='?[\w.]+'?))+\)"
DATE_WITH_COMMA = rf"(?i)\b({MONTH} +\d\d?),( \d{{4}})"  # such as "Jan 31, 2024"
DATETIME_WITH_SPACES = (  # such as "Wed Jan 31 10:00:00 2024"
    rf"(?i)\b(?:{WEEKDAY})?(?:{MONTH} +\d\d?,?(?: \d{{4}})?|\d\d? {MONTH} \d{{4}}) \d\d?:\d\d[\d:.]*"
    r"(?: [ap]m)?(?:(?: [a-z]{3,4})? 20\d\d )?"
)
COMMA_CHOICES = (
    ReadChoice("commas separate numbers", {"decimal": "."}),
    ReadChoice("commas are decimal marks", {"decimal": ","}),
)


def strip_numpy_types(text: str) -> str:
    """Turn NumPy 2's "np.int64(2)" into "2", and remove the shape and type with which it ends some printed arrays."""
    if "np." in text or "numpy." in text:
        text = pc.replace_substring_regex(text, NUMPY_SCALAR, r"\1").as_py()
    return text[:-100] + re.sub(NUMPY_ARRAY_END, "])", text[-100:])


def split_text(text: str, context: ReadContext) -> Grid:
    """Split text into cells. A list becomes one row, and the separator of a table is detected."""
    if declared := re.match(r'"?sep=([^\w\s"]|\t)"?[,;\t]*(?=\n)', text):  # Excel's way to declare the separator
        return _split_at(text[declared.end() :], declared[1])

    content = text.strip()
    first_row = text.count("\n", 0, len(text) - len(text.lstrip())) + 1  # the number of the first non-blank line
    if content.startswith("[1] "):  # R begins each line of a printed vector with the position of its first value.
        content = R_LINE_INDEX.sub("", content).replace("\n", " ").strip()
    if bracketed := LIST_LITERAL.fullmatch(content):
        if "..." in bracketed[1]:
            raise ReadError('The list was printed with "..." for its middle. Print all of it, as with .tolist().')
        return _split_list(bracketed[1].replace("\n", " ").strip(), first_row, context)
    if "\n" not in content or _is_wrapped_list(content):
        return _split_list(content.replace("\n", " "), first_row, context)

    if " <> " in text[:5000]:  # tshark writes an interval as "0 <> 1". Only its start is kept.
        text = re.sub(r"(?<=\d) +<> +(?:[\d.:]+|Dur)", "", text)
    if re.search(DATE_WITH_COMMA, text[:5000]):  # Some programs do not quote such dates, so the comma is removed.
        text = pc.replace_substring_regex(text, DATE_WITH_COMMA, r"\1\2").as_py()
    return _split_at(text, _find_separator(text, context))


def opening_lines(text: str, max_lines: int = SAMPLE_LINES) -> list[str]:
    """Return the first lines that are not blank, each cut to 2,000 characters."""
    lines = (line.rstrip("\n")[:2000] for line in io.StringIO(text[:1_000_000]) if line.strip())
    return list(islice(lines, max_lines))


def split_lines(text: str) -> pa.Array:
    return pc.split_pattern(pa.array([text]), "\n").flatten()


def _is_wrapped_list(content: str) -> bool:
    """Return whether the text is one long list of numbers, in which every line but the last ends with a comma."""
    every_line_continues = content.count(",\n") == content.count("\n") and content[-1] != ","
    has_commas_within_lines = content.count(",") > content.count("\n")
    return every_line_continues and has_commas_within_lines and re.fullmatch(r"[\d., \n]+", content) is not None


def _split_list(line: str, row_number: int, context: ReadContext) -> Grid:
    """Split a list on a single line, deciding whether its commas separate numbers or are decimal marks."""
    for separator in UNAMBIGUOUS_SEPARATORS:
        if separator in line:
            return _split_at(line, separator, row_number)
    if '"' in line:  # Quoted cells are CSV.
        return _split_at(line, ",", row_number)
    if shape_of(line) is Shape.DATE:  # A single date is one cell, despite its commas and spaces.
        return _split_at(line, ONE_COLUMN, row_number)
    if re.search(r"\d,\d", line) and _are_commas_inside_numbers(line, context):
        return _split_at(line.replace(", ", " "), SPACES, row_number)
    if "," not in line:
        return _split_at(line, SPACES, row_number)
    if ":" not in line:  # Spaces between numbers separate them too, but not the space between a date and its time.
        line = re.sub(r"(?<=\d) +(?=\d)", ",", line)
    return _split_at(line, ",", row_number)


def _are_commas_inside_numbers(line: str, context: ReadContext) -> bool:
    """Return whether commas between digits belong to numbers, as in "0,5 1,5", or separate them, as in "1,0,5".

    Raise a question for a mixture such as "1,5, 2".
    """
    decimal = context.options.decimal
    if decimal is None and ", " in line:
        problem = "Only some commas have a space after them, so the others may be decimal marks."
        context.raise_question(problem, *COMMA_CHOICES)
    spaces_separate_numbers = " " in line and ", " not in line
    if decimal == "," or spaces_separate_numbers:
        return True
    context.record_used(decimal=".")
    if decimal is None and re.search(r",0\d", line):  # as in "1,05"
        context.add_doubt(
            "Each comma was taken to separate two numbers, though some then begin with 0.", *COMMA_CHOICES
        )
    elif line.count(",") == 1:
        context.add_note("Each comma was taken to separate two numbers.")
    return False


def _find_separator(text: str, context: ReadContext) -> str:
    """Return the separator that best splits the first lines into numbers and times, or `ONE_COLUMN`.

    Unambiguous separators, such as tabs, are tried first. Commas and spaces need more evidence, because they also
    occur inside single values such as "1,5" and "1 200".
    """
    lines = opening_lines(text)
    data_lines = [line for line in lines if re.search(r"\d", line) and not line.startswith("# ")]
    if not data_lines:
        return ","
    if all(re.match(rf"(?i) +\d+ {MONTH} +\d\d? ", line) for line in data_lines):
        return SPACES  # `uniq -c` writes a count before each date, and that count is not the day of the month.
    for separator in UNAMBIGUOUS_SEPARATORS:
        if _splits_most_lines(data_lines, separator):
            return separator
    if all(re.search(r":\d\d,\d{3} ", line) for line in (lines[0], *data_lines)):
        return SPACES  # This is a log, with a comma before the milliseconds.

    single_values = [line.strip() for line in data_lines if is_value(line.strip())]
    lines_hold_several_cells = 2 * len(single_values) <= len(data_lines)
    if lines_hold_several_cells:
        return _choose_between_comma_and_space(lines[0], data_lines)
    # Most lines could be one number or time, so a comma or a space in them may be part of that value.
    if any("," in line for line in single_values):
        commas_separate_cells = _find_decimal_mark(lines, single_values, context) == "."
        return "," if commas_separate_cells else ONE_COLUMN
    # "1 200" may be a step and its count instead of one number, but only if every line has the space.
    all_have_space = all(" " in line and match_text(NUMBER, line) for line in single_values)
    return SPACES if all_have_space else ONE_COLUMN


def _choose_between_comma_and_space(first_line: str, data_lines: list[str]) -> str:
    """Return the separator for lines that hold several cells: a comma, `SPACES`, or `ONE_COLUMN` if neither works."""
    if not _splits_most_lines(data_lines, ","):
        return SPACES if _splits_most_lines(data_lines, SPACES) else ONE_COLUMN
    # "2024-01-31 10,5" splits into two values either way. The comma wins if the header has one, or if 10 is an hour.
    header_has_commas = (
        first_line not in data_lines
        and re.search(r"\S,\S", first_line)
        and first_line.count(",") == data_lines[0].count(",")
    )
    if header_has_commas or _are_hourly_counts(data_lines):
        return ","
    spaces_fit_better = _share_of_value_lines(data_lines, SPACES) > _share_of_value_lines(data_lines, ",")
    return SPACES if spaces_fit_better and _splits_most_lines(data_lines, SPACES) else ","


def _are_hourly_counts(lines: list[str]) -> bool:
    """Return whether all lines look like "2024-01-31 10,5", with dates that repeat and hours that do not."""
    if not all(re.fullmatch(r"[\d-]{10} [0-2]\d,\d+", line) for line in lines):
        return False
    dates, dated_hours = {line.split()[0] for line in lines}, {line.split(",")[0] for line in lines}
    return len(dates) < len(lines) and len(dated_hours) == len(lines)


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return line.split()
    return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _splits_most_lines(lines: list[str], separator: str) -> bool:
    """Return whether the separator splits at least half of the lines into several cells that include a value."""
    rows = (split_line(line, separator) for line in lines)
    split_count = sum(len(row) > 1 and any(map(is_value, row)) for row in rows)
    return 2 * split_count >= len(lines)


def _share_of_value_lines(lines: list[str], separator: str) -> float:
    """Return the fraction of the lines that the separator splits into nothing but numbers and times.

    This tells "0,5 1,5", which is separated by spaces, from "0, 5", which is separated by a comma.
    """
    rows = (split_line(line, separator) for line in lines)
    return sum(all(is_value(cell) and not cell.endswith(",") for cell in row) for row in rows) / len(lines)


def _find_decimal_mark(lines: list[str], value_lines: list[str], context: ReadContext) -> str:
    """Decide whether lines such as "1,5" are one number (return ",") or two cells (return "."), or ask the user.

    `lines` are the file's first lines, and `value_lines` are those of them that could be a single number or time.
    Clear signs in the text decide first. Without any, the user's option decides, and then weaker signs.
    """
    first_value_position = [line.strip() for line in lines].index(value_lines[0])
    lines_above_data = lines[:first_value_position]
    header_has_comma = (
        bool(lines_above_data) and "," in lines_above_data[-1] and not lines_above_data[-1].startswith("# ")
    )
    # A comma in the header, or at either end of a line, can only be a separator.
    if header_has_comma or lines[0].startswith(",") or any(line.endswith(",") for line in value_lines):
        return "."
    has_padding = any(re.search(r",0\d|\xa0", line) for line in value_lines)  # "1,05" is unlikely to be two cells.
    # After a time of day, the comma precedes either a count or a fraction of a second.
    follows_time = all(re.search(r":\d\d,[\d.]+$", line) for line in value_lines)
    if not follows_time:
        lines_by_comma_count = Counter(line.count(",") for line in value_lines)
        some_lack_comma = lines_by_comma_count[0] >= len(value_lines) / 10
        some_are_times = not all(match_text(NUMBER, line) for line in value_lines)
        if has_padding or some_lack_comma or some_are_times:
            return ","
        # Lines such as "1,234,567" or "1,234.5" are taken as one number only below a header, which has no comma.
        most_have_several_commas = lines_by_comma_count[1] < len(value_lines) / 2
        if most_have_several_commas or any("." in line for line in value_lines):
            return "," if lines_above_data else "."

    # The lines fit both meanings. Numbers before the commas that keep rising are probably steps or times.
    before_commas = [float(re.sub(r"[^\d]", "", line.split(",")[0]) or 0) for line in value_lines]
    keep_rising = len(before_commas) > 2 and all(earlier < later for earlier, later in pairwise(before_commas))
    may_have_thousands_commas = all(re.search(r",\d{3}$", line) for line in value_lines)  # as in "1,250"
    if context.options.decimal:
        mark = context.options.decimal
    elif follows_time:
        mark = "," if has_padding else "."
    elif keep_rising:
        context.add_note("Commas were taken to separate two columns. If they do not, set the decimal mark.")
        mark = "."
    elif lines_above_data and not may_have_thousands_commas:  # A header without a comma names a single column.
        mark = ","
    else:
        problem = f"The line {quote(value_lines[0])} could be one number or two cells, by its decimal mark."
        context.raise_question(problem, *COMMA_CHOICES)
    context.record_used(decimal=mark)
    return mark


def _split_at(text: str, separator: str, first_row: int = 1) -> Grid:
    """Split every line at a known separator. `first_row` is the number of the text's first line in the user's file."""
    check_cell_limit(text.count(separator))
    if separator == SPACES:
        return _split_at_spaces(text, first_row)
    if '"' in text:
        return Grid.from_rows(_parse_quoted_rows(text, separator), separator, first_row)
    lines = split_lines(text)
    if separator == "|":  # The horizontal rules of Markdown and SQL tables become comments.
        lines = pc.replace_substring_regex(lines, r"^[|+ :]*[-=]{3}[-=|+ :]*$", "# rule")
    return Grid.from_lists(pc.split_pattern(lines, separator), separator, first_row)


def _split_at_spaces(text: str, first_row: int) -> Grid:
    """Split every line at whitespace, but keep each date with a month name, and each time with AM or PM, in one cell.

    Otherwise the day of the month would be taken for a count, and the afternoon for the morning.
    """
    if re.search(DATETIME_WITH_SPACES, text[:5000]):  # A stand-in replaces a date's spaces until after the split.
        text = re.sub(DATETIME_WITH_SPACES, lambda match: PROTECTED_SPACE.join(match[0].split()) + " ", text)
    # "10:00 PM" becomes "10:00PM".
    lines = pc.replace_substring_regex(split_lines(text), r"(?i)(:\d\d(?:\.\d+)?) ([ap]m)\b", r"\1\2")
    lines = pc.ascii_trim_whitespace(pc.replace_substring(lines, '"', ""))
    grid = Grid.from_lists(pc.ascii_split_whitespace(lines), SPACES, first_row)
    return replace(grid, cells=pc.replace_substring(grid.cells, PROTECTED_SPACE, " "))


def _parse_quoted_rows(text: str, separator: str) -> Iterator[list[str]]:
    """Yield the rows of CSV text with quoted cells. Refuse an unclosed quote, which would swallow the next rows."""
    if '" ' in text:  # The strict parser allows no spaces after a closing quote.
        text = re.sub(rf'" +(?={re.escape(separator)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows_read = 0
    try:
        for row in reader:
            rows_read += 1
            yield row
    except csv.Error:
        raise ReadError(f"Row {rows_read + 1} has a quotation mark that is not closed where its cell ends.") from None
