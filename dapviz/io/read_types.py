"""What goes into a reader and what comes out of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from dapviz.core.durations import parse_width
from dapviz.refusal import Refusal

if TYPE_CHECKING:
    import pandas as pd

Choices = dict[str, tuple[str, ...]]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Candidate = TypeVar("Candidate")

# The options with a fixed set of values, and each value in words.
VALUE_WORDS = {
    "kind": {
        "counts": "a count",
        "events": "the time of one request",
        "gaps": "the gap before one request",
        "running": "a running total",
        "rates": "a rate per second",
    },
    "decimal": {".": "a decimal point", ",": "a decimal comma"},
    "date_order": {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"},
    "time_unit": {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"},
    "missing": {"zero": "count them as zero"},
}
NO_ACK = -1
SCENARIO_MARK = r'"format"\s*:\s*"dapviz-scenario"'


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file, as `read` explains. None means: work it out."""

    kind: str | None = None
    column: str | int | None = None
    time_column: str | int | None = None
    step: str | float | None = None
    sheet: str | int | None = None
    flow: str | int | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    series: str | int | None = None
    time_unit: str | None = None
    missing: str | None = None


class Choice(NamedTuple):
    """One way to read a file. Any of the user's text in `words` is `quoted`."""

    words: str
    options: dict[str, str]

    @classmethod
    def of(cls, option: str, value: str) -> "Choice":
        return cls(("each is " if option == "kind" else "") + VALUE_WORDS[option][value], {option: value})


class Question(NamedTuple):
    """What the file leaves open. In a doubt, the reading went on by the choice `taken`."""

    text: str
    choices: tuple[Choice, ...] = ()
    taken: Choice | None = None

    def __str__(self) -> str:
        """With the options to set, for those who have no buttons."""
        ways = []
        for options, alike in groupby(self.choices, lambda choice: tuple(choice.options)):
            values = []
            for words, settings in alike:
                value, *more = (quoted(settings[option], 200) for option in options)
                also = "".join(f" with {option} {other}" for option, other in zip(options[1:], more, strict=True))
                values.append(value + also + ("" if value[:30] in words else f" ({words})"))
            ways.append(f"the {options[0]} option to {' or '.join(values)}")
        return self.text + (f" {'Otherwise set' if self.taken else 'Set'} {'; or '.join(ways)}." if ways else "")


class Events(NamedTuple):
    """The requests' own times, for those who need finer steps than the whole record could have."""

    offsets: Integers  # nanoseconds after the first, in order
    weights: Floats | None = None  # the count at each time; None if it is one request each
    tick: int = 0  # a multiple of the clock's tick, if other times in the file show a finer one than the offsets do


class Acks(NamedTuple):
    """How a real receiver answered a TCP flow. Times are nanoseconds after the first segment with data."""

    arrivals: Integers  # of those segments, in order
    answered_by: Integers  # for each, a position in `times`, or NO_ACK
    times: Integers  # of the acks that covered a waiting segment
    came_again: int  # segments that an earlier ack had covered already
    partial: int  # acks that left a segment waiting
    round_trip: int | None = None  # to the receiver, at most; None if the capture seems to be from its own host
    has_handshake: bool = False  # which shows the round trip apart from any delay of the receiver's

    @property
    def seen_from_afar(self) -> bool:
        return self.round_trip is not None

    @property
    def answered(self) -> Mask:
        return self.answered_by != NO_ACK

    @property
    def waits(self) -> Integers:
        """Of the segments that an ack answered."""
        return self.times[self.answered_by[self.answered]] - self.arrivals[self.answered]


@dataclass(frozen=True, eq=False)
class Reading:
    """Counts per step, what was assumed to get them, and what could be chosen instead."""

    counts: Floats
    routine_notes: tuple[str, ...]
    doubts: tuple[Question, ...]
    step_seconds: float | None
    start: str | None
    preview: "pd.DataFrame | None"  # the first rows, as text
    used: ReadOptions
    choices: Choices
    events: Events | None = None  # None if the file has only steps, or counts at even times
    acks: Acks | None = None  # of one TCP flow, if the capture has both of its directions

    @property
    def notes(self) -> tuple[str, ...]:
        return (*(f"Doubt: {doubt!s}" for doubt in self.doubts), *self.routine_notes)


Rows = dict[int, dict[int, str]]  # the cells that are filled, by their row from 1 and their column from 0


class Sheet(NamedTuple):
    name: str  # empty for a text file
    rows: Rows
    targets: Rows  # where cells lead when they are clicked
    problem: str = ""  # why it has no cells, if it could not be read. Other sheets of its workbook may still be


class ReadError(Refusal):
    """The file cannot be read, or leaves a question. `choices` holds the values of each option, as far as known."""

    def __init__(self, problem: str | Question, choices: Choices | None = None) -> None:
        super().__init__(str(problem))
        self.question = problem if isinstance(problem, Question) else Question(problem)
        self.choices: Choices = choices or {}
        self.preview: pd.DataFrame | None = None


class ReadWarning(UserWarning):
    """The file was read, but another reading is plausible too."""


@dataclass
class Findings:
    """The request, and what the stages of one read have settled so far."""

    asked: ReadOptions
    max_steps: int
    used: ReadOptions = field(default_factory=ReadOptions)
    notes: list[str] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)
    choices: Choices = field(default_factory=dict)
    preview: "pd.DataFrame | None" = None
    serial_of_1970: int = 25_569  # most spreadsheets count days from the end of 1899
    sheet: Any = None  # its cells, kept for trying advice

    @property
    def width(self) -> int | None:
        """Of a step, if one was asked for."""
        return None if self.asked.step is None else parse_width(self.asked.step)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def doubt(self, text: str, taken: Choice | None = None, *others: Choice) -> None:
        self.doubts.append(Question(text, others, taken))

    def ask(self, text: str, *choices: Choice) -> NoReturn:
        raise ReadError(Question(text, choices))

    def offer(self, option: str, values: Iterable[str]) -> None:
        self.choices[option] = tuple(values)

    def settle(self, **options: Any) -> None:
        """An option with fixed values that has found a use is offered too."""
        self.used = replace(self.used, **options)
        self.choices |= {option: tuple(VALUE_WORDS[option]) for option in options if option in VALUE_WORDS}

    def reading(self, counts: Floats, width_ns: int | None, start: str | None, events: Events | None = None) -> Reading:
        seconds = None if width_ns is None else width_ns / 10**9
        said = tuple(self.notes), tuple(self.doubts)
        return Reading(counts, *said, seconds, start, self.preview, self.used, self.choices, events)


def contenders(evidence: Mapping[Candidate, float], margin: float) -> list[Candidate]:
    """The best candidate, and then those that it does not beat by the margin. Ties keep their order."""
    ranked = sorted(evidence, key=lambda candidate: -evidence[candidate])
    return [candidate for candidate in ranked if evidence[ranked[0]] - evidence[candidate] < margin]


def quoted(text: object, most: int = 40) -> str:
    """The user's text as it may appear in a message: short, printable and on one line."""
    shown = str(text)
    shown = shown if len(shown) <= most else shown[: most - 1] + "…"
    return '"' + "".join(char if char.isprintable() else " " for char in shown) + '"'


def pick(wanted: str | int, names: list[str]) -> int | None:
    """The position meant by a name in any case or, failing that, by a number from 1."""
    text = str(wanted).strip()
    for spellings, spelled in ((names, text), ([name.strip().casefold() for name in names], text.casefold())):
        if isinstance(wanted, str) and spelled in spellings:
            return spellings.index(spelled)
    return int(text) - 1 if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= len(names) else None


def picked(noun: str, wanted: str | int, names: list[str]) -> int:
    if (position := pick(wanted, names)) is None:
        raise none_called(noun, wanted, names)
    return position


def none_called(noun: str, wanted: object, names: Sequence[str]) -> ReadError:
    known = ", ".join(quoted(name, 100) for name in names[:20])
    return ReadError(f"There is no {noun} {quoted(wanted)}. Choose from {known}.")
