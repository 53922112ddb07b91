"""Confidence intervals of a mean."""

import math

import numpy as np
from numpy.typing import ArrayLike

# Student's t for a 95% interval, by degrees of freedom; beyond these it is close to the last.
T_95 = {1: 12.71, 2: 4.30, 3: 3.18, 4: 2.78, 5: 2.57, 7: 2.36, 9: 2.26, 14: 2.14, 29: 2.05, 120: 1.98}


def margin_of(values: ArrayLike) -> float:
    """Half the width of the 95% t-interval; NaN for a single value."""
    sample = np.asarray(values)
    if len(sample) < 2:
        return math.nan
    return float(
        sample.std(ddof=1) / math.sqrt(len(sample)) * np.interp(len(sample) - 1, list(T_95), list(T_95.values()))
    )
