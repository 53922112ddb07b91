"""Explore's noise dial: the prediction that its settings produce, and the data that the timeline draws it from."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from dapviz.core import workloads
from dapviz.core.checks import Counts
from dapviz.engine.description import Algorithm
from dapviz.lab.sweeps.noise_curve import NOTCHES
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import NOISE, NOISE_RATE, NOISE_SEED, SAMPLE_DISTRIBUTION


def noise_settings(view: View) -> dict[str, Any]:
    """Return the keyword arguments of `workloads.perturb` that the view sets."""
    return {"noise": NOISE.read(view), "distribution": SAMPLE_DISTRIBUTION.read(view), "seed": NOISE_SEED.read(view)}


def perturber(view: View) -> Callable[[Counts, float], Counts]:
    """Return a function from arrivals and a noise rate to a prediction.

    The function holds a copy of the settings, so a background job can call it after the view has changed.
    """
    return partial(workloads.perturb, **noise_settings(view))


def prediction_of(arrivals: Counts, view: View) -> Counts:
    """Return the arrivals with the noise that the dial is set to."""
    return perturber(view)(arrivals, NOISE_RATE.read(view))


def current_noise_rate(saved: Saved) -> float | None:
    """Return the noise rate that turns the arrivals into the current prediction, for Explore's noise dial to show.

    Only the stored rate and 0 are tried. Return None if neither matches, as when the user drew the prediction.
    """
    scenario, view = saved
    perturb = perturber(view)
    for rate in (NOISE_RATE.read(view), 0.0):  # a prediction that is drawn perfectly counts as rate 0
        if np.array_equal(perturb(scenario.arrivals, rate), scenario.prediction):
            return rate
    return None


def as_data(saved: Saved, rates: list[float], ratios: Mapping[Algorithm, list[float]]) -> dict[str, Any]:
    """Return the data for dial.js: the dial's position, and each algorithm's ratio to OPT at each of the rates."""
    curves = [
        {"name": algorithm.label, "colour": algorithm.colour, "ratios": np.round(values, 4).tolist()}
        for algorithm, values in ratios.items()
    ]
    return {"rate": current_noise_rate(saved), "notch": 1 / NOTCHES, "rates": rates, "curves": curves}
