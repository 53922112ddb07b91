"""Cells to numbers, with either decimal mark, with or without thousands marks and units."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz import limits
from dapviz.io.cells.shapes import COUNT_UNIT, MULTIPLE, UNCOMPUTED, matches
from dapviz.io.cells.table import TYPED, Column
from dapviz.io.read_types import Choice, Findings, Floats, Mask, quoted

EXPONENT = r"(?:e[+-]?\d{1,3})?"
SPELLING = {
    ".": rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[,' \xa0]\d{{3}})+)(?:\.\d*)?|\.\d+){EXPONENT}",
    ",": rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[.' \xa0]\d{{3}})+)(?:,\d+)?|,\d+){EXPONENT}",
}
THOUSANDS = {".": r"[,' \xa0+]", ",": r"[.' \xa0+]"}
SUFFIX = rf"(?i)(\d) ?(?:{MULTIPLE})? ?(?:{COUNT_UNIT})?$"
NO_VALUE = r"|n/?a|#n/a|nan|null|none|undefined|-+"
NEVER_COMPUTED = "is a formula that was never computed. Open the workbook, recalculate it, and save it again."


def read_counts(column: Column, findings: Findings) -> Floats:
    factors: Floats | float = 1.0
    if not matches(column.cells, r"[\d.,]+").all():
        column, factors = _without_units(_without_holes(column, findings), findings)
    counts = to_floats(plain_numerals(column, findings)).clip(max=1e300)
    column.require(counts >= 0, "is negative, and a count cannot be.")
    counts = np.where(factors == 1, counts, (counts.clip(max=1e200) * factors).round(6))
    column.require(counts <= limits.LARGEST_NUMBER, f"is above the limit of {limits.LARGEST_NUMBER:g}.")
    return counts + 0.0  # turns -0 into 0


def _without_holes(column: Column, findings: Findings) -> Column:
    holes = matches(column.cells, NO_VALUE)
    if not holes.any():
        return column
    column.require(~holes | bool(findings.asked.missing), "is not a number.", Choice.of("missing", "zero"))
    findings.settle(missing="zero")
    findings.note(f"Cells without a count ({holes.sum():,}) were counted as zero.")
    return replace(column, cells=pc.if_else(holes, "0", column.cells))


def _without_units(column: Column, findings: Findings) -> tuple[Column, Floats]:
    """The bare numbers, and what each is to be multiplied by."""
    parts = pc.extract_regex(column.cells, rf"(?i)\d ?(?P<multiple>{MULTIPLE})? ?(?P<unit>{COUNT_UNIT})?$")
    multiple, unit = (pc.struct_field(parts, name).fill_null("") for name in ("multiple", "unit"))
    unit = pc.replace_substring_regex(pc.utf8_lower(unit), r"^(\w{3,})s$", r"\1")  # 1 request, 2 requests
    if usual := next(filter(None, unit.unique().to_pylist()), None):
        column.require(matches(unit, f"|{usual}"), f"is not in {quoted(usual)}, as the cells above it are.")
        findings.note(f"The numbers are in {quoted(usual)}, and were taken as they stand.")
    factors = np.where(matches(multiple, ""), 1.0, np.where(matches(multiple, "k"), 1e3, 1e6))
    return replace(column, cells=pc.replace_substring_regex(column.cells, SUFFIX, r"\1")), factors


def plain_numerals(column: Column, findings: Findings) -> pa.Array:
    """The cells spelled as Python spells numbers. They stay text, since times need all their digits."""
    if matches(column.cells, r"\d+").all():
        return column.cells
    column.require(~matches(column.cells, UNCOMPUTED), NEVER_COMPUTED)
    valid = {mark: matches(column.cells, spelling) for mark, spelling in SPELLING.items()}
    marked = ~matches(column.cells, r"[^.,]*")
    mark = findings.asked.decimal or max(valid, key=lambda mark: valid[mark].sum())
    ambiguous = marked.any() and valid["."].all() and valid[","].all()
    if ambiguous and not findings.asked.decimal:
        mark = findings.used.decimal or _likely_mark(column, marked, findings)
    column.require(valid[mark], "is not a number.")
    if marked.any():
        findings.settle(decimal=mark)
        if mark == ",":
            findings.note("The decimal mark is a comma.")
    return _respell(column.cells, mark)


def rough_numbers(column: Column) -> Floats:
    """The numbers among the cells, read well enough to tell what a column is for."""
    cells = pc.replace_substring_regex(column.cells, SUFFIX, r"\1")
    valid = {mark: matches(cells, spelling) for mark, spelling in SPELLING.items()}
    mark = max(valid, key=lambda mark: valid[mark].sum())
    numbers = to_floats(_respell(cells.filter(valid[mark]), mark))
    return numbers[np.abs(numbers) <= limits.LARGEST_NUMBER]


def to_floats(numerals: pa.Array) -> Floats:
    return numerals.cast(pa.float64()).to_numpy()


def _respell(cells: pa.Array, mark: str) -> pa.Array:
    return pc.replace_substring(pc.replace_substring_regex(cells, THOUSANDS[mark], ""), ",", ".")


def _likely_mark(column: Column, marked: Mask, findings: Findings) -> str:
    """Every mark in the column has three digits after it. Take the usual meaning, or ask."""
    position = int(marked.argmax())
    example = column.cells[position].as_py()
    beside_whole_numbers = not marked.all()
    if "," in example:
        usual, meaning = column.separator == "," and beside_whole_numbers, "a thousands comma"
    else:
        # 987 beside 1.250 is how thousands look; decimals would be written 987.000 or 1.25.
        like_thousands = marked.sum() > 2 or matches(column.cells, r".*\.\d\d0").any()
        usual, meaning = column.separator != ";" and not (beside_whole_numbers and like_thousands), "a decimal point"
    if not usual and column.separator != TYPED:
        choices = (Choice.of("decimal", mark) for mark in SPELLING)
        findings.ask(f"{column.cell(position)} could have a decimal mark or a thousands mark.", *choices)
    findings.note(f'"{example}" was taken to have {meaning}. If it has not, set the decimal mark.')
    return "."
