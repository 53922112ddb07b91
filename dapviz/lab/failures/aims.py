"""What a search tries to make large, as a function of an instance and its prediction."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from dapviz import limits
from dapviz.core import error
from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE, ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm, Bound, Facts
from dapviz.engine.guarantees import spread_of
from dapviz.engine.rules import rules_for
from dapviz.engine.running import headline_cost
from dapviz.lab.failures.repetition import repeated
from dapviz.refusal import Refusal

Measure = Callable[[Counts, Counts], float]
PROVEN_BOUNDS = ("consistency", "robustness")


class Candidate(NamedTuple):
    """A case with the value of its aim, so that whoever watches a search need not measure it again."""

    scenario: Scenario
    value: float


@dataclass(frozen=True)
class Aim:
    """The ratio to OPT; or with `rival` the ratio to its cost; or with `bound` the cost less the bound.

    A bound is one of the algorithm's own, or (a, b, c) for a × OPT + b × η + c.
    """

    algorithm: Algorithm
    max_eta: float | None = None
    rival: Algorithm | None = None
    bound: str | tuple[float, ...] | None = None
    copies: int = 1  # measure the case repeated so many times
    expected: bool = False  # take a randomized algorithm's expected cost, and not its cost on one draw

    @property
    def algorithms(self) -> list[Algorithm]:
        return [self.algorithm, self.rival] if self.rival else [self.algorithm]

    @property
    def needs_prediction(self) -> bool:
        return any(algorithm.reads_prediction for algorithm in self.algorithms)

    def measure(self, parameters: Parameters) -> Measure:
        """A case that the aim rules out measures minus infinity."""
        d, rules = parameters.d, rules_for(parameters)

        def cost_of(algorithm: Algorithm, arrivals: Counts, prediction: Counts) -> float:
            if self.expected and (spread := spread_of(algorithm, arrivals, prediction, parameters)):
                return spread.mean
            return headline_cost(algorithm, arrivals, prediction, rules)

        def measured(arrivals: Counts, prediction: Counts) -> float:
            if self.max_eta is not None and error.eta_value(arrivals, prediction, d) > self.max_eta + TOLERANCE:
                return -math.inf
            arrivals, prediction = repeated(arrivals, prediction, self.copies)
            opt = optimal_cost(arrivals, d) / d
            if opt == 0:
                return -math.inf
            cost = cost_of(self.algorithm, arrivals, prediction)
            if self.bound is None:
                return ratio(cost, cost_of(self.rival, arrivals, prediction) if self.rival else opt)
            if isinstance(self.bound, str):
                limit = self._proven(self.bound, Scenario(arrivals, prediction, parameters), opt).value
                return -math.inf if limit is None else cost - limit
            times_opt, times_eta, plus = self.bound
            return cost - times_opt * opt - (times_eta and times_eta * error.eta_value(arrivals, prediction, d)) - plus

        return measured

    def grows_without_limit(self, case: Scenario) -> bool:
        """OPT is at most one ack a step, so a cost that keeps pace with the counts passes any multiple of it."""
        if case.arrivals.max(initial=0) > limits.LARGEST_NUMBER / 1e9:
            return False
        measure = self.measure(case.parameters)
        large, larger = (measure(case.arrivals * factor, case.prediction) for factor in (1e6, 1e9))
        return larger > 500 * large > 0

    def check(self, parameters: Parameters) -> None:
        """Refuse a bound that has no value even on the simplest instance."""
        if isinstance(self.bound, str):
            one = Scenario.of([1], [1], **vars(parameters))
            if (bound := self._proven(self.bound, one, 1.0)).value is None:
                raise Refusal(f"{self.algorithm.name} has no {self.bound} bound to work out here. {bound.remark}")

    def _proven(self, kind: str, case: Scenario, opt: float) -> Bound:
        facts = Facts(case, opt, lambda: error.eta(case.arrivals, case.prediction, case.parameters.d))
        return getattr(self.algorithm, kind)(facts)
