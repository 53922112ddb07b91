"""Diagrams that show bounds as stacked bars: how adaptive's bound adds up, and where robust's ε and bound come from."""

import math

import numpy as np

from dapviz.algorithms.adaptive import consistency_ratio, error_weight, tail_constant
from dapviz.algorithms.registry import BUILT_IN
from dapviz.algorithms.robust import bound_before_switch, robustness_form, whole_block_bound
from dapviz.charts import style, timeline, why
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import ACK_COLOUR, WAITING_COLOUR, Bar, Diagram, Frame, Segment
from dapviz.core import error
from dapviz.core.cost import price_acks
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.core.stability import stable_solution
from dapviz.engine import blame, running
from dapviz.teaching.proofs.rounds import rounds_of
from dapviz.wording import format_cost

GREEDY_COLOUR = BUILT_IN["greedy"].colour
ETA_VALUES = (0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.15, 0.2)  # the slider's positions
LONG_INPUT_OPT = 100
LAMBDAS = np.arange(5, 96) / 100
BOUND_TICKS = (0, 20, 40, 60)
BURSTS = [4, 0, 0] * 9
ONE_WRONG_STEP = Scenario.of(BURSTS, [*BURSTS[:7], 2, *BURSTS[8:]], d=10)
TWO_REQUESTS = Scenario.of([0, 1, 0, 1, 0], [], d=10)


def _bound_segments(lam: float, opt: float, eta: float) -> list[Segment]:
    """Return the two terms of adaptive's bound: a multiple of OPT, and a multiple of η."""
    opt_factor, eta_factor = consistency_ratio(lam), error_weight(lam)
    return [
        Segment(f"{opt_factor:.3g} × OPT", opt_factor * opt, WAITING_COLOUR),
        Segment(f"{eta_factor:.3g} × η", eta_factor * eta, style.ERROR),
    ]


def _bound_value(lam: float, opt: float, eta: float) -> float:
    return sum(segment.amount for segment in _bound_segments(lam, opt, eta))


def adding_up(scenario: Scenario) -> Diagram:
    """Return a diagram that derives adaptive's bound on a scenario. Each frame adds one inequality, as a longer bar.

    adaptive follows a plan, computed from the prediction, in rounds that each have a budget. A round's surprise is what
    unpredicted requests add to its optimal cost, and the surprises add up to at most the prediction error η.
    """
    d, lam = scenario.parameters.d, scenario.parameters.lam
    run = running.run(BUILT_IN["adaptive"], scenario)
    rounds = rounds_of(run, run.columns())
    plan_cost = stable_solution(scenario.prediction, d, lam).cost
    surprises = float(rounds.surprises.sum())
    opt, opt_predicted = optimum(scenario.arrivals, d).cost, optimum(scenario.prediction, d).cost
    eta = error.eta_value(scenario.arrivals, scenario.prediction, d)
    ratio = consistency_ratio(lam)  # (1 + λ)/(1 − λ)
    surprise_factor = 2 + 4 / lam  # the most that one unit of surprise can cost
    surprise_term = Segment(f"{surprise_factor:g} × the surprises", surprise_factor * surprises, style.ERROR)
    opt_term = Segment(f"{ratio:.3g} × OPT", ratio * opt, WAITING_COLOUR)
    eta_term = Segment(f"{ratio:.3g} × η", ratio * eta, style.PREDICTED)
    inequalities = [
        (
            f"The budgets of the {len(rounds.budgets)} rounds are at most {1 + lam:g} times the cost of the plan, "
            f"which is {format_cost(plan_cost)}. Their surprises add up to {format_cost(surprises)}.",
            [Segment(f"{1 + lam:g} × the plan", (1 + lam) * plan_cost, style.STABLE), surprise_term],
        ),
        (
            f"The plan is the prediction's optimum with acks added, each of which loses at most {lam:g} of the 1 that "
            f"it costs. So at least {1 - lam:g} of the plan is no waste: **the plan is at most that optimum divided "
            f"by {1 - lam:g}**. And {1 + lam:g}/{1 - lam:g} = {ratio:.3g}.",
            [Segment(f"{ratio:.3g} × OPT of the prediction", ratio * opt_predicted, style.PREDICTED), surprise_term],
        ),
        (
            "The prediction and the arrivals both lie between the min and the max series, so their optima differ by at "
            "most the error. **OPT of the prediction is at most OPT + η.**",
            [opt_term, eta_term, surprise_term],
        ),
        (
            "A legal round's surprise is at most its τ. Join any other round to a legal neighbour, whose τ then rises "
            "by at least that round's surprise. That is one legal way to cut time, and η is the largest sum over all "
            "of them. So **the surprises add up to at most η**.",
            _bound_segments(lam, opt, eta),
        ),
        (
            "One case is left: a round overruns the last planned ack, and more requests come. With no budget, greedy "
            f"pays up to 2 more than their surprise covers, and the unused planned ack saves {ratio:.3g}. So **for "
            f"such a run the proof adds {tail_constant(lam):.2g}**. No known input needs it.",
            [*_bound_segments(lam, opt, eta), Segment("in that one case", tail_constant(lam), ACK_COLOUR)],
        ),
    ]
    _, longest_bar_segments = inequalities[-1]
    scale = sum(segment.amount for segment in longest_bar_segments)
    diagram_frames = []
    bars: list[Bar] = []  # each frame shows the bars of all the inequalities so far
    for text, segments in inequalities:
        bars.append(Bar("which is at most" if bars else "adaptive pays at most", segments))
        diagram_frames.append(Frame(text, [], [frames.bars_panel(frames.emphasise_last(bars), scale)]))
    return Diagram("adaptive's bound, as each part is replaced by a larger one", diagram_frames)


def against_lambda(scenario: Scenario) -> Diagram:
    """Return one frame with adaptive's bound as a function of λ, and the bound's two terms at the scenario's λ."""
    d, lam = scenario.parameters.d, scenario.parameters.lam
    opt, eta = optimum(scenario.arrivals, d).cost, error.eta_value(scenario.arrivals, scenario.prediction, d)
    bound = Bar("The bound", _bound_segments(lam, opt, eta), strong=True)
    values = np.array([_bound_value(other_lam, opt, eta) for other_lam in LAMBDAS])
    axis_top = BOUND_TICKS[-1]
    is_on_axis = values <= axis_top
    curve = frames.curve_panel(
        "adaptive's bound, for each λ",
        LAMBDAS[is_on_axis],
        values[is_on_axis],
        BUILT_IN["adaptive"].colour,
        x_title="λ",
        x_ticks=(0, 0.2, 0.4, 0.6, 0.8, 1),
        y_ticks=BOUND_TICKS,
        point=(format_cost(bound.total), lam, bound.total) if bound.total <= axis_top else None,
    )
    opt_term, eta_term = (format_cost(segment.amount) for segment in bound.segments)
    text = f"At λ = {lam:g} the bound is {opt_term} for OPT + {eta_term} for η = **{format_cost(bound.total)}**."
    bars = frames.bars_panel([bound], min_scale=axis_top / 2)
    return Diagram("adaptive's bound against λ", [Frame(text, [curve], [bars])])


def tolerated_error(lam: float, opt: float) -> Diagram:
    """Return a diagram with a slider for the prediction error η, which explains when robust switches to greedy.

    robust switches once η adds more than 1, the cost of an ack, to adaptive's bound on an input with this `opt`.
    """
    eta_factor, largest_eta = error_weight(lam), ETA_VALUES[-1]
    switch_line = ("one ack more", consistency_ratio(lam) * opt + 1)

    def frame_for(eta: float) -> Frame:
        """Return the frame that shows how much this prediction error adds to adaptive's bound."""
        added_cost = eta_factor * eta
        text = f"This error adds {eta_factor:.3g} × {eta:g} = {format_cost(added_cost)} to adaptive's bound. "
        if added_cost > 1:
            text += "That is more than one ack, so **robust has switched** to greedy."
        else:
            text += "That is less than one ack, so robust goes on trusting the prediction."
        curve = frames.curve_panel(
            "What the error can add to adaptive's cost",
            np.array(ETA_VALUES),
            eta_factor * np.array(ETA_VALUES),
            style.ERROR,
            x_title="The error η so far",
            x_ticks=(0, 0.05, 0.1, 0.15, 0.2),
            y_ticks=range(math.ceil(eta_factor * largest_eta) + 1),
            levels=[("one ack", 1)],
            point=(format_cost(added_cost), eta, added_cost),
        )
        bound = Bar(f"adaptive's bound, where OPT is {opt:g}", _bound_segments(lam, opt, eta), strong=True)
        bars = frames.bars_panel([bound], _bound_value(lam, opt, largest_eta), [switch_line])
        return Frame(text, [curve], [bars], f"{eta:g}")

    return Diagram("adaptive's bound as the error grows", list(map(frame_for, ETA_VALUES)), "The error η so far")


def _split_panel() -> frames.Panel:
    """Return a timeline of two requests that OPT serves with one ack, but that need two if the input is split."""
    arrivals, d = TWO_REQUESTS.arrivals, TWO_REQUESTS.parameters.d
    acked_separately = price_acks(arrivals, np.flatnonzero(arrivals), d)
    rows = [
        timeline.arrivals_row(height=26, editable=False),
        timeline.solution_row("OPT of the whole", None, optimum(arrivals, d), height=26),
        timeline.solution_row("OPT of each part", ACK_COLOUR, acked_separately, height=26),
    ]
    picture = timeline.Timeline(TWO_REQUESTS, rows, "An input split in two", min_length=1)
    first_part = (0, 2)  # the steps before the split, which falls between the two requests
    return frames.timeline_panel(picture, spotlight=[first_part])


def _robust_example_panels(lam: float) -> dict[str, list[frames.Panel]]:
    """Return four timelines of an example run of robust, each highlighting something else in its first block.

    robust starts afresh after each block of steps, and may switch to greedy within a block. The key "block" highlights
    the whole block, "switch" the step of the switch, "end" the block's last step, and "cuts" the first step and the
    switch, which may both fall in the middle of a planned interval.
    """
    run = running.run(BUILT_IN["robust"], ONE_WRONG_STEP.changed(lam=lam))
    structure = blame.of_run(run).structure  # the run's phases, and the steps of its notable events
    assert structure is not None
    switch, end = int(structure.marks["switch"][0]), int(structure.marks["block end"][0])
    # The marks for planned acks ("target") are removed, so that only switches and block ends are drawn.
    without_targets = structure._replace(marks=structure.marks | {"target": np.zeros(0, np.int64)})
    note = "an example: ✱ is a switch, and ┃ the end of a block"
    rows = [
        timeline.arrivals_row(26, editable=False),
        timeline.prediction_row(26, editable=False),
        timeline.lane_row("robust", run.algorithm.colour, run.ack_steps, 26, note=note),
        why.stretches_row("robust", without_targets),
    ]
    picture = timeline.Timeline(run.scenario, rows, "A run of robust, in blocks")
    # Each highlight is a list of half-open ranges of steps.
    at_start, at_switch, at_end = (0, 1), (switch, switch + 1), (end, end + 1)
    highlights = {"block": [(0, end + 1)], "cuts": [at_start, at_switch], "switch": [at_switch], "end": [at_end]}
    return {name: [frames.timeline_panel(picture, spotlight=steps)] for name, steps in highlights.items()}


def _split_frames() -> list[Frame]:
    """Return two frames that show how much it can cost to split an input in two and solve each part separately.

    The example is two requests, which share one ack in the whole input but need an ack each after the split. The first
    frame shows OPT(first part) + OPT(second part) ≤ OPT(whole) + 1. The second frame doubles both sides, because
    robust's bound charges each part twice its OPT.
    """
    # Each part is a single request, which OPT acks at once, for a cost of 1.
    part_optima = [Segment("first part", 1, WAITING_COLOUR), Segment("second part", 1, WAITING_COLOUR)]
    whole_cost = optimum(TWO_REQUESTS.arrivals, TWO_REQUESTS.parameters.d).cost
    whole_optimum = Segment("OPT of the whole", whole_cost, GREEDY_COLOUR)
    added_ack = Segment("added ack", 1, ACK_COLOUR)
    # An inequality is drawn as two bars, one for each side.
    inequality = [
        Bar("OPT of each part", part_optima),
        Bar("is at most", [whole_optimum, added_ack], strong=True),
    ]
    doubled_inequality = [
        Bar("Twice the parts", [*part_optima, *part_optima]),
        Bar("is at most", [whole_optimum, whole_optimum, added_ack, added_ack], strong=True),
    ]
    return [
        Frame(
            "Each part is measured against its own OPT. Split these two requests, and the parts cost 1 + 1 "
            "where the whole costs 1.20. **A split adds at most 1**: take the best schedule for the whole, and add "
            "one ack at the split.",
            [_split_panel()],
            [frames.bars_panel(inequality)],
        ),
        Frame(
            "We pay twice OPT of each part, so we pay that added ack twice: **a split costs us at most 2**. Here, "
            "twice the parts is 4.00, which is under 2 × 1.20 + 2.",
            [_split_panel()],
            [frames.bars_panel(doubled_inequality)],
        ),
    ]


def blocks(lam: float) -> Diagram:
    """Return a diagram that derives robust's bound for any prediction: first for one block, then for all blocks.

    robust starts afresh after each block of steps. In a block it trusts the prediction, until it may switch to greedy.
    The frames add the four `block_terms` to one bar, one at a time, and the last frame multiplies that bar by the
    number of blocks in a long input.
    """
    # Each of these bounds has the form cost ≤ times_opt × OPT + plus.
    trusting_bound, block_bound, total_bound = bound_before_switch(lam), whole_block_bound(lam), robustness_form(lam)
    opt_per_block = 1 / lam - 1  # a finished block accounts for at least this much of the whole input's OPT
    block_count = LONG_INPUT_OPT / opt_per_block
    restart_cost = 2  # splitting the input adds at most 1 to OPT, and the bound is twice OPT
    overhead = block_bound.plus + restart_cost  # what a block can cost beyond twice its OPT
    block_terms = [
        Segment("2 × its OPT", 2 * opt_per_block, GREEDY_COLOUR),
        Segment("cut intervals", trusting_bound.plus, style.STABLE),
        Segment("switching", block_bound.plus - trusting_bound.plus, style.ERROR),
        Segment("restarting", restart_cost, ACK_COLOUR),
    ]
    one_block = Bar("One block", block_terms)
    total_terms = [term._replace(amount=term.amount * block_count) for term in block_terms]
    total_terms[0] = total_terms[0]._replace(name="2 × OPT")
    all_blocks = Bar(f"{block_count:g} blocks", total_terms, strong=True)

    def bar_of_first_terms(count: int) -> list[frames.Panel]:
        return [frames.bars_panel([Bar("One block", block_terms[:count], strong=True)], one_block.total)]

    example = _robust_example_panels(lam)
    diagram_frames = [
        Frame(
            f"Take a block that holds {opt_per_block:g} of OPT. Before the switch robust pays only budgets, about "
            f"{trusting_bound.times_opt:.3g} times OPT, and after it greedy pays twice. Call both twice OPT, which is "
            f"safe for a λ up to 1/3. That makes {2 * opt_per_block:g}.",
            example["block"],
            bar_of_first_terms(1),
        ),
        Frame(
            "A block may begin, and the switch may come, in the middle of a planned interval. The budgets of those cut "
            f"intervals **add at most {trusting_bound.plus:g}**: 3 times {trusting_bound.times_opt:.3g}, and one "
            "ack.",
            example["cuts"],
            bar_of_first_terms(2),
        ),
        *_split_frames(),
        Frame(
            "Back to our block. The switch is a split, for 2. The requests that greedy takes over wait on for at most "
            "1, since their gain never passes 1. So **switching adds at most 3**.",
            example["switch"],
            bar_of_first_terms(3),
        ),
        Frame(
            "The block's end is a split too, for another 2. So a block costs twice its share of OPT, **plus at most "
            f"{overhead:g}**.",
            example["end"],
            bar_of_first_terms(4),
        ),
        Frame(
            f"A block ends when its own OPT passes {1 / lam:g}, of which its split gave at most 1. So an OPT of "
            f"{LONG_INPUT_OPT} holds at most {block_count:g} finished blocks, and each brings its "
            f"{overhead:g}. That is a ratio of **{total_bound.times_opt:g}**. The last, unfinished block adds "
            f"{total_bound.plus:g}, just once.",
            example["block"],
            [frames.bars_panel([one_block]), frames.bars_panel([all_blocks])],
        ),
    ]
    return Diagram("What a block can cost robust, and all blocks together", diagram_frames)
