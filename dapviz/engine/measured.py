"""The cost of a real receiver's acks, computed from the packets' exact times without rounding to steps."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import Solution, ratio
from dapviz.core.optimum import WRITE_RISES, extend_empty_hull


class Costs(NamedTuple):
    """The two parts of a solution's cost, and the optimal cost with which the solution is compared."""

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
    """What a capture shows of a receiver's acks. All times are in nanoseconds."""

    arrivals: Steps  # the arrival times of the segments that were acked, of which there is at least one
    acks: int  # the number of acks
    waited: float  # the total waiting time of those segments
    step: int  # the width of a step: an ack costs as much as one segment waiting for d steps

    @cached_property
    def _times_and_counts(self) -> tuple[Counts, Counts]:
        """The distinct arrival times, measured from the first, and the number of segments at each time."""
        times, counts = np.unique(self.arrivals, return_counts=True)
        return (times - times[0]).astype(np.float64), counts.astype(np.float64)

    def costs(self, d: float) -> Costs:
        """Return the receiver's costs in acks, beside an OPT that acks the same segments and may do so at any time."""
        ack_cost_in_nanoseconds = float(d) * self.step  # the wait of one segment that costs as much as an ack
        times, counts = self._times_and_counts
        # Solve OPT with one nanosecond as the step. The result is how much each arrival time raises OPT.
        opt_increments = extend_empty_hull(times, counts, ack_cost_in_nanoseconds, np.empty(len(times)), WRITE_RISES)
        opt = float(opt_increments.sum()) / ack_cost_in_nanoseconds
        return Costs(float(self.acks), self.waited / ack_cost_in_nanoseconds, opt)
