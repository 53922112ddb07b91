"""What every kind of exercise has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

from dapviz.core.checks import as_acks
from dapviz.core.cost import Solution, closed
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import EXERCISE_ANSWER, EXERCISE_KIND, EXERCISE_SEED
from dapviz.sharing.urls import Shared
from dapviz.teaching.practice.dice import Dice

PAGE = "practice"


@dataclass(frozen=True)
class Marked:
    score: float  # from 0 to 1, and 1 only for a right answer
    feedback: str
    step: int | None = None  # of the first wrong decision


def part_marks(share: float) -> float:
    """For an answer that is wrong: whole hundredths, rounded down, and never full marks."""
    return min(99, max(0, math.floor(100 * share + 1e-6))) / 100


def as_steps(answer: Any, last: int) -> list[int]:
    try:
        steps: list[int] = as_acks(answer).tolist()
    except Refusal:
        raise Refusal("the answer must be a list of whole steps, counted from 0") from None
    if steps and steps[-1] > last:
        raise Refusal(f"the answer has step {steps[-1]:,}, which is past the end of the exercise")
    return steps


def busy(series: Sequence[int]) -> list[int]:
    return [step for step, count in enumerate(series) if count]


@dataclass(frozen=True, repr=False)
class Exercise(ABC):
    kind: ClassVar[str]
    title: ClassVar[str]
    is_between_steps: ClassVar[bool] = False  # is an answer placed before a step, and not at it?

    seed: str
    _arrivals: tuple[int, ...]
    _prediction: tuple[int, ...]
    d: float
    lam: float = 0.1

    @classmethod
    @abstractmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        """A random instance. Drafts are dealt until one is worthwhile."""

    @abstractmethod
    def is_worthwhile(self) -> bool:
        """Does it take the method that it is meant to teach?"""

    @property
    @abstractmethod
    def task(self) -> str:
        """What to do, as plain text."""

    @property
    @abstractmethod
    def solution(self) -> list[int]:
        """One answer that earns full marks."""

    @abstractmethod
    def judge(self, answer: list[int]) -> Marked:
        """For an answer that `as_answer` has passed."""

    @abstractmethod
    def worked(self, answer: list[int]) -> Shared:
        """The scenario that shows the solution being worked out, and the page whose picture does."""

    @property
    def arrivals(self) -> list[int]:
        return list(self._arrivals)

    @property
    def prediction(self) -> list[int]:
        """Empty if the task has no use for one."""
        return list(self._prediction)

    @property
    def steps(self) -> int:
        return len(self._arrivals)

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario.of(self._arrivals, self._prediction, d=self.d, lam=self.lam)

    @property
    def blank(self) -> list[int]:
        """The answer before the student has touched it."""
        return []

    @property
    def choices(self) -> list[int] | None:
        """The steps of which an answer is a subset, if it is one."""
        return list(range(self.steps))

    def mark(self, answer: Any) -> Marked:
        """`.score`, from 0 to 1, and `.feedback`. The answer is a list of steps, or for `break` of counts."""
        return self.judge(self.as_answer(answer))

    def link(self, base: str = urls.LOCAL, *, trailing_slash: bool = False) -> str:
        """Return the link that opens this exercise in the app or static site at `base`.

        The link ends in `practice?s=…`, or in `practice/?s=…` with `trailing_slash`. Use the second form for a static
        site, because some hosts redirect `practice` to `practice/` and drop the query.
        """
        return urls.address(base, PAGE, self.shared().saved, trailing_slash=trailing_slash)

    def shared(self, answer: list[int] | None = None) -> Shared:
        answered = {} if answer in (None, self.blank) else EXERCISE_ANSWER.of(self.kind).to(answer)
        return Shared(Saved(self.scenario, EXERCISE_KIND.to(self.kind) | EXERCISE_SEED.to(self.seed) | answered), PAGE)

    def as_answer(self, answer: Any) -> list[int]:
        return as_steps(answer, self.steps - 1)

    def schedule(self, acks: Iterable[int]) -> Solution:
        """These acks on the arrivals, with the closing ack if they leave requests waiting."""
        return closed(self.scenario.arrivals, sorted(acks), self.d)

    def units(self, acks: Iterable[int]) -> int:
        """Their cost in units of 1/d. It is a whole number, so no rounding can change what is dealt or tied."""
        return round(self.schedule(acks).cost * self.d)

    def __repr__(self) -> str:
        return f"<dapviz exercise {self.kind} {self.seed!r}: {self.task}>"
