"""The exercise `eta`, in which the student places the cuts that expose the most error.

A cut is identified by the step that follows it.
"""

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
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching.practice.base import Exercise, Marked, as_steps, nonempty_steps, partial_score
from dapviz.teaching.practice.dice import Dice
from dapviz.wording import format_cost, span

ILLEGAL = -math.inf  # The τ of an illegal interval, so that no partition that contains one can be the best.
MIN_GAIN_FROM_CUTS = 2  # In units of 1/d.


class Cutting(Exercise):
    kind, title = "eta", "Find the error η"
    is_between_steps = True

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        """Draw eight steps of arrivals, and redraw up to four of those steps to get the prediction."""
        arrivals = dice.series(8, (0, 0, 0, 1, 1, 2, 3))
        prediction = list(arrivals)
        for _ in range(4):
            step = dice.below(8)
            prediction[step] = dice.pick((0, 0, 1, 2, 4))
        return cls(seed, arrivals, tuple(prediction), d=dice.pick((5.0, 10.0)))

    @cached_property
    def _common_steps(self) -> list[int]:
        """The steps at which both the arrivals and the prediction have requests."""
        return [step for step in nonempty_steps(self._arrivals) if self._prediction[step]]

    @cached_property
    def _taus(self) -> dict[tuple[int, int], float]:
        """The error τ of every interval `(start, stop)`, in whole units of 1/d, or `ILLEGAL`.

        τ is OPT of the step-by-step maximum of the arrivals and the prediction, minus OPT of their minimum. An interval
        is illegal unless both series have requests at one of its steps.
        """
        max_series, min_series = error.envelope(self.scenario.arrivals, self.scenario.prediction)

        def tau(start: int, stop: int) -> float:
            if not min_series[start:stop].any():
                return ILLEGAL
            return round(optimal_cost(max_series[start:stop], self.d) - optimal_cost(min_series[start:stop], self.d))

        return {(start, stop): tau(start, stop) for stop in range(self.steps + 1) for start in range(stop)}

    @cached_property
    def _best_sum_from(self) -> list[float]:
        """Compute the largest sum of errors τ that cutting the rest of the input can give, from each step on.

        Entry 0 is the prediction error η.
        """
        best_sums: list[float] = [0] * (self.steps + 1)
        for start in reversed(range(self.steps)):
            best_sums[start] = max(
                self._taus[start, stop] + best_sums[stop] for stop in range(start + 1, self.steps + 1)
            )
        return best_sums

    @property
    def _eta(self) -> float:
        """The error η, in units of 1/d."""
        return self._best_sum_from[0]

    def _intervals(self, cuts: list[int]) -> list[tuple[int, int]]:
        return list(pairwise([0, *cuts, self.steps]))

    def _total_error(self, cuts: list[int]) -> float:
        """Return the sum of τ over the intervals between the cuts, in units of 1/d."""
        return sum(self._taus[interval] for interval in self._intervals(cuts))

    def is_worthwhile(self) -> bool:
        """Return whether this is a good exercise in finding η, the largest total error over all ways to cut up time.

        Both series must have requests at three or four steps, the best cuts must clearly beat no cuts, and no heuristic
        may find them.
        """
        if not 3 <= len(self._common_steps) <= 4:
            return False
        if self._eta < self._total_error(cuts=[]) + MIN_GAIN_FROM_CUTS:
            return False
        return all(self._total_error(self.as_answer(cuts)) < self._eta for cuts in self._heuristic_answers())

    def _heuristic_answers(self) -> Iterator[list[int]]:
        """Yield the cuts of heuristics that must not solve the exercise.

        They cut before or after each step where both series have requests, in the middle, before or after each wrongly
        predicted step, or after each optimal ack of either series.
        """
        yield self._common_steps[1:]
        yield [step + 1 for step in self._common_steps[:-1]]
        yield [self.steps // 2]
        wrong_steps = [step for step in range(self.steps) if self._arrivals[step] != self._prediction[step]]
        yield wrong_steps
        yield [step + 1 for step in wrong_steps]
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
        """Validate an answer, and remove the two ends of the input, which may be listed but are not cuts."""
        return [cut for cut in as_steps(answer, self.steps) if 0 < cut < self.steps]

    def partition(self, cuts: list[int]) -> Partition:
        """Return the partition that the cuts make, with the error of each interval."""
        max_series, min_series = error.envelope(self.scenario.arrivals, self.scenario.prediction)
        return error.partition_at(max_series, min_series, np.array([0, *cuts, self.steps]), self.d)

    def judge(self, answer: list[int]) -> Marked:
        """Mark the student's cuts, which should divide time so that the intervals' errors τ have the largest sum, η.

        Reaching η scores 1, and an illegal interval scores 0. Other cuts score by how far they raise the sum from its
        value with no cut towards η.
        """
        total = self._total_error(answer)
        if total == self._eta:
            return Marked(1.0, f"Right. {self._describe_sum(answer)}, and no legal cuts give more. That is η.")

        step, reachable = self._find_first_mistake(answer)
        mistake = self._explain_mistake(answer, step, reachable)
        if total == ILLEGAL:
            illegal = next(interval for interval in self._intervals(answer) if self._taus[interval] == ILLEGAL)
            verdict = f"Your cuts are not legal: in {span(*illegal)} the two series never both have requests."
            return Marked(0.0, f"{mistake} {verdict}", step)

        uncut = self._total_error(cuts=[])
        feedback = f"{mistake} {self._describe_sum(answer)}, and η is {self._format_cost(self._eta)}."
        if answer:
            feedback += f" Marks are for what the cuts add to {self._format_cost(uncut)}, the sum with no cut."
        return Marked(partial_score((total - uncut) / (self._eta - uncut)), feedback, step)

    def _describe_sum(self, cuts: list[int]) -> str:
        """Write out the sum of the errors τ of the intervals between the cuts, as the start of a sentence."""
        terms = " + ".join(self._format_cost(self._taus[interval]) for interval in self._intervals(cuts))
        if not cuts:
            return f"With no cut, τ is {terms}"
        return f"Your intervals give {terms} = {self._format_cost(self._total_error(cuts))}"

    def _find_first_mistake(self, cuts: list[int]) -> tuple[int, float]:
        """Return the first step at which cutting, or not cutting, makes η unreachable, and the best sum still possible.

        Each interval between cuts has an error τ, and η is the largest possible sum of τ. If the cuts reach η, return
        step 0 and η.
        """
        interval_start, finished_sum = 0, 0.0
        for step in range(1, self.steps):
            if step in cuts:
                finished_sum += self._taus[interval_start, step]
                interval_start = step
            # Keep the student's choices up to here, and finish optimally: end the open interval at any later step,
            # and add the best possible sum from that step on.
            stops = range(step + 1, self.steps + 1)
            best_remainder = max(self._taus[interval_start, stop] + self._best_sum_from[stop] for stop in stops)
            reachable = finished_sum + best_remainder
            if reachable < self._eta:
                return step, reachable
        return 0, self._eta

    def _explain_mistake(self, cuts: list[int], step: int, reachable: float) -> str:
        """Explain the wrong or missing cut before `step`, which limits the total error to `reachable` instead of η."""
        if reachable == ILLEGAL:
            return f"The cut before step {step} leaves an interval that cannot be legal."
        if step in cuts:
            opening = f"The cut before step {step} hides error. With it"
        else:
            opening = f"A cut is missing before step {step}. Without it"
        return (
            f"{opening}, the sum can reach at most {self._format_cost(reachable)} in place of "
            f"{self._format_cost(self._eta)}. That loses {self._format_cost(self._eta - reachable)}."
        )

    def _format_cost(self, units: float) -> str:
        """Format a cost that is given in units of 1/d."""
        return format_cost(units / self.d)

    def worked(self, answer: list[int]) -> LinkTarget:
        """Return the Prediction error page with the best cuts."""
        return LinkTarget(Saved(self.scenario, ERROR_MODE.to("best")), "prediction_error")
