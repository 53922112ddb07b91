"""The noise dial: the prediction that it is set to make, and the curve beside it."""

from collections.abc import Sequence
from typing import Any

from dapviz.charts.pages import dial
from dapviz.charts.pages.dial import LARGEST_SEED, NOISES, RATE
from dapviz.core.checks import Counts
from dapviz.engine.description import Algorithm
from dapviz.lab.sweeps.noise_curve import noise_curve
from dapviz.ui import controls, jobs
from dapviz.ui.session import state


def prediction_of(arrivals: Counts) -> Counts:
    """With the noise that the dial is set to."""
    return dial.perturber(state.document().view)(arrivals, controls.number_in("perturb.rate", *RATE))


def dial_data(algorithms: Sequence[Algorithm]) -> dict[str, Any]:
    saved = state.saved()
    perturb, settings = dial.perturber(saved.view), dial.noise_settings(saved.view)
    unpredicted = saved.scenario.changed(prediction=())
    key = (unpredicted, *algorithms, *settings.values())
    found = jobs.result(
        "noise", key, lambda: noise_curve(unpredicted, algorithms, perturb), "Trying every amount of noise"
    )
    rates, ratios = found or ([], {})
    choices = {"kinds": NOISES, "noise": settings["noise"], "seed": settings["seed"], "largestSeed": LARGEST_SEED}
    return dial.as_data(saved, rates, ratios) | choices
