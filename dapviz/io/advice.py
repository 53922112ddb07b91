"""Nothing is advised that has not been tried on the file, and no option is passed over without a word."""

from dataclasses import replace

import numpy as np

from dapviz.io.formats import read_any
from dapviz.io.read_types import Findings, Question, ReadError, Reading, ReadOptions

MOST_CHOICES = 6
OPENING_BYTES = 1_000_000  # to try each choice on all of a large file would take several times as long as to read it
SPELLING_OPTIONS = ("decimal", "date_order", "encoding", "missing")  # it does no harm if these find no use


def read_with_advice(data: bytes, findings: Findings) -> Reading:
    asked = findings.asked
    opening = data[:OPENING_BYTES].rpartition(b"\n")[0] if len(data) > OPENING_BYTES else data

    def attempt(part: bytes, settings: dict[str, str]) -> Reading | None:
        trial = replace(findings, asked=replace(asked, **settings), used=ReadOptions(), notes=[], doubts=[], choices={})
        try:
            return read_any(part, trial)
        except ReadError as error:  # a question about something else is still a way on
            further = (options for _, options in error.question.choices[:3] if not options.keys() & settings.keys())
            return next(filter(None, (attempt(part, settings | options) for options in further)), None)

    def tried(question: Question, taken: Reading | None = None) -> Question | None:
        """With only the choices that work and change something. A doubt whose choices all change nothing is none."""
        choices = question.choices[:MOST_CHOICES]
        outcomes = [attempt(opening, options) or (opening != data and attempt(data, options)) for _, options in choices]
        alike = [bool(found and taken and _is_same(found, taken)) for found in outcomes]
        useful = tuple(
            choice for choice, found, same in zip(choices, outcomes, alike, strict=True) if found and not same
        )
        return None if choices and all(alike) else question._replace(choices=useful)

    try:
        reading = read_any(data, findings)
    except ReadError as error:
        raise ReadError(tried(error.question) or error.question) from error.__cause__
    findings.doubts = list(filter(None, [tried(doubt, reading) for doubt in reading.doubts]))
    for option, value in vars(asked).items():
        used = getattr(reading.used, option)
        if value is not None and (used is None or (option == "kind" and used != value)):
            say = findings.note if option in SPELLING_OPTIONS else findings.doubt
            say(f"The {option} option does not apply to this file, and was not used.")
    return replace(reading, doubts=tuple(findings.doubts), routine_notes=tuple(findings.notes))


def _is_same(one: Reading, other: Reading) -> bool:
    return one.step_seconds == other.step_seconds and np.array_equal(one.counts, other.counts)
