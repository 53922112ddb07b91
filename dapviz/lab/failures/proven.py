"""The proven bounds on an algorithm's worst ratio, for comparison with what a search finds."""

import math
from typing import NamedTuple

import numpy as np

from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm, Bound
from dapviz.lab.failures.aims import bound_on_one_request, refuse_overflow


class ProvenRatios(NamedTuple):
    """Upper bounds on the ratio to OPT, or NaN where nothing is proven. The names are columns of `trade_off`."""

    proven_consistency: float  # with a perfect prediction
    proven_robustness: float  # with any prediction
    constant: float  # an additive cost that `proven_robustness` leaves out
    stated_only: bool  # `proven_robustness` is what a paper states, and has no proof


def _ratio_and_constant(bound: Bound, repeated: bool) -> tuple[float, float]:
    """Convert a bound on the cost at η = 0 into a bound on the ratio to OPT, and the constant that this leaves out.

    On a single short case OPT may be 1, so the bound's additive constant counts fully towards the ratio. On a repeated
    case the constant's effect fades, so it is returned separately.
    """
    # The bound is not of the form a × OPT + b × η + c, but may still give a ratio for a perfect prediction.
    if bound.linear is None:
        ratio_if_perfect = math.nan if bound.if_perfect is None else bound.if_perfect
        return ratio_if_perfect, 0.0
    constant = bound.linear.plus + bound.allowance  # the stated constant, and any more that the proof needs
    if repeated:
        return bound.linear.times_opt, constant
    return bound.linear.times_opt + constant, 0.0  # a × OPT + c ≤ (a + c) × OPT, because OPT ≥ 1


def _robustness_bound(algorithm: Algorithm, parameters: Parameters) -> Bound:
    """Return the algorithm's robustness bound, preferring a proven bound to a bound that a paper only states."""
    if algorithm.proven_robustness:
        proven = bound_on_one_request(algorithm, "proven_robustness", parameters)
        if proven.linear:
            return proven
    return bound_on_one_request(algorithm, "robustness", parameters)


def proven_ratios(algorithm: Algorithm, parameters: Parameters, repeated: bool) -> ProvenRatios:
    """Return the bounds on the algorithm's ratio to OPT, on a single case or on a case that is repeated many times.

    Consistency is the bound with a perfect prediction, and robustness the bound with any. NaN means no proof.
    """
    consistency, _ = _ratio_and_constant(bound_on_one_request(algorithm, "consistency", parameters), repeated)
    robustness_bound = _robustness_bound(algorithm, parameters)
    robustness, constant = _ratio_and_constant(robustness_bound, repeated)
    if not math.isnan(robustness):
        refuse_overflow(algorithm, parameters, robustness)
    # A bound that holds with any prediction also holds with a perfect prediction. fmin ignores NaN.
    consistency = float(np.fmin(consistency, robustness))
    is_stated_only = robustness_bound.allowance > 0  # the proof needs a constant that the stated bound omits
    return ProvenRatios(consistency, float(robustness), float(constant), is_stated_only)
