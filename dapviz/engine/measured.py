"""What a real receiver's acks cost, from the packets' own times and with no steps in between."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import Solution, ratio
from dapviz.core.optimum import from_scratch


class Costs(NamedTuple):
    """Of some acks, beside the cost of the OPT that they are held against."""

    ack_cost: float
    delay_cost: float
    opt: float

    @classmethod
    def of(cls, solution: Solution, opt: float) -> "Costs":
        return cls(solution.ack_cost, solution.delay_cost, opt)

    @property
    def cost(self) -> float:
        return self.ack_cost + self.delay_cost

    @property
    def ratio(self) -> float:
        return ratio(self.cost, self.opt)


@dataclass(frozen=True, eq=False)
class Measured:
    """All times are in nanoseconds."""

    arrivals: Steps  # of the segments that an ack answered; at least one
    acks: int
    waited: float  # by all of those segments together
    step: int  # the width that gives d its meaning

    @cached_property
    def _moments(self) -> tuple[Counts, Counts]:
        times, counts = np.unique(self.arrivals, return_counts=True)
        return (times - times[0]).astype(np.float64), counts.astype(np.float64)

    def costs(self, d: float) -> Costs:
        """OPT answers the same segments, and may ack at any moment."""
        worth = float(d) * self.step
        times, counts = self._moments
        opt = float(from_scratch(times, counts, worth, np.empty(len(times)), False).sum()) / worth
        return Costs(float(self.acks), self.waited / worth, opt)
