"""Text to a grid: find the separator, and take lists as people type or paste them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise

import pyarrow as pa
import pyarrow.compute as pc

from dapviz.io.cells.grid import Grid, require_cells
from dapviz.io.cells.shapes import MONTH, NUMBER, VALUES, WEEKDAY, Shape, is_a, shape_of
from dapviz.io.read_types import Choice, Findings, ReadError, quoted
from dapviz.io.typed_numbers import LIST_LITERAL, R_LINE_INDEX

SEPARATORS = ("\t", ";", "|", ",")  # the comma last, since it is also a decimal mark
SPACES = " "
ONE_COLUMN = "\0"  # decoding leaves no such character
SAMPLE_LINES = 200
NUMPY_SCALAR = r"\b(?:np|numpy)\.(?:u?int|float|datetime)\d+\('?([^()'\n]*)'?\)"
NUMPY_ARRAY_END = r"\](?:,\s+(?:shape=\([\d, ]*\)|dtype='?[\w.]+'?))+\)"
WORDY_MOMENT = (
    rf"(?i)\b(?:{WEEKDAY})?(?:{MONTH} +\d\d?,?(?: \d{{4}})?|\d\d? {MONTH} \d{{4}}) \d\d?:\d\d[\d:.]*"
    r"(?: [ap]m)?(?:(?: [a-z]{3,4})? 20\d\d )?"
)
COMMAS = Choice("commas separate numbers", {"decimal": "."}), Choice("commas are decimal marks", {"decimal": ","})


def without_numpy_types(text: str) -> str:
    """NumPy 2 prints the number 2 as np.int64(2), and ends some arrays with their shape and type."""
    if "np." in text or "numpy." in text:
        text = pc.replace_substring_regex(text, NUMPY_SCALAR, r"\1").as_py()
    return text[:-100] + re.sub(NUMPY_ARRAY_END, "])", text[-100:])


def split_text(text: str, findings: Findings) -> Grid:
    if declared := re.match(r'"?sep=([^\w\s"]|\t)"?[,;\t]*(?=\n)', text):
        return _split(text[declared.end() :], declared[1])

    content = text.strip()
    first_row = text.count("\n", 0, len(text) - len(text.lstrip())) + 1
    if content.startswith("[1] "):  # R begins each line of a vector with the position of its first value
        content = R_LINE_INDEX.sub("", content).replace("\n", " ").strip()
    if listed := LIST_LITERAL.fullmatch(content):
        if "..." in listed[1]:
            raise ReadError('The list was printed with "..." for its middle. Print all of it, as with .tolist().')
        return _split_list(listed[1].replace("\n", " ").strip(), first_row, findings)
    if "\n" not in content:
        return _split_list(content, first_row, findings)
    if _is_wrapped_list(content):
        return _split_list(content.replace("\n", " "), first_row, findings)
    if " <> " in text[:5000]:
        text = re.sub(r"(?<=\d) +<> +(?:[\d.:]+|Dur)", "", text)  # tshark's intervals: their start
    if re.search(in_date := rf"(?i)\b({MONTH} +\d\d?),( \d{{4}})", text[:5000]):
        text = pc.replace_substring_regex(text, in_date, r"\1\2").as_py()  # some programs do not quote it
    return _split(text, _find_separator(text, findings))


def opening_lines(text: str, most: int = SAMPLE_LINES) -> list[str]:
    return list(islice((line.rstrip("\n")[:2000] for line in io.StringIO(text[:1_000_000]) if line.strip()), most))


def split_lines(text: str) -> pa.Array:
    return pc.split_pattern(pa.array([text]), "\n").flatten()


def _is_wrapped_list(content: str) -> bool:
    """Several numbers to a line, and a comma at the end of each line but the last."""
    continued = content.count(",\n") == content.count("\n") < content.count(",") and content[-1] != ","
    return continued and re.fullmatch(r"[\d., \n]+", content) is not None


def _split_list(line: str, row: int, findings: Findings) -> Grid:
    """One line, in which a comma may part two numbers or belong to one."""
    separator = next((mark for mark in SEPARATORS[:-1] if mark in line), None)
    if separator or '"' in line or shape_of(line) is Shape.DATE:
        return _split(line, separator or ("," if '"' in line else ONE_COLUMN), row)
    decimal = findings.asked.decimal
    if re.search(r"\d,\d", line):
        if decimal is None and " " in line and ", " in line:
            findings.ask("Only some commas have a space after them, so the others may be decimal marks.", *COMMAS)
        if decimal == "," or (" " in line and ", " not in line):
            return _split(line.replace(", ", " "), SPACES, row)
        findings.settle(decimal=".")
        if decimal is None and re.search(r",0\d", line):
            findings.doubt("Each comma was taken to separate two numbers, though some then begin with 0.", *COMMAS)
        elif line.count(",") == 1:
            findings.note("Each comma was taken to separate two numbers.")
    if "," not in line:
        return _split(line, SPACES, row)
    return _split(line if ":" in line else re.sub(r"(?<=\d) +(?=\d)", ",", line), ",", row)


def _find_separator(text: str, findings: Findings) -> str:
    """The separator that cuts the lines into most numbers and times."""
    lines = opening_lines(text)
    data = [line for line in lines if re.search(r"\d", line) and not line.startswith("# ")]
    if not data:
        return ","
    if all(re.match(rf"(?i) +\d+ {MONTH} +\d\d? ", line) for line in data):
        return SPACES  # as uniq -c writes a count before a date, which is not its day
    for separator in SEPARATORS[:-1]:
        if _cuts(data, separator):
            return separator
    if all(re.search(r":\d\d,\d{3} ", line) for line in (lines[0], *data)):
        return SPACES  # a log, with a comma before the milliseconds
    whole_values = [line.strip() for line in data if shape_of(line.strip()) in VALUES]
    if 2 * len(whole_values) > len(data):
        if any("," in line for line in whole_values):
            return "," if _comma_mark(lines, whole_values, findings) == "." else ONE_COLUMN
        # "1 200" may be a step and its count, but then every line has the space.
        spaced = all(" " in line and is_a(NUMBER, line) for line in whole_values)
        return SPACES if spaced else ONE_COLUMN
    # "2024-01-31 10,5" is two values by its space too, unless the header has the comma or the dates repeat.
    headed = lines[0] not in data and re.search(r"\S,\S", lines[0]) and lines[0].count(",") == data[0].count(",")
    hourly = all(re.fullmatch(r"[\d-]{10} [0-2]\d,\d+", line) for line in data)
    hourly = hourly and len({line[:10] for line in data}) < len(data) == len({line[:13] for line in data})
    if _cuts(data, ",") and (headed or hourly or _share_of_values(data, ",") >= _share_of_values(data, SPACES)):
        return ","
    if _cuts(data, SPACES):
        return SPACES
    return "," if _cuts(data, ",") else ONE_COLUMN


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return line.split()
    return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _cuts(lines: list[str], separator: str) -> bool:
    """Whether at least half of the lines fall into several fields, with a value among them."""
    rows = (split_line(line, separator) for line in lines)
    cut = sum(len(row) > 1 and any(shape_of(field) in VALUES for field in row) for row in rows)
    return 2 * cut >= len(lines)


def _share_of_values(lines: list[str], separator: str) -> float:
    """How many lines hold nothing but values. It tells "0,5 1,5" (spaces) from "0, 5" (commas)."""
    rows = (split_line(line, separator) for line in lines)
    return sum(all(shape_of(f) in VALUES and not f.endswith(",") for f in row) for row in rows) / len(lines)


def _comma_mark(lines: list[str], values: list[str], findings: Findings) -> str:
    """The decimal mark of lines such as "1,5". With a point, they are two cells and not one number."""
    heading = lines[: [line.strip() for line in lines].index(values[0])]
    named = any("," in line and not line.startswith("# ") for line in heading[-1:])
    if named or lines[0].startswith(",") or any(line.endswith(",") for line in values):
        return "."
    commas, padded = Counter(line.count(",") for line in values), any(re.search(r",0\d|\xa0", line) for line in values)
    after_times = all(re.search(r":\d\d,[\d.]+$", line) for line in values)  # a count, or a fraction of a second
    if not after_times:
        if padded or commas[0] >= len(values) / 10 or not all(is_a(NUMBER, line) for line in values):
            return ","
        if commas[1] < len(values) / 2 or any("." in line for line in values):
            return "," if heading else "."
    firsts = [float(re.sub(r"[^\d]", "", line.split(",")[0]) or 0) for line in values]
    if findings.asked.decimal or after_times:
        mark = findings.asked.decimal or ("," if padded else ".")
    elif len(firsts) > 2 and all(before < after for before, after in pairwise(firsts)):
        findings.note("Commas were taken to separate two columns. If they do not, set the decimal mark.")
        mark = "."
    elif heading and not all(re.search(r",\d{3}$", line) for line in values):
        mark = ","
    else:
        findings.ask(f"The line {quoted(values[0])} could be one number or two cells, by its decimal mark.", *COMMAS)
    findings.settle(decimal=mark)
    return mark


def _split(text: str, separator: str, first_row: int = 1) -> Grid:
    require_cells(text.count(separator))
    if '"' in text and separator != SPACES:
        return Grid.from_rows(_quoted_rows(text, separator), separator, first_row)
    if separator == SPACES and re.search(WORDY_MOMENT, text[:5000]):
        # A date in words stays one cell, or its day would be taken for a count.
        text = re.sub(WORDY_MOMENT, lambda moment: "\1".join(moment[0].split()) + " ", text)
    lines = split_lines(text)
    if separator == "|":
        lines = pc.replace_substring_regex(lines, r"^[|+ :]*[-=]{3}[-=|+ :]*$", "# rule")
    if separator != SPACES:
        return Grid.from_lists(pc.split_pattern(lines, separator), separator, first_row)
    # AM and PM stay with their time, or the afternoon would be read as the morning.
    lines = pc.replace_substring_regex(lines, r"(?i)(:\d\d(?:\.\d+)?) ([ap]m)\b", r"\1\2")
    lines = pc.ascii_trim_whitespace(pc.replace_substring(lines, '"', ""))
    grid = Grid.from_lists(pc.ascii_split_whitespace(lines), separator, first_row)
    return replace(grid, cells=pc.replace_substring(grid.cells, "\1", " "))


def _quoted_rows(text: str, separator: str) -> Iterator[list[str]]:
    # Strict, because a quote that is never closed would swallow the rows after it.
    if '" ' in text:
        text = re.sub(rf'" +(?={re.escape(separator)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for row in reader:
            done += 1
            yield row
    except csv.Error:
        raise ReadError(f"Row {done + 1} has a quotation mark that is not closed where its cell ends.") from None
