"""The lesson's pictures. Each shows only what its step has explained."""

from collections.abc import Callable
from typing import Any

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import player, style, timeline, why
from dapviz.charts.proofs import link_row
from dapviz.charts.timeline import Row, Timeline
from dapviz.core import error, stability
from dapviz.core.cost import closed
from dapviz.core.optimum import optimum
from dapviz.engine import blame, scores
from dapviz.teaching import proofs
from dapviz.teaching.lesson.budget import bound_parts
from dapviz.teaching.lesson.step import Attempt, Step
from dapviz.wording import counted, in_acks


def _race(step: Step, attempt: Attempt) -> scores.Race:
    return scores.race(attempt.scenario, [BUILT_IN[name] for name in step.algorithms])


def _bars(step: Step) -> list[Row]:
    rows = [timeline.arrivals_row(50, step.is_drawable), timeline.prediction_row(50)]
    return rows[: 1 + bool(len(step.scenario.prediction))]


def _receiver(step: Step, attempt: Attempt) -> list[Row]:
    run = attempt.run("timer")
    note = f"{counted(run.ack_cost, 'ack')} (▼). The shading shows the requests that are waiting"
    return [
        *_bars(step),
        timeline.lane_row("The receiver", run.algorithm.colour, run.ack_steps, note=note, shortNote="▼ is an ack"),
    ]


def _own_acks(step: Step, attempt: Attempt) -> list[Row]:
    own = closed(attempt.scenario.arrivals, attempt.clicks, attempt.scenario.parameters.d)
    return [*_bars(step), timeline.solution_row("Your acks", style.YOURS, own, height=60)]


def _lanes(step: Step, attempt: Attempt) -> list[Row]:
    return _bars(step) + timeline.race_rows(_race(step, attempt))


def _with_its_first_link(label: str, note: str) -> Callable[[Step, Attempt], list[Row]]:
    def rows(step: Step, attempt: Attempt) -> list[Row]:
        if not attempt.scenario.arrivals.any():
            return _lanes(step, attempt)
        proof = proofs.prove(step.algorithms[0], attempt.scenario)
        band = link_row(proof.links[0], proof.run.algorithm.colour)
        return [*_lanes(step, attempt), band | {"label": label, "note": note, "shortNote": ""}]

    return rows


def _envelope(step: Step, attempt: Attempt) -> list[Row]:
    def row(name: str, colour: str, meaning: str) -> Row:
        words = {"label": f"{name.title()} series", "note": f"the {meaning} of the two at each step"}
        return timeline.arrivals_row(50, editable=False) | {"series": name, "colour": colour} | words

    return [*_bars(step), row("max", style.ERROR, "larger"), row("min", style.ACTUAL, "smaller")]


def _cuts(step: Step, attempt: Attempt) -> list[Row]:
    own = attempt.partition()
    label = f"Sum of τ = {in_acks(own.value)}" if own.defined else "These cuts are not legal"
    words = {"label": label, "note": "click between two steps to add or remove a cut", "shortNote": "tap to cut"}
    if step.picture == "tau":
        words = {"label": f"τ = {in_acks(own.value)}", "note": "the first OPT less the second", "shortNote": ""}
    band = timeline.partition_row(own, flagged=(~own.legal).nonzero()[0].tolist() * (step.picture != "tau"), **words)
    lanes = [row | {"height": 40} for row in timeline.partition_lanes(attempt.scenario, own)[0]]
    return [*_bars(step), *lanes, band]


def _stability(step: Step, attempt: Attempt) -> list[Row]:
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


def _bound(step: Step, attempt: Attempt) -> list[Row]:
    scenario, (in_opt, in_eta) = attempt.scenario, bound_parts(attempt.scenario)
    words = f"the bound is {in_acks(in_opt)} for OPT + {in_acks(in_eta)} for η = {in_acks(in_opt + in_eta)}"
    eta = error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    return [
        *_lanes(step, attempt),
        timeline.partition_row(eta, note=words, shortNote=f"bound {in_acks(in_opt + in_eta)}"),
    ]


def _leaders(step: Step, attempt: Attempt) -> list[Row]:
    structure = blame.of_run(attempt.run("prudent")).structure
    return _lanes(step, attempt) + ([why.stretches_row("prudent", structure)] if structure else [])


PICTURES: dict[str, Callable[[Step, Attempt], list[Row]]] = {
    "receiver": _receiver,
    "own acks": _own_acks,
    "lanes": _lanes,
    "batches": _with_its_first_link("Each batch", "what greedy pays for it, against 2"),
    "envelope": _envelope,
    "tau": _cuts,
    "cuts": _cuts,
    "stability": _stability,
    "bound": _bound,
    "leaders": _leaders,
    "rounds": _with_its_first_link("Each round", "what it costs, against its budget plus 22 times its τ"),
}


def picture(step: Step, attempt: Attempt) -> Timeline:
    high, low = error.envelope(attempt.scenario.arrivals, attempt.scenario.prediction)
    return Timeline(attempt.scenario, PICTURES[step.picture](step, attempt), step.title, {"max": high, "min": low})


def player_data(step: Step, attempt: Attempt) -> dict[str, Any]:
    """The last algorithm alone is explained, by the gauges that the step is about."""
    data = player.as_data(_race(step, attempt), slice(0, attempt.scenario.steps))
    explained = data["algorithms"][-1]
    explained["gauges"] = [gauge for gauge in explained["gauges"] if gauge["value"] in step.gauges]
    rows = [row for row in data["rows"] if len(step.algorithms) < 2 or row.get("name") != "OPT"]
    without = ["code", "losses", "cost"] + ["stretches"] * (len(step.gauges) < 2)
    return data | {
        "rows": rows,
        "algorithms": [explained],
        "without": without,
        "step": attempt.at,
        "focus": explained["name"],
    }
