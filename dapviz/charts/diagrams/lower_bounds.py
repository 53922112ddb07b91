"""Diagrams of the lower bounds without a prediction: 2 for deterministic rules, and 1.58 for randomized rules.

In the randomized game one request arrives, and the adversary chooses when a flood of requests follows and forces an
ack. The time of the flood is measured by the delay cost that the first request has accumulated by then.
"""

import math
from collections.abc import Mapping

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import ACK_COLOUR, WAITING_COLOUR, Bar, Diagram, Frame, Panel, Segment
from dapviz.core.checks import Counts
from dapviz.core.cost import Solution, ratio
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.teaching.twice_opt import forced_ratio
from dapviz.teaching.workings import alternating, thresholds
from dapviz.wording import format_cost, format_count

D = 10.0
REQUEST_COUNT, LONGEST_WAIT = 8, 14
UNEVEN_WAITS = (5, 3, 8, 4, 7, 6)
ODD_COLOUR, EVEN_COLOUR = style.PREDICTED, style.STABLE

THRESHOLDS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3)
TILTS = (1, 1.5, 2, math.e, 4, 6, 10)  # how many times as likely threshold 1 is as threshold 0
LEVEL_TOLERANCE = 0.005  # average ratios that are this close look equal at two decimal places
FLOOD_TIMES = np.linspace(0.002, 1.5, 150)
RUN_COUNT = 100
RANDOMIZED_COLOUR = BUILT_IN["randomized"].colour


def _timeline(arrivals: Counts, schedules: Mapping[str, tuple[str | None, Solution]]) -> Panel:
    """Return a timeline of the arrivals, with a lane for each entry of `schedules`: a label, a colour and the acks."""
    rows = [timeline.arrivals_row(22, editable=False)]
    for label, (colour, schedule) in schedules.items():
        rows.append(timeline.solution_row(label, colour, schedule, height=26))
    return frames.timeline_panel(timeline.Timeline(Scenario.of(arrivals, [], d=D), rows, "The game", min_length=1))


def _cost_segments(schedule: Solution) -> list[Segment]:
    return [Segment("acks", schedule.ack_cost, ACK_COLOUR), Segment("waiting", schedule.delay_cost, WAITING_COLOUR)]


def adversary() -> Diagram:
    """Return a diagram of a rule against an adversary that sends each request just after the rule's last ack.

    The slider sets how many steps the rule waits before each ack.
    """

    def frame_for(wait: int) -> Frame:
        """Return the frame that compares OPT with a rule that lets every request wait for `wait` steps."""
        game = alternating.play_against([wait] * REQUEST_COUNT, D)
        best = optimum(game.arrivals, D)
        text = (
            f"Each of the {REQUEST_COUNT} requests comes a step too late to share an ack. The rule pays "
            f"{format_cost(game.rule.cost)} and OPT {format_cost(best.cost)}: a ratio of "
            f"**{ratio(game.rule.cost, best.cost):.2f}**."
        )
        left = _timeline(game.arrivals, {"The rule": (style.YOURS, game.rule), "OPT": (None, best)})
        costs = [Bar("The rule", _cost_segments(game.rule), strong=True), Bar("OPT", _cost_segments(best))]
        right = frames.bars_panel(costs, lines=[("twice OPT", 2 * best.cost)])
        return Frame(text, [left], [right], format_count(wait, "step"))

    return Diagram("A rule against the adversary", list(map(frame_for, range(LONGEST_WAIT + 1))), "The rule waits")


def two_schedules() -> Diagram:
    """Return a diagram of the proof that no deterministic rule has a competitive ratio below 2.

    Two offline schedules, which ack at the odd and at the even requests, together cost about as much as the rule. So
    the cheaper of the two costs about half as much.
    """
    game = alternating.play_against(UNEVEN_WAITS, D)
    lanes = {"The rule": (style.YOURS, game.rule), "Odd": (ODD_COLOUR, game.odd), "Even": (EVEN_COLOUR, game.even)}
    rule = Bar("The rule", _cost_segments(game.rule))
    odd = Bar("Odd", _cost_segments(game.odd))
    even = Bar("Even", _cost_segments(game.even))
    acks = Segment("acks", game.odd.ack_cost + game.even.ack_cost, ACK_COLOUR)
    waiting = Segment("waiting", game.odd.delay_cost + game.even.delay_cost, WAITING_COLOUR)
    both = Bar("Odd and Even together", [acks, waiting])
    cheaper = min(odd, even, key=lambda bar: bar.total)
    requests = len(UNEVEN_WAITS)
    arguments = [
        (
            f"Take any rule. This one waited {', '.join(map(str, UNEVEN_WAITS))} steps, and paid for {requests} acks.",
            [rule],
        ),
        (
            "In hindsight, **Odd** acks just as the 1st, 3rd and 5th requests come, and at the last request. So only "
            "the 2nd and 4th wait, each until the next request.",
            [rule, odd],
        ),
        ("**Even** acks just as the 2nd, 4th and 6th come. So only the 1st, 3rd and 5th wait.", [rule, odd, even]),
        (
            "Add the two. Every request has its ack in one of them and its waiting in the other, just as the rule paid "
            "for both. All that is extra is one last ack, and at most a step of waiting for each request.",
            [rule, odd, even, both],
        ),
        (
            f"The cheaper of the two pays at most half of that sum, and OPT pays no more than that. Here the rule pays "
            f"**{rule.total / cheaper.total:.2f}** times what {cheaper.label} does.",
            [rule, cheaper._replace(label=f"{cheaper.label}, the cheaper")],
        ),
    ]
    diagram_frames = []
    for frame_number, (text, bars) in enumerate(arguments, start=1):
        revealed_lanes = dict(list(lanes.items())[:frame_number])  # one more in each frame, until all three show
        picture = _timeline(game.arrivals, revealed_lanes)
        costs = frames.bars_panel(frames.emphasise_last(bars), min_scale=both.total)
        diagram_frames.append(Frame(text, [picture], [costs]))
    diagram_frames.append(_longer_games_frame(picture=diagram_frames[-1].left))
    return Diagram("Two schedules that share a rule's cost", diagram_frames)


def _longer_games_frame(picture: list[Panel]) -> Frame:
    """Return a frame which shows, beside `picture`, that the forced ratio approaches 2 for long games and large d."""
    bars = [
        Bar(f"{count:,} requests, d = {d:,g}", [Segment("ratio", forced_ratio(count, d), style.YOURS)])
        for count, d in ((10, D), (100, D), (100, 100), (500, 500))
    ]
    text = (
        "The extras fade as the game gets longer and a step gets cheaper. Name any number under 2, and a long game at "
        "a large d forces **every deterministic rule** above it."
    )
    title = "The ratio that any rule is forced to, at least"
    return Frame(text, picture, [frames.bars_panel(bars, lines=[("2", 2)], title=title)])


def _ratio_curve(
    title: str, flood_times: Counts, ratios: Counts, y_ticks: list[float], point: tuple[str, float, float]
) -> Panel:
    """Return a graph of the ratio to OPT against the time of the flood, with one labelled `point`."""
    x_title = "The flood comes when the waiting has cost"
    return frames.curve_panel(
        title,
        flood_times,
        ratios,
        RANDOMIZED_COLOUR,
        x_title=x_title,
        x_ticks=[0, 0.5, 1, 1.5],
        y_ticks=y_ticks,
        point=point,
    )


def fixed_threshold() -> Diagram:
    """Return a diagram of a rule that acks when a request's delay cost reaches a threshold, which the slider sets.

    The adversary chooses when a flood of requests forces an ack anyway, and the diagram marks the worst such time.
    """

    def frame_for(threshold: float) -> Frame:
        """Return the frame for one threshold: its ratio to OPT for each time at which a flood may force an ack."""
        # The ratio jumps at the threshold, so the curve needs a point on each side of it.
        flood_times = np.union1d(FLOOD_TIMES, [threshold, threshold + 1e-6])
        ratios = thresholds.ratios(threshold, flood_times)
        worst = float(ratios.max())
        # In the worst case, OPT pays the cheaper of waiting for the flood (`threshold`) and an ack of its own (1).
        if threshold <= 1:
            opt_choice, opt_cost = "wait for the flood's ack", Segment("waiting", threshold, WAITING_COLOUR)
        else:
            opt_choice, opt_cost = "ack at once", Segment("ack", 1, ACK_COLOUR)
        text = (
            "The worst flood comes just after the ack. "
            f"The request has cost {format_cost(threshold)} + 1, where OPT would "
            f"{opt_choice}, for {format_cost(opt_cost.amount)}. That is a ratio of **{worst:.2f}**."
        )
        peak = (f"{worst:.2f}", threshold, worst)
        left = _ratio_curve("The ratio, for each time of the flood", flood_times, ratios, [0, 1, 2, 3, 4, 5], peak)
        bars = [Bar("The rule", frames.batch_segments(threshold), strong=True), Bar("OPT", [opt_cost])]
        right = frames.bars_panel(
            bars, min_scale=1 + THRESHOLDS[-1], title="What the request costs, with the worst flood"
        )
        return Frame(text, [left], [right], format_cost(threshold))

    alt = "The ratio of one threshold, for each time of the flood"
    return Diagram(alt, list(map(frame_for, THRESHOLDS)), "Threshold")


def _threshold_histogram(tilt: float) -> Panel:
    """Return a histogram, in ten bins, of a distribution in which threshold 1 is `tilt` times as likely as 0."""
    percentages = 100 * thresholds.chances(tilt).reshape(10, -1).sum(axis=1)
    bin_edges = np.arange(11) / 10
    return frames.curve_panel(
        "The chance of each tenth of the thresholds, in %",
        np.repeat(bin_edges, 2)[1:-1],  # a point at both edges of each bin makes a staircase
        np.repeat(percentages, 2),
        style.NEUTRAL,
        x_title="Threshold",
        x_ticks=[0, 0.5, 1],
        y_ticks=[0, 10, 20, 30],
    )


def levelling() -> Diagram:
    """Return a diagram of a random ack threshold's expected ratio, for each time at which a flood may force an ack.

    The slider tilts the distribution towards high thresholds. At a tilt of e, every flood gives the same ratio.
    """

    def frame_for(tilt: float) -> Frame:
        """Return the frame for the distribution in which threshold 1 is `tilt` times as likely as threshold 0."""
        ratios = thresholds.mean_ratios(tilt, FLOOD_TIMES)
        worst = float(ratios.max())
        early_flood_ratio, late_flood_ratio = float(ratios[0]), float(ratios[-1])
        peak_time = float(FLOOD_TIMES[-25])  # on the flat end of the curve, with room for the label
        if math.isclose(early_flood_ratio, late_flood_ratio, abs_tol=LEVEL_TOLERANCE):
            text = f"Now every flood gives the same average, **{worst:.2f}**, and the adversary has nothing to aim at."
        elif early_flood_ratio > late_flood_ratio:
            text = f"Low thresholds are too likely. An early flood punishes their hasty acks, for **{worst:.2f}**."
            peak_time = float(FLOOD_TIMES[0])
        else:
            text = f"High thresholds are too likely. With no flood their waiting is in vain, for **{worst:.2f}**."
        peak = (f"{worst:.2f}", peak_time, worst)
        curve = _ratio_curve("The average ratio, for each time of the flood", FLOOD_TIMES, ratios, [1, 1.5, 2], peak)
        slider_value = f"{tilt:.3g} times as likely as 0" if tilt > 1 else "as likely as 0"
        return Frame(text, [_threshold_histogram(tilt)], [curve], slider_value)

    alt = "The chances of the thresholds, and the average ratio"
    return Diagram(alt, list(map(frame_for, TILTS)), "Threshold 1 is")


def growth() -> Diagram:
    """Return a diagram that derives the randomized algorithm's distribution by following 100 runs on one request.

    An adversary may end the wait at any step with a flood of requests. For every flood to give the same ratio, every
    step must add the same cost: 1 for each run that acks in the step, plus 1/D for each run that still waits. As fewer
    runs wait, more must ack, so the number of runs that ack grows geometrically from step to step.
    """
    acking = RUN_COUNT * thresholds.level_chances(int(D))  # how many of the runs ack at each step
    waiting = RUN_COUNT - acking.cumsum()  # and how many still wait after it
    step_cost = float(acking[-1])  # every step costs as much as the last, in which only acks are paid for
    opt_step_cost = RUN_COUNT / D  # OPT lets the request wait in every run, at 1/D per step

    def step_bar(step: int) -> Bar:
        delay = Segment("waiting", float(waiting[step]) / D, WAITING_COLOUR)
        return Bar(f"Step {step}", [delay, Segment("acks", float(acking[step]), ACK_COLOUR)])

    # Each frame's text, and the steps for which the frame shows a bar.
    arguments = [
        (
            f"At step 0, {acking[0]:.2f} runs ack, and {waiting[0]:.2f} wait at 0.10 each. That is "
            f"{step_cost:.2f}, where OPT pays {opt_step_cost:g}.",
            [0],
        ),
        (
            f"At step 1 another {acking[1]:.2f} stop waiting, which saves {acking[1] / D:.2f}. To keep the sum level, "
            f"the acks must rise by just that: from {acking[0]:.2f} to {acking[1]:.2f}.",
            [0, 1],
        ),
        (
            "So it goes on: the more that stop waiting, the more must ack. **The acks grow by 11% at every step**, "
            "like compound interest.",
            [0, 1, 2, 3, 4],
        ),
        (
            f"By step 9 the acks have grown {acking[-1] / acking[0]:.2f}-fold, and no run is left. Every step has "
            f"cost {step_cost:.2f} against OPT's {opt_step_cost:g}, so every flood gives a ratio of "
            f"**{step_cost / opt_step_cost:.2f}**.",
            list(range(len(acking))),
        ),
    ]
    diagram_frames = [
        Frame(text, [], [frames.bars_panel(list(map(step_bar, steps)), lines=[("OPT", opt_step_cost)])])
        for text, steps in arguments
    ]
    return Diagram("What each step adds to the cost of 100 runs", [*diagram_frames, _continuous_limit_frame()])


def _continuous_limit_frame() -> Frame:
    """Return the frame that derives the best randomized ratio, e/(e − 1), in the limit of very short steps.

    Costs are in units of what OPT pays for a step. The first step costs 1 for waiting plus x for acks. By the last step
    nothing waits, and the acks have grown to e × x. Every step must cost the same, so 1 + x = e × x.
    """
    first_acks, last_acks = 1 / (math.e - 1), math.e / (math.e - 1)
    bars = [
        Bar("The first step", [Segment("waiting", 1, WAITING_COLOUR), Segment("acks", first_acks, ACK_COLOUR)]),
        Bar("The last step", [Segment(f"acks, e × {first_acks:.2f}", last_acks, ACK_COLOUR)]),
    ]
    text = (
        "With ever finer steps that growth tends to e = 2.72. Count what OPT pays for a step as 1. The first step "
        "costs 1 + x, with x for its acks, and the last costs e × x. They are equal at x = 1/(e − 1) = 0.58, so the "
        "ratio is **1.58**."
    )
    return Frame(text, [], [frames.bars_panel(bars, lines=[("OPT", 1)])])
