"""Explore's noise dial: what a view makes it do to the prediction, and what the timeline needs to draw it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from dapviz.core.checks import Counts
from dapviz.engine.description import Algorithm
from dapviz.lab import workloads
from dapviz.lab.sweeps.noise_curve import NOTCHES
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import NOISE, NOISE_RATE, NOISE_SEED, SAMPLE_DISTRIBUTION


def noise_settings(view: View) -> dict[str, Any]:
    return {"noise": NOISE.read(view), "distribution": SAMPLE_DISTRIBUTION.read(view), "seed": NOISE_SEED.read(view)}


def perturber(view: View) -> Callable[[Counts, float], Counts]:
    """From arrivals and a rate to a prediction. It reads no settings later, so a job may take it along."""
    return partial(workloads.perturb, **noise_settings(view))


def prediction_of(arrivals: Counts, view: View) -> Counts:
    """With the noise that the dial is set to."""
    return perturber(view)(arrivals, NOISE_RATE.read(view))


def rate_in(saved: Saved) -> float | None:
    """Where the dial stands. None while the prediction is not one that it makes."""
    (scenario, view), perturb = saved, perturber(saved.view)
    likely = (NOISE_RATE.read(view), 0.0)
    return next(
        (rate for rate in likely if np.array_equal(perturb(scenario.arrivals, rate), scenario.prediction)), None
    )


def as_data(saved: Saved, rates: list[float], ratios: Mapping[Algorithm, list[float]]) -> dict[str, Any]:
    """With the result of `noise_curve`."""
    curves = [
        {"name": each.label, "colour": each.colour, "ratios": np.round(ratios[each], 4).tolist()} for each in ratios
    ]
    return {"rate": rate_in(saved), "notch": 1 / NOTCHES, "rates": rates, "curves": curves}
