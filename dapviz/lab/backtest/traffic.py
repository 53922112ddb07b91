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

    busy_steps: Steps  # The indices of the steps that have requests, in increasing order.
    counts: Counts  # The number of requests in each busy step.
    steps: int  # The length of the record, including empty steps.
    width: int | None = None  # The duration of a step in nanoseconds, or None if the record has no clock.
    start: str | None = None  # The time of step 0, as the file wrote it.

    @classmethod
    def from_counts(cls, counts: Counts, step_seconds: float | None = None, start: str | None = None) -> "Traffic":
        """Create the traffic from a count for every step."""
        busy_steps = np.flatnonzero(counts)
        width = round(step_seconds * SECOND) if step_seconds else None
        return cls(busy_steps, counts[busy_steps], len(counts), width, start)

    @classmethod
    def from_events(cls, events: io.Events, start: str | None = None) -> "Traffic":
        """Create the traffic from request times, with one step for each tick of the clock that recorded them.

        `events.offsets` are the times in nanoseconds after the first request, and `start` is that request's time.
        """
        weights = np.ones(len(events.offsets)) if events.weights is None else events.weights
        has_requests = weights > 0
        duration = int(events.offsets[-1]) + 1
        by_nanosecond = cls(events.offsets[has_requests], weights[has_requests], steps=duration, width=1, start=start)
        # The tick is the longest round duration that divides every offset. If all offsets are 0, assume a second.
        # The tick must also divide `events.tick`, which comes from the file's other times, or is 0.
        common_divisor = int(np.gcd.reduce(events.offsets, initial=events.tick)) or SECOND
        tick = max(width for width in ROUND_WIDTHS if common_divisor % width == 0)
        return by_nanosecond.resample(tick)

    @property
    def step_seconds(self) -> float | None:
        return self.width / SECOND if self.width else None

    def group_totals(self, steps_per_group: Fraction) -> tuple[Steps, Counts]:
        """Cut time into equal groups of steps, and return the indices and the totals of the groups with requests."""
        # A Fraction is in lowest terms, which keeps this product from overflowing.
        group_of_step = self.busy_steps * steps_per_group.denominator // steps_per_group.numerator
        first_in_group = np.flatnonzero(np.diff(group_of_step, prepend=-1))  # The positions where the group changes.
        return group_of_step[first_in_group], np.add.reduceat(self.counts, first_in_group)

    def resample(self, width: int) -> "Traffic":
        """Return the same requests, added up in longer steps of `width` nanoseconds. The record must have a clock."""
        assert self.width is not None
        old_steps_per_new_step = Fraction(width, self.width)
        busy_steps, counts = self.group_totals(old_steps_per_new_step)
        new_last_step = (self.steps - 1) // old_steps_per_new_step
        return replace(self, busy_steps=busy_steps, counts=counts, steps=new_last_step + 1, width=width)

    def window(self, start: int, length: int) -> Counts:
        """Return a dense array with the counts of the `length` steps that begin at step `start`.

        The record is sparse: `busy_steps` lists the steps that have requests, and `self.counts` has their counts.
        """
        first, stop = np.searchsorted(self.busy_steps, [start, start + length])
        counts = np.zeros(length)
        counts[self.busy_steps[first:stop] - start] = self.counts[first:stop]
        return counts

    def mean_of_earlier_windows(self, start: int, length: int, period: int) -> Counts:
        """Average, step by step, the windows of `length` steps that begin 1, 2, 3… periods before step `start`.

        The record is sparse: `busy_steps` lists the steps that have requests, and `self.counts` has their counts.
        """
        earliest_window_start = start % period
        first, stop = np.searchsorted(self.busy_steps, [earliest_window_start, start])
        # Fold the past onto one period that begins at `start`, so that all earlier windows fall on its first steps.
        step_in_period = (self.busy_steps[first:stop] - start) % period
        is_in_window = step_in_period < length
        totals = np.bincount(
            step_in_period[is_in_window], weights=self.counts[first:stop][is_in_window], minlength=length
        )
        earlier_periods = start // period
        return totals / earlier_periods
