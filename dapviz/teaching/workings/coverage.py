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
    """Simulate the algorithm pdla, and return for each step the fractions of an ack that it sends, one per request.

    A request's coverage is the sum of the fractions sent since it arrived. Until that reaches 1, the request adds
    (coverage + head start) / d in every step, oldest request first. The head start is large once an optimal ack for the
    prediction has fallen due since the request arrived, and small before that.
    """
    d, beta = scenario.parameters.d, scenario.parameters.beta
    predicted_acks = optimal_acks(scenario.prediction, d)
    coverage_by_arrival: dict[int, float] = {}
    fractions_by_step: list[list[AckFraction]] = []
    for step, count in enumerate(scenario.arrivals):
        if count:
            coverage_by_arrival[step] = 0.0
        step_fractions = []
        for arrival in coverage_by_arrival:
            coverage = coverage_by_arrival[arrival]
            if coverage >= 1 - TOLERANCE:
                continue
            is_ack_due = np.any((arrival <= predicted_acks) & (predicted_acks <= step))
            # The head start is chosen so that a lone request would be covered after this many steps. β is at most 1.
            steps_to_cover = beta * d if is_ack_due else d / beta
            request_head_start = head_start(steps_to_cover, d)
            fraction = (coverage + request_head_start) / d
            step_fractions.append(AckFraction(arrival, coverage, request_head_start, fraction))
            for request in coverage_by_arrival:  # A fraction covers every request that has arrived.
                coverage_by_arrival[request] += fraction
        fractions_by_step.append(step_fractions)
    return fractions_by_step
