"""OPT by the textbook table: for each step with requests, every way for the last batch to begin."""

from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE, edges_of
from dapviz.core.optimum import optimal_acks

MOST_COLUMNS = 40


class Candidate(NamedTuple):
    """A last batch that begins at the column `first`."""

    first: int
    before: float  # the table's entry for the column before `first`
    delay: float

    @property
    def cost(self) -> float:
        return self.before + self.delay + 1


class Column(NamedTuple):
    step: int
    requests: float
    candidates: list[Candidate]
    winner: Candidate


def fill(arrivals: Counts, d: float) -> list[Column]:
    """A tie goes to the longest batch, as it does in `optimum`."""
    steps = np.flatnonzero(arrivals)
    table: list[Column] = []
    for last, step in enumerate(steps):
        delays = arrivals[steps[: last + 1]] * (step - steps[: last + 1]) / d
        candidates = [
            Candidate(first, table[first - 1].winner.cost if first else 0.0, float(delays[first:].sum()))
            for first in range(last + 1)
        ]
        least = min(candidate.cost for candidate in candidates)
        winner = next(candidate for candidate in candidates if candidate.cost <= least + TOLERANCE)
        table.append(Column(int(step), float(arrivals[step]), candidates, winner))
    return table


def excerpt(arrivals: Counts, d: float, near: int) -> tuple[int, int]:
    """The steps to make a table of: all, if they fit, or else some from the start of OPT's batch at `near`.

    Unless that one batch is too long, they end at an ack of OPT too, and the table finds OPT's own acks.
    """
    busy = np.flatnonzero(arrivals)
    if len(busy) <= MOST_COLUMNS:
        return 0, len(arrivals)
    edges = edges_of(optimal_acks(arrivals, d))
    start = int(edges[:-1][edges[:-1] <= max(0, near)][-1])
    limit = int(busy[busy >= start][:MOST_COLUMNS][-1]) + 1
    whole_batches = edges[(start < edges) & (edges <= limit)]
    return start, int(whole_batches[-1]) if len(whole_batches) else limit
