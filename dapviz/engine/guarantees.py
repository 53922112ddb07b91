"""A run's cost beside what is proven about it."""

import math
from dataclasses import dataclass

import numpy as np

from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm, Bound, Facts
from dapviz.engine.rules import quantile_of, rules_for, threshold_at
from dapviz.engine.running import Overrides, Run, execute

# How many steps may be run in all to find an expected cost, and the most and the fewest draws to share them.
STEP_BUDGET, MOST_DRAWS, FEWEST_DRAWS = 2_000_000, 400, 20
OVERRIDDEN = Bound(remark="No guarantee applies to a run that an override changed.")


@dataclass(frozen=True)
class Spread:
    """The cost of a randomized run over all of its draws."""

    mean: float
    deviation: float
    least: float
    most: float
    exact: bool  # otherwise estimated from evenly spaced draws
    draws: int


@dataclass(frozen=True)
class Verdict:
    bound: Bound
    measure: str  # which cost the bound is about
    cost: float
    doubt: float = 0.0  # how far off `cost` may be, where it is an estimate

    def _is_within(self, limit: float) -> bool:
        return self.cost <= limit * (1 + TOLERANCE) + TOLERANCE

    @property
    def status(self) -> str:
        if self.bound.value is None:
            return "order only" if self.bound.order_only else "does not apply"
        if self._is_within(self.bound.value):
            return "holds"
        return "too close to call" if self._is_within(self.bound.value + self.doubt) else "exceeded"

    @property
    def contradicts_proof(self) -> bool:
        """Is it exceeded by more than the constant that the statement leaves out?"""
        return self.status == "exceeded" and not self._is_within((self.bound.value or 0) + self.bound.allowance)


def spread(run: Run) -> Spread | None:
    return spread_of(
        run.algorithm, run.scenario.arrivals, run.scenario.prediction, run.scenario.parameters, run.overrides
    )


def spread_of(
    algorithm: Algorithm, arrivals: Counts, prediction: Counts, parameters: Parameters, overrides: Overrides = ()
) -> Spread | None:
    """None for a deterministic run.

    The cost is a step function of the one random draw, and a run reports how far its step reaches. So where
    the steps are few the expectation is exact.
    """
    rules, draw = rules_for(parameters), algorithm.random_draw(parameters)
    if not draw:
        return None

    def cost_at(quantile: float) -> tuple[float, float]:
        drawn = rules._replace(z=threshold_at(quantile)) if draw == "z" else rules._replace(u=quantile)
        final = execute(algorithm, arrivals, prediction, drawn, overrides)[1][-1]
        until = final["same_until"]
        return final["paid"] / rules.d, quantile_of(until) if draw == "z" else until

    draws = min(MOST_DRAWS, max(FEWEST_DRAWS, STEP_BUDGET // max(1, len(arrivals))))
    costs: list[float] = []
    edges = [0.0]
    # A user's class may use its draw in any way, and cannot report that.
    reports_reach = not algorithm.is_plugin
    while reports_reach and edges[-1] < 1 - TOLERANCE and len(costs) < draws:
        cost, until = cost_at(edges[-1] + TOLERANCE / 10)
        costs.append(cost)
        edges.append(until)
        if len(costs) == FEWEST_DRAWS and until < FEWEST_DRAWS / draws / 10:  # at this pace it will not finish
            break
    exact = edges[-1] >= 1 - TOLERANCE
    if not exact:
        costs = [cost_at((index + 0.5) / draws)[0] for index in range(draws)]
    weights = np.diff(edges) if exact else None
    mean = float(np.average(costs, weights=weights))
    deviation = math.sqrt(np.average((np.array(costs) - mean) ** 2, weights=weights))
    return Spread(mean, deviation, float(min(costs)), float(max(costs)), exact, len(costs))


def judge(run: Run, kind: str, facts: Facts, over_draws: Spread | None) -> Verdict:
    """The run's "consistency", "robustness" or "proven_robustness" bound, against the cost that it is about."""
    bound: Bound = OVERRIDDEN if run.overrides else getattr(run.algorithm, kind)(facts)
    if run.fractional_cost is not None:
        return Verdict(bound, "fractional cost", run.fractional_cost)
    if over_draws is not None:
        doubt = 0.0 if over_draws.exact else (over_draws.most - over_draws.least) / over_draws.draws
        return Verdict(bound, "expected cost", over_draws.mean, doubt)
    return Verdict(bound, "cost", run.cost)
