"""The quantities that the proof of the price of an error uses, computed for one round of adaptive."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dapviz.algorithms.budget import BUDGET_ACK, ON_BUDGET, UNSTABLE_ACK, UNSTABLE_LAST_ACK
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core.checks import Counts, Steps, fit_to_length
from dapviz.core.optimum import optimal_acks, optimal_cost
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.teaching.proofs.links import shares
from dapviz.teaching.proofs.rounds import rounds_of


@dataclass(frozen=True, eq=False)
class Round:
    """One round of adaptive.

    The "optimum" is the cheapest schedule for the round's max series. The "rest" is the requests that arrive after the
    budget has run out.
    """

    start: int
    handover: int  # The first step that greedy decides, or `stop` if the budget lasts.
    stop: int
    lam: float
    budget: float
    expected: float  # OPT of the round's prediction, but at least 1.
    surprise: float
    own_acks: Steps  # The acks that adaptive sent before the handover.
    is_early: NDArray[np.bool_]  # For each own ack, whether it was sent because the gain was about to exceed 1.
    next_gains: Counts  # For each own ack, the gain that one more step of waiting would have given.
    own_delays: Counts  # The delay cost of each own batch.
    counted_delays: Counts  # Like `own_delays`, but one step later for an ack that the budget forced.
    optimum_acks: Steps
    optimum_shares: Counts  # The optimum's share of each own batch.
    opt_of_rest: float
    greedy_cost: float  # The cost of the batches that greedy acked after the handover.

    @property
    def early_acks(self) -> int:
        return int(self.is_early.sum())

    @property
    def waiting(self) -> float:
        """The delay cost that the proof counts before the handover."""
        return float(self.counted_delays.sum())

    @property
    def spent(self) -> float:
        """The cost of the acks and delay before the handover."""
        return len(self.own_acks) + float(self.own_delays.sum())

    @property
    def overspends(self) -> bool:
        """Whether the budget ran out while requests were still to come in the round."""
        return self.budget > 0 and self.greedy_cost > 0


def round_of(scenario: Scenario, index: int) -> Round:
    """Run adaptive on the scenario, and return the numbers that the proof of its bound needs for the round at `index`.

    In a round, adaptive sends its "own" acks until its budget runs out, at the step `handover`, and a fallback rule
    decides after that. The fallback is always greedy here, so that the proof holds for every run and not only on
    average. The "optimum" is OPT for the larger of the real and the predicted count at each of the round's steps.
    """
    d, arrivals = scenario.parameters.d, scenario.arrivals
    run = running.run(BUILT_IN["adaptive"], scenario.changed(fallback="greedy"))
    columns = run.columns()  # The run's trace, with a value per step for each of the algorithm's variables.
    rounds = rounds_of(run, columns)
    start, stop = rounds.edges[index : index + 2].tolist()
    # Divide the round's steps, and then its acks, at the first step that is no longer on the budget.
    fallback_offsets = np.flatnonzero(columns["phase"][start:stop] != ON_BUDGET)
    handover = start + int(fallback_offsets[0]) if len(fallback_offsets) else stop
    is_own = (start <= run.ack_steps) & (run.ack_steps < handover)
    is_fallback = (handover <= run.ack_steps) & (run.ack_steps < stop)
    own_acks, own_delays = run.ack_steps[is_own], run.batch_delays[is_own]
    own_events = columns["event"][own_acks]  # The reason for each ack.
    max_series = np.maximum(arrivals, fit_to_length(scenario.prediction, len(arrivals)))
    optimum_offsets = optimal_acks(max_series[start:stop].copy(), d)  # These are counted from `start`.
    return Round(
        start,
        handover,
        stop,
        scenario.parameters.lam,
        budget=float(rounds.budgets[index]),
        expected=float(rounds.expected[index]),
        surprise=float(rounds.surprises[index]),
        own_acks=own_acks,
        # An ack is early if it was sent because an extra ack was about to save more than it costs.
        is_early=np.isin(own_events, (UNSTABLE_ACK, UNSTABLE_LAST_ACK)),
        next_gains=columns["next_gain"][own_acks],
        own_delays=own_delays,
        # If the budget forced an ack, the proof counts the further step of delay that would not have fitted.
        counted_delays=np.where(own_events == BUDGET_ACK, columns["next_delay"][own_acks], own_delays),
        optimum_acks=start + optimum_offsets,
        # `shares` splits the optimum's cost among the own batches. Its last entry, for the later steps, is dropped.
        optimum_shares=shares(arrivals[start:stop], own_acks - start, optimum_offsets, d)[:-1],
        opt_of_rest=optimal_cost(arrivals[handover:stop].copy(), d) / d,  # `optimal_cost` counts in units of 1/d.
        greedy_cost=float((1 + run.batch_delays[is_fallback]).sum()),
    )
