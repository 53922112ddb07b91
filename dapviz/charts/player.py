"""What the player is given: whole traces as numbers, with sentences as templates."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dapviz.charts import style, timeline, why
from dapviz.charts.timeline import Row
from dapviz.core.checks import Counts, plain_numbers
from dapviz.core.cost import Solution, running_cost
from dapviz.core.cost_to_go import look_ahead
from dapviz.core.scenario import SERIES
from dapviz.engine import blame, running, trace
from dapviz.engine.running import Overrides, Run
from dapviz.engine.scores import Race
from dapviz.engine.stepping import COMMON_COLUMNS, COUNT, NOTHING, WHOLE
from dapviz.sharing.lanes import FixedLane
from dapviz.sharing.lineup import FORKED
from dapviz.wording import in_acks, listed

STYLES = ("plot/plot.css", "player/player.css")
INFINITE = 1e308  # JSON has no infinity
OPT = "OPT"
MOST_NAMED = 3  # steps in a sentence

Explained = dict[str, Any]  # what the player says about one lane
Part = tuple[list[Row], Explained]  # a lane with its strips, and that


def as_data(race: Race, window: slice, forks: Mapping[str, Overrides] | None = None) -> dict[str, Any]:
    """The steps in `window`, counted from its start. Each algorithm that `forks` names gets a second lane.

    With no algorithm to explain, it explains OPT.
    """
    scenario = race.scenario
    rows = [timeline.arrivals_row(44, editable=False)]
    if len(scenario.prediction):
        rows.append(timeline.prediction_row(34, editable=False, behind=False))
    rows.append(_lane(OPT, None, race.best, race, window))
    parts = [_opt_part(race, window)] if all(isinstance(run.algorithm, FixedLane) for run in race.runs) else []
    for run in race.runs:
        remark = "" if run.fractional_cost is None else ", with one random draw"
        parts.append(_part(race, run, "", window, remark=remark))
        if overrides := (forks or {}).get(run.algorithm.name):
            parts.append(fork_part(race, run, overrides, window))
    return {
        "origin": window.start,
        "length": len(scenario.arrivals[window]),
        "steps": len(scenario.arrivals),
        "series": {name: plain_numbers(getattr(scenario, name)[window]) for name in SERIES},
        "rows": rows + [row for own_rows, _ in parts for row in own_rows],
        "algorithms": [explained for _, explained in parts],
        "alt": "Arrivals, and the acks of OPT and of each algorithm, up to the current step",
    }


def _part(race: Race, run: Run, suffix: str, window: slice, **look: Any) -> Part:
    algorithm, columns = run.algorithm, run.columns()
    name = algorithm.name + suffix
    label = name if suffix and algorithm.origin else algorithm.label + suffix
    found = blame.of_run(run, columns)
    lane = _lane(label, algorithm.colour, run, race, window) | {"name": name} | look
    words = {"name": name, "label": label, "caption": why.caption(label, algorithm.colour, found)}
    return [lane, *why.strips(name, found, window)], _explained(run, columns, window) | words


def fork_part(race: Race, run: Run, overrides: Overrides, window: slice) -> Part:
    fork = running.run(run.algorithm, race.scenario, run.opt, overrides)
    steps = [step - window.start for step in sorted(dict(overrides))]
    forced = dict(overrides).keys()
    added, dropped = (sorted(set(one.acks) - set(other.acks)) for one, other in ((fork, run), (run, fork)))
    look = {
        "ringed": steps,
        "begins": steps[0],
        "chain": [step - window.start for step in sorted({*forced, *added})],
        "dropped": [step - window.start for step in dropped],
        "outcome": _comparison(fork, run),
        "effect": _effect(*([step for step in acks if step not in forced] for acks in (added, dropped))),
    }
    rows, explained = _part(race, fork, FORKED, window, **look)
    # Its losses are against OPT. Beside the difference from its own algorithm, they would be rival figures.
    return [row for row in rows if row["kind"] != "losses"], explained | {"caption": None}


def _opt_part(race: Race, window: slice) -> Part:
    """OPT follows no rule. But it knows what leaving the requests waiting would add to the cost of the rest."""
    arrivals, d = race.scenario.arrivals, race.scenario.parameters.d
    left, _ = running_cost(arrivals, race.best.ack_steps, d)
    waiting = np.zeros(len(arrivals))
    waiting[window] = (np.concatenate([[0.0], left[:-1]]) + arrivals)[window]
    acked = np.isin(np.arange(len(arrivals)), race.best.ack_steps)[window]
    keeping = "Leaving the {waiting} waiting"
    sentences = {
        1: "Nothing is waiting, so there is nothing to decide.",
        2: keeping + " adds {added} to the least that the rest can cost, no more than the 1 that an ack costs: wait.",
        3: keeping + " would add at least as much to the cost of the rest as the 1 that an ack costs: ack.",
    }
    columns = {
        "event": np.select([acked, waiting[window] > 0], [3, 2], 1),
        "note": np.zeros(len(acked)),
        "ack": acked,
        "waiting": waiting[window],
        "added": look_ahead(arrivals, waiting, d).answers[window] / d,
    }
    lines = ["at each step, take in the new requests", "  wait, if that costs the rest at most 1", "  or else ack"]
    explained = {
        "name": OPT,
        "label": OPT,
        "colour": style.NEUTRAL,
        "caption": None,
        "pseudocode": [(line, [event]) for event, line in enumerate(lines, 1)],
        "sentences": sentences,
        "gauges": [],
        "events": np.flatnonzero(acked).tolist(),
        "counted": ["waiting"],
        "columns": {name: _numbers(values) for name, values in columns.items()},
    }
    return [why.losses_row(OPT, blame.of_acks(race.best, race.scenario), window)], explained


def _comparison(fork: Run, run: Run) -> str:
    change = in_acks(abs(fork.cost - run.cost))
    against = "the same as" if change == "0.00" else f"{change} {'more' if fork.cost > run.cost else 'less'} than"
    return f"{against} {run.algorithm.name}"


def _named_steps(steps: list[int]) -> str:
    named = [f"{step:,}" for step in steps[:MOST_NAMED]]
    if len(steps) > MOST_NAMED:
        named.append(f"{len(steps) - MOST_NAMED:,} more")
    return f"{'steps' if len(steps) > 1 else 'step'} {listed(named)}"


def _effect(added: list[int], dropped: list[int]) -> str:
    """What a what-if does to the acks that the algorithm then chooses itself."""
    if added and dropped:
        return f"As a result it acks at {_named_steps(added)}, and no longer at {_named_steps(dropped)}."
    if added:
        return f"As a result it acks at {_named_steps(added)}."
    return f"As a result it no longer acks at {_named_steps(dropped)}." if dropped else "No other ack changes."


def _numbers(values: np.ndarray) -> list[Any]:
    numbers: Counts = np.round(np.clip(values.astype(float), -1e300, 1e300), 7)
    numbers[values == np.inf] = INFINITE
    return (
        np.where(np.isnan(numbers), np.array(None), numbers).tolist()
        if np.isnan(numbers).any()
        else plain_numbers(numbers)
    )


def _lane(label: str, colour: str | None, solution: Solution, race: Race, window: slice) -> Row:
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


def _explained(run: Run, whole: dict[str, np.ndarray], window: slice) -> Explained:
    algorithm = run.algorithm.as_traced(whole)
    events = trace.events_of(algorithm)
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
