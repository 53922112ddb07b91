"""The types that describe a proof, and helpers that split a run's cost among intervals.

A proof is a chain of links, and each link is an inequality. The links' slacks add up to the gap between the algorithm's
cost and its bound.
"""

from dataclasses import dataclass

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import Partition
from dapviz.core.optimum import optimal_acks
from dapviz.engine.running import Run

Columns = dict[str, np.ndarray]  # A run's trace: each column has one value per step.
OWN_ARGUMENT = "Our own argument: it is not in the paper, and has not been peer reviewed."
NEVER_FAILS = "The claim is proven, so you have found a bug. Please report it with this page's address."
SHARE_DEFINITION = (
    "A **batch** is the set of requests that one ack answers. OPT's **share** of a batch is the number of acks that "
    "OPT sends during the batch, plus what OPT pays for the waiting of the batch's requests."
)


@dataclass(frozen=True, eq=False)
class ProofLink:
    """One step of a proof: the inequality `left` ≤ `right`, evaluated on a run.

    The link has one inequality for each interval between `edges`, or a single inequality for all intervals together.
    """

    title: str
    claim: str
    source: str
    left_name: str
    right_name: str
    edges: Steps
    left: Counts
    right: Counts
    slack_factor: float = 1.0  # The factor by which the proof multiplies this inequality when it adds up the links.
    left_by_interval: Counts | None = None  # For a single inequality, each interval's contribution to the left side.
    partition: Partition | None = None  # The partition that attains η, if the link is about η.
    piece: str = "interval"  # The word for one interval, such as "batch" or "round".
    clearest_index: int | None = None  # The interval that illustrates the argument best, if there is one.
    aside: str = ""  # A remark that explains this scenario's numbers if they could be confusing.

    @property
    def slacks(self) -> Counts:
        return self.right - self.left

    @property
    def failures(self) -> Steps:
        """The indices of the inequalities that are violated by more than a rounding error."""
        return np.flatnonzero(self.slacks < -1e3 * TOLERANCE * (1 + self.right))

    @property
    def gap(self) -> float:
        """This link's contribution to the gap between the algorithm's cost and its bound."""
        return self.slack_factor * float(self.slacks.sum())

    def inequality_at(self, step: int) -> int:
        """Return the index of the inequality to display when the reader has selected the time step `step`.

        If each interval has its own inequality, choose the interval that contains `step`. Otherwise choose the first
        inequality that fails, or else the designated clearest example, or else the inequality with the most slack.
        """
        index = int(np.searchsorted(self.edges, step, side="right")) - 1
        has_one_per_interval = self.left_by_interval is None
        if has_one_per_interval and 0 <= index < len(self.left):
            return index
        if len(self.failures):
            return int(self.failures[0])
        if self.clearest_index is not None:
            return self.clearest_index
        return int(np.argmax(self.slacks))

    def steps_of(self, index: int) -> tuple[int, int]:
        """Return the start and stop of the steps that the inequality at `index` covers."""
        if self.left_by_interval is not None:  # A single inequality covers all the intervals.
            return int(self.edges[0]), int(self.edges[-1])
        start, stop = self.edges[index : index + 2]
        return int(start), int(stop)


@dataclass(frozen=True, eq=False)
class Proof:
    """The proof of a bound on an algorithm's cost, evaluated on one run."""

    run: Run
    columns: Columns  # The run's trace, stored here because recording it can be slow.
    statement: str
    bound: float
    links: list[ProofLink]
    conclusion: str  # The text that explains how the links combine into the bound.
    rounded_up: float = 0.0  # The amount by which the bound exceeds the sum of its links, to keep its form simple.


def as_array(value: float) -> Counts:
    """Wrap a number in an array of length 1, as one side of a single inequality."""
    return np.array([value], float)


def edges_from_starts(starts: Steps, run: Run) -> Steps:
    """Return the edges of intervals that begin at `starts` and cover the whole scenario."""
    return np.unique([0, *starts, run.scenario.steps]).astype(np.int64)


def sum_by_interval(run: Run, edges: Steps, batch_values: Counts) -> Counts:
    """Add up one value per batch of the run, grouped by the interval that contains the batch's ack."""
    interval_of_batch = np.searchsorted(edges, run.ack_steps, side="right") - 1
    return np.bincount(interval_of_batch, batch_values, len(edges) - 1).astype(float)


def cost_by_interval(run: Run, edges: Steps) -> Counts:
    """Return the run's cost in each interval. A batch counts in the interval that contains its ack."""
    return sum_by_interval(run, edges, 1 + run.batch_delays)


def shares(arrivals: Counts, batch_acks: Steps, schedule_acks: Steps, d: float) -> Counts:
    """Split the cost of `schedule_acks` among the batches that end at `batch_acks`.

    A batch's share is the number of the schedule's acks during the batch, plus the delay cost that the schedule pays
    for the batch's requests. The result has one extra entry at the end, for the cost after the last batch.
    """
    share_count = len(batch_acks) + 1
    arrival_steps = np.flatnonzero(arrivals)
    # A request is served by the schedule's first ack at or after its arrival.
    serving_acks = schedule_acks[np.searchsorted(schedule_acks, arrival_steps)]
    delay_costs = arrivals[arrival_steps] * (serving_acks - arrival_steps) / d
    batch_of_ack = np.searchsorted(batch_acks, schedule_acks)
    batch_of_arrival = np.searchsorted(batch_acks, arrival_steps)
    acks_per_batch = np.bincount(batch_of_ack, minlength=share_count)
    delay_per_batch = np.bincount(batch_of_arrival, weights=delay_costs, minlength=share_count)
    return acks_per_batch + delay_per_batch.astype(float)


def opt_shares(run: Run) -> Counts:
    """Split OPT's cost among the run's batches, as `SHARE_DEFINITION` describes."""
    arrivals, d = run.scenario.arrivals, run.scenario.parameters.d
    return shares(arrivals, run.ack_steps, optimal_acks(arrivals, d), d)[:-1]
