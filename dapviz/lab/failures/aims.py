"""What a search tries to make large, as a function of an instance and its prediction."""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dapviz import limits
from dapviz.core import checks, error
from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE, ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm, Bound, Facts, Linear
from dapviz.engine.guarantees import FEWEST_DRAWS, MOST_DRAWS, spread_of
from dapviz.engine.rules import rules_for
from dapviz.engine.running import headline_cost
from dapviz.lab import effort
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
    perfect: bool = False  # allow only the arrivals themselves as the prediction

    @property
    def algorithms(self) -> list[Algorithm]:
        return [self.algorithm, self.rival] if self.rival else [self.algorithm]

    @property
    def needs_prediction(self) -> bool:
        return any(algorithm.reads_prediction for algorithm in self.algorithms)

    @property
    def varies_prediction(self) -> bool:
        return self.needs_prediction and not self.perfect

    @property
    def charges_for_error(self) -> bool:
        """If so, most of a search's changes should keep the prediction close to the arrivals."""
        if isinstance(self.bound, tuple) and self.bound[1] > 0:
            return True
        return self.max_eta is not None or self.bound == "consistency"

    def is_random(self, parameters: Parameters) -> bool:
        return any(algorithm.random_draw(parameters) for algorithm in self.algorithms)

    def takes_expectation(self, parameters: Parameters) -> bool:
        return self.expected and self.is_random(parameters)

    def work(self, steps: int, parameters: Parameters) -> float:
        """Of measuring one case, in the units of `effort`."""
        copied = steps * self.copies
        work: float = sum(effort.of_run(algorithm, copied) for algorithm in self.algorithms)
        if self.takes_expectation(parameters):
            work *= MOST_DRAWS if self.algorithm.is_plugin else FEWEST_DRAWS
        if self.max_eta is not None:
            work += effort.of_eta(steps, parameters.d)
        if self.has_eta_in_its_bound:
            work += effort.of_eta(copied, parameters.d)
        return work

    @property
    def has_eta_in_its_bound(self) -> bool:
        return self.bound == "consistency" or (isinstance(self.bound, tuple) and self.bound[1] != 0)

    def linear_bound(self, parameters: Parameters) -> Linear | None:
        """The aim's bound, if it has that form on every case."""
        if isinstance(self.bound, str):
            return simplest_bound(self.algorithm, self.bound, parameters).linear
        return None if self.bound is None else Linear(*self.bound)

    def measure(self, parameters: Parameters) -> Measure:
        """A case that the aim rules out measures minus infinity."""
        d, rules = parameters.d, rules_for(parameters)

        def cost_of(algorithm: Algorithm, arrivals: Counts, prediction: Counts) -> float:
            if self.expected and (spread := spread_of(algorithm, arrivals, prediction, parameters)):
                return spread.mean
            return headline_cost(algorithm, arrivals, prediction, rules)

        def measured(arrivals: Counts, prediction: Counts) -> float:
            if self.perfect and not np.array_equal(arrivals, prediction):
                return -math.inf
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
                limit = _proven(self.algorithm, self.bound, Scenario(arrivals, prediction, parameters), opt).value
                return -math.inf if limit is None else cost - limit
            times_opt, times_eta, plus = self.bound
            eta = error.eta_value(arrivals, prediction, d) if times_eta else 0.0
            return cost - times_opt * opt - times_eta * eta - plus

        return measured

    def grows_without_limit(self, case: Scenario) -> bool:
        """OPT is at most one ack a step, so a cost that keeps pace with the counts passes any multiple of it."""
        if case.arrivals.max(initial=0) > limits.LARGEST_NUMBER / 1e9:
            return False
        measure = self.measure(case.parameters)
        scaled = case.arrivals * 1e6, case.arrivals * 1e9
        large, larger = (measure(arrivals, arrivals if self.perfect else case.prediction) for arrivals in scaled)
        return larger > 500 * large > 0

    def check(self, parameters: Parameters) -> None:
        """Refuse a bound that has no value even on the simplest instance."""
        if isinstance(self.bound, str):
            bound = simplest_bound(self.algorithm, self.bound, parameters)
            if bound.value is None:
                raise Refusal(f"{self.algorithm.name} has no {self.bound} bound to work out here. {bound.remark}")
            refuse_overflow(self.algorithm, parameters, bound.value)


def refuse_overflow(algorithm: Algorithm, parameters: Parameters, bound_value: float) -> None:
    """Raise Refusal if a proven bound is not a finite number, which happens when it divides by a tiny λ."""
    if not math.isfinite(bound_value):
        raise Refusal(f"lam (λ) = {parameters.lam} is too small: the bound of {algorithm.name} overflows a float")


def as_bound(bound: str | Sequence[float] | None) -> str | tuple[float, ...] | None:
    if bound is None or isinstance(bound, str):
        return bound and checks.as_choice(bound, "bound", PROVEN_BOUNDS)
    is_triple = checks.length_of(bound) == 3 and not isinstance(bound, Set | Mapping)
    if not is_triple or not all(math.isfinite(checks.as_number(part, "bound")) for part in bound):
        raise Refusal("bound must be three finite numbers (a, b, c), for a × OPT + b × η + c")
    return tuple(map(float, bound))


def checked(aim: Aim) -> Aim:
    """An aim that was put together from a caller's arguments."""
    if aim.rival is not None and aim.bound is not None:
        raise Refusal("give a rival or a bound, not both")
    if aim.max_eta is not None and not checks.as_number(aim.max_eta, "max_eta") >= 0:
        raise Refusal(f"max_eta must be at least 0, not {aim.max_eta}")
    return aim


def simplest_bound(algorithm: Algorithm, kind: str, parameters: Parameters) -> Bound:
    """On one request that was predicted, which is enough to learn the bound's form."""
    return _proven(algorithm, kind, Scenario(np.ones(1), np.ones(1), parameters), 1.0)


def _proven(algorithm: Algorithm, kind: str, case: Scenario, opt: float) -> Bound:
    facts = Facts(case, opt, lambda: error.eta(case.arrivals, case.prediction, case.parameters.d))
    return getattr(algorithm, kind)(facts)
