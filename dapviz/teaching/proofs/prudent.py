"""prudent pays at most twice OPT, plus 3."""

import numpy as np

from dapviz.algorithms.prudent import CONSTANT
from dapviz.core.optimum import optimal_cost
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import Columns, Link, Proof, one

SOURCE = "Our own argument: it is not in the paper, and has not been peer reviewed."
TOGETHER = "By (a), (b) and (c) it pays at most twice the two optima, plus 1. By (d) that is twice OPT, plus 2, plus 1."


def prove(run: Run, columns: Columns) -> Proof:
    arrivals, d = run.scenario.arrivals, run.scenario.parameters.d
    # Steps with nothing to decide would do too, but the picture says more without them.
    allowed = np.flatnonzero((columns["guarded"] == 0) & (columns["waiting"] > 0))
    cut = int(allowed[-1]) + 1 if len(allowed) else 0
    rest = int(run.ack_steps[np.searchsorted(run.ack_steps, cut - 1)]) + 1 if cut else 0
    score, paid = (columns["score"][cut - 1], columns["cost"][rest - 1]) if cut else (0.0, 0.0)
    opt_before, opt_rest = (optimal_cost(part, d) / d for part in (arrivals[:cut], arrivals[rest:]))

    def link(
        title: str,
        claim: str,
        names: tuple[str, str],
        steps: tuple[int, int],
        left: float,
        right: float,
        weight: float = 1,
    ) -> Link:
        return Link(title, claim, SOURCE, *names, np.array(steps), one(left), one(right), weight)

    links = [
        link(
            "The guard keeps the score within twice OPT so far",
            "The score is what prudent would have paid by acking now, or one step on if it is told to wait. Take the "
            "last step at which the guard let an adviser decide. It did so only because this held.",
            ("the score at that step", "twice OPT of the arrivals up to it"),
            (0, cut),
            score,
            2 * opt_before,
        ),
        link(
            "Finishing that batch adds at most 1",
            "From there on greedy decides. The score has counted the batch's ack already, and greedy lets its waiting "
            "cost no more than 1.",
            ("what the batch adds to the score", "the most that it can add"),
            (max(0, cut - 1), rest),
            paid - score,
            1,
        ),
        link(
            "The rest is greedy",
            "Whatever comes after that batch is served by greedy alone, which pays at most twice the optimum.",
            ("what the rest costs", "twice OPT of the rest"),
            (rest, len(arrivals)),
            run.cost - paid,
            2 * opt_rest,
        ),
        link(
            "One cut costs OPT at most 1",
            "Add one ack to OPT at the cut, and it serves the first part and the rest separately.",
            ("OPT of the first part plus OPT of the rest", "OPT plus 1"),
            (0, len(arrivals)),
            opt_before + opt_rest,
            run.opt + 1,
            weight=2,
        ),
    ]
    return Proof(
        run, columns, f"prudent pays at most twice OPT, plus {CONSTANT}", 2 * run.opt + CONSTANT, links, TOGETHER
    )
