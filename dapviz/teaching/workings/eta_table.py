"""η by the paper's table: for each step at which an interval can end, every way for the last interval to begin."""

import math
from typing import NamedTuple

import numpy as np

from dapviz.core import error
from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import Partition
from dapviz.core.optimum import optimal_cost

MOST_COLUMNS = 40
OUT_OF_REACH = -math.inf  # the best sum up to a column before the first step that both series share


class LastInterval(NamedTuple):
    """A last interval that begins at the column `first`."""

    first: int
    before: float  # the table's entry for the column before `first`
    high: float  # OPT of the max series in it
    low: float  # and of the min series, which is 0 if the interval is not legal
    intervals: int  # in all, with those before it

    @property
    def is_legal(self) -> bool:
        return self.low > 0 and self.before > OUT_OF_REACH

    @property
    def tau(self) -> float:
        return max(0.0, self.high - self.low)

    @property
    def total(self) -> float:
        return self.before + self.tau if self.is_legal else OUT_OF_REACH


class EtaColumn(NamedTuple):
    step: int
    candidates: list[LastInterval]
    winner: LastInterval  # not legal if none is


def fill(high: Counts, low: Counts, d: float, preferred: Partition | None = None) -> list[EtaColumn]:
    """A column for each step with requests. A tie goes to the fewest intervals, and then to a `preferred` cut."""
    steps, cuts = np.flatnonzero(high).tolist(), preferred.edges.tolist() if preferred else []
    table: list[EtaColumn] = []
    for last, step in enumerate(steps):
        candidates = []
        for first in range(last + 1):
            costs = (float(optimal_cost(series[steps[first] : step + 1], d)) / d for series in (high, low))
            before, intervals = (
                (table[first - 1].winner.total, table[first - 1].winner.intervals) if first else (0.0, 0)
            )
            candidates.append(LastInterval(first, before, next(costs), next(costs), intervals + 1))
        most = max(candidate.total for candidate in candidates)
        tied = [candidate for candidate in candidates if candidate.total >= most - TOLERANCE]
        winner = min(tied, key=lambda each: (each.intervals, steps[each.first] not in cuts))
        table.append(EtaColumn(step, candidates, winner))
    return table


def excerpt(arrivals: Counts, prediction: Counts, best: Partition, near: int) -> tuple[int, int]:
    """The steps to make a table of: all, if they fit, or else some from the start of η's interval at `near`.

    Unless that one interval is too long, they end at one of η's cuts too, and the table finds η's own.
    """
    high, _ = error.envelope(arrivals, prediction)
    busy, starts = np.flatnonzero(high), best.edges[:-1]
    if len(busy) <= MOST_COLUMNS:
        return 0, len(high)
    start = int(starts[starts <= max(0, near)][-1])
    from_there = busy[busy >= start]
    limit = int(from_there[MOST_COLUMNS]) if len(from_there) > MOST_COLUMNS else len(high)
    whole_intervals = best.edges[(start < best.edges) & (best.edges <= limit)]
    return start, int(whole_intervals[-1]) if len(whole_intervals) else limit
