"""A preview is the picture of the scenario after the edits, worked out from its arguments alone."""

import numpy as np
import pytest

import dapviz
from dapviz import limits
from dapviz.content.previews import PICTURES, preview
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import WELCOME

STROKE = {"name": "arrivals", "cells": {"7": 5, "8": 4}}
DRAWN = np.concatenate([WELCOME.arrivals[:7], [5, 4], WELCOME.arrivals[9:]])


def row(picture, name):
    return next(each for each in picture["rows"] if each.get("name") == name)


def test_the_lanes_and_eta_are_those_of_the_drawn_series_and_the_scenario_is_untouched():
    saved = Saved(WELCOME, {"overlays": ["partition"]})
    picture = preview("explore", saved, [STROKE])
    assert row(picture, "OPT")["acks"] == dapviz.opt(DRAWN, 20).acks != dapviz.opt(WELCOME.arrivals, 20).acks
    assert row(picture, "robust")["acks"] == dapviz.run("robust", DRAWN, WELCOME.prediction, d=20).acks
    assert sum(row(picture, "partition")["values"]) == pytest.approx(
        dapviz.eta(DRAWN, WELCOME.prediction, 20).value, abs=1e-3
    )
    assert saved == Saved(WELCOME, {"overlays": ["partition"]})


def test_edits_apply_in_order_and_the_dial_perturbs_what_was_drawn_before_it():
    nudge = {"name": "arrivals", "cells": {"8": -9}, "isRelative": True}
    series = preview("explore", Saved(WELCOME, {}), [STROKE, nudge, {"rate": 0.51, "seed": 3}])["series"]
    arrivals = np.where(np.arange(60) == 8, 0, DRAWN)
    assert series == {"arrivals": arrivals.tolist(), "prediction": dapviz.perturb(arrivals, 0.5, seed=3).tolist()}


def test_the_map_of_weak_spots_follows_only_where_that_is_quick():
    view = {"tools": ["weak"], "algorithms": ["greedy"]}
    spots = preview("explore", Saved(WELCOME, view), [STROKE])["weakSpotMap"]["map"]
    assert spots["ratio"] == pytest.approx(dapviz.run("greedy", DRAWN, d=20).ratio)
    long = Saved(Scenario.of(dapviz.sample("poisson", 2000)), view)
    assert "Zoom in" in preview("explore", long, [STROKE])["weakSpotMap"]["words"]
    assert preview("explore", long, [STROKE], (0, 200))["weakSpotMap"] == {"isBehind": True}
    assert preview("explore", long, [STROKE], (4, 12))["weakSpotMap"]["map"]["first"] == 4


@pytest.mark.parametrize("page", sorted(set(PICTURES) - {"lesson"}))
def test_a_stroke_may_erase_the_last_request(page):
    erasing = [{"name": name, "cells": {"1": 0}} for name in ("arrivals", "prediction")]
    picture = preview(page, Saved(Scenario.of([0, 2, 0], [0, 1, 0]), {}), erasing)
    assert picture["series"] and not any(map(any, picture["series"].values()))


@pytest.mark.parametrize(
    ("page", "edit", "problem"),
    [
        ("search", STROKE, "only these pages"),
        ("explore", {"name": "parameters", "cells": {}}, "must name the arrivals or the prediction"),
        ("explore", {"name": "arrivals", "cells": {"seven": 1}}, "a number for each step"),
        ("explore", {"name": "arrivals", "cells": {"7": None}}, "a number for each step"),
        ("explore", {"rate": "high"}, "must be a number"),
        ("explore", {"name": "arrivals", "cells": {limits.PREVIEW_STEPS: 1}}, "1 to 5,000 steps, not 5,001"),
    ],
)
def test_what_cannot_be_previewed_is_refused(page, edit, problem):
    with pytest.raises(Refusal, match=problem):
        preview(page, Saved(WELCOME, {}), [edit])
