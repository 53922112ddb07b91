"""The middle of the price of an error: why a round's budget pays for at most 2τ/λ acks."""

from itertools import pairwise

from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import ACK, WAITING, Bar, Frame, Panel, Part
from dapviz.core import error
from dapviz.core.cost import Solution, edges_of, priced
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.teaching.workings.price import Round
from dapviz.wording import in_acks


def early_acks(found: Round, scenario: Scenario | None) -> list[Frame]:
    """With a `scenario`, of which `found` is the only round, the schedules are drawn too."""
    lam, predicted = found.lam, Part("predicted cost", found.predicted, style.PREDICTED)
    early, per_lam = found.acks - 1, found.tau / lam
    ack, lost = Part("ack", 1, ACK), Part("λ", lam, style.ERROR)
    plan, max_series, borrowed = _schedules(found, scenario) if scenario else ([], [], [])
    with_extra_acks = [predicted, lost._replace(amount=lam * early)]
    in_prediction = [
        Bar("An extra ack costs", [ack]),
        Bar("In the prediction it saves at most", [Part("waiting", 1 - lam, WAITING)]),
        Bar("so it raises the cost by at least", [lost], strong=True),
    ]
    in_reality = [in_prediction[0], Bar("Here it saves more than", [Part("waiting", 1, WAITING)], strong=True)]
    served = [
        Bar("The prediction with its plan", [predicted]),
        Bar("With the extra acks, at least", with_extra_acks, strong=True),
    ]
    optima = [
        Bar("OPT of the min series, at most", [predicted]),
        Bar("OPT of the max series, at least", with_extra_acks, strong=True),
    ]
    counts = [
        Bar("Early acks", [Part("early acks", early, ACK)], strong=True),
        Bar("are at most", [Part("τ/λ", per_lam, style.ERROR)]),
    ]
    told = [
        (
            "The plan serves the prediction with one ack, and is stable. So an extra ack anywhere costs 1, saves at "
            f"most {in_acks(1 - lam)}, and makes the prediction at least λ = {in_acks(lam)} dearer.",
            plan,
            in_prediction,
        ),
        (
            "Now take a batch that got an early ack. **OPT of the max series must ack during that batch.** If it did "
            "not, those requests would wait on, and adding an ack would save more than the 1 that it costs.",
            max_series,
            in_reality,
        ),
        (
            "Give the prediction those same acks. It now has an extra one for each early ack. Alone, each would save "
            f"at most {in_acks(1 - lam)}, and the others only leave it less to save. So each makes the prediction "
            "at least λ dearer.",
            borrowed,
            served,
        ),
        (
            "The max series has those acks and more requests, so it too costs at least λ more than predicted for each "
            "early ack. The min series costs no more than predicted. τ is the gap between them, so **each early ack "
            "adds at least λ to τ**.",
            max_series,
            optima,
        ),
        (
            f"Turn that around. An error of τ = {in_acks(found.tau)} is enough for at most τ/λ = {per_lam:,.3g} of "
            f"them. This round has {early}. The ack that ends the budget is counted apart, whatever caused it.",
            max_series,
            counts,
        ),
    ]
    return [Frame(words, left, [frames.bars(rows)]) for words, left, rows in told]


def _schedules(found: Round, scenario: Scenario) -> tuple[list[Panel], list[Panel], list[Panel]]:
    """The plan; then the max series with its OPT; then the prediction with those acks."""
    d = scenario.parameters.d
    high = error.envelope(scenario.arrivals, scenario.prediction)[0]
    best = optimum(high, d)

    def row(label: str, series: str, colour: str, schedule: Solution) -> timeline.Row:
        return timeline.solution_row(label, colour, schedule, series=series, bars=True, height=46)

    plan = row("Prediction, with the plan", "prediction", style.PREDICTED, optimum(scenario.prediction, d))
    of_max = row("Max series, with its OPT", "max", style.ERROR, best)
    borrowed = row(
        "Prediction, with those acks", "prediction", style.PREDICTED, priced(scenario.prediction, best.ack_steps, d)
    )
    early_batches = list(pairwise(edges_of(found.own_acks[:-1]).tolist()))

    def panel(*rows: timeline.Row, spotlight: list[tuple[int, int]]) -> list[Panel]:
        return [
            frames.lanes(timeline.Timeline(scenario, list(rows), "Schedules", {"max": high}, 1), spotlight=spotlight)
        ]

    return (
        panel(plan, spotlight=[]),
        panel(plan, of_max, spotlight=early_batches),
        panel(plan, of_max, borrowed, spotlight=[]),
    )


def last_ack(found: Round, lanes: list[Panel]) -> list[Frame]:
    lam, predicted = found.lam, Part("predicted cost", found.predicted, style.PREDICTED)
    early, per_lam = found.acks - 1, found.tau / lam
    spare = Part("spare", found.budget - found.predicted, style.STABLE)
    margin = Part("λ", lam, style.ERROR)
    at_least = [Bar("τ", [Part("τ", found.tau, style.ERROR)]), Bar("is at least", [margin], strong=True)]
    allowed = Part("τ/λ", per_lam, style.ERROR)
    all_acks = Bar("All acks", [Part("early acks", early, ACK), Part("last ack", 1, ACK)], strong=True)
    overrun = ""
    if not found.saw_high_gain:
        overrun = (
            f" Here, one step later it would have cost {in_acks(found.one_step_later)}, against "
            f"{in_acks(found.budget)}."
        )
    cases = ["If the gain was about to pass 1", *["If it never was"] * 2, "In both cases"]
    told = [
        (
            "**If the gain was ever about to pass 1,** as it is at an early ack, we have just seen that τ is at least "
            f"λ. In this round it {'was' if found.saw_high_gain else 'never was'}.",
            at_least,
        ),
        (
            f"**If the gain was never about to pass 1,** a single batch was about to pass the budget.{overrun} OPT "
            "can do no better. An ack inside the batch would not pay. And the requests that follow need an ack too, "
            "so it must wait that step or send another. So OPT of the max series is at least the budget.",
            [
                Bar("OPT of the min series, at most", [predicted]),
                Bar("OPT of the max series, at least", [predicted, spare], strong=True),
            ],
        ),
        (
            "The gap between them, τ, is then at least the spare: λ times the predicted cost. That cost is at least "
            "1, for it includes an ack. So again **τ is at least λ**.",
            [Bar("The spare", [spare]), at_least[1]],
        ),
        (
            "Either way τ/λ is at least 1, so it can stand for the last ack. With τ/λ for the early ones, **the acks "
            f"are at most 2τ/λ** = {2 * per_lam:,.3g}.",
            [all_acks, Bar("are at most", [allowed, allowed])],
        ),
    ]
    return [
        Frame(words, lanes, [frames.bars(rows, found.budget, title=title)])
        for (words, rows), title in zip(told, cases, strict=True)
    ]
