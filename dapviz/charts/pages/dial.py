"""Explore's noise dial: what a view makes it do to the prediction, and what the timeline needs to draw it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from dapviz.core.checks import Counts
from dapviz.engine.description import Algorithm
from dapviz.lab import workloads
from dapviz.lab.sweeps.noise_curve import NOTCHES
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View

DISTRIBUTIONS = {
    "poisson": "Poisson: steady, mean 1",
    "pareto": "Pareto: rare large counts",
    "iterated_poisson": "Iterated Poisson: sparse spikes",
    "bursts": "Bursts",
    "periodic": "Periodic",
}
NOISES = {
    "paper": "The paper's: drop and add counts",
    "shift": "Time shift: everything late",
    "jitter": "Jitter: counts move either way",
    "scale": "Scaling: too many",
    "shrink": "Scaling: too few",
}
LARGEST_SEED = 2**32 - 1
RATE, SEED = (0.2, 0.0, 1.0), (0, 0, LARGEST_SEED)  # the default and the range of each


def noise_settings(view: View) -> dict[str, Any]:
    return {
        "noise": settings.choice(view, "perturb.noise", NOISES),
        "distribution": settings.choice(view, "sample.distribution", DISTRIBUTIONS),
        "seed": settings.number(view, "perturb.seed", *SEED),
    }


def perturber(view: View) -> Callable[[Counts, float], Counts]:
    """From arrivals and a rate to a prediction. It reads no settings later, so a job may take it along."""
    return partial(workloads.perturb, **noise_settings(view))


def as_data(saved: Saved, rates: list[float], ratios: Mapping[Algorithm, list[float]]) -> dict[str, Any]:
    """With the result of `noise_curve`. It has no rate while the prediction is not one that the dial makes."""
    (scenario, view), perturb = saved, perturber(saved.view)
    likely = (settings.number(view, "perturb.rate", *RATE), 0.0)
    stands = (rate for rate in likely if np.array_equal(perturb(scenario.arrivals, rate), scenario.prediction))
    curves = [
        {"name": each.label, "colour": each.colour, "ratios": np.round(ratios[each], 4).tolist()} for each in ratios
    ]
    return {"rate": next(stands, None), "notch": 1 / NOTCHES, "rates": rates, "curves": curves}
