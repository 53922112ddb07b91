"""Confidence intervals of a mean."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike


@lru_cache(maxsize=256)
def t_quantile(tail: float, degrees_of_freedom: int) -> float:
    """Return the value that Student's t distribution exceeds with probability `tail`, to about five digits.

    With n degrees of freedom, the angle atan(t / √n) has a density proportional to cos^(n - 1) on a finite range, so it
    is easy to integrate numerically.
    """
    # Beyond this many degrees the distribution is practically normal, and the grid of angles would be too coarse.
    n = min(degrees_of_freedom, 10_000)
    angles = np.linspace(0, math.pi / 2, 20_001)
    density = np.cos(angles) ** (n - 1)
    integral = np.concatenate([[0], np.cumsum(density[:-1] + density[1:])])  # The trapezoidal rule, unscaled.
    # The angles cover only t ≥ 0, which is half of the distribution, so the tail is twice as large a part of them.
    angle = np.interp(1 - 2 * tail, integral / integral[-1], angles)
    return math.sqrt(n) * math.tan(angle)


def margin_of(values: ArrayLike, tail: float = 0.025) -> float:
    """Return the margin of error of the mean of `values`, or NaN if there are fewer than two values.

    The margin is half the width of the t-interval that leaves out the probability `tail` on each side, 95% by default.
    """
    sample = np.asarray(values)
    if len(sample) < 2:
        return math.nan
    return float(sample.std(ddof=1) / math.sqrt(len(sample)) * t_quantile(tail, len(sample) - 1))
