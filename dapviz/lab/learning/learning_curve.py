"""How well a learned prediction does on instances that it has not seen, as the samples grow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dapviz.core import error, progress
from dapviz.core.checks import Counts
from dapviz.core.cost import ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.engine.running import headline_cost
from dapviz.lab.learning.learner import Learned, fit

PAGE_EFFORT = 3_000_000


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
