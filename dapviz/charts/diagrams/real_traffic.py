"""Diagrams of two choices that real traffic requires: the value of d, and how many samples to learn from."""

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Segment
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.lab.learning.samples import synthetic_samples
from dapviz.wording import format_count

D_VALUES = (1, 2, 5, 10, 20, 40, 100, 400)
SAMPLE_COUNTS = (1, 2, 4, 8, 16, 32, 64)


def choosing_d(scenario: Scenario) -> Diagram:
    """Return a diagram of OPT's acks and the mean wait on the scenario's arrivals, with a slider for d."""

    def frame_for(d: int) -> Frame:
        with_d = scenario.changed(d=d)
        best = optimum(with_d.arrivals, with_d.parameters.d)
        mean_wait = best.delay_cost * d / with_d.arrivals.sum()  # in steps, each of which costs 1/d
        text = (
            f"With steps of 1 ms, you would keep one request waiting {d} ms to save an ack. OPT then sends "
            f"**{format_count(best.ack_cost, 'ack')}**, and the average request waits **{mean_wait:.1f} ms**."
        )
        rows = [timeline.arrivals_row(44, editable=False), timeline.solution_row("OPT", None, best, height=50)]
        return Frame(text, [frames.timeline_panel(timeline.Timeline(with_d, rows, "OPT at this d"))], [], str(d))

    return Diagram("OPT's acks at each d", list(map(frame_for, D_VALUES)), "d =")


def _ratio_bar(label: str, algorithm_name: str, ratio: float, strong: bool = False) -> Bar:
    """Return a bar whose length is the amount by which `ratio` exceeds 1."""
    excess = Segment("above OPT", ratio - 1, BUILT_IN[algorithm_name].colour)
    return Bar(label, [excess], strong, figure=f"ratio {ratio:.2f}")


def samples(scenario: Scenario) -> Diagram:
    """Return a diagram of prudent's ratio on held-out days, when the prediction is the mean of some past days.

    The slider sets the number of past days. The days are synthetic, and `scenario` supplies only the parameters.
    """
    past_days, held_out_days = synthetic_samples("daily", SAMPLE_COUNTS[-1], seed=0)
    optima = [optimum(day, scenario.parameters.d).cost for day in held_out_days]

    def mean_held_out_ratio(algorithm_name: str, prediction: np.ndarray) -> float:
        ratios = [
            running.run(BUILT_IN[algorithm_name], scenario.changed(arrivals=day, prediction=prediction), opt).ratio
            for day, opt in zip(held_out_days, optima, strict=True)
        ]
        return float(np.mean(ratios))

    greedy_bar = _ratio_bar("greedy, with no prediction", "greedy", mean_held_out_ratio("greedy", np.zeros(0)))

    def frame_for(day_count: int) -> Frame:
        prediction = past_days[:day_count].mean(axis=0)
        ratio, days = mean_held_out_ratio("prudent", prediction), format_count(day_count, "day")
        text = f"On {len(held_out_days)} held-out days, the mean of {days} gives prudent a ratio of **{ratio:.2f}**."
        rows = [
            timeline.arrivals_row(50, editable=False) | {"label": "A held-out day", "note": "", "atLeast": 8},
            timeline.prediction_row(50, editable=False) | {"note": f"the mean of {days}", "mirroredNote": ""},
        ]
        example_day = scenario.changed(arrivals=held_out_days[0], prediction=prediction.round(2))
        left = frames.timeline_panel(timeline.Timeline(example_day, rows, "A day and its prediction"))
        right = frames.bars_panel([greedy_bar, _ratio_bar("prudent", "prudent", ratio, strong=True)])
        return Frame(text, [left], [right], days)

    return Diagram("A prediction from more and more samples", list(map(frame_for, SAMPLE_COUNTS)), "Learn from")
