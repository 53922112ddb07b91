"""The price of an error on one round of adaptive, one inequality to a frame."""

from typing import Any

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import style, timeline, why
from dapviz.charts.diagrams import counting_acks, frames
from dapviz.charts.diagrams.frames import ACK, WAITING, Bar, Diagram, Frame, Part
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, running
from dapviz.teaching.workings.price import round_of
from dapviz.wording import counted, in_acks, span

GREEDY = BUILT_IN["greedy"].colour
ALT = "A round's budget as a bar, and the inequalities that limit what the round can cost"
MOST_ACKS_TOLD = 4


class Proof:
    """Each method gives the frames of one part of the argument. All but `spending` need `overspends`."""

    def __init__(self, scenario: Scenario, index: int = 0, with_lanes: bool = True) -> None:
        self.round = found = round_of(scenario, index)
        self.scenario = scenario
        self.overspends = found.greedy_cost > 0 and found.predicted > 0
        self.predicted = Part("predicted cost", found.predicted, style.PREDICTED)
        self.tau = Part("τ", found.tau, style.ERROR)
        self.budget = [self.predicted, Part("spare", found.budget - found.predicted, style.STABLE)]
        self.rest = Part("OPT of the rest", found.opt_of_rest, GREEDY)
        self.lanes = self._lanes() if with_lanes else None

    def _lanes(self) -> timeline.Timeline:
        run = running.run(BUILT_IN["adaptive"], self.scenario)
        rows = [timeline.arrivals_row(34, False), timeline.prediction_row(34, False), timeline.run_row(run)]
        if structure := blame.of_run(run).structure:
            rows.append(why.stretches_row("adaptive", structure))
        return timeline.Timeline(self.scenario, rows, "The round", least_length=1)

    def frame(self, words: str, rows: list[Bar], steps: tuple[int, int] | None = None, **scale: Any) -> Frame:
        left = [frames.lanes(self.lanes, spotlight=[steps] if steps else [])] if self.lanes else []
        return Frame(words, left, [frames.bars(rows, **scale)])

    def spending(self) -> list[Frame]:
        found = self.round
        budget, paid = Bar("The budget", self.budget), Part("greedy", found.greedy_cost, GREEDY)

        def frame(words: str, parts: list[Part], steps: tuple[int, int] | None = None, *more: Bar) -> Frame:
            rows = [budget, Bar("Paid so far", parts, strong=True), *more]
            return self.frame(words, rows, steps, full=found.spent + paid.amount, lines=[("budget", found.budget)])

        if not found.predicted:
            words = (
                f"No request is predicted from step {found.start:,} on, so there is no budget, and all of OPT here is "
                f"error: τ = {in_acks(found.tau)}. greedy pays at most twice that, which is less than the price allows."
            )
            return [frame(words, [paid])]
        opening = (
            f"The round is predicted to cost {in_acks(found.predicted)}, so its budget is {1 + found.lam:.4g} × "
            f"{in_acks(found.predicted)} = **{in_acks(found.budget)}**."
        )
        story, spent, start = [frame(opening, [])], [], found.start
        for number, (step, delay) in enumerate(zip(found.own_acks.tolist(), found.own_delays.tolist(), strict=True), 1):
            spent += frames.batch(delay)
            if number < found.acks:
                reason = "the gain is about to pass 1, so adaptive sends an **early ack**"
            else:
                reason = "adaptive sends the ack that **ends the budget**" if self.overspends else "adaptive acks"
            words = f"At step {step:,} {reason}. The batch costs {in_acks(delay)} for waiting and 1 for the ack."
            if number < MOST_ACKS_TOLD or number == found.acks:
                story.append(frame(words, list(spent), (start, step + 1)))
            start = step + 1
        if not self.overspends:
            words = (
                "Nothing is left for greedy, so the round stays within its budget. Its error, τ = "
                f"{in_acks(found.tau)}, is not needed."
            )
            return [*story, frame(words, spent)]
        handed_over = (
            f"greedy serves **the rest**, {span(found.handover, found.stop)}, for {in_acks(paid.amount)}. Only this "
            "part can take the round past its budget, so it is the part that we must limit."
        )
        waiting, acks = Part("waiting", found.delay, WAITING), Part("acks", found.acks, ACK)
        sorted_out = (
            f"Sort what the budget bought: {in_acks(found.delay)} of waiting, and {counted(found.acks, 'ack')}. Which "
            "of it is **waste**, that OPT would not have paid?"
        )
        no_waste = (
            "To shorten the waiting, OPT would have to ack inside a batch. That costs 1, and saves at most the "
            f"batch's gain, which never passed 1. So OPT pays at least {in_acks(found.delay)} in these steps, one way "
            "or the other. **Only the acks can be waste.**"
        )
        parts, first_part = [waiting, acks, paid._replace(faint=True)], (found.start, found.handover)
        return [
            *story,
            frame(handed_over, [*spent, paid], (found.handover, found.stop)),
            frame(sorted_out, parts, first_part),
            frame(no_waste, parts, first_part, Bar("OPT pays at least", [waiting])),
        ]

    def leftover(self) -> list[Frame]:
        found = self.round
        waiting, acks = Part("waiting", found.delay, WAITING), Part("acks", found.acks, ACK)
        unspent = Part("unspent", max(0.0, found.predicted - found.spent), style.STABLE)
        least = Bar("OPT of the round is at least", [waiting, self.rest])
        most = Bar("and at most", [self.predicted, self.tau])
        swapped = Bar("which is at most", [waiting, acks, unspent, self.tau])
        struck = [row._replace(parts=[waiting._replace(faint=True), *row.parts[1:]]) for row in (least, swapped)]
        limit = found.acks + unspent.amount + found.tau
        used_up = (
            f"The budget is the predicted cost plus a spare, and nearly all is spent: {in_acks(found.spent)}. "
            "That is at least the predicted cost, so put the waiting and the acks in its place. **The paper assumes "
            "this step, and it is often false:** a burst, or an early ack that leaves too little for another, can end "
            "a budget sooner. That is a gap in the proof, so do not look for its reason."
        )
        if unspent.amount > TOLERANCE:
            used_up = (
                f"The paper takes the waiting and the acks to come to at least the predicted cost. In whole steps the "
                f"budget can end sooner: here {in_acks(unspent.amount)} of it is unspent. Put all three in its place."
            )
        told = [
            (
                f"OPT must pay for the first part of the round, at least the waiting of {in_acks(found.delay)}, and "
                f"then for the rest, which costs it at least {in_acks(found.opt_of_rest)}.",
                [least._replace(strong=True)],
            ),
            (
                f"But arrivals and prediction both lie between the min and the max series. "
                f"So their optima differ by at most τ = {in_acks(found.tau)}, and OPT of the round is "
                f"at most the predicted cost plus τ: {in_acks(most.total)}.",
                [least, most._replace(strong=True)],
            ),
            (used_up, [least, most, swapped._replace(strong=True)]),
            (
                "The top bar is no longer than the bottom one. Strike the waiting from both: **OPT of the rest is at "
                f"most the acks{', the unspent part' if unspent.amount > TOLERANCE else ''} plus τ**, here "
                f"{in_acks(limit)}.",
                [
                    struck[0]._replace(label="OPT of the rest", figure=in_acks(found.opt_of_rest), strong=True),
                    struck[1]._replace(label="is at most", figure=in_acks(limit), strong=True),
                ],
            ),
        ]
        return [self.frame(words, rows, full=swapped.total) for words, rows in told]

    def total(self) -> list[Frame]:
        found = self.round
        work = [self.tau, Part("acks: 2τ/λ", 2 * found.tau / found.lam, ACK)]
        allowed = Part(f"{found.price:,.4g} × τ", found.price * found.tau, style.ERROR)
        paid = Part("greedy", found.greedy_cost, GREEDY)
        rest = [Bar("OPT of the rest", [self.rest]), Bar("is at most", work, strong=True)]
        doubled = [Bar("greedy pays", [paid]), Bar("at most twice what is left", work + work, strong=True)]
        whole = [
            Bar("The round pays", [Part("from the budget", found.spent, WAITING), paid]),
            Bar("at most", [Part("budget", found.budget, style.PREDICTED), allowed], strong=True),
        ]
        unspent = (
            ", leaving out the unspent part as the paper does" if found.spent < found.predicted - TOLERANCE else ""
        )
        told = [
            (
                f"OPT of the rest is at most τ plus the acks{unspent}, and the acks are at most 2τ/λ. Together that is "
                f"{in_acks(found.tau)} + {in_acks(work[1].amount)} = {in_acks(rest[1].total)}.",
                rest,
            ),
            (
                f"greedy pays at most twice OPT of the rest: 2τ + 4τ/λ. That is **2 + 4/λ = {found.price:,.4g} times "
                f"τ**, here {in_acks(allowed.amount)}.",
                doubled,
            ),
            (
                f"So the round pays at most its budget plus {found.price:,.4g} times τ: {in_acks(whole[1].total)}. "
                f"What it really pays is {in_acks(whole[0].total)}.",
                whole,
            ),
        ]
        return [self.frame(*_checked(words, rows), full=whole[1].total) for words, rows in told]


def _checked(words: str, sides: list[Bar]) -> tuple[str, list[Bar]]:
    """The unspent part can make these steps of the paper false."""
    left, right = sides
    if left.total <= right.total + TOLERANCE * (1 + right.total):
        return words, sides
    failure = f"**This step fails here: {in_acks(left.total)} > {in_acks(right.total)},** because of the unspent part."
    return f"{failure} The paper argues: {words}", [left, right._replace(label="should be at most")]


def of_last_ack(scenario: Scenario) -> Diagram:
    proof = Proof(scenario)
    return Diagram(ALT, counting_acks.last_ack(proof.round, [frames.lanes(proof.lanes)] if proof.lanes else []))


def of_round(scenario: Scenario, index: int) -> Diagram:
    """The whole argument on the round of that number, as bars alone."""
    proof = Proof(scenario, index, with_lanes=False)
    if not proof.overspends:
        return Diagram(ALT, proof.spending())
    parts = {
        "Where the budget goes": proof.spending(),
        "What is left for greedy": proof.leftover(),
        "Each early ack proves an error": counting_acks.early_acks(proof.round, None),
        "The last ack proves an error too": counting_acks.last_ack(proof.round, []),
        "The price, put together": proof.total(),
    }
    story = [
        frame._replace(value=f"Part {number} of {len(parts)}: {title}")
        for number, (title, part) in enumerate(parts.items(), start=1)
        for frame in part
    ]
    return Diagram(ALT, story)
