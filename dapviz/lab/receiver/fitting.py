"""What the packets' times say about a receiver: the timer that it is like, and the cost of an ack that it suits."""

import math
from typing import NamedTuple

import numpy as np

from dapviz import io
from dapviz.core import progress
from dapviz.core.checks import Steps
from dapviz.engine.measured import Measured

AT_ONCE = 1_000_000  # nanoseconds that a host may take to send an ack that it does not mean to delay
LEEWAY = 0.25  # by which the waits of one timeout may differ: a kernel's timers run out on the tick of a coarse clock
JITTER = 0.1  # of a round trip
FAIR_AGREEMENT = 2 / 3  # below this, "it acts like a timer" would be untrue
FEWEST_ACKS = 3  # some timer explains any one or two
HALVINGS = 24  # of the range of log d, which leaves far less than the rounding does


class Imitation(NamedTuple):
    """A timer, and how many of the real acks each of its two limits explains."""

    count: int  # type: ignore[assignment]  # the timer's own name for it
    timeout: float  # nanoseconds
    by_count: int
    by_timeout: int
    acks: int

    @property
    def explained(self) -> int:
        return self.by_count + self.by_timeout

    @property
    def agreement(self) -> float:
        return self.explained / self.acks

    @property
    def fits(self) -> bool:
        return self.agreement >= FAIR_AGREEMENT and self.explained >= FEWEST_ACKS


class BestD(NamedTuple):
    d: float
    ratio: float
    keeps_falling: bool = False  # the ratio only nears its limit as d grows, and this d is one that is close to it


def imitating_timer(recorded: io.Acks) -> Imitation:
    """Of all counts and timeouts, those that explain most acks. A limit that explains none is the least that fits.

    The count explains an ack that covers just so many segments, comes at once after the last, and is not overdue. The
    timeout explains one that covers fewer, when the oldest has waited that long. Each ack is judged by itself, since a
    timer that ran on its own would be out of step for a whole burst after one odd ack.
    """
    round_trip = recorded.round_trip or 0
    batch, waits = recorded.answered_by[recorded.answered], recorded.waits - round_trip
    sizes = np.bincount(batch)
    longest, shortest = np.zeros(len(sizes), np.int64), np.full(len(sizes), waits.max())
    np.maximum.at(longest, batch, waits)
    np.minimum.at(shortest, batch, waits)
    is_prompt = shortest <= AT_ONCE + JITTER * round_trip

    def with_count(count: int) -> Imitation:
        progress.current().check()
        full, short = longest[is_prompt & (sizes == count)], longest[sizes < count]
        if count == 1:  # it never starts its timeout
            return Imitation(1, 0.0, len(full), 0, len(sizes))
        return Imitation(count, *_best_timeout(np.sort(full), np.sort(short)), len(sizes))

    # A count that explains no ack is no better than one that is never reached. A tie goes to the smaller.
    counts = [*np.unique(sizes[is_prompt]).tolist(), int(sizes.max()) + 1]
    return max(map(with_count, counts), key=lambda timer: timer.explained)


def _best_timeout(full: Steps, short: Steps) -> tuple[float, int, int]:
    """With how many acks the count and the timeout then explain.

    The arguments are sorted, and hold the longest wait in each batch that reached the count, and in each that did not.
    """
    # Each candidate is the range of waits that one timeout explains, and begins at a wait that was seen.
    ends = short * (1 + LEEWAY)
    firsts, stops = np.searchsorted(short, short), np.searchsorted(short, ends, "right")
    in_time = np.searchsorted(full, ends, "right")
    explained = stops - firsts + in_time
    if not len(short) or explained.max() <= len(full):
        return float(full[-1]), len(full), 0
    best = int(np.argmax(explained))
    timed = short[firsts[best] : stops[best]]
    return float(np.median(timed)), int(in_time[best]), len(timed)


def best_d(measured: Measured) -> BestD:
    """The d at which the acks come closest to OPT, such that the time that an ack is worth has two figures.

    Their cost is linear in 1/d and OPT is concave, so the ratio falls and then rises. Acks that never wait are optimal
    up to some d, and that is the one given.
    """

    def at(worth: float) -> BestD:
        progress.current().check()
        d = float(f"{worth / measured.step:.12g}")
        return BestD(d, measured.costs(d).ratio)

    # Below the low end, OPT acks every segment at once. Above the high end, it sends one ack.
    all_waiting = max(1.0, measured.waited, len(measured.arrivals) * float(np.ptp(measured.arrivals)))
    low, high = math.log10(0.5), math.log10(2 * all_waiting)
    # From there on the ratio moves one way only, towards the number of acks.
    far = at(10.0 ** math.ceil(high + 4))
    if far.ratio < at(10**high).ratio * (1 - 1e-12):
        return far._replace(keeps_falling=True)
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        if at(10**middle * 1.001).ratio <= at(10**middle).ratio * (1 + 1e-12):
            low = middle
        else:
            high = middle
    unit = 10.0 ** (math.floor(high) - 1)
    below = math.floor(10**high / unit)
    return min((at(figures * unit) for figures in (below + 1, below)), key=lambda found: found.ratio)
