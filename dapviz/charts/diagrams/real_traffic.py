"""Two things to settle on real traffic: d, and how many samples to learn from."""

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Part
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.lab.learning.samples import structured_samples
from dapviz.wording import counted

DS = (1, 2, 5, 10, 20, 40, 100, 400)
SAMPLES = (1, 2, 4, 8, 16, 32, 64)


def choosing_d(scenario: Scenario) -> Diagram:
    def frame(d: int) -> Frame:
        at_d = scenario.changed(d=d)
        best = optimum(at_d.arrivals, at_d.parameters.d)
        mean_wait = best.delay_cost * d / at_d.arrivals.sum()
        words = (
            f"With steps of 1 ms, you would keep one request waiting {d} ms to save an ack. OPT then sends "
            f"**{counted(best.ack_cost, 'ack')}**, and the average request waits **{mean_wait:.1f} ms**."
        )
        rows = [timeline.arrivals_row(44, editable=False), timeline.solution_row("OPT", None, best, height=50)]
        return Frame(words, [frames.lanes(timeline.Timeline(at_d, rows, "OPT at this d"))], [], str(d))

    return Diagram("OPT's acks at each d", list(map(frame, DS)), "d =")


def samples(scenario: Scenario) -> Diagram:
    """The scenario gives only the parameters."""
    past, unseen = structured_samples("daily", SAMPLES[-1], seed=0)
    optima = [optimum(day, scenario.parameters.d).cost for day in unseen]

    def mean_ratio(name: str, prediction: np.ndarray) -> float:
        days = (scenario.changed(arrivals=day, prediction=prediction) for day in unseen)
        return float(
            np.mean([running.run(BUILT_IN[name], day, opt).ratio for day, opt in zip(days, optima, strict=True)])
        )

    def above_opt(label: str, name: str, ratio: float, strong: bool = False) -> Bar:
        return Bar(label, [Part("above OPT", ratio - 1, BUILT_IN[name].colour)], strong, f"ratio {ratio:.2f}")

    without = mean_ratio("greedy", np.zeros(0))

    def frame(count: int) -> Frame:
        prediction = past[:count].mean(axis=0)
        ratio, days = mean_ratio("prudent", prediction), counted(count, "day")
        words = f"On {len(unseen)} held-out days, the mean of {days} gives prudent a ratio of **{ratio:.2f}**."
        rows = [
            timeline.arrivals_row(50, editable=False) | {"label": "A held-out day", "note": "", "atLeast": 8},
            timeline.prediction_row(50, editable=False, behind=False)
            | {"note": f"the mean of {days}", "colour": style.PREDICTED},
        ]
        day = scenario.changed(arrivals=unseen[0], prediction=prediction.round(2))
        ratios = [
            above_opt("greedy, with no prediction", "greedy", without),
            above_opt("prudent", "prudent", ratio, True),
        ]
        return Frame(
            words, [frames.lanes(timeline.Timeline(day, rows, "A day and its prediction"))], [frames.bars(ratios)], days
        )

    return Diagram("A prediction from more and more samples", list(map(frame, SAMPLES)), "Learn from")
