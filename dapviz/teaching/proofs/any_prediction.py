"""The bounds of budget and adaptive that hold whatever the prediction. They share their first two links."""

import numpy as np

from dapviz.algorithms.adaptive import TARGET_ACK, robustness_ratio, round_starts
from dapviz.algorithms.budget import BUDGET_ACK
from dapviz.core.checks import Counts
from dapviz.core.cost import edges_of
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import (
    OUR_OWN,
    SHARE,
    Columns,
    Proof,
    ProofLink,
    edges_from,
    one,
    opt_shares,
    summed_in,
)

TOGETHER = (
    "OPT's shares add up to OPT. So by (a) all the waiting costs at most OPT, and by (b) so do the ordinary acks. "
)


def _forced_acks(run: Run, columns: Columns) -> Counts:
    """For each batch, 1 if its ack was sent for a budget or a target, and else 0."""
    return np.isin(columns["event"][run.ack_steps], (BUDGET_ACK, TARGET_ACK)).astype(float)


def _first_links(run: Run, forced: Counts, shares: Counts) -> list[ProofLink]:
    edges = edges_of(run.ack_steps)
    return [
        ProofLink(
            "All the waiting costs at most OPT",
            f"{SHARE} The algorithm acks before the gain passes 1, so an extra ack inside a batch saves at most the 1 "
            "that it costs. So wherever OPT puts its acks, its share is at least the batch's delay cost.",
            OUR_OWN,
            "the batch's delay cost",
            "OPT's share",
            edges,
            run.batch_delays,
            shares,
            piece="batch",
        ),
        ProofLink(
            "The ordinary acks cost at most OPT",
            "Call an ack forced if a budget or a target caused it, and otherwise ordinary. An ordinary ack comes when "
            "the gain or the delay cost is about to pass 1, or when the input ends. OPT then either acks during the "
            "batch too, or waits longer and pays over 1 for that. Either way its share is at least 1.",
            OUR_OWN,
            "the batch's ack, if it is ordinary",
            "OPT's share",
            edges,
            1 - forced,
            shares,
            piece="batch",
        ),
    ]


def prove_budget(run: Run, columns: Columns) -> Proof:
    forced = _forced_acks(run, columns)
    last = ProofLink(
        "At most one ack is forced",
        "There is one budget, and it runs out at most once. After that greedy decides, and all its acks are ordinary.",
        OUR_OWN,
        "the forced acks",
        "the most there can be",
        edges_of(run.ack_steps),
        one(forced.sum()),
        one(1),
        parts=forced,
    )
    links = [*_first_links(run, forced, opt_shares(run)), last]
    statement = "The algorithm budget pays at most twice OPT, plus 1"
    return Proof(run, columns, statement, 2 * run.opt + 1, links, TOGETHER + "By (c) there is at most one more ack.")


def prove_adaptive(run: Run, columns: Columns) -> Proof:
    lam, forced, shares = run.scenario.parameters.lam, _forced_acks(run, columns), opt_shares(run)
    edges = edges_from(np.flatnonzero(round_starts(columns)), run)
    last = ProofLink(
        "A round forces at most two acks, and only if OPT pays λ in it",
        "One is forced when the budget runs out, and one at the target, which happens only after that. A budget is at "
        "least 1+λ. So it runs out only after an ordinary ack, or when the delay cost is about to pass λ. In both "
        f"cases OPT's share of the round is at least λ = {lam:g}, and 2/λ times that share is at least 2.",
        OUR_OWN,
        "the round's forced acks",
        f"2/λ = {2 / lam:,.4g} times OPT's share",
        edges,
        summed_in(run, edges, forced),
        2 / lam * summed_in(run, edges, shares),
        piece="round",
    )
    ratio = robustness_ratio(lam)
    statement = f"adaptive pays at most 2+2/λ = {ratio:,.4g} times OPT"
    together = TOGETHER + f"By (c) the forced acks cost at most 2/λ = {2 / lam:,.4g} times OPT."
    return Proof(run, columns, statement, ratio * run.opt, [*_first_links(run, forced, shares), last], together)
