"""Diagrams of pdla: how fractions of an ack cover its requests, and how the fractions are rounded to real acks."""

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Segment
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, price_acks
from dapviz.core.optimum import optimal_acks
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.engine.rules import rules_for
from dapviz.teaching.workings.coverage import AckFraction, simulate_fractions
from dapviz.wording import format_cost

PDLA = BUILT_IN["pdla"]
FIRST_MARKS = np.arange(0.05, 1, 0.1)  # the slider's values for the random offset of the rounding


def _describe_updates(updates: list[AckFraction], d: float) -> str:
    """Spell out the fraction of an ack that pdla sends in one step for each of one or two waiting requests.

    Each fraction is (coverage + head start) / d, where the coverage is the sum of the fractions since the arrival. The
    head start is a constant that sets the pace, and is larger once the prediction's ack for the request is due.
    """
    formulas = [f"({update.coverage:.3f} + {update.head_start:.3f})/{d:g} = {update.amount:.3f}" for update in updates]
    if len(updates) == 1:
        return f"The request of step {updates[0].arrival_step} asks for {formulas[0]}, and pdla sends that."
    return (
        f"The older request asks for {formulas[0]}. That counts for the younger at once, which then asks for "
        f"{formulas[1]}. pdla sends both: **{format_cost(sum(update.amount for update in updates))}**."
    )


def _fractions_timeline(scenario: Scenario, fractions: Counts, predicted_acks: Steps) -> timeline.Timeline:
    """Return a timeline of the arrivals, the prediction's optimal acks if it has any, and pdla's fraction by step."""
    rows = [timeline.arrivals_row(26, editable=False)]
    if len(predicted_acks):
        schedule = price_acks(scenario.prediction, predicted_acks, scenario.parameters.d)
        lane = timeline.solution_row("The prediction's best acks", style.PREDICTED, schedule, series="prediction")
        rows.append(lane | {"height": 26, "note": "", "shortNote": ""})
    fractions_row = timeline.arrivals_row(56, editable=False) | {
        "series": "fractions",
        "label": "Fractions sent",
        "note": "in hundredths of an ack",
        "scale": "fractions",
        "colour": PDLA.colour,
    }
    series = {"fractions": np.round(100 * fractions)}
    return timeline.Timeline(scenario, [*rows, fractions_row], "pdla's fractions", series)


def _coverage_bar(arrival_step: int, step: int, fractions: Counts) -> Bar:
    """Return a bar for the coverage at `step` of a request: the sum of the fractions sent since it arrived.

    The request is covered once that sum reaches 1. The bar then stops growing, and is no longer emphasised.
    """
    label = f"Request of step {arrival_step}"
    earlier_coverage = 0.0
    for fraction in fractions[arrival_step:step].tolist():
        earlier_coverage += fraction
        if earlier_coverage >= 1 - TOLERANCE:
            return Bar(label, [Segment("earlier fractions", earlier_coverage, style.NEUTRAL)], figure="covered")
    earlier = Segment("earlier fractions", earlier_coverage, style.NEUTRAL)
    return Bar(label, [earlier, Segment("this step's fraction", float(fractions[step]), PDLA.colour)], strong=True)


def coverage(scenario: Scenario) -> Diagram:
    """Return a diagram of how pdla covers each request, with a frame for each step at which it sends part of an ack.

    A request is covered once the fractions of an ack sent since its arrival add up to 1. The scenario must have two
    requests at different steps, and both must be covered before the input ends.
    """
    d = scenario.parameters.d
    fractions = running.run(PDLA, scenario).columns()["fraction"]
    updates_by_step = simulate_fractions(scenario)
    arrival_steps = np.flatnonzero(scenario.arrivals).tolist()
    predicted_acks = optimal_acks(scenario.prediction, d)
    picture = _fractions_timeline(scenario, fractions, predicted_acks)

    def frame_for(step: int) -> Frame:
        """Return the frame for one step, with a bar for the fractions of an ack that each request has received."""
        bars = [_coverage_bar(arrival, step, fractions) for arrival in arrival_steps if arrival <= step]
        uncovered = [bar for bar in bars if bar.strong]  # a bar is strong if it was below 1 at the start of the step
        text = f"**Step {step}.** "
        if step in predicted_acks:
            text += "A predicted ack is due, so the head start jumps. "
        text += _describe_updates(updates_by_step[step], d)
        # Each uncovered request makes one update, oldest first, unless an older request's update has just covered it.
        if len(uncovered) > len(updates_by_step[step]):
            text += " That covers the younger one too, before it can ask."
        elif any(bar.total >= 1 - TOLERANCE for bar in uncovered):
            text += " A request that reaches 1 is **covered**, and stops asking."
        right = frames.bars_panel(bars, min_scale=1.3, lines=[("covered", 1)], title="Coverage")
        return Frame(text, [frames.timeline_panel(picture, cursor=step)], [right])

    return Diagram("The coverage of each request", list(map(frame_for, np.flatnonzero(fractions).tolist())))


def rounding(scenario: Scenario) -> Diagram:
    """Return a diagram of how pdla acks whenever the running total of its fractions passes a mark.

    The marks are 1 apart, and the slider sets the first. The scenario's fractions must add up to between 1 and 2.
    """
    run, d = running.run(PDLA, scenario), scenario.parameters.d
    fractions = run.columns()["fraction"]
    running_total = fractions.cumsum()
    step_edges = np.arange(len(fractions) + 1.0)

    def frame_for(first_mark: float) -> Frame:
        """Return the frame in which pdla acks as its fractions add up to `first_mark`, and to `first_mark` + 1."""
        rules = rules_for(scenario.parameters)._replace(u=first_mark)  # u is the offset that is normally random
        acks, _ = running.execute(PDLA, scenario.arrivals, scenario.prediction, rules)
        schedule = price_acks(scenario.arrivals, acks, d)
        marks = np.arange(first_mark, fractions.sum(), 1.0)
        crossings = " and ".join(f"step {step}" for step in np.searchsorted(running_total, marks, side="right"))
        text = f"The total passes a mark at {crossings}. "
        if len(schedule.acks) < len(marks):
            text += "Where nothing waits, no ack is sent. "
        text += f"The real acks cost **{format_cost(schedule.cost)}**. "
        text += f"The fractional cost is {format_cost(run.fractional_cost or 0)}."
        rows = [
            timeline.arrivals_row(34, editable=False),
            timeline.solution_row("pdla", PDLA.colour, schedule, height=44),
        ]
        left = frames.timeline_panel(timeline.Timeline(scenario, rows, "pdla's real acks"))
        right = frames.curve_panel(
            "The running total of the fractions",
            np.repeat(step_edges, 2)[1:-1],  # a point at both edges of each step makes a staircase
            np.repeat(running_total, 2),
            PDLA.colour,
            x_title="Step",
            x_ticks=step_edges.tolist(),
            y_ticks=[0, 1, 2],
            levels=[("mark", first_mark), ("mark", first_mark + 1)],
        )
        return Frame(text, [left], [right], format_cost(first_mark))

    alt = "The running total of the fractions, and its marks"
    return Diagram(alt, list(map(frame_for, FIRST_MARKS.tolist())), "The first mark")
