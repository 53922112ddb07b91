"""How well a learned prediction does on held-out inputs as the number of samples grows."""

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

STEP_BUDGET = 3_000_000  # for each fit; less than the library's budget, so that the Learn page answers quickly
MIN_VISIBLE_DIFFERENCE = 0.01  # between two ratios


@dataclass(frozen=True, eq=False)
class Curve:
    """The predictions that were learned from growing numbers of samples, and their errors on the held-out inputs."""

    learned: Learned  # from all of the samples
    predictions: dict[int, dict[str, Counts]]  # by the number of samples, and then by method
    errors: pd.DataFrame  # with the columns "samples", "method", "instance" (a held-out input's index) and "eta"

    @property
    def sample_count(self) -> int:
        return max(self.predictions)

    @property
    def held_out_count(self) -> int:
        return self.errors["instance"].nunique()

    def final_errors(self) -> pd.DataFrame:
        """Return the rows of `errors` for the predictions that were made from all of the samples."""
        return self.errors[self.errors["samples"] == self.sample_count]


def learning_curve(samples: Counts, held_out: Counts, d: float) -> Curve:
    """Learn from the first 1, 2, 4, ... samples and from all samples, and measure η on each held-out input."""
    powers_of_two = (2**power for power in range(len(samples).bit_length()))
    sizes = sorted({len(samples), *powers_of_two}, reverse=True)  # so `fits[0]` is learned from all samples
    fits = progress.in_parallel(lambda size: fit(samples[:size], d, STEP_BUDGET), sizes)
    predictions = {
        size: {"learned": learned.prediction, **learned.baseline_predictions}
        for size, learned in zip(sizes, fits, strict=True)
    }
    rows = [
        {"samples": size, "method": method, "instance": index, "eta": error.eta_value(instance, prediction, d)}
        for size, by_method in predictions.items()
        for method, prediction in by_method.items()
        for index, instance in enumerate(held_out)
    ]
    return Curve(fits[0], predictions, pd.DataFrame(rows))


def held_out_ratios(
    curve: Curve, held_out: Counts, algorithms: Sequence[Algorithm], parameters: Parameters
) -> pd.DataFrame:
    """Return each algorithm's mean ratio to OPT on the held-out inputs.

    There is a row for each number of samples, with the learned prediction and with the mean as the prediction.
    """
    d, rules = parameters.d, rules_for(parameters)
    optima = [optimal_cost(instance, d) / d for instance in held_out]  # from units of 1/d to acks

    def mean_ratio(algorithm: Algorithm, prediction: Counts) -> float:
        costs = [headline_cost(algorithm, instance, prediction, rules) for instance in held_out]
        return float(np.mean([ratio(cost, opt) for cost, opt in zip(costs, optima, strict=True)]))

    rows = [
        (size, method, algorithm.name, mean_ratio(algorithm, by_method[method]))
        for size, by_method in curve.predictions.items()
        for method in ("learned", "mean")
        for algorithm in algorithms
    ]
    return pd.DataFrame(rows, columns=["samples", "method", "algorithm", "ratio"])


def algorithms_better_with_mean(ratios: pd.DataFrame) -> list[str]:
    """Return the algorithms that do visibly better with the samples' mean as the prediction than with the learned one.

    `ratios` has a ratio to OPT for each number of samples, method and algorithm. Only the largest number counts.
    """
    final_rows = ratios[ratios["samples"] == ratios["samples"].max()]
    final_ratios = final_rows.groupby(["algorithm", "method"])["ratio"].first()
    return [
        name
        for name in ratios["algorithm"].unique()
        if final_ratios[name, "mean"] < final_ratios[name, "learned"] - MIN_VISIBLE_DIFFERENCE
    ]


def advantage_over(curve: Curve, baseline: str) -> tuple[float, float]:
    """Return how far the learned prediction's mean held-out η is below a baseline's, and the standard error of that."""
    etas = curve.final_errors().pivot(index="instance", columns="method", values="eta")
    differences = etas[baseline] - etas["learned"]
    standard_error = float(differences.sem()) if len(differences) > 1 else np.inf
    return float(differences.mean()), standard_error
