"""What goes into a reader and what comes out of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Choices = dict[str, tuple[str, ...]]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

KINDS = ("counts", "events")
DECIMAL_MARKS = (".", ",")
DATE_ORDERS = ("dmy", "mdy")
PREVIEW_ROWS = 10

# Each option in a few words, for the command line's flags.
OPTION_MEANINGS = {
    "column": "the column of counts: a name, a letter or a number from 1",
    "step": "the step width, such as 10ms or 5min",
    "kind": "counts, or events (a row is one request)",
    "time_column": "the column of times, or none",
    "sheet": "a workbook's sheet: a name or a number from 1",
    "flow": "a capture's TCP flow: a number from 1, or all",
    "decimal": "the decimal mark: . or ,",
    "date_order": "dmy or mdy",
    "encoding": "such as cp1251",
}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. None means: work it out."""

    kind: str | None = None
    column: str | int | None = None
    time_column: str | int | None = None
    step: str | float | None = None
    sheet: str | int | None = None
    flow: str | int | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None


@dataclass(frozen=True, eq=False)
class Reading:
    """Counts per step, what was assumed to get them, and what could be chosen instead."""

    counts: Floats
    notes: tuple[str, ...]
    step_seconds: float | None
    start: str | None
    preview: pd.DataFrame
    used: ReadOptions
    choices: Choices


class ReadError(ValueError):
    """The file cannot be read. `choices` holds the options that might mend that, as far as known."""

    def __init__(self, message: str, choices: Choices | None = None) -> None:
        super().__init__(message)
        self.choices: Choices = choices or {}


@dataclass
class Findings:
    """The request, and what the stages of one read have settled so far."""

    asked: ReadOptions
    max_steps: int
    used: ReadOptions = field(default_factory=ReadOptions)
    notes: list[str] = field(default_factory=list)
    choices: Choices = field(default_factory=dict)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def offer(self, option: str, values: Iterable[str]) -> None:
        self.choices[option] = tuple(values)

    def settle(self, **options: Any) -> None:
        self.used = replace(self.used, **options)

    def reading(self, counts: Floats, preview: pd.DataFrame, width_ns: int | None, start: str | None) -> Reading:
        seconds = None if width_ns is None else width_ns / 10**9
        return Reading(counts, tuple(self.notes), seconds, start, preview, self.used, self.choices)


def quoted(text: object) -> str:
    """The user's text as it may appear in a message: short, printable and on one line."""
    shown = str(text)
    shown = shown if len(shown) <= 40 else shown[:39] + "…"
    return '"' + "".join(char if char.isprintable() else " " for char in shown) + '"'


def pick(wanted: str | int, names: list[str]) -> int | None:
    """The position meant by a name in any case or, failing that, by a number from 1."""
    text = str(wanted).strip()
    if isinstance(wanted, str):
        if text in names:
            return names.index(text)
        folded = [name.strip().casefold() for name in names]
        if text.casefold() in folded:
            return folded.index(text.casefold())
    if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= len(names):
        return int(text) - 1
    return None
