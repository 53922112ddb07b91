"""Making a case as short and as small as it can be while it keeps its effect."""

import math
from collections.abc import Iterator

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, fitted
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Scenario
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.refusal import Refusal


def shrink(scenario: Scenario, aim: Aim, keep: float = 1.0) -> Scenario:
    """Drop steps and lower counts for as long as `keep` of the effect stays.

    The effect is what a ratio has above 1, or the excess over a bound. The result is a local minimum: no one
    step can go, and no one count can fall.
    """
    measure, watched = aim.measure(scenario.parameters), progress.current()
    value = measure(scenario.arrivals, scenario.prediction)
    if value == -math.inf:
        raise Refusal(
            "this scenario has nothing to keep: it has no requests, its prediction is further off than the aim allows, "
            "or the bound does not apply"
        )
    effect = value - 1 if aim.bound is None else value
    enough = value - (1 - keep) * abs(effect) - TOLERANCE
    case = np.array([fitted(series, scenario.steps) for series in (scenario.arrivals, scenario.prediction)])
    # The padding must not stand as steps of the arrivals: trailing zeros change an online algorithm's cost.
    length = len(scenario.arrivals)

    def accepted(trial: Counts, trial_length: int) -> bool:
        nonlocal case, length
        watched.check()
        if (measured := measure(trial[0, :trial_length].copy(), trial[1].copy())) < enough:
            return False
        case, length = trial, trial_length
        watched.partial = Candidate(scenario.changed(arrivals=case[0, :length], prediction=case[1]), measured)
        watched.report(scenario.steps - case.shape[1], scenario.steps)
        return True

    def drop_steps() -> None:
        size = case.shape[1]
        while size:
            for start in reversed(range(0, case.shape[1], size)):
                trial = np.hstack([case[:, :start], case[:, start + size :]])
                accepted(trial, length - max(0, min(length, start + size) - start))
            size //= 2

    def lower_counts() -> None:
        if case[1].any():
            accepted(case * [[1], [0]], length)
        for step in range(case.shape[1]):
            for rows in ([0, 1], [0], [1]):  # both at once keeps a right prediction right
                while any(accepted(trial, length) for trial in _lowered(case, rows, step)):
                    pass

    before = None
    while before is not case:
        before = case
        drop_steps()
        lower_counts()
    return scenario.changed(arrivals=case[0, :length], prediction=case[1])


def _lowered(case: Counts, rows: list[int], step: int) -> Iterator[Counts]:
    """`case` with a lower whole count in these rows of a step, the lowest first."""
    count = case[rows, step].min()
    small = range(min(math.ceil(count), 32))
    for lower in sorted(
        {*small, *(math.floor(count * (1 - 0.5**power)) for power in range(1, 12)), math.ceil(count) - 1}
    ):
        if 0 <= lower < count:
            trial = case.copy()
            trial[rows, step] = float(lower)
            yield trial
