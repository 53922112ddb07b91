"""Check a reader's advice before the user sees it.

Every choice that a question or a doubt offers is first tried on the file, and every option that had no effect is
reported.
"""

from dataclasses import replace

import numpy as np

from dapviz.io.formats import read_any_format
from dapviz.io.read_types import Question, ReadContext, ReadError, Reading, ReadOptions

MAX_CHOICES = 6
MAX_FOLLOW_UP_CHOICES = 3
OPENING_BYTES = 1_000_000  # Trying each choice on the whole of a large file would multiply the time to read it.
SPELLING_OPTIONS = ("decimal", "date_order", "encoding", "missing")  # It is harmless if a file does not need these.


def read_with_advice(data: bytes, context: ReadContext) -> Reading:
    """Read the file, and check the advice that comes with the result or the error.

    A doubt (a warning) or a question (an error) offers other options as choices. Only those that work and change the
    result are kept. The user is also told about any option that had no effect.
    """
    options = context.options  # The reader may replace `context.options`, so the user's own are saved here.
    try:
        reading = read_any_format(data, context)
    except ReadError as error:
        question = _keep_useful_choices(error.question, None, data, replace(context, options=options))
        raise ReadError(question or error.question) from error.__cause__
    trial_context = replace(context, options=options)
    doubts = (_keep_useful_choices(doubt, reading, data, trial_context) for doubt in reading.doubts)
    context.doubts = [doubt for doubt in doubts if doubt]
    _report_unused_options(options, reading.used, context)
    return replace(reading, doubts=tuple(context.doubts), routine_notes=tuple(context.notes))


def _keep_useful_choices(
    question: Question, current: Reading | None, data: bytes, context: ReadContext
) -> Question | None:
    """Try each choice of a question on the file, and remove those that fail or give the `current` reading again.

    A large file is first tried by its opening lines alone. Return None if every choice gives the current result,
    because then nothing is left to doubt.
    """
    opening = data[:OPENING_BYTES].rpartition(b"\n")[0] if len(data) > OPENING_BYTES else data
    choices = question.choices[:MAX_CHOICES]
    useful, unchanged_count = [], 0
    for choice in choices:
        result = _try_options(opening, choice.options, context)
        if result is None and opening != data:
            result = _try_options(data, choice.options, context)
        if result and current and _have_same_steps(result, current):
            unchanged_count += 1
        elif result:
            useful.append(choice)
    if choices and unchanged_count == len(choices):
        return None
    return question._replace(choices=tuple(useful))


def _try_options(data: bytes, extra_options: dict[str, str], context: ReadContext) -> Reading | None:
    """Read the data with extra options and return the result, or None if that fails. The context is not changed.

    If the reader then asks about a different option, its choices are tried too, since the user could answer it.
    """
    options = replace(context.options, **extra_options)
    trial = replace(context, options=options, used_options=ReadOptions(), notes=[], doubts=[], option_values={})
    try:
        return read_any_format(data, trial)
    except ReadError as error:
        for choice in error.question.choices[:MAX_FOLLOW_UP_CHOICES]:
            is_new_question = choice.options.keys().isdisjoint(extra_options)
            if is_new_question and (reading := _try_options(data, extra_options | choice.options, context)):
                return reading
        return None


def _have_same_steps(first: Reading, second: Reading) -> bool:
    return first.step_seconds == second.step_seconds and np.array_equal(first.counts, second.counts)


def _report_unused_options(requested: ReadOptions, used: ReadOptions, context: ReadContext) -> None:
    """Add a doubt for each option that the user set but the reader did not apply, or a note if that is harmless."""
    for option, value in vars(requested).items():
        used_value = getattr(used, option)
        was_overruled = option == "kind" and used_value != value  # A capture is read as events, whatever was set.
        was_ignored = used_value is None or was_overruled
        if value is not None and was_ignored:
            tell_user = context.add_note if option in SPELLING_OPTIONS else context.add_doubt
            tell_user(f"The {option} option does not apply to this file, and was not used.")
