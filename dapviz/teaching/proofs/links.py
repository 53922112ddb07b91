"""What a proof is made of. Each link is an inequality, and their slacks add up to the gap between cost and bound."""

from dataclasses import dataclass

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import Partition
from dapviz.engine.running import Run

Columns = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Link:
    """`left` ≤ `right`, in each of the stretches between `edges`, or once for all of them together."""

    title: str
    claim: str
    source: str
    left_name: str
    right_name: str
    edges: Steps
    left: Counts
    right: Counts
    weight: float = 1.0  # how many times its slack counts in the bound
    parts: Counts | None = None  # where it is one inequality: each stretch's share of the left side
    illegal: tuple[int, ...] = ()  # stretches that η could not use
    partition: Partition | None = None  # η's own, where the link is about it
    if_it_fails: str = "We have never seen this link fail. Keep this page's address, for the case is a discovery."

    @property
    def slacks(self) -> Counts:
        return self.right - self.left

    @property
    def failures(self) -> Steps:
        return np.flatnonzero(self.slacks < -1e3 * TOLERANCE * (1 + self.right))

    @property
    def gap(self) -> float:
        return self.weight * float(self.slacks.sum())


@dataclass(frozen=True, eq=False)
class Proof:
    run: Run
    columns: Columns  # its trace, which can be slow to record
    statement: str
    bound: float
    links: list[Link]
    together: str  # how the links make the bound


def one(value: float) -> Counts:
    return np.array([value], float)


def edges_from(starts: Steps, run: Run) -> Steps:
    """Stretches that begin at these steps and cover both series."""
    return np.unique([0, *starts, run.scenario.steps]).astype(np.int64)


def costs_in(run: Run, edges: Steps) -> Counts:
    """What the run pays for the batches that it acks in each stretch."""
    stretch = np.searchsorted(edges, run.ack_steps, side="right") - 1
    return np.bincount(stretch, 1 + run.batch_delays, len(edges) - 1).astype(float)
