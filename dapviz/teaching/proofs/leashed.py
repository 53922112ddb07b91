"""leashed pays at most what robust pays, plus 4."""

import numpy as np

from dapviz.algorithms.leashed import CONSTANT, SLACK
from dapviz.algorithms.registry import BUILT_IN
from dapviz.engine import running
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import OUR_OWN, Columns, Proof, ProofLink, one

TOGETHER = (
    f"By (a) it is at most {SLACK} above robust when it last follows advice, and by (b) it falls back by at most 1 "
    f"more after that. So both of robust's bounds hold for it too, with {CONSTANT} added."
)


def prove(run: Run, columns: Columns) -> Proof:
    of_robust = running.run(BUILT_IN["robust"], run.scenario, run.opt).cost
    advised = np.flatnonzero((columns["waiting"] > 0) & (columns["guarded"] == 0))
    cut = int(advised[-1]) + 1 if len(advised) else 0
    score, allowed = (columns["score"][cut - 1], columns["allowed"][cut - 1]) if cut else (0.0, SLACK)
    links = [
        ProofLink(
            f"While it follows advice, it stays within {SLACK} of robust",
            "Find the last step at which requests waited and it followed the leader. The guard allowed that only "
            f"because its cost so far was at most {SLACK} above robust's. Both count an ack for what waits, and "
            "leashed also counts the next step of waiting, if that was the advice.",
            OUR_OWN,
            "its cost so far",
            f"robust's cost so far, plus {SLACK}",
            np.array([0, cut]),
            one(score),
            one(allowed),
        ),
        ProofLink(
            "After that it copies robust",
            "From then on it acks as soon as robust has acked a request that it holds. So whatever waits for it also "
            "waits for robust, and each ack that (a) has not counted is one of robust's. The extra 1 is robust's own "
            "ack for what waited, which (a) has counted already.",
            OUR_OWN,
            "the rest of its cost",
            "the rest of robust's, plus 1",
            np.array([cut, len(run.scenario.arrivals)]),
            one(run.cost - score),
            one(of_robust - (allowed - SLACK) + 1),
        ),
    ]
    statement = f"leashed pays at most what robust pays, plus {CONSTANT}"
    return Proof(run, columns, statement, of_robust + CONSTANT, links, TOGETHER)
