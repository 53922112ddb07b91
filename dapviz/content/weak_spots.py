"""Explore's map of weak spots: which steps it covers, what the timeline needs to draw it, and "Make it worse"."""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from dapviz.content import explore
from dapviz.content.changes import Change
from dapviz.content.host import Host
from dapviz.content.pictures import Listener, Sent
from dapviz.core import jit
from dapviz.core.checks import Counts, fitted
from dapviz.core.scenario import SERIES, Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins.errors import Failure, FailureHandler, PluginError, ignore
from dapviz.lab import effort
from dapviz.lab.failures import weak_spots
from dapviz.refusal import Refusal
from dapviz.sharing.lanes import FixedLane
from dapviz.sharing.scenario_file import Saved
from dapviz.wording import counted, span

MOST_STEPS, FEWEST_STEPS = 300, 8  # more could not be told apart, and the timeline zooms in no further
MOST_WORK, MOST_WORK_WHILE_DRAWING = 1.5 * effort.A_SECOND, 0.04 * effort.A_SECOND
# With no compiler a map of 60 steps takes seconds. So none follows a stroke, and the largest is a few times that work.
MOST_UNCOMPILED_STEPS_RUN = 350_000
ZOOM, MADE_WORSE = "zoom", "made worse"  # notes
NO_ALGORITHM = "Choose an algorithm in the sidebar to see its weak spots."

Zoom = tuple[int, int] | None  # the first step in view, and the one after the last


def _steps_in_view(scenario: Scenario, zoom: Zoom) -> range:
    first, stop = zoom or (0, scenario.steps)
    return range(max(0, first), min(stop, scenario.steps)) or range(scenario.steps)


def most_steps(algorithm: Algorithm, scenario: Scenario) -> int:
    heights = len(weak_spots.usual_heights(scenario))
    if not jit.HAS_COMPILER:
        return min(MOST_STEPS, MOST_UNCOMPILED_STEPS_RUN // (len(SERIES) * heights * max(1, scenario.steps)))
    return min(MOST_STEPS, int(MOST_WORK / weak_spots.work_of(algorithm, scenario, heights, 1)))


def cells(algorithm: Algorithm, scenario: Scenario, zoom: Zoom) -> tuple[Counts, range]:
    """The heights and the steps of the map: all steps if that is quick, or else those in view."""
    if isinstance(algorithm, FixedLane):
        raise Refusal("These acks are fixed, so they have no weak spots. Click an algorithm's lane.")
    if not scenario.arrivals.any():
        raise Refusal("With no requests there is no ratio to make worse. Draw some arrivals.")
    most = most_steps(algorithm, scenario)
    steps = range(scenario.steps) if scenario.steps <= most else _steps_in_view(scenario, zoom)
    if len(steps) > most:
        reason = f"Each cell of the map is a whole run of {counted(scenario.steps, 'step')}"
        if most < FEWEST_STEPS:
            raise Refusal(f"{reason}, which would take too long. Try a shorter scenario.")
        raise Refusal(f"{reason}. Zoom in to {counted(most, 'step')} or fewer, by dragging across a lane.")
    in_view = {name: getattr(scenario, name)[steps.start : steps.stop] for name in SERIES}
    return weak_spots.usual_heights(scenario.changed(**in_view)), steps


@lru_cache(maxsize=4)  # "Make it worse" needs the map that is on show
def _map(algorithm: Algorithm, scenario: Scenario, heights: tuple[float, ...], steps: range) -> weak_spots.WeakSpots:
    return weak_spots.map_of(algorithm, scenario, np.array(heights), steps)


def _describe_trial(error: PluginError, scenario: Scenario) -> str:
    """Describe which bar the map had changed when the plug-in failed. Return "" if it failed on the scenario itself."""
    for name in SERIES:
        original, tried = getattr(scenario, name), getattr(error, name)
        if not np.array_equal(tried, original):
            changed_steps = np.flatnonzero(tried != fitted(original, len(tried)))
            # A bar of height 0 after the end of the series changes only the series' length.
            step = changed_steps[0] if len(changed_steps) else len(tried) - 1
            return f"a hidden trial of Weak spots, with the {name} at step {step:,} set to {tried[step]:,g}"
    return ""


def as_data(
    algorithm: Algorithm, scenario: Scenario, heights: Counts, steps: range, on_failure: FailureHandler = ignore
) -> dict[str, Any]:
    try:
        spots = _map(algorithm, scenario, tuple(heights), steps)
    except PluginError as error:
        on_failure(Failure(algorithm, error, _describe_trial(error, scenario)))
        return {"words": f"There is no map, because {algorithm.label} failed."}
    except Refusal as refusal:
        return {"words": f"There is no map: {refusal}"}
    tables = {name: getattr(spots, name) for name in SERIES}
    largest = np.nanmax(np.abs(np.array(list(tables.values())) - spots.ratio), initial=0)
    hottest = weak_spots.hottest(spots, scenario)
    where = "" if len(steps) == scenario.steps else f" in {span(steps.start, steps.stop)}"
    words = f"How the ratio of {algorithm.label} to OPT would change if one bar{where} were set to that height."
    if hottest is None:
        words += " None of these changes makes it worse."
    found = {
        "name": algorithm.label,
        "first": steps.start,
        "heights": heights.tolist(),
        "ratio": spots.ratio,
        "largest": max(float(largest), 0.01),
        "hottest": hottest and hottest._asdict(),
        "ratios": {
            name: [[None if math.isnan(ratio) else ratio for ratio in column] for column in table.T.round(7).tolist()]
            for name, table in tables.items()
        },
    }
    return {"map": found, "words": words}


def _in_focus(saved: Saved) -> Algorithm | None:
    return explore.in_focus(saved.view, explore.lanes(saved))


def while_drawing(saved: Saved, zoom: Zoom) -> dict[str, Any]:
    """The map if it is quick enough to follow a stroke. Otherwise the timeline is told to dim the one that it has."""
    algorithm, scenario = _in_focus(saved), saved.scenario
    if algorithm is None:
        return {"words": NO_ALGORITHM}
    try:
        heights, steps = cells(algorithm, scenario, zoom)
    except Refusal as refusal:
        return {"words": str(refusal)}
    work = weak_spots.work_of(algorithm, scenario, len(heights), len(steps))
    if work > MOST_WORK_WHILE_DRAWING or not jit.HAS_COMPILER:
        return {"isBehind": True}
    return as_data(algorithm, scenario, heights, steps)


def shown(saved: Saved, host: Host, is_under_stroke: bool = False) -> dict[str, Any]:
    """The map of the lane in focus, or else the reason why there is none."""
    algorithm, scenario, zoom = _in_focus(saved), saved.scenario, host.notes.get(ZOOM)
    if algorithm is None:
        return {"words": NO_ALGORITHM}
    try:
        if is_under_stroke:
            data = while_drawing(saved, zoom)
        else:
            heights, steps = cells(algorithm, scenario, zoom)
            work = partial(as_data, algorithm, scenario, heights, steps)
            data = host.run_isolated("weak-spots", (algorithm, scenario, steps), work, "Trying every bar") or {}
    except Refusal as refusal:
        data = {"words": str(refusal)}
    made_worse, sentence = host.notes.get(MADE_WORSE, (None, ""))
    if made_worse == (algorithm, scenario):
        data = data | {"words": sentence}
    needs_zoom = scenario.steps > most_steps(algorithm, scenario)
    return data | {"zoom": (zoom or [0, scenario.steps]) if needs_zoom else None}


def make_it_worse(saved: Saved, zoom: Zoom) -> Change:
    algorithm, scenario = _in_focus(saved), saved.scenario
    if algorithm is None:
        return Change(saved)
    heights, steps = cells(algorithm, scenario, zoom)
    if hottest := weak_spots.hottest(_map(algorithm, scenario, tuple(heights), steps), scenario):
        scenario, sentence = hottest.applied_to(scenario), hottest.sentence(algorithm.label)
    else:
        sentence = f"No one bar of these heights makes {algorithm.label} worse. The Search page can change several."
    return Change(Saved(scenario, saved.view), notes={MADE_WORSE: ((algorithm, scenario), sentence)})


def _note_zoom(saved: Saved, sent: Sent) -> Change:
    return Change(saved, notes={ZOOM: [int(step) for step in sent["steps"]]})


def listeners(host: Host) -> dict[str, Listener]:
    return {"zoom": _note_zoom, "make-it-worse": lambda saved, _: make_it_worse(saved, host.notes.get(ZOOM))}
