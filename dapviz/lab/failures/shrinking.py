"""Making a case as short, and its counts as small, as possible while the failure remains."""

import math
from collections.abc import Iterator

import numpy as np

from dapviz.core import progress
from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Scenario
from dapviz.lab.failures.aims import Aim, Candidate, ValueFunction
from dapviz.refusal import Refusal

ARRIVALS, PREDICTION = 0, 1  # the rows of a case
SMALL_COUNTS = 32  # every count below this is tried as a replacement for a larger count
HALVINGS = 11  # a count is also lowered by 1/2, 1/4, ... of itself, this many times


def shrink(scenario: Scenario, aim: Aim, keep: float = 1.0) -> Scenario:
    """Simplify a bad case by dropping steps and lowering counts, while the fraction `keep` of its effect remains.

    `aim` is what the search maximised, and the effect is the part of that ratio above 1, or the excess over a bound.
    The result is a local minimum: no single step can be dropped, and no single count can be lowered.
    """
    evaluate = aim.value_function(scenario.parameters)
    value = evaluate(scenario.arrivals, scenario.prediction)
    if value == -math.inf:
        raise Refusal(
            "this scenario has nothing to keep: it has no requests, its prediction is further off than the aim allows, "
            "or the bound does not apply"
        )
    effect = value - 1 if aim.bound is None else value
    allowed_loss = (1 - keep) * abs(effect)
    min_value = value - allowed_loss - TOLERANCE
    return _Shrinker(scenario, evaluate, min_value).run()


class _Shrinker:
    """Holds the smallest case so far whose value is at least `min_value`."""

    def __init__(self, original: Scenario, evaluate: ValueFunction, min_value: float) -> None:
        self._original, self._evaluate, self._min_value = original, evaluate, min_value
        self._progress = progress.current()
        self._case = np.array(
            [fit_to_length(series, original.steps) for series in (original.arrivals, original.prediction)]
        )
        # The rows are padded to the same length. The padding must not become part of the arrivals, because trailing
        # zeros change an online algorithm's cost.
        self._arrival_steps = len(original.arrivals)

    def run(self) -> Scenario:
        """Alternate between dropping steps and lowering counts, until neither changes the case."""
        previous_case = None
        while self._case is not previous_case:  # every accepted change replaces the array
            previous_case = self._case
            self._drop_steps()
            self._lower_counts()
        return self._as_scenario()

    def _as_scenario(self) -> Scenario:
        arrivals, prediction = self._case
        return self._original.changed(arrivals=arrivals[: self._arrival_steps], prediction=prediction)

    def _try(self, trial: Counts, arrival_steps: int) -> bool:
        """Make `trial` the current case if its value is high enough, and return whether it was accepted.

        `trial` has a row for each series. Only the first `arrival_steps` of the arrivals count, and the rest is
        padding.
        """
        self._progress.check()
        value = self._evaluate(trial[ARRIVALS, :arrival_steps].copy(), trial[PREDICTION].copy())
        if value < self._min_value:
            return False
        self._case, self._arrival_steps = trial, arrival_steps
        self._progress.partial = Candidate(self._as_scenario(), value)
        self._progress.report(self._original.steps - trial.shape[1], self._original.steps)
        return True

    def _drop_steps(self) -> None:
        """Try dropping blocks of consecutive steps, halving the size of a block from the whole case to one step.

        The case is a table with a column for each step. `_try` keeps a shorter case only if it is still bad enough.
        """
        block_size = self._case.shape[1]
        while block_size:
            for start in reversed(range(0, self._case.shape[1], block_size)):
                stop = start + block_size
                trial = np.hstack([self._case[:, :start], self._case[:, stop:]])
                # Columns from `_arrival_steps` onwards only pad the arrivals, so they do not count as dropped.
                dropped_arrival_steps = max(0, min(self._arrival_steps, stop) - start)
                self._try(trial, self._arrival_steps - dropped_arrival_steps)
            block_size //= 2

    def _lower_counts(self) -> None:
        """Try clearing the whole prediction, and then lower the counts at each step as far as possible."""
        if self._case[PREDICTION].any():
            without_prediction = self._case.copy()
            without_prediction[PREDICTION] = 0
            self._try(without_prediction, self._arrival_steps)
        for step in range(self._case.shape[1]):
            # Lowering both series together keeps a correct prediction correct.
            for rows in ([ARRIVALS, PREDICTION], [ARRIVALS], [PREDICTION]):
                while self._lower_once(rows, step):
                    pass

    def _lower_once(self, rows: list[int], step: int) -> bool:
        """Accept the first lower count at `step` that keeps the case bad enough, and return whether there was one."""
        return any(self._try(trial, self._arrival_steps) for trial in _with_lower_count(self._case, rows, step))


def _with_lower_count(case: Counts, rows: list[int], step: int) -> Iterator[Counts]:
    """Yield copies of `case` that have a lower whole count in these rows of one step, starting with the lowest.

    `case` has a row for the arrivals and a row for the prediction. To keep the trials few, the counts are the small
    numbers, 1/2, 3/4, 7/8, ... of the current count, and the next whole number below it.
    """
    count = case[rows, step].min()
    small_counts = range(min(math.ceil(count), SMALL_COUNTS))
    reduced_counts = (math.floor(count * (1 - 0.5**power)) for power in range(1, HALVINGS + 1))
    for lower_count in sorted({*small_counts, *reduced_counts, math.ceil(count) - 1}):
        if 0 <= lower_count < count:
            trial = case.copy()
            trial[rows, step] = float(lower_count)
            yield trial
