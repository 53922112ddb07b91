"""A caller's own measures of a prediction's error, each a column of a sweep."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from dapviz.core import checks
from dapviz.core.checks import Counts
from dapviz.core.scenario import Scenario
from dapviz.engine.plugins.asking import described
from dapviz.refusal import Refusal

ErrorMeasure = Callable[[Counts, Counts, float], float]  # of the arrivals, the prediction and d


def as_measures(given: Any, taken: Collection[str]) -> dict[str, ErrorMeasure]:
    if not isinstance(given, Mapping) or not all(isinstance(name, str) and callable(given[name]) for name in given):
        raise Refusal('measures must map names to functions f(arrivals, prediction, d), such as {"mine": f}')
    for name in given:
        if name in taken:
            raise Refusal(f"a measure cannot be called {name!r}: a sweep already uses that name")
    return dict(given)


def measured(name: str, measure: ErrorMeasure, scenario: Scenario) -> float:
    """It gets copies, so that it cannot change what the algorithms then run on."""
    try:
        value: Any = measure(scenario.arrivals.copy(), scenario.prediction.copy(), scenario.parameters.d)
    except Exception as error:
        raise Refusal(f"the measure {name!r:.40} failed: {described(error)}") from error
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return checks.as_number(value, f"what the measure {name!r:.40} returns")
