"""Find the table in a grid: its header and its data, without titles, comments and totals."""

from collections import Counter

import numpy as np
import pyarrow.compute as pc

from dapviz import limits
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.grid import Grid
from dapviz.io.cells.ragged import rows_of_another_form
from dapviz.io.cells.shapes import MISSING, NUMBER, VALUES, Shape, is_a, matches, shape_of
from dapviz.io.cells.table import NO_VALUES, SAMPLE_ROWS, Table, letter
from dapviz.io.read_types import Findings, Integers, ReadError
from dapviz.wording import counted

MOST_SKIPPED = 10_000
COMMENT = r"# .*|#[a-z-]+:.*|#(?:group|datatype|default|close)"  # with the directives of W3C, InfluxDB and Zeek
UNIT = r"|-+|\[.*\]|\(.*\)|[mnuµμ]?s|secs?|seconds|min|h|utc|%|#|1/s|bytes"

Row = list[str]
Pattern = dict[int, Shape]  # the columns that hold a value in nearly every data row


def find_table(grid: Grid, findings: Findings) -> Table:
    sample = [_row(grid, position) for position in range(min(len(grid), SAMPLE_ROWS))]
    pattern = _pattern(sample)
    first = _first_data_row(sample, pattern)
    header = _header_position(sample[:first], pattern)
    body = _body(grid, first, [] if header is None else sample[header], pattern, findings)
    rows = [_row(grid, int(position)) for position in body[:SAMPLE_ROWS]]
    names = [] if header is None else _align(sample[header], rows, grid.separator)
    units = sample[first - 1] if header is not None and header < first - 1 else []
    if first > bool(names):
        findings.note(f"The data begins in row {grid.row_numbers[first]}; the rows above it are headings.")
    spill = _spill(grid, body, len(names) or _usual_width(rows))

    width = max(len(names), *map(len, rows))
    names, units = ([_cell(row, index) for index in range(width)] for row in (names, units))
    return Table(grid.column, body, grid.row_numbers, names, units, grid.separator, spill=spill)


def _row(grid: Grid, position: int) -> Row:
    row = grid.row(position, limits.TABLE_COLUMNS + 1).to_pylist()
    if len(row) > limits.TABLE_COLUMNS and row.pop():
        raise ReadError(f"The table has more than {limits.TABLE_COLUMNS:,} columns. Give one row, or one column.")
    return row


def _cell(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def _usual_width(rows: list[Row]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0]


def _pattern(sample: list[Row]) -> Pattern:
    shapes = [[shape_of(cell) for cell in row] for row in sample if not is_a(COMMENT, row[0][:50])]
    shapes = [row for row in shapes if any(shape in VALUES for shape in row)]
    if not shapes:
        raise ReadError(NO_VALUES)
    # The later rows are the surer to be data.
    seen = Counter((i, shape) for row in shapes[len(shapes) // 4 :] for i, shape in enumerate(row))
    seen = Counter({key: times for key, times in seen.items() if key[1] in VALUES})
    most = max(seen.values())
    return {index: shape for (index, shape), times in seen.items() if times > 0.6 * most}


def _fit(row: Row, pattern: Pattern) -> int:
    return sum(shape_of(_cell(row, index)) is shape for index, shape in pattern.items())


def _known_names(row: Row) -> bool:
    text = [cell for cell in row if shape_of(cell) is Shape.TEXT and not is_a(MISSING, cell)]
    return any(vocab.names_time(cell) or vocab.names_counts(cell) or vocab.names_other(cell) for cell in text)


def _first_data_row(sample: list[Row], pattern: Pattern) -> int:
    """Start from the first flawless row and take in the flawed ones before it, so that they are reported."""
    fits = [0 if is_a(COMMENT, row[0][:50]) else _fit(row, pattern) for row in sample]
    first = fits.index(max(fits))
    while first > 0:
        row, above = sample[first - 1], sample[max(first - 2, 0) : first - 1]
        cells = [_cell(row, index) for index in pattern]
        numbered_header = row == ["", *map(str, range(len(row) - 1))] and len(pattern) > 1  # as pandas writes
        # sar writes a time before its names.
        timed_header = len(cells) > 2 and all(shape_of(c) is Shape.TEXT and not is_a(MISSING, c) for c in cells[1:])
        if numbered_header or timed_header or (_known_names(cells) and not any(c[-1:].isdigit() for c in cells[:1])):
            break
        lacks_count = row[0][:1].isdigit() and not any(cells) and any(map(_known_names, above))  # such as "14-Jan,"
        if not (fits[first - 1] or lacks_count or _is_spoilt(cells, above)):
            break
        first -= 1
    return first


def _is_spoilt(cells: Row, above: list[Row]) -> bool:
    """Whether a row with no value in it is bad data, and not a header."""
    if len(cells) > 1:
        return all(is_a(MISSING, cell) and not is_a(UNIT, cell) for cell in cells)
    if is_a(rf"{MISSING}|[\d.,]+\w?", cells[0]):
        return True
    return any(map(_known_names, above)) and is_a(r".*\d", cells[0]) and not cells[0].startswith("#")


def _header_position(heading: list[Row], pattern: Pattern) -> int | None:
    """Of the last rows above the data, the one that names the columns: not a title, groups or units."""
    scores = {}
    for position in range(max(len(heading) - 3, 0), len(heading)):
        row = heading[position]
        filled = sum(map(bool, row))
        covered = sum(bool(_cell(row, index)) for index in pattern)
        if filled > 1 or (covered and (len(pattern) == 1 or (len(row) > 1 and not row[0]))):
            is_units = all(is_a(UNIT, cell) for cell in row)
            scores[position] = (not is_units, any(map(vocab.names_time, row)) and filled > 1, position)
    return max(scores, key=scores.__getitem__, default=None)


def _align(header: Row, rows: list[Row], separator: str | None) -> Row:
    """The header's names, each above its column."""
    width = _usual_width(rows)
    if header[0].lower() in ("#", "#fields", "#fields:") and len(header) == width + 1:
        return header[1:]
    header = [header[0].removeprefix("# "), *header[1:]]
    if separator is None or len(header) == width:
        return header
    # R and pandas print no name above the index.
    if len(header) == width - 1 and [row[0] for row in rows[:2]] in (["0", "1"], ["1", "2"]):
        return ["", *header] if not _known_names(header[:1]) or separator == " " else header
    return [] if separator == " " else header


def _body(grid: Grid, first: int, header: Row, pattern: Pattern, findings: Findings) -> Integers:
    def without(rows: Integers, skipped: Integers, noun: str) -> Integers:
        if not len(skipped):
            return rows
        findings.note(f"Skipped {counted(len(skipped), noun)}, from row {grid.row_numbers[skipped[0]]}.")
        return rows[~np.isin(rows, skipped)]

    marked = grid.rows_with(COMMENT)
    comments = marked[(marked >= first) & matches(grid.column(0, marked), COMMENT)]
    body = without(np.arange(first, len(grid)), comments, "comment row")
    named = [index for index in pattern if shape_of(_cell(header, index)) is Shape.TEXT]
    again = body if named else body[:0]
    for index in named:
        again = again[np.asarray(pc.equal(grid.column(index, again), header[index]))]
    body = without(body, again, "repeated header")
    body = without(body, np.array(_totals_rows(grid, first, pattern)), "totals row")
    if not len(body):
        raise ReadError(NO_VALUES)
    if _is_bare_total(grid, body, pattern):
        body = without(body, body[-1:], "totals row")
    body = without(body, body[len(body) - _footer_length(grid, body, pattern) :], "closing remark")
    if not named and len(strangers := rows_of_another_form(grid, body, pattern)):
        skipped, first_row = counted(len(strangers), "row"), grid.row_numbers[strangers[0]]
        findings.doubt(f"Skipped {skipped} with other fields than the rest, from row {first_row}.")
        body = body[~np.isin(body, strangers)]
    # In a lone column, a blank right below the header may be an empty first cell.
    rows = grid.row_numbers[max(first - (len(pattern) == 1), 0) : body[-1] + 1]
    if blank := int(rows[-1] - rows[0] + 1 - len(rows)):
        where = rows[np.argmax(np.diff(rows) > 1)] + 1
        findings.note(f"Skipped {counted(blank, 'blank row')}, from row {where}. For an idle step, write 0.")
    return body


def _totals_rows(grid: Grid, first: int, pattern: Pattern) -> list[int]:
    labelled = [position for position in grid.rows_with(vocab.TOTAL).tolist() if position > first]
    totals = [position for position in labelled[-MOST_SKIPPED:] if _is_total(_row(grid, position), pattern)]
    if totals and len(labelled) > MOST_SKIPPED:
        raise ReadError(f"More than {MOST_SKIPPED:,} rows look like totals. Remove them.")
    # In a lone column, the total stands below its label.
    lone = [position for position in totals if len(pattern) == 1 and sum(map(bool, _row(grid, position))) == 1]
    return sorted({*totals, *(position + 1 for position in lone if position + 1 < len(grid))})


def _is_total(row: Row, pattern: Pattern) -> bool:
    """A word such as "sum" in an otherwise flawless row with a time is only a word."""
    only_counts = list(pattern.values()) == [Shape.NUMBER]
    return _fit(row, pattern) < len(pattern) or (only_counts and is_a(vocab.TOTAL, next(filter(None, row))))


def _is_bare_total(grid: Grid, body: Integers, pattern: Pattern) -> bool:
    """Whether the last row has no time, and the sum of a column."""
    last = _row(grid, int(body[-1]))
    if len(pattern) < 2 or len(body) < 3 or _cell(last, min(pattern)):
        return False
    columns = (pc.replace_substring_regex(grid.column(index, body), "[,' ]", "") for index in sorted(pattern)[1:3])
    numbers = (cells.cast("float64").to_numpy() for cells in columns if matches(cells, r"\d+\.?\d*").all())
    return any(np.isclose(column[:-1].sum(), column[-1]) for column in numbers)


def _footer_length(grid: Grid, body: Integers, pattern: Pattern) -> int:
    """How many of the last rows are remarks. Right below the data, a short word is a bad cell instead."""
    length = 0
    for tried in range(1, min(len(body), SAMPLE_ROWS)):
        row = _row(grid, int(body[-tried]))
        if _fit(row, pattern) or any(is_a(MISSING, cell) for cell in row):
            break
        set_apart = grid.row_numbers[body[-tried]] - grid.row_numbers[body[-tried - 1]] > 1
        if set_apart or is_a(r"\D+:.*|\D+ \D+ .*|\(\d+ rows?\)", " ".join(row).strip()):
            length = tried
    return length


def _spill(grid: Grid, body: Integers, width: int) -> str:
    """An unquoted 1,234 in a comma-separated file would otherwise be read as 1."""
    long = body[(grid.widths[body] > width) & (grid.separator is not None)]
    spilt = long[matches(grid.column(width, long), NUMBER)]
    if not len(spilt):
        return ""
    place, table = f"Row {grid.row_numbers[spilt[0]]}, column {letter(width)}", counted(width, "column")
    return f"{place}: a number lies beyond the table's {table}. Is a separator inside a number, or a name missing?"
