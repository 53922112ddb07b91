"""The exercise `stable`, in which the student adds the acks that make a plan λ-stable."""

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
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching.practice import shortcuts
from dapviz.teaching.practice.acking import Acking
from dapviz.teaching.practice.base import Marked, nonempty_steps
from dapviz.teaching.practice.dice import Dice
from dapviz.wording import format_cost, format_count, format_list, span


def has_unique_optimum(series: Sequence[int], d: float) -> bool:
    """Return whether exactly one schedule is optimal for the series.

    Otherwise the plan would depend on how a tie is broken, which a student cannot know.
    """
    counts = np.array(series, float)
    return not losses(counts, optimum(counts, d), d).tied.any()


class Stabilising(Acking):
    """An exercise whose arrivals equal its prediction. An answer may include OPT's acks or leave them out."""

    kind, title = "stable", "Make a plan stable"

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        prediction = dice.series(12, (0, 0, 0, 1, 1, 1, 2, 3))
        return cls(seed, prediction, prediction, d=10.0, lam=dice.pick((0.4, 0.5, 0.6, 0.7)))

    @cached_property
    def given(self) -> list[int]:
        """OPT's acks."""
        return optimum(self.scenario.prediction, self.d).acks

    @cached_property
    def _required_acks(self) -> list[int]:
        """The acks that the paper's Algorithm 3 adds to OPT's acks."""
        plan = stability.stable_solution(self.scenario.prediction, self.d, self.lam)
        return [ack for ack in plan.acks if ack not in self.given]

    def is_worthwhile(self) -> bool:
        """Return whether the instance has a suitable size, a unique solution, and no heuristic that solves it.

        The student adds `_required_acks` to OPT's acks (`given`). At least two steps must need an ack, and at least two
        candidates must not.
        """
        arrival_steps = nonempty_steps(self._prediction)
        if not 6 <= len(arrival_steps) <= 9 or not 2 <= len(self.given) <= 3:
            return False
        candidates = [step for step in arrival_steps if step not in self.given]
        if not 2 <= len(self._required_acks) <= len(candidates) - 2:
            return False
        if self._required_acks in self._heuristic_answers(candidates):
            return False
        return has_unique_optimum(self._prediction, self.d) and self._is_solution_unique(candidates)

    def _is_solution_unique(self, candidates: list[int]) -> bool:
        """Return whether the required acks are cheaper than any other subset of `candidates` that makes a stable plan.

        A plan is λ-stable if no extra ack would save more than 1 − λ of delay cost. If another stable plan were as
        cheap, "follow the paper's Algorithm 3" and "find the cheapest stable plan" would be different tasks.
        """
        solution_cost = self.units(self.given + self._required_acks)  # With OPT's acks, in whole units of 1/d.
        for added in shortcuts.subsets(candidates):
            is_cheap_alternative = added != self._required_acks and self.units(self.given + added) <= solution_cost
            if is_cheap_alternative and self._find_unstable_interval(self.plan(added)) is None:
                return False
        return True

    def _heuristic_answers(self, candidates: list[int]) -> Iterator[list[int]]:
        """Yield the answers of heuristics that must not solve the exercise. `candidates` are the steps worth acking.

        The student must add acks to OPT's (`given`) until no extra ack would save more than 1 − λ of delay cost.
        """
        for acks in shortcuts.visual_heuristics(self._prediction):
            yield [ack for ack in acks if ack not in self.given]
        max_saving = round((1 - self.lam) * self.d)  # In units of 1/d.
        # An extra ack saves the number of waiting requests times the steps until OPT's next ack. The next two
        # heuristics miscount those requests. The first forgets that an added ack clears the waiting requests.
        yield [
            step
            for step in candidates
            if self._count_waiting(step, added=[]) * self._steps_to_given_ack(step) > max_saving
        ]
        # The second counts only the requests that arrive at the step itself.
        yield [step for step in candidates if self._prediction[step] * self._steps_to_given_ack(step) > max_saving]

    def _count_waiting(self, step: int, added: list[int]) -> int:
        """Return the number of requests waiting at `step`, given OPT's acks and the `added` acks."""
        batch_start = max((ack + 1 for ack in self.given + added if ack < step), default=0)
        return sum(self._prediction[batch_start : step + 1])

    def _steps_to_given_ack(self, step: int) -> int:
        """Return the number of steps from `step` to OPT's next ack, or 0 if OPT has no further ack."""
        return min((ack - step for ack in self.given if ack >= step), default=0)

    def plan(self, added: list[int]) -> Solution:
        """Return the schedule that has OPT's acks and the `added` acks."""
        return self.schedule(self.given + added)

    def _find_unstable_interval(self, plan: Solution) -> tuple[tuple[int, int], float] | None:
        """Return the first interval that is not λ-stable and the most that an extra ack saves in it, or else None.

        A plan is λ-stable if no extra ack would save more than 1 − λ of delay cost. An interval's stability factor is 1
        minus the most that an extra ack saves in it.
        """
        factors = stability.stability_factors(self.scenario.prediction, plan.ack_steps, self.d)
        unstable = np.flatnonzero(factors < self.lam - TOLERANCE)
        if not len(unstable):
            return None
        first = unstable[0]
        return plan.intervals[first], 1 - factors[first]

    @property
    def task(self) -> str:
        return (
            f"OPT acks this prediction at steps {format_list(self.given)}. Add acks, "
            "as cheaply as you can, until the plan "
            f"is λ-stable: no further ack may save more than 1 − λ = {1 - self.lam:.1f} of delay cost. Each request "
            f"costs 1/d = {1 / self.d:g} for every step that it waits."
        )

    @property
    def solution(self) -> list[int]:
        return list(self._required_acks)

    @property
    def choices(self) -> list[int]:
        return [step for step in range(self.steps) if step not in self.given]

    def as_answer(self, answer: Any) -> list[int]:
        """Validate an answer, and remove OPT's acks from it."""
        return [step for step in super().as_answer(answer) if step not in self.given]

    def judge_sent(self, answer: list[int]) -> Marked:
        """Mark the acks that the student added to OPT's. Those with no request waiting have already been removed.

        Only the cheapest λ-stable plan earns full marks, which is the one that the paper's Algorithm 3 makes. A plan is
        λ-stable if no extra ack would save more than 1 − λ of delay cost. Other answers score by their overlap with the
        correct acks.
        """
        plan = self.plan(answer)
        correct_cost = format_cost(self.plan(self._required_acks).cost)
        if answer == self._required_acks:
            costs = f"It costs {correct_cost}, where OPT costs {format_cost(self.plan(added=[]).cost)}."
            return Marked(1.0, f"Right. The plan is λ-stable, and it is the one that Algorithm 3 makes. {costs}")
        first_mistake = min(set(answer) ^ set(self._required_acks))
        if unstable := self._find_unstable_interval(plan):
            interval, saving = unstable
            verdict = f"Your plan is not λ-stable: in {span(*interval)} one more ack would save {format_cost(saving)}."
        else:
            verdict = f"Your plan is λ-stable, but it costs {format_cost(plan.cost)} where {correct_cost} is enough."
        feedback = f"{self._explain_mistake(answer, first_mistake)} {verdict}"
        return Marked(self.shared_marks(answer), feedback, first_mistake)

    def _explain_mistake(self, answer: list[int], step: int) -> str:
        """Explain the first difference between the answer and the solution, which is at `step`.

        The student's ack is either misplaced, missing or unnecessary. Both plans include OPT's acks (`given`), and an
        ack is needed where it saves more than 1 − λ of delay cost.
        """
        student_plan, correct_plan = self.given + answer, self.given + self._required_acks
        student_ack = min(ack for ack in student_plan if ack >= step)
        correct_ack = min(ack for ack in correct_plan if ack >= step)
        # If each plan's next ack is absent from the other plan, the student meant the right ack but got its step wrong.
        is_misplaced = student_ack not in correct_plan and correct_ack not in student_plan
        if is_misplaced:
            return self._explain_misplaced_ack(answer, student_ack, correct_ack)
        delay = f"With no ack added from there on, {self._describe_delay(step)}."
        if step == correct_ack:
            return f"An ack is missing at step {step}. {delay} That is more than {self._limit_text}."
        return (
            f"The ack at step {step} is not needed. {delay} That is no more than {self._limit_text}. As the ack costs "
            f"1, it loses at least {format_cost(1 - self._delay_without_ack(step))}."
        )

    def _explain_misplaced_ack(self, answer: list[int], student_ack: int, correct_ack: int) -> str:
        """Explain why the student's ack belongs at `correct_ack`, and how much moving it there saves."""
        corrected_answer = [correct_ack if ack == student_ack else ack for ack in answer]
        # Both plans include OPT's acks (`given`). `units` gives exact costs in units of 1/d, so divide by d.
        saving = (self.units(self.given + answer) - self.units(self.given + corrected_answer)) / self.d
        distance = format_count(abs(student_ack - correct_ack), "step")
        direction = "late" if student_ack > correct_ack else "early"
        explanation = (
            f"The ack at step {student_ack} comes {distance} too {direction}. It belongs at step {correct_ack}. "
            f"Without it, {self._describe_delay(correct_ack)}, and that is the first time in the interval that this "
            f"passes {self._limit_text}."
        )
        return f"{explanation} Moving it there saves {format_cost(saving)}." if saving > 0 else explanation

    @property
    def _limit_text(self) -> str:
        return f"1 − λ = {1 - self.lam:.1f}"

    def _delay_without_ack(self, step: int) -> float:
        """Return the delay cost of leaving the requests that wait at `step` until OPT's next ack."""
        return self._count_waiting(step, self._required_acks) * self._steps_to_given_ack(step) / self.d

    def _describe_delay(self, step: int) -> str:
        """Say how many requests would wait from `step` until OPT's next ack, for how long, and at what cost."""
        requests = format_count(self._count_waiting(step, self._required_acks), "request")
        duration = format_count(self._steps_to_given_ack(step), "step")
        cost = format_cost(self._delay_without_ack(step))
        return f"{requests} would wait {duration} for OPT's next ack, at a cost of {cost}"

    def worked(self, answer: list[int]) -> LinkTarget:
        """Return the Stability page with the finished plan."""
        return LinkTarget(Saved(self.scenario, ACKS_UNDONE.to(0)), "stability")
