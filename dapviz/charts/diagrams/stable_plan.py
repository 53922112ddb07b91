"""A diagram of the paper's Algorithm 3, which scans from the left and adds each ack that would save enough."""

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Segment
from dapviz.core import stability
from dapviz.core.cost import price_acks
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.wording import format_cost, format_count

ALT = "The prediction, and the plan as acks are added to OPT"


def _plan_timeline(scenario: Scenario, optimal_acks: list[int], added: list[int], current_step: int | None) -> Panel:
    """Return a timeline of the prediction and the plan so far, with rings on the `added` acks."""
    acks = np.union1d(optimal_acks, added).astype(np.int64)
    plan = price_acks(scenario.prediction, acks, scenario.parameters.d)
    rows = [
        timeline.prediction_row(64, editable=False) | {"numbered": True},
        timeline.solution_row(
            "The plan so far", style.STABLE, plan, series="prediction", ringed=list(added), height=64
        ),
    ]
    spotlight = [] if current_step is None else [[current_step, current_step + 1]]
    return frames.timeline_panel(timeline.Timeline(scenario, rows, ALT, min_length=1), spotlight=spotlight)


def of_scenario(scenario: Scenario) -> Diagram:
    """Return a diagram of how the plan is built: start from OPT of the prediction, and add acks from the left.

    An ack is added wherever it would save more than 1 − λ of delay cost. There is a frame for each step with predicted
    requests at which OPT does not ack, and a final summary. The prediction should be short, and must have a request.
    """
    prediction, d, lam = scenario.prediction, scenario.parameters.d, scenario.parameters.lam
    best, plan = optimum(prediction, d), stability.stable_solution(prediction, d, lam)
    diagram_frames = []
    added: list[int] = []  # the steps of the acks added so far
    saving_bars: list[Bar] = []  # one for each step considered so far
    for step in np.flatnonzero(prediction).tolist():
        if step in best.acks:
            continue
        # An ack here would spare the requests since the previous ack their wait until OPT's next ack.
        earlier_acks = [ack for ack in (*best.acks, *added) if ack < step]
        batch_start = max(earlier_acks) + 1 if earlier_acks else 0
        waiting = prediction[batch_start : step + 1].sum()
        next_ack = min(ack for ack in best.acks if ack > step)
        saving = waiting * (next_ack - step) / d
        is_added = step in plan.acks
        text = (
            f"**Step {step}.** {format_count(waiting, 'request')} would wait "
            f"{format_count(next_ack - step, 'more step')}, for "
            f"OPT's ack at step {next_ack}. An ack here would save {waiting:g} × {next_ack - step} × {1 / d:g} = "
            f"**{format_cost(saving)}**. "
        )
        if is_added:
            added.append(step)
            text += f"That is more than 1 − λ = {format_cost(1 - lam)}, so **add an ack**, which clears them."
        else:
            text += f"That is no more than 1 − λ = {format_cost(1 - lam)}, so add none."
        segment = Segment("saving", saving, style.STABLE, faint=not is_added)
        saving_bars.append(Bar(f"step {step}", [segment], strong=is_added))
        savings = frames.bars_panel(
            saving_bars, min_scale=1.1, lines=[("1 − λ", 1 - lam)], title="What an extra ack would save"
        )
        diagram_frames.append(Frame(text, [_plan_timeline(scenario, best.acks, added, step)], [savings]))
    summary = (
        f"**Done.** With {format_count(len(added), 'ack')} added, "
        f"no further one would save more than {format_cost(1 - lam)}. "
        f"The plan costs {format_cost(plan.cost)}, where OPT costs {format_cost(best.cost)}."
    )
    all_savings = diagram_frames[-1].right if diagram_frames else []  # the last frame's bars, in its right column
    return Diagram(
        ALT, [*diagram_frames, Frame(summary, [_plan_timeline(scenario, best.acks, added, None)], all_savings)]
    )
