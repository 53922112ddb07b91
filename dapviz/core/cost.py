"""What a set of acks costs.

Kernels count cost in units of 1/d, so that an ack costs d, and sums of whole counts are exact up to 2^53.
Decisions are not: from d = 10^9 one request's step of waiting is within the tolerance. Results are in acks.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dapviz.core.checks import Counts, Steps
from dapviz.core.jit import kernel
from dapviz.refusal import Refusal

TOLERANCE = 1e-9  # of an ack: less than this does not count as exceeding


@kernel
def exceeds(value: float, limit: float, d: float) -> bool:
    return value > limit + TOLERANCE * d


@kernel
def batches(arrivals: Counts, acks: Steps) -> tuple[Steps, Counts]:
    """The acks that are not empty, and the request-steps that each one's batch waited."""
    sent, waits = np.empty_like(acks), np.empty(len(acks))
    count = start = 0
    for ack in acks:
        size = wait = 0.0
        for step in range(start, min(ack + 1, len(arrivals))):
            size += arrivals[step]
            wait += arrivals[step] * (ack - step)
        start = ack + 1
        if size > 0:
            sent[count], waits[count] = ack, wait
            count += 1
    return sent[:count], waits[:count]


@kernel
def running_cost(arrivals: Counts, acks: Steps, d: float) -> tuple[Counts, Counts]:
    """After each step's decision: the requests left waiting, and the cost of all acks and waiting so far."""
    left, costs = np.empty(len(arrivals)), np.empty(len(arrivals))
    waiting = waited = 0.0
    sent = 0
    for step in range(len(arrivals)):
        waited, waiting = waited + waiting, waiting + arrivals[step]
        if sent < len(acks) and acks[sent] == step:
            waiting, sent = 0.0, sent + 1
        left[step], costs[step] = waiting, sent + waited / d
    return left, costs


def edges_of(acks: Steps) -> Steps:
    """The edges of the intervals that `acks` close."""
    return np.concatenate([[0], acks + 1])


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """Acks for an instance, and their cost."""

    ack_steps: Steps
    batch_delays: NDArray[np.float64]
    delay_cost: float

    @cached_property
    def acks(self) -> list[int]:
        return self.ack_steps.tolist()

    @property
    def ack_cost(self) -> float:
        return float(len(self.ack_steps))

    @property
    def cost(self) -> float:
        return self.ack_cost + self.delay_cost

    @property
    def intervals(self) -> list[tuple[int, int]]:
        """The half-open interval of steps that each ack closes."""
        return list(pairwise(edges_of(self.ack_steps).tolist()))

    def __repr__(self) -> str:
        acks = np.array2string(self.ack_steps, separator=", ", threshold=20, max_line_width=200)
        return f"{type(self).__name__}(acks={acks}, cost={self.cost:.6g})"


def priced(arrivals: Counts, acks: Steps, d: float) -> Solution:
    """`acks`, less the empty ones, with their cost. They must leave nothing waiting."""
    first_unserved = int(acks[-1]) + 1 if len(acks) else 0
    left = np.flatnonzero(arrivals[first_unserved:])
    if left.size:
        step = first_unserved + int(left[0])
        raise Refusal(f"the acks leave the requests of step {step} waiting: no ack is at or after that step")
    sent, waits = batches(arrivals, acks)
    return Solution(sent, waits / d, float(waits.sum()) / d)


def closed(arrivals: Counts, acks: Sequence[int], d: float) -> Solution:
    """Acks that someone chose, in rising order and within the input, with the closing ack after them."""
    return priced(arrivals, np.unique(np.array([*acks, max(0, len(arrivals) - 1)], np.int64)), d)


def ratio(cost: float, optimum: float) -> float:
    """With no requests every ratio is 1."""
    return cost / optimum if optimum > 0 else 1.0
