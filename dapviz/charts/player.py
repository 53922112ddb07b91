"""What the player is given: whole traces as numbers, with sentences as templates."""

import json
from collections.abc import Mapping
from html import escape
from string import Template
from typing import Any

import numpy as np

from dapviz.charts import assets, timeline, why
from dapviz.core.checks import Counts, plain_numbers
from dapviz.core.cost import Solution, running_cost
from dapviz.core.scenario import SERIES
from dapviz.engine import blame, running, trace
from dapviz.engine.running import Overrides, Run
from dapviz.engine.scores import Race
from dapviz.engine.stepping import COMMON_COLUMNS, COUNT, NOTHING, WHOLE
from dapviz.lab.failures.what_if import FORKED
from dapviz.wording import in_acks

STYLES = ("plot/plot.css", "player/player.css")
INFINITE = 1e308  # JSON has no infinity


def as_data(race: Race, window: slice, forks: Mapping[str, Overrides] | None = None) -> dict[str, Any]:
    """The steps in `window`, counted from its start. Each algorithm that `forks` names gets a second lane."""
    scenario = race.scenario
    rows = [timeline.arrivals_row(44, editable=False), timeline.prediction_row(34, editable=False, behind=False)]
    rows = rows[: 1 + bool(len(scenario.prediction))]
    rows.append(_lane("OPT", None, race.best, race, window))
    explained = []

    def add(run: Run, name: str, label: str, **more: Any) -> None:
        columns = run.columns()
        found = blame.of_run(run, columns)
        rows.append(_lane(label, run.algorithm.colour, run, race, window) | {"name": name} | more)
        rows.extend(why.strips(name, found, window))
        caption = why.caption(label, run.algorithm.colour, found)
        explained.append(_explained(run, columns, window) | {"name": name, "label": label, "caption": caption})

    for run in race.runs:
        algorithm = run.algorithm
        add(
            run, algorithm.name, algorithm.label, remark="" if run.fractional_cost is None else ", as rounded at random"
        )
        if overrides := (forks or {}).get(algorithm.name):
            fork = running.run(algorithm, scenario, run.opt, overrides)
            steps = sorted(dict(overrides))
            look = {"ringed": [step - window.start for step in steps], "begins": steps[0] - window.start}
            add(fork, algorithm.name + FORKED, algorithm.name + FORKED, outcome=_outcome(fork, run), **look)
    return {
        "origin": window.start,
        "length": len(scenario.arrivals[window]),
        "steps": len(scenario.arrivals),
        "series": {name: plain_numbers(getattr(scenario, name)[window]) for name in SERIES},
        "rows": rows,
        "algorithms": explained,
        "alt": "Arrivals, and the acks of OPT and of each algorithm, up to the current step",
    }


def _outcome(fork: Run, run: Run) -> str:
    change = in_acks(abs(fork.cost - run.cost))
    against = "the same as" if change == "0.00" else f"{change} {'more' if fork.cost > run.cost else 'less'} than"
    return f"ends at {in_acks(fork.cost)}, {against} {run.algorithm.name}"


def _numbers(values: np.ndarray) -> list[Any]:
    numbers: Counts = np.round(np.minimum(values.astype(float), 1e300), 7)
    numbers[values == np.inf] = INFINITE
    return (
        np.where(np.isnan(numbers), np.array(None), numbers).tolist()
        if np.isnan(numbers).any()
        else plain_numbers(numbers)
    )


def _lane(label: str, colour: str | None, solution: Solution, race: Race, window: slice) -> timeline.Row:
    waiting, costs = running_cost(race.scenario.arrivals, solution.ack_steps, race.scenario.parameters.d)
    shown = slice(*np.searchsorted(solution.ack_steps, [window.start, window.stop]))
    return timeline.lane_row(
        label,
        colour,
        solution.ack_steps[shown] - window.start,
        30,
        delays=timeline.rounded(solution.batch_delays[shown]),
        waiting=_numbers(waiting[window]),
        costs=timeline.rounded(costs[window]),
    )


def _explained(run: Run, whole: dict[str, np.ndarray], window: slice) -> dict[str, Any]:
    algorithm, events = run.algorithm, trace.events_of(run.algorithm)
    columns = {name: values[window] for name, values in whole.items()}
    # An event's code is long, and its place among the algorithm's is short.
    codes = sorted([NOTHING, *events])
    columns |= {name: np.searchsorted(codes, columns[name]) for name in ("event", "note")}
    sentences = {codes.index(code): event.sentence for code, event in events.items()}
    gauges = algorithm.gauges(run.scenario.parameters)
    needed = {"event", "note", "phase", "ack", "waiting", "overridden"}
    needed |= {name for gauge in gauges for name in (gauge.value, gauge.limit) if isinstance(name, str)}
    needed |= {name for name in columns if any(f"{{{name}}}" in sentence for sentence in sentences.values())}
    return {
        "base": algorithm.name,
        "colour": algorithm.colour,
        "pseudocode": [(line.text, [codes.index(code) for code in line.events]) for line in algorithm.pseudocode],
        "sentences": sentences,
        "gauges": [gauge._asdict() for gauge in gauges],
        "events": np.flatnonzero(columns["ack"] | (columns["note"] > 0) | columns.get("overridden", False)).tolist(),
        "counted": [name for name, kind in (COMMON_COLUMNS | algorithm.columns).items() if kind in (COUNT, WHOLE)],
        "columns": {name: _numbers(values) for name, values in columns.items() if name in needed},
    }


def standalone(race: Race, step: int, focus: str, forks: Mapping[str, Overrides] | None = None, **more: Any) -> str:
    """The player as one HTML file that needs no server and no network."""
    data = as_data(race, slice(0, len(race.scenario.arrivals)), forks) | {"step": step, "focus": focus, "cue": 0} | more
    parameters = race.scenario.parameters
    caption = (
        f"An ack (▼) costs 1 and clears all waiting requests. Each costs 1/d a step while it waits. "
        f"d = {parameters.d:g}, λ = {parameters.lam:g}, β = {parameters.beta:g}. Made with dapviz."
    )
    return Template(assets.read("player/standalone.html")).substitute(
        style=assets.read(*STYLES),
        script=assets.script("player/player.js"),
        caption=escape(caption),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),  # so that no text can end the script
    )
