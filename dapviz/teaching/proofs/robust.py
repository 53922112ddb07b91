"""robust's bound for any prediction."""

import numpy as np

from dapviz.algorithms.robust import DROPPED_CONSTANT, block_ends, robustness_ratio
from dapviz.core import error
from dapviz.core.checks import fitted
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import Columns, Link, Proof, costs_in, edges_from, one

MORE_BLOCKS = (
    "The paper assumes that there are at most λ times OPT blocks, rounded up. But each cut raises the blocks' own "
    "OPTs, so they end sooner, and there can be 1/(1 − λ) times as many. This gap breaks the bound at a λ near 1. It "
    "leaves the paper's main theorem alone, which takes λ small."
)
TOGETHER = (
    "By (a) it pays at most twice the blocks' OPTs, plus 3 for each block. By (b) the first is at most (2+2λ) OPT + 2, "
    "and by (c) the second is at most 3λ OPT + 3. The paper and the scoreboard state the sum without the 2 + 3 = 5. "
    "Links (b) and (c) can fail, which matters at a λ near 1."
)


def prove(run: Run, columns: Columns) -> Proof:
    scenario, lam = run.scenario, run.scenario.parameters.lam
    starts = block_ends(columns) + 1
    edges = edges_from(starts[starts <= run.ack_steps[-1]], run)  # silence at the end is no block
    optima = error.interval_costs(fitted(scenario.arrivals, scenario.steps), edges, scenario.parameters.d)
    links = [
        Link(
            "A block costs at most twice its OPT, plus 3",
            "Cut the block in two at the switch. Before it, the error is at most ε, which is chosen so that adaptive "
            "pays at most twice OPT plus 1 (if λ is at most 1/3). After it, greedy pays at most twice OPT. The cut "
            "raises OPT by at most 1, and that counts twice.",
            "The paper's lemma on one block, in Section 4.2.",
            "what the block costs",
            "twice its own OPT, plus 3",
            edges,
            costs_in(run, edges),
            2 * optima + 3,
            piece="block",
            if_it_fails="The paper's step needs adaptive's factor (1+λ)/(1−λ) to be at most 2, so λ at most 1/3, and "
            "it charges nothing for the ack at a block's end.",
        ),
        Link(
            "Cutting into blocks costs little",
            "Serving two blocks apart costs at most one more ack than serving them together. A block ends only once "
            f"its OPT has passed 1/λ = {1 / lam:,.3g}, so these extra acks add about λ times OPT.",
            "The paper's lemma on cutting into blocks, in Section 4.2.",
            "the blocks' OPTs together",
            "1+λ times OPT, plus 1",
            edges,
            one(optima.sum()),
            one((1 + lam) * run.opt + 1),
            weight=2,
            parts=optima,
            if_it_fails=MORE_BLOCKS,
        ),
        Link(
            "There are few blocks",
            "By (a) each block may cost 3 extra, so their number matters. Each but the last has an OPT over 1/λ, so "
            "there are about λ times OPT of them, and one unfinished. That gives the 3λ in 2+5λ.",
            "The proof of the paper's robustness lemma, at the end of Section 4.2.",
            "the number of blocks",
            "λ times OPT, plus 1",
            edges,
            one(len(optima)),
            one(lam * run.opt + 1),
            weight=3,
            parts=np.ones(len(optima)),
            if_it_fails=MORE_BLOCKS,
        ),
    ]
    statement = f"robust pays at most 2+5λ = {robustness_ratio(lam):.3g} times OPT, plus {DROPPED_CONSTANT}"
    return Proof(run, columns, statement, robustness_ratio(lam) * run.opt + DROPPED_CONSTANT, links, TOGETHER)
