"""Detect a file's format from its content, and pass the file through the stages of reading."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from dataclasses import replace
from typing import Any

from dapviz import limits
from dapviz.core import progress
from dapviz.io.cells.arrays import is_numpy, read_numpy_table
from dapviz.io.cells.decoding import decode
from dapviz.io.cells.delimited import split_text, strip_numpy_types
from dapviz.io.cells.grid import Grid
from dapviz.io.cells.logs import find_timestamp_format, has_times_only_in_comments, read_log_table
from dapviz.io.cells.records import is_json, read_json_table, read_parquet_table
from dapviz.io.cells.table import Table
from dapviz.io.cells.table_finding import find_table
from dapviz.io.cells.workbook import read_sheet
from dapviz.io.meaning.across import find_horizontal_table
from dapviz.io.meaning.deciding import interpret_table
from dapviz.io.read_types import SCENARIO_SIGNATURE, ReadContext, ReadError, Reading
from dapviz.io.steps import bin_into_steps

# A signature is the first bytes of a format. A pcap file may have either byte order, and the last one is pcapng.
PCAP_SIGNATURES = (b"\xa1\xb2\xc3\xd4", b"\xa1\xb2\x3c\x4d", b"\xa1\xb2\xcd\x34")
CAPTURE_SIGNATURES = (*PCAP_SIGNATURES, *(signature[::-1] for signature in PCAP_SIGNATURES), b"\x0a\x0d\x0d\x0a")
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
# The keys of these two dictionaries are regular expressions for signatures.
DECOMPRESSORS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
UNREADABLE = {
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|\x1f[\x8b\x9d]|(?s:.{257})ustar[\0 ]": "This is an archive. Unpack it.",
    rb"%PDF|\x89PNG": "This format cannot be read. Save the numbers as CSV.",
}
SCENARIO = (
    "This is a saved scenario, not traffic. Open it in the app or with dapviz run, "
    "after removing any comments, which JSON does not allow."
)
TIMES_IN_COMMENTS = (
    'The times are only in lines that begin with "#", which are skipped as comments. '
    'Remove the "#" from the lines that hold a time.'
)
HEADING_LINES = 1_000  # A file may exceed a limit on steps by this many lines, which could be headings and totals.
TRIAL_CHARACTERS = 100_000  # the length of the opening from which the number of steps is estimated


def read_any_format(data: bytes, context: ReadContext) -> Reading:
    """Read a file of any supported format as counts per step, without checking the advice in its doubts."""
    data = decompress(data)
    progress.current().report(1, 10)  # A tenth of the reading is done.
    if data.startswith(CAPTURE_SIGNATURES):
        from dapviz.io.captures.choosing import read_capture  # dpkt is slow to import.

        return read_capture(data, context)
    table = _read_table(data, context)
    return bin_into_steps(interpret_table(table, context), context)


def _read_table(data: bytes, context: ReadContext) -> Table:
    """Convert an uncompressed file of any format but a packet capture to a table of text cells."""
    if is_numpy(data):
        return read_numpy_table(data, context)
    if data.startswith(WORKBOOK_SIGNATURES):
        context.cached_sheet = context.cached_sheet or read_sheet(data, context)
        return _find_table_in_grid(context.cached_sheet, context)
    if data.startswith(b"PAR1"):
        return read_parquet_table(data)
    for signature, problem in UNREADABLE.items():
        if re.match(signature, data):
            raise ReadError(problem)
    return _read_text_table(decode(data, context), context)


def _read_text_table(text: str, context: ReadContext) -> Table:
    """Convert JSON, a log, a list or delimited text to a table of text cells."""
    if re.search(SCENARIO_SIGNATURE, text[:2000]):
        raise ReadError(SCENARIO)
    text = strip_numpy_types(text)
    _check_line_limit(text)
    _check_estimated_steps(text, context)
    progress.current().report(2, 10)
    if "```" in text or text.startswith("//"):  # Pasted code may come with Markdown fences and comments.
        text = re.sub(r"(?m)^(?:```\w* *|//.*)$", "", text)
    if is_json(text):
        return read_json_table(text, context)
    if re.match(r"\s*<(?:[!?]|html)", text):  # Markup with times in it would otherwise be mistaken for a log.
        raise ReadError("This is markup, such as XML or HTML. Save the table in it as CSV.")
    if timestamp_format := find_timestamp_format(text, context.options):
        return read_log_table(text, timestamp_format, context)
    if context.options.column is None and has_times_only_in_comments(text):
        raise ReadError(TIMES_IN_COMMENTS)
    return _find_table_in_grid(split_text(text, context), context)


def _find_table_in_grid(grid: Grid, context: ReadContext) -> Table:
    """Return the grid's table, whether its series run from left to right or from top to bottom."""
    progress.current().report(4, 10)
    horizontal = find_horizontal_table(grid, context)
    return find_table(grid, context) if horizontal is None else horizontal


def decompress(data: bytes) -> bytes:
    """Decompress gzip, bzip2 or xz data, up to the limit on file size. Return any other data unchanged."""
    module = next((module for signature, module in DECOMPRESSORS.items() if re.match(signature, data)), None)
    if module is None:
        return data
    try:
        data = module.open(io.BytesIO(data)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise ReadError("The compressed file is damaged or cut short. Copy it again.") from error
    if len(data) > limits.FILE_BYTES:
        raise too_large_error("The file unpacks to more", data)
    return data


def too_large_error(sentence_start: str, data: bytes) -> ReadError:
    """Return the error for a file over the size limit, with advice on shortening a file of its format.

    `sentence_start`, such as "The file unpacks to more", is followed by "than the limit".
    """
    fitting_lines = data.count(b"\n", 0, limits.FILE_BYTES)
    if data.startswith(CAPTURE_SIGNATURES):
        advice = f"Split it, as with tcpdump -r FILE -C {limits.FILE_BYTES // 10**6 - 1} -w part, and read one part."
    elif fitting_lines and b"\0" not in data[:1000]:  # The file is text.
        advice = (
            f"Its first {fitting_lines:,} lines fit, as head -n {fitting_lines} gives them. "
            "Or keep only its times and counts."
        )
    else:
        advice = "Save only its times and counts, or a part of them, as CSV."
    return ReadError(f"{sentence_start} than the limit of {limits.FILE_BYTES / 1e6:g} MB. {advice}")


def _check_line_limit(text: str) -> None:
    """Refuse a text with too many lines. Headings and totals, which do not begin with a digit, may exceed the limit."""
    line_count = text.count("\n")
    if line_count < limits.LIBRARY_STEPS:
        return
    lines_with_leading_digit = sum(text.count(f"\n{digit}") + text.startswith(str(digit)) for digit in range(10))
    min_data_lines = max(line_count - HEADING_LINES, lines_with_leading_digit)
    if min_data_lines > limits.LIBRARY_STEPS:
        raise ReadError(f"The file has more than {limits.LIBRARY_STEPS:,} lines, which is the limit. Cut it shorter.")


def _check_estimated_steps(text: str, context: ReadContext) -> None:
    """Refuse a text with far too many steps, by reading only its opening and extrapolating.

    This avoids splitting the whole text into cells, which take many times as much memory as the text itself.
    """
    opening = text[:TRIAL_CHARACTERS]
    # An item is a line or, in a list on one line, a number. The opening is cut after its last whole item.
    separator = "\n" if text.count("\n") > 1 else max(",;\t ", key=opening.count)
    opening, item_count = opening.rpartition(separator)[0], text.count(separator)
    is_cut_inside_quotes = opening.count('"') % 2 == 1
    is_opening_readable = opening.strip() and not is_cut_inside_quotes and not is_json(text)
    max_items = context.max_steps + HEADING_LINES  # Headings are items too, but give no steps.
    if item_count <= max_items or not is_opening_readable:
        return

    # Read the opening as if it were the whole file.
    options = replace(context.options, encoding="utf-8")
    trial_context = ReadContext(options, limits.LIBRARY_STEPS, option_values=context.option_values)
    # A list such as "[1, 2, 3]" needs the brackets from the end of the text to be readable.
    closing_brackets = re.sub(r"(?s).*[^\])};\s]", "", text[-10:])
    reading = read_any_format((opening + closing_brackets).encode(), trial_context)

    # Extrapolate only for a single series. With times and over two columns, several series may share their steps.
    has_times = reading.start is not None
    has_over_two_columns = reading.preview is not None and reading.preview.shape[1] > 2
    is_one_series = not (has_times and has_over_two_columns)
    steps_per_item = min(1, len(reading.counts) / (opening.count(separator) + 1))
    estimated_steps = item_count * steps_per_item
    if reading.used.kind == "counts" and is_one_series and estimated_steps > max_items:
        advice = "Cut it shorter" + (", or set a larger step width." if reading.start and reading.step_seconds else ".")
        rounded = float(f"{estimated_steps:.3g}")
        raise ReadError(f"The series has about {rounded:,.0f} steps, and the limit is {context.max_steps:,}. {advice}")
