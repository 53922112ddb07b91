"""How well a learned prediction does on instances that it has not seen, as the samples grow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from dapviz import limits
from dapviz.core import error, progress
from dapviz.core.checks import Counts
from dapviz.core.cost import ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import headline_cost
from dapviz.lab.learning.learner import Learned, fit
from dapviz.refusal import Refusal

LENGTH, HELD_OUT = 48, 40
PAGE_EFFORT = 3_000_000


def _jittering_bursts(random: Generator) -> np.ndarray:
    counts = np.zeros(LENGTH)
    for centre, size in ((6, 4), (17, 2), (28, 6), (40, 3)):
        start = centre + random.integers(-2, 3)
        counts[start : start + 3] += random.poisson(size * np.array([1, 0.6, 0.3]))
    return counts


def _daily_pattern(random: Generator) -> np.ndarray:
    hours = np.arange(LENGTH) * 24 / LENGTH
    rush_hours = 3.5 * np.exp(-((hours - 8.5) ** 2) / 2) + 2.5 * np.exp(-((hours - 17.5) ** 2) / 5)
    return random.poisson(0.05 + rush_hours * random.uniform(0.7, 1.3))


STRUCTURED: dict[str, Callable[[Generator], np.ndarray]] = {"bursts": _jittering_bursts, "daily": _daily_pattern}


def structured_samples(workload: str, count: int, seed: int) -> tuple[Counts, Counts]:
    """Samples to learn from, and others to hold out, which stay the same for any `count`."""
    random = np.random.default_rng(seed)
    rows = np.array([STRUCTURED[workload](random) for _ in range(HELD_OUT + count)], dtype=float)
    return rows[HELD_OUT:], rows[:HELD_OUT]


def period_samples(series: Counts, period: int) -> tuple[Counts, Counts]:
    """The series cut into whole periods, of which the last third are held out."""
    count = len(series) // period
    if count < 2:
        raise Refusal(f"the arrivals have {len(series):,} steps, which is less than two periods of {period:,}")
    if count > limits.LEARN_SAMPLES:
        raise Refusal(f"that makes {count:,} periods, and the limit is {limits.LEARN_SAMPLES:,}. Use a longer period")
    rows, held_out = series[: count * period].reshape(count, period), max(1, count // 3)
    return rows[:-held_out], rows[-held_out:]


@dataclass(frozen=True, eq=False)
class Curve:
    learned: Learned  # from all of the samples
    predictions: dict[int, dict[str, Counts]]  # by the number of samples, then by method
    errors: pd.DataFrame  # samples, method, instance, eta: on the held-out instances


def learning_curve(samples: Counts, held_out: Counts, d: float) -> Curve:
    sizes = sorted({len(samples), *(2**power for power in range(len(samples).bit_length()))}, reverse=True)
    fits = progress.in_parallel(lambda size: fit(samples[:size], d, PAGE_EFFORT), sizes)
    predictions = {
        size: {"learned": found.prediction, **found.baseline_predictions}
        for size, found in zip(sizes, fits, strict=True)
    }
    rows = [
        {"samples": size, "method": method, "instance": index, "eta": error.eta_value(instance, prediction, d)}
        for size, methods in predictions.items()
        for method, prediction in methods.items()
        for index, instance in enumerate(held_out)
    ]
    return Curve(fits[0], predictions, pd.DataFrame(rows))


def held_out_ratios(
    curve: Curve, held_out: Counts, algorithms: Sequence[Algorithm], parameters: Parameters
) -> pd.DataFrame:
    """Each algorithm's mean ratio with the learned prediction and with the mean, by the number of samples."""
    d, rules = parameters.d, rules_for(parameters)
    optima = [optimal_cost(instance, d) / d for instance in held_out]

    def mean_ratio(algorithm: Algorithm, prediction: Counts) -> float:
        costs = [headline_cost(algorithm, instance, prediction, rules) for instance in held_out]
        return float(np.mean(list(map(ratio, costs, optima))))

    rows = [
        (size, method, algorithm.name, mean_ratio(algorithm, methods[method]))
        for size, methods in curve.predictions.items()
        for method in ("learned", "mean")
        for algorithm in algorithms
    ]
    return pd.DataFrame(rows, columns=["samples", "method", "algorithm", "ratio"])


def better_with_mean(ratios: pd.DataFrame) -> list[str]:
    """The algorithms whose held-out ratio, after all samples, is visibly lower with the mean."""
    last = ratios[ratios["samples"] == ratios["samples"].max()].groupby(["algorithm", "method"])["ratio"].first()
    return [name for name in ratios["algorithm"].unique() if last[name, "mean"] < last[name, "learned"] - 0.01]


def lead_over(curve: Curve, method: str) -> tuple[float, float]:
    """By how much the learned prediction's held-out η is below a baseline's, and the standard error of that."""
    errors = curve.errors[curve.errors["samples"] == max(curve.predictions)]
    by_method = errors.pivot(index="instance", columns="method", values="eta")
    leads = by_method[method] - by_method["learned"]
    return float(leads.mean()), float(leads.sem()) if len(leads) > 1 else np.inf
