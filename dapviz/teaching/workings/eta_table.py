"""The paper's dynamic programming table for η, with every candidate that each column considers."""

import math
from typing import NamedTuple

import numpy as np

from dapviz.core import error
from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import Partition
from dapviz.core.optimum import optimal_cost

MAX_COLUMNS = 60  # A sample of the default length gets its whole table.
UNREACHABLE = -math.inf  # The sum for a column that no legal partition can end at.


class LastInterval(NamedTuple):
    """One way to end a partition: with a last interval that begins at the column `first`."""

    first: int
    before: float  # The table's entry for the column before `first`.
    high: float  # OPT of the max series in the interval.
    low: float  # OPT of the min series in the interval. It is 0 if the interval is not legal.
    intervals: int  # The number of intervals in the partition, including this one.

    @property
    def is_legal(self) -> bool:
        return self.low > 0 and self.before > UNREACHABLE

    @property
    def tau(self) -> float:
        return max(0.0, self.high - self.low)

    @property
    def total(self) -> float:
        """The sum of τ over the whole partition, or `UNREACHABLE` if the partition is not legal."""
        return self.before + self.tau if self.is_legal else UNREACHABLE


class EtaColumn(NamedTuple):
    """The candidates for the best partition that ends at `step`, and the best of them."""

    step: int
    candidates: list[LastInterval]
    winner: LastInterval  # The best candidate. It is not legal if no candidate is legal.


def fill(high: Counts, low: Counts, d: float, preferred: Partition | None = None) -> list[EtaColumn]:
    """Fill the dynamic programming table for the error η, with a column for each step that has requests.

    `high` and `low` are the larger and the smaller of the real and the predicted count at each step. An interval's τ is
    OPT of `high` minus OPT of `low` in it, and η is the largest sum of τ over all legal partitions into intervals.

    Each column tries every start for the last interval and keeps the largest sum. A tie goes to the fewest intervals,
    and then to an interval that starts at a cut of the `preferred` partition.
    """
    steps = np.flatnonzero(high).tolist()
    preferred_cuts = preferred.edges.tolist() if preferred else []
    table: list[EtaColumn] = []
    for last, step in enumerate(steps):
        candidates = []
        for first in range(last + 1):
            interval = slice(steps[first], step + 1)
            if first == 0:
                sum_before, intervals_before = 0.0, 0
            else:
                best_before = table[first - 1].winner
                sum_before, intervals_before = best_before.total, best_before.intervals
            candidate = LastInterval(
                first,
                before=sum_before,
                high=float(optimal_cost(high[interval], d)) / d,  # `optimal_cost` counts in units of 1/d.
                low=float(optimal_cost(low[interval], d)) / d,
                intervals=intervals_before + 1,
            )
            candidates.append(candidate)
        best_total = max(candidate.total for candidate in candidates)
        tied = [candidate for candidate in candidates if candidate.total >= best_total - TOLERANCE]
        fewest_intervals = min(candidate.intervals for candidate in tied)
        simplest = [candidate for candidate in tied if candidate.intervals == fewest_intervals]
        at_preferred_cut = [candidate for candidate in simplest if steps[candidate.first] in preferred_cuts]
        winner = at_preferred_cut[0] if at_preferred_cut else simplest[0]
        table.append(EtaColumn(step, candidates, winner))
    return table


def excerpt(arrivals: Counts, prediction: Counts, best: Partition, near: int) -> tuple[int, int]:
    """Return the start and stop of the steps to show in the table for the error η: the whole input if it fits.

    The table has room for `MAX_COLUMNS` steps with requests. `best` is the partition of time that attains η. An excerpt
    starts with the interval of `best` that contains the step `near`, and holds as many whole intervals as fit, so that
    the table finds the same cuts. If even the first interval is too long, that interval is cut short.
    """
    max_series, _ = error.envelope(arrivals, prediction)  # The larger of the two counts at each step.
    request_steps = np.flatnonzero(max_series)
    if len(request_steps) <= MAX_COLUMNS:
        return 0, len(max_series)
    # Start at the beginning of the interval that contains `near`.
    interval_starts = best.edges[:-1]
    starts_up_to_near = interval_starts[interval_starts <= max(0, near)]
    start = int(starts_up_to_near[-1])
    # Stop at the last end of an interval before the table runs out of columns.
    remaining_steps = request_steps[request_steps >= start]
    steps_left_out = remaining_steps[MAX_COLUMNS:]
    max_stop = int(steps_left_out[0]) if len(steps_left_out) else len(max_series)
    stops_that_fit = best.edges[(start < best.edges) & (best.edges <= max_stop)]
    stop = int(stops_that_fit[-1]) if len(stops_that_fit) else max_stop
    return start, stop
