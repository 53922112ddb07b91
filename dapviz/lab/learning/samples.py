"""Samples to learn from and inputs to hold out, either synthetic or cut from a series of arrivals."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from dapviz import limits
from dapviz.core.checks import Counts
from dapviz.refusal import Refusal

SYNTHETIC_LENGTH = 48  # steps
SYNTHETIC_HELD_OUT = 40  # inputs
BURSTS = ((6, 4), (17, 2), (28, 6), (40, 3))  # each burst's usual first step, and its mean count at that step
BURST_SHAPE = np.array([1, 0.6, 0.3])  # a burst's mean counts, relative to its first
MAX_JITTER = 2  # steps


def _draw_jittering_bursts(random: Generator) -> np.ndarray:
    """Draw an input with four bursts, each of which starts a little before or after its usual step."""
    counts = np.zeros(SYNTHETIC_LENGTH)
    for usual_start, peak in BURSTS:
        start = usual_start + random.integers(-MAX_JITTER, MAX_JITTER + 1)
        counts[start : start + len(BURST_SHAPE)] += random.poisson(peak * BURST_SHAPE)
    return counts


def _draw_daily_pattern(random: Generator) -> np.ndarray:
    """Draw one day of traffic, with peaks at 8:30 and 17:30 whose height varies from day to day."""
    hours = np.arange(SYNTHETIC_LENGTH) * 24 / SYNTHETIC_LENGTH
    morning_peak = 3.5 * np.exp(-((hours - 8.5) ** 2) / 2)
    evening_peak = 2.5 * np.exp(-((hours - 17.5) ** 2) / 5)
    background, day_factor = 0.05, random.uniform(0.7, 1.3)
    return random.poisson(background + (morning_peak + evening_peak) * day_factor)


SYNTHETIC_WORKLOADS: dict[str, Callable[[Generator], np.ndarray]] = {
    "bursts": _draw_jittering_bursts,
    "daily": _draw_daily_pattern,
}


def synthetic_samples(workload: str, count: int, seed: int) -> tuple[Counts, Counts]:
    """Draw `count` synthetic samples and the held-out inputs, with one row for each.

    The held-out inputs are drawn first, so they are the same for any `count`.
    """
    random, draw = np.random.default_rng(seed), SYNTHETIC_WORKLOADS[workload]
    rows = np.array([draw(random) for _ in range(SYNTHETIC_HELD_OUT + count)], dtype=float)
    return rows[SYNTHETIC_HELD_OUT:], rows[:SYNTHETIC_HELD_OUT]


def period_samples(series: Counts, period: int) -> tuple[Counts, Counts]:
    """Cut a series into whole periods. Return the first two thirds as samples, and the rest as held-out inputs."""
    count = len(series) // period
    if count < 2:
        raise Refusal(f"the arrivals have {len(series):,} steps, which is less than two periods of {period:,}")
    if count > limits.LEARN_SAMPLES:
        raise Refusal(f"that makes {count:,} periods, and the limit is {limits.LEARN_SAMPLES:,}. Use a longer period")
    rows = series[: count * period].reshape(count, period)
    held_out_count = max(1, count // 3)
    return rows[:-held_out_count], rows[-held_out_count:]


def repeat_over_periods(prediction: Counts, length: int) -> Counts:
    """Repeat the prediction of one period until it has `length` steps."""
    return np.resize(prediction, length)
