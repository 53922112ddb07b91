"""The kind `eta`: place the cuts that expose the most error. A cut is named by the step that follows it."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.core.optimum import optimal_cost, optimum
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import ERROR_MODE
from dapviz.sharing.urls import Shared
from dapviz.teaching.practice.base import Exercise, Marked, as_steps, busy, part_marks
from dapviz.teaching.practice.dice import Dice
from dapviz.wording import in_acks, span

NOT_LEGAL = -math.inf  # in place of an interval's τ, so that no sum with it can win


class Cutting(Exercise):
    kind, title = "eta", "Find the error η"
    is_between_steps = True

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        arrivals = dice.series(8, (0, 0, 0, 1, 1, 2, 3))
        prediction = list(arrivals)
        for _ in range(4):
            step = dice.below(8)
            prediction[step] = dice.pick((0, 0, 1, 2, 4))
        return cls(seed, arrivals, tuple(prediction), dice.pick((5.0, 10.0)))

    @cached_property
    def _shared(self) -> list[int]:
        return [step for step in busy(self._arrivals) if self._prediction[step]]

    @cached_property
    def _taus(self) -> dict[tuple[int, int], float]:
        """Of every interval, in whole units of 1/d."""
        high, low = error.envelope(self.scenario.arrivals, self.scenario.prediction)

        def tau(start: int, stop: int) -> float:
            if not low[start:stop].any():
                return NOT_LEGAL
            return round(optimal_cost(high[start:stop], self.d) - optimal_cost(low[start:stop], self.d))

        return {(start, stop): tau(start, stop) for stop in range(self.steps + 1) for start in range(stop)}

    @cached_property
    def _most_from(self) -> list[float]:
        """For each step, the largest sum of τ from a cut there to the end."""
        most: list[float] = [0] * (self.steps + 1)
        for start in reversed(range(self.steps)):
            most[start] = max(self._taus[start, stop] + most[stop] for stop in range(start + 1, self.steps + 1))
        return most

    def _intervals(self, cuts: list[int]) -> list[tuple[int, int]]:
        return list(pairwise([0, *cuts, self.steps]))

    def _sum(self, cuts: list[int]) -> float:
        return sum(self._taus[interval] for interval in self._intervals(cuts))

    def is_worthwhile(self) -> bool:
        if not 3 <= len(self._shared) <= 4 or self._most_from[0] < self._sum([]) + 2:
            return False
        return all(self._sum(self.as_answer(cuts)) < self._most_from[0] for cuts in self._shortcuts())

    def _shortcuts(self) -> Iterator[list[int]]:
        shared = self._shared
        yield shared[1:]
        yield [step + 1 for step in shared[:-1]]
        yield [self.steps // 2]
        wrong = [step for step in range(self.steps) if self._arrivals[step] != self._prediction[step]]
        yield wrong
        yield [step + 1 for step in wrong]
        for series in (self.scenario.arrivals, self.scenario.prediction):
            yield [ack + 1 for ack in optimum(series, self.d).acks[:-1]]

    @property
    def task(self) -> str:
        return (
            "Cut time into intervals so that their errors τ add up to as much as they can. In an interval, τ is OPT "
            "of the larger count of each step, less OPT of the smaller. Every interval needs a step where both series "
            f"have requests. Each request costs 1/d = {1 / self.d:g} for every step that it waits."
        )

    @property
    def solution(self) -> list[int]:
        return error.eta(self.scenario.arrivals, self.scenario.prediction, self.d).edges[1:-1].tolist()

    @property
    def choices(self) -> list[int]:
        return list(range(1, self.steps))

    def as_answer(self, answer: Any) -> list[int]:
        """The two ends are no cuts, and may be listed or not."""
        return [cut for cut in as_steps(answer, self.steps) if 0 < cut < self.steps]

    def partition(self, cuts: list[int]) -> Partition:
        high, low = error.envelope(self.scenario.arrivals, self.scenario.prediction)
        return error.partition_at(high, low, np.array([0, *cuts, self.steps]), self.d)

    def judge(self, answer: list[int]) -> Marked:
        reached, eta, uncut = self._sum(answer), self._most_from[0], self._sum([])
        step, within_reach = self._first_mistake(answer)
        if reached == NOT_LEGAL:
            illegal = next(interval for interval in self._intervals(answer) if self._taus[interval] == NOT_LEGAL)
            total = f"Your cuts are not legal: in {span(*illegal)} the two series never both have requests."
            return Marked(0.0, f"{self._mistake(answer, step, within_reach)} {total}", step)
        terms = " + ".join(self._shown(self._taus[interval]) for interval in self._intervals(answer))
        adds_up = f"Your intervals give {terms} = {self._shown(reached)}" if answer else f"With no cut, τ is {terms}"
        if reached == eta:
            return Marked(1.0, f"Right. {adds_up}, and no legal cuts give more. That is η.")
        feedback = f"{self._mistake(answer, step, within_reach)} {adds_up}, and η is {self._shown(eta)}."
        if answer:
            feedback += f" Marks are for what the cuts add to {self._shown(uncut)}, the sum with no cut."
        return Marked(part_marks((reached - uncut) / (eta - uncut)), feedback, step)

    def _first_mistake(self, cuts: list[int]) -> tuple[int, float]:
        """From the left, the first place where cutting or not puts η out of reach; and the most still within reach."""
        start, banked = 0, 0.0
        for step in range(1, self.steps):
            if step in cuts:
                start, banked = step, banked + self._taus[start, step]
            ends = range(step + 1, self.steps + 1)
            within_reach = banked + max(self._taus[start, stop] + self._most_from[stop] for stop in ends)
            if within_reach < self._most_from[0]:
                return step, within_reach
        return 0, self._most_from[0]

    def _mistake(self, cuts: list[int], step: int, within_reach: float) -> str:
        if within_reach == NOT_LEGAL:
            return f"The cut before step {step} leaves an interval that cannot be legal."
        eta = self._most_from[0]
        deed = (
            "The cut before step {} hides error. With" if step in cuts else "A cut is missing before step {}. Without"
        )
        return (
            f"{deed.format(step)} it, the sum can reach at most {self._shown(within_reach)} in place of "
            f"{self._shown(eta)}. That loses {self._shown(eta - within_reach)}."
        )

    def _shown(self, units: float) -> str:
        return in_acks(units / self.d)

    def worked(self, answer: list[int]) -> Shared:
        return Shared(Saved(self.scenario, ERROR_MODE.to("best")), "prediction_error")
