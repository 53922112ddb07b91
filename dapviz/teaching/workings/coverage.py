"""What each request asks of pdla in a step, for requests that come one at a time."""

from typing import NamedTuple

import numpy as np

from dapviz.core.cost import TOLERANCE
from dapviz.core.optimum import optimal_acks
from dapviz.core.scenario import Scenario


class Ask(NamedTuple):
    came: int
    coverage: float  # with what older requests have asked for in this step
    head_start: float
    amount: float


def head_start(steps: float, d: float) -> float:
    """The one with which a lone request is covered in so many steps."""
    return 1 / ((1 + 1 / d) ** steps - 1)


def asks(scenario: Scenario) -> list[list[Ask]]:
    """For each step, oldest request first."""
    d, beta = scenario.parameters.d, scenario.parameters.beta
    predicted = optimal_acks(scenario.prediction, d)
    coverages: dict[int, float] = {}
    steps: list[list[Ask]] = []
    for step, count in enumerate(scenario.arrivals):
        if count:
            coverages[step] = 0.0
        steps.append([])
        for came in list(coverages):
            if coverages[came] < 1 - TOLERANCE:
                is_due = np.any((came <= predicted) & (predicted <= step))
                start = head_start(beta * d if is_due else d / beta, d)
                steps[-1].append(ask := Ask(came, coverages[came], start, (coverages[came] + start) / d))
                coverages = {other: had + ask.amount for other, had in coverages.items()}
    return steps
