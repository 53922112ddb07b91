"""From a long record of real traffic to a scenario: a window, a prediction of it, and a d that suits it."""

import math

import numpy as np

from dapviz import limits
from dapviz.core.checks import Counts
from dapviz.core.optimum import optimal_acks
from dapviz.lab import learning

DAY = 24 * 3600
BUSY_STEPS_PER_BATCH = 5
MOST_LEARNED_PERIODS, LEARNING_EFFORT = 12, 8_000_000


def suggested_d(counts: Counts) -> float:
    """The smallest round d at which OPT's batches hold about five steps with requests."""
    busy = np.count_nonzero(counts)
    if busy < 2:
        return 100.0
    wanted_acks = max(1, busy / BUSY_STEPS_PER_BATCH)
    lowest = max(-99, math.floor(math.log10(np.median(counts[counts > 0]))))
    for power in range(lowest, 100):
        for lead in (1, 2, 5):
            if len(optimal_acks(counts, d := float(f"{lead}e{power}"))) <= wanted_acks:
                return d
    return limits.LARGEST_NUMBER


def natural_period(steps: int, step_seconds: float | None) -> int | None:
    """A week or a day, in steps, if the record holds at least two."""
    for seconds in (7 * DAY, DAY) if step_seconds else ():
        period = round(seconds / (step_seconds or 1))
        if 12 <= period <= min(steps // 2, limits.APP_STEPS):
            return period
    return None


def predicted(counts: Counts, start: int, length: int, method: str, d: float) -> Counts:
    """A prediction of `counts[start:start + length]` from the periods of that length before it.

    `method` is "previous", "mean" or "learned".
    """
    periods = start // length
    if not periods:
        raise ValueError(f"the window must start at step {length:,} or later, so that a whole period lies before it")
    earlier = counts[start - periods * length : start].reshape(periods, length)
    if method == "learned":
        return learning.fit(earlier[-MOST_LEARNED_PERIODS:], d, LEARNING_EFFORT).prediction
    return earlier[-1] if method == "previous" else earlier.mean(axis=0)
