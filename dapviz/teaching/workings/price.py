"""One round of adaptive, in the quantities that the proof of the price of an error speaks of."""

from dataclasses import dataclass

import numpy as np

from dapviz.algorithms.adaptive import ROUND_OPENS, round_starts
from dapviz.algorithms.budget import ON_BUDGET
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Scenario
from dapviz.engine import running


@dataclass(frozen=True, eq=False)
class Round:
    start: int
    handover: int  # the first step that greedy decides, or `stop`
    stop: int
    lam: float
    predicted: float
    opt_of_max: float
    opt_of_min: float
    opt: float  # of the round's arrivals
    opt_of_rest: float  # of those from the handover on
    own_acks: Steps  # sent while the budget lasted
    own_delays: Counts
    greedy_cost: float
    saw_high_gain: bool  # one of its own acks came just before the gain would pass 1
    one_step_later: float  # what it would have spent, had the last of its own acks come a step later

    @property
    def budget(self) -> float:
        return (1 + self.lam) * self.predicted

    @property
    def tau(self) -> float:
        return max(0.0, self.opt_of_max - self.opt_of_min)

    @property
    def acks(self) -> int:
        return len(self.own_acks)

    @property
    def delay(self) -> float:
        return float(self.own_delays.sum())

    @property
    def spent(self) -> float:
        return self.acks + self.delay

    @property
    def price(self) -> float:
        return 2 + 4 / self.lam


def round_of(scenario: Scenario, index: int) -> Round:
    """With greedy as the fallback, which the proof assumes."""
    d, lam = scenario.parameters.d, scenario.parameters.lam
    run = running.run(BUILT_IN["adaptive"], scenario.changed(fallback="greedy"))
    columns = run.columns()
    edges = np.unique([0, *np.flatnonzero(round_starts(columns)), scenario.steps])
    start, stop = int(edges[index]), int(edges[index + 1])
    on_fallback = np.flatnonzero(columns["phase"][start:stop] != ON_BUDGET)
    handover = start + int(on_fallback[0]) if len(on_fallback) else stop
    own = (start <= run.ack_steps) & (run.ack_steps < handover)
    greedys = (handover <= run.ack_steps) & (run.ack_steps < stop)
    high, low = error.envelope(scenario.arrivals, scenario.prediction)

    def opt(series: Counts, first: int) -> float:
        return optimal_cost(series[first:stop].copy(), d) / d

    return Round(
        start,
        handover,
        stop,
        lam,
        predicted=float(columns["budget"][start]) / (1 + lam) if columns["note"][start] == ROUND_OPENS else 0.0,
        opt_of_max=opt(high, start),
        opt_of_min=opt(low, start),
        opt=opt(scenario.arrivals, start),
        opt_of_rest=opt(scenario.arrivals, handover),
        own_acks=run.ack_steps[own],
        own_delays=run.batch_delays[own],
        saw_high_gain=bool((columns["next_gain"][run.ack_steps[own]] > 1 + TOLERANCE).any()),
        one_step_later=float(columns["next_spent"][run.ack_steps[own][-1]]) if own.any() else 0.0,
        greedy_cost=float((1 + run.batch_delays[greedys]).sum()),
    )
