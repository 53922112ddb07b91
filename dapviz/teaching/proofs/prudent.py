"""The proof that prudent pays at most twice OPT, plus 2."""

import numpy as np

from dapviz.algorithms.prudent import CONSTANT, PACE_ACK, REPLAN_ACK, REPLAN_LAST_ACK
from dapviz.core.cost import TOLERANCE
from dapviz.core.optimum import optimal_cost
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import OWN_ARGUMENT, Columns, Proof, ProofLink, as_array

CONCLUSION = (
    "By claims 1 and 2, prudent pays at most twice OPT of the first part, plus twice OPT of the rest. By claim 3, "
    "that sum is at most twice OPT, plus 2."
)


def prove(run: Run, columns: Columns) -> Proof:
    """Evaluate, on a run and its trace `columns`, the proof that prudent pays at most twice OPT plus a constant.

    prudent follows one of its advisers (greedy, replan or pace) only while a guard confirms that its cost stays within
    twice OPT so far. The input is cut after the last batch that an adviser other than greedy influenced. The guard
    bounds the cost before the cut, and greedy's bound applies after it.
    """
    arrivals, d, acks = run.scenario.arrivals, run.scenario.parameters.d, run.ack_steps
    acked_on_advice = np.isin(columns["event"][acks], (REPLAN_ACK, REPLAN_LAST_ACK, PACE_ACK))
    delayed_on_advice = run.batch_delays > 1 + TOLERANCE  # greedy never lets a delay cost pass 1.
    advised_acks = acks[acked_on_advice | delayed_on_advice]
    cut = int(advised_acks[-1]) + 1 if len(advised_acks) else 0
    cost_before = columns["cost"][cut - 1] if cut else 0.0
    # `optimal_cost` counts in units of 1/d.
    opt_before, opt_rest = (optimal_cost(part, d) / d for part in (arrivals[:cut], arrivals[cut:]))
    links = [
        ProofLink(
            "On advice, prudent stays within twice OPT",
            "Take the last batch that an adviser (replan or pace) influenced, by asking for its ack or by keeping it "
            "waiting longer than greedy would. The **first part** of the input ends with that batch. The guard "
            "allowed the advice only because prudent's cost, including this batch, was at most twice OPT so far.",
            source=OWN_ARGUMENT,
            left_name="what the first part costs",
            right_name="twice OPT of the first part",
            edges=np.array([0, cut]),
            left=as_array(cost_before),
            right=as_array(2 * opt_before),
        ),
        ProofLink(
            "Afterwards, prudent acts like greedy",
            "Every later batch is acked just when greedy would ack it, and greedy pays at most twice OPT.",
            source=OWN_ARGUMENT,
            left_name="what the rest costs",
            right_name="twice OPT of the rest",
            edges=np.array([cut, len(arrivals)]),
            left=as_array(run.cost - cost_before),
            right=as_array(2 * opt_rest),
        ),
        ProofLink(
            "The cut adds at most 1 to OPT",
            "Take the cheapest schedule for the whole input, and add one ack where the first part ends. That gives a "
            "schedule for each part, and together they cost at most OPT plus 1.",
            source=OWN_ARGUMENT,
            left_name="OPT of the first part plus OPT of the rest",
            right_name="OPT plus 1",
            edges=np.array([0, len(arrivals)]),
            left=as_array(opt_before + opt_rest),
            right=as_array(run.opt + 1),
            slack_factor=2,
        ),
    ]
    statement = f"prudent pays at most twice OPT, plus {CONSTANT}"
    return Proof(run, columns, statement, 2 * run.opt + CONSTANT, links, CONCLUSION)
