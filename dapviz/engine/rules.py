"""The parameters in the form that kernels take, with the seed replaced by its random draws."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dapviz.core.scenario import Parameters


class Rules(NamedTuple):
    """The parameters of one run, as plain numbers that compiled code can read."""

    d: float
    lam: float
    beta: float
    randomized: bool  # whether the fallback is the randomized algorithm
    z: float  # the randomized algorithm's threshold
    u: float  # a uniform draw from [0, 1)
    # Each of these is NaN unless the user has set it.
    threshold: float
    count_limit: float
    timeout: float


def threshold_at(quantile: float) -> float:
    """Return the threshold z at this quantile of its distribution, which has density e^z / (e - 1) on [0, 1]."""
    return math.log1p(quantile * (math.e - 1))


def quantile_of(z: float) -> float:
    """Return the probability that the random threshold is at most z. This is the inverse of `threshold_at`."""
    return math.expm1(z) / (math.e - 1)


@lru_cache(maxsize=256)
def _two_uniform_draws(seed: int) -> list[float]:
    """Return two numbers in [0, 1) that depend only on the seed."""
    # PCG64's raw stream, unlike a Generator's methods, is the same in every version of NumPy.
    words = np.random.PCG64(seed).random_raw(2).tolist()
    return [int(word >> 11) / 2**53 for word in words]  # A float holds the top 53 of the 64 bits.


def rules_for(parameters: Parameters) -> Rules:
    """Convert the parameters to `Rules`, the plain numbers that compiled kernels read, with NaN for an unset value.

    The seed is replaced by two random numbers: u, which is uniform in [0, 1), and the randomized algorithm's threshold
    z, unless the user has set z.
    """
    quantile, u = _two_uniform_draws(parameters.seed)
    z = threshold_at(quantile) if parameters.z is None else parameters.z
    randomized = parameters.fallback == "randomized"
    optional = (parameters.threshold, parameters.count, parameters.timeout)
    threshold, count, timeout = (math.nan if value is None else float(value) for value in optional)
    return Rules(parameters.d, parameters.lam, parameters.beta, randomized, z, u, threshold, count, timeout)
