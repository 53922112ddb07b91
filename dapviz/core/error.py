"""How wrong a prediction is: η, τ, and the two simpler measures that the paper rejects."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, Steps, fitted
from dapviz.core.jit import kernel
from dapviz.core.optimum import busy_steps, optimal_acks, optimal_cost
from dapviz.core.partition import POOL_ROWS, best_partitions
from dapviz.core.progress import STOP, TOTAL


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """Intervals that cover all steps, with the two optima of each."""

    edges: Steps
    high_costs: Counts
    low_costs: Counts

    @property
    def legal(self) -> np.ndarray:
        """Does each interval hold a step where both series have requests?"""
        return self.low_costs > 0

    @property
    def taus(self) -> Counts:
        return np.maximum(self.high_costs - self.low_costs, 0.0)

    @property
    def value(self) -> float:
        return float(self.taus.sum())

    @property
    def defined(self) -> bool:
        """False if the paper's definition does not cover this partition."""
        return bool(self.legal.all())

    @cached_property
    def intervals(self) -> list[tuple[int, int]]:
        return list(pairwise(self.edges.tolist()))

    def __repr__(self) -> str:
        shown = self.intervals if len(self.legal) <= 10 else f"<{len(self.legal):,} intervals>"
        return f"Partition(value={self.value:.6g}, intervals={shown})"


def envelope(arrivals: Counts, prediction: Counts) -> tuple[Counts, Counts]:
    """The max and the min series, the shorter input padded with zeros."""
    length = max(len(arrivals), len(prediction))
    arrivals, prediction = fitted(arrivals, length), fitted(prediction, length)
    return np.maximum(arrivals, prediction), np.minimum(arrivals, prediction)


@kernel
def interval_costs(series: Counts, edges: Steps, d: float) -> Counts:
    """OPT of each interval on its own, in acks."""
    costs = np.empty(len(edges) - 1)
    for index in range(len(costs)):
        costs[index] = optimal_cost(series[edges[index] : edges[index + 1]], d) / d
    return costs


@kernel
def interval_acks(series: Counts, edges: Steps, d: float) -> Steps:
    """The acks of each interval's own OPT, on the whole time axis."""
    acks = np.empty(len(series), dtype=np.int64)
    count = 0
    for index in range(len(edges) - 1):
        for ack in optimal_acks(series[edges[index] : edges[index + 1]], d):
            acks[count] = edges[index] + ack
            count += 1
    return acks[:count]


@kernel
def counts_at(series: Counts, times: Counts) -> Counts:
    counts = np.empty(len(times))
    for k in range(len(times)):
        counts[k] = series[int(times[k])]
    return counts


@kernel
def best_edges(high: Counts, low: Counts, d: float, signal: Steps, pool_rows: int) -> tuple[float, Steps]:
    """η in acks, and the edges of a maximising partition with the fewest intervals."""
    times, counts = busy_steps(high)  # steps that neither series uses change nothing, so silence is free
    signal[TOTAL] = len(times)
    best, last_cut = best_partitions(times, counts, counts_at(low, times), d, np.inf, signal, 0, pool_rows)
    edges = np.zeros(len(times) + 2, dtype=np.int64)
    found, cut = len(edges) - 1, last_cut[-1]
    edges[found] = len(high)
    while cut > 0 and not signal[STOP]:
        found -= 1
        edges[found], cut = times[cut], last_cut[cut]
    return best[-1] / d, edges[found - (len(high) > 0) :].copy()


def partition_at(high: Counts, low: Counts, edges: Steps, d: float) -> Partition:
    return Partition(edges, interval_costs(high, edges, d), interval_costs(low, edges, d))


def eta(arrivals: Counts, prediction: Counts, d: float) -> Partition:
    high, low = envelope(arrivals, prediction)
    watched = progress.current()
    _, edges = best_edges(high, low, d, watched.signal, POOL_ROWS)
    watched.check()
    return partition_at(high, low, edges, d)


def eta_value(arrivals: Counts, prediction: Counts, d: float) -> float:
    """η without its partition, for loops."""
    watched = progress.current()
    value, _ = best_edges(*envelope(arrivals, prediction), d, watched.signal, POOL_ROWS)
    watched.check()
    return value


def tau(arrivals: Counts, prediction: Counts, d: float) -> float:
    high, low = envelope(arrivals, prediction)
    return max(0.0, float(optimal_cost(high, d) - optimal_cost(low, d)) / d)


def l1(arrivals: Counts, prediction: Counts) -> float:
    high, low = envelope(arrivals, prediction)
    return float((high - low).sum())


def optimum_gap(arrivals: Counts, prediction: Counts, d: float) -> float:
    return abs(float(optimal_cost(arrivals, d) - optimal_cost(prediction, d))) / d
