"""The kind `stable`: add the acks that make the plan λ-stable."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from dapviz.core import stability
from dapviz.core.cost import TOLERANCE, Solution
from dapviz.core.cost_to_go import losses
from dapviz.core.optimum import optimum
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import ACKS_UNDONE
from dapviz.sharing.urls import Shared
from dapviz.teaching.practice import shortcuts
from dapviz.teaching.practice.acking import Acking
from dapviz.teaching.practice.base import Marked, busy
from dapviz.teaching.practice.dice import Dice
from dapviz.wording import counted, in_acks, listed, span


def has_one_optimum(series: Sequence[int], d: float) -> bool:
    """Otherwise the plan would hang on how a tie is broken, which no student can know."""
    counts = np.array(series, float)
    return not losses(counts, optimum(counts, d), d).tied.any()


class Stabilising(Acking):
    """Its arrivals are its prediction. An answer may list OPT's acks, or leave them out."""

    kind, title = "stable", "Make a plan stable"

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        prediction = dice.series(12, (0, 0, 0, 1, 1, 1, 2, 3))
        return cls(seed, prediction, prediction, 10.0, dice.pick((0.4, 0.5, 0.6, 0.7)))

    @cached_property
    def given(self) -> list[int]:
        """OPT's acks."""
        return optimum(self.scenario.prediction, self.d).acks

    @cached_property
    def _added(self) -> list[int]:
        plan = stability.stable_solution(self.scenario.prediction, self.d, self.lam)
        return [ack for ack in plan.acks if ack not in self.given]

    def is_worthwhile(self) -> bool:
        """Algorithm 3's plan must also be the one cheapest stable plan, so that the task has no second reading."""
        if not 6 <= len(busy(self._prediction)) <= 9 or not 2 <= len(self.given) <= 3:
            return False
        steps = [step for step in busy(self._prediction) if step not in self.given]
        if not 2 <= len(self._added) <= len(steps) - 2:
            return False
        if self._added in self._shortcuts(steps) or not has_one_optimum(self._prediction, self.d):
            return False
        cost = self.units(self.given + self._added)
        as_cheap = (added for added in shortcuts.subsets(steps) if self.units(self.given + added) <= cost)
        return all(added == self._added or self._unstable(self.plan(added)) is not None for added in as_cheap)

    def _shortcuts(self, steps: list[int]) -> Iterator[list[int]]:
        series = self._prediction
        for acks in shortcuts.by_eye(series):
            yield [ack for ack in acks if ack not in self.given]
        # Forgetting that an added ack clears the requests, and counting only the step's own.
        limit = round((1 - self.lam) * self.d)
        yield [step for step in steps if self._waiting(step, []) * self._wait(step) > limit]
        yield [step for step in steps if series[step] * self._wait(step) > limit]

    def _waiting(self, step: int, added: list[int]) -> int:
        first = max((ack + 1 for ack in self.given + added if ack < step), default=0)
        return sum(self._prediction[first : step + 1])

    def _wait(self, step: int) -> int:
        """The steps until OPT's next ack."""
        return min((ack - step for ack in self.given if ack >= step), default=0)

    def plan(self, added: list[int]) -> Solution:
        return self.schedule(self.given + added)

    def _unstable(self, plan: Solution) -> tuple[tuple[int, int], float] | None:
        """The first interval that is not λ-stable, and its largest saving."""
        factors = stability.stability_factors(self.scenario.prediction, plan.ack_steps, self.d)
        low = np.flatnonzero(factors < self.lam - TOLERANCE)
        return (plan.intervals[low[0]], 1 - factors[low[0]]) if len(low) else None

    @property
    def task(self) -> str:
        return (
            f"OPT acks this prediction at steps {listed(self.given)}. Add acks, as cheaply as you can, until the plan "
            f"is λ-stable: no further ack may save more than 1 − λ = {1 - self.lam:.1f} of delay cost. Each request "
            f"costs 1/d = {1 / self.d:g} for every step that it waits."
        )

    @property
    def solution(self) -> list[int]:
        return list(self._added)

    @property
    def choices(self) -> list[int]:
        return [step for step in range(self.steps) if step not in self.given]

    def as_answer(self, answer: Any) -> list[int]:
        return [step for step in super().as_answer(answer) if step not in self.given]

    def judge_sent(self, answer: list[int]) -> Marked:
        plan, right = self.plan(answer), self.plan(self._added)
        if answer == self._added:
            costs = f"It costs {in_acks(right.cost)}, where OPT costs {in_acks(self.plan([]).cost)}."
            return Marked(1.0, f"Right. The plan is λ-stable, and it is the one that Algorithm 3 makes. {costs}")
        step = min(set(answer) ^ set(self._added))
        if unstable := self._unstable(plan):
            interval, saving = unstable
            total = f"Your plan is not λ-stable: in {span(*interval)} one more ack would save {in_acks(saving)}."
        else:
            total = f"Your plan is λ-stable, but it costs {in_acks(plan.cost)} where {in_acks(right.cost)} is enough."
        return Marked(self.shared_marks(answer), f"{self._mistake(answer, step)} {total}", step)

    def _mistake(self, answer: list[int], step: int) -> str:
        """Both plans agree before `step`. If their next acks are two that the other lacks, one ack is misplaced."""
        yours, right = (min(ack for ack in self.given + added if ack >= step) for added in (answer, self._added))
        limit = f"1 − λ = {1 - self.lam:.1f}"
        if yours not in self.given + self._added and right not in self.given + answer:
            moved = [right if ack == yours else ack for ack in answer]
            gain = (self.units(self.given + answer) - self.units(self.given + moved)) / self.d
            saves = f" Moving it there saves {in_acks(gain)}." if gain > 0 else ""
            return (
                f"The ack at step {yours} comes {counted(abs(yours - right), 'step')} too "
                f"{'late' if yours > right else 'early'}. It belongs at step {right}. Without it, {self._left(right)}, "
                f"and that is the first time in the interval that this passes {limit}.{saves}"
            )
        left = f"With no ack added from there on, {self._left(step)}."
        if step == right:
            return f"An ack is missing at step {step}. {left} That is more than {limit}."
        return (
            f"The ack at step {step} is not needed. {left} That is no more than {limit}. As the ack costs 1, it loses "
            f"at least {in_acks(1 - self._cost_of_leaving(step))}."
        )

    def _cost_of_leaving(self, step: int) -> float:
        return self._waiting(step, self._added) * self._wait(step) / self.d

    def _left(self, step: int) -> str:
        waiting, wait = counted(self._waiting(step, self._added), "request"), counted(self._wait(step), "step")
        return f"{waiting} would wait {wait} for OPT's next ack, at a cost of {in_acks(self._cost_of_leaving(step))}"

    def worked(self, answer: list[int]) -> Shared:
        return Shared(Saved(self.scenario, ACKS_UNDONE.to(0)), "stability")
