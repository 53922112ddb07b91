"""A small scenario in which something goes wrong, and the figures that its story tells."""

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
from dapviz.engine import blame, scores
from dapviz.engine.scores import Race
from dapviz.lab.failures import repetition


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    story: str  # a template over `figures`
    scenario: Scenario
    algorithms: tuple[str, ...]  # the first is the one in question
    decisive_event: int | None = None  # without one, the decisive step is its costliest decision
    failing: str = ""
    larger: Callable[[], dict[str, float]] | None = (
        None  # the figures of a larger version, if size matters and not copies
    )
    repeats: tuple[list[int], list[float]] | None = None  # the copies and their ratios, if they are known already

    def race(self) -> Race:
        return scores.race(self.scenario, [BUILT_IN[name] for name in self.algorithms])

    @cached_property
    def persistence(self) -> repetition.Persistence:
        """Of the algorithm that fails here: the first, unless `failing` names another."""
        failing = BUILT_IN[self.failing or self.algorithms[0]]
        if self.repeats:
            return repetition.Persistence(failing, *self.repeats)
        return repetition.persistence(failing, self.scenario)

    def slow_figures(self) -> dict[str, Any]:
        """Those that take long runs, for a host with no compiler to be `given`."""
        return {"repeats": (self.persistence.copies, self.persistence.ratios), "larger": self.larger and self.larger()}

    def given(self, repeats: tuple[list[int], list[float]], larger: dict[str, float] | None) -> "Case":
        return replace(self, repeats=repeats, larger=partial(dict, larger) if larger else None)

    def figures(self, race: Race) -> dict[str, Any]:
        series, parameters = (self.scenario.arrivals, self.scenario.prediction), self.scenario.parameters
        first = race.runs[0]
        return {run.algorithm.name: run for run in race.runs} | {
            **vars(parameters),
            "opt": race.best,
            "step": self.decisive_step(race),
            "eta": error.eta_value(*series, parameters.d),
            "tau": error.tau(*series, parameters.d),
            "one_plus_lam": 1 + parameters.lam,
            "robustness": robust.robustness_ratio(parameters.lam),
            "adaptive_limit": adaptive.robustness_ratio(parameters.lam),
            "repeated": self.persistence.ratios[-1],
            "larger": self.larger() if self.larger else None,
            "fractional_ratio": ratio(first.fractional_cost or 0, first.opt),
        }

    def decisive_step(self, race: Race) -> int:
        run = race.runs[0]
        if self.decisive_event is not None:
            columns = run.columns()
            return int(
                np.flatnonzero((columns["event"] == self.decisive_event) | (columns["note"] == self.decisive_event))[0]
            )
        return blame.of_run(run).costliest or 0
