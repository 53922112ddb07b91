"""Cells to numbers, with either decimal mark and with or without thousands marks."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz import limits
from dapviz.io.grid import Column, matches
from dapviz.io.read_types import DECIMAL_MARKS, Findings, Floats, ReadError

EXPONENT = r"(?:e[+-]?\d{1,3})?"
SPELLING = {
    ".": rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[,' \xa0]\d{{3}})+)(?:\.\d*)?|\.\d+){EXPONENT}",
    ",": rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[.' \xa0]\d{{3}})+)(?:,\d+)?|,\d+){EXPONENT}",
}
THOUSANDS = {".": r"[,' \xa0+]", ",": r"[.' \xa0+]"}


def read_counts(column: Column, separator: str | None, findings: Findings) -> Floats:
    counts = to_floats(plain_numerals(column, separator, findings))
    column.require(counts >= 0, "is negative, and a count cannot be.")
    column.require(counts <= limits.LARGEST_NUMBER, f"is above the limit of {limits.LARGEST_NUMBER:g}.")
    return counts + 0.0  # turns -0 into 0


def plain_numerals(column: Column, separator: str | None, findings: Findings) -> pa.Array:
    """The cells spelled as Python spells numbers. They stay text, since times need all their digits."""
    if matches(column.cells, r"\d+").all():
        return column.cells
    valid = {mark: matches(column.cells, SPELLING[mark]) for mark in DECIMAL_MARKS}
    marked = ~matches(column.cells, r"[^.,]*")
    mark = findings.asked.decimal or max(DECIMAL_MARKS, key=lambda mark: valid[mark].sum())
    ambiguous = marked.any() and valid["."].all() and valid[","].all()
    if ambiguous or mark == "," or (valid[","] & ~valid[mark]).any():
        findings.offer("decimal", DECIMAL_MARKS)
    if ambiguous and not findings.asked.decimal:
        mark = findings.used.decimal or _likely_mark(column, marked, separator, findings)
    column.require(valid[mark], "is not a number.")
    if marked.any():
        findings.settle(decimal=mark)
        if mark == ",":
            findings.note("The decimal mark is a comma.")
    return _respell(column.cells, mark)


def rough_numbers(cells: pa.Array) -> Floats:
    """The numbers among the cells, read well enough to tell what a column is for."""
    valid = {mark: matches(cells, SPELLING[mark]) for mark in DECIMAL_MARKS}
    mark = max(DECIMAL_MARKS, key=lambda mark: valid[mark].sum())
    numbers = to_floats(_respell(cells.filter(valid[mark]), mark))
    return numbers[np.abs(numbers) <= limits.LARGEST_NUMBER]


def to_floats(numerals: pa.Array) -> Floats:
    return numerals.cast(pa.float64()).to_numpy()


def _respell(cells: pa.Array, mark: str) -> pa.Array:
    return pc.replace_substring(pc.replace_substring_regex(cells, THOUSANDS[mark], ""), ",", ".")


def _likely_mark(column: Column, marked: np.ndarray, separator: str | None, findings: Findings) -> str:
    """Every mark in the column has three digits after it. Take the usual meaning, or ask."""
    position = int(marked.argmax())
    example = column.cells[position].as_py()
    beside_whole_numbers = not marked.all()
    if "," in example:
        usual, meaning = separator == "," and beside_whole_numbers, "a thousands comma"
    else:
        # 987 beside 1.250 is how thousands look; decimals would be written 987.000 or 1.25.
        like_thousands = marked.sum() > 2 or matches(column.cells, r".*\.\d\d0").any()
        usual, meaning = separator != ";" and not (beside_whole_numbers and like_thousands), "a decimal point"
    if not usual:
        raise ReadError(f"{column.cell(position)} could have a decimal or a thousands mark. Set the decimal mark.")
    findings.note(f'"{example}" was taken to have {meaning}. If it has not, set the decimal mark.')
    return "."
