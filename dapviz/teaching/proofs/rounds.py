"""The rounds of a run of adaptive, as its proof defines them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dapviz.algorithms.adaptive import round_starts
from dapviz.core import error
from dapviz.core.checks import Counts, Steps, fit_to_length
from dapviz.engine.running import Run
from dapviz.engine.stepping import NO_TARGET
from dapviz.teaching.proofs.links import Columns


class Rounds(NamedTuple):
    edges: Steps  # The last round ends with the arrivals, even if the prediction is longer.
    has_target: NDArray[np.bool_]
    budgets: Counts  # A round without a target has a budget of 0.
    expected: Counts  # OPT of the prediction over the round's steps, but at least 1, the cost of an ack.
    surprises: Counts  # The amount by which OPT of the max series exceeds `expected`.


def rounds_of(run: Run, columns: Columns) -> Rounds:
    """Split a run of adaptive into rounds, and compute the budget, expected cost and surprise of each.

    A round aims at one planned ack, its target. Its expected cost is OPT of the prediction during the round, and its
    surprise is what unpredicted requests add to that cost. `columns` is the run's step-by-step trace.

    A budget covers the steps up to the round's target, whereas `expected` covers the steps that the round really
    lasted. The surprises must be measured from `expected`, because otherwise they can add up to more than η.
    """
    arrivals, d = run.scenario.arrivals, run.scenario.parameters.d
    prediction = fit_to_length(run.scenario.prediction, len(arrivals))
    edges = np.unique([0, *np.flatnonzero(round_starts(columns)), len(arrivals)]).astype(np.int64)
    starts = edges[:-1]
    has_target = columns["target"][starts] != NO_TARGET
    budgets = columns["budget"][starts]
    expected = np.maximum(1.0, error.interval_costs(prediction, edges, d))  # Every round pays for an ack.
    max_series_costs = error.interval_costs(np.maximum(arrivals, prediction), edges, d)
    surprises = np.maximum(0.0, max_series_costs - expected)
    return Rounds(edges, has_target, budgets, expected, surprises)
