"""What a lane of given acks says about the receiver that sent them: the timer that it is like, and the d it suits."""

import math
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import closed, ratio
from dapviz.core.optimum import optimum

HALVINGS = 24  # of the range of log d, which leaves far less than the rounding does


class Imitation(NamedTuple):
    """A timer, and how many of the acks it would send in the same step, each time starting from the ack before."""

    count: int  # type: ignore[assignment]  # the timer's own name for it
    timeout: int
    by_count: int
    by_timeout: int
    acks: int

    @property
    def agreement(self) -> float:
        return (self.by_count + self.by_timeout) / self.acks


class BestD(NamedTuple):
    d: float
    ratio: float


def imitating_timer(arrivals: Counts, acks: Steps) -> Imitation:
    """Of all counts and timeouts, those that agree most; of several, the smallest. No ack may be empty.

    A timer that ran on its own would be out of step for a whole burst after one odd ack, however alike the two are.
    """
    so_far = np.concatenate([[0], np.cumsum(arrivals)])
    starts = np.concatenate([[0], acks[:-1] + 1])
    size, size_a_step_earlier = so_far[acks + 1] - so_far[starts], so_far[acks] - so_far[starts]
    busy = np.flatnonzero(arrivals)
    age = acks - busy[np.searchsorted(busy, starts)]
    best = Imitation(1, 0, 0, 0, len(acks))
    # Between these counts, no batch changes sides.
    for count in np.unique(np.concatenate([[0], size, size_a_step_earlier])) + 1:
        fills_up = (size_a_step_earlier < count) & (size >= count)
        by_count = np.cumsum(np.bincount(age[fills_up], minlength=age.max() + 1))
        by_timeout = np.bincount(age[size < count], minlength=age.max() + 1)
        timeout = int(np.argmax(by_count + by_timeout))
        found = Imitation(int(count), timeout, int(by_count[timeout]), int(by_timeout[timeout]), len(acks))
        if found.agreement > best.agreement:
            best = found
    return best


def best_d(arrivals: Counts, acks: Steps) -> BestD:
    """The d, to two figures, at which these acks come closest to OPT.

    Their cost is linear in 1/d and OPT is concave, so the ratio falls and then rises. It falls as long as they have
    more waiting to an ack than OPT has. Acks that never wait are optimal up to some d, and that is the one given.
    """
    lane = closed(arrivals, acks.tolist(), 1.0)

    def at(d: float) -> BestD:
        return BestD(d, ratio(lane.ack_cost + lane.delay_cost / d, optimum(arrivals, d).cost))

    # Below the first, OPT acks every request at once. Above the second, it sends one ack.
    low, high = math.log10(0.5), math.log10(2 * arrivals.sum() * len(arrivals))
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        best = optimum(arrivals, 10**middle)
        waits_more = lane.delay_cost / lane.ack_cost > best.delay_cost * 10**middle / best.ack_cost * (1 + 1e-9)
        if waits_more or not best.delay_cost:
            low = middle
        else:
            high = middle
    unit = 10.0 ** (math.floor(high) - 1)
    below = math.floor(10**high / unit)
    return min((at(float(f"{figures * unit:.2g}")) for figures in (below, below + 1)), key=lambda found: found.ratio)
