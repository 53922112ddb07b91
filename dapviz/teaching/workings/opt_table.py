"""The textbook dynamic programming table for OPT, with every candidate that each column considers."""

from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE, edges_of
from dapviz.core.optimum import optimal_acks

MAX_COLUMNS = 60  # A sample of the default length gets its whole table.


class Candidate(NamedTuple):
    """One way to end a schedule: with a last batch that begins at the column `first`."""

    first: int
    before: float  # The table's entry for the column before `first`.
    delay: float  # The delay cost of the last batch.

    @property
    def cost(self) -> float:
        return self.before + self.delay + 1


class Column(NamedTuple):
    """The candidates for the cheapest schedule that ends with an ack at `step`, and the best of them."""

    step: int
    requests: float
    candidates: list[Candidate]
    winner: Candidate


def fill(arrivals: Counts, d: float) -> list[Column]:
    """Fill the dynamic programming table for OPT, with one column for each step that has requests.

    Each column tries every start for the last batch and keeps the cheapest. A tie goes to the longest batch, as it does
    in `optimum`.
    """
    arrival_steps = np.flatnonzero(arrivals)
    table: list[Column] = []
    for last, step in enumerate(arrival_steps):
        steps_so_far = arrival_steps[: last + 1]
        delay_costs = arrivals[steps_so_far] * (step - steps_so_far) / d
        candidates = []
        for first in range(last + 1):
            cost_before = table[first - 1].winner.cost if first else 0.0
            candidates.append(Candidate(first, cost_before, delay=float(delay_costs[first:].sum())))
        lowest_cost = min(candidate.cost for candidate in candidates)
        winner = next(candidate for candidate in candidates if candidate.cost <= lowest_cost + TOLERANCE)
        table.append(Column(int(step), float(arrivals[step]), candidates, winner))
    return table


def excerpt(arrivals: Counts, d: float, near: int) -> tuple[int, int]:
    """Return the start and stop of the steps to tabulate, which is the whole input if it fits in the table.

    Otherwise the excerpt starts with OPT's batch that contains the step `near`, and holds as many whole batches as fit,
    so that the table finds OPT's own acks. If even the first batch is too long, that batch is cut short.
    """
    arrival_steps = np.flatnonzero(arrivals)
    if len(arrival_steps) <= MAX_COLUMNS:
        return 0, len(arrivals)
    edges = edges_of(optimal_acks(arrivals, d))
    batch_starts = edges[:-1]
    starts_up_to_near = batch_starts[batch_starts <= max(0, near)]
    start = int(starts_up_to_near[-1])
    steps_that_fit = arrival_steps[arrival_steps >= start][:MAX_COLUMNS]
    max_stop = int(steps_that_fit[-1]) + 1
    stops_that_fit = edges[(start < edges) & (edges <= max_stop)]
    stop = int(stops_that_fit[-1]) if len(stops_that_fit) else max_stop
    return start, stop
