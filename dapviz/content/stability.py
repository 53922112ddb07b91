"""The Stability page: the paper's Algorithm 3, as far as it has got in adding acks to OPT."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.content.changes import Change, setting
from dapviz.content.markup import Static
from dapviz.content.parts import Button, Heading, Metric, Notice, NumberTable
from dapviz.content.pictures import Drawing
from dapviz.core import stability
from dapviz.core.checks import Steps
from dapviz.core.cost import Solution, edges_of, priced
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import ACKS_UNDONE
from dapviz.wording import counted

KEY = "stability"
HEADING = Heading(
    "Stable intervals",
    "Before adaptive follows a prediction, it looks for close calls. An extra ack costs 1, and an interval of the "
    "prediction is **stable** if no extra ack in it would save more than 1 − λ. Then it takes more than a small "
    "error to make an extra ack worth sending. Starting from the prediction's OPT, acks are added until every interval "
    "is stable. The result is the **plan** (the paper's Algorithm 3).",
)
BUDGETS = Heading(
    "From the plan to adaptive's budgets",
    "adaptive makes a round of each interval, which may spend the budget in the last column. If the round before it "
    "runs late, its budget is worked out from the steps that remain. The stability factor is 1 minus the most that an "
    "extra ack would save: the higher it is, the safer the interval, and under λ it is not stable.",
)


class Planning(NamedTuple):
    scenario: Scenario
    best: Solution  # OPT of the prediction
    plan: Solution  # with all acks added
    added: Steps
    stage: int  # how many of `added` are shown

    @property
    def acks(self) -> Steps:
        """OPT's, and those shown."""
        return np.union1d(self.best.ack_steps, self.added[: self.stage])


def planning(saved: Saved) -> Planning:
    scenario, view = saved
    series, d, lam = scenario.prediction, scenario.parameters.d, scenario.parameters.lam
    best, plan = optimum(series, d), stability.stable_solution(series, d, lam)
    added = np.setdiff1d(plan.ack_steps, best.ack_steps)
    return Planning(scenario, best, plan, added, len(added) - ACKS_UNDONE.up_to(len(added)).read(view))


def add_acks(saved: Saved, more: int) -> Change:
    now = planning(saved)
    stage = max(0, min(len(now.added), now.stage + more))
    return setting(saved, ACKS_UNDONE.to(len(now.added) - stage))


def buttons(now: Planning) -> list[Button]:
    all_of_them = len(now.added)
    moves = {"Start from OPT": -all_of_them, "Remove an ack": -1, "Add the next ack": 1, "Add all": all_of_them}
    return [
        Button(label, partial(add_acks, more=more), idle=now.stage == (all_of_them if more > 0 else 0))
        for label, more in moves.items()
    ]


def picture(saved: Saved, editable: bool = True) -> Drawing:
    """One that is not `editable` has no words that ask for a drag."""
    scenario, best, plan, added, stage = now = planning(saved)
    prediction = timeline.prediction_row(56, editable, behind=False)
    if editable:
        prediction["hint"] = "drag here to change it, and watch an interval split"
    factor_note = "stability factor: 1 minus the largest saving in the interval. It should be at least λ"
    rows = [
        prediction,
        timeline.stability_row("OPT's intervals", scenario, best.ack_steps, note=factor_note),
        timeline.savings_row(scenario, best.ack_steps, now.acks),
        timeline.solution_row(
            f"The plan, {stage} of {len(added)} acks added" if len(added) else "The plan",
            style.STABLE,
            priced(scenario.prediction, now.acks, scenario.parameters.d),
            best.cost,
            name="plan",
            series="prediction",
            ringed=added[:stage].tolist(),
        ),
        timeline.budgets_row(plan, scenario.parameters.lam),
    ]
    alt = "The prediction, the saving of an extra ack against 1 − λ, and the stable intervals"
    options: TimelineOptions = {
        "hint": "▼ is an ack. The ones with a ring were added to OPT.",
        "clock": settings.clock(saved.view),
    }
    return Drawing(KEY, Timeline(scenario, rows, alt), options, live="stability")


def status(now: Planning) -> Notice:
    series, d, lam = now.scenario.prediction, now.scenario.parameters.d, now.scenario.parameters.lam
    if not series.any():
        return Notice("info", "The prediction is empty. Drag in its row to draw one.")
    if now.stage < len(now.added):
        step = now.added[now.stage]
        return Notice(
            "info",
            f"Going from the left, the next close call is at step {step}. An extra ack there would save "
            f"{stability.savings(series, now.acks, d)[step]:.3g}, which is more than 1 − λ = {1 - lam:.3g}, so it is "
            "added next.",
        )
    if len(now.added):
        net = f"Each costs 1 and saves more than {1 - lam:.3g}, so it raises the total by less than λ = {lam:g}."
        return Notice("good", f"With {counted(len(now.added), 'ack')} added, every interval is stable. {net}")
    return Notice(
        "good", "OPT's intervals are stable already, so no ack is added. To see one, raise λ or draw taller bars."
    )


def costs(now: Planning) -> list[Metric]:
    figures = {
        "OPT of the prediction": now.best.cost,
        "What the plan costs": now.plan.cost,
        "The most that it can cost, OPT/(1−λ)": now.best.cost / (1 - now.scenario.parameters.lam),
    }
    return [Metric(label, f"{figure:,.2f}") for label, figure in figures.items()]


def budgets(now: Planning) -> NumberTable | None:
    plan, parameters = now.plan, now.scenario.parameters
    if not len(plan.ack_steps):
        return None
    columns = {
        "First step": edges_of(plan.ack_steps)[:-1],
        "Planned ack": plan.ack_steps,
        "Stability factor": stability.stability_factors(now.scenario.prediction, plan.ack_steps, parameters.d).round(3),
        "Predicted cost": (1 + plan.batch_delays).round(3),
        "Budget, (1+λ) times that": stability.budgets(plan, parameters.lam).round(3),
    }
    return NumberTable(
        "The stable intervals and their budgets", {name: each.tolist() for name, each in columns.items()}
    )


def explanation(saved: Saved) -> list[Static]:
    """All that stands under the picture."""
    now = planning(saved)
    table = budgets(now)
    parts: list[Static] = [status(now), costs(now)]
    return [*parts, BUDGETS, table] if table else parts
