"""One round of adaptive, in the quantities that the proof of the price of an error speaks of."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dapviz.algorithms.budget import BUDGET_ACK, ON_BUDGET, UNSTABLE_ACK, UNSTABLE_LAST_ACK
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.checks import Counts, Steps, fitted
from dapviz.core.optimum import optimal_acks, optimal_cost
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.teaching.proofs.links import shares
from dapviz.teaching.proofs.rounds import rounds_of


@dataclass(frozen=True, eq=False)
class Round:
    """Its optimum is that of its max series, and its rest is the requests that come after the budget has run out."""

    start: int
    handover: int  # the first step that greedy decides, or `stop`
    stop: int
    lam: float
    budget: float
    expected: float  # OPT of the round's prediction, and at least 1
    surprise: float
    own_acks: Steps  # sent while the budget lasted
    is_early: NDArray[np.bool_]  # for each of those: was it sent because the gain was about to pass 1?
    next_gains: Counts
    own_delays: Counts
    counted_delays: Counts  # the same, but one step later for an ack that was sent for the budget
    optimum_acks: Steps
    optimum_shares: Counts  # of each own batch
    opt_of_rest: float
    greedy_cost: float

    @property
    def early_acks(self) -> int:
        return int(self.is_early.sum())

    @property
    def waiting(self) -> float:
        return float(self.counted_delays.sum())

    @property
    def spent(self) -> float:
        return len(self.own_acks) + float(self.own_delays.sum())

    @property
    def overspends(self) -> bool:
        """Did its budget end with requests still to come?"""
        return self.budget > 0 and self.greedy_cost > 0


def round_of(scenario: Scenario, index: int) -> Round:
    """With greedy as the fallback, for which the proof holds on every single run."""
    d, arrivals = scenario.parameters.d, scenario.arrivals
    run = running.run(BUILT_IN["adaptive"], scenario.changed(fallback="greedy"))
    columns = run.columns()
    rounds = rounds_of(run, columns)
    start, stop = rounds.edges[index : index + 2].tolist()
    on_fallback = np.flatnonzero(columns["phase"][start:stop] != ON_BUDGET)
    handover = start + int(on_fallback[0]) if len(on_fallback) else stop
    is_own = (start <= run.ack_steps) & (run.ack_steps < handover)
    is_greedys = (handover <= run.ack_steps) & (run.ack_steps < stop)
    own, delays = run.ack_steps[is_own], run.batch_delays[is_own]
    best = optimal_acks(np.maximum(arrivals, fitted(scenario.prediction, len(arrivals)))[start:stop].copy(), d)
    return Round(
        start,
        handover,
        stop,
        scenario.parameters.lam,
        budget=float(rounds.budgets[index]),
        expected=float(rounds.expected[index]),
        surprise=float(rounds.surprises[index]),
        own_acks=own,
        is_early=np.isin(columns["event"][own], (UNSTABLE_ACK, UNSTABLE_LAST_ACK)),
        next_gains=columns["next_gain"][own],
        own_delays=delays,
        counted_delays=np.where(columns["event"][own] == BUDGET_ACK, columns["next_delay"][own], delays),
        optimum_acks=start + best,
        optimum_shares=shares(arrivals[start:stop], own - start, best, d)[:-1],
        opt_of_rest=optimal_cost(arrivals[handover:stop].copy(), d) / d,
        greedy_cost=float((1 + run.batch_delays[is_greedys]).sum()),
    )
