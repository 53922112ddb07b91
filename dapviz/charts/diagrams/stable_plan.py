"""The paper's Algorithm 3 by hand: going from the left, what an extra ack at each step would save."""

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Part
from dapviz.core import stability
from dapviz.core.cost import priced
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.wording import counted, in_acks

ALT = "The prediction, and the plan as acks are added to OPT"


def of_scenario(scenario: Scenario) -> Diagram:
    """For a short prediction with requests: each of its steps with requests gets a frame."""
    series, d, lam = scenario.prediction, scenario.parameters.d, scenario.parameters.lam
    best, plan = optimum(series, d), stability.stable_solution(series, d, lam)
    limit = ("1 − λ", 1 - lam)

    def lanes(added: list[int], *spotlight: list[int]) -> Panel:
        so_far = priced(series, np.union1d(best.ack_steps, added).astype(np.int64), d)
        rows = [
            timeline.prediction_row(64, editable=False, behind=False) | {"numbered": True},
            timeline.solution_row(
                "The plan so far", style.STABLE, so_far, series="prediction", ringed=added, height=64
            ),
        ]
        return frames.lanes(timeline.Timeline(scenario, rows, ALT, least_length=1), spotlight=list(spotlight))

    story, added, tried = [], list[int](), list[Bar]()
    for step in np.flatnonzero(series).tolist():
        if step in best.acks:
            continue
        first = max((ack + 1 for ack in (*best.acks, *added) if ack < step), default=0)
        waiting, next_ack = series[first : step + 1].sum(), min(ack for ack in best.acks if ack > step)
        saving, is_added = waiting * (next_ack - step) / d, step in plan.acks
        words = (
            f"**Step {step}.** {counted(waiting, 'request')} would wait {counted(next_ack - step, 'more step')}, for "
            f"OPT's ack at step {next_ack}. An ack here would save {waiting:g} × {next_ack - step} × {1 / d:g} = "
            f"**{in_acks(saving)}**. That is {'more' if is_added else 'no more'} than 1 − λ = {in_acks(1 - lam)}, so "
            f"{'**add an ack**, which clears them' if is_added else 'add none'}."
        )
        added = [*added, step] if is_added else added
        tried.append(Bar(f"step {step}", [Part("saving", saving, style.STABLE, faint=not is_added)], is_added))
        savings = frames.bars(tried, 1.1, [limit], "What an extra ack would save")
        story.append(Frame(words, [lanes(added, [step, step + 1])], [savings]))
    words = (
        f"**Done.** With {counted(len(added), 'ack')} added, no further one would save more than {in_acks(1 - lam)}. "
        f"The plan costs {in_acks(plan.cost)}, where OPT costs {in_acks(best.cost)}."
    )
    return Diagram(ALT, [*story, Frame(words, [lanes(added)], story[-1].right if story else [])])
