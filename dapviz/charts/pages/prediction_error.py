"""The picture of Prediction error: the two series, their max and min, and the intervals that cuts make."""

from typing import NamedTuple

import numpy as np

from dapviz.charts import timeline
from dapviz.charts.timeline import Timeline
from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved


class Picture(NamedTuple):
    timeline: Timeline
    shown: Partition  # the user's own cuts, or else the best
    selected: int  # the interval that is outlined


def picture(saved: Saved, best: Partition, editable: bool = True) -> Picture:
    """One that is not `editable` has no words that ask for a click or a drag."""
    scenario, view = saved
    own = settings.value(view, "error.mode", "best") == "own"
    shown = best
    if own:
        cuts = [cut for cut in settings.steps(view, "error.cuts", scenario.steps) if cut]
        high, low = error.envelope(scenario.arrivals, scenario.prediction)
        shown = error.partition_at(high, low, np.array([0, *cuts, scenario.steps]), scenario.parameters.d)
    picked = settings.number(view, "error.step", int(shown.edges[np.argmax(shown.taus)]), 0, scenario.steps - 1)
    selected = int(np.searchsorted(shown.edges, picked, side="right")) - 1
    illegal = np.flatnonzero(~shown.legal).tolist() if best.defined else []

    band = timeline.partition_row(shown, selected=selected, flagged=illegal)
    if own:
        band["label"] = "These cuts are not legal" if illegal else f"Your sum of τ = {shown.value:,.2f}"
        band["note"] = "click to add or remove a cut" if editable else ""
        band["shortNote"] = "tap to cut" if editable else ""
    lanes, series = timeline.partition_lanes(scenario, shown)
    rows = [timeline.arrivals_row(46, editable), timeline.prediction_row(46, editable), *lanes, band]
    alt = "The two series, their max and min, and the intervals that the cuts make"
    return Picture(Timeline(scenario, rows, alt, series, 1), shown, selected)
