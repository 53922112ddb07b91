"""prudent pays at most twice OPT, plus 2."""

import numpy as np

from dapviz.algorithms.prudent import CONSTANT, PACE_ACK, REPLAN_ACK, REPLAN_LAST_ACK
from dapviz.core.cost import TOLERANCE
from dapviz.core.optimum import optimal_cost
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import OUR_OWN, Columns, Proof, ProofLink, one

TOGETHER = (
    "By (a) and (b) it pays at most twice the OPT of the first part, plus twice the OPT of the rest. By (c) that is at "
    "most twice OPT, plus 2."
)


def prove(run: Run, columns: Columns) -> Proof:
    arrivals, d, acks = run.scenario.arrivals, run.scenario.parameters.d, run.ack_steps
    on_advice = np.isin(columns["event"][acks], (REPLAN_ACK, REPLAN_LAST_ACK, PACE_ACK))
    advised = acks[on_advice | (run.batch_delays > 1 + TOLERANCE)]
    cut = int(advised[-1]) + 1 if len(advised) else 0
    paid = columns["cost"][cut - 1] if cut else 0.0
    opt_before, opt_rest = (optimal_cost(part, d) / d for part in (arrivals[:cut], arrivals[cut:]))
    links = [
        ProofLink(
            "While it follows advice, it stays within twice OPT",
            "Find the last batch that replan or pace shaped, by asking for its ack or by keeping it waiting longer "
            "than greedy would. The first part of the input ends with that batch. The guard allowed that advice only "
            "because prudent's cost, this batch included, was at most twice OPT so far.",
            OUR_OWN,
            "what the first part costs",
            "twice OPT of the first part",
            np.array([0, cut]),
            one(paid),
            one(2 * opt_before),
        ),
        ProofLink(
            "The rest is greedy",
            "Every later batch is acked just when greedy would ack it, and greedy pays at most twice OPT.",
            OUR_OWN,
            "what the rest costs",
            "twice OPT of the rest",
            np.array([cut, len(arrivals)]),
            one(run.cost - paid),
            one(2 * opt_rest),
        ),
        ProofLink(
            "Cutting the input in two adds at most 1 to OPT",
            "Take the cheapest schedule for the whole input, and add one ack where the first part ends. That gives a "
            "schedule for each part, and together they cost at most OPT plus 1.",
            OUR_OWN,
            "OPT of the first part plus OPT of the rest",
            "OPT plus 1",
            np.array([0, len(arrivals)]),
            one(opt_before + opt_rest),
            one(run.opt + 1),
            weight=2,
        ),
    ]
    statement = f"prudent pays at most twice OPT, plus {CONSTANT}"
    return Proof(run, columns, statement, 2 * run.opt + CONSTANT, links, TOGETHER)
