"""Stability: how much one extra ack would save, and the λ-stable solution (the paper's Algorithm 3)."""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, Solution, edges_of, exceeds, price_acks
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_acks


@kernel
def stable_acks(series: Counts, d: float, lam: float) -> Steps:
    """Return the acks of the λ-stable solution, in which no extra ack would save more than 1 - λ in delay cost.

    Start from OPT's acks, scan once from the left, and add an ack wherever it saves more than that.
    """
    acks = np.empty(len(series), dtype=np.int64)
    ack_count = start = 0
    for next_ack in optimal_acks(series, d):
        waiting = 0.0
        for step in range(start, next_ack + 1):
            waiting += series[step]
            saving = waiting * (next_ack - step)  # in units of 1/d, in which an ack costs d
            if step == next_ack or exceeds(saving, (1 - lam) * d, d):
                acks[ack_count] = step
                ack_count += 1
                waiting = 0.0
        start = next_ack + 1
    return acks[:ack_count]


@kernel
def savings(series: Counts, acks: Steps, d: float) -> Counts:
    """Return the paper's Δ(t) for every step t: the delay cost that adding an ack at t to `acks` would save."""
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
    """Return the λ-stable solution for `series`, with its cost."""
    return price_acks(series, stable_acks(series, d, lam), d)


def stability_factors(series: Counts, acks: Steps, d: float) -> Counts:
    """Return the stability factor of the interval that each ack closes: 1 minus the most that an extra ack saves."""
    if not len(acks):
        return np.zeros(0)
    interval_starts = edges_of(acks)[:-1].astype(np.intp)
    largest_savings = np.maximum.reduceat(savings(series, acks, d), interval_starts)
    return 1 - largest_savings


def budgets(plan: Solution, lam: float) -> Counts:
    """Return the budget of each interval of a stable plan: (1 + λ) times the interval's optimal cost.

    A stable interval is served optimally by its single ack, so that cost is 1 plus the interval's delay cost.
    """
    return (1 + lam) * (1 + plan.batch_delays)


def whole_stability(series: Counts, d: float) -> float:
    """Return the stability factor of `series` as one interval, acked at its last request, or 1 without requests."""
    single_ack = np.flatnonzero(series)[-1:].copy()
    return float(stability_factors(series, single_ack, d).min(initial=1.0))


def is_stable(factor: float, lam: float) -> bool:
    """Return whether an interval with the stability factor `factor` is λ-stable."""
    return factor >= lam - TOLERANCE
