"""The four error measures, and the two properties that the paper requires of a measure.

A measure is monotone if correcting the prediction never raises it. A measure is Lipschitz if it is never less than the
gap between the optima of the arrivals and the prediction.
"""

from typing import NamedTuple

import numpy as np

from dapviz.core import error, progress
from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Scenario

# The number of corrections to try is `STEP_BUDGET` divided by the input's length, within these limits.
MIN_TRIALS, MAX_TRIALS = 10, 100
STEP_BUDGET = 20_000


class Increase(NamedTuple):
    """A correction of the prediction that raises an error measure."""

    step: int  # The step that was corrected.
    value: float  # The value of the measure after the correction.


class Corrections(NamedTuple):
    """The result of testing the error measures on one scenario."""

    values: dict[str, float]  # The value of each measure before any correction.
    rises: dict[str, Increase]  # The largest increase of each measure that some correction raises.
    tried: int  # The number of corrections that were tried.
    wrong: int  # The number of wrongly predicted steps.

    def is_lipschitz(self, name: str) -> bool:
        """Return whether the named measure is at least the gap between the two optima on this scenario."""
        return not _exceeds(self.values["gap"], self.values[name])


def _exceeds(value: float, limit: float) -> bool:
    """Return whether `value` is greater than `limit` by more than a rounding error."""
    return value > limit + TOLERANCE * (1 + limit)


def simple_measures(arrivals: Counts, prediction: Counts, d: float) -> dict[str, float]:
    """Return every error measure except η, which can be slow to compute."""
    return {
        "tau": error.tau(arrivals, prediction, d),
        "l1": error.l1(arrivals, prediction),
        "gap": error.optimum_gap(arrivals, prediction, d),
    }


def measures(arrivals: Counts, prediction: Counts, d: float) -> dict[str, float]:
    """Return all four error measures, by name."""
    return {"eta": error.eta_value(arrivals, prediction, d), **simple_measures(arrivals, prediction, d)}


def corrected(scenario: Scenario, step: int) -> Counts:
    """Return a copy of the prediction in which the count at `step` is replaced by the real count."""
    prediction = fit_to_length(scenario.prediction, scenario.steps).copy()
    prediction[step] = fit_to_length(scenario.arrivals, scenario.steps)[step]
    return prediction


def try_corrections(scenario: Scenario) -> Corrections:
    """Correct each wrongly predicted step separately, and record the largest increase of each error measure.

    Correcting a step should never raise a good measure of error, so an increase exposes a flaw in the measure. On a
    long input, only the first few wrong steps are tried.
    """
    arrivals, d = scenario.arrivals, scenario.parameters.d
    max_series, min_series = error.envelope(arrivals, scenario.prediction)
    wrong_steps = np.flatnonzero(max_series != min_series).tolist()  # where the arrivals and the prediction differ
    trial_limit = int(np.clip(STEP_BUDGET // max(1, scenario.steps), MIN_TRIALS, MAX_TRIALS))
    trial_steps = wrong_steps[:trial_limit]
    original_values = measures(arrivals, scenario.prediction, d)
    increases: dict[str, Increase] = {}
    for index, step in enumerate(trial_steps):
        progress.current().report(index, len(trial_steps))
        for name, value in measures(arrivals, corrected(scenario, step), d).items():
            highest_so_far = increases[name].value if name in increases else original_values[name]
            if _exceeds(value, highest_so_far):
                increases[name] = Increase(step, value)
    return Corrections(original_values, increases, tried=len(trial_steps), wrong=len(wrong_steps))
