"""The data for the player: each lane's trace as numbers, and its sentences as templates for the browser to fill in.

A long input is sent one window at a time. Steps in the data count from the start of the window, while steps in
sentences count from the start of the input.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dapviz.charts import style, timeline, why
from dapviz.charts.timeline_types import Row
from dapviz.core.checks import Counts, plain_numbers
from dapviz.core.cost import Solution, running_cost
from dapviz.core.cost_to_go import compute_cost_to_go
from dapviz.core.scenario import SERIES, Scenario
from dapviz.engine import blame, trace
from dapviz.engine.description import Gauge
from dapviz.engine.plugins.errors import FailureHandler, isolating, reraise
from dapviz.engine.running import Overrides, Run
from dapviz.engine.scores import Race
from dapviz.engine.stepping import COMMON_COLUMNS, COUNT, NOTHING, WHOLE
from dapviz.sharing.lanes import FixedLane
from dapviz.sharing.what_ifs import WHAT_IF_TRIAL, lane_label, lane_name, run_what_if
from dapviz.wording import format_cost, format_list

STYLES = ("plot/plot.css", "player/player.css")
JSON_INFINITY = 1e308  # stands for infinity, which JSON cannot express
MAX_FINITE = 1e300  # finite numbers are clipped to this, so that rounding cannot overflow
OPT = "OPT"
MAX_STEPS_LISTED = 3  # in one sentence
LANE_HEIGHT = 54  # of the selected lane and of OPT; the browser draws the other lanes thin

# OPT has no trace of its own, so these are the events of the trace that the player makes up for it.
OPT_IDLE, OPT_WAIT, OPT_ACK = 1, 2, 3
OPT_SENTENCES = {
    OPT_IDLE: "No requests are waiting, so there is nothing to decide.",
    OPT_WAIT: "OPT waits, because waiting adds only {added} to the best cost of the rest of the input. An ack costs 1.",
    OPT_ACK: "OPT acks, because waiting would add at least 1, the cost of an ack, to the best cost of the rest.",
}
OPT_PSEUDOCODE = [
    ("at each step, receive the new requests", [OPT_IDLE]),
    ("  if waiting adds at most 1 to the best cost: wait", [OPT_WAIT]),
    ("  else: ack", [OPT_ACK]),
]
OPT_GAUGE = Gauge("Cost that waiting adds vs. 1", "added", 1.0)

Explanation = dict[str, Any]  # the sentences, pseudocode, gauges and trace columns with which a lane is explained


class ExplainedLane(NamedTuple):
    """A lane that the user can select in the player."""

    rows: list[Row]  # the lane's row, followed by the strips under it
    explanation: Explanation


def as_data(
    race: Race, window: slice, forks: Mapping[str, Overrides] | None = None, on_failure: FailureHandler = reraise
) -> dict[str, Any]:
    """Return the player's data for the steps in `window`.

    `forks` maps an algorithm's name to the decisions that the user has forced. Such an algorithm gets a second, what-if
    lane. If a plug-in fails in that lane, the failure is passed to `on_failure` and the lane is left out. If the race
    has no algorithm to explain, the player explains OPT.
    """
    scenario = race.scenario
    rows = [timeline.arrivals_row(40, editable=False)]
    if len(scenario.prediction):
        rows.append(timeline.prediction_row(40, editable=False))
    rows.append(_lane_row(OPT, None, race.best, scenario, window))

    lanes = []
    has_only_fixed_schedules = all(isinstance(run.algorithm, FixedLane) for run in race.runs)
    if has_only_fixed_schedules:
        lanes.append(_opt_lane(race, window))
    for run in race.runs:
        remark = "" if run.fractional_cost is None else "one random draw"
        lanes.append(_run_lane(run, window, {"remark": remark}))
        if overrides := (forks or {}).get(run.algorithm.name):
            with isolating(run.algorithm, on_failure, WHAT_IF_TRIAL):
                lanes.append(what_if_lane(run, overrides, window))
    return {
        "origin": window.start,
        "length": len(scenario.arrivals[window]),
        "steps": len(scenario.arrivals),
        "series": {name: plain_numbers(getattr(scenario, name)[window]) for name in SERIES},
        "rows": rows + [row for lane in lanes for row in lane.rows],
        "algorithms": [lane.explanation for lane in lanes],
        "alt": "Arrivals, and the acks of OPT and of each algorithm, up to the current step",
    }


def _run_lane(run: Run, window: slice, extra_keys: Row) -> ExplainedLane:
    """Return the rows and the explanation of one run. `extra_keys` are added to the lane's row."""
    name, label, colour = lane_name(run), lane_label(run), run.algorithm.colour
    columns = run.columns()
    losses = blame.of_run(run, columns)
    lane = _lane_row(label, colour, run, run.scenario, window) | {"name": name} | extra_keys
    explanation = _explain_trace(run, columns, window)
    explanation |= {"name": name, "label": label, "caption": why.caption(label, colour, losses)}
    return ExplainedLane([lane, *why.strips(name, losses, window)], explanation)


def what_if_lane(original: Run, overrides: Overrides, window: slice) -> ExplainedLane:
    """Return the lane that shows how the `original` run goes when the decisions in `overrides` are forced."""
    what_if = run_what_if(original, overrides)
    forced_steps = sorted(dict(overrides))
    added, dropped = _changed_acks(what_if, original)

    def from_window_start(steps: list[int]) -> list[int]:
        return [step - window.start for step in steps]

    comparison: Row = {
        "ringed": from_window_start(forced_steps),
        "begins": forced_steps[0] - window.start,  # earlier steps repeat the original lane, and are faded
        "chain": from_window_start(sorted({*forced_steps, *added})),  # the steps that are joined by arrows
        "dropped": from_window_start(dropped),  # the original lane's acks that this lane does not send
        "outcome": f"{_compare_costs(what_if, original)} {original.algorithm.name}",
        "effects": {
            step - window.start: _describe_what_if(step, overrides, what_if, original)
            for step in forced_steps
            if window.start <= step < window.stop
        },
    }
    rows, explanation = _run_lane(what_if, window, comparison)
    # Losses are measured against OPT. They would be confused with this lane's figures, which compare with the original.
    return ExplainedLane([row for row in rows if row["kind"] != "losses"], explanation | {"caption": None})


def _describe_what_if(step: int, overrides: Overrides, what_if: Run, original: Run) -> str:
    """Say what the forced decision at `step` changes in the `what_if` run: which acks move, and the final cost.

    The comparison is with a run that keeps all the other forced decisions, so that none of their effects is credited
    to this one.
    """
    others = tuple((other_step, ack) for other_step, ack in overrides if other_step != step)
    baseline = run_what_if(original, others) if others else original
    added, dropped = _changed_acks(what_if, baseline)
    moved_acks = _describe_moved_acks([ack for ack in added if ack != step], [ack for ack in dropped if ack != step])
    baseline_name = "without this what-if" if others else original.algorithm.name
    return f"{moved_acks} The final cost is **{_compare_costs(what_if, baseline)} {baseline_name}**."


def _changed_acks(run: Run, baseline: Run) -> tuple[list[int], list[int]]:
    """Return the steps at which only `run` acks, and the steps at which only `baseline` acks."""
    acks, baseline_acks = set(run.acks), set(baseline.acks)
    return sorted(acks - baseline_acks), sorted(baseline_acks - acks)


def _compare_costs(run: Run, baseline: Run) -> str:
    """Compare the cost of `run` with that of `baseline`, in words such as "0.35 more than" or "the same as"."""
    difference = format_cost(abs(run.cost - baseline.cost))
    if difference == "0.00":
        return "the same as"
    return f"{difference} {'more' if run.cost > baseline.cost else 'less'} than"


def _list_steps(steps: list[int]) -> str:
    """List steps in words, such as "step 4" or "steps 4, 9, 12 and 2 more"."""
    items = [f"{step:,}" for step in steps[:MAX_STEPS_LISTED]]
    if len(steps) > MAX_STEPS_LISTED:
        items.append(f"{len(steps) - MAX_STEPS_LISTED:,} more")
    return f"{'steps' if len(steps) > 1 else 'step'} {format_list(items)}"


def _describe_moved_acks(added: list[int], dropped: list[int]) -> str:
    """Return a sentence about the acks that the algorithm adds and drops as a consequence of a what-if."""
    if added and dropped:
        return f"As a result, the algorithm acks at {_list_steps(added)}, and no longer at {_list_steps(dropped)}."
    if added:
        return f"As a result, the algorithm acks at {_list_steps(added)}."
    if dropped:
        return f"As a result, the algorithm no longer acks at {_list_steps(dropped)}."
    return "No other ack changes."


def _opt_lane(race: Race, window: slice) -> ExplainedLane:
    """Return an explanation of OPT's decisions, and the strip that goes under OPT's row.

    OPT follows no online rule and records no trace, so this builds the columns that a trace would have. The column
    "added" explains each decision: it is how much the requests would add to the optimal cost of the rest of the input
    if they were left waiting.
    """
    arrivals, d = race.scenario.arrivals, race.scenario.parameters.d
    waiting_after_step, _ = running_cost(arrivals, race.best.ack_steps, d)
    # OPT decides about the requests that are left from the previous step, plus those that have just arrived.
    carried_over = np.concatenate([[0.0], waiting_after_step[:-1]])
    waiting = np.zeros(len(arrivals))  # left at 0 outside the window, where no decision needs to be priced
    waiting[window] = (carried_over + arrivals)[window]
    is_ack = np.isin(np.arange(len(arrivals)), race.best.ack_steps)[window]
    columns = {
        "event": np.select([is_ack, waiting[window] > 0], [OPT_ACK, OPT_WAIT], OPT_IDLE),
        "note": np.zeros(len(is_ack)),
        "ack": is_ack,
        "waiting": waiting[window],
        "added": compute_cost_to_go(arrivals, waiting, d).query_costs[window] / d,
    }
    explanation = {
        "name": OPT,
        "label": OPT,
        "colour": style.NEUTRAL,
        "caption": None,
        "pseudocode": OPT_PSEUDOCODE,
        "sentences": OPT_SENTENCES,
        **_gauge_data([OPT_GAUGE], OPT_SENTENCES),
        "events": np.flatnonzero(is_ack).tolist(),
        "counted": ["waiting"],
        "columns": {name: _json_numbers(values) for name, values in columns.items()},
    }
    return ExplainedLane([why.losses_row(OPT, blame.of_acks(race.best, race.scenario), window)], explanation)


def _json_numbers(values: np.ndarray) -> list[Any]:
    """Convert an array to rounded numbers that JSON can hold. NaN becomes None, and infinity a huge number."""
    numbers: Counts = np.round(np.clip(values.astype(float), -MAX_FINITE, MAX_FINITE), 7)
    numbers[values == np.inf] = JSON_INFINITY
    is_missing = np.isnan(numbers)
    if is_missing.any():
        return np.where(is_missing, np.array(None), numbers).tolist()
    return plain_numbers(numbers)


def _lane_row(label: str, colour: str | None, solution: Solution, scenario: Scenario, window: slice) -> Row:
    """Return the timeline row of a schedule within `window`, with its waiting requests and running cost by step."""
    waiting, costs = running_cost(scenario.arrivals, solution.ack_steps, scenario.parameters.d)
    acks_in_window = slice(*np.searchsorted(solution.ack_steps, [window.start, window.stop]))
    return timeline.lane_row(
        label,
        colour,
        solution.ack_steps[acks_in_window] - window.start,
        LANE_HEIGHT,
        delays=timeline.rounded(solution.batch_delays[acks_in_window]),
        waiting=_json_numbers(waiting[window]),
        earlierAcks=int(acks_in_window.start),
        costs=timeline.rounded(costs[window]),
    )


def _gauge_data(gauges: Sequence[Gauge], sentences: Mapping[int, str]) -> Explanation:
    """Return the gauges and, for each event that has any, the columns of the gauges that may decide the event.

    A gauge decides an event if the gauge has a limit and the event's sentence quotes its value. If an algorithm has no
    gauge with a limit, its first gauge is shown at every step.
    """
    # `gauge.value` names a column of the trace, and a sentence quotes a column with a placeholder such as "{gain}".
    compared_columns = [gauge.value for gauge in gauges if gauge.limit is not None]
    deciding = {}
    for event, sentence in sentences.items():
        if not compared_columns:
            deciding[event] = [gauge.value for gauge in gauges[:1]]
        elif quoted_columns := [name for name in compared_columns if f"{{{name}}}" in sentence]:
            deciding[event] = quoted_columns
    return {"gauges": [gauge._asdict() for gauge in gauges], "decidingGauges": deciding}


def _explain_trace(run: Run, full_columns: dict[str, np.ndarray], window: slice) -> Explanation:
    """Return the algorithm's sentences, pseudocode and gauges, and the trace columns that they use within `window`."""
    algorithm = run.algorithm.as_traced(full_columns)
    events = trace.events_of(algorithm)
    columns = {name: values[window] for name, values in full_columns.items()}

    # Event codes are large numbers. To keep the data small, each is replaced by its index in this list.
    codes = sorted([NOTHING, *events])
    for name in ("event", "note"):
        columns[name] = np.searchsorted(codes, columns[name])
    sentences = {codes.index(code): event.sentence for code, event in events.items()}
    pseudocode = [(line.text, [codes.index(code) for code in line.events]) for line in algorithm.pseudocode]

    gauges = algorithm.gauges(run.scenario.parameters)
    used_by_player = {"event", "note", "phase", "ack", "waiting", "overridden"}
    used_by_gauges = {name for gauge in gauges for name in (gauge.value, gauge.limit) if isinstance(name, str)}
    used_by_sentences = {name for name in columns if any(f"{{{name}}}" in text for text in sentences.values())}
    used = used_by_player | used_by_gauges | used_by_sentences

    has_note = columns["note"] > 0  # index 0 is NOTHING
    is_notable = columns["ack"] | has_note | columns.get("overridden", False)
    column_kinds = COMMON_COLUMNS | algorithm.columns
    return {
        "base": algorithm.name,  # the lane that a what-if made here applies to
        "colour": algorithm.colour,
        "pseudocode": pseudocode,
        "sentences": sentences,
        **_gauge_data(gauges, sentences),
        "events": np.flatnonzero(is_notable).tolist(),  # the steps at which "Next event" stops
        "counted": [name for name, kind in column_kinds.items() if kind in (COUNT, WHOLE)],  # not formatted as costs
        "columns": {name: _json_numbers(values) for name, values in columns.items() if name in used},
    }
