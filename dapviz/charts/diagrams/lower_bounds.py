"""What no rule without a prediction can beat: the adversary's 2, and randomized's 1.58."""

import math

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import ACK, WAITING, Bar, Diagram, Frame, Panel, Part
from dapviz.core.checks import Counts
from dapviz.core.cost import Solution, ratio
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.teaching.twice_opt import forced_ratio
from dapviz.teaching.workings import alternating, thresholds
from dapviz.wording import counted, in_acks

D = 10.0
REQUESTS, LONGEST_WAIT = 8, 14
UNEVEN_WAITS = (5, 3, 8, 4, 7, 6)
ODD, EVEN = style.PREDICTED, style.STABLE

THRESHOLDS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3)
TILTS = (1, 1.5, 2, math.e, 4, 6, 10)
FLOODS = np.linspace(0.002, 1.5, 150)
RUNS = 100
COIN = BUILT_IN["randomized"].colour


def _lanes(arrivals: Counts, schedules: dict[str, tuple[str | None, Solution]], length: int = 1) -> Panel:
    rows = [timeline.arrivals_row(22, editable=False)]
    rows += [timeline.solution_row(name, colour, found, height=26) for name, (colour, found) in schedules.items()]
    return frames.lanes(timeline.Timeline(Scenario.of(arrivals, [], d=D), rows, "The game", least_length=length))


def _cost(found: Solution) -> list[Part]:
    return [Part("acks", found.ack_cost, ACK), Part("waiting", found.delay_cost, WAITING)]


def adversary() -> Diagram:
    def frame(wait: int) -> Frame:
        game = alternating.against([wait] * REQUESTS, D)
        best = optimum(game.arrivals, D)
        words = (
            f"Each of the {REQUESTS} requests comes a step too late to share an ack. The rule pays "
            f"{in_acks(game.rule.cost)} and OPT {in_acks(best.cost)}: a ratio of "
            f"**{ratio(game.rule.cost, best.cost):.2f}**."
        )
        left = _lanes(game.arrivals, {"The rule": (style.YOURS, game.rule), "OPT": (None, best)})
        costs = [Bar("The rule", _cost(game.rule), strong=True), Bar("OPT", _cost(best))]
        right = frames.bars(costs, lines=[("twice OPT", 2 * best.cost)])
        return Frame(words, [left], [right], counted(wait, "step"))

    return Diagram("A rule against the adversary", list(map(frame, range(LONGEST_WAIT + 1))), "The rule waits")


def two_schedules() -> Diagram:
    game = alternating.against(UNEVEN_WAITS, D)
    lanes = {"The rule": (style.YOURS, game.rule), "Odd": (ODD, game.odd), "Even": (EVEN, game.even)}
    rule, odd, even = Bar("The rule", _cost(game.rule)), Bar("Odd", _cost(game.odd)), Bar("Even", _cost(game.even))
    acks, waiting = game.odd.ack_cost + game.even.ack_cost, game.odd.delay_cost + game.even.delay_cost
    both = Bar("Odd and Even together", [Part("acks", acks, ACK), Part("waiting", waiting, WAITING)])
    cheaper = min(odd, even, key=lambda bar: bar.total)
    requests = len(UNEVEN_WAITS)
    told = [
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
    story = []
    for number, (words, rows) in enumerate(told, start=1):
        shown = _lanes(game.arrivals, dict(list(lanes.items())[:number]))
        story.append(Frame(words, [shown], [frames.bars([*rows[:-1], rows[-1]._replace(strong=True)], both.total)]))
    longer = [
        Bar(f"{count:,} requests, d = {d:,g}", [Part("ratio", forced_ratio(count, d), style.YOURS)])
        for count, d in ((10, D), (100, D), (100, 100), (500, 500))
    ]
    fading = (
        "The extras fade as the game gets longer and a step gets cheaper. Name any number under 2, and a long game at "
        "a large d forces **every deterministic rule** above it."
    )
    forced = frames.bars(longer, lines=[("2", 2)], title="The ratio that any rule is forced to, at least")
    return Diagram("Two schedules that share a rule's cost", [*story, Frame(fading, story[-1].left, [forced])])


def _by_flood(
    title: str, floods: Counts, ratios: Counts, y_ticks: list[float], point: tuple[str, float, float]
) -> Panel:
    x_title = "The flood comes when the waiting has cost"
    return frames.curve(
        title, floods, ratios, COIN, x_title=x_title, x_ticks=[0, 0.5, 1, 1.5], y_ticks=y_ticks, point=point
    )


def fixed_threshold() -> Diagram:
    def frame(threshold: float) -> Frame:
        floods = np.union1d(FLOODS, [threshold, threshold + 1e-6])
        ratios = thresholds.ratios(threshold, floods)
        worst, least = float(ratios.max()), min(threshold, 1)
        best = [Part("waiting", threshold, WAITING)] if threshold <= 1 else [Part("ack", 1, ACK)]
        way = "wait for the flood's ack" if threshold <= 1 else "ack at once"
        words = (
            f"The worst flood comes just after the ack. The request has cost {in_acks(threshold)} + 1, where OPT would "
            f"{way}, for {in_acks(least)}. That is a ratio of **{worst:.2f}**."
        )
        peak = (f"{worst:.2f}", threshold, worst)
        left = _by_flood("The ratio, for each time of the flood", floods, ratios, [0, 1, 2, 3, 4, 5], point=peak)
        rows = [Bar("The rule", frames.batch(threshold), strong=True), Bar("OPT", best)]
        right = frames.bars(rows, 1 + THRESHOLDS[-1], title="What the request costs, with the worst flood")
        return Frame(words, [left], [right], in_acks(threshold))

    return Diagram("The ratio of one threshold, for each time of the flood", list(map(frame, THRESHOLDS)), "Threshold")


def levelling() -> Diagram:
    def frame(tilt: float) -> Frame:
        ratios, chances = thresholds.mean_ratios(tilt, FLOODS), thresholds.chances(tilt)
        worst, early, late = float(ratios.max()), float(ratios[0]), float(ratios[-1])
        if math.isclose(early, late, abs_tol=0.005):
            words = f"Now every flood gives the same average, **{worst:.2f}**, and the adversary has nothing to aim at."
        elif early > late:
            words = f"Low thresholds are too likely. An early flood punishes their hasty acks, for **{worst:.2f}**."
        else:
            words = f"High thresholds are too likely. With no flood their waiting is in vain, for **{worst:.2f}**."
        tenths = 100 * chances.reshape(10, -1).sum(axis=1)
        left = frames.curve(
            "The chance of each tenth of the thresholds, in %",
            np.repeat(np.arange(11) / 10, 2)[1:-1],
            np.repeat(tenths, 2),
            style.NEUTRAL,
            x_title="Threshold",
            x_ticks=[0, 0.5, 1],
            y_ticks=[0, 10, 20, 30],
        )
        peak = (f"{worst:.2f}", float(FLOODS[0] if early > late + 0.005 else FLOODS[-25]), worst)
        right = _by_flood("The average ratio, for each time of the flood", FLOODS, ratios, [1, 1.5, 2], point=peak)
        return Frame(words, [left], [right], f"{tilt:.3g} times as likely as 0" if tilt > 1 else "as likely as 0")

    return Diagram("The chances of the thresholds, and the average ratio", list(map(frame, TILTS)), "Threshold 1 is")


def growth() -> Diagram:
    acking = RUNS * thresholds.level_chances(int(D))
    waiting = RUNS - acking.cumsum()
    level, by_opt = float(acking[-1]), RUNS / D
    steps = [
        Bar(
            f"Step {step}", [Part("waiting", float(waiting[step]) / D, WAITING), Part("acks", float(acking[step]), ACK)]
        )
        for step in range(len(acking))
    ]
    told = [
        (
            f"At step 0, {acking[0]:.2f} runs ack, and {waiting[0]:.2f} wait at 0.10 each. That is {level:.2f}, where "
            f"OPT pays {by_opt:g}.",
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
            f"cost {level:.2f} against OPT's {by_opt:g}, so every flood gives a ratio of **{level / by_opt:.2f}**.",
            list(range(len(steps))),
        ),
    ]
    story = [
        Frame(words, [], [frames.bars([steps[step] for step in shown], lines=[("OPT", by_opt)])])
        for words, shown in told
    ]
    first, last = 1 / (math.e - 1), math.e / (math.e - 1)
    ends = [
        Bar("The first step", [Part("waiting", 1, WAITING), Part("acks", first, ACK)]),
        Bar("The last step", [Part(f"acks, e × {first:.2f}", last, ACK)]),
    ]
    finer = (
        "With ever finer steps that growth tends to e = 2.72. Count what OPT pays for a step as 1. The first step "
        "costs 1 + x, with x for its acks, and the last costs e × x. They are equal at x = 1/(e − 1) = 0.58, so the "
        "ratio is **1.58**."
    )
    return Diagram(
        "What each step adds to the cost of 100 runs",
        [*story, Frame(finer, [], [frames.bars(ends, lines=[("OPT", 1)])])],
    )
