"""Why a rule cannot just switch for good once η is large beside OPT: it does not know how large OPT will be."""

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline, why
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Part
from dapviz.core import error
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, running
from dapviz.wording import in_acks

ALT = "An early error, and then a long stretch that is predicted perfectly"
SWITCH_STEP = 1  # the first at which the error shows


def of_scenario(scenario: Scenario) -> Diagram:
    """For a scenario whose only error shows before adaptive's first ack. A rule that switches there is just greedy."""
    d, seen = scenario.parameters.d, slice(0, SWITCH_STEP + 1)
    best, eta = optimum(scenario.arrivals, d), error.eta_value(scenario.arrivals, scenario.prediction, d)
    opt_then = optimum(scenario.arrivals[seen], d).cost
    eta_then = error.eta_value(scenario.arrivals[seen], scenario.prediction[seen], d)
    switched, robust = (running.run(BUILT_IN[name], scenario) for name in ("greedy", "robust"))

    def lanes(*more: timeline.Row, **options: object) -> Panel:
        rows = [timeline.arrivals_row(44, editable=False), timeline.prediction_row(44, editable=False), *more]
        return frames.lanes(timeline.Timeline(scenario, rows, ALT), **options)

    def beside(opt: float, error_so_far: float) -> Panel:
        rows = [
            Bar("OPT so far", [Part("OPT", opt, style.NEUTRAL)]),
            Bar("η so far", [Part("η", error_so_far, style.ERROR)], True),
        ]
        return frames.bars(rows)

    def costs(*runs: tuple[str, running.Run]) -> Panel:
        rows = [Bar(name, [Part("cost", run.cost, run.algorithm.colour)], True) for name, run in runs]
        return frames.bars([Bar("OPT", [Part("cost", best.cost, style.NEUTRAL)]), *rows])

    for_good = timeline.run_row(switched) | {"label": "Switching for good"}
    structure = blame.of_run(robust).structure
    blocks = [timeline.run_row(robust), *([why.stretches_row("robust", structure)] if structure else [])]
    story = [
        Frame(
            f"By step {SWITCH_STEP}, η is {in_acks(eta_then)} and OPT so far is {in_acks(opt_then)}. So the error is "
            f"**{eta_then / opt_then:.0%} of OPT**. That looks bad, and the rule switches to greedy for good.",
            [lanes(cursor=SWITCH_STEP)],
            [beside(opt_then, eta_then)],
        ),
        Frame(
            f"But all the rest is predicted perfectly. In the end η is still {in_acks(eta)}, and OPT is "
            f"{in_acks(best.cost)}. The error was only **{eta / best.cost:.0%} of OPT**, which nobody could know then.",
            [lanes()],
            [beside(best.cost, eta)],
        ),
        Frame(
            f"greedy lets each lone request wait as long as it may. So the rule pays **{switched.ratio:.2f} times "
            "OPT** on a prediction that was almost perfect, and a longer input would bring that close to 2.",
            [lanes(for_good)],
            [costs(("Switching for good", switched))],
        ),
        Frame(
            "robust switches too (✱), but only until its block ends (┃). It knows beforehand about how large a block's "
            f"OPT will be: 1/λ. A needless switch then spoils just one block, and it pays **{robust.ratio:.2f} times "
            "OPT**.",
            [lanes(for_good, *blocks)],
            [costs(("Switching for good", switched), ("robust", robust))],
        ),
    ]
    return Diagram(ALT, story)
