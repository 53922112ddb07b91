"""The exercise `break`, in which the student draws arrivals that make an algorithm pay a given ratio."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.checks import as_counts, fit_to_length
from dapviz.core.optimum import optimal_cost
from dapviz.engine import blame, running, scores
from dapviz.engine.rules import rules_for
from dapviz.engine.scores import Race
from dapviz.refusal import Refusal
from dapviz.sharing import lineup
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import STEP
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching.practice.base import Exercise, Marked, nonempty_steps, partial_score
from dapviz.teaching.practice.dice import Dice
from dapviz.wording import format_cost

STEPS = 8
SEARCH_TRIALS = 300
MAX_SEARCH_COUNT = 6  # The most requests that the search puts in one step.
MAX_ANSWER_COUNT = 1_000  # The most requests that an answer may have in one step.
# A single burst makes any of these algorithms pay up to twice OPT, so the target must be higher than that.
MIN_TARGET = Fraction(21, 10)


@dataclass(frozen=True, repr=False)
class Breaking(Exercise):
    """An exercise whose answer is a series of arrivals. The student starts from a copy of the prediction."""

    kind, title = "break", "Break a rule"

    rule: str = "adaptive"
    _worst_arrivals: tuple[int, ...] = ()  # The arrivals with the highest ratio that the search found.

    @classmethod
    def draft(cls, seed: str, dice: Dice) -> Self:
        """Draw a prediction, λ and an algorithm, and search for arrivals on which that algorithm does badly."""
        prediction = dice.series(STEPS, (0, 0, 0, 0, 1, 1, 2, 3, 5))  # A repeated count is picked more often.
        lam = dice.pick((0.1, 0.2))
        rule = dice.pick(("adaptive", "budget"))
        draft = cls(seed, _arrivals=prediction, _prediction=prediction, d=10.0, lam=lam, rule=rule)
        # A prediction that is worth attacking has requests at two to four steps.
        if not 2 <= len(nonempty_steps(prediction)) <= 4:
            return replace(draft, _worst_arrivals=prediction)  # Skip the search. `is_worthwhile` rejects this draft.
        return replace(draft, _worst_arrivals=draft._search_worst_arrivals(dice))

    def _search_worst_arrivals(self, dice: Dice) -> tuple[int, ...]:
        """Return the arrivals with the highest ratio that hill climbing finds, changing one to three steps at a time.

        The Search page's optimiser is not used, because improving it would change the exercises.
        """
        worst_arrivals = (1,) + (0,) * (STEPS - 1)
        highest_ratio = self._ratio(worst_arrivals)
        for _ in range(SEARCH_TRIALS):
            trial = list(worst_arrivals)
            for _ in range(1 + dice.below(3)):
                step = dice.below(STEPS)
                trial[step] = dice.pick((0, 0, 0, 1, *range(1, MAX_SEARCH_COUNT + 1)))  # This favours 0 and 1.
            ratio = self._ratio(trial)
            if ratio >= highest_ratio:
                worst_arrivals, highest_ratio = tuple(trial), ratio
        return worst_arrivals

    @cached_property
    def _ratio(self) -> Callable[[Sequence[int]], Fraction]:
        """A function that returns the algorithm's cost on some arrivals, divided by OPT.

        The ratio is exact, because both costs are whole numbers in units of 1/d.
        """
        algorithm, rules = BUILT_IN[self.rule], rules_for(self.scenario.parameters)

        def ratio(arrivals: Sequence[int]) -> Fraction:
            if not any(arrivals):
                return Fraction(1)
            counts = np.array(arrivals, float)
            cost_units = running.headline_cost(algorithm, counts, self.scenario.prediction, rules) * rules.d
            opt_units = optimal_cost(counts, rules.d)  # This is already in units of 1/d.
            return Fraction(round(cost_units), round(opt_units))

        return ratio

    @cached_property
    def _target(self) -> Fraction:
        """The ratio to reach. It is 0.1 to 0.2 below the search's best, so that several answers reach it."""
        return Fraction(int(10 * self._ratio(self._worst_arrivals)) - 1, 10)

    @property
    def target(self) -> float:
        """The ratio to reach."""
        return float(self._target)

    def is_worthwhile(self) -> bool:
        """Return whether this is a good exercise in finding arrivals on which the algorithm does badly.

        The target is the ratio to OPT that the student must force. The search for bad arrivals must have run, the
        target must be high enough, and no simple guess may reach it.
        """
        return (
            self._worst_arrivals != self._prediction  # They are equal if the search was skipped.
            and self._target >= MIN_TARGET
            and all(self._ratio(arrivals) < self._target for arrivals in self._heuristic_answers())
        )

    def _heuristic_answers(self) -> Iterator[Sequence[int]]:
        """Yield simple arrivals that must not reach the target.

        These are the prediction reversed, shifted by a step or scaled, constant traffic, and traffic in the
        prediction's gaps.
        """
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
        return list(self._worst_arrivals)

    @property
    def blank(self) -> list[int]:
        return self.arrivals

    @property
    def choices(self) -> None:
        return None

    def as_answer(self, answer: Any) -> list[int]:
        """Validate an answer as whole counts of requests, and pad it with empty steps to the full length."""
        counts = as_counts(answer, "the answer")
        if len(counts) > STEPS:
            raise Refusal(f"the answer has {len(counts):,} counts, but the exercise has {STEPS} steps")
        if (counts % 1).any() or counts.max(initial=0) > MAX_ANSWER_COUNT:
            raise Refusal(f"the answer's counts must be whole numbers up to {MAX_ANSWER_COUNT:,}")
        return fit_to_length(counts, STEPS).astype(int).tolist()

    def race(self, answer: list[int]) -> Race:
        """Run the exercise's algorithm and OPT on the arrivals in `answer`."""
        return scores.race(self.scenario.changed(arrivals=answer), [BUILT_IN[self.rule]])

    def judge(self, answer: list[int]) -> Marked:
        """Score the drawn arrivals by the ratio to OPT that they force: 0 for a ratio of 1, and 1 for the target."""
        if not any(answer):
            return Marked(0.0, "With no requests, nobody pays anything. Draw some arrivals.")
        ratio = self._ratio(answer)
        run = self.race(answer).runs[0]
        rounded_ratio = int(100 * ratio) / 100  # Round down, so that a near miss never looks like the target.
        costs = (
            f"{self.rule} pays {format_cost(run.cost)} and OPT {format_cost(run.opt)}, a ratio of {rounded_ratio:.2f}"
        )
        explanation = blame.of_run(run).sentence()  # Which of the algorithm's decisions lose against OPT.
        if ratio >= self._target:
            return Marked(1.0, f"Right. On your arrivals {costs}. {explanation}")
        shortfall = f"For {self.target:g} it would have to lose {format_cost(self.target * run.opt - run.cost)} more."
        score = partial_score(float((ratio - 1) / (self._target - 1)))
        return Marked(score, f"On your arrivals {costs}. {shortfall} {explanation}")

    def worked(self, answer: list[int]) -> LinkTarget:
        """Return the player, opened at the algorithm's costliest decision.

        The player shows the student's arrivals if they reach the target, and otherwise those that the search found.
        """
        race = self.race(answer if self._ratio(answer) >= self._target else self.solution)
        view = lineup.settings_to_show([self.rule]) | STEP.to(blame.of_run(race.runs[0]).costliest)
        return LinkTarget(Saved(race.scenario, view), "step_through")
