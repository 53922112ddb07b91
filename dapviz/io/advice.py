"""Nothing is advised that has not been tried on the file, and no option is passed over without a word."""

from dataclasses import replace

from numpy import array_equal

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
        choices, useful, idle = question.choices[:MOST_CHOICES], [], 0
        for choice in choices:
            found = attempt(opening, choice.options) or (opening != data and attempt(data, choice.options))
            if found and taken and found.step_seconds == taken.step_seconds and array_equal(found.counts, taken.counts):
                idle += 1
            elif found:
                useful.append(choice)
        return None if 0 < idle == len(choices) else question._replace(choices=tuple(useful))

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
