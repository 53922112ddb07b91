"""What turns a window of a long record into a scenario: a suitable d, a prediction, and the window's clock times."""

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

DAY_SECONDS = 24 * 3600
BUSY_STEPS_PER_BATCH = 5
MIN_PERIOD_STEPS = 12
MAX_LEARNED_PERIODS = 12
LEARNING_EFFORT = 8_000_000


def suggested_d(counts: Counts) -> float:
    """Suggest a value of d at which batching matters on these counts, for a user who has not given one.

    It is the smallest round d (1, 2 or 5 times a power of ten) at which an average batch of OPT includes five steps
    with requests. With too few requests to tell, it is the usual default of 100.
    """
    busy_step_count = np.count_nonzero(counts)
    if busy_step_count < 2:
        return 100.0
    max_acks = max(1, busy_step_count / BUSY_STEPS_PER_BATCH)
    typical_count = np.median(counts[counts > 0])
    first_exponent = max(-99, math.floor(math.log10(typical_count)))
    for exponent in range(first_exponent, 100):  # A valid d lies between 1e-100 and 1e100.
        for digit in (1, 2, 5):
            d = float(f"{digit}e{exponent}")
            if len(optimal_acks(counts, d)) <= max_acks:
                return d
    return limits.LARGEST_NUMBER


def natural_period(steps: int, step_seconds: float | None, min_periods: int = 2) -> int | None:
    """Return the steps in a week, or else in a day, if a record of `steps` steps holds `min_periods` of them.

    Return None if the record has no clock, or if neither period has a usable number of steps.
    """
    if not step_seconds:
        return None
    for seconds in (7 * DAY_SECONDS, DAY_SECONDS):
        period = round(seconds / step_seconds)
        if MIN_PERIOD_STEPS <= period <= min(steps // min_periods, limits.APP_STEPS):
            return period
    return None


def predict_window(counts: Counts, start: int, length: int, method: str, d: float) -> Counts:
    """Predict `counts[start:start + length]` from the whole periods of `length` steps that come before it.

    `method` is "previous" for the last period, "mean" for the mean of all periods, or "learned" for the learner's fit.
    """
    periods = start // length
    if not periods:
        raise Refusal(f"the window must start at step {length:,} or later, so that a whole period lies before it")
    earlier = counts[start - periods * length : start].reshape(periods, length)
    if method == "learned":
        return learner.fit(earlier[-MAX_LEARNED_PERIODS:], d, LEARNING_EFFORT).prediction
    return earlier[-1] if method == "previous" else earlier.mean(axis=0)


def window_clock(record_start: str | None, step_seconds: float | None, start: int) -> dict[str, Any]:
    """Return the time axis of a window that begins at step `start`, or an empty dict if the record has no clock.

    `record_start` is the time of the record's step 0, as text. In the result, "start" is a Unix time, "step" is a
    step's duration in seconds, and "dated" says whether the record gave a date as well as a time of day.
    """
    if not step_seconds:
        return {}
    match = re.search(r"(?P<date>\d{4}-\d\d-\d\d )?(?P<time>\d\d:\d\d:[\d.]+)$", record_start or "")
    origin, has_date = 0.0, False
    if match:
        has_date = match["date"] is not None
        date = match["date"] if has_date else "1970-01-01 "  # The first day of Unix time.
        origin = pd.Timestamp(date + match["time"]).timestamp()
    return {"start": origin + start * step_seconds, "step": step_seconds, "dated": has_date}
