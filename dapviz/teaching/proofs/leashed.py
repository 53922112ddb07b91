"""The proof that leashed pays at most what robust pays, plus 4."""

import numpy as np

from dapviz.algorithms.leashed import CONSTANT, SLACK
from dapviz.algorithms.registry import BUILT_IN
from dapviz.engine import running
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import OWN_ARGUMENT, Columns, Proof, ProofLink, as_array

CONCLUSION = (
    f"By claim 1, leashed has paid at most {SLACK} more than robust when it last follows advice. By claim 2, the "
    f"difference then grows by at most 1. So both of robust's bounds also hold for leashed, with {CONSTANT} added."
)


def prove(run: Run, columns: Columns) -> Proof:
    """Evaluate, on a run and its trace `columns`, the proof that leashed pays at most robust's cost plus a constant.

    leashed follows its leading adviser unless a guard finds that its cost would then exceed robust's by more than
    `SLACK`. The input is cut after the last step at which leashed followed advice. The guard bounds the cost before the
    cut, and after the cut leashed copies robust.
    """
    robust_cost = running.run(BUILT_IN["robust"], run.scenario, run.opt).cost
    has_requests_waiting = columns["waiting"] > 0
    guard_allowed_advice = columns["guarded"] == 0
    advised_steps = np.flatnonzero(has_requests_waiting & guard_allowed_advice)
    if len(advised_steps):
        cut = int(advised_steps[-1]) + 1
        # The guard compared "score", the cost if the advice is followed, with "allowed", robust's cost plus SLACK.
        cost_at_cut, limit_at_cut = columns["score"][cut - 1], columns["allowed"][cut - 1]
    else:
        cut, cost_at_cut, limit_at_cut = 0, 0.0, SLACK
    robust_cost_at_cut = limit_at_cut - SLACK
    links = [
        ProofLink(
            f"On advice, leashed stays within {SLACK} of robust",
            "Take the last step at which requests waited and leashed followed its leading adviser. The guard allowed "
            f"that advice only because leashed's cost so far was at most {SLACK} above robust's. Both costs include "
            "an ack for the waiting requests. If the advice was to wait, leashed's cost also includes the next step "
            "of waiting.",
            source=OWN_ARGUMENT,
            left_name="leashed's cost so far",
            right_name=f"robust's cost so far, plus {SLACK}",
            edges=np.array([0, cut]),
            left=as_array(cost_at_cut),
            right=as_array(limit_at_cut),
        ),
        ProofLink(
            "Afterwards, leashed copies robust",
            "After its last advice, leashed acks as soon as robust has acked a request that leashed still holds. So "
            "every request that waits for leashed also waits for robust, and every ack that claim 1 has not counted "
            "is also an ack of robust. The extra 1 is robust's ack for the waiting requests, which claim 1 has "
            "already counted.",
            source=OWN_ARGUMENT,
            left_name="the rest of leashed's cost",
            right_name="the rest of robust's, plus 1",
            edges=np.array([cut, len(run.scenario.arrivals)]),
            left=as_array(run.cost - cost_at_cut),
            right=as_array(robust_cost - robust_cost_at_cut + 1),
        ),
    ]
    statement = f"leashed pays at most what robust pays, plus {CONSTANT}"
    return Proof(run, columns, statement, robust_cost + CONSTANT, links, CONCLUSION)
