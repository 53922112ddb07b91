"""Confidence intervals of a mean."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike


@lru_cache(maxsize=256)
def t_quantile(tail: float, freedom: int) -> float:
    """The value that Student's t exceeds with probability `tail`, to five digits or so.

    The angle atan(t / √freedom) has a density in proportion to cos^(freedom - 1), which is easy to add up.
    """
    freedom = min(freedom, 10_000)  # from here on it is the normal distribution, and the grid would be too coarse
    angles = np.linspace(0, math.pi / 2, 20_001)
    density = np.cos(angles) ** (freedom - 1)
    mass = np.concatenate([[0], np.cumsum(density[:-1] + density[1:])])
    return math.sqrt(freedom) * math.tan(np.interp(1 - 2 * tail, mass / mass[-1], angles))


def margin_of(values: ArrayLike, tail: float = 0.025) -> float:
    """Half the width of the t-interval that leaves out `tail` on each side, so 95% by default; NaN for one value."""
    sample = np.asarray(values)
    if len(sample) < 2:
        return math.nan
    return float(sample.std(ddof=1) / math.sqrt(len(sample)) * t_quantile(tail, len(sample) - 1))
