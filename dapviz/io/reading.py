"""Read counts per step from a table, a log, a workbook, a packet capture or typed text."""

import os
import warnings
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd

from dapviz import limits
from dapviz.core.durations import parse_width
from dapviz.core.progress import Stopped
from dapviz.io.advice import read_with_advice
from dapviz.io.formats import too_large
from dapviz.io.read_types import VALUE_WORDS, Findings, ReadError, Reading, ReadOptions, ReadWarning, quoted
from dapviz.io.typed_numbers import normalize_quantity
from dapviz.refusal import Refusal

DEFAULTS = ReadOptions()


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
    series: str | int | None = None,
    time_unit: str | None = None,
    missing: str | None = None,
) -> pd.Series:
    """Read a table, a log, a workbook, NumPy arrays or a packet capture as the number of requests in each step.

    An option that is left out is worked out from the file. `attrs` holds `notes` (what was assumed), `doubts`,
    `step_seconds` and `start`. Each doubt is also a `ReadWarning`. A fault in the file or the options, or a question
    that only an option can answer, raises `ReadError`.

    kind: what a row holds: "counts", "events" (one request), "gaps" (between requests), "running" (a total so far)
        or "rates" (per second).
    column, time_column: a name in any case, a letter or a number from 1. The time column may be "none".
    step: the step width, such as "10ms", "5min" or a number of seconds.
    sheet, flow, series: a name or a number from 1. The flow may be "all" or "udp", and the series "all".
    decimal: "." or ",". date_order: "dmy", "mdy" or "ymd". encoding: such as "cp1251".
    time_unit: "s", "ms", "us" or "ns", for times that are plain numbers. missing: "zero", for empty counts.
    """
    options = ReadOptions(
        kind, column, time_column, step, sheet, flow, decimal, date_order, encoding, series, time_unit, missing
    )
    reading = read_bytes(file_bytes(path), Path(path).name, options)
    doubts = tuple(map(str, reading.doubts))
    for doubt in doubts:
        warnings.warn(f"{Path(path).name}: {doubt}", ReadWarning, stacklevel=2)
    counts = pd.Series(reading.counts, name="requests").rename_axis("step")
    counts.attrs = {"doubts": doubts} | {name: getattr(reading, name) for name in ("notes", "step_seconds", "start")}
    return counts


def file_bytes(path: str | os.PathLike[str]) -> bytes:
    """The file's content, or enough of it to show that it is over the limit."""
    file = Path(os.path.expanduser(path))
    try:
        with file.open("rb") as stream:
            return stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise ReadError(f"There is no file {file}.") from None
    except (OSError, ValueError) as error:
        cause = "it is a folder" if os.path.isdir(file) else getattr(error, "strerror", error)
        raise ReadError(f"{file} cannot be opened: {cause}.") from error


def read_bytes(
    data: bytes, name: str, options: ReadOptions = DEFAULTS, max_steps: int = limits.LIBRARY_STEPS
) -> Reading:
    """The content decides the format; `name` only appears in messages."""
    findings = Findings(_checked(options), max_steps)
    if len(data) > limits.FILE_BYTES:
        raise too_large(f"{quoted(name)} is larger", data)
    if not data or data.isspace():
        raise ReadError(f"{quoted(name)} is empty.")
    try:
        return read_with_advice(data, findings)
    except ReadError as error:
        asked = [pair for _, options in error.question.choices for pair in options.items()]
        open_options = {option: tuple(value for name, value in asked if name == option) for option, _ in asked}
        error.choices, error.preview = open_options | findings.choices, findings.preview
        raise
    except Stopped:
        raise
    except Exception as error:  # the promise is a ReadError for any bytes, foreseen or not
        problem = f"{quoted(name)} could not be read ({type(error).__name__}). Save it again as plain CSV."
        raise ReadError(problem, findings.choices) from error


def _checked(options: ReadOptions) -> ReadOptions:
    """An empty text box means "work it out", and a wrong option is refused before the file is read."""
    blank = [field.name for field in fields(options) if not str(getattr(options, field.name)).strip()]
    options = replace(options, **dict.fromkeys(blank))
    for option, allowed in VALUE_WORDS.items():
        if (value := getattr(options, option)) not in (None, *allowed):
            raise ReadError(f"The {option} option must be {' or '.join(map(quoted, allowed))}, not {quoted(value)}.")
    if isinstance(options.step, str):
        try:
            options = replace(options, step=normalize_quantity(options.step))
        except Refusal as error:
            raise ReadError(f"The step width {error}.") from None
    if options.step is not None and not parse_width(options.step):
        raise ReadError(f"{quoted(options.step)} is not a step width from 1ns to 100 years, such as 10ms or 5min.")
    return options
