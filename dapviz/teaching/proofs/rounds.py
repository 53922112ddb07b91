"""The rounds of a run of adaptive, as its proof defines them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dapviz.algorithms.adaptive import round_starts
from dapviz.core import error
from dapviz.core.checks import Counts, Steps, fitted
from dapviz.engine.running import Run
from dapviz.engine.stepping import NO_TARGET
from dapviz.teaching.proofs.links import Columns


class Rounds(NamedTuple):
    edges: Steps  # the last round ends with the arrivals, even if the prediction goes on
    has_target: NDArray[np.bool_]
    budgets: Counts  # 0 for a round with no target
    expected: Counts  # OPT of the prediction in the round's own steps, and at least the 1 of an ack
    surprises: Counts  # how much more than that the max series costs


def rounds_of(run: Run, columns: Columns) -> Rounds:
    """A budget covers the steps up to the target, and `expected` those that the round really took.

    The surprises must be measured from `expected`. Otherwise they can add up to more than η.
    """
    arrivals, d = run.scenario.arrivals, run.scenario.parameters.d
    prediction = fitted(run.scenario.prediction, len(arrivals))
    edges = np.unique([0, *np.flatnonzero(round_starts(columns)), len(arrivals)]).astype(np.int64)
    has_target = columns["target"][edges[:-1]] != NO_TARGET
    expected = np.maximum(1.0, error.interval_costs(prediction, edges, d))
    of_max = error.interval_costs(np.maximum(arrivals, prediction), edges, d)
    return Rounds(edges, has_target, columns["budget"][edges[:-1]], expected, np.maximum(0.0, of_max - expected))
