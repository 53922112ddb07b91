"""One failure case, and the computation of the numbers in its story."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from dapviz.algorithms import adaptive, robust
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error
from dapviz.core.cost import ratio
from dapviz.core.scenario import Scenario
from dapviz.engine import mistakes, scores
from dapviz.engine.mistakes import Mistake
from dapviz.engine.scores import Race
from dapviz.lab.failures import repetition


@dataclass(frozen=True)
class Case:
    """A small scenario in which something goes wrong, with a story whose numbers are all computed."""

    name: str
    title: str
    story: str  # A format string whose fields are the keys of `figures`.
    scenario: Scenario
    algorithms: tuple[str, ...]  # The story is about the first algorithm.
    decisive_event: int | None = None  # The trace event that marks the decisive step, if not the main mistake.
    failing: str = ""  # The algorithm that fails, if it is not the first.
    # If the failure grows with the scenario's size and not with repetition, this computes a larger version's numbers.
    larger: Callable[[], dict[str, float]] | None = None
    repeats: tuple[list[int], list[float]] | None = None  # The precomputed numbers of copies and their ratios.

    @property
    def failing_algorithm(self) -> str:
        return self.failing or self.algorithms[0]

    def race(self) -> Race:
        """Run the case's algorithms and OPT on its scenario."""
        return scores.race(self.scenario, [BUILT_IN[name] for name in self.algorithms])

    @cached_property
    def persistence(self) -> repetition.Persistence:
        """The failing algorithm's ratio as the scenario is repeated more and more often."""
        failing = BUILT_IN[self.failing_algorithm]
        if self.repeats:  # The numbers of copies and their ratios were precomputed.
            return repetition.Persistence(failing, *self.repeats)
        return repetition.persistence(failing, self.scenario)

    def precompute(self) -> dict[str, Any]:
        """Compute the numbers that need long runs, as keyword arguments for `with_precomputed`.

        The static site has no compiler, so these numbers are precomputed when it is built.
        """
        return {
            "repeats": (self.persistence.copies, self.persistence.ratios),
            "larger": self.larger() if self.larger else None,
        }

    def with_precomputed(self, repeats: tuple[list[int], list[float]], larger: dict[str, float] | None) -> "Case":
        """Return a copy of the case that uses these precomputed results of `precompute`."""
        return replace(self, repeats=repeats, larger=partial(dict, larger) if larger else None)

    def figures(self, race: Race) -> dict[str, Any]:
        """Return the values for the fields in `story`: each algorithm's run, the parameters, and derived numbers."""
        arrivals, prediction, parameters = self.scenario.arrivals, self.scenario.prediction, self.scenario.parameters
        main_run = race.runs[0]
        return {run.algorithm.name: run for run in race.runs} | {
            **vars(parameters),
            "opt": race.best,
            "step": self.decisive_step(race),
            "eta": error.eta_value(arrivals, prediction, parameters.d),
            "tau": error.tau(arrivals, prediction, parameters.d),
            "one_plus_lam": 1 + parameters.lam,
            "robustness": robust.robustness_ratio(parameters.lam),
            "adaptive_limit": adaptive.robustness_ratio(parameters.lam),
            "repeated": self.persistence.ratios[-1],
            "larger": self.larger() if self.larger else None,
            "fractional_ratio": ratio(main_run.fractional_cost or 0, main_run.opt),
        }

    def main_mistake(self, race: Race) -> Mistake:
        """Return the failing algorithm's costliest early ack or costliest wait, whichever kind lost more overall."""
        failing_run = race.runs[self.algorithms.index(self.failing_algorithm)]
        mistake = mistakes.largest_mistake(failing_run, of_main_kind=True)
        assert mistake is not None, "an algorithm that fails has made a mistake"
        return mistake

    def decisive_step(self, race: Race) -> int:
        """Return the step that this gallery case is about.

        If the case names a `decisive_event`, this is the first step at which the first algorithm's trace records that
        event. Otherwise it is the step at which the failing algorithm's main mistake begins.
        """
        if self.decisive_event is None:
            return self.main_mistake(race).steps.start
        run = race.runs[0]
        columns = run.columns()
        has_event = (columns["event"] == self.decisive_event) | (columns["note"] == self.decisive_event)
        return int(np.flatnonzero(has_event)[0])
