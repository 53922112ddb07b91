"""How the edits that a timeline sends change a scenario. An edit is a stroke, or a turn of the noise dial.

A stroke is `{"name": "arrivals", "cells": {"7": 3}}`, with a count for each step. With `"isRelative": true`, the counts
are added. A turn is `{"rate": 0.4}`, and may also choose a `noise` or a `seed`. A rate of null keeps the last rate.
"""

from collections.abc import Mapping
from typing import Any

from dapviz import limits
from dapviz.content import dial, number_fields
from dapviz.core.checks import fit_to_length
from dapviz.core.scenario import SERIES, Scenario
from dapviz.lab.sweeps.noise_curve import NOTCHES
from dapviz.refusal import Refusal
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import NOISE, NOISE_RATE, NOISE_SEED

Edit = Mapping[str, Any]


def is_turn(edit: Edit) -> bool:
    """Return whether the edit is a turn of the noise dial, and not a stroke."""
    return "rate" in edit


def apply_edit(saved: Saved, edit: Edit) -> Saved:
    """Return the state after a stroke or a turn of the noise dial."""
    return _apply_turn(saved, edit) if is_turn(edit) else Saved(apply_stroke(saved.scenario, edit), saved.view)


def apply_stroke(scenario: Scenario, stroke: Edit) -> Scenario:
    """Return the scenario with a stroke, which is one drag over the bars, applied to one of its series.

    `stroke` has the series' `name`, and `cells`, which maps steps to new counts. With `isRelative`, the counts are
    added instead. A stroke past the end lengthens the series.
    """
    name, cells = stroke.get("name"), stroke.get("cells")
    if name not in SERIES or not isinstance(cells, Mapping):
        raise Refusal("a stroke must name the arrivals or the prediction, and have cells")
    try:
        counts = {int(step): float(count) for step, count in cells.items() if 0 <= int(step) < limits.APP_STEPS}
    except (TypeError, ValueError, OverflowError):
        raise Refusal("a stroke's cells must give a number for each step") from None
    series = getattr(scenario, name)
    length = max(len(series), max(counts, default=-1) + 1)
    series = fit_to_length(series, length).copy()
    for step, count in counts.items():
        new_count = series[step] + count if stroke.get("isRelative") else count
        series[step] = max(0, min(new_count, limits.LARGEST_NUMBER))
    return scenario.changed(**{name: series})


def _apply_turn(saved: Saved, turn: Edit) -> Saved:
    """Apply a turn of the noise dial: store its settings, and make the prediction a noisy copy of the arrivals.

    `turn` has a `rate`, which is rounded to a notch of the dial, or None to keep the last rate. It may also have a kind
    of `noise` and a `seed`.
    """
    scenario, view = saved.scenario, dict(saved.view)
    if turn["rate"] is not None:
        if type(turn["rate"]) not in (int, float):
            raise Refusal("the dial's rate must be a number")
        nearest_notch = round(min(1.0, max(0.0, turn["rate"])) * NOTCHES)
        view |= NOISE_RATE.to(nearest_notch / NOTCHES)
    if isinstance(turn.get("noise"), str) and turn["noise"] in NOISE.options:
        view |= NOISE.to(turn["noise"])
    if "seed" in turn:
        seed = number_fields.parse_in_range(
            str(turn["seed"]), "Seed", NOISE_SEED.minimum, NOISE_SEED.maximum, is_whole=True
        )
        view |= NOISE_SEED.to(seed)
    return Saved(scenario.changed(prediction=dial.prediction_of(scenario.arrivals, view)), view)
