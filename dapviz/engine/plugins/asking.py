"""Asking a class for its decision at every step, and understanding what it answers."""

import traceback
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dapviz.core.checks import Counts, Steps
from dapviz.core.progress import DONE, STOP, TOTAL
from dapviz.engine.plugins.gain import Gain
from dapviz.engine.stepping import FORCE_ACK, Flags
from dapviz.refusal import Refusal

WORDS = {"ack": True, "wait": False}
HOW_TO_ANSWER = "return True to ack or False to wait, alone or as (decision, reason) or (decision, reason, number)"


class PluginError(Refusal):
    """A user's algorithm failed; the original error, if there is one, is its cause."""


class Now(NamedTuple):
    """What `step` is shown, after this step's requests have arrived."""

    t: int
    arrived: float
    waiting: float
    delay: float  # the delay cost of the waiting requests if they are acked now
    next_delay: float  # and if they wait one more step
    age: int = 0  # the steps that the oldest of them has waited
    next_gain: float = 0.0  # the most that one earlier ack would have saved, if they wait one more step
    paid: float = 0.0  # the cost of the acks sent so far, with the delay of the requests that they cleared


class Answers(NamedTuple):
    """The reasons and the numbers are by step, where the class gave any."""

    acks: NDArray[np.bool_]
    reasons: dict[int, str]
    numbers: dict[int, float]


class _NoAnswer(Exception):
    """What `step` returned has no plain meaning."""


def ask(cls: type, given: dict[str, Any], arrivals: Counts, overrides: Flags, d: float, signal: Steps) -> Answers:
    answers = Answers(np.zeros(len(arrivals), np.bool_), {}, {})
    waiting = waited = paid = 0.0
    age, step, gain = 0, None, Gain()
    try:
        algorithm = cls(**given)
        for step, (count, override) in enumerate(zip(arrivals.tolist(), overrides.tolist(), strict=True)):
            age = age + 1 if waiting else 0
            waited, waiting = waited + waiting, waiting + count
            if count:
                gain.add(step, waiting)
            next_gain = gain.at(step + 1) if waiting else 0.0
            now = Now(step, count, waiting, waited / d, (waited + waiting) / d, age, next_gain / d, paid / d)
            answer = algorithm.step(now)
            wants = answers.acks[step] = answer if type(answer) is bool else _take_down(answer, now, answers)
            if waiting and (override == FORCE_ACK or (wants and not override)):
                paid += d + waited
                waiting = waited = 0.0
                gain.clear()
            if step % 1024 == 1023:
                signal[DONE], signal[TOTAL] = step, len(arrivals)
                if signal[STOP]:
                    break
    except _NoAnswer as fault:
        raise PluginError(f"{cls.__name__} returned {answer!r:.60} at step {step}, {fault}: {HOW_TO_ANSWER}") from None
    except Exception as error:
        when = "as it was made" if step is None else f"at step {step}"
        raise PluginError(f"{cls.__name__} failed {when}: {described(error)}") from error
    return answers


def _take_down(answer: Any, now: Now, answers: Answers) -> bool:
    """Keep the answer's reason and number, and return its decision."""
    if not isinstance(answer, tuple):
        return _decision(answer, now)
    if len(answer) not in (2, 3):
        raise _NoAnswer("which has neither two parts nor three")
    decision, reason, number = answer if len(answer) == 3 else (*answer, None)
    if not isinstance(reason, str | None):
        raise _NoAnswer("whose reason is not text")
    if not isinstance(number, float | Real | None):
        raise _NoAnswer("whose third part is not a number")
    if reason:
        answers.reasons[now.t] = reason
    if number is not None:
        answers.numbers[now.t] = float(number)
    return _decision(decision, now)


def _decision(answer: Any, now: Now) -> bool:
    if isinstance(answer, np.ndarray | np.generic) and answer.size == 1:
        answer = answer.item()
    if answer is None or isinstance(answer, bool):  # None is a method that ended without saying ack
        return bool(answer)
    if isinstance(answer, str) and answer.lower() in WORDS:
        return WORDS[answer.lower()]
    # `return late and now.waiting` gives a count. Any other fraction is a score or a chance, and -1 may mean no.
    if isinstance(answer, int | float) and ((answer >= 0 and answer % 1 == 0) or answer == now.waiting):
        return answer > 0
    raise _NoAnswer("which is not a decision")


def described(error: BaseException) -> str:
    """With the last line that ran in the user's own file, which is the first that our code called into."""
    frames = traceback.extract_tb(error.__traceback__)
    own_file = frames[min(1, len(frames) - 1)].filename
    place = [frame for frame in frames if frame.filename == own_file][-1]
    where = "" if isinstance(error, SyntaxError) else f" ({Path(place.filename).name}, line {place.lineno})"
    return f"{type(error).__name__}: {error}{where}"
