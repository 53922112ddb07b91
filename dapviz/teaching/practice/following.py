"""The exercises `greedy` and `adaptive`, in which the student places the acks that the algorithm sends."""

from collections.abc import Iterator
from functools import cached_property
from typing import Self

import numpy as np

from dapviz.algorithms.budget import ON_BUDGET
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.optimum import optimum
from dapviz.core.stability import stable_solution
from dapviz.engine import running, trace
from dapviz.engine.running import Run
from dapviz.engine.stepping import COMMON_COLUMNS, COST, NO_TARGET
from dapviz.sharing import lineup
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import OWN_ACKS, STEP
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching.practice import shortcuts
from dapviz.teaching.practice.acking import Acking
from dapviz.teaching.practice.base import Marked, nonempty_steps
from dapviz.teaching.practice.dice import Dice
from dapviz.teaching.practice.stabilising import has_unique_optimum
from dapviz.wording import format_cost, format_count, format_list


class Following(Acking):
    """An exercise in which the student simulates an algorithm by hand. `kind` is the name of the algorithm."""

    @cached_property
    def run(self) -> Run:
        return running.run(BUILT_IN[self.kind], self.scenario)

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        return self.run.columns()

    def is_worthwhile(self) -> bool:
        """Return whether 4 to 7 steps have requests, and the algorithm sends 3 or 4 acks that no heuristic finds."""
        acks = self.run.acks
        if not (4 <= len(nonempty_steps(self._arrivals)) <= 7 and 3 <= len(acks) <= 4):
            return False
        # An ack at the last step might be the closing ack, which a student could fairly leave out.
        if acks[-1] >= self.steps - 1:
            return False
        return all(self.schedule(answer).acks != acks for answer in self._heuristic_answers())

    def _heuristic_answers(self) -> Iterator[list[int]]:
        """Yield the answers of heuristics that must not solve the exercise."""
        arrivals, d = self._arrivals, self.d
        yield from shortcuts.visual_heuristics(arrivals)
        yield optimum(self.scenario.arrivals, d).acks
        # These misread greedy's rule, and ack only once the delay cost, `total_wait / d`, has reached 1 or passed 1.
        yield shortcuts.simulate_rule(arrivals, should_ack=lambda step, waiting, total_wait: total_wait >= d)
        yield shortcuts.simulate_rule(arrivals, should_ack=lambda step, waiting, total_wait: total_wait > d)

    @property
    def solution(self) -> list[int]:
        return list(self.run.acks)

    def judge_sent(self, answer: list[int]) -> Marked:
        """Mark the student's acks, from which those with no request waiting have already been removed.

        Only exactly the acks of the algorithm `kind` earn full marks. Other answers score by their overlap with those
        acks, and the feedback explains the first step that differs.
        """
        correct_acks = self.run.acks
        if answer == correct_acks:
            return Marked(1.0, f"Right. {self.kind} sends just these acks, and pays {format_cost(self.run.cost)}.")
        step = min(set(answer) ^ set(correct_acks))
        summary = f"You found {len(set(answer) & set(correct_acks))} of its {len(correct_acks)} acks"
        if extra_count := len(set(answer) - set(correct_acks)):
            summary += f", and placed {extra_count} that it does not send"
        return Marked(self.shared_marks(answer), f"{self._explanations[step]} {summary}.", step)

    @cached_property
    def _explanations(self) -> dict[int, str]:
        """The feedback for a first mistake at each step at which requests wait."""
        return {step: self._explain_mistake(step) for step in range(self.steps) if self._columns["waiting"][step]}

    def _explain_mistake(self, step: int) -> str:
        """Explain the algorithm's decision at `step`, and say what the opposite decision would cost in the end."""
        waiting = format_count(self._columns["waiting"][step], "request")
        is_algorithm_acking = step in self.run.acks
        student_action, algorithm_action = ("wait", "acks") if is_algorithm_acking else ("ack", "waits")
        student_decision = (step, not is_algorithm_acking)  # Rerun the algorithm with this one decision forced.
        overridden_run = running.run(self.run.algorithm, self.scenario, self.run.opt, (student_decision,))
        new_cost, usual_cost = format_cost(overridden_run.cost), format_cost(self.run.cost)
        outcome = f"{new_cost} all the same" if new_cost == usual_cost else f"{new_cost} in place of {usual_cost}"
        return (
            f"At step {step} you {student_action}, but {self.kind} {algorithm_action}, with {waiting} waiting. "
            f"{self._describe_state(step)}{self._explain_decision(step)} "
            f"With your choice there it would end up paying {outcome}."
        )

    def _describe_state(self, step: int) -> str:
        """Describe the algorithm's internal state at `step`. The default is for an algorithm without any."""
        return ""

    def _explain_decision(self, step: int) -> str:
        """Return the sentence with which the player on Step through explains the algorithm's decision at `step`."""
        algorithm = self.run.algorithm
        values = {}
        # The run's trace has a column for each variable of the algorithm, and an event that says why it decided.
        for name, column_type in (COMMON_COLUMNS | algorithm.columns).items():
            value = self._columns[name][step]
            values[name] = format_cost(value) if column_type == COST else f"{value:g}"
        event = trace.events_of(algorithm)[self._columns["event"][step]]
        return event.sentence.format(**values)

    def worked(self, answer: list[int]) -> LinkTarget:
        """Return the player with the algorithm and the student's acks, opened at the student's first mistake."""
        step = self.judge(answer).step or 0
        view = lineup.settings_to_show([self.kind]) | STEP.to(step) | OWN_ACKS.to(answer)
        return LinkTarget(Saved(self.scenario, view), "step_through")


class FollowingGreedy(Following):
    kind, title = "greedy", "Follow greedy"

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        arrivals = dice.series(12, (0, 0, 0, 0, 1, 1, 2, 3, 4))
        return cls(seed, arrivals, _prediction=(), d=dice.pick((5.0, 10.0)))

    @property
    def task(self) -> str:
        return (
            "Place the acks that greedy sends. It acks when one more step would bring the delay cost of the waiting "
            f"requests past 1. Each request costs 1/d = {1 / self.d:g} for every step that it waits."
        )


class FollowingAdaptive(Following):
    kind, title = "adaptive", "Follow adaptive"

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        """Draw a prediction that ends in two empty steps, and redraw up to three of its steps to get the arrivals."""
        prediction = (*dice.series(10, (0, 0, 0, 0, 0, 1, 1, 2, 3, 4)), 0, 0)
        arrivals = list(prediction)
        for _ in range(3):
            step = dice.below(10)
            arrivals[step] = dice.below(5)
        return cls(seed, tuple(arrivals), prediction, d=10.0, lam=dice.pick((0.2, 0.5)))

    @cached_property
    def plan(self) -> list[int]:
        """The acks of the λ-stable plan that adaptive makes from the prediction."""
        return stable_solution(self.scenario.prediction, self.d, self.lam).acks

    def is_worthwhile(self) -> bool:
        """Require, in addition, an imperfect prediction whose plan is unique and has two or three acks.

        The plan is the schedule that adaptive computes from the prediction.
        """
        return (
            self._arrivals != self._prediction
            and 2 <= len(self.plan) <= 3
            and super().is_worthwhile()
            and has_unique_optimum(self._prediction, self.d)
        )

    def _heuristic_answers(self) -> Iterator[list[int]]:
        """Yield, in addition, the plan itself and the acks of the algorithms that adaptive is confused with."""
        yield from super()._heuristic_answers()
        yield self.plan
        for name in ("greedy", "blind", "budget"):
            yield running.run(BUILT_IN[name], self.scenario).acks

    @property
    def task(self) -> str:
        return (
            f"Place the acks that adaptive sends. Its plan has acks at steps {format_list(self.plan)}, and its "
            f"fallback is greedy. A round's budget is 1+λ = {1 + self.lam:g} times its predicted cost. "
            f"Each request costs 1/d = {1 / self.d:g} for every step that it waits."
        )

    def _describe_state(self, step: int) -> str:
        """Say whether adaptive's budget or its greedy fallback decides at `step`.

        adaptive works in rounds. Each round aims at an ack that was planned from the prediction (its target), and
        follows that plan until the round's budget of cost is used up.
        """
        target, budget, phase = (self._columns[name][step] for name in ("target", "budget", "phase"))
        if target == NO_TARGET:
            return "No planned ack is left, so greedy decides. "
        if phase == ON_BUDGET:
            return f"This round has step {target} as its target. "
        return f"This round's budget of {format_cost(budget)} is used up, so greedy decides. "
