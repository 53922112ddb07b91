"""adaptive's bound in OPT and η."""

import numpy as np

from dapviz.algorithms.adaptive import ROUND_OPENS, consistency_ratio, error_weight, round_starts
from dapviz.core import error
from dapviz.core.cost import TOLERANCE
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Scenario
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import Columns, Link, Proof, costs_in, edges_from, one

# Its second round shares no request with the prediction, whichever way a budget's end is rounded to a step.
BREAKS_THE_THIRD_LINK = Scenario.of([1, 0, 1], [10, 1, 0], d=10, lam=0.1)


def prove(run: Run, columns: Columns) -> Proof:
    scenario = run.scenario
    d, lam = scenario.parameters.d, scenario.parameters.lam
    k, price = consistency_ratio(lam), 2 + 4 / lam
    edges = edges_from(np.flatnonzero(round_starts(columns)), run)
    predicted = np.where(columns["note"][edges[:-1]] == ROUND_OPENS, columns["budget"][edges[:-1]], 0) / (1 + lam)
    rounds = error.partition_at(*error.envelope(scenario.arrivals, scenario.prediction), edges, d)
    eta, opt_predicted = error.eta(scenario.arrivals, scenario.prediction, d), optimal_cost(scenario.prediction, d) / d
    costs, budgets = costs_in(run, edges), (1 + lam) * predicted
    overspent = np.where(budgets > 0, costs - budgets, 0.0)
    links = [
        Link(
            "A round keeps its budget, or the prediction was wrong",
            "Until its budget runs out, a round pays at most that budget. The paper limits what it pays after "
            f"that to 2+4/λ = {price:,.4g} times its error τ.",
            "The paper's theorem on a stable prediction, in Section 3.2.",
            "what the round costs",
            f"its budget plus {price:,.4g} times its τ",
            edges,
            costs,
            budgets + price * rounds.taus,
            piece="round",
            telling=int(overspent.argmax()) if overspent.max() > TOLERANCE else None,
            if_it_fails="The paper assumes that a budget is nearly spent when it runs out. In whole steps one large "
            "burst can end it with most of it unspent. The final bound has never been seen to fail.",
        ),
        Link(
            "The plan is nearly the cheapest for the prediction",
            "The plan is the prediction's cheapest schedule with some acks added. Each added ack costs 1 and saves "
            "more than 1 − λ, so it wastes less than λ. The plan has no more acks than its cost, so the waste is at "
            "most λ times that cost. The rest, at least 1 − λ times the cost, is OPT of the prediction.",
            "The paper's lemma on λ-stable solutions, in Section 3.3.1.",
            "the rounds' predicted costs together",
            "OPT of the prediction, divided by 1 − λ",
            edges,
            one(predicted.sum()),
            one(opt_predicted / (1 - lam)),
            weight=1 + lam,
            parts=predicted,
        ),
        Link(
            "The rounds' errors should add up to at most η",
            "η is the largest sum of τ over all ways to cut time into legal intervals. If the rounds are one such way, "
            "their sum is at most η, and the paper assumes so. But a round is legal only if at one of its steps both "
            "series have requests. A round that is not has a dashed box in the row “This link”.",
            "The paper's observation in Section 2.3.2, as used for its main consistency theorem in Section 3.3.2.",
            "the rounds' τ together",
            "η",
            edges,
            one(rounds.value),
            one(eta.value),
            weight=price,
            parts=rounds.taus,
            illegal=tuple(np.flatnonzero(~rounds.legal).tolist()),
            partition=eta,
            if_it_fails="The rounds need not be a legal way to cut: one of them has no step with requests in both "
            "series. This is a gap in the paper's proof. The final bound has never been seen to fail.",
        ),
        Link(
            "The prediction's OPT is within η of the real one",
            "More requests never lower OPT. So the OPTs of the arrivals and of the prediction both lie between those "
            "of the min series and the max series, which are τ apart. And η is at least τ of the whole input.",
            "The paper's lemma on the properties of η, in Section 2.3.1.",
            "OPT of the prediction",
            "OPT plus η",
            edges_from(edges[:1], run),
            one(opt_predicted),
            one(run.opt + eta.value),
            weight=k,
            parts=one(opt_predicted),
            partition=eta,
        ),
    ]
    statement = f"adaptive pays at most {k:,.3g} times OPT, plus {error_weight(lam):,.4g} times the error η"
    together = (
        f"By (a) it pays at most {1 + lam:.4g} times the predicted costs, plus {price:,.4g} times the rounds' τ. "
        f"By (b) the first is at most {k:,.3g} times OPT of the prediction, and by (d) that is at most {k:,.3g} times "
        f"OPT plus {k:,.3g} times η. By (c) the second is at most {price:,.4g} times η. So η counts "
        f"{error_weight(lam):,.4g} times."
    )
    return Proof(run, columns, statement, k * run.opt + error_weight(lam) * eta.value, links, together)
