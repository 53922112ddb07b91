"""Explore's map of weak spots: the steps that it covers, its data for the timeline, and the button "Make it worse"."""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from dapviz.content import explore
from dapviz.content.changes import Change
from dapviz.content.host import Host
from dapviz.content.pictures import Action, Listener
from dapviz.core import jit
from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.scenario import SERIES, Scenario
from dapviz.engine.batches import Table
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins.errors import Failure, FailureHandler, PluginError, ignore
from dapviz.lab import effort
from dapviz.lab.failures import weak_spots
from dapviz.refusal import Refusal
from dapviz.sharing.lanes import FixedLane
from dapviz.sharing.scenario_file import Saved
from dapviz.wording import format_count, span

MAX_STEPS = 300  # More columns would be too narrow to tell apart.
MIN_STEPS = 8  # The timeline does not zoom in any further.
MAX_WORK, MAX_WORK_DURING_STROKE = 1.5 * effort.WORK_PER_SECOND, 0.04 * effort.WORK_PER_SECOND
# Without the compiler, a map of 60 steps takes seconds. The total length of a map's runs is then limited
# to a few times that work, and no map is computed during a stroke.
MAX_UNCOMPILED_STEPS = 350_000
ZOOM, MADE_WORSE = "zoom", "made worse"  # keys of the host's notes
NO_ALGORITHM = "Choose an algorithm under Settings to see its weak spots."

Zoom = tuple[int, int] | None  # the half-open range of the steps in view


def _steps_in_view(scenario: Scenario, zoom: Zoom) -> range:
    """Return the scenario's steps within the zoom, or all steps if there is no zoom or it contains none of them."""
    first, stop = zoom or (0, scenario.steps)
    return range(max(0, first), min(stop, scenario.steps)) or range(scenario.steps)


def _max_steps(algorithm: Algorithm, scenario: Scenario) -> int:
    """Return how many steps the map of weak spots can cover without taking too long to compute.

    For each step that it covers, the map runs the algorithm on the whole scenario once per bar height and series.
    """
    height_count = len(weak_spots.default_heights(scenario))
    if jit.HAS_COMPILER:
        work_per_step = weak_spots.estimate_work(algorithm, scenario, height_count, 1)
        affordable = int(MAX_WORK / work_per_step)
    else:
        runs_per_step = len(SERIES) * height_count
        affordable = MAX_UNCOMPILED_STEPS // (runs_per_step * max(1, scenario.steps))
    return min(MAX_STEPS, affordable)


def _choose_grid(algorithm: Algorithm, scenario: Scenario, zoom: Zoom) -> tuple[Counts, range]:
    """Return the bar heights and the steps for the map to try: all steps if that is quick, or else those in view.

    Raise `Refusal` with an explanation for the user if there can be no map.
    """
    if isinstance(algorithm, FixedLane):
        raise Refusal("These acks are fixed, so they have no weak spots. Click an algorithm's lane.")
    if not scenario.arrivals.any():
        raise Refusal("With no requests there is no ratio to make worse. Draw some arrivals.")
    max_steps = _max_steps(algorithm, scenario)
    steps = range(scenario.steps) if scenario.steps <= max_steps else _steps_in_view(scenario, zoom)
    if len(steps) > max_steps:
        reason = f"Each cell of the map is a whole run of {format_count(scenario.steps, 'step')}"
        if max_steps < MIN_STEPS:
            raise Refusal(f"{reason}, which would take too long. Try a shorter scenario.")
        raise Refusal(f"{reason}. Zoom in to {format_count(max_steps, 'step')} or fewer, by dragging across a lane.")
    in_view = {name: getattr(scenario, name)[steps.start : steps.stop] for name in SERIES}
    return weak_spots.default_heights(scenario.changed(**in_view)), steps


@lru_cache(maxsize=4)  # "Make it worse" reuses the map that is on screen.
def _cached_map(
    algorithm: Algorithm, scenario: Scenario, heights: tuple[float, ...], steps: range
) -> weak_spots.WeakSpots:
    return weak_spots.compute_map(algorithm, scenario, np.array(heights), steps)


def _describe_trial(error: PluginError, scenario: Scenario) -> str:
    """Describe which bar the map had changed when the plug-in failed. Return "" if it failed on the scenario itself."""
    for name in SERIES:
        original, tried = getattr(scenario, name), getattr(error, name)
        if not np.array_equal(tried, original):
            changed_steps = np.flatnonzero(tried != fit_to_length(original, len(tried)))
            # A bar of height 0 after the end of the series changes only the series' length.
            step = changed_steps[0] if len(changed_steps) else len(tried) - 1
            return f"a hidden trial of Weak spots, with the {name} at step {step:,} set to {tried[step]:,g}"
    return ""


def _map_data(
    algorithm: Algorithm, scenario: Scenario, heights: Counts, steps: range, on_failure: FailureHandler = ignore
) -> dict[str, Any]:
    """Compute the map, and return it with its caption for the timeline. If that fails, return only a caption.

    For each series, the map holds the algorithm's ratio to OPT when the bar at one of the `steps` is set to one of the
    `heights`. The timeline colours each cell by its difference from the current ratio.
    """
    try:
        spots = _cached_map(algorithm, scenario, tuple(heights), steps)
    except PluginError as error:
        on_failure(Failure(algorithm, error, _describe_trial(error, scenario)))
        return {"words": f"There is no map, because {algorithm.label} failed."}
    except Refusal as refusal:
        return {"words": f"There is no map: {refusal}"}
    tables = {name: getattr(spots, name) for name in SERIES}
    largest_change = np.nanmax(np.abs(np.array(list(tables.values())) - spots.ratio), initial=0)
    hottest = weak_spots.worst_change(spots, scenario)
    where = "" if len(steps) == scenario.steps else f" in {span(steps.start, steps.stop)}"
    words = f"How the ratio of {algorithm.label} to OPT would change if one bar{where} were set to that height."
    if hottest is None:
        words += " None of these changes makes it worse."
    map_data = {
        "name": algorithm.label,
        "first": steps.start,
        "heights": heights.tolist(),
        "ratio": spots.ratio,
        "largest": max(float(largest_change), 0.01),  # the end of the colour scale, which must not be 0
        "hottest": hottest._asdict() if hottest else None,  # the change that raises the ratio most
        "ratios": {name: _as_json_columns(table) for name, table in tables.items()},
    }
    return {"map": map_data, "words": words}


def _as_json_columns(table: Table) -> list[list[float | None]]:
    """Return the table's columns as lists of rounded numbers, with None for NaN, which JSON lacks."""
    return [[None if math.isnan(ratio) else ratio for ratio in column] for column in table.T.round(7).tolist()]


def _in_focus(saved: Saved) -> Algorithm | None:
    return explore.in_focus(saved.view, explore.lanes(saved))


def while_drawing(saved: Saved, zoom: Zoom) -> dict[str, Any]:
    """Return the map's data if it is quick enough to follow a stroke, or else data that dims the timeline's old map."""
    algorithm, scenario = _in_focus(saved), saved.scenario
    if algorithm is None:
        return {"words": NO_ALGORITHM}
    try:
        heights, steps = _choose_grid(algorithm, scenario, zoom)
    except Refusal as refusal:
        return {"words": str(refusal)}
    work = weak_spots.estimate_work(algorithm, scenario, len(heights), len(steps))
    if work > MAX_WORK_DURING_STROKE or not jit.HAS_COMPILER:
        return {"isBehind": True}
    return _map_data(algorithm, scenario, heights, steps)


def map_for_page(saved: Saved, host: Host, is_mid_stroke: bool = False) -> dict[str, Any]:
    """Return the timeline's data for the map of the lane in focus, or a sentence that says why there is no map.

    If the scenario is too long for a whole map, the data also has the zoom, so that the timeline reports changes to it.
    """
    algorithm, scenario, zoom = _in_focus(saved), saved.scenario, host.notes.get(ZOOM)
    if algorithm is None:
        return {"words": NO_ALGORITHM}
    try:
        if is_mid_stroke:
            data = while_drawing(saved, zoom)
        else:
            heights, steps = _choose_grid(algorithm, scenario, zoom)
            work = partial(_map_data, algorithm, scenario, heights, steps)
            data = host.run_isolated("weak-spots", (algorithm, scenario, steps), work, "Trying every bar") or {}
    except Refusal as refusal:
        data = {"words": str(refusal)}
    # The explanation of "Make it worse" stays for as long as its result is on screen.
    worsened_case, sentence = host.notes.get(MADE_WORSE, (None, ""))
    if worsened_case == (algorithm, scenario):
        data = data | {"words": sentence}
    covers_all_steps = scenario.steps <= _max_steps(algorithm, scenario)
    if covers_all_steps:
        return data | {"zoom": None}
    return data | {"zoom": zoom or [0, scenario.steps]}


def make_it_worse(saved: Saved, zoom: Zoom) -> Change:
    """Change the one bar that most raises the ratio of the lane in focus, and store a sentence that explains it."""
    algorithm, scenario = _in_focus(saved), saved.scenario
    if algorithm is None:
        return Change(saved)
    heights, steps = _choose_grid(algorithm, scenario, zoom)
    if hottest := weak_spots.worst_change(_cached_map(algorithm, scenario, tuple(heights), steps), scenario):
        scenario, sentence = hottest.applied_to(scenario), hottest.sentence(algorithm.label)
    else:
        sentence = f"No one bar of these heights makes {algorithm.label} worse. The Search page can change several."
    return Change(Saved(scenario, saved.view), notes={MADE_WORSE: ((algorithm, scenario), sentence)})


def _store_zoom(saved: Saved, sent: Action) -> Change:
    return Change(saved, notes={ZOOM: [int(step) for step in sent["steps"]]})


def listeners(host: Host) -> dict[str, Listener]:
    """Return the handlers for the actions that the map sends, by action name."""
    return {"zoom": _store_zoom, "make-it-worse": lambda saved, _: make_it_worse(saved, host.notes.get(ZOOM))}
