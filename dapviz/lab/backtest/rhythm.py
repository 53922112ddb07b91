"""Detection of a record's period from the autocorrelation of its counts."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dapviz import limits
from dapviz.core.checks import Counts

# The evidence must be strong, because simply taking the best lag would find a period in pure noise.
MIN_CORRELATION = 0.2
MIN_STANDARD_ERRORS = 6
MIN_UNUSUAL_STEPS = 24  # The number of steps whose count differs from the median.
MIN_TARGET_STEPS = 4


class Period(NamedTuple):
    steps: int
    correlation: float  # The rank correlation between the counts and the counts one period later.


def _centred_ranks(counts: Counts) -> Counts:
    """Replace each count by its rank minus the mean rank, so that two huge counts cannot look like a period."""
    return pd.Series(counts).rank().to_numpy() - (len(counts) + 1) / 2


def rank_correlation(first: Counts, second: Counts) -> float:
    """Return Spearman's rank correlation of two series of equal length, or 0 if either is constant."""
    first_ranks, second_ranks = _centred_ranks(first), _centred_ranks(second)
    norm = np.linalg.norm(first_ranks) * np.linalg.norm(second_ranks)
    return float(first_ranks @ second_ranks / (norm or 1))


def find_period_near(counts: Counts, target: int) -> Period | None:
    """Find the lag, from 2/3 to 3/2 of `target` steps, at which the counts correlate best with themselves.

    Return None unless that correlation is clearly more than chance would give. Evidence from a record in which nearly
    all counts are equal is not trusted.
    """
    ranks = _centred_ranks(counts)  # Ranks keep a few huge counts from dominating the correlation.
    if target < MIN_TARGET_STEPS:
        return None
    unusual_step_count = np.count_nonzero(ranks != np.median(ranks))
    if unusual_step_count < MIN_UNUSUAL_STEPS:
        return None
    # The FFT gives the autocovariance at every lag at once. Padding to twice the length stops it wrapping around.
    power_spectrum = np.abs(np.fft.rfft(ranks, 2 * len(ranks))) ** 2
    autocovariance = np.fft.irfft(power_spectrum)[: len(ranks)]
    autocorrelation = autocovariance / autocovariance[0]
    lags = np.arange(target * 2 // 3, min(target * 3 // 2, limits.APP_STEPS) + 1)
    best_lag = int(lags[autocorrelation[lags].argmax()])

    # Bursts correlate neighbouring steps, which increases the standard error at every lag (Bartlett's formula).
    first_uncorrelated_lag = int(np.argmax(autocorrelation <= 0))
    short_range = autocorrelation[1:first_uncorrelated_lag]
    standard_error = np.sqrt((1 + 2 * (short_range**2).sum()) / len(ranks))
    if autocorrelation[best_lag] < max(MIN_CORRELATION, MIN_STANDARD_ERRORS * standard_error):
        return None
    return Period(best_lag, float(autocorrelation[best_lag]))
