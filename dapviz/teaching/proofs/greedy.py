"""The proof that greedy pays at most twice OPT."""

import numpy as np

from dapviz.core.cost import edges_of
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import SHARE_DEFINITION, Columns, Proof, ProofLink, opt_shares

SOURCE = "The paper cites this theorem from Dooly, Goldman and Scott (1998)."
CONCLUSION = (
    "By claim 1, greedy pays at most 2 for each batch. By claim 2, OPT's share of each batch is at least 1, and the "
    "shares add up to OPT. So greedy pays at most twice OPT."
)


def prove(run: Run, columns: Columns) -> Proof:
    """Evaluate, on a run of greedy, the two inequalities ("links") that prove that it pays at most twice OPT.

    Each batch costs greedy at most 2, and costs OPT at least 1.
    """
    edges, batch_count = edges_of(run.ack_steps), len(run.ack_steps)
    links = [
        ProofLink(
            "greedy pays at most 2 per batch",
            "A **batch** is the set of requests that one ack answers. greedy acks before the batch's delay cost "
            "exceeds 1, and the ack itself costs 1.",
            source=SOURCE,
            left_name="what greedy pays for the batch",
            right_name="the limit",
            edges=edges,
            left=1 + run.batch_delays,
            right=np.full(batch_count, 2.0),
            piece="batch",
        ),
        ProofLink(
            "OPT pays at least 1 per batch",
            f"{SHARE_DEFINITION} If OPT acks during the batch, that ack costs 1. Otherwise OPT keeps the same "
            "requests waiting at least one step longer than greedy did, which costs more than 1.",
            source=SOURCE,
            left_name="the cost of one ack",
            right_name="OPT's share",
            edges=edges,
            left=np.ones(batch_count),
            right=opt_shares(run),
            slack_factor=2,
            piece="batch",
        ),
    ]
    return Proof(run, columns, "greedy pays at most twice OPT", 2 * run.opt, links, CONCLUSION)
