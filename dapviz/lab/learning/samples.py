"""Instances to learn from, and others to hold out: made up, or cut from a record."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from dapviz import limits
from dapviz.core.checks import Counts
from dapviz.refusal import Refusal

LENGTH, HELD_OUT = 48, 40


def _jittering_bursts(random: Generator) -> np.ndarray:
    counts = np.zeros(LENGTH)
    for centre, size in ((6, 4), (17, 2), (28, 6), (40, 3)):
        start = centre + random.integers(-2, 3)
        counts[start : start + 3] += random.poisson(size * np.array([1, 0.6, 0.3]))
    return counts


def _daily_pattern(random: Generator) -> np.ndarray:
    hours = np.arange(LENGTH) * 24 / LENGTH
    rush_hours = 3.5 * np.exp(-((hours - 8.5) ** 2) / 2) + 2.5 * np.exp(-((hours - 17.5) ** 2) / 5)
    return random.poisson(0.05 + rush_hours * random.uniform(0.7, 1.3))


STRUCTURED: dict[str, Callable[[Generator], np.ndarray]] = {"bursts": _jittering_bursts, "daily": _daily_pattern}


def structured_samples(workload: str, count: int, seed: int) -> tuple[Counts, Counts]:
    """Samples to learn from, and others to hold out, which stay the same for any `count`."""
    random = np.random.default_rng(seed)
    rows = np.array([STRUCTURED[workload](random) for _ in range(HELD_OUT + count)], dtype=float)
    return rows[HELD_OUT:], rows[:HELD_OUT]


def period_samples(series: Counts, period: int) -> tuple[Counts, Counts]:
    """The series cut into whole periods, of which the last third are held out."""
    count = len(series) // period
    if count < 2:
        raise Refusal(f"the arrivals have {len(series):,} steps, which is less than two periods of {period:,}")
    if count > limits.LEARN_SAMPLES:
        raise Refusal(f"that makes {count:,} periods, and the limit is {limits.LEARN_SAMPLES:,}. Use a longer period")
    rows, held_out = series[: count * period].reshape(count, period), max(1, count // 3)
    return rows[:-held_out], rows[-held_out:]
