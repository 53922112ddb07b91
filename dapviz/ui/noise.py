"""The noise dial: its settings, what it does to the prediction, and the curve beside it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from dapviz.core.checks import Counts
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.lab import workloads
from dapviz.lab.sweeps.noise_curve import NOTCHES, noise_curve
from dapviz.ui import controls, jobs
from dapviz.ui.session import state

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
# The default and the range of each, for its field and for the callbacks that read it.
RATE, SEED = (0.2, 0.0, 1.0), (0, 0, LARGEST_SEED)


def _settings() -> dict[str, Any]:
    return {
        "noise": controls.choice_in("perturb.noise", NOISES),
        "distribution": controls.choice_in("sample.distribution", DISTRIBUTIONS),
        "seed": controls.number_in("perturb.seed", *SEED),
    }


def perturber() -> Callable[[Counts, float], Counts]:
    """From arrivals and a rate to a prediction. It reads no settings later, so a job may take it along."""
    return partial(workloads.perturb, **_settings())


def rate() -> float:
    return controls.number_in("perturb.rate", *RATE)


def notch(turned: float) -> float:
    return round(min(1.0, max(0.0, float(turned))) * NOTCHES) / NOTCHES


def apply() -> None:
    """Any number of these in a row undo as one, back to the prediction that was drawn."""
    state.change("perturb", prediction=perturber()(state.scenario().arrivals, rate()))


def turn_to(turned: float) -> None:
    state.remember("perturb.rate", notch(turned))
    apply()


def dial(scenario: Scenario, algorithms: Sequence[Algorithm]) -> dict[str, Any]:
    """What the timeline needs to draw it. It has no rate while the prediction is not one that it makes."""
    perturb, unpredicted = perturber(), scenario.changed(prediction=())
    key = (unpredicted, *algorithms, *_settings().values())
    found = jobs.result(
        "noise", key, lambda: noise_curve(unpredicted, algorithms, perturb), "Trying every amount of noise"
    )
    rates, ratios = found or ([], {})
    stands = (each for each in (rate(), 0.0) if np.array_equal(perturb(scenario.arrivals, each), scenario.prediction))
    curves = [
        {"name": each.label, "colour": each.colour, "ratios": np.round(ratios[each], 4).tolist()} for each in ratios
    ]
    return {"rate": next(stands, None), "notch": 1 / NOTCHES, "rates": rates, "curves": curves}
