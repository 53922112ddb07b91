"""Calling a plug-in's `step` method at every step, and interpreting what the method returns."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dapviz.core.checks import Counts, Steps
from dapviz.core.progress import DONE, STOP, TOTAL, Stopped
from dapviz.engine.plugins.errors import PluginError, describe_exception
from dapviz.engine.plugins.gain import Gain
from dapviz.engine.stepping import FORCE_ACK, Flags
from dapviz.wording import format_count, span

DECISION_WORDS = {"ack": True, "wait": False}
HOW_TO_ANSWER = "return True to ack or False to wait, alone or as (decision, reason) or (decision, reason, number)"
STEPS_PER_PROGRESS_REPORT = 1024
MAX_QUOTED_COUNTS = 20  # per series, in an error message

# The progress signal of each thread that is running a plug-in, by thread id. See interrupting.py.
RUNNING_THREADS: dict[int, Steps] = {}


class Interrupted(BaseException):
    """Raised inside a plug-in that does not stop. As a `BaseException`, it passes the plug-in's `except Exception`."""


class Now(NamedTuple):
    """The argument of a plug-in's `step` method: the state after this step's requests have arrived."""

    t: int
    arrived: float
    waiting: float
    delay: float  # the delay cost of the waiting requests if they are acked now
    next_delay: float  # their delay cost if they wait one more step
    age: int = 0  # the number of steps that the oldest waiting request has waited
    next_gain: float = 0.0  # the most that one earlier ack would have saved, if the requests wait one more step
    paid: float = 0.0  # the cost of the acks sent so far, including the delay of the requests that they cleared


class Answers(NamedTuple):
    """What a plug-in returned during one run. `reasons` and `numbers` are keyed by step, and may skip steps."""

    acks: NDArray[np.bool_]
    reasons: dict[int, str]
    numbers: dict[int, float]


class _InvalidAnswer(Exception):
    """Raised when a plug-in's `step` returns an invalid answer. The message is a relative clause about the value."""


def collect_answers(
    cls: type, arguments: dict[str, Any], arrivals: Counts, overrides: Flags, d: float, signal: Steps
) -> Answers:
    """Create an instance of the plug-in from `arguments`, call its `step` at every step, and return the answers.

    Raise `PluginError` if the plug-in raises an exception, calls `sys.exit` or returns an invalid answer.

    `overrides` has a flag per step that is nonzero where the user forces an ack or a wait. That changes what the
    plug-in sees next, but not its recorded answer. `signal` is the shared array for progress and cancellation.
    """
    answers = Answers(np.zeros(len(arrivals), np.bool_), {}, {})
    waiting = delay = paid = 0.0  # `delay` and `paid` are in units of 1/d, and the plug-in gets them in acks.
    age, step = 0, None  # `step` stays None if the constructor fails.
    gain = Gain()  # tracks the most that one earlier ack would have saved
    with _interruptible(signal):
        try:
            plugin = cls(**arguments)
            for step, (count, override) in enumerate(zip(arrivals.tolist(), overrides.tolist(), strict=True)):
                # Bring the queue up to this step, and describe it to the plug-in.
                age = age + 1 if waiting else 0
                delay += waiting
                waiting += count
                if count:
                    gain.add(step, waiting)
                next_gain = gain.at(step + 1) if waiting else 0.0
                now = Now(step, count, waiting, delay / d, (delay + waiting) / d, age, next_gain / d, paid / d)

                answer = plugin.step(now)
                # A plain bool is the usual answer, and needs no parsing.
                wants_ack = answer if type(answer) is bool else _record_answer(answer, now, answers)
                answers.acks[step] = wants_ack

                sends_ack = (override == FORCE_ACK) if override else wants_ack
                if waiting and sends_ack:
                    paid += d + delay
                    waiting = delay = 0.0
                    gain.clear()
                if (step + 1) % STEPS_PER_PROGRESS_REPORT == 0:
                    signal[DONE], signal[TOTAL] = step, len(arrivals)
                    if signal[STOP]:
                        break
        except Stopped:  # The plug-in called a function of dapviz, which noticed that the job was stopped.
            raise
        except _InvalidAnswer as problem:
            message = f"{cls.__name__} returned {answer!r:.60} at step {step}, {problem}: {HOW_TO_ANSWER}"
            message += _location_of_step_method(cls)
            raise PluginError(f"{message}.\n{_describe_input(arguments, arrivals, step, d)}") from None
        except (Exception, SystemExit) as error:
            when = "in its constructor" if step is None else f"at step {step}"
            message = f"{cls.__name__} failed {when}: {describe_exception(error)}"
            raise PluginError(f"{message}.\n{_describe_input(arguments, arrivals, step, d)}") from error
    return answers


@contextmanager
def _interruptible(signal: Steps) -> Iterator[None]:
    """Let another thread abort the plug-in code that runs in the block, even if that code loops forever.

    The thread is listed in `RUNNING_THREADS` with `signal`, the progress array that identifies its job. Cancelling the
    job raises `Interrupted` in this thread, which is converted here to the usual `Stopped`.
    """
    thread_id = threading.get_ident()
    is_outermost = thread_id not in RUNNING_THREADS  # A plug-in may run another plug-in.
    try:
        RUNNING_THREADS.setdefault(thread_id, signal)
        yield
    except Interrupted:
        if not is_outermost:
            raise
        raise Stopped from None
    finally:
        if is_outermost:
            RUNNING_THREADS.pop(thread_id, None)


def _record_answer(answer: Any, now: Now, answers: Answers) -> bool:
    """Return whether a plug-in's answer asks for an ack, and store any reason and number in `answers`.

    An answer is a decision, `(decision, reason)` or `(decision, reason, number)`. The number is any value that the
    plug-in wants displayed at this step.
    """
    if not isinstance(answer, tuple):
        return _parse_decision(answer, now)
    if len(answer) not in (2, 3):
        raise _InvalidAnswer("which has neither two parts nor three")
    decision, reason, number = answer if len(answer) == 3 else (*answer, None)
    if not isinstance(reason, str | None):
        raise _InvalidAnswer("whose reason is not text")
    if not isinstance(number, float | Real | None):
        raise _InvalidAnswer("whose third part is not a number")
    if reason:
        answers.reasons[now.t] = reason
    if number is not None:
        answers.numbers[now.t] = float(number)
    return _parse_decision(decision, now)


def _parse_decision(decision: Any, now: Now) -> bool:
    """Return True if a plug-in's decision means "ack" and False if it means "wait". Refuse any ambiguous value."""
    if isinstance(decision, np.ndarray | np.generic) and decision.size == 1:
        decision = decision.item()
    if decision is None or isinstance(decision, bool):  # None comes from a method that ended without a `return`.
        return bool(decision)
    if isinstance(decision, str) and decision.lower() in DECISION_WORDS:
        return DECISION_WORDS[decision.lower()]
    if isinstance(decision, int | float):
        # `return late and now.waiting` gives a count, which may be fractional. Any other fraction is probably a score
        # or a probability, and a negative number may be meant as "no".
        is_count = decision >= 0 and decision % 1 == 0
        if is_count or decision == now.waiting:
            return decision > 0
    raise _InvalidAnswer("which is not a decision")


def _location_of_step_method(cls: Any) -> str:
    """Return the file and line where `cls.step` is defined, in parentheses, or "" if it is not a Python function."""
    code = getattr(cls.step, "__code__", None)
    return f" ({Path(code.co_filename).name}, the method at line {code.co_firstlineno})" if code else ""


def _describe_input(arguments: dict[str, Any], arrivals: Counts, step: int | None, d: float) -> str:
    """Return a sentence that lists what a plug-in had been given when it failed at `step`.

    `step` is None if the constructor failed. Long series are quoted only around that step.
    """
    steps_seen = 0 if step is None else step + 1
    first_quoted_step = max(0, steps_seen - MAX_QUOTED_COUNTS)
    parts = []
    if steps_seen:
        parts.append(_quote_series("arrivals", arrivals[:steps_seen].tolist(), first_quoted_step))
    if "prediction" in arguments:
        parts.append(_quote_series("prediction", arguments["prediction"], first_quoted_step))
    for name, value in ({"d": d} | arguments).items():
        if name != "prediction":
            parts.append(f"{name} = {value:.10g}" if isinstance(value, float) else f"{name} = {value!r:.40}")
    return f"Its input: {'; '.join(parts)}."


def _quote_series(name: str, counts: Sequence[float], first: int) -> str:
    """Return a phrase such as "arrivals at steps 0 to 2: 1, 0, 3", with a few of the counts from step `first`."""
    quoted = counts[first : first + MAX_QUOTED_COUNTS]
    if not quoted:
        return f"{name} of {format_count(len(counts), 'step')}"
    return f"{name} at {span(first, first + len(quoted))}: {', '.join(f'{count:.10g}' for count in quoted)}"
