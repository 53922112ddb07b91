"""The kind `opt`: place the cheapest acks."""

from collections.abc import Iterator
from functools import cached_property
from typing import Self

from dapviz.core.checks import Counts
from dapviz.core.cost import Solution
from dapviz.core.cost_to_go import losses
from dapviz.core.optimum import optimum
from dapviz.sharing import lineup
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import OWN_ACKS, STEP
from dapviz.sharing.urls import Shared
from dapviz.teaching.practice import shortcuts
from dapviz.teaching.practice.acking import Acking
from dapviz.teaching.practice.base import Marked, busy, part_marks
from dapviz.teaching.practice.dice import Dice
from dapviz.wording import counted, in_acks, listed


class Cheapest(Acking):
    kind, title = "opt", "The cheapest acks"

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        # The last step is empty, so that the closing ack never does the student's work.
        return cls(seed, (*dice.series(11, (0, 0, 0, 0, 1, 1, 2, 3, 4)), 0), (), dice.pick((5.0, 10.0)))

    def is_worthwhile(self) -> bool:
        if not 5 <= len(busy(self._arrivals)) <= 7:
            return False
        return all(self.units(acks) > self._least for acks in self._shortcuts())

    def _shortcuts(self) -> Iterator[list[int]]:
        series, steps, d = self._arrivals, busy(self._arrivals), self.d
        following = {step: next((later for later in steps if later > step), step + d + 1) for step in range(self.steps)}
        yield from shortcuts.by_eye(series)
        # Looking only as far as the next requests.
        yield shortcuts.acking_when(series, lambda step, waiting, _: waiting * (following[step] - step) > d)
        # greedy, with each ack moved back to its batch's last requests, which is never dearer.
        greedy = shortcuts.acking_when(series, lambda _, waiting, waited: waited + waiting > d)
        yield [max(step for step in steps if step <= ack) for ack in greedy]

    @cached_property
    def _best(self) -> Solution:
        return optimum(self.scenario.arrivals, self.d)

    @cached_property
    def _least(self) -> int:
        return self.units(self._best.acks)

    @cached_property
    def _thoughtless(self) -> int:
        """The cheaper of an ack at every busy step and one ack for all. It scores 0."""
        steps = busy(self._arrivals)
        return min(self.units(steps), self.units(steps[-1:]))

    @property
    def task(self) -> str:
        return (
            "Place the acks so that the total cost is as low as it can be. An ack costs 1 and clears all waiting "
            f"requests. Each request costs 1/d = {1 / self.d:g} for every step that it waits."
        )

    @property
    def solution(self) -> list[int]:
        return list(self._best.acks)

    def judge_sent(self, answer: list[int]) -> Marked:
        own, best = self.schedule(answer), self._best
        parts = f"{counted(own.ack_cost, 'ack')} + {in_acks(own.delay_cost)} for waiting = {in_acks(own.cost)}"
        lost = losses(self.scenario.arrivals, own, self.d).lost
        if not lost.any():
            tie = "" if own.acks == best.acks else " OPT acks at other steps, and pays just the same."
            return Marked(1.0, f"Right. You pay {parts}, and no schedule is cheaper.{tie}")
        step = int(lost.nonzero()[0][0])
        closing = "" if own.acks[-1] in answer else ", with the closing ack for what you left waiting"
        total = f"In all you pay {parts}{closing}. The cheapest schedule costs {in_acks(best.cost)}."
        if rest := self._later_mistakes(own, lost):
            total = f"{rest} {total}"
        share = (self._thoughtless - self.units(answer)) / (self._thoughtless - self._least)
        return Marked(part_marks(share), f"{self._mistake(own, step, lost[step])} {total}", step)

    def _later_mistakes(self, own: Solution, lost: Counts) -> str:
        """So that the losses which are named add up to the whole gap."""
        _, *later = lost.nonzero()[0].tolist()
        if not later:
            return ""
        named = [
            f"{'the ack' if step in own.acks else 'waiting'} at step {step} loses {in_acks(lost[step])}"
            for step in later
        ]
        return f"After that, {listed(named)}. Together that is {in_acks(lost.sum())}."

    def _mistake(self, own: Solution, step: int, lost: float) -> str:
        first = max((ack + 1 for ack in own.acks if ack < step), default=0)
        waiting = counted(sum(self._arrivals[first : step + 1]), "request")
        if step in own.acks:
            return (
                f"The ack at step {step} comes too early. It costs 1, and leaving the {waiting} for a later ack would "
                f"add only {in_acks(1 - lost)} to the cost of the rest. That loses {in_acks(lost)}."
            )
        return (
            f"An ack is missing at step {step}. It would cost 1, and leaving the {waiting} for a later ack adds at "
            f"least {in_acks(1 + lost)} to the cost of the rest. That loses {in_acks(lost)}."
        )

    def worked(self, answer: list[int]) -> Shared:
        step = self.judge(answer).step or 0
        view = lineup.showing([], "OPT") | STEP.to(step) | OWN_ACKS.to(answer)
        return Shared(Saved(self.scenario, view), "step_through")
