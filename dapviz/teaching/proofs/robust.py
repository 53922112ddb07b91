"""robust's two bounds. Both limit each block, and then add up the blocks in the same way."""

from typing import NamedTuple

import numpy as np

from dapviz.algorithms import robust
from dapviz.algorithms.adaptive import error_weight
from dapviz.core import error
from dapviz.core.checks import Counts, Steps, fitted
from dapviz.engine.description import Linear
from dapviz.engine.running import Run
from dapviz.teaching.proofs.adaptive import IN_WHOLE_STEPS
from dapviz.teaching.proofs.links import Columns, Proof, ProofLink, costs_in, edges_from, one

SOURCE = IN_WHOLE_STEPS.format("argument in Section 4.2")


class Blocks(NamedTuple):
    edges: Steps
    optima: Counts  # of each block on its own
    switched: Counts  # 1 or 0


def _blocks(run: Run, columns: Columns) -> Blocks:
    scenario = run.scenario
    starts = robust.block_ends(columns) + 1
    edges = edges_from(starts[starts <= run.ack_steps[-1]], run)  # silence at the end is no block
    optima = error.interval_costs(fitted(scenario.arrivals, scenario.steps), edges, scenario.parameters.d)
    switched = np.isin(np.arange(len(optima)), columns["block"][columns["switched"] > 0])
    return Blocks(edges, optima, switched.astype(float))


def _before_the_switch(lam: float) -> str:
    trusting = robust.trusting_block(lam)
    return (
        "Up to the switch the error is under λ, which is too little to end a budget with requests still to come. So "
        f"robust pays only budgets: {trusting.times_opt:.3g} times OPT, plus at most {trusting.plus:.3g} for the "
        "planned intervals that are cut at either end."
    )


def _adding_up(run: Run, blocks: Blocks, block: Linear) -> list[ProofLink]:
    """From a limit on each block to one in OPT of the whole input."""
    lam, cuts = run.scenario.parameters.lam, len(blocks.optima) - 1
    return [
        ProofLink(
            "Each cut adds at most 1 to OPT",
            "Take the cheapest schedule for the whole input, and add an ack at each cut between two blocks. That "
            "gives a schedule for every block on its own.",
            "The paper's observation in Section 2.2.",
            "the blocks' OPTs together",
            "OPT plus the number of cuts",
            blocks.edges,
            one(blocks.optima.sum()),
            one(run.opt + cuts),
            weight=block.times_opt,
            parts=blocks.optima,
        ),
        ProofLink(
            "There are few cuts",
            f"A block ends only once its own OPT has passed 1/λ = {1 / lam:,.3g}. By (b), at most 1 of that is owed to "
            f"its cut. So each cut takes more than {1 / lam - 1:,.3g} of the whole input's OPT.",
            SOURCE,
            "the cuts between blocks",
            f"OPT divided by {1 / lam - 1:,.3g}",
            blocks.edges,
            one(cuts),
            one(lam / (1 - lam) * run.opt),
            weight=block.times_opt + block.plus,
            parts=np.append(np.ones(cuts), 0.0),
        ),
    ]


def _together(run: Run, block: Linear) -> str:
    lam, each_cut = run.scenario.parameters.lam, block.times_opt + block.plus
    return (
        f"By (a) it pays at most {block.times_opt:.3g} times the blocks' OPTs, plus {block.plus:.3g} for each block. "
        f"By (b) that is at most {block.words()}, plus {each_cut:.3g} for each cut. By (c) the cuts come to at most "
        f"{each_cut * lam / (1 - lam):.3g} times OPT."
    )


def prove_robustness(run: Run, columns: Columns) -> Proof:
    lam, blocks = run.scenario.parameters.lam, _blocks(run, columns)
    block, form = robust.any_block(lam), robust.robustness_form(lam)
    each_block = ProofLink(
        f"A block costs at most twice its OPT, plus {block.plus:.3g}",
        f"{_before_the_switch(lam)} After it, greedy pays at most twice OPT, plus 1 for the requests that it takes "
        "over. Measuring the two parts apart raises OPT by at most 1, and that counts twice.",
        SOURCE,
        "what the block costs",
        f"twice its own OPT, plus {block.plus:.3g}",
        blocks.edges,
        costs_in(run, blocks.edges),
        block.times_opt * blocks.optima + block.plus,
        piece="block",
    )
    links, bound = [each_block, *_adding_up(run, blocks, block)], form.at(run.opt)
    return Proof(run, columns, f"robust pays at most {form.words()}", bound, links, _together(run, block))


def prove_consistency(run: Run, columns: Columns) -> Proof:
    scenario, blocks = run.scenario, _blocks(run, columns)
    lam, eta = scenario.parameters.lam, error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    block, form, switch = robust.trusting_block(lam), robust.consistency_form(lam), robust.switch_cost(lam)
    each_block = ProofLink(
        "A block costs little more than its OPT, unless it switches",
        f"{_before_the_switch(lam)} After a switch greedy may pay twice OPT. But a block's OPT is at most 1/λ + 1, so "
        f"a switch adds at most 4 + 1/λ = {switch:,.3g}.",
        SOURCE,
        "what the block costs",
        f"{block.times_opt:.3g} times its own OPT, plus {block.plus:.3g}, plus {switch:,.3g} if it switches",
        blocks.edges,
        costs_in(run, blocks.edges),
        block.times_opt * blocks.optima + block.plus + switch * blocks.switched,
        piece="block",
    )
    switches = ProofLink(
        "Each switch takes ε of error",
        f"A block switches only once its own error has passed ε = {1 / error_weight(lam):.3g}. The blocks do not "
        "overlap, so their errors add up to at most η, as the surprises of adaptive's rounds do.",
        SOURCE,
        "the blocks that switch",
        "η divided by ε",
        blocks.edges,
        one(blocks.switched.sum()),
        one(eta.value * error_weight(lam)),
        weight=switch,
        parts=blocks.switched,
        partition=eta,
    )
    links = [each_block, *_adding_up(run, blocks, block), switches]
    together = f"{_together(run, block)} By (d) the switches add at most {form.times_eta:,.4g} times η."
    bound = form.at(run.opt, eta.value)
    return Proof(run, columns, f"robust pays at most {form.words()}", bound, links, together)
