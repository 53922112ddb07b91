"""A caller's own measures of a prediction's error. Each measure becomes a column of a sweep."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from dapviz.core import checks
from dapviz.core.checks import Counts
from dapviz.core.scenario import Scenario
from dapviz.engine.plugins.errors import describe_exception
from dapviz.refusal import Refusal

ErrorMeasure = Callable[[Counts, Counts, float], float]  # takes the arrivals, the prediction and d


def validate_measures(measures: Any, reserved_names: Collection[str]) -> dict[str, ErrorMeasure]:
    """Return `measures` as a dictionary. Raise Refusal unless it maps names that are not reserved to functions."""
    if not isinstance(measures, Mapping) or not all(
        isinstance(name, str) and callable(function) for name, function in measures.items()
    ):
        raise Refusal('measures must map names to functions f(arrivals, prediction, d), such as {"mine": f}')
    for name in measures:
        if name in reserved_names:
            raise Refusal(f"a measure cannot be called {name!r}: a sweep already uses that name")
    return dict(measures)


def evaluate_measure(name: str, measure: ErrorMeasure, scenario: Scenario) -> float:
    """Call a measure on a scenario. Raise Refusal if the measure fails or does not return a number.

    The measure receives copies of the series, so that it cannot change the input of the algorithms.
    """
    try:
        value: Any = measure(scenario.arrivals.copy(), scenario.prediction.copy(), scenario.parameters.d)
    except (Exception, SystemExit) as error:
        raise Refusal(f"the measure {name!r:.40} failed: {describe_exception(error)}") from error
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return checks.as_number(value, f"what the measure {name!r:.40} returns")
