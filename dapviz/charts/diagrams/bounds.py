"""Bounds as sums of bars: how adaptive's adds up, and where robust's ε and its own bound come from."""

import math

import numpy as np

from dapviz.algorithms.adaptive import consistency_ratio, error_weight, tail_constant
from dapviz.algorithms.registry import BUILT_IN
from dapviz.algorithms.robust import any_block, robustness_form, trusting_block
from dapviz.charts import style, timeline, why
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import ACK, WAITING, Bar, Diagram, Frame, Part
from dapviz.core import error
from dapviz.core.cost import priced
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.core.stability import stable_solution
from dapviz.engine import blame, running
from dapviz.teaching.proofs.rounds import rounds_of
from dapviz.wording import in_acks

GREEDY = BUILT_IN["greedy"].colour
ERRORS = (0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.15, 0.2)
LONG_OPT = 100
LAMBDAS = np.arange(5, 96) / 100
BOUND_TICKS = (0, 20, 40, 60)
BURSTS = [4, 0, 0] * 9
ONE_SLIP = Scenario.of(BURSTS, [*BURSTS[:7], 2, *BURSTS[8:]], d=10)
TWO_REQUESTS = Scenario.of([0, 1, 0, 1, 0], [], d=10)


def _bound(lam: float, opt: float, eta: float) -> list[Part]:
    ratio, price = consistency_ratio(lam), error_weight(lam)
    return [Part(f"{ratio:.3g} × OPT", ratio * opt, WAITING), Part(f"{price:.3g} × η", price * eta, style.ERROR)]


def adding_up(scenario: Scenario) -> Diagram:
    d, lam = scenario.parameters.d, scenario.parameters.lam
    run = running.run(BUILT_IN["adaptive"], scenario)
    rounds, price = rounds_of(run, run.columns()), 2 + 4 / lam
    plan, surprises = stable_solution(scenario.prediction, d, lam).cost, float(rounds.surprises.sum())
    opt, opt_predicted = optimum(scenario.arrivals, d).cost, optimum(scenario.prediction, d).cost
    eta, ratio = error.eta_value(scenario.arrivals, scenario.prediction, d), consistency_ratio(lam)
    errors = Part(f"{price:g} × the surprises", price * surprises, style.ERROR)
    real = [Part(f"{ratio:.3g} × OPT", ratio * opt, WAITING), Part(f"{ratio:.3g} × η", ratio * eta, style.PREDICTED)]
    told = [
        (
            f"The budgets of the {len(rounds.budgets)} rounds are at most {1 + lam:g} times the cost of the plan, "
            f"which is {in_acks(plan)}. Their surprises add up to {in_acks(surprises)}.",
            [Part(f"{1 + lam:g} × the plan", (1 + lam) * plan, style.STABLE), errors],
        ),
        (
            f"The plan is the prediction's optimum with acks added, each of which loses at most {lam:g} of the 1 that "
            f"it costs. So at least {1 - lam:g} of the plan is no waste: **the plan is at most that optimum divided "
            f"by {1 - lam:g}**. And {1 + lam:g}/{1 - lam:g} = {ratio:.3g}.",
            [Part(f"{ratio:.3g} × OPT of the prediction", ratio * opt_predicted, style.PREDICTED), errors],
        ),
        (
            "The prediction and the arrivals both lie between the min and the max series, so their optima differ by at "
            "most the error. **OPT of the prediction is at most OPT + η.**",
            [*real, errors],
        ),
        (
            "A legal round's surprise is at most its τ. Join any other round to a legal neighbour, whose τ then rises "
            "by at least that round's surprise. That is one legal way to cut time, and η is the largest sum over all "
            "of them. So **the surprises add up to at most η**.",
            _bound(lam, opt, eta),
        ),
        (
            "One case is left: a round overruns the last planned ack, and more requests come. With no budget, greedy "
            f"pays up to 2 more than their surprise covers, and the unused planned ack saves {ratio:.3g}. So **for "
            f"such a run the proof adds {tail_constant(lam):.2g}**. No known input needs it.",
            [*_bound(lam, opt, eta), Part("in that one case", tail_constant(lam), ACK)],
        ),
    ]
    rows = [
        Bar("which is at most" if number else "adaptive pays at most", parts) for number, (_, parts) in enumerate(told)
    ]
    story = [
        Frame(words, [], [frames.bars([*rows[:number], rows[number]._replace(strong=True)], rows[-1].total)])
        for number, (words, _) in enumerate(told)
    ]
    return Diagram("adaptive's bound, as each part is replaced by a larger one", story)


def against_lambda(scenario: Scenario) -> Diagram:
    """adaptive's bound for each λ, and its two parts at the scenario's own."""
    d, lam = scenario.parameters.d, scenario.parameters.lam
    opt, eta = optimum(scenario.arrivals, d).cost, error.eta_value(scenario.arrivals, scenario.prediction, d)
    own = Bar("The bound", _bound(lam, opt, eta), strong=True)
    totals = np.array([Bar("", _bound(each, opt, eta)).total for each in LAMBDAS])
    fits, highest = totals <= BOUND_TICKS[-1], BOUND_TICKS[-1]
    curve = frames.curve(
        "adaptive's bound, for each λ",
        LAMBDAS[fits],
        totals[fits],
        BUILT_IN["adaptive"].colour,
        x_title="λ",
        x_ticks=(0, 0.2, 0.4, 0.6, 0.8, 1),
        y_ticks=BOUND_TICKS,
        point=(in_acks(own.total), lam, own.total) if own.total <= highest else None,
    )
    in_opt, in_eta = (in_acks(part.amount) for part in own.parts)
    words = f"At λ = {lam:g} the bound is {in_opt} for OPT + {in_eta} for η = **{in_acks(own.total)}**."
    return Diagram("adaptive's bound against λ", [Frame(words, [curve], [frames.bars([own], highest / 2)])])


def tolerated_error(lam: float, opt: float) -> Diagram:
    limit = consistency_ratio(lam) * opt + 1

    def frame(eta: float) -> Frame:
        parts = _bound(lam, opt, eta)
        words = f"This error adds {error_weight(lam):.3g} × {eta:g} = {in_acks(parts[1].amount)} to adaptive's bound. "
        if parts[1].amount > 1:
            words += "That is more than one ack, so **robust has switched** to greedy."
        else:
            words += "That is less than one ack, so robust goes on trusting the prediction."
        row = Bar(f"adaptive's bound, where OPT is {opt:g}", parts, strong=True)
        full = Bar("", _bound(lam, opt, ERRORS[-1])).total
        harm = frames.curve(
            "What the error can add to adaptive's cost",
            np.array(ERRORS),
            error_weight(lam) * np.array(ERRORS),
            style.ERROR,
            x_title="The error η so far",
            x_ticks=(0, 0.05, 0.1, 0.15, 0.2),
            y_ticks=range(math.ceil(error_weight(lam) * ERRORS[-1]) + 1),
            levels=[("one ack", 1)],
            point=(in_acks(parts[1].amount), eta, parts[1].amount),
        )
        return Frame(words, [harm], [frames.bars([row], full, [("one ack more", limit)])], f"{eta:g}")

    return Diagram("adaptive's bound as the error grows", list(map(frame, ERRORS)), "The error η so far")


def _split() -> frames.Panel:
    """Two requests that OPT serves with one ack, unless the input is split between them."""
    scenario = TWO_REQUESTS
    apart = priced(scenario.arrivals, np.flatnonzero(scenario.arrivals), 10.0)
    rows = [
        timeline.arrivals_row(26, editable=False),
        timeline.solution_row("OPT of the whole", None, optimum(scenario.arrivals, 10.0), height=26),
        timeline.solution_row("OPT of each part", ACK, apart, height=26),
    ]
    return frames.lanes(timeline.Timeline(scenario, rows, "An input split in two", least_length=1), spotlight=[(0, 2)])


def _example_run(lam: float) -> dict[str, list[frames.Panel]]:
    """A run of robust, with each part of its first block that the story speaks of picked out."""
    run = running.run(BUILT_IN["robust"], ONE_SLIP.changed(lam=lam))
    structure = blame.of_run(run).structure
    assert structure is not None
    switch, end = int(structure.marks["switch"][0]), int(structure.marks["block end"][0])
    note = "an example: ✱ is a switch, and ┃ the end of a block"
    rows = [
        timeline.arrivals_row(26, editable=False),
        timeline.prediction_row(26, editable=False),
        timeline.lane_row("robust", run.algorithm.colour, run.ack_steps, 26, note=note),
        why.stretches_row("robust", structure._replace(marks=structure.marks | {"target": np.zeros(0, np.int64)})),
    ]
    picture = timeline.Timeline(run.scenario, rows, "A run of robust, in blocks")
    at_switch = (switch, switch + 1)
    parts = {"block": [(0, end + 1)], "cuts": [(0, 1), at_switch], "switch": [at_switch], "end": [(end, end + 1)]}
    return {name: [frames.lanes(picture, spotlight=steps)] for name, steps in parts.items()}


def blocks(lam: float) -> Diagram:
    trusting, whole_block, form = trusting_block(lam), any_block(lam), robustness_form(lam)
    size = 1 / lam - 1  # the least that a finished block takes of the whole input's OPT
    count, extra = LONG_OPT / size, whole_block.plus + 2
    one = [
        Part("2 × its OPT", 2 * size, GREEDY),
        Part("cut intervals", trusting.plus, style.STABLE),
        Part("switching", whole_block.plus - trusting.plus, style.ERROR),
        Part("restarting", 2, ACK),
    ]
    whole = [one[0]._replace(name="2 × OPT"), *one[1:]]
    whole = [part._replace(amount=part.amount * count) for part in whole]

    def block(parts: int) -> list[frames.Panel]:
        return [frames.bars([Bar("One block", one[:parts], strong=True)], Bar("", one).total)]

    apart = [Part("first part", 1, WAITING), Part("second part", 1, WAITING)]
    together, added = (
        [Part("OPT of the whole", optimum(TWO_REQUESTS.arrivals, 10.0).cost, GREEDY)],
        Part("added ack", 1, ACK),
    )
    all_blocks = frames.bars([Bar("One block", one)]), frames.bars([Bar(f"{count:g} blocks", whole, strong=True)])
    example = _example_run(lam)
    story = [
        Frame(
            f"Take a block that holds {size:g} of OPT. Before the switch robust pays only budgets, about "
            f"{trusting.times_opt:.3g} times OPT, and after it greedy pays twice. Call both twice OPT, which is safe "
            f"for a λ up to 1/3. That makes {2 * size:g}.",
            example["block"],
            block(1),
        ),
        Frame(
            "A block may begin, and the switch may come, in the middle of a planned interval. The budgets of those cut "
            f"intervals **add at most {trusting.plus:g}**: 3 times {trusting.times_opt:.3g}, and one ack.",
            example["cuts"],
            block(2),
        ),
        Frame(
            "Each part is measured against its own OPT. Split these two requests, and the parts cost 1 + 1 "
            "where the whole costs 1.20. **A split adds at most 1**: take the best schedule for the whole, and add "
            "one ack at the split.",
            [_split()],
            [frames.bars([Bar("OPT of each part", apart), Bar("is at most", [*together, added], strong=True)])],
        ),
        Frame(
            "We pay twice OPT of each part, so we pay that added ack twice: **a split costs us at most 2**. Here, "
            "twice the parts is 4.00, which is under 2 × 1.20 + 2.",
            [_split()],
            [
                frames.bars(
                    [
                        Bar("Twice the parts", apart * 2),
                        Bar("is at most", [*together, *together, added, added], strong=True),
                    ]
                )
            ],
        ),
        Frame(
            "Back to our block. The switch is a split, for 2. The requests that greedy takes over wait on for at most "
            "1, since their gain never passes 1. So **switching adds at most 3**.",
            example["switch"],
            block(3),
        ),
        Frame(
            "The block's end is a split too, for another 2. So a block costs twice its share of OPT, **plus at most "
            f"{extra:g}**.",
            example["end"],
            block(4),
        ),
        Frame(
            f"A block ends when its own OPT passes {1 / lam:g}, of which its split gave at most 1. So an OPT of "
            f"{LONG_OPT} holds at most {count:g} finished blocks, and each brings its {extra:g}. That is a ratio of "
            f"**{form.times_opt:g}**. The last, unfinished block adds {form.plus:g}, just once.",
            example["block"],
            list(all_blocks),
        ),
    ]
    return Diagram("What a block can cost robust, and all blocks together", story)
