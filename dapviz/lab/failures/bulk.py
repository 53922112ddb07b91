"""Evaluating an aim on a whole table of cases, so that the work that the cases share is done only once."""

import numpy as np

from dapviz.core import progress
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters
from dapviz.engine import batches
from dapviz.engine.batches import Cases, Table
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.lab import effort
from dapviz.lab.failures.aims import Aim

PYTHON_OVERHEAD = 2_000  # the work of evaluating one case separately, in the units of `effort`
FRACTION_NEEDING_ETA = 0.2  # the usual fraction of the cases for which η has to be computed


class BulkEvaluator:
    """Computes the same values as `Aim.value_function`, for many cases at once.

    The rows of arrivals must come in groups. The rows of a group differ only in their last count, and have each of
    `last_counts` there, in that order.
    """

    def __init__(self, aim: Aim, parameters: Parameters, last_counts: tuple[float, ...]) -> None:
        """Work out which shortcuts apply to `aim`, the ratio or the excess over a bound that a search maximises.

        `last_counts` are the counts that the last step of the arrivals can have. Only a bound of the form a × OPT + b ×
        η + c, and a cost that is not an expectation, can be evaluated in bulk.
        """
        aim.check_bound(parameters)
        self.aim, self.parameters, self.last_counts = aim, parameters, np.array(last_counts)
        self.rules = rules_for(parameters)
        self.linear_bound = aim.linear_bound(parameters)
        has_nonlinear_bound = aim.bound is not None and self.linear_bound is None
        self.evaluates_separately = has_nonlinear_bound or aim.takes_expectation(parameters)
        # η is computed only if the search caps it, or if the bound has a term b × η.
        self.eta_coefficient = self.linear_bound.times_eta if self.linear_bound else 0.0
        self.needs_eta = aim.max_eta is not None or self.eta_coefficient != 0
        # Several predictions are tried for the same arrivals only if the prediction can change the value.
        prediction_affects_value = aim.needs_prediction or self.needs_eta or has_nonlinear_bound
        self.varies_prediction = prediction_affects_value and not aim.perfect

    def _one_run_serves_a_group(self, algorithm: Algorithm) -> bool:
        """Return whether one run gives the algorithm's cost on all arrivals that differ only in their last count.

        An online algorithm cannot react to the last count: everything is acked at that step, before the new requests
        have waited. That reasoning fails if the case is repeated, if the prediction changes along with the arrivals,
        or if the cost is fractional.
        """
        return self.aim.copies == 1 and not self.aim.perfect and not algorithm.has_fractional_cost

    def estimate_work_per_case(self, steps: int) -> float:
        """Estimate the average work for one case of this many steps, where one compiled step is one unit.

        It is a share of each algorithm's run, which several cases may have in common, plus η if the search needs it.
        """
        if self.evaluates_separately:
            return PYTHON_OVERHEAD + self.aim.estimate_work(steps, self.parameters)
        steps *= self.aim.copies
        work = 0.0
        for algorithm in self.aim.algorithms:
            cases_per_run = len(self.last_counts) if self._one_run_serves_a_group(algorithm) else 1
            work += effort.estimate_run(algorithm, steps) / cases_per_run
        if self.needs_eta:
            return work + FRACTION_NEEDING_ETA * effort.estimate_eta(steps, self.parameters.d)
        return work + 1  # for the arithmetic on the case's costs

    def values(self, arrivals: Table, predictions: Table, cutoff: float) -> Table:
        """Return the value that the search maximises, for each row of `arrivals` (rows) and of `predictions` (columns).

        If only perfect predictions are searched, `predictions` must have a single row, whose contents are ignored. A
        value below `cutoff` is of no interest to the caller, and may be returned as minus infinity.
        """
        if self.evaluates_separately:
            return self._evaluate_separately(self._cases(arrivals, predictions)).reshape(len(arrivals), -1)
        copies = self.aim.copies  # the search may repeat each case, to find failures that last
        values = self._values_ignoring_eta(np.tile(arrivals, copies), np.tile(predictions, copies))
        return self._apply_eta(values, arrivals, predictions, cutoff) if self.needs_eta else values

    def _values_ignoring_eta(self, arrivals: Table, predictions: Table) -> Table:
        """Return the value to maximise for each pair of arrivals (rows) and prediction (columns), as if η were 0.

        The value is the cost minus a linear bound, or else the cost divided by the rival's cost or by OPT. It is minus
        infinity for arrivals without requests.
        """
        opt = batches.optima(arrivals, self.parameters.d)[:, np.newaxis]
        has_requests = opt > 0
        cost = self._costs(self.aim.algorithm, arrivals, predictions)
        if self.linear_bound:
            values = cost - self.linear_bound.times_opt * opt - self.linear_bound.plus
        else:
            reference_cost = self._costs(self.aim.rival, arrivals, predictions) if self.aim.rival else opt
            values = cost / np.where(has_requests, reference_cost, 1.0)
        # An algorithm that ignores the prediction gives one column, which applies to every prediction.
        all_values = np.broadcast_to(values, (len(arrivals), len(predictions)))
        return np.where(has_requests, all_values, -np.inf)

    def _apply_eta(self, values: Table, arrivals: Table, predictions: Table, cutoff: float) -> Table:
        """Set `values` to minus infinity where η is over the search's cap, and subtract a bound's term b × η elsewhere.

        η is the most expensive part of a value. Unless its coefficient is negative it can only lower a value, so it is
        not computed for values that are already below `cutoff`.
        """
        aim, d, flat_values = self.aim, self.parameters.d, values.ravel()
        if self.eta_coefficient >= 0:
            flat_values[flat_values < cutoff] = -np.inf
        if aim.max_eta is not None:  # the cap applies to η on one copy of a case
            remaining = np.flatnonzero(flat_values > -np.inf)
            etas = batches.etas(self._cases(arrivals, predictions).only(remaining), d)
            over_cap = remaining[etas > aim.max_eta + TOLERANCE]
            flat_values[over_cap] = -np.inf
        if self.eta_coefficient != 0:  # the bound applies to η on all copies
            remaining = np.flatnonzero(flat_values > -np.inf)
            repeated_cases = self._cases(np.tile(arrivals, aim.copies), np.tile(predictions, aim.copies))
            flat_values[remaining] -= self.eta_coefficient * batches.etas(repeated_cases.only(remaining), d)
        return flat_values.reshape(values.shape)

    def _cases(self, arrivals: Table, predictions: Table) -> Cases:
        return Cases.perfect(arrivals) if self.aim.perfect else Cases.crossed(arrivals, predictions)

    def _costs(self, algorithm: Algorithm, arrivals: Table, predictions: Table) -> Table:
        """Return the algorithm's cost for each row of `arrivals` (rows) and of `predictions` (columns).

        There is only one column if the algorithm ignores the prediction. The cost is the fractional one, if it has one.
        """
        if not algorithm.reads_prediction:
            predictions = predictions[:1]
        if self._one_run_serves_a_group(algorithm):
            return self._costs_by_group(algorithm, arrivals, predictions)
        outcomes = batches.outcomes(algorithm, self._cases(arrivals, predictions), self.rules)
        costs = outcomes.fractional_cost if algorithm.has_fractional_cost else outcomes.cost
        return costs.reshape(len(arrivals), -1)

    def _costs_by_group(self, algorithm: Algorithm, arrivals: Table, predictions: Table) -> Table:
        """Return the algorithm's cost for each row of `arrivals` (rows) and of `predictions` (columns), in fewer runs.

        The arrivals come in groups that differ only in their last count, which takes each of `last_counts` in turn. One
        run with a last count of 0 serves a group: requests at the last step cost one more ack, unless the algorithm
        sends an ack at that step anyway.
        """
        group_arrivals = arrivals[:: len(self.last_counts)].copy()
        group_arrivals[:, -1] = 0
        outcomes = batches.outcomes(algorithm, Cases.crossed(group_arrivals, predictions), self.rules)

        # The following arrays broadcast over three axes: the group, the last count and the prediction.
        shape = len(group_arrivals), 1, len(predictions)
        group_costs, acks_at_end = outcomes.cost.reshape(shape), outcomes.acks_at_end.reshape(shape)
        has_last_requests = (self.last_counts > 0)[:, np.newaxis]
        needs_extra_ack = has_last_requests & ~acks_at_end
        return (group_costs + needs_extra_ack).reshape(len(arrivals), -1)

    def _evaluate_separately(self, cases: Cases) -> np.ndarray:
        """Compute the value that the search maximises for one case at a time, where it cannot be done in bulk."""
        evaluate, task_progress = self.aim.value_function(self.parameters), progress.current()
        values = np.empty(len(cases.arrival_rows))
        row_pairs = zip(cases.arrival_rows, cases.prediction_rows, strict=True)
        for index, (arrival_row, prediction_row) in enumerate(row_pairs):
            task_progress.check()
            values[index] = evaluate(cases.arrivals[arrival_row], cases.predictions[prediction_row])
        return values
