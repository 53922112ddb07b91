"""Convert table cells to numbers. A cell may have either decimal mark, thousands marks and a unit."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dapviz import limits
from dapviz.io.cells.shapes import COUNT_UNIT, MULTIPLIER, UNCOMPUTED, match_cells
from dapviz.io.cells.table import TYPED, Column
from dapviz.io.read_types import Floats, Mask, ReadChoice, ReadContext, quote
from dapviz.io.typed_numbers import IGNORED_CHARACTERS, NUMBER_PATTERNS

UNIT_SUFFIX = rf"(?i)(\d) ?(?:{MULTIPLIER})? ?(?:{COUNT_UNIT})?$"  # the group is the last digit of the number
MISSING_VALUE = r"|n/?a|#n/a|nan|null|none|undefined|-+"
NEVER_COMPUTED = "is a formula that was never computed. Open the workbook, recalculate it, and save it again."
OVERFLOW_GUARD = 1e200  # far above the limit on counts, but safe to multiply and round


def read_counts(column: Column, context: ReadContext) -> Floats:
    """Convert a column to counts of requests, and refuse any cell that is not a valid count."""
    multipliers: Floats | float = 1.0
    if not match_cells(column.cells, r"[\d.,]+").all():  # Some cells may be like "n/a" or "1.2K req/s".
        column = _replace_missing_values(column, context)
        column, multipliers = _strip_units(column, context)
    counts = to_floats(normalize_numerals(column, context)).clip(max=OVERFLOW_GUARD)
    column.require(counts >= 0, "is negative, and a count cannot be.")
    # Rounding removes the floating-point error from a product such as 1.1 × 1000.
    counts = np.where(multipliers == 1, counts, (counts * multipliers).round(6))
    column.require(counts <= limits.LARGEST_NUMBER, f"is above the limit of {limits.LARGEST_NUMBER:g}.")
    return counts + 0.0  # turns -0 into 0


def _replace_missing_values(column: Column, context: ReadContext) -> Column:
    """Replace empty cells and cells such as "n/a" with 0 if the `missing` option allows it, or else refuse them."""
    is_missing = match_cells(column.cells, MISSING_VALUE)
    if not is_missing.any():
        return column
    column.require(
        ~is_missing | bool(context.options.missing), "is not a number.", ReadChoice.for_value("missing", "zero")
    )
    context.record_used(missing="zero")
    context.add_note(f"Cells without a count ({is_missing.sum():,}) were counted as zero.")
    return replace(column, cells=pc.if_else(is_missing, "0", column.cells))


def _strip_units(column: Column, context: ReadContext) -> tuple[Column, Floats]:
    """Remove suffixes such as "K req/s". Return the stripped column and each cell's multiplier, such as 1000 for K.

    All cells that have a unit must have the same unit.
    """
    suffixes = pc.extract_regex(column.cells, rf"(?i)\d ?(?P<multiple>{MULTIPLIER})? ?(?P<unit>{COUNT_UNIT})?$")
    multiples = pc.struct_field(suffixes, "multiple").fill_null("")
    units = pc.struct_field(suffixes, "unit").fill_null("")
    units = pc.replace_substring_regex(pc.utf8_lower(units), r"^(\w{3,})s$", r"\1")  # "requests" equals "request"
    if first_unit := next(filter(None, units.unique().to_pylist()), None):
        column.require(
            match_cells(units, f"|{first_unit}"), f"is not in {quote(first_unit)}, as the cells above it are."
        )
        context.add_note(f"The numbers are in {quote(first_unit)}, and were taken as they stand.")
    # The only multiples besides "k" are "M" and "mil", which both mean a million.
    multipliers = np.select([match_cells(multiples, ""), match_cells(multiples, "k")], [1.0, 1e3], default=1e6)
    return replace(column, cells=pc.replace_substring_regex(column.cells, UNIT_SUFFIX, r"\1")), multipliers


def normalize_numerals(column: Column, context: ReadContext) -> pa.Array:
    """Determine the column's decimal mark, and rewrite its cells in Python's syntax for numbers.

    The result is still text, because a float cannot hold all the digits of a timestamp.
    """
    if match_cells(column.cells, r"\d+").all():
        return column.cells
    column.require(~match_cells(column.cells, UNCOMPUTED), NEVER_COMPUTED)
    is_valid = _validity_by_decimal_mark(column.cells)
    has_mark = ~match_cells(column.cells, r"[^.,]*")
    is_ambiguous = has_mark.any() and is_valid["."].all() and is_valid[","].all()
    if context.options.decimal:
        decimal_mark = context.options.decimal
    elif is_ambiguous:
        decimal_mark = context.used_options.decimal or _resolve_ambiguous_mark(column, has_mark, context)
    else:
        decimal_mark = _best_fitting_mark(is_valid)
    column.require(is_valid[decimal_mark], "is not a number.")
    if has_mark.any():
        context.record_used(decimal=decimal_mark)
        if decimal_mark == ",":
            context.add_note("The decimal mark is a comma.")
    return _to_python_syntax(column.cells, decimal_mark)


def parse_numbers_leniently(column: Column) -> Floats:
    """Return the numbers in a column and skip its other cells. This is precise enough to tell what a column is for."""
    cells = pc.replace_substring_regex(column.cells, UNIT_SUFFIX, r"\1")
    is_valid = _validity_by_decimal_mark(cells)
    decimal_mark = _best_fitting_mark(is_valid)
    numbers = to_floats(_to_python_syntax(cells.filter(is_valid[decimal_mark]), decimal_mark))
    return numbers[np.abs(numbers) <= limits.LARGEST_NUMBER]


def to_floats(numerals: pa.Array) -> Floats:
    return numerals.cast(pa.float64()).to_numpy()


def _validity_by_decimal_mark(cells: pa.Array) -> dict[str, Mask]:
    """Return, for each decimal mark, which cells are valid numbers with that mark."""
    return {mark: match_cells(cells, pattern) for mark, pattern in NUMBER_PATTERNS.items()}


def _best_fitting_mark(is_valid: dict[str, Mask]) -> str:
    """Return the decimal mark that makes the most cells valid. The point wins a tie."""
    return max(is_valid, key=lambda mark: is_valid[mark].sum())


def _to_python_syntax(cells: pa.Array, decimal_mark: str) -> pa.Array:
    return pc.replace_substring(pc.replace_substring_regex(cells, IGNORED_CHARACTERS[decimal_mark], ""), ",", ".")


def _resolve_ambiguous_mark(column: Column, has_mark: Mask, context: ReadContext) -> str:
    """Choose the decimal mark of a column in which every mark is followed by three digits, as in "1,250".

    Return the point if the context supports the English convention. Otherwise ask the user, which raises `ReadError`.
    """
    position = int(has_mark.argmax())
    example = column.cells[position].as_py()
    has_whole_numbers = not has_mark.all()
    if "," in example:
        assumption = "a thousands comma"
        # A file that is separated by commas is unlikely to have decimal commas.
        is_safe_to_assume = column.separator == "," and has_whole_numbers
    else:
        assumption = "a decimal point"
        # 987 next to 1.250 suggests thousands, because decimals would be written as 987.000 or as 1.25.
        suggests_thousands = has_mark.sum() > 2 or match_cells(column.cells, r".*\.\d\d0").any()
        # Semicolons separate cells in the countries where a point marks thousands.
        is_safe_to_assume = column.separator != ";" and not (has_whole_numbers and suggests_thousands)
    # In typed formats such as JSON, the decimal mark is always a point.
    if not is_safe_to_assume and column.separator != TYPED:
        choices = (ReadChoice.for_value("decimal", mark) for mark in NUMBER_PATTERNS)
        context.raise_question(
            f"{column.describe_cell(position)} could have a decimal mark or a thousands mark.", *choices
        )
    context.add_note(f'"{example}" was taken to have {assumption}. If it has not, set the decimal mark.')
    return "."
