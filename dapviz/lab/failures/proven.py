"""What is proven about an algorithm's worst ratio, to set beside what a search finds."""

import math
from typing import Any

import numpy as np

from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm, Bound
from dapviz.lab.failures.aims import PROVEN_BOUNDS, refuse_overflow, simplest_bound


def proven_ratios(algorithm: Algorithm, parameters: Parameters, repeated: bool) -> dict[str, Any]:
    """A bound's constant counts in full on a short case, where OPT may be 1, and fades on repetition."""

    def limit(bound: Bound) -> tuple[float, float]:
        """On the ratio where η is 0, and the constant that this leaves out."""
        if bound.linear is None:
            return (math.nan if bound.if_perfect is None else bound.if_perfect), 0.0
        constant = bound.linear.plus + bound.allowance
        return (bound.linear.times_opt, constant) if repeated else (bound.linear.times_opt + constant, 0.0)

    consistency, robustness = (simplest_bound(algorithm, kind, parameters) for kind in PROVEN_BOUNDS)
    if algorithm.proven_robustness and (proven := simplest_bound(algorithm, "proven_robustness", parameters)).linear:
        robustness = proven
    (when_perfect, _), (always, constant) = limit(consistency), limit(robustness)
    if not math.isnan(always):
        refuse_overflow(algorithm, parameters, always)
    return {
        "proven_consistency": float(np.fmin(when_perfect, always)),  # what holds always, holds for a perfect one too
        "proven_robustness": float(always),
        "constant": float(constant),
        "stated_only": robustness.allowance > 0,
    }
