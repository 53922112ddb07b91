"""What a proof is made of. Each link is an inequality, and their slacks add up to the gap between cost and bound."""

from dataclasses import dataclass

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import Partition
from dapviz.core.optimum import optimal_acks
from dapviz.engine.running import Run

Columns = dict[str, np.ndarray]
OUR_OWN = "Our own argument: it is not in the paper, and has not been peer reviewed."
NEVER_FAILS = "It is proven, so you have found a mistake of ours. Please keep this page's address, and tell us."
SHARE = "OPT's share of a batch is the acks that OPT sends during it, plus what OPT pays for these requests' waiting."


@dataclass(frozen=True, eq=False)
class ProofLink:
    """`left` ≤ `right`, in each of the intervals between `edges`, or once for all of them together."""

    title: str
    claim: str
    source: str
    left_name: str
    right_name: str
    edges: Steps
    left: Counts
    right: Counts
    weight: float = 1.0  # how many times its slack counts in the bound
    parts: Counts | None = None  # where it is one inequality: each interval's part of the left side
    partition: Partition | None = None  # η's own, where the link is about it
    piece: str = "interval"  # what one of its intervals is called
    telling: int | None = None  # the interval that shows the argument best, if any does
    aside: str = ""  # about this scenario's numbers, where they may puzzle

    @property
    def slacks(self) -> Counts:
        return self.right - self.left

    @property
    def failures(self) -> Steps:
        return np.flatnonzero(self.slacks < -1e3 * TOLERANCE * (1 + self.right))

    @property
    def gap(self) -> float:
        return self.weight * float(self.slacks.sum())

    def inequality_at(self, step: int) -> int:
        """The one for the interval with that step. Without one, the first that fails, or else the most telling."""
        index = int(np.searchsorted(self.edges, step, side="right")) - 1
        if self.parts is None and 0 <= index < len(self.left):
            return index
        if len(self.failures):
            return int(self.failures[0])
        return int(np.argmax(self.slacks)) if self.telling is None else self.telling

    def steps_of(self, index: int) -> tuple[int, int]:
        """The interval that an inequality is about."""
        start, stop = self.edges[index : index + 2] if self.parts is None else self.edges[[0, -1]]
        return int(start), int(stop)


@dataclass(frozen=True, eq=False)
class Proof:
    run: Run
    columns: Columns  # its trace, which can be slow to record
    statement: str
    bound: float
    links: list[ProofLink]
    together: str  # how the links make the bound
    rounded_up: float = 0.0  # what the bound has above the sum of its links, so that it has a simple form


def one(value: float) -> Counts:
    return np.array([value], float)


def edges_from(starts: Steps, run: Run) -> Steps:
    """Intervals that begin at these steps and cover both series."""
    return np.unique([0, *starts, run.scenario.steps]).astype(np.int64)


def summed_in(run: Run, edges: Steps, of_batches: Counts) -> Counts:
    """A number for each of the run's batches, added up by the interval that holds the batch's ack."""
    interval = np.searchsorted(edges, run.ack_steps, side="right") - 1
    return np.bincount(interval, of_batches, len(edges) - 1).astype(float)


def costs_in(run: Run, edges: Steps) -> Counts:
    return summed_in(run, edges, 1 + run.batch_delays)


def shares(arrivals: Counts, batch_acks: Steps, schedule: Steps, d: float) -> Counts:
    """A `schedule` that serves the arrivals, split among the batches of `batch_acks` as `SHARE` says.

    What it pays after the last of those batches comes last.
    """
    busy, pieces = np.flatnonzero(arrivals), len(batch_acks) + 1
    waits = arrivals[busy] * (schedule[np.searchsorted(schedule, busy)] - busy) / d
    its_acks = np.bincount(np.searchsorted(batch_acks, schedule), minlength=pieces)
    return its_acks + np.bincount(np.searchsorted(batch_acks, busy), waits, pieces).astype(float)


def opt_shares(run: Run) -> Counts:
    arrivals, d = run.scenario.arrivals, run.scenario.parameters.d
    return shares(arrivals, run.ack_steps, optimal_acks(arrivals, d), d)[:-1]
