"""The four error measures, and how they move as a prediction is put right."""

import numpy as np

from dapviz.core import error, progress
from dapviz.core.checks import Counts, fitted
from dapviz.core.scenario import Scenario

MOST_POINTS, FEWEST_POINTS, STEP_BUDGET = 100, 10, 1_000_000


def simple_measures(arrivals: Counts, prediction: Counts, d: float) -> dict[str, float]:
    """All but η, which can be slow."""
    return {
        "tau": error.tau(arrivals, prediction, d),
        "l1": error.l1(arrivals, prediction),
        "gap": error.optimum_gap(arrivals, prediction, d),
    }


def measures(arrivals: Counts, prediction: Counts, d: float) -> dict[str, float]:
    return {"eta": error.eta_value(arrivals, prediction, d), **simple_measures(arrivals, prediction, d)}


def correct_one_by_one(scenario: Scenario) -> dict[str, list[float]]:
    """Each measure after so many wrong steps are `corrected`, from the left. Long inputs skip some counts."""
    arrivals, prediction = (
        fitted(series, scenario.steps).copy() for series in (scenario.arrivals, scenario.prediction)
    )
    wrong, d = np.flatnonzero(arrivals != prediction), scenario.parameters.d
    points = min(len(wrong) + 1, int(np.clip(STEP_BUDGET // max(1, scenario.steps), FEWEST_POINTS, MOST_POINTS)))
    rows = []
    for done, corrected in enumerate(np.linspace(0, len(wrong), points).round().astype(int).tolist()):
        prediction[wrong[:corrected]] = arrivals[wrong[:corrected]]
        progress.current().report(done, points)
        rows.append({"corrected": corrected, **measures(arrivals, prediction, d)})
    return {name: [row[name] for row in rows] for name in rows[0]}
