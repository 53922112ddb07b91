"""Diagrams of the proof that bounds what a prediction error costs adaptive in one round.

The proof has five parts, and each frame shows one inequality. "The optimum" is OPT of the max series in the round. The
round's "surprise" is the optimum's cost minus the predicted cost. "The rest" is the requests that greedy handles after
the budget has run out.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline, why
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import ACK_COLOUR, WAITING_COLOUR, Bar, Diagram, Frame, Segment
from dapviz.core import error
from dapviz.core.cost import edges_of, price_acks
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, running
from dapviz.teaching.workings.price import round_of
from dapviz.wording import format_cost, format_count, span

GREEDY_COLOUR = BUILT_IN["greedy"].colour
ALT = "A round's budget as a bar, and the inequalities that limit what the round can cost"
MAX_BATCHES_EXPLAINED = 4  # later batches get no frame of their own

StepRanges = list[tuple[int, int]]
TimelineKind = Literal["run", "optimum", "prediction"]


class PriceStory:
    """Builds the frames of each part of the proof, for the round of a scenario that has the given `index`.

    All parts except `used_up` need a round that costs more than its budget. The timelines show the whole scenario, so
    turn them off with `with_lanes` unless the scenario has a single round.
    """

    def __init__(self, scenario: Scenario, index: int = 0, with_lanes: bool = True) -> None:
        """Prepare the proof for the round of adaptive at `index`. If `with_lanes` is false, frames get no timeline."""
        self.round = round_of(scenario, index)
        self.scenario, self.with_lanes = scenario, with_lanes
        # The steps of each batch that adaptive acks within its budget, and the remaining steps, which greedy decides.
        batch_stops = edges_of(self.round.own_acks)[1:].tolist()
        self.batches: StepRanges = list(pairwise([self.round.start, *batch_stops]))
        self.rest_steps: StepRanges = [(self.round.handover, self.round.stop)]
        # The quantities that recur in the bars.
        self.expected = Segment("predicted cost", self.round.expected, style.PREDICTED)
        self.spare = Segment("spare", self.round.budget - self.round.expected, style.STABLE)
        self.surprise = Segment("surprise", self.round.surprise, style.ERROR)
        self.waiting = Segment("waiting", self.round.waiting, WAITING_COLOUR)
        self.optimum_acks = Segment("the optimum's acks", len(self.round.optimum_acks), ACK_COLOUR)
        self.rest = Segment("OPT of the rest", self.round.opt_of_rest, GREEDY_COLOUR)

    @cached_property
    def _run(self) -> running.Run:
        return running.run(BUILT_IN["adaptive"], self.scenario)

    @cached_property
    def _max_series(self) -> np.ndarray:
        return error.envelope(self.scenario.arrivals, self.scenario.prediction)[0]

    def _timeline_rows(self, kind: TimelineKind) -> list[timeline.Row]:
        """Return the rows for a frame's timeline.

        "run" shows the input and adaptive's run. "optimum" compares that run with the optimum, which is OPT for the
        larger of the real and the predicted count at each step. "prediction" compares the prediction served by one ack
        with the prediction served by all of the optimum's acks.
        """
        scenario, run, optimum_acks = self.scenario, self._run, self.round.optimum_acks
        if kind == "run":
            rows = [timeline.arrivals_row(34, editable=False), timeline.prediction_row(34, editable=False)]
            rows.append(timeline.run_row(run))
            if structure := blame.of_run(run).structure:
                rows.append(why.stretches_row("adaptive", structure))
            return rows

        def lane(label: str, series_name: str, series: np.ndarray, colour: str, acks: np.ndarray) -> timeline.Row:
            schedule = price_acks(series, acks, scenario.parameters.d)
            return timeline.solution_row(label, colour, schedule, series=series_name, bars=True, height=50)

        if kind == "optimum":
            adaptive_lane = timeline.run_row(run) | {"bars": True, "height": 50}
            return [adaptive_lane, lane("The optimum", "max", self._max_series, style.ERROR, optimum_acks)]
        closing_ack = optimum_acks[-1:]  # the plan serves the whole round with one ack, at its end
        return [
            lane("Prediction, as planned", "prediction", scenario.prediction, style.PREDICTED, closing_ack),
            lane("With the optimum's acks", "prediction", scenario.prediction, style.PREDICTED, optimum_acks),
        ]

    def _frame(
        self, text: str, bars: list[Bar], kind: TimelineKind, spotlight: StepRanges | None = None, min_scale: float = 0
    ) -> Frame:
        """Return a frame with the `bars` and, if timelines are on, a timeline that highlights the `spotlight` steps."""
        left = []
        if self.with_lanes:
            series = {"max": self._max_series}
            picture = timeline.Timeline(self.scenario, self._timeline_rows(kind), "The round", series, min_length=1)
            left.append(frames.timeline_panel(picture, spotlight=spotlight or []))
        return Frame(text, left, [frames.bars_panel(bars, min_scale)])

    def _reason_for_ack(self, batch: int) -> str:
        """Return a clause that says why adaptive acks at the end of the round's batch with this index.

        The gain is the most delay cost that one extra, earlier ack would have saved in the batch.
        """
        if self.round.is_early[batch]:
            return (
                f"one more step would bring the gain to {format_cost(self.round.next_gains[batch])}, "
                "which is over 1. So "
                "adaptive sends an **early ack**"
            )
        # The proof counts one further step of delay only for an ack that the budget forced.
        is_forced_by_budget = self.round.counted_delays[batch] > self.round.own_delays[batch]
        if is_forced_by_budget:
            return "one more step of waiting would not fit in the budget. So adaptive acks, and **the budget ends**"
        return "the input ends, and the closing ack is sent"

    def _no_budget_frame(self) -> Frame:
        """Return the only frame for a round of adaptive that has no planned ack left, and so is left to greedy.

        The round's surprise is what unpredicted requests add to its optimal cost.
        """
        text = (
            f"No planned ack is left from step {self.round.start:,} on, so there is no budget. OPT here is at most 1 "
            f"plus the surprise of {format_cost(self.round.surprise)}, and greedy pays at most twice that."
        )
        greedy_cost = Segment("greedy", self.round.greedy_cost, GREEDY_COLOUR)
        opt_limit = [Segment("ack", 1, ACK_COLOUR), self.surprise]
        return self._frame(text, [Bar("greedy pays", [greedy_cost]), Bar("at most", opt_limit * 2, strong=True)], "run")

    def used_up(self) -> list[Frame]:
        """Return the frames of the proof's part 1: adaptive spends a round's budget, until one more ack would not fit.

        The first frame shows the budget, and the next frames add the cost of one batch each. The last frame either says
        that the round stayed within its budget, or shows the inequality that the later parts build on: budget <
        waiting + early acks + 1. An early ack is one that adaptive sends because an extra ack was about to save more
        than it costs. A round with no budget gets a single frame instead.
        """
        if not self.round.budget:
            return [self._no_budget_frame()]
        budget, lam = self.round.budget, self.round.lam
        budget_bar = Bar("The budget", [Segment("budget", budget, style.STABLE)])
        early_acks = Segment("early acks", self.round.early_acks, ACK_COLOUR)
        over_budget = Bar("is less than", [self.waiting, early_acks, Segment("one more ack", 1, ACK_COLOUR)])
        scale = max(self.round.spent + self.round.greedy_cost, over_budget.total)

        def against_budget(text: str, bar: Bar, spotlight: StepRanges | None = None) -> Frame:
            return self._frame(text, [budget_bar, bar._replace(strong=True)], "run", spotlight, scale)

        text = (
            f"The round is predicted to cost {format_cost(budget / (1 + lam))}. "
            f"Its budget is {1 + lam:.4g} times that: "
            f"**{format_cost(budget)}**."
        )
        part_frames = [against_budget(text, Bar("Paid so far", []))]
        spent: list[Segment] = []
        acks, delays = self.round.own_acks.tolist(), self.round.own_delays.tolist()
        for batch, (step, delay) in enumerate(zip(acks, delays, strict=True)):
            spent += frames.batch_segments(delay)
            if batch < MAX_BATCHES_EXPLAINED or batch == len(acks) - 1:
                text = f"At step {step:,} {self._reason_for_ack(batch)}. This batch waited for {format_cost(delay)}."
                part_frames.append(against_budget(text, Bar("Paid so far", spent), [self.batches[batch]]))

        if not self.round.overspends:
            text = "No request is left for greedy, so the round stays within its budget, whatever its surprise."
            return [*part_frames, against_budget(text, Bar("Paid so far", spent))]
        ends_with_early_ack = self.round.is_early[-1]
        if ends_with_early_ack:
            reason = "After its last early ack there was no room for another ack."
        else:
            reason = "Count the last batch with that one more step, as the test did."
        text = (
            f"{reason} So **the waiting, the early acks and one more ack come to more than the budget**. greedy is "
            f"left with **the rest**: {span(self.round.handover, self.round.stop)}."
        )
        return [*part_frames, against_budget(text, over_budget, self.rest_steps)]

    def more_acks(self) -> list[Frame]:
        """Return the frames of the proof's part 2: the optimum has at least one ack more than adaptive's early acks.

        The optimum is OPT for the larger of the real and the predicted count at each step of the round. An early ack is
        one that adaptive sends because an extra ack was about to save more than it costs. "The rest" is the requests
        that come after adaptive's budget has run out.
        """
        early_batches = [batch for batch, is_early in zip(self.batches, self.round.is_early, strict=True) if is_early]
        needed = [Segment("early acks", self.round.early_acks, ACK_COLOUR), Segment("one for the rest", 1, ACK_COLOUR)]
        optimum_bar = Bar("The optimum has", [self.optimum_acks], strong=True)
        in_early_batches = (
            "In a batch that got an early ack, an extra ack was about to save more than the 1 that it costs. So **the "
            "optimum acks during that batch too**, or it could be made cheaper. "
            f"This round has {format_count(self.round.early_acks, 'early ack')}."
        )
        for_the_rest = (
            "The optimum needs another ack for the rest, which comes later. So it has at least as many acks as the "
            "early ones and one more."
        )
        substitution = (
            "Put the optimum's acks in place of those, in the sum that passed the budget. So **the waiting and the "
            "optimum's acks come to more than the budget**."
        )
        budget = Bar("The budget", [self.expected, self.spare])
        over_budget = Bar("is less than", [self.waiting, self.optimum_acks], strong=True)
        scale = over_budget.total
        return [
            self._frame(in_early_batches, [optimum_bar, Bar("at least", needed[:1])], "optimum", early_batches, scale),
            self._frame(for_the_rest, [optimum_bar, Bar("at least", needed)], "optimum", self.rest_steps, scale),
            self._frame(substitution, [budget, over_budget], "optimum"),
        ]

    def shared_waiting(self) -> list[Frame]:
        """Return the frames of the proof's part 3: in each of adaptive's batches, the optimum pays at least its delay.

        The optimum is OPT for the larger of the real and the predicted count at each step of the round. The first few
        batches get a frame each, and a last frame adds up all the batches.
        """
        part_frames = []
        scale = float(self.round.optimum_shares.sum())
        for batch, (start, stop) in enumerate(self.batches[:MAX_BATCHES_EXPLAINED]):
            delay, optimum_cost = self.round.counted_delays[batch], self.round.optimum_shares[batch]
            if any(start <= ack < stop for ack in self.round.optimum_acks):
                reason = (
                    "The optimum acks during the batch, which may shorten that. But an ack costs 1, and saves at most "
                    "the gain, which has not passed 1."
                )
            else:
                reason = (
                    "The optimum sends no ack in those steps, so it keeps the same requests waiting at least as long."
                )
            text = f"The batch in {span(start, stop)} counts {format_cost(delay)} of waiting. {reason}"
            bars = [
                Bar("The batch's waiting", [Segment("waiting", delay, WAITING_COLOUR)]),
                Bar("The optimum pays", [Segment("for this batch", optimum_cost, style.ERROR)], strong=True),
            ]
            part_frames.append(self._frame(text, bars, "optimum", [(start, stop)], min_scale=scale))
        text = "That is so in every batch. So **the optimum pays at least all that waiting** before the rest comes."
        shares = [
            Segment("for a batch", optimum_cost, style.ERROR) for optimum_cost in self.round.optimum_shares.tolist()
        ]
        bars = [Bar("All the waiting", [self.waiting]), Bar("The optimum pays", shares, strong=True)]
        return [*part_frames, self._frame(text, bars, "optimum", [(self.round.start, self.round.handover)])]

    def little_left(self) -> list[Frame]:
        """Return the frames of the proof's part 4: OPT of the rest < the optimum's ack count − λ + the surprise.

        "The rest" is the requests that come after adaptive's budget has run out. The optimum is OPT for the larger of
        the real and the predicted count at each step of the round, and the surprise is its cost minus the predicted
        cost. The spare is the budget minus the predicted cost.
        """
        # Below, "waiting" is adaptive's delay cost within the budget, and "acks" counts the optimum's acks.
        # Frame 1: waiting + rest ≤ predicted cost + surprise, since the optimum pays for both (part 3).
        # Frame 2: predicted cost < waiting + acks − spare, since the budget is less than waiting + acks (part 2).
        # Frame 3: rest < acks − λ + surprise, since the waiting cancels and spare ≥ λ.
        lower_bound = Bar("The waiting and the rest", [self.waiting, self.rest])
        optimum_cost = Bar("are at most the optimum", [self.expected, self.surprise])
        ack_count = len(self.round.optimum_acks)
        limit = self.round.surprise + ack_count - self.round.lam
        acks_minus_spare = Segment("the optimum's acks − spare", ack_count - self.spare.amount, ACK_COLOUR)
        upper_bound = Bar("which is less than", [self.waiting, acks_minus_spare, self.surprise], strong=True)
        acks_minus_lambda = Segment("the optimum's acks − λ", ack_count - self.round.lam, ACK_COLOUR)
        inequalities = [
            (
                f"The optimum pays for the waiting, {format_cost(self.waiting.amount)}, "
                "and must then serve the rest, for "
                f"at least {format_cost(self.rest.amount)}. Its whole cost is the predicted cost plus the surprise.",
                [lower_bound, optimum_cost._replace(strong=True)],
            ),
            (
                "The budget is the predicted cost plus a spare, and we found it to be less than the waiting plus the "
                "optimum's acks. So put those two, "
                f"less the spare of {format_cost(self.spare.amount)}, in place of the "
                "predicted cost.",
                [lower_bound, optimum_cost, upper_bound],
            ),
            (
                "Take the waiting from the top bar and the bottom one. The spare is at least λ, since a predicted cost "
                f"is at least 1. So **the rest costs less than the optimum's acks − λ + the surprise**, here "
                f"{format_cost(limit)}.",
                [Bar("The rest", [self.rest]), Bar("is less than", [acks_minus_lambda, self.surprise], strong=True)],
            ),
        ]
        return [self._frame(text, bars, "optimum", self.rest_steps, upper_bound.total) for text, bars in inequalities]

    def each_ack_takes_lambda(self) -> list[Frame]:
        """Return the frames of the proof's part 5: greedy pays less than 4/λ times the surprise for the rest.

        "The rest" is the requests that come after adaptive's budget has run out. The surprise is what unpredicted
        requests add to the round's optimal cost. Each ack of that optimum after its first needs λ of surprise, which
        limits the number of its acks in the bound of part 4.
        """
        lam = self.round.lam
        further_acks = len(self.round.optimum_acks) - 1
        surprise_over_lambda = self.round.surprise / lam
        # Frame 1: further acks ≤ surprise/λ.
        # Frame 2: rest < surprise/λ + (1 − λ) + surprise, by putting that into part 4's rest < acks − λ + surprise.
        # Frame 3: rest < 2 × surprise/λ, since surprise ≥ λ.
        # Frame 4: greedy pays at most twice the rest, so less than 4 × surprise/λ.
        quotient = Segment("surprise/λ", surprise_over_lambda, ACK_COLOUR)
        first_limit = [quotient, Segment("1 − λ", 1 - lam, style.STABLE), self.surprise]
        at_least_lambda = (
            "The surprise is at least λ. A further ack shows that. And with none, the rest, which costs at least 1, "
            "costs less than 1 − λ + the surprise."
        )
        inequalities: list[tuple[str, list[Bar], TimelineKind]] = [
            (
                "The prediction is stable, so there each further ack costs 1 and saves at most "
                f"{format_cost(1 - lam)}. "
                "More requests only add to the cost. So **each ack of the optimum after its first takes at least λ of "
                f"surprise**. Here it has {format_count(further_acks, 'further ack')}.",
                [
                    Bar("Further acks, times λ", [Segment("λ", lam, ACK_COLOUR)] * further_acks),
                    Bar("are at most", [self.surprise], strong=True),
                ],
                "prediction",
            ),
            (
                f"So the optimum has at most 1 + surprise/λ acks, here 1 + {surprise_over_lambda:,.3g}. Put that in "
                "the limit on the rest.",
                [Bar("The rest", [self.rest]), Bar("is less than", first_limit, strong=True)],
                "prediction",
            ),
            (
                f"{at_least_lambda} So 1 − λ + the surprise is at most surprise/λ, and **the rest costs less than "
                "2 × surprise/λ**.",
                [
                    Bar("The rest", [self.rest]),
                    Bar("is less than", first_limit),
                    Bar("which is at most", [quotient] * 2, strong=True),
                ],
                "optimum",
            ),
            (
                f"greedy pays at most twice that: **{4 / lam:,.4g} times the surprise**. The paper's figure is a "
                f"little larger, 2 + 4/λ = {2 + 4 / lam:,.4g}, and we keep that one. All else is within the budget.",
                [
                    Bar("greedy pays", [Segment("greedy", self.round.greedy_cost, GREEDY_COLOUR)]),
                    Bar("less than", [quotient] * 4, strong=True),
                ],
                "run",
            ),
        ]
        return [self._frame(text, bars, kind) for text, bars, kind in inequalities]


PROOF_PARTS: dict[str, Callable[[PriceStory], list[Frame]]] = {
    "The budget is used up": PriceStory.used_up,
    "The optimum acks more often": PriceStory.more_acks,
    "The optimum pays for the waiting too": PriceStory.shared_waiting,
    "Little is left for greedy": PriceStory.little_left,
    "Each further ack takes λ of surprise": PriceStory.each_ack_takes_lambda,
}


def of_part(part: Callable[[PriceStory], list[Frame]]) -> Callable[[Scenario], Diagram]:
    """Return a function that builds the diagram of one part of the proof, for a scenario's first round."""
    return lambda scenario: Diagram(ALT, part(PriceStory(scenario)))


def of_round(scenario: Scenario, index: int) -> Diagram:
    """Return a diagram of the proof that bounds what a prediction error costs adaptive in the round at `index`.

    The diagram has bars but no timelines. A round that stays within its budget needs only the proof's first part.
    """
    builder = PriceStory(scenario, index, with_lanes=False)
    if not builder.round.overspends:
        return Diagram(ALT, builder.used_up())
    all_frames = []
    for number, (title, build_part) in enumerate(PROOF_PARTS.items(), start=1):
        heading = f"Part {number} of {len(PROOF_PARTS)}: {title}"
        all_frames += [frame._replace(value=heading) for frame in build_part(builder)]
    return Diagram(ALT, all_frames)
