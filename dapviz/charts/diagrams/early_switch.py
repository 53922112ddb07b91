"""A diagram of why a rule cannot switch permanently once η is large compared with OPT: OPT may yet grow."""

from typing import Unpack

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline, why
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Segment
from dapviz.charts.timeline_types import Row, TimelineOptions
from dapviz.core import error
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, running
from dapviz.wording import format_cost

ALT = "An early error, and then a long stretch that is predicted perfectly"
SWITCH_STEP = 1  # the first step at which the error can be seen


def _timeline(scenario: Scenario, *lanes: Row, **options: Unpack[TimelineOptions]) -> Panel:
    rows = [timeline.arrivals_row(44, editable=False), timeline.prediction_row(44, editable=False), *lanes]
    return frames.timeline_panel(timeline.Timeline(scenario, rows, ALT), **options)


def _opt_and_eta_bars(opt: float, eta: float) -> Panel:
    bars = [
        Bar("OPT so far", [Segment("OPT", opt, style.NEUTRAL)]),
        Bar("η so far", [Segment("η", eta, style.ERROR)], strong=True),
    ]
    return frames.bars_panel(bars)


def _cost_bars(opt: float, runs: dict[str, running.Run]) -> Panel:
    """Return a bar for OPT, and a bar for the cost of each run under its label."""
    bars = [Bar(label, [Segment("cost", run.cost, run.algorithm.colour)], strong=True) for label, run in runs.items()]
    return frames.bars_panel([Bar("OPT", [Segment("cost", opt, style.NEUTRAL)]), *bars])


def of_scenario(scenario: Scenario) -> Diagram:
    """Return a diagram that compares switching to greedy permanently with robust, which switches for one block.

    The scenario's only error must be visible at `SWITCH_STEP`, before adaptive's first ack. A rule that switches there
    behaves exactly like greedy, so greedy's run stands for it.
    """
    arrivals, prediction, d = scenario.arrivals, scenario.prediction, scenario.parameters.d
    opt, eta = optimum(arrivals, d).cost, error.eta_value(arrivals, prediction, d)
    until_switch = slice(0, SWITCH_STEP + 1)
    early_opt = optimum(arrivals[until_switch], d).cost
    early_eta = error.eta_value(arrivals[until_switch], prediction[until_switch], d)
    greedy, robust = running.run(BUILT_IN["greedy"], scenario), running.run(BUILT_IN["robust"], scenario)

    greedy_lane = timeline.run_row(greedy) | {"label": "Switching for good"}
    robust_rows = [timeline.run_row(robust)]
    if structure := blame.of_run(robust).structure:
        robust_rows.append(why.stretches_row("robust", structure))  # a strip with robust's phases and blocks
    diagram_frames = [
        Frame(
            f"By step {SWITCH_STEP}, η is {format_cost(early_eta)} and OPT so far is "
            f"{format_cost(early_opt)}. So the error is "
            f"**{early_eta / early_opt:.0%} of OPT**. That looks bad, and the rule switches to greedy for good.",
            [_timeline(scenario, cursor=SWITCH_STEP)],
            [_opt_and_eta_bars(early_opt, early_eta)],
        ),
        Frame(
            f"But all the rest is predicted perfectly. In the end η is still {format_cost(eta)}, and OPT is "
            f"{format_cost(opt)}. The error was only **{eta / opt:.0%} of OPT**, which nobody could know then.",
            [_timeline(scenario)],
            [_opt_and_eta_bars(opt, eta)],
        ),
        Frame(
            f"greedy lets each lone request wait as long as it may. So the rule pays **{greedy.ratio:.2f} times "
            "OPT** on a prediction that was almost perfect, and a longer input would bring that close to 2.",
            [_timeline(scenario, greedy_lane)],
            [_cost_bars(opt, {"Switching for good": greedy})],
        ),
        Frame(
            "robust switches too (✱), but only until its block ends (┃). It knows beforehand about how large a block's "
            f"OPT will be: 1/λ. A needless switch then spoils just one block, and it pays **{robust.ratio:.2f} times "
            "OPT**.",
            [_timeline(scenario, greedy_lane, *robust_rows)],
            [_cost_bars(opt, {"Switching for good": greedy, "robust": robust})],
        ),
    ]
    return Diagram(ALT, diagram_frames)
