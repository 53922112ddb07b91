"""Whether a record plainly repeats, and after how many steps."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dapviz import limits
from dapviz.core.checks import Counts

# The evidence must be strong: to take whichever lag looks best would find a schedule in noise.
LEAST_LIKENESS, LEAST_DEVIATIONS, FEWEST_UNUSUAL_STEPS = 0.2, 6, 24


class Repeat(NamedTuple):
    steps: int
    likeness: float


def _centred_ranks(counts: Counts) -> Counts:
    """Ranks, so that two huge counts cannot pass for a schedule."""
    return pd.Series(counts).rank().to_numpy() - (len(counts) + 1) / 2


def likeness(counts: Counts, others: Counts) -> float:
    """Their rank correlation; 0 if either is constant."""
    ours, theirs = _centred_ranks(counts), _centred_ranks(others)
    return float(ours @ theirs / (np.linalg.norm(ours) * np.linalg.norm(theirs) or 1))


def repeat_near(counts: Counts, steps: int) -> Repeat | None:
    """The lag from 2/3 to 3/2 of `steps` at which the counts are most like themselves, if that is beyond chance."""
    ranks = _centred_ranks(counts)
    if steps < 4 or np.count_nonzero(ranks != np.median(ranks)) < FEWEST_UNUSUAL_STEPS:
        return None
    products = np.fft.irfft(np.abs(np.fft.rfft(ranks, 2 * len(ranks))) ** 2)[: len(ranks)]
    by_lag = products / products[0]
    lags = np.arange(steps * 2 // 3, min(steps * 3 // 2, limits.APP_STEPS) + 1)
    best = int(lags[by_lag[lags].argmax()])
    # Bursts make neighbouring steps alike, and so chance likenesses larger (Bartlett's formula).
    neighbours = by_lag[1 : int(np.argmax(by_lag <= 0))]
    deviation = np.sqrt((1 + 2 * (neighbours**2).sum()) / len(ranks))
    if by_lag[best] < max(LEAST_LIKENESS, LEAST_DEVIATIONS * deviation):
        return None
    return Repeat(best, float(by_lag[best]))
