"""A record kept as its busy steps, so that memory follows the requests however fine the steps are."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from dapviz import io
from dapviz.core.checks import Counts, Steps
from dapviz.core.durations import ROUND_WIDTHS, SECOND


@dataclass(frozen=True, eq=False)
class Traffic:
    busy: Steps  # the steps with requests, in rising order
    counts: Counts  # of each busy step
    steps: int
    width: int | None = None  # of a step; None if the record has no clock
    start: str | None = None  # the time of step 0, as the file gave it

    @classmethod
    def of_counts(cls, counts: Counts, step_seconds: float | None = None, start: str | None = None) -> "Traffic":
        busy = np.flatnonzero(counts)
        return cls(busy, counts[busy], len(counts), round(step_seconds * SECOND) if step_seconds else None, start)

    @classmethod
    def of_events(cls, events: io.Events, start: str | None = None) -> "Traffic":
        """In steps of one tick of the clock that wrote the times."""
        weights = np.ones(len(events.offsets)) if events.weights is None else events.weights
        kept = weights > 0
        common = int(np.gcd.reduce(events.offsets, initial=events.tick)) or SECOND
        tick = max(width for width in ROUND_WIDTHS if common % width == 0)
        return cls(events.offsets[kept], weights[kept], int(events.offsets[-1]) + 1, 1, start).in_steps_of(tick)

    @property
    def step_seconds(self) -> float | None:
        return self.width / SECOND if self.width else None

    def in_steps_of(self, width: int) -> "Traffic":
        """The same requests in wider steps."""
        factor = Fraction(width, self.width or 1)  # in lowest terms, so that the product below cannot overflow
        places = self.busy * factor.denominator // factor.numerator
        firsts = np.flatnonzero(np.diff(places, prepend=-1))
        steps = (self.steps - 1) // factor + 1
        return replace(self, busy=places[firsts], counts=np.add.reduceat(self.counts, firsts), steps=steps, width=width)

    def cut(self, start: int, length: int) -> Counts:
        """A count for each of `length` steps from `start` on."""
        first, stop = np.searchsorted(self.busy, [start, start + length])
        counts = np.zeros(length)
        counts[self.busy[first:stop] - start] = self.counts[first:stop]
        return counts

    def folded(self, start: int, length: int, period: int) -> Counts:
        """The mean of the cuts that lie one, two and more whole periods before `start`."""
        first, stop = np.searchsorted(self.busy, [start % period, start])
        places = (self.busy[first:stop] - start) % period
        inside = places < length
        return np.bincount(places[inside], self.counts[first:stop][inside], length) / (start // period)
