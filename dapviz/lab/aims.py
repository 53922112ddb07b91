"""What a search tries to make large, as a function of an instance and its prediction."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from dapviz.core import error
from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE, ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm, Bound, Facts
from dapviz.engine.rules import rules_for
from dapviz.engine.running import headline_cost

Measure = Callable[[Counts, Counts], float]
PROVEN_BOUNDS = ("consistency", "robustness")


@dataclass(frozen=True)
class Aim:
    """The ratio to OPT; or with `rival` the ratio to its cost; or with `bound` the cost less the bound.

    A bound is one of the algorithm's own, or (a, b, c) for a × OPT + b × η + c.
    """

    algorithm: Algorithm
    max_eta: float | None = None
    rival: Algorithm | None = None
    bound: str | tuple[float, ...] | None = None

    @property
    def needs_prediction(self) -> bool:
        users = [self.algorithm, self.rival] if self.rival else [self.algorithm]
        return any("prediction" in algorithm.uses for algorithm in users)

    def measure(self, parameters: Parameters) -> Measure:
        """A case that the aim rules out measures minus infinity."""
        d, rules = parameters.d, rules_for(parameters)

        def measured(arrivals: Counts, prediction: Counts) -> float:
            opt = optimal_cost(arrivals, d) / d
            if opt == 0 or (
                self.max_eta is not None and error.eta_value(arrivals, prediction, d) > self.max_eta + TOLERANCE
            ):
                return -math.inf
            cost = headline_cost(self.algorithm, arrivals, prediction, rules)
            if self.bound is None:
                return ratio(cost, headline_cost(self.rival, arrivals, prediction, rules) if self.rival else opt)
            if isinstance(self.bound, str):
                limit = self._proven(self.bound, Scenario(arrivals, prediction, parameters), opt).value
                return -math.inf if limit is None else cost - limit
            times_opt, times_eta, plus = self.bound
            return cost - times_opt * opt - (times_eta and times_eta * error.eta_value(arrivals, prediction, d)) - plus

        return measured

    def check(self, parameters: Parameters) -> None:
        """Refuse a bound that has no value even on the simplest instance."""
        if isinstance(self.bound, str):
            one = Scenario.of([1], [1], **vars(parameters))
            if (bound := self._proven(self.bound, one, 1.0)).value is None:
                raise ValueError(f"{self.algorithm.name} has no {self.bound} bound to work out here. {bound.remark}")

    def _proven(self, kind: str, case: Scenario, opt: float) -> Bound:
        facts = Facts(case, opt, lambda: error.eta(case.arrivals, case.prediction, case.parameters.d))
        return getattr(self.algorithm, kind)(facts)
