"""The cost of a threshold rule for one request that may be followed by a flood, in the limit of a large d.

Time is measured by the request's delay cost. Every algorithm acks the flood at once, so that ack is not counted, and a
request that is still waiting shares it for free.
"""

import numpy as np

from dapviz.core.checks import Counts

SLICES = 2_000  # The thresholds from 0 to 1 are divided into this many equal slices.
SLICE_MIDPOINTS = (np.arange(SLICES) + 0.5) / SLICES


def ratios(threshold: float, floods: Counts) -> Counts:
    """Return, for each flood time, the cost of acking at `threshold` divided by the optimal cost."""
    return np.where(floods <= threshold, floods, threshold + 1) / np.minimum(floods, 1)


def chances(tilt: float) -> Counts:
    """Return the probability of each slice of thresholds. It grows exponentially, by a factor of `tilt` in all."""
    weights = tilt**SLICE_MIDPOINTS
    return weights / weights.sum()


def mean_ratios(tilt: float, floods: Counts) -> Counts:
    """Return the expected ratio to OPT of a random threshold, for each time at which a flood may force an ack.

    One request waits, and is acked when its delay cost reaches the threshold. A flood is a burst so large that everyone
    must ack it at once, so if the flood comes first, the request shares that ack for free. `floods` gives each time as
    the request's delay cost by then. Threshold 1 is `tilt` times as likely as threshold 0.
    """
    flood_column = floods[:, None]  # `costs` has a row for each flood time and a column for each threshold.
    thresholds = SLICE_MIDPOINTS  # Evenly spaced between 0 and 1.
    is_flood_first = flood_column <= thresholds
    costs = np.where(is_flood_first, flood_column, thresholds + 1)  # Waiting only, or waiting and an ack.
    expected_costs = costs @ chances(tilt)
    optimal_costs = np.minimum(floods, 1)  # OPT waits for the flood, or acks at once.
    return expected_costs / optimal_costs


def level_chances(d: int) -> Counts:
    """Return the probabilities of acking at steps 0 to d − 1 that give every flood time the same expected ratio."""
    weights = (d / (d - 1)) ** np.arange(d)
    return weights / weights.sum()
