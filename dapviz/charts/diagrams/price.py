"""The price of an error on one round of adaptive: five parts, with one inequality to a frame."""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline, why
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import ACK, WAITING, Bar, Diagram, Frame, Part
from dapviz.core import error
from dapviz.core.cost import edges_of, priced
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, running
from dapviz.teaching.workings.price import round_of
from dapviz.wording import counted, in_acks, span

GREEDY = BUILT_IN["greedy"].colour
ALT = "A round's budget as a bar, and the inequalities that limit what the round can cost"
MOST_ACKS_TOLD = 4

Spans = list[tuple[int, int]]


class PriceStory:
    """Each part of the argument as frames. All but the first need a round that overspends.

    The lanes show the whole scenario, so they suit one that has a single round.
    """

    def __init__(self, scenario: Scenario, index: int = 0, with_lanes: bool = True) -> None:
        self.round = found = round_of(scenario, index)
        self.scenario, self.with_lanes = scenario, with_lanes
        self.batches: Spans = list(pairwise([found.start, *edges_of(found.own_acks)[1:].tolist()]))
        self.expected = Part("predicted cost", found.expected, style.PREDICTED)
        self.spare = Part("spare", found.budget - found.expected, style.STABLE)
        self.surprise = Part("surprise", found.surprise, style.ERROR)
        self.waiting = Part("waiting", found.waiting, WAITING)
        self.optimum_acks = Part("the optimum's acks", len(found.optimum_acks), ACK)
        self.rest = Part("OPT of the rest", found.opt_of_rest, GREEDY)

    @cached_property
    def _run(self) -> running.Run:
        return running.run(BUILT_IN["adaptive"], self.scenario)

    @cached_property
    def _high(self) -> np.ndarray:
        return error.envelope(self.scenario.arrivals, self.scenario.prediction)[0]

    def _rows(self, shown: str) -> list[timeline.Row]:
        scenario, run, best = self.scenario, self._run, self.round.optimum_acks
        if shown == "run":
            structure = blame.of_run(run).structure
            strips = [why.stretches_row("adaptive", structure)] if structure else []
            return [
                timeline.arrivals_row(34, False),
                timeline.prediction_row(34, False),
                timeline.run_row(run),
                *strips,
            ]

        def served(label: str, name: str, series: np.ndarray, colour: str, acks: np.ndarray) -> timeline.Row:
            schedule = priced(series, acks, scenario.parameters.d)
            return timeline.solution_row(label, colour, schedule, series=name, bars=True, height=50)

        if shown == "optimum":
            own = timeline.run_row(run) | {"bars": True, "height": 50}
            return [own, served("The optimum", "max", self._high, style.ERROR, best)]
        return [
            served("Prediction, as planned", "prediction", scenario.prediction, style.PREDICTED, best[-1:]),
            served("With the optimum's acks", "prediction", scenario.prediction, style.PREDICTED, best),
        ]

    def _frame(self, words: str, bars: list[Bar], shown: str, spotlight: Spans | None = None, **scale: Any) -> Frame:
        """The lanes are those of the "run", of the "optimum" beside it, or of the "prediction"."""
        lanes = []
        if self.with_lanes:
            series = {"max": self._high}
            picture = timeline.Timeline(self.scenario, self._rows(shown), "The round", series, least_length=1)
            lanes.append(frames.lanes(picture, spotlight=spotlight or []))
        return Frame(words, lanes, [frames.bars(bars, **scale)])

    def _why_it_acks(self, batch: int) -> str:
        found = self.round
        if found.is_early[batch]:
            return (
                f"one more step would bring the gain to {in_acks(found.next_gains[batch])}, which is over 1. So "
                "adaptive sends an **early ack**"
            )
        if found.counted_delays[batch] > found.own_delays[batch]:
            return "one more step of waiting would not fit in the budget. So adaptive acks, and **the budget ends**"
        return "the input ends, and the closing ack is sent"

    def used_up(self) -> list[Frame]:
        found = self.round
        paid = Part("greedy", found.greedy_cost, GREEDY)
        if not found.budget:
            words = (
                f"No planned ack is left from step {found.start:,} on, so there is no budget. OPT here is at most 1 "
                f"plus the surprise of {in_acks(found.surprise)}, and greedy pays at most twice that."
            )
            limit = [Part("ack", 1, ACK), self.surprise]
            return [self._frame(words, [Bar("greedy pays", [paid]), Bar("at most", limit * 2, strong=True)], "run")]

        budget = Bar("The budget", [Part("budget", found.budget, style.STABLE)])
        one_more = [self.waiting, Part("early acks", found.early_acks, ACK), Part("one more ack", 1, ACK)]
        full = max(found.spent + paid.amount, sum(part.amount for part in one_more))

        def frame(words: str, bar: Bar, steps: Spans | None = None) -> Frame:
            return self._frame(words, [budget, bar._replace(strong=True)], "run", steps, full=full)

        opening = (
            f"The round is predicted to cost {in_acks(found.budget / (1 + found.lam))}. Its budget is "
            f"{1 + found.lam:.4g} times that: **{in_acks(found.budget)}**."
        )
        story, spent = [frame(opening, Bar("Paid so far", []))], []
        for batch, (step, delay) in enumerate(zip(found.own_acks.tolist(), found.own_delays.tolist(), strict=True)):
            spent += frames.batch(delay)
            if batch < MOST_ACKS_TOLD or batch == len(found.own_acks) - 1:
                words = f"At step {step:,} {self._why_it_acks(batch)}. This batch waited for {in_acks(delay)}."
                story.append(frame(words, Bar("Paid so far", list(spent)), [self.batches[batch]]))
        if not found.overspends:
            words = "No request is left for greedy, so the round stays within its budget, whatever its surprise."
            return [*story, frame(words, Bar("Paid so far", spent))]
        if found.is_early[-1]:
            counting = "After its last early ack there was no room for another ack."
        else:
            counting = "Count the last batch with that one more step, as the test did."
        words = (
            f"{counting} So **the waiting, the early acks and one more ack come to more than the budget**. greedy is "
            f"left with **the rest**: {span(found.handover, found.stop)}."
        )
        return [*story, frame(words, Bar("is less than", one_more), [(found.handover, found.stop)])]

    def more_acks(self) -> list[Frame]:
        found = self.round
        early = [batch for batch, is_early in zip(self.batches, found.is_early, strict=True) if is_early]
        needed = [Part("early acks", found.early_acks, ACK), Part("one for the rest", 1, ACK)]
        has = Bar("The optimum has", [self.optimum_acks], strong=True)
        in_early_batches = (
            "In a batch that got an early ack, an extra ack was about to save more than the 1 that it costs. So **the "
            "optimum acks during that batch too**, or it could be made cheaper. "
            f"This round has {counted(found.early_acks, 'early ack')}."
        )
        for_the_rest = (
            "The optimum needs another ack for the rest, which comes later. So it has at least as many acks as the "
            "early ones and one more."
        )
        swapped = (
            "Put the optimum's acks in place of those, in the sum that passed the budget. So **the waiting and the "
            "optimum's acks come to more than the budget**."
        )
        budget = Bar("The budget", [self.expected, self.spare])
        over = Bar("is less than", [self.waiting, self.optimum_acks], strong=True)
        rest = [(found.handover, found.stop)]
        return [
            self._frame(in_early_batches, [has, Bar("at least", needed[:1])], "optimum", early, full=over.total),
            self._frame(for_the_rest, [has, Bar("at least", needed)], "optimum", rest, full=over.total),
            self._frame(swapped, [budget, over], "optimum"),
        ]

    def shared_waiting(self) -> list[Frame]:
        found, story = self.round, []
        total = float(found.optimum_shares.sum())
        for batch, steps in enumerate(self.batches[:MOST_ACKS_TOLD]):
            waited, share = found.counted_delays[batch], found.optimum_shares[batch]
            if any(steps[0] <= ack < steps[1] for ack in found.optimum_acks):
                how = (
                    "The optimum acks during the batch, which may shorten that. But an ack costs 1, and saves at most "
                    "the gain, which has not passed 1."
                )
            else:
                how = "The optimum sends no ack in those steps, so it keeps the same requests waiting at least as long."
            words = f"The batch in {span(*steps)} counts {in_acks(waited)} of waiting. {how}"
            bars = [
                Bar("The batch's waiting", [Part("waiting", waited, WAITING)]),
                Bar("The optimum pays", [Part("for this batch", share, style.ERROR)], strong=True),
            ]
            story.append(self._frame(words, bars, "optimum", [steps], full=total))
        words = "That is so in every batch. So **the optimum pays at least all that waiting** before the rest comes."
        shares = [Part("for a batch", share, style.ERROR) for share in found.optimum_shares.tolist()]
        bars = [Bar("All the waiting", [self.waiting]), Bar("The optimum pays", shares, strong=True)]
        return [*story, self._frame(words, bars, "optimum", [(found.start, found.handover)])]

    def little_left(self) -> list[Frame]:
        found = self.round
        needs = Bar("The waiting and the rest", [self.waiting, self.rest])
        whole = Bar("are at most the optimum", [self.expected, self.surprise])
        acks = len(found.optimum_acks)
        limit = found.surprise + acks - found.lam
        less_spare = Part("the optimum's acks − spare", acks - self.spare.amount, ACK)
        swapped = Bar("which is less than", [self.waiting, less_spare, self.surprise], strong=True)
        last_acks = Part("the optimum's acks − λ", acks - found.lam, ACK)
        told = [
            (
                f"The optimum pays for the waiting, {in_acks(found.waiting)}, and must then serve the rest, for at "
                f"least {in_acks(found.opt_of_rest)}. Its whole cost is the predicted cost plus the surprise.",
                [needs, whole._replace(strong=True)],
            ),
            (
                "The budget is the predicted cost plus a spare, and we found it to be less than the waiting plus the "
                f"optimum's acks. So put those two, less the spare of {in_acks(self.spare.amount)}, in place of the "
                "predicted cost.",
                [needs, whole, swapped],
            ),
            (
                "Take the waiting from the top bar and the bottom one. The spare is at least λ, since a predicted cost "
                f"is at least 1. So **the rest costs less than the optimum's acks − λ + the surprise**, here "
                f"{in_acks(limit)}.",
                [Bar("The rest", [self.rest]), Bar("is less than", [last_acks, self.surprise], strong=True)],
            ),
        ]
        rest = [(found.handover, found.stop)]
        return [self._frame(words, bars, "optimum", rest, full=swapped.total) for words, bars in told]

    def each_ack_takes_lambda(self) -> list[Frame]:
        found, lam = self.round, self.round.lam
        further, per_lam = len(found.optimum_acks) - 1, found.surprise / lam
        in_lambdas = Part("surprise/λ", per_lam, ACK)
        first_limit = [in_lambdas, Part("1 − λ", 1 - lam, style.STABLE), self.surprise]
        at_least_lambda = (
            "The surprise is at least λ. A further ack shows that. And with none, the rest, which costs at least 1, "
            "costs less than 1 − λ + the surprise."
        )
        told = [
            (
                f"The prediction is stable, so there each further ack costs 1 and saves at most {in_acks(1 - lam)}. "
                "More requests only add to the cost. So **each ack of the optimum after its first takes at least λ of "
                f"surprise**. Here it has {counted(further, 'further ack')}.",
                [
                    Bar("Further acks, times λ", [Part("λ", lam, ACK)] * further),
                    Bar("are at most", [self.surprise], strong=True),
                ],
                "prediction",
            ),
            (
                f"So the optimum has at most 1 + surprise/λ acks, here 1 + {per_lam:,.3g}. Put that in the limit on "
                "the rest.",
                [Bar("The rest", [self.rest]), Bar("is less than", first_limit, strong=True)],
                "prediction",
            ),
            (
                f"{at_least_lambda} So 1 − λ + the surprise is at most surprise/λ, and **the rest costs less than "
                "2 × surprise/λ**.",
                [
                    Bar("The rest", [self.rest]),
                    Bar("is less than", first_limit),
                    Bar("which is at most", [in_lambdas] * 2, strong=True),
                ],
                "optimum",
            ),
            (
                f"greedy pays at most twice that: **{4 / lam:,.4g} times the surprise**. The paper's figure is a "
                f"little larger, 2 + 4/λ = {2 + 4 / lam:,.4g}, and we keep that one. All else is within the budget.",
                [
                    Bar("greedy pays", [Part("greedy", found.greedy_cost, GREEDY)]),
                    Bar("less than", [in_lambdas] * 4, strong=True),
                ],
                "run",
            ),
        ]
        return [self._frame(words, bars, shown) for words, bars, shown in told]


PARTS: dict[str, Callable[[PriceStory], list[Frame]]] = {
    "The budget is used up": PriceStory.used_up,
    "The optimum acks more often": PriceStory.more_acks,
    "The optimum pays for the waiting too": PriceStory.shared_waiting,
    "Little is left for greedy": PriceStory.little_left,
    "Each further ack takes λ of surprise": PriceStory.each_ack_takes_lambda,
}


def of_part(part: Callable[[PriceStory], list[Frame]]) -> Callable[[Scenario], Diagram]:
    return lambda scenario: Diagram(ALT, part(PriceStory(scenario)))


def of_round(scenario: Scenario, index: int) -> Diagram:
    """The whole argument on the round of that number, as bars alone."""
    story = PriceStory(scenario, index, with_lanes=False)
    if not story.round.overspends:
        return Diagram(ALT, story.used_up())
    return Diagram(
        ALT,
        [
            frame._replace(value=f"Part {number} of {len(PARTS)}: {title}")
            for number, (title, part) in enumerate(PARTS.items(), start=1)
            for frame in part(story)
        ],
    )
