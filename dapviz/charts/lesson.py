"""The lesson's pictures. Each shows only what its screen has explained."""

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
from dapviz.charts.timeline import Row, Timeline
from dapviz.core import error, stability
from dapviz.core.cost import closed
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, scores
from dapviz.engine.description import Structure
from dapviz.teaching import proofs
from dapviz.teaching.lesson import SCREENS
from dapviz.teaching.lesson.budget import bound_parts
from dapviz.teaching.lesson.screen import Attempt, Screen
from dapviz.wording import counted, in_acks

RECEIVER_LANE, OWN_LANE = "The receiver", "Your acks"
LOW_SCALE = 3  # for screens whose counts are small, and whose task needs no tall bar
INPUT_ENDS = "The input ends."


def _race(screen: Screen, attempt: Attempt) -> scores.Race:
    return scores.race(attempt.scenario, [BUILT_IN[name] for name in screen.algorithms])


def _bars(screen: Screen) -> list[Row]:
    arrivals = timeline.arrivals_row(50, is_drawable(screen))
    return [arrivals, timeline.prediction_row(50)] if len(screen.scenario.prediction) else [arrivals]


def _receiver(screen: Screen, attempt: Attempt) -> list[Row]:
    run = attempt.run("timer")
    note = f"{counted(run.ack_cost, 'ack')} (▼). The shading shows the requests that are waiting"
    return [
        timeline.arrivals_row(50) | {"atLeast": LOW_SCALE},
        timeline.lane_row(RECEIVER_LANE, style.YOURS, run.ack_steps, note=note, shortNote="▼ is an ack", atLeast=2),
    ]


def _own_acks(screen: Screen, attempt: Attempt) -> list[Row]:
    own = closed(attempt.scenario.arrivals, attempt.clicks, attempt.scenario.parameters.d)
    return [*_bars(screen), timeline.solution_row(OWN_LANE, style.YOURS, own, height=70)]


def wire_data(screen: Screen, attempt: Attempt) -> dict[str, Any] | None:
    """The sender and the receiver, for the screens that introduce acks and their cost."""
    arrivals, d = attempt.scenario.arrivals, attempt.scenario.parameters.d
    if screen.picture == "own acks":
        reasons = {len(arrivals) - 1: INPUT_ENDS} | dict.fromkeys(attempt.clicks, "You ack.")
        return wire.as_data(arrivals, closed(arrivals, attempt.clicks, d), d, OWN_LANE, reasons)
    if screen.picture != "receiver":
        return None
    run = attempt.run("timer")
    events, words = run.columns()["event"], {timer.COUNT_ACK: "", timer.TIMEOUT_ACK: "The timer runs out."}
    return wire.as_data(
        arrivals, run, d, RECEIVER_LANE, {step: words.get(events[step], INPUT_ENDS) for step in run.acks}
    )


def _lanes(screen: Screen, attempt: Attempt) -> list[Row]:
    return _bars(screen) + timeline.race_rows(_race(screen, attempt))


def _batches(screen: Screen, attempt: Attempt) -> list[Row]:
    if not attempt.scenario.arrivals.any():
        return _lanes(screen, attempt)
    proof = proofs.prove("greedy", attempt.scenario)
    words = {"label": "Each batch", "note": "what greedy pays for it, against 2", "shortNote": ""}
    return [*_lanes(screen, attempt), link_row(proof.links[0], proof.run.algorithm.colour) | words]


def _envelope(screen: Screen, attempt: Attempt) -> list[Row]:
    return [row | {"atLeast": LOW_SCALE} for row in (*_bars(screen), *timeline.envelope_rows(50))]


def _cuts(screen: Screen, attempt: Attempt) -> list[Row]:
    own = attempt.partition()
    label = f"Sum of τ = {in_acks(own.value)}" if own.defined else "These cuts are not legal"
    words = {"label": label, "note": "click between two steps to add or remove a cut", "shortNote": "tap to cut"}
    illegal = (~own.legal).nonzero()[0].tolist()
    if screen.picture == "tau":
        illegal = []
        words = {
            "label": f"τ = {in_acks(own.value)}",
            "note": "OPT of the max series minus OPT of the min series",
            "shortNote": "",
        }
    band = timeline.partition_row(own, flagged=illegal, **words)
    lanes = [row | {"height": 60} for row in timeline.partition_lanes(attempt.scenario, own)[0]]
    return [*_bars(screen), *lanes, band]


def _stability(screen: Screen, attempt: Attempt) -> list[Row]:
    scenario, d, lam = attempt.scenario, attempt.scenario.parameters.d, attempt.scenario.parameters.lam
    best, plan = optimum(scenario.prediction, d), stability.stable_solution(scenario.prediction, d, lam)
    saving = {
        "label": "Saving",
        "note": "what one extra ack at each step would save",
        "shortNote": "of an extra ack",
        "height": 60,
    }
    return [
        timeline.prediction_row(50, behind=False),
        timeline.solution_row("Its best acks", None, best, series="prediction"),
        timeline.savings_row(scenario, best.ack_steps, best.ack_steps) | saving,
        timeline.solution_row("The plan", style.STABLE, plan, series="prediction"),
    ]


def _bound(screen: Screen, attempt: Attempt) -> list[Row]:
    scenario, (in_opt, in_eta) = attempt.scenario, bound_parts(attempt.scenario)
    words = f"the bound is {in_acks(in_opt)} for OPT + {in_acks(in_eta)} for η = {in_acks(in_opt + in_eta)}"
    eta = error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    return [
        *_lanes(screen, attempt),
        timeline.partition_row(eta, note=words, shortNote=f"bound {in_acks(in_opt + in_eta)}"),
    ]


def _harm(screen: Screen, attempt: Attempt) -> list[Row]:
    scenario = attempt.scenario
    eta = error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    return [*_lanes(screen, attempt), timeline.partition_row(eta)]


def _leaders(screen: Screen, attempt: Attempt) -> list[Row]:
    rows = []
    for row in _lanes(screen, attempt):
        rows.append(row)
        if row.get("name") in screen.algorithms and (structure := blame.of_run(attempt.run(row["name"])).structure):
            rows.append(why.stretches_row(row["name"], structure))
    return rows


def _switching(screen: Screen, attempt: Attempt) -> list[Row]:
    """Under robust's lane, only which of the two rules it follows: its rounds and blocks are for a later chapter."""
    switched = attempt.run("robust").columns()["switched"].astype(int)
    names = {code: (f"{name} decides", BUILT_IN[name].colour) for code, name in enumerate(("adaptive", "greedy"))}
    switches = np.flatnonzero(np.diff(switched, prepend=0) > 0)
    structure = Structure(switched, names, np.zeros(len(switched), bool), {"switch": switches})
    return [*_lanes(screen, attempt), why.stretches_row("robust", structure)]


TIMELINES: dict[str, Callable[[Screen, Attempt], list[Row]]] = {
    "receiver": _receiver,
    "own acks": _own_acks,
    "lanes": _lanes,
    "batches": _batches,
    "envelope": _envelope,
    "tau": _cuts,
    "cuts": _cuts,
    "stability": _stability,
    "bound": _bound,
    "leaders": _leaders,
    "harm": _harm,
    "switching": _switching,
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
    return screen.picture in TIMELINES and screen.picture != "own acks"


@cache
def diagram(key: int) -> Diagram:
    return DIAGRAMS[SCREENS[key].picture](SCREENS[key].scenario)


def picture(screen: Screen, attempt: Attempt) -> Timeline:
    high, low = error.envelope(attempt.scenario.arrivals, attempt.scenario.prediction)
    rows = TIMELINES[screen.picture](screen, attempt)
    return Timeline(attempt.scenario, rows, screen.title, {"max": high, "min": low}, least_length=1)


def player_data(screen: Screen, attempt: Attempt) -> dict[str, Any]:
    """The last algorithm alone is explained, by the gauges that the screen is about."""
    data = player.as_data(_race(screen, attempt), slice(0, attempt.scenario.steps))
    explained = data["algorithms"][-1]
    explained["gauges"] = [gauge for gauge in explained["gauges"] if gauge["value"] in screen.gauges]
    # Beside a prediction there is no room for OPT's lane, and these screens do not speak of it.
    is_crowded = len(screen.scenario.prediction) > 0
    rows = [row | {"hidden": is_crowded} if row.get("name") == "OPT" else row for row in data["rows"]]
    without = ["code", "losses", "cost"] if "phase" in screen.gauges else ["code", "losses", "cost", "stretches"]
    return data | {
        "rows": rows,
        "algorithms": [explained],
        "without": without,
        "step": attempt.at,
        "focus": explained["name"],
    }
