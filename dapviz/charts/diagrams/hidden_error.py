"""A diagram of why η may choose the cuts: a lucky saving hides an error from τ, until a cut exposes the error."""

from typing import Unpack

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Segment
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.wording import format_cost

ALT = "The optima of the max and the min series, with and without a cut"


def _timeline(scenario: Scenario, partition: Partition, **options: Unpack[TimelineOptions]) -> Panel:
    """Return a timeline of the partition's intervals with their errors τ, above the two optima that τ compares.

    Those are the optima for the larger and for the smaller of the real and the predicted count at each step.
    """
    lanes, series = timeline.partition_lanes(scenario, partition, height=70)
    intervals = timeline.partition_row(
        partition, label=f"Sum of τ = {format_cost(partition.value)}", note="", shortNote=""
    )
    rows = [intervals, *(lane | {"numbered": True} for lane in lanes)]
    return frames.timeline_panel(timeline.Timeline(scenario, rows, ALT, series, min_length=1), **options)


def _extra_ack_bars(partition: Partition) -> Panel:
    """Return bars that split the cost of an extra ack, which an unpredicted burst needs, into two parts.

    One part shows in the partition's measured error τ. The other is hidden, because the ack also saves waiting.
    """
    visible = Segment("τ", partition.value, style.ERROR)
    hidden = Segment("waiting that it saves", 1 - partition.value, frames.WAITING_COLOUR, faint=True)
    bars = [
        Bar("The burst costs", [Segment("an extra ack", 1, frames.ACK_COLOUR)]),
        Bar("but τ shows only", [visible, hidden], strong=True, figure=format_cost(partition.value)),
    ]
    return frames.bars_panel(bars)


def _optima_bars(partition: Partition) -> Panel:
    """Return a bar each for the max and the min series, with a segment for OPT of each of the partition's intervals.

    Those series are the larger and the smaller of the real and the predicted count at each step.
    """
    bars = [
        Bar("The max series", [Segment("OPT", cost, style.ERROR) for cost in partition.high_costs]),
        Bar("The min series", [Segment("OPT", cost, style.ACTUAL) for cost in partition.low_costs]),
    ]
    return frames.bars_panel(bars)


def of_scenario(scenario: Scenario) -> Diagram:
    """Return a diagram of how cutting time into intervals exposes a prediction error that is otherwise hidden.

    `high` (the max series) and `low` (the min series) are the larger and the smaller of the real and the predicted
    count at each step. τ is the difference between their OPTs, and η is the largest sum of τ over the intervals.

    The scenario must have one unpredicted burst that costs `high` exactly one more ack, and η's partition must have one
    cut, before the burst.
    """
    d = scenario.parameters.d
    high, low = error.envelope(scenario.arrivals, scenario.prediction)
    uncut = error.partition_at(high, low, np.array([0, scenario.steps]), d)
    best = error.eta(scenario.arrivals, scenario.prediction, d)
    perfect = scenario.changed(prediction=scenario.arrivals)
    perfect_cut = error.partition_at(scenario.arrivals, scenario.arrivals, best.edges, d)
    burst = int(np.argmax(high - low))  # the step of the unpredicted burst
    cut = int(best.edges[1])  # the first step after the only cut
    min_cost = float(uncut.low_costs[0])  # OPT of the whole min series: one ack, plus waiting
    exposed = best.value - uncut.value  # the error that shows only with the cut, as `value` is the sum of τ
    diagram_frames = [
        Frame(
            f"The min series is what the prediction got right. One ack serves it, after {format_cost(min_cost - 1)} of "
            f"waiting, for **{format_cost(min_cost)}**.",
            [_timeline(scenario, uncut)],
            [frames.bars_panel([Bar("The min series", frames.batch_segments(min_cost - 1), strong=True)])],
        ),
        Frame(
            f"In the max series {high[burst]:g} requests come at step {burst}, and not {low[burst]:g}. They need **an "
            f"extra ack**, which costs 1. But that ack also ends {format_cost(1 - uncut.value)} of "
            "the waiting. So τ is "
            f"only **{format_cost(uncut.value)}**, as if the prediction were nearly right.",
            [_timeline(scenario, uncut, spotlight=[[burst, burst + 1]])],
            [_extra_ack_bars(uncut)],
        ),
        Frame(
            f"Of that saving, {format_cost(exposed)} is the waiting of the request at step 0. "
            "That request was predicted "
            "correctly, and it came before the mistake. **It is mere luck that the mistake helps it**, and no merit of "
            "the prediction.",
            [_timeline(scenario, uncut, spotlight=[[0, cut]])],
            [_extra_ack_bars(uncut)],
        ),
        Frame(
            f"Cut before step {cut}, and each interval is served on its own. Both series now pay the same for step 0, "
            f"so it can hide nothing. More of the extra ack shows: **{format_cost(best.value)}**, which is η.",
            [_timeline(scenario, best)],
            [_extra_ack_bars(best)],
        ),
        Frame(
            "**This cut cannot invent error.** It adds an ack to both series alike, and the two cancel. Here is the "
            f"same cut with a perfect prediction: the sum is **{format_cost(perfect_cut.value)}**. That is why each "
            "interval must have requests in both series.",
            [_timeline(perfect, perfect_cut)],
            [_optima_bars(perfect_cut)],
        ),
    ]
    return Diagram(ALT, diagram_frames)
