"""The base class of all exercises, and the helpers that they share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

from dapviz.core.checks import as_acks
from dapviz.core.cost import Solution, price_with_closing_ack
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import EXERCISE_ANSWER, EXERCISE_KIND, EXERCISE_SEED
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching.practice.dice import Dice

PAGE = "practice"


@dataclass(frozen=True)
class Marked:
    """The result of marking one answer."""

    score: float  # From 0 to 1. Only a correct answer scores 1.
    feedback: str
    step: int | None = None  # The step of the first wrong decision, if there is one.


def partial_score(fraction: float) -> float:
    """Return the score of a wrong answer: `fraction` rounded down to hundredths, and limited to 0 to 0.99."""
    hundredths = math.floor(100 * fraction + 1e-6)  # The small term stops 0.29 from becoming 0.28.
    return min(99, max(0, hundredths)) / 100


def as_steps(answer: Any, last_step: int) -> list[int]:
    """Validate an answer, and return it as a sorted list of steps from 0 to `last_step`."""
    try:
        steps: list[int] = as_acks(answer).tolist()
    except Refusal:
        raise Refusal("the answer must be a list of whole steps, counted from 0") from None
    if steps and steps[-1] > last_step:
        raise Refusal(f"the answer has step {steps[-1]:,}, which is past the end of the exercise")
    return steps


def nonempty_steps(series: Sequence[int]) -> list[int]:
    """Return the steps at which the series has requests."""
    return [step for step, count in enumerate(series) if count]


@dataclass(frozen=True, repr=False)
class Exercise(ABC):
    """A small instance with a task. Each subclass generates and marks one kind of task."""

    kind: ClassVar[str]
    title: ClassVar[str]
    is_between_steps: ClassVar[bool] = False  # True if the answer marks boundaries between steps, as cuts do.

    seed: str
    _arrivals: tuple[int, ...]
    _prediction: tuple[int, ...]
    d: float
    lam: float = 0.1

    @classmethod
    @abstractmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        """Return a random instance. Drafts are generated until `is_worthwhile` accepts one."""

    @abstractmethod
    def is_worthwhile(self) -> bool:
        """Return whether solving this instance requires the method that the exercise is meant to teach."""

    @property
    @abstractmethod
    def task(self) -> str:
        """The instructions for the student, as plain text."""

    @property
    @abstractmethod
    def solution(self) -> list[int]:
        """One answer that earns full marks."""

    @abstractmethod
    def judge(self, answer: list[int]) -> Marked:
        """Mark an answer that `as_answer` has already validated."""

    @abstractmethod
    def worked(self, answer: list[int]) -> LinkTarget:
        """Return the scenario and the page that show how the solution is worked out."""

    @property
    def arrivals(self) -> list[int]:
        return list(self._arrivals)

    @property
    def prediction(self) -> list[int]:
        """The predicted requests at each step, or an empty list if the task needs no prediction."""
        return list(self._prediction)

    @property
    def steps(self) -> int:
        return len(self._arrivals)

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario.of(self._arrivals, self._prediction, d=self.d, lam=self.lam)

    @property
    def blank(self) -> list[int]:
        """The initial answer, before the student has changed anything."""
        return []

    @property
    def choices(self) -> list[int] | None:
        """The steps that an answer may contain, or None if an answer is not a set of steps."""
        return list(range(self.steps))

    def mark(self, answer: Any) -> Marked:
        """Mark an answer, and return its `score` (from 0 to 1) and `feedback`.

        The answer is a list of steps. For the kind `break` it is a list with the number of requests at each step.
        """
        return self.judge(self.as_answer(answer))

    def link(self, base: str = urls.LOCAL, *, trailing_slash: bool = False) -> str:
        """Return the link that opens this exercise in the app or static site at `base`.

        The link ends in `practice?s=…`, or in `practice/?s=…` with `trailing_slash`. Use the second form for a static
        site, because some hosts redirect `practice` to `practice/` and drop the query.
        """
        return urls.address(base, PAGE, self.shared().saved, trailing_slash=trailing_slash)

    def shared(self, answer: list[int] | None = None) -> LinkTarget:
        """Return the contents of a link to this exercise, including the answer unless it is blank.

        The link's settings (its view) name the exercise by its kind and its seed.
        """
        view = EXERCISE_KIND.to(self.kind) | EXERCISE_SEED.to(self.seed)
        if answer is not None and answer != self.blank:
            view |= EXERCISE_ANSWER.of(self.kind).to(answer)
        return LinkTarget(Saved(self.scenario, view), PAGE)

    def as_answer(self, answer: Any) -> list[int]:
        """Validate an answer and return it in canonical form. Raise `Refusal` if it is invalid."""
        return as_steps(answer, self.steps - 1)

    def schedule(self, acks: Iterable[int]) -> Solution:
        """Return the schedule with these acks and its cost, adding a closing ack if requests are left waiting."""
        return price_with_closing_ack(self.scenario.arrivals, sorted(acks), self.d)

    def units(self, acks: Iterable[int]) -> int:
        """Return the cost of these acks in units of 1/d.

        The result is a whole number, so rounding errors cannot change which exercise is generated or which answers tie.
        """
        return round(self.schedule(acks).cost * self.d)

    def __repr__(self) -> str:
        return f"<dapviz exercise {self.kind} {self.seed!r}: {self.task}>"
