"""The exercise `opt`, in which the student places the cheapest acks."""

import math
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
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching.practice import shortcuts
from dapviz.teaching.practice.acking import Acking
from dapviz.teaching.practice.base import Marked, nonempty_steps, partial_score
from dapviz.teaching.practice.dice import Dice
from dapviz.wording import format_cost, format_count, format_list


class Cheapest(Acking):
    kind, title = "opt", "The cheapest acks"

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        """Draw 12 steps of arrivals. The last is empty, so that the closing ack never does the student's work."""
        arrivals = (*dice.series(11, (0, 0, 0, 0, 1, 1, 2, 3, 4)), 0)
        return cls(seed, arrivals, _prediction=(), d=dice.pick((5.0, 10.0)))

    def is_worthwhile(self) -> bool:
        """Return whether this is a good exercise: 5 to 7 steps have requests, and no heuristic finds the optimum."""
        if not 5 <= len(nonempty_steps(self._arrivals)) <= 7:
            return False
        # `units` gives the exact cost of some acks, as a whole number of units of 1/d.
        return all(self.units(acks) > self._optimal_cost_units for acks in self._heuristic_answers())

    def _heuristic_answers(self) -> Iterator[list[int]]:
        """Yield the answers of heuristics that must not solve the exercise."""
        arrivals, d = self._arrivals, self.d
        arrival_steps = nonempty_steps(arrivals)
        yield from shortcuts.visual_heuristics(arrivals)

        def is_next_arrival_too_far(step: int, waiting: int, _: int) -> bool:
            gap = next((later - step for later in arrival_steps if later > step), math.inf)
            return waiting * gap > d  # Waiting for the next arrival would cost more than an ack.

        def would_delay_exceed_an_ack(_: int, waiting: int, total_wait: int) -> bool:
            return total_wait + waiting > d  # This is greedy's rule, which looks one step ahead.

        yield shortcuts.simulate_rule(arrivals, is_next_arrival_too_far)
        # Move each of greedy's acks back to the last arrival of its batch, which never costs more.
        greedy_acks = shortcuts.simulate_rule(arrivals, would_delay_exceed_an_ack)
        yield [max(step for step in arrival_steps if step <= ack) for ack in greedy_acks]

    @cached_property
    def _optimum(self) -> Solution:
        return optimum(self.scenario.arrivals, self.d)

    @cached_property
    def _optimal_cost_units(self) -> int:
        return self.units(self._optimum.acks)

    @cached_property
    def _baseline_cost_units(self) -> int:
        """The cost that scores 0, in units of 1/d: the cheaper of acking every arrival and acking only once."""
        steps = nonempty_steps(self._arrivals)
        return min(self.units(steps), self.units(steps[-1:]))

    @property
    def task(self) -> str:
        return (
            "Place the acks so that the total cost is as low as it can be. An ack costs 1 and clears all waiting "
            f"requests. Each request costs 1/d = {1 / self.d:g} for every step that it waits."
        )

    @property
    def solution(self) -> list[int]:
        return list(self._optimum.acks)

    def judge_sent(self, answer: list[int]) -> Marked:
        """Mark the student's acks, from which those with no request waiting have already been removed.

        Any optimal schedule earns full marks. Another schedule scores by how far its cost gets from a naive schedule's
        (the baseline) towards OPT's, and the feedback explains each decision that loses against OPT.
        """
        schedule = self.schedule(answer)
        breakdown = (
            f"{format_count(schedule.ack_cost, 'ack')} + {format_cost(schedule.delay_cost)} for waiting "
            f"= {format_cost(schedule.cost)}"
        )
        step_losses = losses(self.scenario.arrivals, schedule, self.d).lost  # Each step's part of the gap to OPT.
        if not step_losses.any():
            tie = "" if schedule.acks == self._optimum.acks else " OPT acks at other steps, and pays just the same."
            return Marked(1.0, f"Right. You pay {breakdown}, and no schedule is cheaper.{tie}")

        first_mistake = int(step_losses.nonzero()[0][0])
        closing = "" if schedule.acks[-1] in answer else ", with the closing ack for what you left waiting"
        sentences = [
            self._explain_mistake(schedule, first_mistake, step_losses[first_mistake]),
            self._explain_later_mistakes(schedule, step_losses),
            f"In all you pay {breakdown}{closing}. The cheapest schedule costs {format_cost(self._optimum.cost)}.",
        ]
        answer_cost_units = self.units(answer)  # Exact costs are whole numbers of units of 1/d.
        saving = self._baseline_cost_units - answer_cost_units
        best_saving = self._baseline_cost_units - self._optimal_cost_units
        return Marked(partial_score(saving / best_saving), " ".join(filter(None, sentences)), first_mistake)

    def _explain_later_mistakes(self, schedule: Solution, step_losses: Counts) -> str:
        """List the losses after the first mistake, so that the losses in the feedback add up to the gap to OPT.

        `step_losses` has, for each step, how much the decision there adds to the schedule's cost above OPT.
        """
        later_steps = step_losses.nonzero()[0].tolist()[1:]
        if not later_steps:
            return ""
        mistakes = [
            f"{'the ack' if step in schedule.acks else 'waiting'} at step {step} loses {format_cost(step_losses[step])}"
            for step in later_steps
        ]
        return f"After that, {format_list(mistakes)}. Together that is {format_cost(step_losses.sum())}."

    def _explain_mistake(self, schedule: Solution, step: int, loss: float) -> str:
        """Explain why the ack at `step`, or the lack of one, costs `loss` more than the best choice."""
        batch_start = max((ack + 1 for ack in schedule.acks if ack < step), default=0)
        waiting = format_count(sum(self._arrivals[batch_start : step + 1]), "request")
        if step in schedule.acks:
            return (
                f"The ack at step {step} comes too early. It costs 1, and leaving the {waiting} for a later ack would "
                f"add only {format_cost(1 - loss)} to the cost of the rest. That loses {format_cost(loss)}."
            )
        return (
            f"An ack is missing at step {step}. It would cost 1, and leaving the {waiting} for a later ack adds at "
            f"least {format_cost(1 + loss)} to the cost of the rest. That loses {format_cost(loss)}."
        )

    def worked(self, answer: list[int]) -> LinkTarget:
        """Return the player with OPT and the student's acks, opened at the student's first mistake."""
        step = self.judge(answer).step or 0
        view = lineup.settings_to_show([], "OPT") | STEP.to(step) | OWN_ACKS.to(answer)
        return LinkTarget(Saved(self.scenario, view), "step_through")
