"""The cost of a set of acks.

Kernels measure cost in units of 1/d, so that an ack costs d and sums of whole counts are exact up to 2^53. Comparisons
use a tolerance, so from d = 10^9 they cannot detect one request waiting one step. Results are converted to acks.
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

TOLERANCE = 1e-9  # Two costs that differ by less than this fraction of an ack count as equal.


@kernel
def exceeds(value: float, limit: float, d: float) -> bool:
    """Return whether `value` is greater than `limit` by more than the tolerance. Both are in units of 1/d."""
    return value > limit + TOLERANCE * d


@kernel
def exceeds_ack_cost(value: float, d: float) -> bool:
    """Return whether `value`, in units of 1/d, is greater than the cost of one ack by more than the tolerance."""
    return value > d + TOLERANCE * d


@kernel
def batches(arrivals: Counts, acks: Steps) -> tuple[Steps, Counts]:
    """Return the acks that clear at least one request, and the total wait of each ack's batch in request-steps."""
    nonempty_acks, waits = np.empty_like(acks), np.empty(len(acks))
    batch_count = batch_start = 0
    for ack in acks:
        requests = wait = 0.0
        for step in range(batch_start, min(ack + 1, len(arrivals))):
            requests += arrivals[step]
            wait += arrivals[step] * (ack - step)
        batch_start = ack + 1
        if requests > 0:
            nonempty_acks[batch_count], waits[batch_count] = ack, wait
            batch_count += 1
    return nonempty_acks[:batch_count], waits[:batch_count]


@kernel
def running_cost(arrivals: Counts, acks: Steps, d: float) -> tuple[Counts, Counts]:
    """Return, for each step, the requests still waiting after its decision and the total cost so far in acks."""
    still_waiting, costs = np.empty(len(arrivals)), np.empty(len(arrivals))
    waiting = total_wait = 0.0
    acks_sent = 0
    for step in range(len(arrivals)):
        total_wait += waiting
        waiting += arrivals[step]
        if acks_sent < len(acks) and acks[acks_sent] == step:
            waiting = 0.0
            acks_sent += 1
        still_waiting[step] = waiting
        costs[step] = acks_sent + total_wait / d  # An ack costs 1, and a waiting request 1/d per step.
    return still_waiting, costs


def edges_of(acks: Steps) -> Steps:
    """Return the boundaries of the half-open intervals that `acks` close: 0, and then the step after each ack."""
    return np.concatenate([[0], acks + 1])


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A set of acks for an instance, with its cost in acks.

    Attributes
    ----------
    acks : list of int
        The steps at which an ack is sent, in increasing order.
    ack_steps : numpy.ndarray
        The same steps as an array.
    cost : float
        The total cost, `ack_cost + delay_cost`.
    ack_cost : float
        The number of acks.
    delay_cost : float
        The total number of steps that the requests waited, divided by d.
    batch_delays : numpy.ndarray
        The delay cost of the requests that each ack clears.
    intervals : list of (int, int)
        The half-open interval of steps that each ack closes.
    """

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
        return list(pairwise(edges_of(self.ack_steps).tolist()))

    def __repr__(self) -> str:
        acks = np.array2string(self.ack_steps, separator=", ", threshold=20, max_line_width=200)
        return f"{type(self).__name__}(acks={acks}, cost={self.cost:.6g})"


def price_acks(arrivals: Counts, acks: Steps, d: float) -> Solution:
    """Compute the cost of `acks`, ignoring any ack that clears no request.

    Raise `Refusal` if a request arrives after the last ack.
    """
    first_unserved = int(acks[-1]) + 1 if len(acks) else 0
    unserved = np.flatnonzero(arrivals[first_unserved:])
    if unserved.size:
        step = first_unserved + int(unserved[0])
        raise Refusal(f"the acks leave the requests of step {step} waiting: no ack is at or after that step")
    nonempty_acks, waits = batches(arrivals, acks)
    return Solution(nonempty_acks, batch_delays=waits / d, delay_cost=float(waits.sum()) / d)


def price_with_closing_ack(arrivals: Counts, acks: Sequence[int], d: float) -> Solution:
    """Compute the cost of `acks`, which must lie within the input, plus a closing ack at the input's last step."""
    last_step = max(0, len(arrivals) - 1)
    return price_acks(arrivals, np.unique(np.array([*acks, last_step], np.int64)), d)


def ratio(cost: float, optimum: float) -> float:
    """Return `cost / optimum`, or 1 for an instance without requests, whose optimum is 0."""
    return cost / optimum if optimum > 0 else 1.0
