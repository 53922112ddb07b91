"""Was a search held back by its limit on length? It was, if stretching its best case past the limit hurts more."""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, fitted
from dapviz.core.scenario import Scenario
from dapviz.lab.failures.aims import Aim

CLEARLY = 0.01  # of the value, or of 1 if that is more
ROOM = 3  # times the limit
ROUGH_COPIES = 20
FEWEST_TRIES, MOST_TRIES, WORK_OF_AN_EVALUATION = 20, 600, 100


def _stretches(case: Counts, room: int, random: Random) -> Iterator[Counts]:
    """Without end: in finer steps, with a longer silence, or with a part repeated. `case` has a row for each series."""
    steps = case.shape[1]
    for factor in (2, 3):
        slower = np.zeros((2, factor * steps))
        slower[:, ::factor] = np.ceil(case / factor)
        yield slower
    while True:
        added, start = int((room - steps + 1) ** random.random()), random.randrange(steps)
        if random.random() < 0.25:
            part = np.zeros((2, 1))
        else:
            part = case[:, start : start + int((steps - start + 1) ** random.random())]
        more = np.tile(part, max(1, added // part.shape[1]))
        yield np.hstack([case[:, :start], more, case[:, start:]])


def sign_of_holding_back(found: Scenario, aim: Aim, max_steps: int, evaluations: int) -> str:
    """A sentence with the evidence, or nothing. It takes a small share of the time of a search of `evaluations`."""
    parameters, room = found.parameters, ROOM * max_steps
    rough_aim = replace(aim, copies=min(aim.copies, ROUGH_COPIES))
    measure, roughly = aim.measure(parameters), rough_aim.measure(parameters)
    value = measure(found.arrivals, found.prediction)
    if value == -math.inf:
        return ""
    case = np.array([fitted(series, found.steps) for series in (found.arrivals, found.prediction)])
    affordable = int(evaluations * WORK_OF_AN_EVALUATION / rough_aim.work(max_steps, parameters))
    stretches = _stretches(case, room, Random(parameters.seed))
    # The best on each side of the limit, so that a gain that needed no more steps is not blamed on it.
    best = {False: (roughly(*case), case), True: (-math.inf, case)}
    for _ in range(min(MOST_TRIES, max(FEWEST_TRIES, affordable))):
        progress.current().check()
        trial = next(stretches)
        is_over = trial.shape[1] > max_steps
        if (rough := roughly(*trial)) > best[is_over][0]:
            best[is_over] = rough, trial
    within, longer = max(value, measure(*best[False][1])), best[True][1]
    if (beyond := measure(*longer)) <= within + CLEARLY * max(1, abs(within)):
        return ""
    return (
        f"The limit of {max_steps:,} steps held this search back: stretched to {longer.shape[1]:,} steps, its case "
        f"reaches {beyond:,.2f} in place of {value:,.2f}."
    )
