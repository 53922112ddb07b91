"""From a long record of real traffic to a scenario: a window, a prediction of it, and a d that suits it."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd

from dapviz import limits
from dapviz.core.checks import Counts
from dapviz.core.optimum import optimal_acks
from dapviz.lab.learning import learner
from dapviz.refusal import Refusal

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


def natural_period(steps: int, step_seconds: float | None, fewest: int = 2) -> int | None:
    """A week or a day, in steps, if the record holds at least `fewest` of them."""
    for seconds in (7 * DAY, DAY) if step_seconds else ():
        period = round(seconds / (step_seconds or 1))
        if 12 <= period <= min(steps // fewest, limits.APP_STEPS):
            return period
    return None


def predicted(counts: Counts, start: int, length: int, method: str, d: float) -> Counts:
    """A prediction of `counts[start:start + length]` from the periods of that length before it.

    `method` is "previous", "mean" or "learned".
    """
    periods = start // length
    if not periods:
        raise Refusal(f"the window must start at step {length:,} or later, so that a whole period lies before it")
    earlier = counts[start - periods * length : start].reshape(periods, length)
    if method == "learned":
        return learner.fit(earlier[-MOST_LEARNED_PERIODS:], d, LEARNING_EFFORT).prediction
    return earlier[-1] if method == "previous" else earlier.mean(axis=0)


def clock(first: str | None, step_seconds: float | None, start: int) -> dict[str, Any]:
    """The times of a window that begins at step `start` of a record; `first` is the record's first time."""
    if not step_seconds:
        return {}
    found = re.search(r"(\d{4}-\d\d-\d\d )?(\d\d:\d\d:[\d.]+)$", first or "")
    seconds = pd.Timestamp(f"{found[1] or '1970-01-01 '}{found[2]}").timestamp() if found else 0.0
    return {"start": seconds + start * step_seconds, "step": step_seconds, "dated": bool(found and found[1])}
