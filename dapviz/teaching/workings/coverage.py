"""The fractions of an ack that pdla sends for each request, on inputs with at most one request per step."""

from typing import NamedTuple

import numpy as np

from dapviz.core.cost import TOLERANCE
from dapviz.core.optimum import optimal_acks
from dapviz.core.scenario import Scenario


class AckFraction(NamedTuple):
    """The fraction of an ack that pdla sends for one request in one step."""

    arrival_step: int  # The step at which the request arrived.
    coverage: float  # The request's coverage, including the fractions that older requests added in this step.
    head_start: float
    amount: float  # The fraction of an ack that the request adds.


def head_start(steps: float, d: float) -> float:
    """Return the head start with which pdla fully covers a single request in the given number of steps."""
    return 1 / ((1 + 1 / d) ** steps - 1)


def simulate_fractions(scenario: Scenario) -> list[list[AckFraction]]:
    """Simulate pdla, and return for each step the fraction that each uncovered request adds, oldest request first.

    A request is covered quickly once a predicted ack has fallen due since it arrived, and slowly before that.
    """
    d, beta = scenario.parameters.d, scenario.parameters.beta
    predicted_acks = optimal_acks(scenario.prediction, d)
    coverage_by_arrival: dict[int, float] = {}
    asks_by_step: list[list[AckFraction]] = []
    for step, count in enumerate(scenario.arrivals):
        if count:
            coverage_by_arrival[step] = 0.0
        step_asks = []
        for arrival in coverage_by_arrival:
            coverage = coverage_by_arrival[arrival]
            if coverage >= 1 - TOLERANCE:
                continue
            is_ack_due = np.any((arrival <= predicted_acks) & (predicted_acks <= step))
            start = head_start(beta * d if is_ack_due else d / beta, d)
            fraction = (coverage + start) / d
            step_asks.append(AckFraction(arrival, coverage, start, fraction))
            for request in coverage_by_arrival:  # A fraction covers every request that has arrived.
                coverage_by_arrival[request] += fraction
        asks_by_step.append(step_asks)
    return asks_by_step
