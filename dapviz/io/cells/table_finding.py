"""Find the table in a grid: locate its header and its data rows, and skip titles, comments and totals."""

from collections import Counter

import numpy as np
import pyarrow.compute as pc

from dapviz import limits
from dapviz.io import vocabulary as vocab
from dapviz.io.cells.grid import Grid
from dapviz.io.cells.ragged import find_rows_of_other_types
from dapviz.io.cells.shapes import MISSING, NUMBER, VALUE_SHAPES, Shape, match_cells, match_text, shape_of
from dapviz.io.cells.table import NO_VALUES, SAMPLE_ROWS, Table, column_letter
from dapviz.io.read_types import Integers, ReadContext, ReadError
from dapviz.wording import format_count

MAX_TOTALS_ROWS = 10_000
COMMENT = r"# .*|#[a-z-]+:.*|#(?:group|datatype|default|close)"  # including the directives of W3C, InfluxDB and Zeek
UNIT = r"|-+|\[.*\]|\(.*\)|[mnuµμ]?s|secs?|seconds|min|h|utc|%|#|1/s|bytes"

Row = list[str]
ValueColumns = dict[int, Shape]  # the index and the shape of each column that holds a value in most data rows


def find_table(grid: Grid, context: ReadContext) -> Table:
    """Return the grid's data rows as a table, with the column names and units from the rows above them."""
    sample = [_get_row(grid, position) for position in range(min(len(grid), SAMPLE_ROWS))]
    value_columns = _find_value_columns(sample)
    first_data_row = _find_first_data_row(sample, value_columns)
    header_position = _find_header(sample[:first_data_row], value_columns)
    header = [] if header_position is None else sample[header_position]
    data_rows = _find_body(grid, first_data_row, header, value_columns, context)

    first_rows = [_get_row(grid, int(position)) for position in data_rows[:SAMPLE_ROWS]]
    names = _align_header(header, first_rows, grid.separator) if header else []
    has_units_row = header_position is not None and header_position < first_data_row - 1
    units = sample[first_data_row - 1] if has_units_row else []
    if first_data_row > (1 if names else 0):
        context.add_note(f"The data begins in row {grid.row_numbers[first_data_row]}; the rows above it are headings.")
    # A number beyond the last column is only recorded here. Whether it is an error depends on what the rows mean.
    overflow_error = _describe_overflow(grid, data_rows, len(names) or _most_common_width(first_rows))

    width = max(len(names), *map(len, first_rows))
    names = [_get_cell(names, index) for index in range(width)]
    units = [_get_cell(units, index) for index in range(width)]
    return Table(grid.column, data_rows, grid.row_numbers, names, units, grid.separator, overflow_error=overflow_error)


def _get_row(grid: Grid, position: int) -> Row:
    """Return a row's cells as strings, and refuse a row that has too many."""
    row = grid.row(position, limits.TABLE_COLUMNS + 1).to_pylist()
    if any(row[limits.TABLE_COLUMNS :]):
        raise ReadError(f"The table has more than {limits.TABLE_COLUMNS:,} columns. Give one row, or one column.")
    return row[: limits.TABLE_COLUMNS]


def _get_cell(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def _most_common_width(rows: list[Row]) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0]


def _is_comment(row: Row) -> bool:
    return match_text(COMMENT, row[0][:50])


def _find_value_columns(sample: list[Row]) -> ValueColumns:
    """Return the columns that regularly hold a number, a date or a time of day, with that shape for each."""
    shape_rows = [[shape_of(cell) for cell in row] for row in sample if not _is_comment(row)]
    shape_rows = [row for row in shape_rows if any(shape in VALUE_SHAPES for shape in row)]
    if not shape_rows:
        raise ReadError(NO_VALUES)
    later_rows = shape_rows[len(shape_rows) // 4 :]  # The first rows may be headings that happen to hold a value.
    counts = Counter((index, shape) for row in later_rows for index, shape in enumerate(row) if shape in VALUE_SHAPES)
    highest_count = max(counts.values())
    # A column is regular if it has its shape in over 60% as many rows as the most regular column does.
    return {index: shape for (index, shape), count in counts.items() if count > 0.6 * highest_count}


def _count_fitting_cells(row: Row, value_columns: ValueColumns) -> int:
    """Count the row's cells that are a number, a date or a time of day where `value_columns` expects that."""
    return sum(shape_of(_get_cell(row, index)) is shape for index, shape in value_columns.items())


def _is_word(cell: str) -> bool:
    """Return whether the cell is text, other than a mark for a missing value such as "n/a"."""
    return shape_of(cell) is Shape.TEXT and not match_text(MISSING, cell)


def _has_known_name(row: Row) -> bool:
    """Return whether any cell is a familiar column name, such as "time", "requests" or "port"."""
    words = filter(_is_word, row)
    return any(vocab.is_time_name(word) or vocab.is_count_name(word) or vocab.is_non_count_name(word) for word in words)


def _find_first_data_row(sample: list[Row], value_columns: ValueColumns) -> int:
    """Return the position at which the data begins.

    The search starts at the first row that has the most numbers and times where `value_columns` expects them. It then
    moves up over flawed data rows, so that their bad cells are reported instead of being skipped as headings.
    """
    fitting_counts = [0 if _is_comment(row) else _count_fitting_cells(row, value_columns) for row in sample]
    first = fitting_counts.index(max(fitting_counts))
    while first > 0:
        row_above = sample[first - 1]
        value_cells = [_get_cell(row_above, index) for index in value_columns]
        if _looks_like_header(row_above, value_cells):
            break
        is_below_header = first > 1 and _has_known_name(sample[first - 2])
        lacks_only_values = is_below_header and row_above[0][:1].isdigit() and not any(value_cells)  # such as "14-Jan,"
        has_some_values = fitting_counts[first - 1] > 0
        is_flawed_data = has_some_values or lacks_only_values or _are_bad_values(value_cells, is_below_header)
        if not is_flawed_data:
            break
        first -= 1
    return first


def _looks_like_header(row: Row, value_cells: Row) -> bool:
    """Return whether a row names columns. `value_cells` are its cells in the columns where data rows have values."""
    is_pandas_numbering = len(value_cells) > 1 and row == ["", *map(str, range(len(row) - 1))]
    is_sar_header = len(value_cells) > 2 and all(map(_is_word, value_cells[1:]))  # Linux's sar puts a time first.
    begins_with_data = value_cells[0][-1:].isdigit()  # A number or a time ends with a digit, and a name seldom does.
    return is_pandas_numbering or is_sar_header or (_has_known_name(value_cells) and not begins_with_data)


def _are_bad_values(cells: Row, is_below_header: bool) -> bool:
    """Return whether cells that are not values look like bad data, such as "n/a" or "12x", rather than like names."""
    if len(cells) > 1:
        return all(match_text(MISSING, cell) and not match_text(UNIT, cell) for cell in cells)  # "-" may be a unit.
    if match_text(rf"{MISSING}|[\d.,]+\w?", cells[0]):
        return True
    # Right below a header, any text that ends with a digit, such as "ca. 12", was probably meant as a number.
    return is_below_header and match_text(r".*\d", cells[0]) and not cells[0].startswith("#")


def _find_header(heading: list[Row], value_columns: ValueColumns) -> int | None:
    """Return the position of the row with the column names, among the last three rows above the data.

    The other rows there may be a title, names of column groups, or units. The best row is one that is not all units,
    then one that names a time, and then the lowest.
    """
    ranks = {}
    for position in range(max(len(heading) - 3, 0), len(heading)):
        row = heading[position]
        has_several_cells = sum(map(bool, row)) > 1
        is_above_values = any(_get_cell(row, index) for index in value_columns)
        has_unnamed_index = len(row) > 1 and not row[0]
        # A row with a single cell is a title, unless that cell is the only name that the table needs.
        is_lone_name = is_above_values and (len(value_columns) == 1 or has_unnamed_index)
        if has_several_cells or is_lone_name:
            is_units = all(match_text(UNIT, cell) for cell in row)
            names_a_time = has_several_cells and any(map(vocab.is_time_name, row))
            ranks[position] = (not is_units, names_a_time, position)
    return max(ranks, key=lambda position: ranks[position], default=None)


def _align_header(header: Row, rows: list[Row], separator: str | None) -> Row:
    """Return the header's names so that each is at the index of its column, or no names if that is impossible.

    `rows` are the first data rows. `separator` is None for a sheet, whose cells are always aligned.
    """
    width = _most_common_width(rows)
    if header[0].lower() in ("#", "#fields", "#fields:") and len(header) == width + 1:
        return header[1:]  # The first cell only marks the line as a comment.
    header = [header[0].removeprefix("# "), *header[1:]]
    if separator is None or len(header) == width:
        return header
    # R and pandas print no name above the column of row numbers.
    has_row_numbers = len(header) == width - 1 and [row[0] for row in rows[:2]] in (["0", "1"], ["1", "2"])
    is_split_at_spaces = separator == " "
    if has_row_numbers and (is_split_at_spaces or not _has_known_name(header[:1])):
        return ["", *header]
    return [] if is_split_at_spaces else header  # Names with spaces in them cannot be matched to their columns.


def _find_body(grid: Grid, first_data: int, header: Row, value_columns: ValueColumns, context: ReadContext) -> Integers:
    """Return the positions of the data rows, from the position `first_data` on.

    Comments, repeated headers, totals, closing remarks and, in a table without a header, rare rows of another type are
    skipped, and the user is told. `value_columns` are the columns that hold numbers or times.
    """

    def skip(rows: Integers, skipped: Integers, noun: str) -> Integers:
        """Return `rows` without the `skipped` ones, and add a note about those."""
        if not len(skipped):
            return rows
        context.add_note(f"Skipped {format_count(len(skipped), noun)}, from row {grid.row_numbers[skipped[0]]}.")
        return rows[~np.isin(rows, skipped)]

    possible_comments = grid.find_rows_with_word(COMMENT)
    is_comment = (possible_comments >= first_data) & match_cells(grid.column(0, possible_comments), COMMENT)
    body = skip(np.arange(first_data, len(grid)), possible_comments[is_comment], "comment row")
    named_columns = [index for index in value_columns if shape_of(_get_cell(header, index)) is Shape.TEXT]
    if named_columns:
        repeated_headers = body  # This is narrowed down to the rows that repeat every one of these names.
        for index in named_columns:
            repeats_name = np.asarray(pc.equal(grid.column(index, repeated_headers), header[index]))
            repeated_headers = repeated_headers[repeats_name]
        body = skip(body, repeated_headers, "repeated header")
    body = skip(body, np.array(_find_labelled_totals(grid, first_data, value_columns)), "totals row")
    if not len(body):
        raise ReadError(NO_VALUES)
    if _ends_with_unlabelled_total(grid, body, value_columns):
        body = skip(body, body[-1:], "totals row")
    first_remark = len(body) - _count_closing_remarks(grid, body, value_columns)
    body = skip(body, body[first_remark:], "closing remark")
    if not named_columns and len(other_types := find_rows_of_other_types(grid, body, value_columns)):
        rows, first_row = format_count(len(other_types), "row"), grid.row_numbers[other_types[0]]
        context.add_doubt(f"Skipped {rows} with other fields than the rest, from row {first_row}.")
        body = body[~np.isin(body, other_types)]
    # In a table with one column, a blank line right below the header may be an empty first cell.
    start = max(first_data - 1, 0) if len(value_columns) == 1 else first_data
    _note_blank_rows(grid.row_numbers[start : body[-1] + 1], context)
    return body


def _note_blank_rows(row_numbers: Integers, context: ReadContext) -> None:
    """Add a note if the numbers of the non-blank rows have gaps, because the user may have meant idle steps."""
    if blank_count := int(row_numbers[-1] - row_numbers[0] + 1 - len(row_numbers)):
        first_blank = row_numbers[np.argmax(np.diff(row_numbers) > 1)] + 1
        rows = format_count(blank_count, "blank row")
        context.add_note(f"Skipped {rows}, from row {first_blank}. For an idle step, write 0.")


def _find_labelled_totals(grid: Grid, first_data: int, value_columns: ValueColumns) -> list[int]:
    """Return the positions of the summary rows that have a label such as "Total" or "Average"."""
    labelled = [position for position in grid.find_rows_with_word(vocab.TOTAL).tolist() if position > first_data]
    totals = [
        position for position in labelled[-MAX_TOTALS_ROWS:] if _is_total(_get_row(grid, position), value_columns)
    ]
    if totals and len(labelled) > MAX_TOTALS_ROWS:
        raise ReadError(f"More than {MAX_TOTALS_ROWS:,} rows look like totals. Remove them.")
    if len(value_columns) > 1:
        return totals
    # In a table with one column, a label that is alone in its row has its total in the next row.
    lone_labels = [position for position in totals if sum(map(bool, _get_row(grid, position))) == 1]
    return sorted({*totals, *(position + 1 for position in lone_labels if position + 1 < len(grid))})


def _is_total(row: Row, value_columns: ValueColumns) -> bool:
    """Return whether a row that contains a word such as "sum" is really a summary row.

    The row is a summary if it lacks a number or a time in any of the `value_columns`. Otherwise it is data, and the
    word is only a label, unless the table has a single column of numbers and the row begins with the word.
    """
    if _count_fitting_cells(row, value_columns) < len(value_columns):
        return True
    has_only_counts = list(value_columns.values()) == [Shape.NUMBER]
    return has_only_counts and match_text(vocab.TOTAL, next(filter(None, row)))


def _ends_with_unlabelled_total(grid: Grid, body: Integers, value_columns: ValueColumns) -> bool:
    """Return whether the last of the data rows in `body` is a total, although no word says so.

    Its first column of values, which is the time, must be empty, and one of the next two must hold its column's sum.
    """
    last_row = _get_row(grid, int(body[-1]))
    if len(value_columns) < 2 or len(body) < 3 or _get_cell(last_row, min(value_columns)):
        return False
    for index in sorted(value_columns)[1:3]:
        cells = pc.replace_substring_regex(grid.column(index, body), "[,' ]", "")  # without thousands marks
        if match_cells(cells, r"\d+\.?\d*").all():
            numbers = cells.cast("float64").to_numpy()
            if np.isclose(numbers[:-1].sum(), numbers[-1]):
                return True
    return False


def _count_closing_remarks(grid: Grid, body: Integers, value_columns: ValueColumns) -> int:
    """Count the rows at the end that are remarks, such as "Source: ..." or "(12 rows)".

    Remarks begin after a blank line or with a phrase. A single word right below the data is a bad cell instead.
    """
    # Walk up from the last row until a data row appears. The highest row that can begin the remarks sets the count.
    remark_count = 0
    for from_end in range(1, min(len(body), SAMPLE_ROWS)):
        row = _get_row(grid, int(body[-from_end]))
        if _count_fitting_cells(row, value_columns) or any(match_text(MISSING, cell) for cell in row):
            break
        follows_blank_line = grid.row_numbers[body[-from_end]] - grid.row_numbers[body[-from_end - 1]] > 1
        is_phrase = match_text(r"\D+:.*|\D+ \D+ .*|\(\d+ rows?\)", " ".join(row).strip())
        if follows_blank_line or is_phrase:
            remark_count = from_end
    return remark_count


def _describe_overflow(grid: Grid, body: Integers, width: int) -> str:
    """Return an error message if a row of delimited text has a number beyond the last column, and otherwise "".

    Without this check, an unquoted 1,234 in a comma-separated file would be read as 1.
    """
    if grid.separator is None:
        return ""
    long_rows = body[grid.widths[body] > width]
    overflowing = long_rows[match_cells(grid.column(width, long_rows), NUMBER)]
    if not len(overflowing):
        return ""
    cell = f"Row {grid.row_numbers[overflowing[0]]}, column {column_letter(width)}"
    columns = format_count(width, "column")
    return f"{cell}: a number lies beyond the table's {columns}. Is a separator inside a number, or a name missing?"
