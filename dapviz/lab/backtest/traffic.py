"""A sparse representation of a record, whose memory grows with the requests and not with the number of steps."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from dapviz import io
from dapviz.core.checks import Counts, Steps
from dapviz.core.durations import ROUND_WIDTHS, SECOND


@dataclass(frozen=True, eq=False)
class Traffic:
    """The requests of a record, stored only for the *busy* steps, which are the steps that have requests."""

    busy: Steps  # The busy steps, in increasing order.
    counts: Counts  # The number of requests in each busy step.
    steps: int  # The length of the record, including empty steps.
    width: int | None = None  # The duration of a step in nanoseconds, or None if the record has no clock.
    start: str | None = None  # The time of step 0, as the file wrote it.

    @classmethod
    def from_counts(cls, counts: Counts, step_seconds: float | None = None, start: str | None = None) -> "Traffic":
        """Create the traffic from a count for every step."""
        busy = np.flatnonzero(counts)
        width = round(step_seconds * SECOND) if step_seconds else None
        return cls(busy, counts[busy], len(counts), width, start)

    @classmethod
    def from_events(cls, events: io.Events, start: str | None = None) -> "Traffic":
        """Create the traffic from request times, with one step for each tick of the clock that recorded them."""
        weights = np.ones(len(events.offsets)) if events.weights is None else events.weights
        has_requests = weights > 0
        duration = int(events.offsets[-1]) + 1
        by_nanosecond = cls(events.offsets[has_requests], weights[has_requests], duration, 1, start)
        # The tick is the longest round duration that divides every time.
        common_divisor = int(np.gcd.reduce(events.offsets, initial=events.tick)) or SECOND
        tick = max(width for width in ROUND_WIDTHS if common_divisor % width == 0)
        return by_nanosecond.resample(tick)

    @property
    def step_seconds(self) -> float | None:
        return self.width / SECOND if self.width else None

    def resample(self, width: int) -> "Traffic":
        """Add up the requests in wider steps of `width` nanoseconds, or of `width` steps if there is no clock."""
        factor = Fraction(width, self.width or 1)  # It is in lowest terms, so the product below cannot overflow.
        new_steps = self.busy * factor.denominator // factor.numerator
        group_starts = np.flatnonzero(np.diff(new_steps, prepend=-1))
        return replace(
            self,
            busy=new_steps[group_starts],
            counts=np.add.reduceat(self.counts, group_starts),
            steps=(self.steps - 1) // factor + 1,
            width=width,
        )

    def window(self, start: int, length: int) -> Counts:
        """Return a dense array with the counts of the `length` steps that begin at step `start`."""
        first, stop = np.searchsorted(self.busy, [start, start + length])
        counts = np.zeros(length)
        counts[self.busy[first:stop] - start] = self.counts[first:stop]
        return counts

    def mean_of_earlier_windows(self, start: int, length: int, period: int) -> Counts:
        """Average, step by step, the windows of `length` steps that begin 1, 2, 3… periods before step `start`."""
        first, stop = np.searchsorted(self.busy, [start % period, start])
        step_in_period = (self.busy[first:stop] - start) % period
        is_in_window = step_in_period < length
        totals = np.bincount(step_in_period[is_in_window], self.counts[first:stop][is_in_window], length)
        earlier_periods = start // period
        return totals / earlier_periods
