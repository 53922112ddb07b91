"""Models fitted to a real receiver's acks: the timer that explains them, and the cost of an ack that suits them."""

import math
from typing import NamedTuple

import numpy as np

from dapviz import io
from dapviz.core import progress
from dapviz.core.checks import Steps
from dapviz.engine.measured import Measured

IMMEDIATE_NANOSECONDS = 1_000_000  # The time that a host may take to send an ack that it does not intend to delay.
# The fraction by which the waits of one timeout may differ. An operating system's timers expire on coarse clock ticks.
TIMEOUT_TOLERANCE = 0.25
ROUND_TRIP_JITTER = 0.1  # The fraction by which the round-trip time may vary.
MIN_AGREEMENT = 2 / 3  # A timer must explain this fraction of the acks for the receiver to "act like" that timer.
MIN_ACKS = 3  # Any one or two acks can be explained by some timer.
BISECTION_STEPS = 24  # This many halvings of the range of log d leave far less error than the final rounding does.


class TimerFit(NamedTuple):
    """A timer fitted to a receiver's acks, with the number of acks that its count and its timeout each explain."""

    count: int  # type: ignore[assignment]  # The timer's name for this limit hides `tuple.count`.
    timeout: float  # In nanoseconds.
    by_count: int
    by_timeout: int
    acks: int  # The total number of the receiver's acks.

    @property
    def explained(self) -> int:
        return self.by_count + self.by_timeout

    @property
    def agreement(self) -> float:
        return self.explained / self.acks

    @property
    def fits(self) -> bool:
        return self.agreement >= MIN_AGREEMENT and self.explained >= MIN_ACKS


class BestD(NamedTuple):
    """The value of d at which a receiver's ratio to OPT is lowest, and that ratio."""

    d: float
    ratio: float
    keeps_falling: bool = False  # The ratio has no minimum, but approaches a limit as d grows. This d is near it.


def fit_timer(recorded: io.Acks) -> TimerFit:
    """Find the count and the timeout that together explain the most acks of a real receiver.

    The count explains an ack that covers exactly that many segments, comes immediately after the last of them, and is
    not overdue. The timeout explains an ack that covers fewer segments, when the oldest has waited for the timeout. A
    limit that explains no ack is set to the smallest value that is consistent with the capture.

    Each ack is judged separately, because a simulated timer would stay out of step for a whole burst after one odd ack.
    """
    round_trip = recorded.round_trip or 0
    # For each segment that was acked, these hold the index of its ack and its wait in nanoseconds at the receiver.
    ack_of_segment = recorded.answered_by[recorded.answered]
    waits = recorded.waits - round_trip

    # These arrays have an entry for each ack. The newest segment in an ack's batch has the shortest wait.
    batch_sizes = np.bincount(ack_of_segment)
    ack_count = len(batch_sizes)
    longest_waits, shortest_waits = np.zeros(ack_count, np.int64), np.full(ack_count, waits.max())
    np.maximum.at(longest_waits, ack_of_segment, waits)
    np.minimum.at(shortest_waits, ack_of_segment, waits)
    is_immediate = shortest_waits <= IMMEDIATE_NANOSECONDS + ROUND_TRIP_JITTER * round_trip

    def fit_with_count(count: int) -> TimerFit:
        """Fit the timeout of a timer that acks at `count` segments, and count the real acks that it explains."""
        progress.current().check()
        full_batch_waits = longest_waits[is_immediate & (batch_sizes == count)]
        partial_batch_waits = longest_waits[batch_sizes < count]
        if count == 1:  # Such a timer never starts its timeout.
            return TimerFit(count=1, timeout=0.0, by_count=len(full_batch_waits), by_timeout=0, acks=ack_count)
        timeout, by_count, by_timeout = _fit_timeout(np.sort(full_batch_waits), np.sort(partial_batch_waits))
        return TimerFit(count, timeout, by_count, by_timeout, ack_count)

    # Try each batch size that was acked immediately, and one count that is never reached. A tie goes to the smaller.
    counts = [*np.unique(batch_sizes[is_immediate]).tolist(), int(batch_sizes.max()) + 1]
    return max(map(fit_with_count, counts), key=lambda timer: timer.explained)


def _fit_timeout(full_batch_waits: Steps, partial_batch_waits: Steps) -> tuple[float, int, int]:
    """Return the timeout that explains the most acks, and the numbers of acks due to the count and to the timeout.

    The timer acks at a count of segments or after a timeout. A full batch reached that count, and a partial batch did
    not. Both arguments are sorted, and hold the longest wait of each batch.
    """
    # Each partial batch's wait is a candidate timeout, and the following arrays have an entry for each candidate.
    latest_waits = partial_batch_waits * (1 + TIMEOUT_TOLERANCE)
    # A candidate explains the partial batches whose waits lie from the candidate itself to its latest wait.
    range_starts = np.searchsorted(partial_batch_waits, partial_batch_waits)
    range_stops = np.searchsorted(partial_batch_waits, latest_waits, "right")
    by_timeout = range_stops - range_starts
    # The count explains only the full batches that filled up before the candidate would have expired.
    by_count = np.searchsorted(full_batch_waits, latest_waits, "right")
    explained = by_timeout + by_count
    explained_without_timeout = len(full_batch_waits)
    if not len(partial_batch_waits) or explained.max() <= explained_without_timeout:
        # The count alone does best, so the timeout is only known to be at least the longest wait of a full batch.
        return float(full_batch_waits[-1]), len(full_batch_waits), 0
    best = int(np.argmax(explained))
    timed_out_waits = partial_batch_waits[range_starts[best] : range_stops[best]]
    return float(np.median(timed_out_waits)), int(by_count[best]), len(timed_out_waits)


def find_best_d(measured: Measured) -> BestD:
    """Find the d at which the measured acks come closest to OPT, with the ack's cost rounded to two digits.

    The acks' cost is linear in 1/d and OPT is concave in 1/d, so the ratio falls and then rises, and bisection finds
    its minimum. Acks that never wait are optimal up to some d, and that largest d is returned.
    """

    def evaluate(ack_cost: float) -> BestD:
        """Compute the ratio to OPT if an ack is worth a wait of `ack_cost` nanoseconds."""
        progress.current().check()
        d = float(f"{ack_cost / measured.step:.12g}")  # The cost in steps, without floating-point noise.
        return BestD(d, measured.costs(d).ratio)

    # `low` and `high` bound log10 of the ack's cost. Below `low`, OPT acks every segment, and above `high` only once.
    wait_bound_with_one_ack = len(measured.arrivals) * float(np.ptp(measured.arrivals))  # Segments × time span.
    max_total_wait = max(1.0, measured.waited, wait_bound_with_one_ack)
    low, high = math.log10(0.5), math.log10(2 * max_total_wait)

    # Above `high`, the ratio only falls or only rises. If it is lower at 10,000 times that cost, it has no minimum.
    distant = evaluate(10.0 ** math.ceil(high + 4))
    if distant.ratio < evaluate(10**high).ratio * (1 - 1e-12):
        return distant._replace(keeps_falling=True)

    for _ in range(BISECTION_STEPS):
        middle = (low + high) / 2
        ratio_just_above, ratio_at_middle = evaluate(10**middle * 1.001).ratio, evaluate(10**middle).ratio
        is_falling = ratio_just_above <= ratio_at_middle * (1 + 1e-12)  # A level ratio counts as falling.
        if is_falling:
            low = middle
        else:
            high = middle

    # Round to two significant digits, in whichever direction gives the lower ratio.
    last_digit_unit = 10.0 ** (math.floor(high) - 1)
    digits = math.floor(10**high / last_digit_unit)
    rounded_up, rounded_down = evaluate((digits + 1) * last_digit_unit), evaluate(digits * last_digit_unit)
    return min(rounded_up, rounded_down, key=lambda candidate: candidate.ratio)
