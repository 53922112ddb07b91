"""The kind `break`: draw arrivals that make a rule pay a given ratio."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.checks import as_counts, fitted
from dapviz.core.optimum import optimal_cost
from dapviz.engine import blame, running, scores
from dapviz.engine.rules import rules_for
from dapviz.engine.scores import Race
from dapviz.refusal import Refusal
from dapviz.sharing import lineup
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import STEP
from dapviz.sharing.urls import Shared
from dapviz.teaching.practice.base import Exercise, Marked, busy, part_marks
from dapviz.teaching.practice.dice import Dice
from dapviz.wording import in_acks

STEPS, TRIES = 8, 300
TALLEST_FOUND, TALLEST_ALLOWED = 6, 1_000
# One lone burst makes any of these rules pay up to twice OPT, so the task begins above that.
LEAST_TENTHS = 21


@dataclass(frozen=True, repr=False)
class Breaking(Exercise):
    """Its arrivals are where the student starts: a copy of the prediction."""

    kind, title = "break", "Break a rule"

    rule: str = "adaptive"
    _found: tuple[int, ...] = ()  # the worst arrivals that the search found

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        prediction = dice.series(STEPS, (0, 0, 0, 0, 1, 1, 2, 3, 5))
        unsearched = cls(seed, prediction, prediction, 10.0, dice.pick((0.1, 0.2)), dice.pick(("adaptive", "budget")))
        if not 2 <= len(busy(prediction)) <= 4:
            return replace(unsearched, _found=prediction)
        return replace(unsearched, _found=unsearched._search(dice))

    def _search(self, dice: Dice) -> tuple[int, ...]:
        """A hill climb of its own, since the Search page's may improve from one release to the next."""
        best = (1,) + (0,) * (STEPS - 1)
        record = self._ratio(best)
        for _ in range(TRIES):
            trial = list(best)
            for _ in range(1 + dice.below(3)):
                step = dice.below(STEPS)
                trial[step] = dice.pick((0, 0, 0, 1, *range(1, TALLEST_FOUND + 1)))
            if (ratio := self._ratio(trial)) >= record:
                best, record = tuple(trial), ratio
        return best

    @cached_property
    def _ratio(self) -> Callable[[Sequence[int]], Fraction]:
        """Exact, since both costs are whole in units of 1/d."""
        algorithm, rules = BUILT_IN[self.rule], rules_for(self.scenario.parameters)

        def ratio(arrivals: Sequence[int]) -> Fraction:
            counts = np.array(arrivals, float)
            paid = running.headline_cost(algorithm, counts, self.scenario.prediction, rules) * rules.d
            return Fraction(round(paid), round(optimal_cost(counts, rules.d))) if any(arrivals) else Fraction(1)

        return ratio

    @cached_property
    def _target(self) -> Fraction:
        """A tenth or two under what the search found, so that more than one drawing reaches it."""
        return Fraction(int(10 * self._ratio(self._found)) - 1, 10)

    @property
    def target(self) -> float:
        """The ratio to reach."""
        return float(self._target)

    def is_worthwhile(self) -> bool:
        return (
            self._found != self._prediction
            and 10 * self._target >= LEAST_TENTHS
            and all(self._ratio(arrivals) < self._target for arrivals in self._shortcuts())
        )

    def _shortcuts(self) -> Iterator[Sequence[int]]:
        prediction = self._prediction
        yield from (prediction[::-1], (0, *prediction[:-1]), (*prediction[1:], 0))
        for height in range(1, 10):
            yield [height] * STEPS
            yield [height * count for count in prediction]
            yield [0 if count else height for count in prediction]

    @property
    def task(self) -> str:
        return (
            f"Draw arrivals that make the algorithm {self.rule} pay at least {self.target:g} times OPT. It is given "
            f"this prediction, with λ = {self.lam:g}, and its fallback is greedy. Each request costs 1/d = "
            f"{1 / self.d:g} for every step that it waits. A search has shown that it can be done."
        )

    @property
    def solution(self) -> list[int]:
        return list(self._found)

    @property
    def blank(self) -> list[int]:
        return self.arrivals

    @property
    def choices(self) -> None:
        return None

    def as_answer(self, answer: Any) -> list[int]:
        """Steps that it leaves out are empty."""
        counts = as_counts(answer, "the answer")
        if len(counts) > STEPS:
            raise Refusal(f"the answer has {len(counts):,} counts, but the exercise has {STEPS} steps")
        if (counts % 1).any() or counts.max(initial=0) > TALLEST_ALLOWED:
            raise Refusal(f"the answer's counts must be whole numbers up to {TALLEST_ALLOWED:,}")
        return fitted(counts, STEPS).astype(int).tolist()

    def race(self, answer: list[int]) -> Race:
        return scores.race(self.scenario.changed(arrivals=answer), [BUILT_IN[self.rule]])

    def judge(self, answer: list[int]) -> Marked:
        if not any(answer):
            return Marked(0.0, "With no requests, nobody pays anything. Draw some arrivals.")
        ratio, (run,) = self._ratio(answer), self.race(answer).runs
        shown = int(100 * ratio) / 100  # rounded down, so that a near miss never reads as the target
        pays = f"{self.rule} pays {in_acks(run.cost)} and OPT {in_acks(run.opt)}, a ratio of {shown:.2f}"
        why = blame.of_run(run).sentence()
        if ratio >= self._target:
            return Marked(1.0, f"Right. On your arrivals {pays}. {why}")
        short = f"For {self.target:g} it would have to lose {in_acks(self.target * run.opt - run.cost)} more."
        return Marked(part_marks(float((ratio - 1) / (self._target - 1))), f"On your arrivals {pays}. {short} {why}")

    def worked(self, answer: list[int]) -> Shared:
        """The student's own arrivals if they reach the target, and else the search's."""
        race = self.race(answer if self._ratio(answer) >= self._target else self.solution)
        view = lineup.showing([self.rule]) | STEP.to(blame.of_run(race.runs[0]).costliest)
        return Shared(Saved(race.scenario, view), "step_through")
