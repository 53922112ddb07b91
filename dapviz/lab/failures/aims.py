"""The aim of a search: the quantity to maximise, as a function of the arrivals and their prediction."""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dapviz import limits
from dapviz.core import checks, error
from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE, ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.description import Algorithm, Bound, Facts, Linear
from dapviz.engine.guarantees import MAX_DRAWS, MIN_DRAWS, spread_of
from dapviz.engine.rules import rules_for
from dapviz.engine.running import headline_cost
from dapviz.lab import effort
from dapviz.lab.failures.repetition import repeat_series
from dapviz.refusal import Refusal

ValueFunction = Callable[[Counts, Counts], float]  # from the arrivals and the prediction to the value of an aim
PROVEN_BOUNDS = ("consistency", "robustness")
# A value is called unbounded if it grows by MIN_GROWTH when the counts grow from LARGE_SCALE to HUGE_SCALE times.
LARGE_SCALE, HUGE_SCALE, MIN_GROWTH = 1e6, 1e9, 500


class Candidate(NamedTuple):
    """A case together with the value of the aim, so that an observer of a search need not evaluate the case again."""

    scenario: Scenario
    value: float


@dataclass(frozen=True)
class Aim:
    """The quantity that a search maximises.

    By default it is the ratio of the algorithm's cost to OPT. With a `rival` it is the ratio to the rival's cost. With
    a `bound` it is the cost minus the bound, which is either the name of one of the algorithm's proven bounds or the
    coefficients (a, b, c) of a × OPT + b × η + c.
    """

    algorithm: Algorithm
    max_eta: float | None = None  # rule out cases whose η is larger
    rival: Algorithm | None = None
    bound: str | tuple[float, ...] | None = None
    copies: int = 1  # evaluate the case repeated this many times
    expected: bool = False  # use a randomized algorithm's expected cost instead of its cost on one draw
    perfect: bool = False  # rule out cases whose prediction differs from the arrivals

    @property
    def algorithms(self) -> list[Algorithm]:
        return [self.algorithm, self.rival] if self.rival else [self.algorithm]

    @property
    def needs_prediction(self) -> bool:
        return any(algorithm.reads_prediction for algorithm in self.algorithms)

    @property
    def varies_prediction(self) -> bool:
        """Whether a search must choose the prediction separately from the arrivals."""
        return self.needs_prediction and not self.perfect

    @property
    def penalises_error(self) -> bool:
        """Whether a large η lowers the value. If so, a search should keep the prediction close to the arrivals."""
        return self.max_eta is not None or self.bound == "consistency" or self._eta_coefficient > 0

    @property
    def _eta_coefficient(self) -> float:
        """The b of a bound a × OPT + b × η + c, or 0 if the aim has no bound of that form."""
        return self.bound[1] if isinstance(self.bound, tuple) else 0.0

    def is_random(self, parameters: Parameters) -> bool:
        return any(algorithm.random_draw(parameters) for algorithm in self.algorithms)

    def takes_expectation(self, parameters: Parameters) -> bool:
        return self.expected and self.is_random(parameters)

    def with_copies_at_most(self, max_copies: int) -> "Aim":
        """Return an approximation of this aim that is cheaper to evaluate, because it repeats a case fewer times."""
        return replace(self, copies=min(self.copies, max_copies))

    def estimate_work(self, steps: int, parameters: Parameters) -> float:
        """Estimate the work needed to evaluate one case of this many steps, where one compiled step is one unit.

        The work covers running the algorithms on every copy of the case, once for each random draw if an expected cost
        is needed, and computing η if a cap or a bound depends on it.
        """
        repeated_steps = steps * self.copies
        work: float = sum(effort.estimate_run(algorithm, repeated_steps) for algorithm in self.algorithms)
        if self.takes_expectation(parameters):
            # A built-in algorithm skips the draws that would give the same run, which a plug-in cannot do.
            work *= MAX_DRAWS if self.algorithm.is_plugin else MIN_DRAWS
        if self.max_eta is not None:  # the cap on η applies to one copy
            work += effort.estimate_eta(steps, parameters.d)
        bound_depends_on_eta = self.bound == "consistency" or self._eta_coefficient != 0
        if bound_depends_on_eta:
            work += effort.estimate_eta(repeated_steps, parameters.d)
        return work

    def linear_bound(self, parameters: Parameters) -> Linear | None:
        """Return the coefficients of the aim's bound, or None unless it is a × OPT + b × η + c on every case."""
        if isinstance(self.bound, str):
            return bound_on_one_request(self.algorithm, self.bound, parameters).linear
        return None if self.bound is None else Linear(*self.bound)

    def value_function(self, parameters: Parameters) -> ValueFunction:
        """Return the function that a search maximises, which maps the arrivals and the prediction to a value.

        The value is the algorithm's cost divided by OPT or by the rival's cost, or else its cost minus the bound. It is
        minus infinity for a case that has no requests, whose prediction is further off than allowed, or to which the
        bound does not apply.
        """
        d, rules = parameters.d, rules_for(parameters)

        def cost_of(algorithm: Algorithm, arrivals: Counts, prediction: Counts) -> float:
            """Return the cost of one run, or a randomized algorithm's mean cost if `expected` is set."""
            if self.expected and (spread := spread_of(algorithm, arrivals, prediction, parameters)):
                return spread.mean
            return headline_cost(algorithm, arrivals, prediction, rules)

        def evaluate(arrivals: Counts, prediction: Counts) -> float:
            """Return the ratio of costs, or the excess over the bound, on `copies` copies of this case."""
            if self._rules_out(arrivals, prediction, d):
                return -math.inf
            arrivals, prediction = repeat_series(arrivals, prediction, self.copies)
            opt = optimal_cost(arrivals, d) / d  # from units of 1/d to acks
            if opt == 0:
                return -math.inf
            cost = cost_of(self.algorithm, arrivals, prediction)
            if self.bound is None:
                reference_cost = cost_of(self.rival, arrivals, prediction) if self.rival else opt
                return ratio(cost, reference_cost)
            if isinstance(self.bound, str):  # the name of one of the algorithm's proven bounds
                bound = _proven_bound(self.algorithm, self.bound, Scenario(arrivals, prediction, parameters), opt)
                return -math.inf if bound.value is None else cost - bound.value
            times_opt, times_eta, constant = self.bound
            eta = error.eta_value(arrivals, prediction, d) if times_eta else 0.0
            return cost - times_opt * opt - times_eta * eta - constant

        return evaluate

    def _rules_out(self, arrivals: Counts, prediction: Counts, d: float) -> bool:
        """Return whether the prediction is further from the arrivals than the aim allows."""
        if self.perfect and not np.array_equal(arrivals, prediction):
            return True
        return self.max_eta is not None and error.eta_value(arrivals, prediction, d) > self.max_eta + TOLERANCE

    def grows_without_limit(self, case: Scenario) -> bool:
        """Return whether the searched ratio or excess keeps growing in proportion as the case's arrivals are scaled up.

        OPT never exceeds one ack per step, so a cost that grows with the counts passes every multiple of OPT.
        """
        if case.arrivals.max(initial=0) > limits.LARGEST_NUMBER / HUGE_SCALE:  # too large to scale up
            return False
        evaluate = self.value_function(case.parameters)

        def value_at(scale: float) -> float:
            arrivals = case.arrivals * scale
            return evaluate(arrivals, arrivals if self.perfect else case.prediction)

        large_value, huge_value = value_at(LARGE_SCALE), value_at(HUGE_SCALE)
        # A bounded value levels off between the two scales, whereas an unbounded value multiplies again.
        return large_value > 0 and huge_value > MIN_GROWTH * large_value

    def check_bound(self, parameters: Parameters) -> None:
        """Raise Refusal if the search is to exceed a proven bound that has no finite value, even on one request."""
        if isinstance(self.bound, str):
            bound = bound_on_one_request(self.algorithm, self.bound, parameters)
            if bound.value is None:
                raise Refusal(f"{self.algorithm.name} has no {self.bound} bound to work out here. {bound.remark}")
            refuse_overflow(self.algorithm, parameters, bound.value)


def aim_from_arguments(
    algorithms: Sequence[Algorithm],
    max_eta: float | None,
    bound: str | Sequence[float] | None,
    copies: int,
    expected: bool,
    perfect: bool,
    has_rival: bool,
) -> Aim:
    """Validate the arguments of `find_worst` or `scaling`, and return the quantity that their search is to maximise.

    The first of `algorithms` is attacked. If `has_rival`, its cost is compared with that of the last, and not with OPT.
    """
    valid_bound = _validate_bound(bound)
    if has_rival and valid_bound is not None:
        raise Refusal("give a rival or a bound, not both")
    if max_eta is not None and not checks.as_number(max_eta, "max_eta") >= 0:  # unlike `< 0`, this rejects NaN
        raise Refusal(f"max_eta must be at least 0, not {max_eta}")
    rival = algorithms[-1] if has_rival else None
    return Aim(algorithms[0], max_eta, rival, valid_bound, copies, bool(expected), bool(perfect))


def _validate_bound(bound: str | Sequence[float] | None) -> str | tuple[float, ...] | None:
    """Return `bound` as None, the name of a proven bound, or three floats. Raise Refusal if it is none of these."""
    if bound is None:
        return None
    if isinstance(bound, str):
        return checks.as_choice(bound, "bound", PROVEN_BOUNDS)
    is_triple = checks.length_of(bound) == 3 and not isinstance(bound, Set | Mapping)
    if not is_triple or not all(math.isfinite(checks.as_number(coefficient, "bound")) for coefficient in bound):
        raise Refusal("bound must be three finite numbers (a, b, c), for a × OPT + b × η + c")
    return tuple(map(float, bound))


def refuse_overflow(algorithm: Algorithm, parameters: Parameters, bound_value: float) -> None:
    """Raise Refusal if a proven bound is not a finite number, which happens when it divides by a tiny λ."""
    if not math.isfinite(bound_value):
        raise Refusal(f"lam (λ) = {parameters.lam} is too small: the bound of {algorithm.name} overflows a float")


def bound_on_one_request(algorithm: Algorithm, kind: str, parameters: Parameters) -> Bound:
    """Evaluate a proven bound on one correctly predicted request, which is enough to learn the bound's form."""
    return _proven_bound(algorithm, kind, Scenario(np.ones(1), np.ones(1), parameters), opt=1.0)


def _proven_bound(algorithm: Algorithm, kind: str, case: Scenario, opt: float) -> Bound:
    """Evaluate the algorithm's bound of this kind, such as "consistency", on a case."""
    facts = Facts(case, opt, lambda: error.eta(case.arrivals, case.prediction, case.parameters.d))
    return getattr(algorithm, kind)(facts)
