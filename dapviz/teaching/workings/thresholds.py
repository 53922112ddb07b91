"""What a threshold costs one request that a flood may follow, in the limit of a large d.

Time is measured by the request's delay cost. Everyone acks the flood at once, so that ack is left out: a request that
still waits then shares it for nothing.
"""

import numpy as np

from dapviz.core.checks import Counts

SLICES = 2_000  # of the thresholds from 0 to 1


def ratios(threshold: float, floods: Counts) -> Counts:
    """For each time of the flood, what the request costs with this threshold, divided by the least it can cost."""
    return np.where(floods <= threshold, floods, threshold + 1) / np.minimum(floods, 1)


def chances(tilt: float) -> Counts:
    """For each slice of thresholds. They rise by a constant factor, to `tilt` times the chance of the first."""
    weights = tilt ** ((np.arange(SLICES) + 0.5) / SLICES)
    return weights / weights.sum()


def mean_ratios(tilt: float, floods: Counts) -> Counts:
    thresholds = (np.arange(SLICES) + 0.5) / SLICES
    costs = np.where(floods[:, None] <= thresholds, floods[:, None], thresholds + 1)
    return costs @ chances(tilt) / np.minimum(floods, 1)


def level_chances(d: int) -> Counts:
    """In whole steps: the chance of acking at each of the steps 0 to d − 1 that makes every flood equally bad."""
    weights = (d / (d - 1)) ** np.arange(d)
    return weights / weights.sum()
