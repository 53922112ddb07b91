"""Checking a run's cost against its algorithm's guarantees, and averaging a randomized run over its draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm, Bound, Facts
from dapviz.engine.rules import quantile_of, rules_for, threshold_at
from dapviz.engine.running import Overrides, Run, execute

STEP_BUDGET = 2_000_000  # the total number of steps to run for one expected cost, which decides the number of draws
MIN_DRAWS, MAX_DRAWS = 20, 400
OVERRIDDEN = Bound(remark="No guarantee applies to a run that an override changed.")


@dataclass(frozen=True)
class Spread:
    """The distribution of a randomized algorithm's cost over its random draw."""

    mean: float
    deviation: float
    minimum: float
    maximum: float
    exact: bool  # False if the figures are estimated from evenly spaced draws
    draws: int  # the number of runs behind the figures


@dataclass(frozen=True)
class Verdict:
    """A bound, together with the cost that the bound applies to."""

    bound: Bound
    measure: str  # the kind of cost: "cost", "expected cost" or "fractional cost"
    cost: float
    possible_error: float = 0.0  # the possible error of `cost`, if it is an estimate

    def _is_within(self, limit: float) -> bool:
        return self.cost <= limit * (1 + TOLERANCE) + TOLERANCE

    @property
    def status(self) -> str:
        """Whether the cost is within the bound, in the words that the scoreboard uses.

        "order only" means that the bound has no stated constants. "too close to call" means that an estimated cost
        exceeds the bound by no more than its possible error.
        """
        if self.bound.value is None:
            return "order only" if self.bound.order_only else "does not apply"
        if self._is_within(self.bound.value):
            return "holds"
        return "too close to call" if self._is_within(self.bound.value + self.possible_error) else "exceeded"

    @property
    def contradicts_proof(self) -> bool:
        """Whether the cost exceeds the bound by more than the additive constant that the stated bound omits."""
        return self.status == "exceeded" and not self._is_within((self.bound.value or 0) + self.bound.allowance)


def spread(run: Run) -> Spread | None:
    """Return the distribution of the run's cost over all random draws, or None if the run is deterministic."""
    return spread_of(
        run.algorithm, run.scenario.arrivals, run.scenario.prediction, run.scenario.parameters, run.overrides
    )


def spread_of(
    algorithm: Algorithm, arrivals: Counts, prediction: Counts, parameters: Parameters, overrides: Overrides = ()
) -> Spread | None:
    """Return the distribution of the algorithm's cost over its random draw, or None if it is deterministic.

    The draw is the one random number that a run depends on: the threshold "z", or "u", which is uniform in [0, 1). The
    result is exact if the cost takes few different values, and is otherwise estimated from evenly spaced draws.
    """
    rules, draw = rules_for(parameters), algorithm.random_draw(parameters)
    if not draw:
        return None

    draws_threshold = draw == "z"  # z is not uniform, so it must be converted to and from its quantile.

    def run_at(quantile: float) -> tuple[float, float]:
        """Run with the draw at this quantile. Return the cost, and the quantile up to which the run stays the same."""
        rules_with_draw = rules._replace(z=threshold_at(quantile)) if draws_threshold else rules._replace(u=quantile)
        _, tape = execute(algorithm, arrivals, prediction, rules_with_draw, overrides)
        final_state = tape[-1]
        cost = final_state["paid"] / rules.d  # converted from units of 1/d to acks
        same_until = final_state["same_until"]  # the smallest larger draw that would change a decision
        end_quantile = quantile_of(same_until) if draws_threshold else same_until
        return cost, end_quantile

    affordable_draws = STEP_BUDGET // max(1, len(arrivals))
    max_draws = min(MAX_DRAWS, max(MIN_DRAWS, affordable_draws))
    # A plug-in may use its draw in any way, so it cannot report how far the draw could rise.
    distribution = None if algorithm.is_plugin else _exact_distribution(run_at, max_draws)
    if distribution:
        costs, probabilities = distribution
    else:
        quantiles = [(index + 0.5) / max_draws for index in range(max_draws)]
        costs = [cost for cost, _ in map(run_at, quantiles)]
        probabilities = None  # All draws have the same weight.
    mean = float(np.average(costs, weights=probabilities))
    deviation = math.sqrt(np.average((np.array(costs) - mean) ** 2, weights=probabilities))
    is_exact = distribution is not None
    return Spread(mean, deviation, float(min(costs)), float(max(costs)), exact=is_exact, draws=len(costs))


def _exact_distribution(
    run_at: Callable[[float], tuple[float, float]], max_draws: int
) -> tuple[list[float], Counts] | None:
    """Return a randomized run's possible costs and their probabilities, or None if that needs too many runs.

    The cost is a piecewise constant function of the quantile of the run's random number. `run_at(quantile)` returns the
    cost there and the quantile at which that piece ends, so one run per piece covers the interval from 0 to 1. At most
    `max_draws` runs are made.
    """
    costs: list[float] = []
    edges = [0.0]
    while edges[-1] < 1 - TOLERANCE:
        # Give up early if the first MIN_DRAWS runs cover under a tenth of their share of the interval.
        share_of_first_runs = MIN_DRAWS / max_draws
        is_too_slow = len(costs) == MIN_DRAWS and edges[-1] < share_of_first_runs / 10
        if len(costs) == max_draws or is_too_slow:
            return None
        cost, piece_end = run_at(edges[-1] + TOLERANCE / 10)  # just inside the next piece
        costs.append(cost)
        edges.append(piece_end)
    return costs, np.diff(edges)


def judge(run: Run, kind: str, facts: Facts, over_draws: Spread | None) -> Verdict:
    """Pair one of the algorithm's bounds with the cost that it applies to: fractional, expected or plain.

    `kind` names the bound: "consistency", "robustness" or "proven_robustness". `over_draws` is the distribution of a
    randomized run's cost, or None for a deterministic run. No bound applies if the user overrode a decision.
    """
    bound: Bound = OVERRIDDEN if run.overrides else getattr(run.algorithm, kind)(facts)
    if run.fractional_cost is not None:
        return Verdict(bound, "fractional cost", run.fractional_cost)
    if over_draws is not None:
        # An estimated mean is allowed to be off by one draw's share of the range of the costs.
        possible_error = 0.0 if over_draws.exact else (over_draws.maximum - over_draws.minimum) / over_draws.draws
        return Verdict(bound, "expected cost", over_draws.mean, possible_error)
    return Verdict(bound, "cost", run.cost)
