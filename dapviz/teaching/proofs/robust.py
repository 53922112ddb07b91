"""robust's bound for any prediction."""

import numpy as np

from dapviz.algorithms.robust import DROPPED_CONSTANT, block_ends, robustness_ratio
from dapviz.core import error
from dapviz.core.checks import fitted
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import Columns, Link, Proof, costs_in, edges_from, one

MORE_BLOCKS = (
    "The paper counts λ OPT blocks, rounded up, but cutting makes their optima dearer, so there can be up to λ "
    "OPT/(1 − λ) and one more. This is a gap in the paper's proof. It matters little at a small λ, and breaks the "
    "bound at a λ near 1."
)
TOGETHER = (
    "By (a) it pays at most twice the blocks' OPTs, plus 3 for each block. By (b) the first is (2+2λ) OPT + 2, "
    "and by (c) the second is 3λ OPT + 3. The paper, and the scoreboard, state the sum "
    "without the 5. Link (c) can fail, which matters at a λ near 1."
)


def prove(run: Run, columns: Columns) -> Proof:
    scenario, lam = run.scenario, run.scenario.parameters.lam
    starts = block_ends(columns) + 1
    edges = edges_from(starts[starts <= run.ack_steps[-1]], run)  # silence at the end is no block
    optima = error.interval_costs(fitted(scenario.arrivals, scenario.steps), edges, scenario.parameters.d)
    links = [
        Link(
            "A block costs at most twice its OPT, plus 3",
            "Until the switch the block's error is under ε, so little that it adds at most 1 to adaptive's bound. From "
            "the switch on greedy decides, within twice OPT. Cutting the block at the switch adds at most 2 more.",
            "The paper's lemma on one block, in Section 4.2.",
            "what the block costs",
            "twice its own OPT, plus 3",
            edges,
            costs_in(run, edges),
            2 * optima + 3,
            if_it_fails="The paper's step needs adaptive's factor (1+λ)/(1−λ) to be at most 2, so λ at most 1/3, and "
            "it charges nothing for the ack at a block's end.",
        ),
        Link(
            "Cutting into blocks costs little",
            "A cut between two blocks costs OPT at most one more ack, and a block ends only once its OPT has passed "
            f"1/λ = {1 / lam:,.3g}.",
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
            "Each block brings its 3, and there is about one for each 1/λ of OPT. That is the 3λ in 2+5λ. The paper "
            f"then drops the constants of this link and the last, which come to {DROPPED_CONSTANT}.",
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
