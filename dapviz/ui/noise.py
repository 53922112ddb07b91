"""The noise dial: what turning it does to the prediction, and the curve beside it."""

from collections.abc import Sequence
from typing import Any

from dapviz.charts.pages import dial
from dapviz.charts.pages.dial import LARGEST_SEED, NOISES, RATE
from dapviz.core.checks import Counts
from dapviz.engine.description import Algorithm
from dapviz.lab.sweeps.noise_curve import NOTCHES, noise_curve
from dapviz.ui import controls, jobs
from dapviz.ui.session import state
from dapviz.ui.session.tab import Action


def notch(turned: float) -> float:
    return round(min(1.0, max(0.0, float(turned))) * NOTCHES) / NOTCHES


def prediction_of(arrivals: Counts) -> Counts:
    """With the noise that the dial is set to."""
    return dial.perturber(state.document().view)(arrivals, controls.number_in("perturb.rate", *RATE))


def turn(action: Action) -> None:
    """Any number of these in a row undo as one, back to the prediction that was drawn."""
    if action["rate"] is not None:
        state.remember("perturb.rate", notch(action["rate"]))
    if action.get("noise") in NOISES:
        state.remember("perturb.noise", action["noise"])
    if type(action.get("seed")) is int:
        state.remember("perturb.seed", action["seed"])
    state.change("perturb", prediction=prediction_of(state.scenario().arrivals))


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
