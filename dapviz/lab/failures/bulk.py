"""An aim's value for a whole table of cases, with the work that they have in common done once."""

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

WORK_IN_PYTHON = 2_000  # of measuring one case by itself
SHARE_WITH_ETA = 0.2  # of the cases, usually


class BulkMeasure:
    """`Aim.measure`, for arrivals that come in groups: one series with each of `endings` as its last count."""

    def __init__(self, aim: Aim, parameters: Parameters, endings: tuple[float, ...]) -> None:
        aim.check(parameters)
        self.aim, self.parameters, self.endings = aim, parameters, np.array(endings)
        self.rules, self.linear = rules_for(parameters), aim.linear_bound(parameters)
        has_other_bound = aim.bound is not None and self.linear is None
        self.one_by_one = has_other_bound or aim.takes_expectation(parameters)
        self.needs_eta = aim.max_eta is not None or bool(self.linear and self.linear.times_eta)
        self.tries_predictions = not aim.perfect and (aim.needs_prediction or self.needs_eta or has_other_bound)

    def _shares_endings(self, algorithm: Algorithm) -> bool:
        """An online algorithm cannot act on the last count: all that waits is acked then, and it has not waited."""
        return self.aim.copies == 1 and not self.aim.perfect and not algorithm.has_fractional_cost

    def work_of_a_case(self, steps: int) -> float:
        if self.one_by_one:
            return WORK_IN_PYTHON + self.aim.work(steps, self.parameters)
        steps *= self.aim.copies
        runs = sum(
            effort.of_run(algorithm, steps) / (len(self.endings) if self._shares_endings(algorithm) else 1)
            for algorithm in self.aim.algorithms
        )
        return runs + (SHARE_WITH_ETA * effort.of_eta(steps, self.parameters.d) if self.needs_eta else 1)

    def values(self, arrivals: Table, predictions: Table, least: float) -> Table:
        """A row for each of the arrivals and a column for each prediction, unless the aim predicts perfectly.

        A value below `least` is of no interest, and may be given as minus infinity.
        """
        aim, d = self.aim, self.parameters.d
        if self.one_by_one:
            return self._each(self._cases(arrivals, predictions)).reshape(len(arrivals), -1)
        copied = np.tile(arrivals, aim.copies), np.tile(predictions, aim.copies)
        opt, cost = batches.optima(copied[0], d)[:, np.newaxis], self._costs(aim.algorithm, *copied)
        if self.linear:
            values = cost - self.linear.times_opt * opt - self.linear.plus
        else:
            values = cost / np.where(opt > 0, self._costs(aim.rival, *copied) if aim.rival else opt, 1.0)
        values = np.where(opt > 0, np.broadcast_to(values, (len(arrivals), len(predictions))), -np.inf)
        if not self.needs_eta:
            return values

        # η is the dearest part, and can mostly only lower a value, so it is found for those that are still high.
        flat, times_eta = values.ravel(), self.linear.times_eta if self.linear else 0.0
        if times_eta >= 0:
            flat[flat < least] = -np.inf
        if aim.max_eta is not None:
            kept = np.flatnonzero(flat > -np.inf)
            errors = batches.etas(self._cases(arrivals, predictions).only(kept), d)
            flat[kept[errors > aim.max_eta + TOLERANCE]] = -np.inf
        if times_eta:
            kept = np.flatnonzero(flat > -np.inf)
            flat[kept] -= times_eta * batches.etas(self._cases(*copied).only(kept), d)
        return flat.reshape(values.shape)

    def _cases(self, arrivals: Table, predictions: Table) -> Cases:
        return Cases.perfect(arrivals) if self.aim.perfect else Cases.crossed(arrivals, predictions)

    def _costs(self, algorithm: Algorithm, arrivals: Table, predictions: Table) -> Table:
        """With one column, if that serves every prediction."""
        if not algorithm.reads_prediction:
            predictions = predictions[:1]
        if not self._shares_endings(algorithm):
            found = batches.outcomes(algorithm, self._cases(arrivals, predictions), self.rules)
            return (found.fractional_cost if algorithm.has_fractional_cost else found.cost).reshape(len(arrivals), -1)
        silent_ends = arrivals[:: len(self.endings)].copy()
        silent_ends[:, -1] = 0
        found = batches.outcomes(algorithm, Cases.crossed(silent_ends, predictions), self.rules)
        # Requests at the last step cost one more ack, unless one is sent there anyway.
        shape = len(silent_ends), 1, len(predictions)
        needs_ack = ~found.acks_at_end.reshape(shape) & (self.endings > 0)[:, np.newaxis]
        return (found.cost.reshape(shape) + needs_ack).reshape(len(arrivals), -1)

    def _each(self, cases: Cases) -> np.ndarray:
        measure, watched = self.aim.measure(self.parameters), progress.current()
        values = np.empty(len(cases.arrival_rows))
        for at, (row, other) in enumerate(zip(cases.arrival_rows, cases.prediction_rows, strict=True)):
            watched.check()
            values[at] = measure(cases.arrivals[row], cases.predictions[other])
        return values
