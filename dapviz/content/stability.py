"""The Stability page, which steps through the paper's Algorithm 3 as it adds acks to the prediction's OPT."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.timeline import Timeline
from dapviz.charts.timeline_types import Row, TimelineOptions
from dapviz.content.changes import Change, change_settings
from dapviz.content.markup import Static
from dapviz.content.parts import Button, Heading, Notice, NumberTable
from dapviz.content.pictures import Drawing
from dapviz.core import stability
from dapviz.core.checks import Steps
from dapviz.core.cost import Solution, edges_of, price_acks
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import ACKS_UNDONE
from dapviz.wording import format_cost, format_count

KEY = "stability"
HEADING = Heading(
    "Stable intervals",
    "Before adaptive follows a prediction, it adds an ack wherever one would almost pay for itself.",
)
SAVING_DEFINITION = "saving = waiting requests × steps until the next ack ÷ d."
STABILITY_DEFINITION = "An interval is **stable** if its factor is at least λ."


class PlanState(NamedTuple):
    """The stable plan for a prediction, and how much of the plan's construction the page shows."""

    scenario: Scenario
    optimum: Solution  # of the prediction
    plan: Solution  # with all acks added
    added_acks: Steps  # the steps at which the plan has an ack and the optimum does not
    shown_count: int  # how many of `added_acks` the page shows

    @property
    def shown_acks(self) -> Steps:
        """The optimum's acks, together with the added acks that the page shows."""
        return np.union1d(self.optimum.ack_steps, self.added_acks[: self.shown_count])


def plan_state(saved: Saved) -> PlanState:
    """Compute the stable plan for the scenario's prediction, and read from the view how many acks to show.

    The plan is the prediction's OPT with extra acks added. The user steps through those acks, and the view stores how
    many of them are hidden.
    """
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


def _rows(state: PlanState, editable: bool) -> list[Row]:
    """Return the rows for the prediction, its OPT, the saving of an extra ack at each step, and the plan."""
    scenario, best = state.scenario, state.optimum
    shown_plan = price_acks(scenario.prediction, state.shown_acks, scenario.parameters.d)
    progress = f"{state.shown_count} of {format_count(len(state.added_acks), 'ack')} added"
    savings_notes: Row = {"note": "of one more ack at this step; dotted for OPT", "shortNote": "of one more ack"}
    return [
        timeline.prediction_row(50, editable),
        timeline.solution_row("OPT", None, best, best.cost, series="prediction", note="of the prediction"),
        timeline.stability_row("OPT's intervals", scenario, best.ack_steps),
        timeline.savings_row(scenario, best.ack_steps, state.shown_acks) | savings_notes,
        timeline.solution_row(
            "The plan",
            style.STABLE,
            shown_plan,
            best.cost,
            name="plan",
            note=progress if len(state.added_acks) else "no ack added",
            series="prediction",
            ringed=state.added_acks[: state.shown_count].tolist(),
        ),
        timeline.budgets_row(state.plan, scenario.parameters.lam),
    ]


def picture(saved: Saved, editable: bool = True) -> Drawing:
    """Return the page's timeline. If `editable` is true, the user can draw on the prediction."""
    alt = "The prediction, the saving of an extra ack against 1 − λ, and the stable intervals"
    options: TimelineOptions = {
        "hint": "▼ is an ack. A ring marks an ack that was added to OPT.",
        "clock": settings.clock(saved.view),
    }
    return Drawing(KEY, Timeline(saved.scenario, _rows(plan_state(saved), editable), alt), options, live="stability")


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
            f"The next ack is added at step {step}. An extra ack there would save {saving:.3g}, which is more than "
            f"1 − λ = {1 - lam:.3g}.",
        )
    if total:
        return Notice("good", f"With {format_count(total, 'ack')} added, every interval is stable.")
    return Notice(
        "good", "OPT's intervals are stable already, so no ack is added. To see one, raise λ or draw taller bars."
    )


def _define_saving_and_stability(state: PlanState) -> tuple[str, str]:
    """Define an extra ack's saving and an interval's stability, by the example of the largest saving under OPT."""
    prediction, parameters, acks = state.scenario.prediction, state.scenario.parameters, state.optimum.ack_steps
    savings = stability.savings(prediction, acks, parameters.d)
    if not savings.any():
        return (
            f"No predicted request waits under OPT, so an extra ack would save nothing. "
            f"In general:  \n{SAVING_DEFINITION}",
            f"An interval's **stability factor** is 1 minus its largest saving. {STABILITY_DEFINITION}",
        )
    step = int(savings.argmax())
    next_ack_index = int(np.searchsorted(acks, step))
    interval_start = edges_of(acks)[next_ack_index]
    waiting = prediction[interval_start : step + 1].sum()
    steps_to_ack, saving = int(acks[next_ack_index]) - step, savings[step]
    return (
        f"At step {step:,}, OPT keeps {format_count(waiting, 'request')} waiting for "
        f"{format_count(steps_to_ack, 'more step')}. An extra ack there would save {waiting:,g} × {steps_to_ack:,} ÷ "
        f"{parameters.d:,g} = **{format_cost(saving)}**. In general:  \n{SAVING_DEFINITION}",
        f"An ack costs 1, and none in this interval saves more. The difference, 1 − {format_cost(saving)} = "
        f"**{format_cost(1 - saving)}**, is the interval's **stability factor**. {STABILITY_DEFINITION}",
    )


def _define_plan(state: PlanState) -> str:
    """Say how the plan is built, and compare its cost with the cost of the prediction's OPT."""
    lam, opt = state.scenario.parameters.lam, state.optimum.cost
    return (
        f"From left to right, add each ack that saves over 1 − λ = {1 - lam:.3g}. The resulting **plan** "
        f"costs **{state.plan.cost:,.2f}**, and OPT costs {opt:,.2f}. The plan never costs more than OPT ÷ (1 − λ) = "
        f"{opt / (1 - lam):,.2f}. This is the paper's Algorithm 3."
    )


def definitions(state: PlanState) -> list[str]:
    """Return the paragraphs that go side by side under the picture. Each introduces a term with the picture's data."""
    saving, stable = _define_saving_and_stability(state)
    return [
        f"**1. What an extra ack saves**  \n{saving}",
        f"**2. When an interval is stable**  \n{stable}",
        f"**3. How the plan is built**  \n{_define_plan(state)}",
    ]


def budgets(state: PlanState) -> list[Static]:
    """Return the section that derives adaptive's budgets from the plan, or nothing if the plan has no intervals."""
    plan, parameters = state.plan, state.scenario.parameters
    if not len(plan.ack_steps):
        return []
    factors = stability.stability_factors(state.scenario.prediction, plan.ack_steps, parameters.d)
    predicted_costs, amounts = 1 + plan.batch_delays, stability.budgets(plan, parameters.lam)
    heading = Heading(
        "From the plan to adaptive's budgets",
        f"The plan's first interval is predicted to cost {format_cost(predicted_costs[0])}, so adaptive may spend "
        f"{1 + parameters.lam:.4g} × {format_cost(predicted_costs[0])} = {format_cost(amounts[0])} on it. In general, "
        "**budget** = (1 + λ) × predicted cost. adaptive spends each budget in one **round**. If a round starts late, "
        "its budget counts only the steps that remain.",
    )
    columns = {
        "First step": edges_of(plan.ack_steps)[:-1],
        "Planned ack": plan.ack_steps,
        "Stability factor": factors.round(3),
        "Predicted cost": predicted_costs.round(3),
        "Budget": amounts.round(3),
    }
    table = {name: values.tolist() for name, values in columns.items()}
    return [heading, NumberTable("The stable intervals and their budgets", table)]


def explanation(saved: Saved) -> list[Static]:
    """Return all the text under the picture, for an exported file: the status, the definitions and the budgets."""
    state = plan_state(saved)
    return [status(state), *definitions(state), *budgets(state)]
