"""What the player is given: whole traces as numbers, with sentences as templates."""

import json
from html import escape
from string import Template
from typing import Any

import numpy as np

from dapviz.charts import assets, timeline
from dapviz.core.checks import Counts, plain_numbers
from dapviz.core.cost import Solution, running_cost
from dapviz.core.scenario import SERIES
from dapviz.engine import trace
from dapviz.engine.running import Run
from dapviz.engine.scores import Race
from dapviz.engine.stepping import NOTHING


def as_data(race: Race, window: slice) -> dict[str, Any]:
    """The steps in `window`, counted from its start."""
    scenario = race.scenario
    rows = [timeline.arrivals_row(44, editable=False), timeline.prediction_row(34, editable=False, behind=False)]
    rows = rows[: 1 + bool(len(scenario.prediction))]
    rows.append(_lane("OPT", None, race.best, race, window, ""))
    for run in race.runs:
        remark = "" if run.fractional_cost is None else ", as rounded at random"
        rows.append(_lane(run.algorithm.name, run.algorithm.colour, run, race, window, remark))
    return {
        "origin": window.start,
        "length": len(scenario.arrivals[window]),
        "steps": len(scenario.arrivals),
        "series": {name: plain_numbers(getattr(scenario, name)[window]) for name in SERIES},
        "rows": rows,
        "algorithms": [_explained(run, window) for run in race.runs],
        "alt": "Arrivals, and the acks of OPT and of each algorithm, up to the current step",
    }


def _numbers(values: np.ndarray) -> list[Any]:
    """JSON has no NaN and no infinity."""
    numbers: Counts = values.astype(float)
    if np.isfinite(numbers).all():
        return plain_numbers(np.round(numbers, 7))
    return np.where(np.isfinite(numbers), np.round(numbers, 7), np.array(None)).tolist()


def _lane(name: str, colour: str | None, solution: Solution, race: Race, window: slice, remark: str) -> timeline.Row:
    waiting, costs = running_cost(race.scenario.arrivals, solution.ack_steps, race.scenario.parameters.d)
    shown = slice(*np.searchsorted(solution.ack_steps, [window.start, window.stop]))
    return timeline.lane_row(
        name,
        colour,
        solution.ack_steps[shown] - window.start,
        30,
        delays=timeline.rounded(solution.batch_delays[shown]),
        waiting=_numbers(waiting[window]),
        costs=timeline.rounded(costs[window]),
        remark=remark,
    )


def _explained(run: Run, window: slice) -> dict[str, Any]:
    algorithm = run.algorithm
    columns = {name: values[window] for name, values in run.columns().items()}
    events = trace.events_of(algorithm)
    # An event's code is long, and its place among the algorithm's is short.
    codes = sorted([NOTHING, *events])
    columns |= {name: np.searchsorted(codes, columns[name]) for name in ("event", "note")}
    sentences = {codes.index(code): event.sentence for code, event in events.items()}
    gauges = algorithm.gauges(run.scenario.parameters)
    needed = {"event", "note", "phase"} | {name for gauge in gauges for name in (gauge.value, gauge.limit)}
    needed |= {name for name in columns if any(f"{{{name}}}" in sentence for sentence in sentences.values())}
    return {
        "name": algorithm.name,
        "colour": algorithm.colour,
        "pseudocode": [(line.text, [codes.index(code) for code in line.events]) for line in algorithm.pseudocode],
        "sentences": sentences,
        "gauges": [gauge._asdict() for gauge in gauges],
        "events": np.flatnonzero(columns["ack"] | (columns["note"] > 0)).tolist(),
        "columns": {name: _numbers(values) for name, values in columns.items() if name in needed},
    }


def standalone(race: Race, step: int, focus: str) -> str:
    """The player as one HTML file that needs no server and no network."""
    data = as_data(race, slice(0, len(race.scenario.arrivals))) | {"step": step, "focus": focus, "cue": 0}
    parameters = race.scenario.parameters
    caption = (
        f"An ack (▼) costs 1 and clears all waiting requests. Each costs 1/d a step while it waits. "
        f"d = {parameters.d:g}, λ = {parameters.lam:g}, β = {parameters.beta:g}. Made with dapviz."
    )
    return Template(assets.read("standalone.html")).substitute(
        style=assets.read("plot.css", "player.css"),
        script=assets.script("player.js"),
        caption=escape(caption),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),  # so that no text can end the script
    )
