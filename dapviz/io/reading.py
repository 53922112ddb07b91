"""Read counts per step from a table, a workbook, a packet capture or typed text."""

import os
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd

from dapviz import limits
from dapviz.io.decoding import decode
from dapviz.io.delimited import split_text
from dapviz.io.read_types import (
    DATE_ORDERS,
    DECIMAL_MARKS,
    KINDS,
    Findings,
    ReadError,
    Reading,
    ReadOptions,
    quoted,
)
from dapviz.io.steps import parse_width
from dapviz.io.tables import read_grid

__all__ = ["ReadError", "ReadOptions", "Reading", "read", "read_bytes", "read_path"]

DEFAULTS = ReadOptions()
PCAP_MARKS = (b"\xa1\xb2\xc3\xd4", b"\xa1\xb2\x3c\x4d", b"\xa1\xb2\xcd\x34")
CAPTURE_MARKS = (*PCAP_MARKS, *(mark[::-1] for mark in PCAP_MARKS), b"\x0a\x0d\x0d\x0a")
UNREADABLE = {
    (b"\xd0\xcf\x11\xe0",): "This is an old or password-protected workbook. Save it as plain xlsx or CSV.",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"): "This is compressed. Unpack it.",
    (b"%PDF", b"PAR1", b"\x93NUMPY", b"\x89PNG"): "This format cannot be read. Save the numbers as CSV.",
}


def read(
    path: str | os.PathLike[str],
    *,
    kind: str | None = None,
    column: str | int | None = None,
    time_column: str | int | None = None,
    step: str | float | None = None,
    sheet: str | int | None = None,
    flow: str | int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read a CSV, text, xlsx, pcap or pcapng file as the number of requests in each step.

    An option that is left out is worked out from the file. `attrs` holds `notes` (what was assumed),
    `step_seconds` and `start`. Any fault in the file or the options raises `ReadError`.

    kind: "counts" (a row holds a count) or "events" (a row is one request).
    column, time_column: a name in any case, a letter or a number from 1. The time column may be "none".
    step: the step width, such as "10ms", "5min" or a number of seconds.
    sheet, flow: a name or a number from 1. The flow may be "all".
    decimal: "." or ",". date_order: "dmy" or "mdy". encoding: such as "cp1251".
    """
    options = ReadOptions(kind, column, time_column, step, sheet, flow, decimal, date_order, encoding)
    reading = read_path(path, options)
    series = pd.Series(reading.counts, name="requests").rename_axis("step")
    series.attrs = {"notes": reading.notes, "step_seconds": reading.step_seconds, "start": reading.start}
    return series


def read_path(
    path: str | os.PathLike[str], options: ReadOptions = DEFAULTS, max_steps: int = limits.LIBRARY_STEPS
) -> Reading:
    return read_bytes(file_bytes(path), Path(path).name, options, max_steps)


def file_bytes(path: str | os.PathLike[str]) -> bytes:
    """The file's content, unless it is over the limit."""
    file = Path(os.path.expanduser(path))
    try:
        if file.is_dir():
            raise ReadError(f"{file} is a folder, not a file.")
        _check_size(file.stat().st_size, file.name)
        with file.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)  # a pipe has no size to check beforehand
    except ReadError:
        raise
    except FileNotFoundError:
        raise ReadError(f"There is no file {file}.") from None
    except (OSError, ValueError) as error:
        raise ReadError(f"{file} cannot be opened: {getattr(error, 'strerror', error)}.") from error
    return data


def read_bytes(
    data: bytes, name: str, options: ReadOptions = DEFAULTS, max_steps: int = limits.LIBRARY_STEPS
) -> Reading:
    """The content decides the format; `name` only appears in messages."""
    findings = Findings(_checked(options), max_steps)
    _check_size(len(data), name)
    if not data or data.isspace():
        raise ReadError(f"{quoted(name)} is empty.")
    try:
        return _read_any(data, findings)
    except ReadError as error:
        error.choices = findings.choices
        raise
    except Exception as error:  # the promise is a ReadError for any bytes, foreseen or not
        problem = f"{quoted(name)} could not be read ({type(error).__name__}). Save it again as plain CSV."
        raise ReadError(problem, findings.choices) from error


def is_scenario(data: bytes) -> bool:
    """Is this meant as a scenario file? A table never begins with a brace."""
    return data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def check_same_step(arrivals: Reading, prediction: Reading) -> None:
    ours, theirs = arrivals.step_seconds, prediction.step_seconds
    if ours and theirs and ours != theirs:
        found = f"a step of the arrivals is {ours:g} s, but one of the prediction is {theirs:g} s"
        raise ValueError(f"{found}: set the same step width for both")


def _read_any(data: bytes, findings: Findings) -> Reading:
    # The capture and workbook libraries are imported only for their own files.
    if data.startswith(CAPTURE_MARKS):
        from dapviz.io.captures import read_capture

        return read_capture(data, findings)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        from dapviz.io.workbook import read_sheet

        return read_grid(read_sheet(data, findings), findings)
    for marks, problem in UNREADABLE.items():
        if data.startswith(marks):
            raise ReadError(problem)
    return read_grid(split_text(decode(data, findings), findings), findings)


def _check_size(size: int, name: str) -> None:
    if size > limits.FILE_BYTES:
        raise ReadError(f"{quoted(name)} is larger than the limit of {limits.FILE_BYTES / 1e6:g} MB.")


def _checked(options: ReadOptions) -> ReadOptions:
    """An empty text box means "work it out", and a wrong option is refused before the file is read."""
    blank = [field.name for field in fields(options) if not str(getattr(options, field.name)).strip()]
    options = replace(options, **dict.fromkeys(blank))
    for words, value, allowed in (
        ("kind", options.kind, KINDS),
        ("decimal mark", options.decimal, DECIMAL_MARKS),
        ("date order", options.date_order, DATE_ORDERS),
    ):
        if value is not None and value not in allowed:
            raise ReadError(f"The {words} must be {' or '.join(map(quoted, allowed))}, not {quoted(value)}.")
    if options.step is not None:
        parse_width(options.step)
    return options
