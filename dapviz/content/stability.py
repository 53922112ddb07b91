"""The Stability page, which steps through the paper's Algorithm 3 as it adds acks to the prediction's OPT."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.content.changes import Change, change_settings
from dapviz.content.markup import Static
from dapviz.content.parts import Button, Heading, Metric, Notice, NumberTable
from dapviz.content.pictures import Drawing
from dapviz.core import stability
from dapviz.core.checks import Steps
from dapviz.core.cost import Solution, edges_of, price_acks
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import ACKS_UNDONE
from dapviz.wording import format_count

KEY = "stability"
HEADING = Heading(
    "Stable intervals",
    "Before adaptive follows a prediction, it looks for close calls. An extra ack costs 1, and an interval of the "
    "prediction is **stable** if no extra ack in it would save more than 1 − λ. Then it takes more than a small "
    "error to make an extra ack worth sending. Starting from the prediction's OPT, acks are added until every interval "
    "is stable. The result is the **plan** (the paper's Algorithm 3).",
)
BUDGETS_HEADING = Heading(
    "From the plan to adaptive's budgets",
    "adaptive makes a round of each interval, which may spend the budget in the last column. If the round before it "
    "runs late, its budget is worked out from the steps that remain. The stability factor is 1 minus the most that an "
    "extra ack would save: the higher it is, the safer the interval, and under λ it is not stable.",
)


class PlanState(NamedTuple):
    """The stable plan for a prediction, and how much of the plan's construction the page shows."""

    scenario: Scenario
    optimum: Solution  # of the prediction
    plan: Solution  # with all acks added
    added_acks: Steps  # the steps at which the plan has an ack and the optimum does not
    shown_count: int  # how many of `added` the page shows

    @property
    def shown_acks(self) -> Steps:
        """The optimum's acks, together with the added acks that the page shows."""
        return np.union1d(self.optimum.ack_steps, self.added_acks[: self.shown_count])


def plan_state(saved: Saved) -> PlanState:
    """Compute the stable plan for the scenario's prediction, and read from the view how many acks to show."""
    scenario, view = saved
    prediction, d, lam = scenario.prediction, scenario.parameters.d, scenario.parameters.lam
    best, plan = optimum(prediction, d), stability.stable_solution(prediction, d, lam)
    added = np.setdiff1d(plan.ack_steps, best.ack_steps)
    hidden_count = ACKS_UNDONE.up_to(len(added)).read(view)
    return PlanState(scenario, best, plan, added, len(added) - hidden_count)


def add_acks(saved: Saved, count: int) -> Change:
    """Show `count` more of the plan's added acks, or fewer if `count` is negative."""
    state = plan_state(saved)
    total = len(state.added_acks)
    shown_count = max(0, min(total, state.shown_count + count))
    return change_settings(saved, ACKS_UNDONE.to(total - shown_count))


def buttons(state: PlanState) -> list[Button]:
    """Return the buttons that step backwards and forwards through the added acks."""
    total = len(state.added_acks)
    is_at_start, is_at_end = state.shown_count == 0, state.shown_count == total
    return [
        Button("Start from OPT", partial(add_acks, count=-total), disabled=is_at_start),
        Button("Remove an ack", partial(add_acks, count=-1), disabled=is_at_start),
        Button("Add the next ack", partial(add_acks, count=1), disabled=is_at_end),
        Button("Add all", partial(add_acks, count=total), disabled=is_at_end),
    ]


def picture(saved: Saved, editable: bool = True) -> Drawing:
    """Draw the prediction, OPT's intervals, the saving of an extra ack at each step, the plan and its budgets.

    A picture that is not `editable` has no hint about dragging.
    """
    state, scenario = plan_state(saved), saved.scenario
    prediction_row = timeline.prediction_row(56, editable)
    factor_note = "stability factor: 1 minus the largest saving in the interval. It should be at least λ"
    total = len(state.added_acks)
    rows = [
        prediction_row,
        timeline.stability_row("OPT's intervals", scenario, state.optimum.ack_steps, note=factor_note),
        timeline.savings_row(scenario, state.optimum.ack_steps, state.shown_acks),
        timeline.solution_row(
            f"The plan, {state.shown_count} of {total} acks added" if total else "The plan",
            style.STABLE,
            price_acks(scenario.prediction, state.shown_acks, scenario.parameters.d),
            state.optimum.cost,
            name="plan",
            series="prediction",
            ringed=state.added_acks[: state.shown_count].tolist(),
        ),
        timeline.budgets_row(state.plan, scenario.parameters.lam),
    ]
    alt = "The prediction, the saving of an extra ack against 1 − λ, and the stable intervals"
    options: TimelineOptions = {
        "hint": "▼ is an ack. The ones with a ring were added to OPT.",
        "clock": settings.clock(saved.view),
    }
    return Drawing(KEY, Timeline(scenario, rows, alt), options, live="stability")


def status(state: PlanState) -> Notice:
    """Say which ack is added next and why, or that every interval is stable."""
    prediction, d, lam = state.scenario.prediction, state.scenario.parameters.d, state.scenario.parameters.lam
    total = len(state.added_acks)
    if not prediction.any():
        return Notice("info", "The prediction is empty. Drag in its row to draw one.")
    if state.shown_count < total:
        step = state.added_acks[state.shown_count]
        saving = stability.savings(prediction, state.shown_acks, d)[step]
        return Notice(
            "info",
            f"Going from the left, the next close call is at step {step}. An extra ack there would save "
            f"{saving:.3g}, which is more than 1 − λ = {1 - lam:.3g}, so it is added next.",
        )
    if total:
        net_cost = f"Each costs 1 and saves more than {1 - lam:.3g}, so it raises the total by less than λ = {lam:g}."
        return Notice("good", f"With {format_count(total, 'ack')} added, every interval is stable. {net_cost}")
    return Notice(
        "good", "OPT's intervals are stable already, so no ack is added. To see one, raise λ or draw taller bars."
    )


def _cost_metrics(state: PlanState) -> list[Metric]:
    costs = {
        "OPT of the prediction": state.optimum.cost,
        "What the plan costs": state.plan.cost,
        "The most that it can cost, OPT/(1−λ)": state.optimum.cost / (1 - state.scenario.parameters.lam),
    }
    return [Metric(label, f"{cost:,.2f}") for label, cost in costs.items()]


def _budget_table(state: PlanState) -> NumberTable | None:
    """Return a table of the plan's intervals with their stability factors and budgets, or None if there are none."""
    plan, parameters = state.plan, state.scenario.parameters
    if not len(plan.ack_steps):
        return None
    factors = stability.stability_factors(state.scenario.prediction, plan.ack_steps, parameters.d)
    columns = {
        "First step": edges_of(plan.ack_steps)[:-1],
        "Planned ack": plan.ack_steps,
        "Stability factor": factors.round(3),
        "Predicted cost": (1 + plan.batch_delays).round(3),
        "Budget, (1+λ) times that": stability.budgets(plan, parameters.lam).round(3),
    }
    return NumberTable(
        "The stable intervals and their budgets", {heading: values.tolist() for heading, values in columns.items()}
    )


def explanation(saved: Saved) -> list[Static]:
    """Return everything below the picture: the status, the costs, and the table of budgets."""
    state = plan_state(saved)
    parts: list[Static] = [status(state), _cost_metrics(state)]
    if table := _budget_table(state):
        parts += [BUDGETS_HEADING, table]
    return parts
