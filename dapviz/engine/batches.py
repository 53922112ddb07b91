"""Running many short cases in one compiled call.

When Python calls a kernel for a short input, most of the time is call overhead. The loop over the cases is therefore
compiled too. It takes the algorithm's kernel as an argument, so it is compiled only once for all algorithms.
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

Table = NDArray[np.float64]  # one series per row


class Cases(NamedTuple):
    """A batch of inputs, stored so that many cases can share one series.

    Case k consists of row `arrival_rows[k]` of `arrivals` and row `prediction_rows[k]` of `predictions`.
    """

    arrivals: Table
    predictions: Table
    arrival_rows: Steps
    prediction_rows: Steps

    @classmethod
    def crossed(cls, arrivals: Table, predictions: Table) -> "Cases":
        """Return a case for every combination of a row of `arrivals` and a row of `predictions`."""
        arrival_rows = np.repeat(np.arange(len(arrivals)), len(predictions))
        prediction_rows = np.tile(np.arange(len(predictions)), len(arrivals))
        return cls(arrivals, predictions, arrival_rows, prediction_rows)

    @classmethod
    def perfect(cls, arrivals: Table) -> "Cases":
        """Return a case for each row of `arrivals`, with that same row as its prediction."""
        return cls(arrivals, arrivals, np.arange(len(arrivals)), np.arange(len(arrivals)))

    def only(self, index: NDArray[Any]) -> "Cases":
        """Return the cases that `index` selects. It is a boolean mask or an array of case numbers."""
        return self._replace(arrival_rows=self.arrival_rows[index], prediction_rows=self.prediction_rows[index])


class Outcomes(NamedTuple):
    """An algorithm's results, with one entry per case. Costs are in acks."""

    cost: Counts
    fractional_cost: Counts  # 0 for an algorithm that has no fractional cost
    acks_at_end: NDArray[np.bool_]  # whether an ack was sent at the last step


@kernel
def _run_each(run: Kernel, cases: Cases, rules: Rules, blank_tape: Records, results: Outcomes, signal: Steps) -> None:
    """Call `run`, the function that implements an algorithm, on each case, and write the costs to `results`.

    A case is a series of arrivals with a prediction. `cases` stores each as two row numbers in its tables of series.
    `blank_tape` is an array with one record, the algorithm's initial state. `rules` holds the parameters. Another
    thread can end the loop early by setting `signal[STOP]`.
    """
    # `run` updates `state[0]` in place, and writes a 0 or 1 per step to `acks`. All cases reuse these two buffers.
    state, acks = blank_tape.copy(), np.empty(cases.arrivals.shape[1], np.int8)
    for k in range(len(cases.arrival_rows)):
        if signal[STOP]:
            return
        state[0], acks[:] = blank_tape[0], 0  # Reset both buffers.
        arrivals, prediction = cases.arrivals[cases.arrival_rows[k]], cases.predictions[cases.prediction_rows[k]]
        run(arrivals, prediction, rules, state, acks, signal)
        final_state = state[0]
        results.cost[k] = final_state.paid / rules.d  # In `paid` an ack costs d, and in the results it costs 1.
        results.fractional_cost[k] = final_state.fractional_cost  # 0 unless the algorithm sends fractions of acks
        results.acks_at_end[k] = len(acks) > 0 and acks[-1] == 1


@cache
def _compiled_loop(state: np.dtype) -> Callable[..., None]:
    """Compile `_run_each`, the loop over many cases, once for all algorithms whose state has this record type."""
    # These example arguments only tell the compiler the types.
    series = np.empty(0)
    table = np.empty((0, 0))
    row_numbers = np.empty(0, np.int64)
    rules = Rules(1.0, 1.0, 1.0, False, 1.0, 1.0, 1.0, 1.0, 1.0)
    tape = np.empty(0, state)
    acks = np.empty(0, np.int8)
    signal = np.empty(0, np.int64)
    cases = Cases(table, table, row_numbers, row_numbers)
    results = Outcomes(series, series, np.empty(0, bool))

    kernel_arguments = (series, series, rules, tape, acks, signal)
    loop_arguments = (cases, rules, tape, results, signal)
    return jit.for_any_kernel(_run_each, kernel_arguments, loop_arguments)


def outcomes(algorithm: Algorithm, cases: Cases, rules: Rules) -> Outcomes:
    """Run the algorithm on every case, and return its costs. Raise `Stopped` if the user cancels.

    The loop over the cases is compiled if the algorithm's kernel is, and is plain Python if not, as for a plug-in.
    """
    case_count, job_progress = len(cases.arrival_rows), progress.current()
    blank_tape = new_tape(algorithm)  # the kernel's initial state
    results = Outcomes(np.empty(case_count), np.empty(case_count), np.empty(case_count, np.bool_))
    if compiled_kernel := jit.dispatcher_of(algorithm.kernel):
        # The compiled loop does not check its arguments, so the arrays must have exactly the types that it expects.
        cases = Cases(
            np.ascontiguousarray(cases.arrivals, np.float64),
            np.ascontiguousarray(cases.predictions, np.float64),
            np.ascontiguousarray(cases.arrival_rows, np.int64),
            np.ascontiguousarray(cases.prediction_rows, np.int64),
        )
        _compiled_loop(algorithm.state)(compiled_kernel, cases, rules, blank_tape, results, job_progress.signal)
    else:
        uncompiled_loop = inspect.unwrap(_run_each)
        uncompiled_loop(algorithm.kernel, cases, rules, blank_tape, results, job_progress.signal)
    job_progress.check()
    return results


@kernel
def optima(arrivals: Table, d: float) -> Counts:
    """Return the optimal cost of each row, in acks."""
    costs = np.empty(len(arrivals))
    for row in range(len(arrivals)):
        costs[row] = optimal_cost(arrivals[row], d) / d  # converted from units of 1/d to acks
    return costs


@kernel
def _eta_of_each(cases: Cases, d: float, signal: Steps) -> Counts:
    """Return the prediction error η of each case. The result is incomplete if another thread sets `signal[STOP]`."""
    steps = cases.arrivals.shape[1]
    values, high, low = np.empty(len(cases.arrival_rows)), np.empty(steps), np.empty(steps)
    for k in range(len(values)):
        if signal[STOP]:
            break
        arrivals, prediction = cases.arrivals[cases.arrival_rows[k]], cases.predictions[cases.prediction_rows[k]]
        for step in range(steps):
            high[step], low[step] = max(arrivals[step], prediction[step]), min(arrivals[step], prediction[step])
        eta, _ = best_edges(high, low, d, signal, POOL_ROWS)  # η depends only on the stepwise maximum and minimum.
        values[k] = eta
    return values


def etas(cases: Cases, d: float) -> Counts:
    """Return the prediction error η of each case. The arrivals and the predictions must have the same length."""
    job_progress = progress.current()
    values = _eta_of_each(cases, d, job_progress.signal)
    job_progress.check()
    return values
