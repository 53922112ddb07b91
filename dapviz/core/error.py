"""Measures of a prediction's error: η, τ, and the two simpler measures that the paper rejects.

The *max series* (`high`) and the *min series* (`low`) take the larger and the smaller of the actual and the predicted
count at each step. τ of an interval is OPT of the max series minus OPT of the min series in that interval. η is the
largest sum of τ over the legal partitions of the steps into intervals.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, Steps, fit_to_length
from dapviz.core.jit import kernel
from dapviz.core.optimum import busy_steps, optimal_acks, optimal_cost
from dapviz.core.partition import POOL_ROWS, best_partitions
from dapviz.core.progress import STOP, TOTAL


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """A partition of all steps into intervals, with the error τ of each interval. Costs are in acks.

    Attributes
    ----------
    value : float
        The sum of τ over the intervals. For a maximising partition, this is η.
    intervals : list of (int, int)
        The half-open intervals of steps.
    edges : numpy.ndarray
        The boundaries of the intervals, from 0 to the number of steps.
    high_costs, low_costs : numpy.ndarray
        OPT of the max series and of the min series in each interval.
    taus : numpy.ndarray
        τ of each interval, `high_costs - low_costs`.
    legal : numpy.ndarray
        Whether each interval contains a step at which both the arrivals and the prediction have requests.
    defined : bool
        Whether every interval is legal, which the paper's definition of η requires.
    """

    edges: Steps
    high_costs: Counts
    low_costs: Counts

    @property
    def legal(self) -> np.ndarray:
        return self.low_costs > 0

    @property
    def taus(self) -> Counts:
        return np.maximum(self.high_costs - self.low_costs, 0.0)

    @property
    def value(self) -> float:
        return float(self.taus.sum())

    @property
    def defined(self) -> bool:
        return bool(self.legal.all())

    @cached_property
    def intervals(self) -> list[tuple[int, int]]:
        return list(pairwise(self.edges.tolist()))

    def __repr__(self) -> str:
        intervals = self.intervals if len(self.legal) <= 10 else f"<{len(self.legal):,} intervals>"
        return f"Partition(value={self.value:.6g}, intervals={intervals})"


def envelope(arrivals: Counts, prediction: Counts) -> tuple[Counts, Counts]:
    """Return the stepwise maximum and minimum of the two series, after padding the shorter one with zeros."""
    length = max(len(arrivals), len(prediction))
    arrivals, prediction = fit_to_length(arrivals, length), fit_to_length(prediction, length)
    return np.maximum(arrivals, prediction), np.minimum(arrivals, prediction)


@kernel
def interval_costs(series: Counts, edges: Steps, d: float) -> Counts:
    """Return the optimal cost, in acks, of each interval between `edges`, solved as a separate instance."""
    costs = np.empty(len(edges) - 1)
    for index in range(len(costs)):
        costs[index] = optimal_cost(series[edges[index] : edges[index + 1]], d) / d  # from units of 1/d to acks
    return costs


@kernel
def interval_acks(series: Counts, edges: Steps, d: float) -> Steps:
    """Solve each interval between `edges` optimally, and return all the acks as steps of the whole series."""
    acks = np.empty(len(series), dtype=np.int64)
    count = 0
    for index in range(len(edges) - 1):
        for ack in optimal_acks(series[edges[index] : edges[index + 1]], d):
            acks[count] = edges[index] + ack
            count += 1
    return acks[:count]


@kernel
def counts_at(series: Counts, times: Counts) -> Counts:
    """Return the counts of `series` at the steps in `times`, which are stored as floats."""
    counts = np.empty(len(times))
    for k in range(len(times)):
        counts[k] = series[int(times[k])]
    return counts


@kernel
def best_edges(high: Counts, low: Counts, d: float, signal: Steps, pool_rows: int) -> tuple[float, Steps]:
    """Return the prediction error η in acks, and the edges of the partition with fewest intervals that attains it.

    `high` and `low` are the stepwise maximum and minimum of the arrivals and the prediction. η is the largest sum, over
    a partition of the steps into intervals, of OPT of `high` minus OPT of `low` in each interval.

    `signal` is the shared array for progress and cancellation, and `pool_rows` limits the search's memory.
    """
    times, counts = busy_steps(high)  # Steps that are empty in both series do not affect η, so they are skipped.
    signal[TOTAL] = len(times)
    limit, done_before = np.inf, 0  # Search to the end however large η gets, and count progress from zero.
    # `best[j]` is η of the first j of those steps, in units of 1/d, and `last_cut[j]` starts its last interval.
    best, last_cut = best_partitions(times, counts, counts_at(low, times), d, limit, signal, done_before, pool_rows)

    # Follow the cuts backwards from the end of the series, filling `edges` from its last entry.
    edges = np.zeros(len(times) + 2, dtype=np.int64)
    first_edge = len(edges) - 1
    edges[first_edge] = len(high)
    cut = last_cut[-1]
    while cut > 0 and not signal[STOP]:
        first_edge -= 1
        edges[first_edge] = times[cut]
        cut = last_cut[cut]
    if len(high) > 0:
        first_edge -= 1  # Include the edge at step 0. In an empty series, that is already the only edge.
    return best[-1] / d, edges[first_edge:].copy()


def partition_at(high: Counts, low: Counts, edges: Steps, d: float) -> Partition:
    """Evaluate the partition with the given `edges` on the max series `high` and the min series `low`."""
    return Partition(edges, interval_costs(high, edges, d), interval_costs(low, edges, d))


def eta(arrivals: Counts, prediction: Counts, d: float) -> Partition:
    """Compute the prediction's error η, and return the partition that attains it, whose `value` is η.

    η is the largest sum of τ over a partition of the steps into intervals. τ of an interval is OPT of the two series'
    stepwise maximum minus OPT of their stepwise minimum. Raise `Stopped` if the user cancels the search.
    """
    high, low = envelope(arrivals, prediction)
    tracker = progress.current()
    _, edges = best_edges(high, low, d, tracker.signal, POOL_ROWS)
    tracker.check()
    return partition_at(high, low, edges, d)


def eta_value(arrivals: Counts, prediction: Counts, d: float) -> float:
    """Return only the value of the prediction's error η, which is faster than `eta`. Raise `Stopped` if cancelled."""
    tracker = progress.current()
    value, _ = best_edges(*envelope(arrivals, prediction), d, tracker.signal, POOL_ROWS)
    tracker.check()
    return value


def tau(arrivals: Counts, prediction: Counts, d: float) -> float:
    """Return the error τ in acks: OPT of the two series' stepwise maximum minus OPT of their stepwise minimum."""
    high, low = envelope(arrivals, prediction)
    return max(0.0, float(optimal_cost(high, d) - optimal_cost(low, d)) / d)


def l1(arrivals: Counts, prediction: Counts) -> float:
    """Return the sum over all steps of the absolute difference between the actual and the predicted count."""
    high, low = envelope(arrivals, prediction)
    return float((high - low).sum())


def optimum_gap(arrivals: Counts, prediction: Counts, d: float) -> float:
    """Return the absolute difference, in acks, between OPT of the arrivals and OPT of the prediction."""
    return abs(float(optimal_cost(arrivals, d) - optimal_cost(prediction, d))) / d
