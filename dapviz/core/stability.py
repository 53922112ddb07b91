"""Stability: how much one extra ack would save, and the λ-stable solution (the paper's Algorithm 3)."""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, Solution, edges_of, exceeds, priced
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_acks


@kernel
def stable_acks(series: Counts, d: float, lam: float) -> Steps:
    """Start from OPT, scan once, and add an ack wherever it saves more than 1 - λ."""
    acks = np.empty(len(series), dtype=np.int64)
    count = start = 0
    for next_ack in optimal_acks(series, d):
        waiting = 0.0
        for step in range(start, next_ack + 1):
            waiting += series[step]
            if step == next_ack or exceeds(waiting * (next_ack - step), (1 - lam) * d, d):
                acks[count] = step
                count += 1
                waiting = 0.0
        start = next_ack + 1
    return acks[:count]


@kernel
def savings(series: Counts, acks: Steps, d: float) -> Counts:
    """The paper's Δ(t): the delay cost that one more ack, at step t, would save."""
    saved = np.zeros(len(series))
    start = 0
    for next_ack in acks:
        waiting = 0.0
        for step in range(start, next_ack):
            waiting += series[step]
            saved[step] = waiting * (next_ack - step) / d
        start = next_ack + 1
    return saved


def stable_solution(series: Counts, d: float, lam: float) -> Solution:
    return priced(series, stable_acks(series, d, lam), d)


def stability_factors(series: Counts, acks: Steps, d: float) -> Counts:
    """For the interval that each ack closes, 1 less the most that one more ack in it would save."""
    if not len(acks):
        return np.zeros(0)
    return 1 - np.maximum.reduceat(savings(series, acks, d), edges_of(acks)[:-1].astype(np.intp))


def budgets(plan: Solution, lam: float) -> Counts:
    """(1+λ) times each interval's optimum, which for a stable interval is its one ack."""
    return (1 + lam) * (1 + plan.batch_delays)


def whole_stability(series: Counts, d: float) -> float:
    """The stability factor of `series` as one interval, acked at its last request."""
    return float(stability_factors(series, np.flatnonzero(series)[-1:].copy(), d).min(initial=1.0))


def is_stable(factor: float, lam: float) -> bool:
    return factor >= lam - TOLERANCE
