"""The picture of Stability: Algorithm 3, as far as it has got in adding acks to OPT."""

from typing import NamedTuple

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.timeline import Timeline
from dapviz.core.checks import Steps
from dapviz.core.cost import Solution, priced
from dapviz.core.optimum import optimum
from dapviz.core.stability import stable_solution
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved


class Picture(NamedTuple):
    timeline: Timeline
    best: Solution  # OPT of the prediction
    plan: Solution  # with all acks added
    added: Steps
    stage: int  # how many of `added` are shown
    acks: Steps  # OPT's, and those shown


def picture(saved: Saved, editable: bool = True) -> Picture:
    """One that is not `editable` has no words that ask for a drag."""
    scenario, view = saved
    series, d, lam = scenario.prediction, scenario.parameters.d, scenario.parameters.lam
    best, plan = optimum(series, d), stable_solution(series, d, lam)
    added = np.setdiff1d(plan.ack_steps, best.ack_steps)
    # Counted back from the end, so that the whole plan stays in view while λ or the series changes.
    stage = len(added) - settings.number(view, "stability.undone", 0, 0, len(added))
    acks = np.union1d(best.ack_steps, added[:stage])

    prediction = timeline.prediction_row(56, editable, behind=False)
    if editable:
        prediction["hint"] = "drag here to change it, and watch an interval split"
    rows = [
        prediction,
        timeline.stability_row(
            "OPT's intervals",
            scenario,
            best.ack_steps,
            note="stability factor: 1 minus the largest saving in the interval. It should be at least λ",
        ),
        timeline.savings_row(scenario, best.ack_steps, acks),
        timeline.solution_row(
            f"The plan, {stage} of {len(added)} acks added" if len(added) else "The plan",
            style.STABLE,
            priced(series, acks, d),
            best.cost,
            name="plan",
            series="prediction",
            ringed=added[:stage].tolist(),
        ),
        timeline.budgets_row(plan, lam),
    ]
    alt = "The prediction, the saving of an extra ack against 1 − λ, and the stable intervals"
    return Picture(Timeline(scenario, rows, alt), best, plan, added, stage, acks)
