"""The kinds `greedy` and `adaptive`: place the acks that the rule sends."""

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
from dapviz.sharing.urls import Shared
from dapviz.teaching.practice import shortcuts
from dapviz.teaching.practice.acking import Acking
from dapviz.teaching.practice.base import Marked, busy
from dapviz.teaching.practice.dice import Dice
from dapviz.teaching.practice.stabilising import has_one_optimum
from dapviz.wording import counted, in_acks, listed


class Following(Acking):
    """Its kind is the name of its rule."""

    @cached_property
    def run(self) -> Run:
        return running.run(BUILT_IN[self.kind], self.scenario)

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        return self.run.columns()

    def is_worthwhile(self) -> bool:
        acks = self.run.acks
        # An ack at the last step might be the closing ack, which a student could fairly leave out.
        if not (4 <= len(busy(self._arrivals)) <= 7 and 3 <= len(acks) <= 4 and acks[-1] < self.steps - 1):
            return False
        return all(self.schedule(other).acks != acks for other in self._shortcuts())

    def _shortcuts(self) -> Iterator[list[int]]:
        series, d = self._arrivals, self.d
        yield from shortcuts.by_eye(series)
        yield optimum(self.scenario.arrivals, d).acks
        # Acking once the delay cost has reached 1, or passed it.
        yield shortcuts.acking_when(series, lambda _, __, waited: waited >= d)
        yield shortcuts.acking_when(series, lambda _, __, waited: waited > d)

    @property
    def solution(self) -> list[int]:
        return list(self.run.acks)

    def judge_sent(self, answer: list[int]) -> Marked:
        right = self.run.acks
        if answer == right:
            return Marked(1.0, f"Right. {self.kind} sends just these acks, and pays {in_acks(self.run.cost)}.")
        step = min(set(answer) ^ set(right))
        tally = f"You found {len(set(answer) & set(right))} of its {len(right)} acks"
        if others := len(set(answer) - set(right)):
            tally += f", and placed {others} that it does not send"
        return Marked(self.shared_marks(answer), f"{self._mistakes[step]} {tally}.", step)

    @cached_property
    def _mistakes(self) -> dict[int, str]:
        """For each step with a decision, what to tell a student who first departs from the rule there."""
        return {step: self._mistake(step) for step in range(self.steps) if self._columns["waiting"][step]}

    def _mistake(self, step: int) -> str:
        waiting, acked = self._columns["waiting"][step], step in self.run.acks
        yours, its = ("wait", "acks") if acked else ("ack", "waits")
        fork = running.run(self.run.algorithm, self.scenario, self.run.opt, ((step, not acked),))
        paid, usual = in_acks(fork.cost), in_acks(self.run.cost)
        ends = f"{paid} all the same" if paid == usual else f"{paid} in place of {usual}"
        return (
            f"At step {step} you {yours}, but {self.kind} {its}, with {counted(waiting, 'request')} waiting. "
            f"{self._standing(step)}{self._reason(step)} With your choice there it would end up paying {ends}."
        )

    def _standing(self, step: int) -> str:
        """What the rule remembers, if anything."""
        return ""

    def _reason(self, step: int) -> str:
        """The player's own sentence."""
        algorithm, columns = self.run.algorithm, self._columns
        numbers = {
            name: in_acks(columns[name][step]) if kind == COST else f"{columns[name][step]:g}"
            for name, kind in (COMMON_COLUMNS | algorithm.columns).items()
        }
        return trace.events_of(algorithm)[columns["event"][step]].sentence.format(**numbers)

    def worked(self, answer: list[int]) -> Shared:
        step = self.judge(answer).step or 0
        view = lineup.showing([self.kind]) | STEP.to(step) | OWN_ACKS.to(answer)
        return Shared(Saved(self.scenario, view), "step_through")


class FollowingGreedy(Following):
    kind, title = "greedy", "Follow greedy"

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        return cls(seed, dice.series(12, (0, 0, 0, 0, 1, 1, 2, 3, 4)), (), dice.pick((5.0, 10.0)))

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
        prediction = (*dice.series(10, (0, 0, 0, 0, 0, 1, 1, 2, 3, 4)), 0, 0)
        arrivals = list(prediction)
        for _ in range(3):
            step = dice.below(10)
            arrivals[step] = dice.below(5)
        return cls(seed, tuple(arrivals), prediction, 10.0, dice.pick((0.2, 0.5)))

    @cached_property
    def plan(self) -> list[int]:
        return stable_solution(self.scenario.prediction, self.d, self.lam).acks

    def is_worthwhile(self) -> bool:
        return (
            self._arrivals != self._prediction
            and 2 <= len(self.plan) <= 3
            and super().is_worthwhile()
            and has_one_optimum(self._prediction, self.d)
        )

    def _shortcuts(self) -> Iterator[list[int]]:
        yield from super()._shortcuts()
        yield self.plan
        for other in ("greedy", "blind", "budget"):
            yield running.run(BUILT_IN[other], self.scenario).acks

    @property
    def task(self) -> str:
        return (
            f"Place the acks that adaptive sends. Its plan has acks at steps {listed(self.plan)}, and its "
            f"fallback is greedy. A round's budget is 1+λ = {1 + self.lam:g} times its predicted cost. "
            f"Each request costs 1/d = {1 / self.d:g} for every step that it waits."
        )

    def _standing(self, step: int) -> str:
        target, budget, phase = (self._columns[name][step] for name in ("target", "budget", "phase"))
        if target == NO_TARGET:
            return "No planned ack is left, so greedy decides. "
        if phase == ON_BUDGET:
            return f"This round has step {target} as its target. "
        return f"This round's budget of {in_acks(budget)} is used up, so greedy decides. "
