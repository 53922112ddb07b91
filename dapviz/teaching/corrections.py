"""The four error measures, and the two tests that the paper asks a measure to pass.

It is monotone if no correction of the prediction raises it, and Lipschitz if it is never under the gap between the
two optima.
"""

from typing import NamedTuple

import numpy as np

from dapviz.core import error, progress
from dapviz.core.checks import Counts, fitted
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Scenario

MOST_TRIED, FEWEST_TRIED, STEP_BUDGET = 100, 10, 20_000


class Rise(NamedTuple):
    step: int  # that was corrected
    value: float  # of the measure after that


class Corrections(NamedTuple):
    values: dict[str, float]  # of each measure, before any correction
    rises: dict[str, Rise]  # the largest, for each measure that one correction raises
    tried: int
    wrong: int  # steps

    def is_lipschitz(self, name: str) -> bool:
        return not _exceeds(self.values["gap"], self.values[name])


def _exceeds(value: float, limit: float) -> bool:
    return value > limit + TOLERANCE * (1 + limit)


def simple_measures(arrivals: Counts, prediction: Counts, d: float) -> dict[str, float]:
    """All but η, which can be slow."""
    return {
        "tau": error.tau(arrivals, prediction, d),
        "l1": error.l1(arrivals, prediction),
        "gap": error.optimum_gap(arrivals, prediction, d),
    }


def measures(arrivals: Counts, prediction: Counts, d: float) -> dict[str, float]:
    return {"eta": error.eta_value(arrivals, prediction, d), **simple_measures(arrivals, prediction, d)}


def corrected(scenario: Scenario, step: int) -> Counts:
    """The prediction, with the real count at that step."""
    prediction = fitted(scenario.prediction, scenario.steps).copy()
    prediction[step] = fitted(scenario.arrivals, scenario.steps)[step]
    return prediction


def try_corrections(scenario: Scenario) -> Corrections:
    """Put each wrong step right on its own. On a long input only the first few are tried."""
    arrivals, d = scenario.arrivals, scenario.parameters.d
    high, low = error.envelope(arrivals, scenario.prediction)
    wrong = np.flatnonzero(high != low).tolist()
    tried = wrong[: int(np.clip(STEP_BUDGET // max(1, scenario.steps), FEWEST_TRIED, MOST_TRIED))]
    values, rises = measures(arrivals, scenario.prediction, d), dict[str, Rise]()
    for done, step in enumerate(tried):
        progress.current().report(done, len(tried))
        for name, value in measures(arrivals, corrected(scenario, step), d).items():
            if _exceeds(value, rises[name].value if name in rises else values[name]):
                rises[name] = Rise(step, value)
    return Corrections(values, rises, len(tried), len(wrong))
