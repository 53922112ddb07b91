"""The parameters as kernels take them, and the random draws that a seed stands for."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dapviz.core.scenario import Parameters


class Rules(NamedTuple):
    d: float
    lam: float
    beta: float
    randomized: bool  # is the fallback?
    z: float
    u: float
    threshold: float  # this and the next two are NaN unless the user chose them
    count_limit: float
    timeout: float


def threshold_at(quantile: float) -> float:
    """z has density e^z / (e - 1) on [0, 1]."""
    return math.log1p(quantile * (math.e - 1))


def quantile_of(z: float) -> float:
    return math.expm1(z) / (math.e - 1)


@lru_cache(maxsize=256)
def _draws(seed: int) -> list[float]:
    # PCG64's raw stream, unlike a Generator's methods, is the same in every version of NumPy.
    return [int(word >> 11) / 2**53 for word in np.random.PCG64(seed).random_raw(2).tolist()]


def rules_for(parameters: Parameters) -> Rules:
    quantile, u = _draws(parameters.seed)
    z = threshold_at(quantile) if parameters.z is None else parameters.z
    randomized = parameters.fallback == "randomized"
    chosen = (parameters.threshold, parameters.count, parameters.timeout)
    threshold, count, timeout = (math.nan if value is None else float(value) for value in chosen)
    return Rules(parameters.d, parameters.lam, parameters.beta, randomized, z, u, threshold, count, timeout)
