"""Why cutting is fair: a saving hides an error, until a cut exposes it."""

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Part
from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.wording import in_acks

ALT = "The optima of the max and the min series, with and without a cut"


def _lanes(scenario: Scenario, cut: Partition, names: tuple[str, ...] = ("max", "min"), **options: object) -> Panel:
    lanes, series = timeline.partition_lanes(scenario, cut, height=70)
    band = timeline.partition_row(cut, label=f"Sum of τ = {in_acks(cut.value)}", note="", shortNote="")
    rows = [band] if len(names) > 1 else []
    rows += [lane | {"numbered": True} for lane in lanes if lane["series"] in names]
    return frames.lanes(timeline.Timeline(scenario, rows, ALT, series, least_length=1), **options)


def _balance(cut: Partition) -> Panel:
    """The wrong requests cost one more ack. What that ack saves is not seen in τ."""
    saved = Part("waiting that it saves", 1 - cut.value, frames.WAITING)
    rows = [
        Bar("The burst costs", [Part("an extra ack", 1, frames.ACK)]),
        Bar(
            "but τ shows only",
            [Part("τ", cut.value, style.ERROR), saved._replace(faint=True)],
            True,
            in_acks(cut.value),
        ),
    ]
    return frames.bars(rows)


def of_scenario(scenario: Scenario) -> Diagram:
    """For a scenario with one wrong burst, which costs the max series just one more ack, and one cut before it."""
    d, (high, low) = scenario.parameters.d, error.envelope(scenario.arrivals, scenario.prediction)
    whole = error.partition_at(high, low, np.array([0, scenario.steps]), d)
    best = error.eta(scenario.arrivals, scenario.prediction, d)
    perfect = scenario.changed(prediction=scenario.arrivals)
    unerring = error.partition_at(scenario.arrivals, scenario.arrivals, best.edges, d)
    burst, cut = int(np.argmax(high - low)), int(best.edges[1])
    agreed, hidden = float(whole.low_costs[0]), best.value - whole.value
    before_cut = [[0, cut]]
    story = [
        Frame(
            f"The min series is what the prediction got right. One ack serves it, after {in_acks(agreed - 1)} of "
            f"waiting, for **{in_acks(agreed)}**.",
            [_lanes(scenario, whole)],
            [frames.bars([Bar("The min series", frames.batch(agreed - 1), True)])],
        ),
        Frame(
            f"In the max series {high[burst]:g} requests come at step {burst}, and not {low[burst]:g}. They need **an "
            f"extra ack**, which costs 1. But that ack also ends {in_acks(1 - whole.value)} of the waiting. So τ is "
            f"only **{in_acks(whole.value)}**, as if the prediction were nearly right.",
            [_lanes(scenario, whole, spotlight=[[burst, burst + 1]])],
            [_balance(whole)],
        ),
        Frame(
            f"Of that saving, {in_acks(hidden)} is the waiting of the request at step 0. That request was predicted "
            "correctly, and it came before the mistake. **It is mere luck that the mistake helps it**, and no merit of "
            "the prediction.",
            [_lanes(scenario, whole, spotlight=before_cut)],
            [_balance(whole)],
        ),
        Frame(
            f"Cut before step {cut}, and each interval is served on its own. Both series now pay the same for step 0, "
            f"so it can hide nothing. More of the extra ack shows: **{in_acks(best.value)}**, which is η.",
            [_lanes(scenario, best)],
            [_balance(best)],
        ),
        Frame(
            "**This cut cannot invent error.** It adds an ack to both series alike, and the two cancel. Here is the "
            f"same cut with a perfect prediction: the sum is **{in_acks(unerring.value)}**. That is why each interval "
            "must have requests in both series.",
            [_lanes(perfect, unerring)],
            [
                frames.bars(
                    [
                        Bar("The max series", [Part("OPT", cost, style.ERROR) for cost in unerring.high_costs]),
                        Bar("The min series", [Part("OPT", cost, style.ACTUAL) for cost in unerring.low_costs]),
                    ]
                )
            ],
        ),
    ]
    return Diagram(ALT, story)
