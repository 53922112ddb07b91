"""Learning a prediction of low mean η from sample instances.

The paper's learner tries every prediction on a grid, which is exponential in the length. This one is a local
search, so it promises only to be no worse on the samples than the simple predictions that it starts from.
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

EFFORT = 20_000_000  # steps of samples to compute η over, in all
MOST_VALUES = 6  # of the samples' counts at a step, to try there


@dataclass(frozen=True, eq=False)
class Learned:
    prediction: Counts
    eta: float  # the mean over the samples
    baselines: dict[str, float]  # the same for the "mean", the "median" and the "best sample"
    baseline_predictions: dict[str, Counts] = field(repr=False)


@kernel
def total_eta(samples: Counts, prediction: Counts, d: float, enough: float, signal: Steps) -> float:
    """The sum of η over the samples, given up once it reaches `enough`."""
    total = 0.0
    for index in range(len(samples)):
        high, low = np.maximum(samples[index], prediction), np.minimum(samples[index], prediction)
        total += best_edges(high, low, d, signal, POOL_ROWS)[0]
        if total >= enough:
            break
    return total


def _changes(prediction: Counts, step: int, seen: Counts) -> Iterator[dict[int, float]]:
    """Other counts for a step, and moves of its requests to a neighbour, which no single change can make."""
    here = prediction[step]
    for count in sorted({0.0, *seen.tolist(), max(0.0, np.ceil(here) - 1), np.floor(here) + 1} - {here}):
        yield {step: count}
    for other in (step - 1, step + 1):
        if 0 <= other < len(prediction) and here > 0:
            for moved in sorted({min(1.0, here), here}):
                yield {step: here - moved, other: prediction[other] + moved}


def fit(samples: Counts, d: float, effort: int = EFFORT) -> Learned:
    """`samples` has a row for each."""
    watched, spent = progress.current(), 0

    def total(prediction: Counts, enough: float = np.inf) -> float:
        nonlocal spent
        spent += samples.size
        value = total_eta(samples, prediction, d, enough, watched.signal)
        watched.check()
        return value

    best_sample, least = samples[0], np.inf
    for sample in samples:
        if (value := total(sample, least)) < least:
            best_sample, least = sample, value
    simple = {"mean": samples.mean(axis=0), "median": np.median(samples, axis=0), "best sample": best_sample.copy()}
    totals = {name: total(prediction) for name, prediction in simple.items()}
    spread = np.quantile(samples, np.linspace(0, 1, min(len(samples), MOST_VALUES)), axis=0, method="nearest")

    def descend(prediction: Counts, value: float) -> tuple[float, Counts]:
        step = unchanged = 0
        while unchanged < len(prediction) and spent < effort:
            better = None
            for change in _changes(prediction, step, spread[:, step]):
                trial = prediction.copy()
                trial[list(change)] = list(change.values())
                if (tried := total(trial, value)) < value - TOLERANCE:
                    better, value = trial, tried
            prediction, unchanged = (prediction, unchanged + 1) if better is None else (better, 0)
            step = (step + 1) % len(prediction)
        return value, prediction

    spent = 0
    descents = [descend(simple[name], totals[name]) for name in sorted(totals, key=totals.__getitem__)]
    value, prediction = min(descents, key=lambda descent: descent[0])
    baselines = {name: found / len(samples) for name, found in totals.items()}
    return Learned(prediction.copy(), value / len(samples), baselines, simple)


def as_samples(samples: Iterable[ArrayLike]) -> Counts:
    """A row for each sample, the shorter ones padded with zeros."""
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
    return np.array([checks.fitted(row, longest) for row in rows])


def learn(samples: Iterable[ArrayLike], d: float = 100) -> Learned:
    """A `.prediction` of low mean η over `samples`, by local search.

    `.eta` is that mean. It is never above any of `.baselines`: the mean, the median and the best single sample.
    """
    rows, d = as_samples(samples), checks.as_d(d)
    return progress.interruptible(lambda: fit(rows, d), rows.size)
