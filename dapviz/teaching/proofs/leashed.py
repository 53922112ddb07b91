"""The proof that leashed pays at most what robust pays, plus 4."""

import numpy as np

from dapviz.algorithms.leashed import CONSTANT, SLACK
from dapviz.algorithms.registry import BUILT_IN
from dapviz.engine import running
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import OWN_ARGUMENT, Columns, Proof, ProofLink, as_array

CONCLUSION = (
    f"By (a) it is at most {SLACK} above robust when it last follows advice, and by (b) it falls back by at most 1 "
    f"more after that. So both of robust's bounds hold for it too, with {CONSTANT} added."
)


def prove(run: Run, columns: Columns) -> Proof:
    """Evaluate, on a run and its trace `columns`, the proof that leashed pays at most robust's cost plus a constant.

    leashed follows its leading adviser unless a guard finds that its cost would then exceed robust's by more than
    `SLACK`. The input is cut after the last step at which leashed followed advice. The guard bounds the cost before the
    cut, and after the cut leashed copies robust.
    """
    robust_cost = running.run(BUILT_IN["robust"], run.scenario, run.opt).cost
    advised_steps = np.flatnonzero((columns["waiting"] > 0) & (columns["guarded"] == 0))
    if len(advised_steps):
        cut = int(advised_steps[-1]) + 1
        # The guard compared "score", the cost if the advice is followed, with "allowed", robust's cost plus SLACK.
        cost_at_cut, limit_at_cut = columns["score"][cut - 1], columns["allowed"][cut - 1]
    else:
        cut, cost_at_cut, limit_at_cut = 0, 0.0, SLACK
    robust_cost_at_cut = limit_at_cut - SLACK
    links = [
        ProofLink(
            f"While it follows advice, it stays within {SLACK} of robust",
            "Find the last step at which requests waited and it followed the leader. The guard allowed that only "
            f"because its cost so far was at most {SLACK} above robust's. Both count an ack for what waits, and "
            "leashed also counts the next step of waiting, if that was the advice.",
            source=OWN_ARGUMENT,
            left_name="its cost so far",
            right_name=f"robust's cost so far, plus {SLACK}",
            edges=np.array([0, cut]),
            left=as_array(cost_at_cut),
            right=as_array(limit_at_cut),
        ),
        ProofLink(
            "After that it copies robust",
            "From then on it acks as soon as robust has acked a request that it holds. So whatever waits for it also "
            "waits for robust, and each ack that (a) has not counted is one of robust's. The extra 1 is robust's own "
            "ack for what waited, which (a) has counted already.",
            source=OWN_ARGUMENT,
            left_name="the rest of its cost",
            right_name="the rest of robust's, plus 1",
            edges=np.array([cut, len(run.scenario.arrivals)]),
            left=as_array(run.cost - cost_at_cut),
            right=as_array(robust_cost - robust_cost_at_cut + 1),
        ),
    ]
    statement = f"leashed pays at most what robust pays, plus {CONSTANT}"
    return Proof(run, columns, statement, robust_cost + CONSTANT, links, CONCLUSION)
