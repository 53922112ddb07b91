"""Which of a run's decisions cost the most, seen with the whole input in hand."""

from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, running_cost
from dapviz.core.optimum import optimal_cost


class Mistake(NamedTuple):
    step: int
    acked: bool
    loss: float
    alike: int  # how many other decisions lost as much


def losses(arrivals: Counts, acks: Steps, d: float) -> Counts:
    """How much each step's decision raised the lowest total still within reach. They add up to the cost less OPT.

    It solves the rest of the input anew for each step, so it is for short inputs.
    """
    waiting, costs = running_cost(arrivals, acks, d)
    reachable = [optimal_cost(arrivals, d) / d]
    for step in range(len(arrivals)):
        rest = arrivals[step + 1 :].copy()
        rest[:1] += waiting[step]
        reachable.append(costs[step] + (waiting[step] + optimal_cost(rest, d)) / d)
    return np.diff(reachable)


def costliest_decision(arrivals: Counts, acks: Steps, d: float) -> Mistake | None:
    """The earliest of the costliest; None if the acks are optimal."""
    lost = losses(arrivals, acks, d)
    if lost.max(initial=0) <= TOLERANCE:
        return None
    step, *others = np.flatnonzero(lost >= lost.max() - TOLERANCE).tolist()
    return Mistake(step, step in acks, float(lost[step]), len(others))
