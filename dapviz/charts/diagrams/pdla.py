"""pdla: its requests' coverage step by step, and how its fractions become acks."""

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Part
from dapviz.core.cost import TOLERANCE, priced
from dapviz.core.optimum import optimal_acks
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.engine.rules import rules_for
from dapviz.teaching.workings.coverage import Ask, asks
from dapviz.wording import in_acks

PDLA = BUILT_IN["pdla"]
FIRST_MARKS = np.arange(0.05, 1, 0.1)


def _sums(asked: list[Ask], d: float) -> str:
    sums = [f"({ask.coverage:.3f} + {ask.head_start:.3f})/{d:g} = {ask.amount:.3f}" for ask in asked]
    if len(asked) == 1:
        return f"The request of step {asked[0].came} asks for {sums[0]}, and pdla sends that."
    return (
        f"The older request asks for {sums[0]}. That counts for the younger at once, which then asks for {sums[1]}. "
        f"pdla sends both: **{in_acks(sum(ask.amount for ask in asked))}**."
    )


def coverage(scenario: Scenario) -> Diagram:
    """For two requests at different steps, which are both covered before the input ends."""
    fractions = running.run(PDLA, scenario).columns()["fraction"]
    asked = asks(scenario)
    comes, predicted = np.flatnonzero(scenario.arrivals), optimal_acks(scenario.prediction, scenario.parameters.d)
    rows = [timeline.arrivals_row(26, editable=False)]
    if len(predicted):
        blind = priced(scenario.prediction, predicted, scenario.parameters.d)
        rows.append(
            timeline.solution_row(
                "The prediction's best acks",
                style.PREDICTED,
                blind,
                series="prediction",
                height=26,
                note="",
                shortNote="",
            )
        )
    sent = {"series": "fractions", "label": "Fractions sent", "note": "in hundredths of an ack", "scale": "fractions"}
    rows.append(timeline.arrivals_row(56, editable=False) | sent | {"colour": PDLA.colour})
    picture = timeline.Timeline(scenario, rows, "pdla's fractions", {"fractions": np.round(100 * fractions)})

    def frame(step: int) -> Frame:
        now = Part("this step's fraction", float(fractions[step]), PDLA.colour)
        bars = []
        for came in comes[comes <= step].tolist():
            so_far = np.append(0, fractions[came:step].cumsum())
            covered = so_far[so_far >= 1 - TOLERANCE]
            had = Part("earlier fractions", float(covered[0] if len(covered) else so_far[-1]), style.NEUTRAL)
            name = f"Request of step {came}"
            bars.append(Bar(name, [had], figure="covered") if len(covered) else Bar(name, [had, now], strong=True))
        words = f"**Step {step}.** "
        if step in predicted:
            words += "A predicted ack is due, so the head start jumps. "
        words += _sums(asked[step], scenario.parameters.d)
        if sum(bar.strong for bar in bars) > len(asked[step]):
            words += " That covers the younger one too, before it can ask."
        elif any(bar.strong and bar.total >= 1 - TOLERANCE for bar in bars):
            words += " A request that reaches 1 is **covered**, and stops asking."
        right = frames.bars(bars, 1.3, [("covered", 1)], "Coverage")
        return Frame(words, [frames.lanes(picture, cursor=step)], [right])

    return Diagram("The coverage of each request", [frame(int(step)) for step in np.flatnonzero(fractions)])


def rounding(scenario: Scenario) -> Diagram:
    """For fractions that add up to between 1 and 2."""
    run, d = running.run(PDLA, scenario), scenario.parameters.d
    fractions = run.columns()["fraction"]
    total, steps = fractions.cumsum(), np.arange(len(fractions) + 1.0)

    def frame(first: float) -> Frame:
        rules = rules_for(scenario.parameters)._replace(u=first)
        sent = priced(scenario.arrivals, running.execute(PDLA, scenario.arrivals, scenario.prediction, rules)[0], d)
        marks = np.arange(first, fractions.sum(), 1.0)
        passing = " and ".join(f"step {step}" for step in np.searchsorted(total, marks, side="right"))
        words = f"The total passes a mark at {passing}. "
        if len(sent.acks) < len(marks):
            words += "Where nothing waits, no ack is sent. "
        words += (
            f"The real acks cost **{in_acks(sent.cost)}**. The fractional cost is {in_acks(run.fractional_cost or 0)}."
        )
        rows = [timeline.arrivals_row(34, editable=False), timeline.solution_row("pdla", PDLA.colour, sent, height=44)]
        left = frames.lanes(timeline.Timeline(scenario, rows, "pdla's real acks"))
        right = frames.curve(
            "The running total of the fractions",
            np.repeat(steps, 2)[1:-1],
            np.repeat(total, 2),
            PDLA.colour,
            x_title="Step",
            x_ticks=steps.tolist(),
            y_ticks=[0, 1, 2],
            levels=[("mark", first), ("mark", first + 1)],
        )
        return Frame(words, [left], [right], in_acks(first))

    return Diagram(
        "The running total of the fractions, and its marks", list(map(frame, FIRST_MARKS.tolist())), "The first mark"
    )
