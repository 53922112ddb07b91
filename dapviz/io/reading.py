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
from dapviz.io.formats import too_large_error
from dapviz.io.read_types import (
    OPTION_VALUE_DESCRIPTIONS,
    OptionValues,
    Question,
    ReadContext,
    ReadError,
    Reading,
    ReadOptions,
    ReadWarning,
    quote,
)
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
    """Read a file of traffic as the number of requests in each step.

    The file may be a list of numbers, a delimited table, a log, JSON, Parquet, NumPy arrays, a workbook or a packet
    capture, and it may be compressed with gzip, bzip2 or xz. The format is detected from the content. Every option
    that is left out is inferred from the file, and the result lists the assumptions that were made.

    Parameters
    ----------
    path : str or path-like
        The file to read.
    kind : {"counts", "events", "gaps", "running", "rates"}, optional
        What each row holds: a number of requests, the time of one request, the gap before one request, a running
        total of requests, or a rate per second.
    column : str or int, optional
        The column of counts, as a name in any case, a spreadsheet letter, or a number counted from 1. In a log, the
        name of a count or rate that the lines report, such as "txn/s".
    time_column : str or int, optional
        The column of times, given like `column`. With "none", each row is one step. In a log with two times on each
        line, "first time" or "second time".
    step : str or float, optional
        The step width, such as "10ms", "5min" or a number of seconds. The default is the spacing of the rows or, for
        single requests, a round width that gives at most 2,000 steps.
    sheet : str or int, optional
        The sheet of a workbook, as a name or a number counted from 1. The default is the first visible table.
    flow : str or int, optional
        The flow of a capture, as a label, a number counted from 1, "all" or "udp". The default is the busiest TCP flow.
    decimal : {".", ","}, optional
        The decimal mark.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year in dates such as 01/02/2024.
    encoding : str, optional
        The text encoding, such as "cp1251".
    series : str or int, optional
        Which series to read if the file has several: a label, a number counted from 1, or "all" to add them up. In a
        log, a word that the lines must contain.
    time_unit : {"s", "ms", "us", "ns"}, optional
        The unit of times that are plain numbers.
    missing : {"zero"}, optional
        Read empty counts as zero. By default an empty count is an error.

    Returns
    -------
    pandas.Series
        The number of requests in each step, indexed by step from 0. Its `attrs` dictionary has these keys:

        - "notes": sentences that state every assumption, including the doubts.
        - "doubts": sentences about those assumptions that may be wrong.
        - "step_seconds": the step width in seconds, or None if it is unknown.
        - "start": the time of the first step as text, or None if the file has no times.

    Raises
    ------
    ReadError
        If the file is missing, damaged or too large, if a cell or an option is invalid, or if the file is ambiguous
        and an option must be set.

    Warns
    -----
    ReadWarning
        Once for each doubt.

    Examples
    --------
    This file has no row for 10:02, so that step has no requests.

    >>> import pathlib, tempfile
    >>> import dapviz
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "requests.csv")
    ...     _ = path.write_text("time,requests\\n10:00,3\\n10:01,1\\n10:03,4\\n")
    ...     arrivals = dapviz.read(path)
    ...     coarser = dapviz.read(path, step="2min")
    >>> arrivals.tolist()
    [3.0, 1.0, 0.0, 4.0]
    >>> arrivals.attrs["step_seconds"]
    60.0
    >>> coarser.tolist()
    [4.0, 4.0]
    """
    options = ReadOptions(
        kind, column, time_column, step, sheet, flow, decimal, date_order, encoding, series, time_unit, missing
    )
    reading = read_bytes(read_file_bytes(path), Path(path).name, options)
    doubts = tuple(map(str, reading.doubts))
    for doubt in doubts:
        warnings.warn(f"{Path(path).name}: {doubt}", ReadWarning, stacklevel=2)
    counts = pd.Series(reading.counts, name="requests").rename_axis("step")
    counts.attrs = {
        "doubts": doubts,
        "notes": reading.notes,
        "step_seconds": reading.step_seconds,
        "start": reading.start,
    }
    return counts


def read_file_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return the file's content, or raise a `ReadError` if it cannot be opened.

    Of a file over the size limit, only one byte more than the limit is read, which is enough to refuse it later.
    """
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
    """Read a file's content as counts per step, or raise `ReadError`.

    The format is detected from the content alone. The file's `name` is used only in messages.
    """
    context = ReadContext(_validate_options(options), max_steps)
    if len(data) > limits.FILE_BYTES:
        raise too_large_error(f"{quote(name)} is larger", data)
    if not data or data.isspace():
        raise ReadError(f"{quote(name)} is empty.")
    try:
        return read_with_advice(data, context)
    except ReadError as error:
        # Attach what an interface needs to let the user try again: each option's values, and the first rows.
        error.choices = _collect_option_values(error.question) | context.option_values
        error.preview = context.preview
        raise
    except Stopped:
        raise
    except Exception as error:  # Callers rely on getting a ReadError for any bytes, even unforeseen ones.
        problem = f"{quote(name)} could not be read ({type(error).__name__}). Save it again as plain CSV."
        raise ReadError(problem, context.option_values) from error


def _collect_option_values(question: Question) -> OptionValues:
    """Return the values that the question's choices give to each option."""
    values: OptionValues = {}
    for choice in question.choices:
        for option, value in choice.options.items():
            values[option] = (*values.get(option, ()), value)
    return values


def _validate_options(options: ReadOptions) -> ReadOptions:
    """Refuse invalid options, and return the others in a standard form.

    Blank options, which come from empty text boxes, become None. A step width such as "1,5s" becomes "1.5s".
    """
    blank = [field.name for field in fields(options) if not str(getattr(options, field.name)).strip()]
    options = replace(options, **dict.fromkeys(blank, None))
    for option, allowed in OPTION_VALUE_DESCRIPTIONS.items():
        if (value := getattr(options, option)) not in (None, *allowed):
            raise ReadError(f"The {option} option must be {' or '.join(map(quote, allowed))}, not {quote(value)}.")
    if isinstance(options.step, str):
        try:
            options = replace(options, step=normalize_quantity(options.step))
        except Refusal as error:
            raise ReadError(f"The step width {error}.") from None
    if options.step is not None and not parse_width(options.step):
        raise ReadError(f"{quote(options.step)} is not a step width from 1ns to 100 years, such as 10ms or 5min.")
    return options
