"""Learning a prediction that has a low mean η on sample inputs.

The paper's learner tries every prediction on a grid, which takes time exponential in the length. This learner uses
local search, so it guarantees only to do no worse on the samples than the baseline predictions that it starts from.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from dapviz import limits
from dapviz.core import checks, progress
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE
from dapviz.core.error import best_edges
from dapviz.core.jit import kernel
from dapviz.core.partition import POOL_ROWS
from dapviz.refusal import Refusal

DEFAULT_STEP_BUDGET = 20_000_000  # the local search stops after computing η over this many steps of samples
MAX_QUANTILES = 6  # at each step, this many of the samples' counts are tried as the predicted count


@dataclass(frozen=True, eq=False)
class Learned:
    """A learned prediction, and the simple predictions that it improves on.

    Attributes
    ----------
    prediction : numpy.ndarray
        The predicted number of requests at each step.
    eta : float
        The prediction's mean η on the samples.
    baselines : dict of str to float
        The mean η on the samples of the "mean", the "median" and the "best sample".
    baseline_predictions : dict of str to numpy.ndarray
        Those three predictions.
    """

    prediction: Counts
    eta: float
    baselines: dict[str, float]
    baseline_predictions: dict[str, Counts] = field(repr=False)


@kernel
def total_eta(samples: Counts, prediction: Counts, d: float, cutoff: float, signal: Steps) -> float:
    """Sum the prediction's error η over the sample inputs, but stop as soon as the sum reaches `cutoff`.

    `signal` is a shared array through which the computation reports its progress and can be cancelled.
    """
    total = 0.0
    for index in range(len(samples)):
        high, low = np.maximum(samples[index], prediction), np.minimum(samples[index], prediction)
        eta, _ = best_edges(high, low, d, signal, POOL_ROWS)  # η compares the step-by-step maximum and minimum
        total += eta
        if total >= cutoff:
            break
    return total


def _local_changes(prediction: Counts, step: int, sample_counts: Counts) -> Iterator[dict[int, float]]:
    """Yield the changes to try at one step, each as a mapping from steps to their new counts.

    A change either sets the count (to 0, a count from the samples, or the next whole number up or down), or moves one
    or all of the step's requests to a neighbouring step, which no change of a single count can do.
    """
    count = prediction[step]
    next_lower, next_higher = max(0.0, np.ceil(count) - 1), np.floor(count) + 1
    for new_count in sorted({0.0, *sample_counts.tolist(), next_lower, next_higher} - {count}):
        yield {step: new_count}
    for neighbour in (step - 1, step + 1):
        if 0 <= neighbour < len(prediction) and count > 0:
            for moved in sorted({min(1.0, count), count}):
                yield {step: count - moved, neighbour: prediction[neighbour] + moved}


class _LocalSearch:
    """Evaluates and improves predictions on a fixed set of samples, and counts the steps that this takes."""

    def __init__(self, samples: Counts, d: float) -> None:
        self._samples, self._d, self._progress = samples, d, progress.current()
        # The counts worth predicting at a step are a few quantiles of the samples' counts at that step.
        levels = np.linspace(0, 1, min(len(samples), MAX_QUANTILES))
        self._quantiles = np.quantile(samples, levels, axis=0, method="nearest")
        self.steps_spent = 0

    def total_error(self, prediction: Counts, cutoff: float = np.inf) -> float:
        """Return the sum of η over the samples, or any value from `cutoff` upwards if the sum is that high."""
        self.steps_spent += self._samples.size
        total = total_eta(self._samples, prediction, self._d, cutoff, self._progress.signal)
        self._progress.check()
        return total

    def best_sample(self) -> Counts:
        """Return the sample that has the lowest total η as a prediction of all samples."""
        best, lowest_error = self._samples[0], np.inf
        for sample in self._samples:
            error = self.total_error(sample, lowest_error)
            if error < lowest_error:
                best, lowest_error = sample, error
        return best.copy()

    def descend(self, prediction: Counts, error: float, step_budget: int) -> tuple[float, Counts]:
        """Improve a prediction whose total η is `error`, and return the new total η and the new prediction.

        The search cycles through the steps and makes the best change at each. It ends after a whole cycle without an
        improvement, or when `steps_spent` reaches the budget.
        """
        step = steps_without_gain = 0
        while steps_without_gain < len(prediction) and self.steps_spent < step_budget:
            best = prediction
            for change in _local_changes(prediction, step, self._quantiles[:, step]):
                trial = prediction.copy()
                trial[list(change)] = list(change.values())
                trial_error = self.total_error(trial, cutoff=error)
                if trial_error < error - TOLERANCE:
                    best, error = trial, trial_error
            if best is prediction:
                steps_without_gain += 1
            else:
                prediction, steps_without_gain = best, 0
            step = (step + 1) % len(prediction)
        return error, prediction


def fit(samples: Counts, d: float, step_budget: int = DEFAULT_STEP_BUDGET) -> Learned:
    """Learn a prediction with a low mean error η on the rows of `samples`, by local search.

    The search starts from three simple predictions in turn, the best first: the samples' mean, their median, and the
    best single sample. It stops once it has computed η over `step_budget` steps in all.
    """
    search = _LocalSearch(samples, d)
    baselines = {
        "mean": samples.mean(axis=0),
        "median": np.median(samples, axis=0),
        "best sample": search.best_sample(),
    }
    errors = {name: search.total_error(prediction) for name, prediction in baselines.items()}
    search.steps_spent = 0  # the budget covers only the descents, which share it
    best_first = sorted(errors, key=lambda name: errors[name])
    results = [search.descend(baselines[name], errors[name], step_budget) for name in best_first]
    lowest_error, prediction = min(results, key=lambda result: result[0])
    mean_errors = {name: error / len(samples) for name, error in errors.items()}
    return Learned(prediction.copy(), lowest_error / len(samples), mean_errors, baselines)


def _validate_samples(samples: Iterable[ArrayLike]) -> Counts:
    """Convert the caller's samples to a table with a row for each, in which shorter samples are padded with zeros."""
    if hasattr(samples, "to_numpy"):  # iterating a DataFrame would give its column names
        samples = samples.to_numpy()
    if not isinstance(samples, Iterable):
        raise Refusal("samples must be a sequence of instances")
    rows, longest = [], 0
    for index, sample in enumerate(samples):
        rows.append(checks.as_counts(sample, f"samples[{index}]"))
        longest = max(longest, len(rows[-1]))
        if len(rows) > limits.LEARN_SAMPLES or len(rows) * longest > limits.LIBRARY_STEPS:
            raise Refusal(f"the limit is {limits.LEARN_SAMPLES:,} samples, and {limits.LIBRARY_STEPS:,} steps in all")
    if not rows:
        raise Refusal("samples is empty: there must be at least one instance to learn from")
    return np.array([checks.fit_to_length(row, longest) for row in rows])


def learn(samples: Iterable[ArrayLike], d: float = 100) -> Learned:
    """Learn a prediction that has a low mean error η on sample inputs.

    The learner uses local search, so it may miss the best possible prediction. On the samples, its result is never
    worse than their mean, their median or the best single sample.

    Parameters
    ----------
    samples : iterable of array_like, 2-D array or DataFrame
        Up to 1,000 past inputs, each with the number of requests at every step. A table has a row for each input.
        Shorter inputs are padded with zeros.
    d : float, default 100
        An ack costs 1, and a request costs 1/d for each step that it waits.

    Returns
    -------
    Learned
        The learned `prediction`, and its mean η on the samples as `eta`. `baselines` has the mean η of the "mean",
        the "median" and the "best sample", and `baseline_predictions` has those three predictions.

    Examples
    --------
    >>> import dapviz
    >>> learned = dapviz.learn([[3, 0, 0, 1], [3, 0, 0, 1], [0, 3, 0, 1]], d=10)
    >>> learned.prediction.tolist()
    [3.0, 0.0, 0.0, 1.0]
    >>> learned.eta <= learned.baselines["mean"]
    True
    """
    rows, d = _validate_samples(samples), checks.as_d(d)
    return progress.interruptible(lambda: fit(rows, d), rows.size)
