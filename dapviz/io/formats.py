"""Tell a file's format by its content, and send it through the stages."""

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
from dapviz.io.cells.arrays import is_numpy, numpy_table
from dapviz.io.cells.decoding import decode
from dapviz.io.cells.delimited import split_text, without_numpy_types
from dapviz.io.cells.grid import Grid
from dapviz.io.cells.logs import find_stamp, has_times_only_in_comments, log_table
from dapviz.io.cells.records import is_json, json_table, parquet_table
from dapviz.io.cells.table import Table
from dapviz.io.cells.table_finding import find_table
from dapviz.io.cells.workbook import read_sheet
from dapviz.io.meaning.across import find_across
from dapviz.io.meaning.deciding import decide
from dapviz.io.read_types import SCENARIO_MARK, Findings, ReadError, Reading
from dapviz.io.steps import place

PCAP_MARKS = (b"\xa1\xb2\xc3\xd4", b"\xa1\xb2\x3c\x4d", b"\xa1\xb2\xcd\x34")
CAPTURE_MARKS = (*PCAP_MARKS, *(mark[::-1] for mark in PCAP_MARKS), b"\x0a\x0d\x0d\x0a")
WORKBOOK_MARKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
PACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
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
HEADING_LINES, TRIAL_CHARACTERS = 1_000, 100_000


def read_any(data: bytes, findings: Findings) -> Reading:
    data = unpacked(data)
    progress.current().report(1, 10)
    if data.startswith(CAPTURE_MARKS):
        from dapviz.io.captures.choosing import read_capture  # dpkt is slow to import

        return read_capture(data, findings)
    return place(decide(_table_in(data, findings), findings), findings)


def _table_in(data: bytes, findings: Findings) -> Table:
    if is_numpy(data):
        return numpy_table(data, findings)
    if data.startswith(WORKBOOK_MARKS):
        findings.sheet = findings.sheet or read_sheet(data, findings)
        return _table_of(findings.sheet, findings)
    if data.startswith(b"PAR1"):
        return parquet_table(data)
    for mark, problem in UNREADABLE.items():
        if re.match(mark, data):
            raise ReadError(problem)
    text = decode(data, findings)
    if re.search(SCENARIO_MARK, text[:2000]):
        raise ReadError(SCENARIO)
    text = without_numpy_types(text)
    _refuse_early(text, findings)
    progress.current().report(2, 10)
    if "```" in text or text.startswith("//"):  # as code is pasted
        text = re.sub(r"(?m)^(?:```\w* *|//.*)$", "", text)
    if is_json(text):
        return json_table(text, findings)
    if re.match(r"\s*<(?:[!?]|html)", text):  # its lines hold times, but it is no log
        raise ReadError("This is markup, such as XML or HTML. Save the table in it as CSV.")
    if stamp := find_stamp(text, findings.asked):
        return log_table(text, stamp, findings)
    if findings.asked.column is None and has_times_only_in_comments(text):
        raise ReadError(TIMES_IN_COMMENTS)
    return _table_of(split_text(text, findings), findings)


def _table_of(grid: Grid, findings: Findings) -> Table:
    progress.current().report(4, 10)
    across = find_across(grid, findings)
    return find_table(grid, findings) if across is None else across


def unpacked(data: bytes) -> bytes:
    packer = next((packer for mark, packer in PACKERS.items() if re.match(mark, data)), None)
    if packer is None:
        return data
    try:
        data = packer.open(io.BytesIO(data)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise ReadError("The compressed file is damaged or cut short. Copy it again.") from error
    if len(data) > limits.FILE_BYTES:
        raise too_large("The file unpacks to more", data)
    return data


def too_large(finding: str, data: bytes) -> ReadError:
    lines = data.count(b"\n", 0, limits.FILE_BYTES)
    if data.startswith(CAPTURE_MARKS):
        way = f"Split it, as with tcpdump -r FILE -C {limits.FILE_BYTES // 10**6 - 1} -w part, and read one part."
    elif lines and b"\0" not in data[:1000]:
        way = f"Its first {lines:,} lines fit, as head -n {lines} gives them. Or keep only its times and counts."
    else:
        way = "Save only its times and counts, or a part of them, as CSV."
    return ReadError(f"{finding} than the limit of {limits.FILE_BYTES / 1e6:g} MB. {way}")


def _refuse_early(text: str, findings: Findings) -> None:
    """Cells take many times the room of their text. So if there may be too many steps, read the opening first."""
    lines = text.count("\n")
    # Headings and totals may come on top of the limit, but they do not begin with a digit.
    numeric = (text.count(f"\n{digit}") + text.count(str(digit), 0, 1) for digit in range(10))
    if lines >= limits.LIBRARY_STEPS and max(lines - HEADING_LINES, sum(numeric)) > limits.LIBRARY_STEPS:
        raise ReadError(f"The file has more than {limits.LIBRARY_STEPS:,} lines, which is the limit. Cut it shorter.")
    opening = text[:TRIAL_CHARACTERS]
    mark = "\n" if lines > 1 else max(",;\t ", key=opening.count)
    opening, pieces = opening.rpartition(mark)[0], text.count(mark)
    readable = opening.strip() and opening.count('"') % 2 == 0 and not is_json(text)
    if pieces <= findings.max_steps + HEADING_LINES or not readable:
        return
    trial = Findings(replace(findings.asked, encoding="utf-8"), limits.LIBRARY_STEPS, choices=findings.choices)
    closing = re.sub(r"(?s).*[^\])};\s]", "", text[-10:])  # the brackets of a list
    reading = read_any((opening + closing).encode(), trial)
    # Further columns may label several series, which share their steps.
    one_series = reading.start is None or reading.preview is None or reading.preview.shape[1] <= 2
    steps = pieces * min(1, len(reading.counts) / (opening.count(mark) + 1))
    if reading.used.kind == "counts" and one_series and steps > findings.max_steps + HEADING_LINES:
        advice = "Cut it shorter" + (", or set a larger step width." if reading.start and reading.step_seconds else ".")
        about = float(f"{steps:.3g}")
        raise ReadError(f"The series has about {about:,.0f} steps, and the limit is {findings.max_steps:,}. {advice}")
