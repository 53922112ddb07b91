"""The types that go into the readers and come out of them, and small helpers that all readers share.

A reader can say three kinds of thing about a file. A *note* states a routine assumption. A *doubt* says that the
likeliest interpretation was used but that another is plausible. A *question* is a `ReadError` that the user can answer
by setting an option.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from dapviz.core.durations import SECOND, parse_width
from dapviz.refusal import Refusal

if TYPE_CHECKING:
    import pandas as pd

OptionValues = dict[str, tuple[str, ...]]  # the possible values of each option, by the option's name
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
Candidate = TypeVar("Candidate")

# The options that have a fixed set of values, with a description of each value.
OPTION_VALUE_DESCRIPTIONS = {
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
EVENT_KINDS = ("events", "gaps")  # the values of `kind` for which each row is one request
NO_ACK = -1
SCENARIO_SIGNATURE = r'"format"\s*:\s*"dapviz-scenario"'


@dataclass(frozen=True)
class ReadOptions:
    """The options of `dapviz.read`, which documents them. An option that is None is inferred from the file."""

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


class ReadChoice(NamedTuple):
    """One way to read a file: a description for the user, and the options that select it."""

    words: str  # Any text from the user's file in this description has passed through `quote`.
    options: dict[str, str]

    @classmethod
    def for_value(cls, option: str, value: str) -> "ReadChoice":
        """Return the choice that sets an option of `OPTION_VALUE_DESCRIPTIONS` to one of its fixed values."""
        prefix = "each is " if option == "kind" else ""
        return cls(prefix + OPTION_VALUE_DESCRIPTIONS[option][value], {option: value})


class Question(NamedTuple):
    """Something that the file leaves open, with the choices that would settle it."""

    text: str
    choices: tuple[ReadChoice, ...] = ()
    taken: ReadChoice | None = None  # In a doubt, this is the choice with which the reader went on.

    def __str__(self) -> str:
        """Return the text followed by the options to set, for interfaces that cannot show the choices as buttons."""
        if not self.choices:
            return self.text
        instructions = []  # Neighbouring choices that set the same options share one instruction.
        for option_names, choices in groupby(self.choices, lambda choice: tuple(choice.options)):
            values = " or ".join(map(_describe_option_values, choices))
            instructions.append(f"the {option_names[0]} option to {values}")
        return f"{self.text} {'Otherwise set' if self.taken else 'Set'} {'; or '.join(instructions)}."


def _describe_option_values(choice: ReadChoice) -> str:
    """Return text such as `"B" with kind "rates"`, and add the choice's description unless it repeats the value."""
    (_, first_value), *other_options = ((name, quote(value, 200)) for name, value in choice.options.items())
    text = first_value + "".join(f" with {name} {value}" for name, value in other_options)
    # Only the start is compared, because a description shortens a long value.
    return text if first_value[:30] in choice.words else f"{text} ({choice.words})"


class Events(NamedTuple):
    """The exact times of the requests, so that a part of the record can be divided into finer steps than the whole."""

    offsets: Integers  # nanoseconds after the first request, in ascending order
    weights: Floats | None = None  # the number of requests at each offset, or None if each offset is one request
    tick: int = 0  # a multiple of the clock's resolution, if other times in the file show it better than the offsets


class Acks(NamedTuple):
    """How a real receiver acknowledged a TCP flow. Times are nanoseconds after the first segment with data."""

    arrivals: Integers  # the times of the segments with data, in ascending order
    answered_by: Integers  # for each segment, the index of its ack in `times`, or NO_ACK
    times: Integers  # the times of the acks that covered a waiting segment
    came_again: int  # the number of segments that had already been acked when they arrived
    partial: int  # the number of acks that left some segment waiting
    round_trip: int | None = None  # an upper bound on the round trip to the receiver, or None if captured on its host
    has_handshake: bool = False  # A handshake shows the round trip without any delay that the receiver adds.

    @property
    def seen_from_afar(self) -> bool:
        """Whether the capture seems to have been taken on another host than the receiver's."""
        return self.round_trip is not None

    @property
    def answered(self) -> Mask:
        """A mask of the segments that an ack covered."""
        return self.answered_by != NO_ACK

    @property
    def waits(self) -> Integers:
        """The time from arrival to ack, for each segment that was acked."""
        return self.times[self.answered_by[self.answered]] - self.arrivals[self.answered]


@dataclass(frozen=True, eq=False)
class Reading:
    """The result of reading a file: the counts per step, the assumptions behind them, and the alternatives."""

    counts: Floats
    routine_notes: tuple[str, ...]
    doubts: tuple[Question, ...]
    step_seconds: float | None
    start: str | None  # the time of the first step, as text
    preview: "pd.DataFrame | None"  # the first rows, as text
    used: ReadOptions  # the options that were applied, whether the user set them or they were inferred
    choices: OptionValues
    events: Events | None = None  # None if the file has only steps, or counts at evenly spaced times
    acks: Acks | None = None  # the acks of one TCP flow, if a capture has both directions of that flow

    @property
    def notes(self) -> tuple[str, ...]:
        """The doubts as sentences, followed by the routine notes."""
        return (*(f"Doubt: {doubt!s}" for doubt in self.doubts), *self.routine_notes)


Rows = dict[int, dict[int, str]]  # the non-empty cells, by row (counted from 1) and then by column (counted from 0)


class VerbatimSheet(NamedTuple):
    """The unchanged text of the cells in one sheet of a workbook, or in a delimited text file."""

    name: str  # empty for a text file
    rows: Rows
    targets: Rows  # the address of each cell's hyperlink
    problem: str = ""  # why the sheet could not be read. The workbook's other sheets may still be readable.


class ReadError(Refusal):
    """A file cannot be read, or can be read only after an option is set.

    `dapviz.read` and `dapviz.backtest` raise this error, which is a `ValueError`. The message names the cause, the row
    and column of a bad cell, and any option that would help.

    Parameters
    ----------
    problem : str or Question
        The message, or a question with the choices that would answer it.
    choices : dict of str to tuple of str, optional
        The possible values of each option.

    Attributes
    ----------
    choices : dict of str to tuple of str
        The possible values of each option, as far as they were known when the reading stopped.
    question : Question
        The message as `question.text`, and the suggested answers as `question.choices`. The `options` of each answer
        are keyword arguments for `dapviz.read`.
    preview : pandas.DataFrame or None
        The first rows of the table as text, if a table was found.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import dapviz
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "orders.csv")
    ...     _ = path.write_text("date,orders\\n01/02/2024,3\\n01/03/2024,5\\n")
    ...     try:
    ...         dapviz.read(path)
    ...     except dapviz.ReadError as error:
    ...         print(error.question.text)
    ...         print(error.choices["date_order"])
    Row 2, column A ("date"): "01/02/2024" fits more than one date order.
    ('dmy', 'mdy')
    """

    def __init__(self, problem: str | Question, choices: OptionValues | None = None) -> None:
        super().__init__(str(problem))
        self.question = problem if isinstance(problem, Question) else Question(problem)
        self.choices: OptionValues = choices or {}
        self.preview: pd.DataFrame | None = None


class ReadWarning(UserWarning):
    """A file was read, but another interpretation of it is plausible too.

    `dapviz.read` and `dapviz.backtest` issue one warning for each doubt. The message says what was assumed, and which
    option selects another interpretation. To refuse doubtful files instead, call
    `warnings.simplefilter("error", dapviz.ReadWarning)`.

    Parameters
    ----------
    *args
        The message, as for any warning.

    Examples
    --------
    >>> import pathlib, tempfile, warnings
    >>> import dapviz
    >>> with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", dapviz.ReadWarning)
    ...     path = pathlib.Path(folder, "hosts.csv")
    ...     _ = path.write_text("time,web1,web2\\n10:00,4,5\\n10:01,2,6\\n10:02,3,1\\n")
    ...     arrivals = dapviz.read(path)
    >>> arrivals.tolist()
    [4.0, 2.0, 3.0]
    >>> str(caught[0].message).split(". ")[0]
    'hosts.csv: The counts are from column B ("web1"), but other columns could hold them as well'
    """


@dataclass
class ReadContext:
    """The state that passes through all stages of reading one file: the request, and what has been found so far."""

    options: ReadOptions  # as the user set them
    max_steps: int
    used_options: ReadOptions = field(default_factory=ReadOptions)  # as they were applied or inferred
    notes: list[str] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)
    option_values: OptionValues = field(default_factory=dict)
    preview: "pd.DataFrame | None" = None
    serial_of_1970: int = 25_569  # the day number of 1970-01-01. Most spreadsheets count days from the end of 1899.
    cached_sheet: Any = None  # a workbook's Grid, so that trying each choice does not parse the workbook again

    @property
    def requested_width(self) -> int | None:
        """The step width in nanoseconds, if the user set one."""
        return None if self.options.step is None else parse_width(self.options.step)

    def add_note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def add_doubt(self, text: str, taken: ReadChoice | None = None, *alternatives: ReadChoice) -> None:
        """Record that the reader went on with the choice `taken`, although the alternatives are plausible too."""
        self.doubts.append(Question(text, alternatives, taken))

    def raise_question(self, text: str, *choices: ReadChoice) -> NoReturn:
        """Stop reading with a `ReadError` that the user can answer by picking one of the choices."""
        raise ReadError(Question(text, choices))

    def offer_values(self, option: str, values: Iterable[str]) -> None:
        """Record the values that an option can take for this file, so that an interface can list them."""
        self.option_values[option] = tuple(values)

    def record_used(self, **options: Any) -> None:
        """Record the options that a stage applied. If such an option has a fixed set of values, offer that set."""
        self.used_options = replace(self.used_options, **options)
        self.option_values |= {
            option: tuple(OPTION_VALUE_DESCRIPTIONS[option])
            for option in options
            if option in OPTION_VALUE_DESCRIPTIONS
        }

    def build_reading(
        self, counts: Floats, width_ns: int | None, start: str | None, events: Events | None = None
    ) -> Reading:
        """Combine the counts per step with everything that was recorded while reading."""
        return Reading(
            counts=counts,
            routine_notes=tuple(self.notes),
            doubts=tuple(self.doubts),
            step_seconds=None if width_ns is None else width_ns / SECOND,
            start=start,
            preview=self.preview,
            used=self.used_options,
            choices=self.option_values,
            events=events,
        )


def rank_candidates(scores: Mapping[Candidate, float]) -> list[Candidate]:
    """Return the candidates from the highest score to the lowest. Candidates with equal scores keep their order."""
    return sorted(scores, key=lambda candidate: -scores[candidate])


def top_candidates(scores: Mapping[Candidate, float], margin: float) -> list[Candidate]:
    """Return the candidates whose score is less than `margin` below the highest score, best first."""
    ranked = rank_candidates(scores)
    return [candidate for candidate in ranked if scores[ranked[0]] - scores[candidate] < margin]


def quote(value: object, max_length: int = 40) -> str:
    """Format the user's text for a message: shortened, printable, on one line and in double quotes."""
    text = str(value)
    if len(text) > max_length:
        text = text[: max_length - 1] + "…"
    return '"' + "".join(char if char.isprintable() else " " for char in text) + '"'


def find_position(name_or_number: str | int, names: list[str]) -> int | None:
    """Return the index in `names` of an exact name, else of a name in another case, else of a number counted from 1."""
    text = str(name_or_number).strip()
    if isinstance(name_or_number, str):
        if text in names:
            return names.index(text)
        folded_names = [name.strip().casefold() for name in names]
        if text.casefold() in folded_names:
            return folded_names.index(text.casefold())
    is_valid_number = text.isdecimal() and len(text) < 10 and 1 <= int(text) <= len(names)
    return int(text) - 1 if is_valid_number else None


def require_position(noun: str, name_or_number: str | int, names: list[str]) -> int:
    """Return the result of `find_position`, or raise a `ReadError` that lists the names. `noun` is such as "sheet"."""
    position = find_position(name_or_number, names)
    if position is None:
        raise unknown_name_error(noun, name_or_number, names)
    return position


def unknown_name_error(noun: str, name: object, known_names: Sequence[str]) -> ReadError:
    listed = ", ".join(quote(known, 100) for known in known_names[:20])
    return ReadError(f"There is no {noun} {quote(name)}. Choose from {listed}.")
