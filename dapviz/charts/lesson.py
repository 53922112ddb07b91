"""The lesson's pictures. Each shows only the concepts that the lesson has introduced by its screen."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from dapviz.algorithms import timer
from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import player, style, timeline, why, wire
from dapviz.charts.diagrams import (
    bounds,
    early_switch,
    hidden_error,
    lower_bounds,
    opt_table,
    pdla,
    price,
    real_traffic,
)
from dapviz.charts.diagrams.frames import Diagram
from dapviz.charts.diagrams.price import PriceStory
from dapviz.charts.proofs import link_row
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import Row
from dapviz.core import error, stability
from dapviz.core.cost import price_with_closing_ack
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, scores
from dapviz.engine.description import Structure
from dapviz.teaching import proofs
from dapviz.teaching.lesson import SCREENS
from dapviz.teaching.lesson.budget import bound_parts
from dapviz.teaching.lesson.screen import Attempt, Screen
from dapviz.wording import format_cost, format_count

RECEIVER_LANE, OWN_LANE = "The receiver", "Your acks"
LOW_SCALE = 3  # the height of the count axis on screens whose counts are small and whose task needs no tall bar
INPUT_ENDS = "The input ends."


def _race(screen: Screen, attempt: Attempt) -> scores.Race:
    return scores.race(attempt.scenario, [BUILT_IN[name] for name in screen.algorithms])


def _input_rows(screen: Screen) -> list[Row]:
    arrivals = timeline.arrivals_row(50, is_drawable(screen))
    return [arrivals, timeline.prediction_row(50)] if len(screen.scenario.prediction) else [arrivals]


def _receiver_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    """Return the arrivals and the acks of a receiver with a timer. Costs are not shown yet."""
    run = attempt.run("timer")
    note = f"{format_count(run.ack_cost, 'ack')} (▼). The shading shows the requests that are waiting"
    return [
        timeline.arrivals_row(50) | {"atLeast": LOW_SCALE},
        timeline.lane_row(RECEIVER_LANE, style.YOURS, run.ack_steps, note=note, shortNote="▼ is an ack", atLeast=2),
    ]


def _own_acks_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    """Return the input and a lane with the acks that the learner has placed, including the closing ack."""
    own = price_with_closing_ack(attempt.scenario.arrivals, attempt.clicks, attempt.scenario.parameters.d)
    return [*_input_rows(screen), timeline.solution_row(OWN_LANE, style.YOURS, own, height=70)]


def wire_data(screen: Screen, attempt: Attempt) -> dict[str, Any] | None:
    """Return the animation of a sender and a receiver for the screens that introduce acks, or None for the others."""
    arrivals, d = attempt.scenario.arrivals, attempt.scenario.parameters.d
    if screen.picture == "own acks":
        # `reasons` explains the ack at each step. A click on the last step replaces the closing ack's explanation.
        reasons = {len(arrivals) - 1: INPUT_ENDS} | dict.fromkeys(attempt.clicks, "You ack.")
        return wire.as_data(arrivals, price_with_closing_ack(arrivals, attempt.clicks, d), d, OWN_LANE, reasons)
    if screen.picture == "receiver":
        run = attempt.run("timer")
        events = run.columns()["event"]
        # An ack for reaching the count gets no explanation, and an ack with neither event is the closing ack.
        reason_by_event = {timer.COUNT_ACK: "", timer.TIMEOUT_ACK: "The timer runs out."}
        reasons = {step: reason_by_event.get(events[step], INPUT_ENDS) for step in run.acks}
        return wire.as_data(arrivals, run, d, RECEIVER_LANE, reasons)
    return None


def _race_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    """Return the input, and a lane for OPT and for each of the screen's algorithms."""
    return _input_rows(screen) + timeline.race_rows(_race(screen, attempt))


def _batch_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    """Return the lanes and, if there are requests, a row that compares the cost of each of greedy's batches with 2."""
    if not attempt.scenario.arrivals.any():
        return _race_rows(screen, attempt)
    proof = proofs.prove("greedy", attempt.scenario)
    heading: Row = {"label": "Each batch", "note": "what greedy pays for it, against 2", "shortNote": ""}
    return [*_race_rows(screen, attempt), link_row(proof.links[0], proof.run.algorithm.colour) | heading]


def _envelope_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    return [row | {"atLeast": LOW_SCALE} for row in (*_input_rows(screen), *timeline.envelope_rows(50))]


def _cuts_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    """Return the input, the optima of the max and the min series, and the intervals that the learner has cut.

    The screen about τ has no cuts yet, so it shows a single interval and does not ask whether that is legal.
    """
    partition = attempt.partition()
    if screen.picture == "tau":
        note = "OPT of the max series minus OPT of the min series"
        intervals = timeline.partition_row(
            partition, label=f"τ = {format_cost(partition.value)}", note=note, shortNote=""
        )
    else:
        intervals = timeline.partition_row(
            partition,
            label=f"Sum of τ = {format_cost(partition.value)}" if partition.defined else "These cuts are not legal",
            note="click between two steps to add or remove a cut",
            shortNote="click to cut",
            flagged=np.flatnonzero(~partition.legal).tolist(),
        )
    lanes, _ = timeline.partition_lanes(attempt.scenario, partition, height=60)
    return [*_input_rows(screen), *lanes, intervals]


def _stability_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    """Return the prediction, its optimal acks, what an extra ack would save at each step, and the stable plan."""
    scenario, d, lam = attempt.scenario, attempt.scenario.parameters.d, attempt.scenario.parameters.lam
    best, plan = optimum(scenario.prediction, d), stability.stable_solution(scenario.prediction, d, lam)
    savings_heading: Row = {
        "label": "Saving",
        "note": "what one extra ack at each step would save",
        "shortNote": "of an extra ack",
        "height": 60,
    }
    return [
        timeline.prediction_row(50),
        timeline.solution_row("Its best acks", None, best, series="prediction"),
        timeline.savings_row(scenario, best.ack_steps, best.ack_steps) | savings_heading,
        timeline.solution_row("The plan", style.STABLE, plan, series="prediction"),
    ]


def _bound_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    """Return the lanes and η's partition, with the value of adaptive's bound as the partition's result."""
    scenario = attempt.scenario
    eta = error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    opt_term, error_term = bound_parts(scenario)
    bound = format_cost(opt_term + error_term)
    measure = "η" if eta.defined else "τ"
    note = f"the bound is {format_cost(opt_term)} for OPT + {format_cost(error_term)} for {measure} = {bound}"
    return [
        *_race_rows(screen, attempt),
        timeline.partition_row(eta, note="", headline=[bound, "the bound"], details=note),
    ]


def _race_and_error_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    scenario = attempt.scenario
    eta = error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    return [*_race_rows(screen, attempt), timeline.partition_row(eta)]


def _leader_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    """Return the lanes, with a strip that shows the deciding rule under each algorithm that has several rules."""
    rows = []
    for row in _race_rows(screen, attempt):
        rows.append(row)
        if row.get("name") in screen.algorithms:
            structure = blame.of_run(attempt.run(row["name"])).structure  # None if the algorithm has only one rule
            if structure:
                rows.append(why.stretches_row(row["name"], structure))
    return rows


def _switching_rows(screen: Screen, attempt: Attempt) -> list[Row]:
    """Return the lanes, and a strip that shows whether robust follows adaptive or greedy at each step.

    The strip leaves out robust's rounds and blocks, which a later chapter introduces.
    """
    modes = attempt.run("robust").columns()["switched"].astype(int)  # 0 for adaptive, and 1 for greedy
    names = {mode: (f"{name} decides", BUILT_IN[name].colour) for mode, name in enumerate(("adaptive", "greedy"))}
    switch_steps = np.flatnonzero(np.diff(modes, prepend=0) > 0)
    structure = Structure(modes, names, starts=np.zeros(len(modes), bool), marks={"switch": switch_steps})
    return [*_race_rows(screen, attempt), why.stretches_row("robust", structure)]


# Both tables are indexed by `Screen.picture`.
TIMELINE_ROWS: dict[str, Callable[[Screen, Attempt], list[Row]]] = {
    "receiver": _receiver_rows,
    "own acks": _own_acks_rows,
    "lanes": _race_rows,
    "batches": _batch_rows,
    "envelope": _envelope_rows,
    "tau": _cuts_rows,
    "cuts": _cuts_rows,
    "stability": _stability_rows,
    "bound": _bound_rows,
    "leaders": _leader_rows,
    "harm": _race_and_error_rows,
    "switching": _switching_rows,
}
DIAGRAMS: dict[str, Callable[[Scenario], Diagram]] = {
    "table": opt_table.of_scenario,
    "adversary": lambda _: lower_bounds.adversary(),
    "two schedules": lambda _: lower_bounds.two_schedules(),
    "threshold": lambda _: lower_bounds.fixed_threshold(),
    "levelling": lambda _: lower_bounds.levelling(),
    "growth": lambda _: lower_bounds.growth(),
    "used up": price.of_part(PriceStory.used_up),
    "more acks": price.of_part(PriceStory.more_acks),
    "shared waiting": price.of_part(PriceStory.shared_waiting),
    "little left": price.of_part(PriceStory.little_left),
    "each ack": price.of_part(PriceStory.each_ack_takes_lambda),
    "hidden error": hidden_error.of_scenario,
    "early switch": early_switch.of_scenario,
    "adding": bounds.adding_up,
    "tolerance": lambda scenario: bounds.tolerated_error(scenario.parameters.lam, opt=2),
    "blocks": lambda scenario: bounds.blocks(scenario.parameters.lam),
    "coverage": pdla.coverage,
    "rounding": pdla.rounding,
    "d": real_traffic.choosing_d,
    "samples": real_traffic.samples,
}


def is_drawable(screen: Screen) -> bool:
    """Return whether the learner can draw the arrivals on this screen."""
    return screen.picture in TIMELINE_ROWS and screen.picture != "own acks"


@cache
def diagram(key: int) -> Diagram:
    """Return the diagram of the lesson screen with this key."""
    return DIAGRAMS[SCREENS[key].picture](SCREENS[key].scenario)


def picture(screen: Screen, attempt: Attempt) -> Timeline:
    """Return the screen's timeline for the learner's current attempt."""
    high, low = error.envelope(attempt.scenario.arrivals, attempt.scenario.prediction)
    rows = TIMELINE_ROWS[screen.picture](screen, attempt)
    return Timeline(attempt.scenario, rows, screen.title, {"max": high, "min": low}, min_length=1)


def player_data(screen: Screen, attempt: Attempt) -> dict[str, Any]:
    """Return a simplified player, which explains only the screen's last algorithm, with only the screen's gauges."""
    data = player.as_data(_race(screen, attempt), slice(0, attempt.scenario.steps))
    explanation = data["algorithms"][-1]
    explanation["gauges"] = [gauge for gauge in explanation["gauges"] if gauge["value"] in screen.gauges]
    # A screen with a prediction has no room for OPT's lane, and its text does not mention OPT.
    hides_opt = len(screen.scenario.prediction) > 0
    rows = [row | {"hidden": hides_opt} if row.get("name") == "OPT" else row for row in data["rows"]]
    hidden_parts = ["code", "losses"]  # the pseudocode, and the strip of losses against OPT
    if "phase" not in screen.gauges:
        hidden_parts.append("stretches")  # the strip that shows which rule is deciding
    return data | {
        "rows": rows,
        "algorithms": [explanation],
        "without": hidden_parts,
        "step": attempt.at,
        "focus": explanation["name"],
    }
