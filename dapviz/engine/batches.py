"""Many runs in one call. Called from Python, a kernel spends most of a short run on getting started.

The loop takes the algorithm's own kernel as an argument, so it is compiled once and serves them all.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dapviz.core import jit, progress
from dapviz.core.checks import Counts, Steps
from dapviz.core.error import best_edges
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_cost
from dapviz.core.partition import POOL_ROWS
from dapviz.core.progress import STOP
from dapviz.core.rows import Records
from dapviz.engine.description import Algorithm, Kernel
from dapviz.engine.rules import Rules
from dapviz.engine.running import new_tape

Table = NDArray[np.float64]  # a series in each row


class Cases(NamedTuple):
    """Case k is row `arrival_rows[k]` of the arrivals, with row `prediction_rows[k]` of the predictions."""

    arrivals: Table
    predictions: Table
    arrival_rows: Steps
    prediction_rows: Steps

    @classmethod
    def crossed(cls, arrivals: Table, predictions: Table) -> "Cases":
        """Each row of the arrivals with every prediction in turn."""
        rows, others = np.arange(len(arrivals)), np.arange(len(predictions))
        return cls(arrivals, predictions, np.repeat(rows, len(others)), np.tile(others, len(rows)))

    @classmethod
    def perfect(cls, arrivals: Table) -> "Cases":
        return cls(arrivals, arrivals, np.arange(len(arrivals)), np.arange(len(arrivals)))

    def only(self, chosen: NDArray[Any]) -> "Cases":
        return self._replace(arrival_rows=self.arrival_rows[chosen], prediction_rows=self.prediction_rows[chosen])


class Outcomes(NamedTuple):
    """For each case. Costs are in acks."""

    cost: Counts
    fractional_cost: Counts  # 0 for an algorithm that has none
    acks_at_end: NDArray[np.bool_]


@kernel
def _run_each(run: Kernel, cases: Cases, rules: Rules, blank: Records, found: Outcomes, signal: Steps) -> None:
    tape, acks = blank.copy(), np.empty(cases.arrivals.shape[1], np.int8)
    for k in range(len(cases.arrival_rows)):
        if signal[STOP]:
            return
        tape[0], acks[:] = blank[0], 0
        arrivals, prediction = cases.arrivals[cases.arrival_rows[k]], cases.predictions[cases.prediction_rows[k]]
        run(arrivals, prediction, rules, tape, acks, signal)
        found.cost[k], found.fractional_cost[k] = tape[0].paid / rules.d, tape[0].fractional_cost
        found.acks_at_end[k] = len(acks) > 0 and acks[-1] == 1


@cache
def _compiled_loop(state: np.dtype) -> Callable[..., None]:
    """`_run_each` for every algorithm with this state. Of the examples below, only the types count."""
    series, steps, table = np.empty(0), np.empty(0, np.int64), np.empty((0, 0))
    rules = Rules(1.0, 1.0, 1.0, False, 1.0, 1.0, 1.0, 1.0, 1.0)
    tape, acks, signal = np.empty(0, state), np.empty(0, np.int8), steps
    cases, found = Cases(table, table, steps, steps), Outcomes(series, series, np.empty(0, bool))
    return jit.for_any_kernel(
        _run_each, (series, series, rules, tape, acks, signal), (cases, rules, tape, found, signal)
    )


def outcomes(algorithm: Algorithm, cases: Cases, rules: Rules) -> Outcomes:
    size, watched, blank = len(cases.arrival_rows), progress.current(), new_tape(algorithm)
    found = Outcomes(np.empty(size), np.empty(size), np.empty(size, np.bool_))
    if run := jit.dispatcher_of(algorithm.kernel):
        # Called like this, numba takes the arrays' types on trust.
        tables = [np.ascontiguousarray(table, np.float64) for table in cases[:2]]
        rows = [np.ascontiguousarray(numbers, np.int64) for numbers in cases[2:]]
        _compiled_loop(algorithm.state)(run, Cases._make(tables + rows), rules, blank, found, watched.signal)
    else:
        inspect.unwrap(_run_each)(algorithm.kernel, cases, rules, blank, found, watched.signal)
    watched.check()
    return found


@kernel
def optima(arrivals: Table, d: float) -> Counts:
    """OPT of each row, in acks."""
    costs = np.empty(len(arrivals))
    for row in range(len(arrivals)):
        costs[row] = optimal_cost(arrivals[row], d) / d
    return costs


@kernel
def _eta_of_each(cases: Cases, d: float, signal: Steps) -> Counts:
    steps = cases.arrivals.shape[1]
    values, high, low = np.empty(len(cases.arrival_rows)), np.empty(steps), np.empty(steps)
    for k in range(len(values)):
        if signal[STOP]:
            break
        arrivals, prediction = cases.arrivals[cases.arrival_rows[k]], cases.predictions[cases.prediction_rows[k]]
        for step in range(steps):
            high[step], low[step] = max(arrivals[step], prediction[step]), min(arrivals[step], prediction[step])
        values[k] = best_edges(high, low, d, signal, POOL_ROWS)[0]
    return values


def etas(cases: Cases, d: float) -> Counts:
    """η of each case, whose two series must be of one length."""
    watched = progress.current()
    values = _eta_of_each(cases, d, watched.signal)
    watched.check()
    return values
