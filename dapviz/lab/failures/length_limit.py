"""Detecting that a search was held back by its limit on length, by stretching its result beyond the limit."""

import math
from collections.abc import Iterator
from itertools import islice
from random import Random

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.scenario import Scenario
from dapviz.lab.failures.aims import Aim

MIN_CLEAR_GAIN = 0.01  # as a fraction of the value, or of 1 if the value is smaller
MAX_STRETCH = 3  # a stretched case has up to about this many times the limit's steps
APPROXIMATE_COPIES = 20
MIN_TRIALS, MAX_TRIALS = 20, 600
WORK_PER_EVALUATION = 100  # that this check may spend for each evaluation of the search, in the units of `effort`


def _log_uniform(maximum: int, random: Random) -> int:
    """Draw a whole number from 1 to `maximum`, such that each order of magnitude is equally likely."""
    return int((maximum + 1) ** random.random())


def _stretched_cases(case: Counts, max_steps: int, random: Random) -> Iterator[Counts]:
    """Yield longer versions of `case` without end. `case` has a row for the arrivals and a row for the prediction.

    The first two versions have fewer requests that are further apart. Each later version inserts, at a random step,
    either silence or copies of a part of the case.
    """
    steps = case.shape[1]
    for factor in (2, 3):
        slower = np.zeros((2, factor * steps))
        slower[:, ::factor] = np.ceil(case / factor)
        yield slower
    while True:
        added_steps = _log_uniform(max_steps - steps, random)
        start = random.randrange(steps)
        if random.random() < 0.25:
            pattern = np.zeros((2, 1))  # one silent step
        else:
            pattern_steps = _log_uniform(steps - start, random)
            pattern = case[:, start : start + pattern_steps]
        copies = max(1, added_steps // pattern.shape[1])
        inserted = np.tile(pattern, copies)
        yield np.hstack([case[:, :start], inserted, case[:, start:]])


def _best_stretches(found: Scenario, aim: Aim, max_steps: int, evaluations: int) -> tuple[Counts, Counts]:
    """Stretch `found` at random, and return the best version within `max_steps` and the best version beyond it.

    The best version is the one that maximises `aim`, the search's objective. Each version has a row for the arrivals
    and a row for the prediction. The number of trials is in proportion to the search's `evaluations`.
    """
    parameters, approximate_aim = found.parameters, aim.with_copies_at_most(APPROXIMATE_COPIES)
    estimate = approximate_aim.value_function(parameters)
    affordable_trials = int(evaluations * WORK_PER_EVALUATION / approximate_aim.estimate_work(max_steps, parameters))
    trial_count = min(MAX_TRIALS, max(MIN_TRIALS, affordable_trials))
    case = np.array([fit_to_length(series, found.steps) for series in (found.arrivals, found.prediction)])
    best_within, value_within = case, estimate(*case)
    best_beyond, value_beyond = case, -math.inf
    for trial in islice(_stretched_cases(case, MAX_STRETCH * max_steps, Random(parameters.seed)), trial_count):
        progress.current().check()
        value = estimate(*trial)
        if trial.shape[1] <= max_steps:
            if value > value_within:
                best_within, value_within = trial, value
        elif value > value_beyond:
            best_beyond, value_beyond = trial, value
    return best_within, best_beyond


def held_back_message(found: Scenario, aim: Aim, max_steps: int, evaluations: int) -> str:
    """Return a sentence with the evidence if the limit on length kept the search from a worse case, or else "".

    `found` is the result of a search that maximised `aim` with `max_steps` and `evaluations`. This check stretches
    `found` at random, and takes a small part of that search's time.
    """
    evaluate = aim.value_function(found.parameters)
    found_value = evaluate(found.arrivals, found.prediction)
    if found_value == -math.inf:  # the search found no valid case
        return ""
    best_within, best_beyond = _best_stretches(found, aim, max_steps, evaluations)
    # A gain that is also possible within the limit must not be blamed on the limit.
    value_within = max(found_value, evaluate(*best_within))
    value_beyond = evaluate(*best_beyond)
    required_gain = MIN_CLEAR_GAIN * max(1, abs(value_within))  # relative, except for values near 0
    if value_beyond <= value_within + required_gain:
        return ""
    return (
        f"The limit of {max_steps:,} steps held this search back: stretched to {best_beyond.shape[1]:,} steps, its "
        f"case reaches {value_beyond:,.2f} in place of {found_value:,.2f}."
    )
