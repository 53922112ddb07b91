"""The proofs of budget's and adaptive's bounds that hold for any prediction. They share their first two links."""

import numpy as np

from dapviz.algorithms.adaptive import TARGET_ACK, robustness_ratio, round_starts
from dapviz.algorithms.budget import BUDGET_ACK
from dapviz.core.checks import Counts
from dapviz.core.cost import edges_of
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import (
    OWN_ARGUMENT,
    SHARE_DEFINITION,
    Columns,
    Proof,
    ProofLink,
    as_array,
    edges_from_starts,
    opt_shares,
    sum_by_interval,
)

CONCLUSION = (
    "OPT's shares add up to OPT, so the waiting (claim 1) and the ordinary acks (claim 2) each cost at most OPT."
)


def _flag_forced_acks(run: Run, columns: Columns) -> Counts:
    """Return 1 for each batch whose ack was forced by a budget or a target, and 0 for every other batch."""
    return np.isin(columns["event"][run.ack_steps], (BUDGET_ACK, TARGET_ACK)).astype(float)


def _build_common_links(run: Run, forced: Counts, shares: Counts) -> list[ProofLink]:
    """Build the two proof steps that bound the run's delay cost, and the number of its unforced acks, by OPT.

    For each batch, `forced` is 1 if a budget or a planned ack caused its ack, and `shares` is the part of OPT's cost
    that is charged to the batch.
    """
    edges = edges_of(run.ack_steps)
    return [
        ProofLink(
            "Waiting costs at most OPT",
            f"{SHARE_DEFINITION} The algorithm acks before an extra ack inside the batch would save more than the 1 "
            "that it costs. So wherever OPT acks, its share is at least the batch's delay cost.",
            source=OWN_ARGUMENT,
            left_name="the batch's delay cost",
            right_name="OPT's share",
            edges=edges,
            left=run.batch_delays,
            right=shares,
            piece="batch",
        ),
        ProofLink(
            "Ordinary acks cost at most OPT",
            "An ack is **forced** if a budget or a target caused it, and **ordinary** otherwise. An ordinary ack is "
            "sent when the gain or the delay cost is about to exceed 1, or when the input ends. OPT either acks "
            "during the batch too, or waits longer and pays more than 1 for the waiting. In both cases OPT's share "
            "is at least 1.",
            source=OWN_ARGUMENT,
            left_name="the batch's ack, if it is ordinary",
            right_name="OPT's share",
            edges=edges,
            left=1 - forced,
            right=shares,
            piece="batch",
        ),
    ]


def prove_budget(run: Run, columns: Columns) -> Proof:
    """Evaluate, on a run and its trace `columns`, the proof that the algorithm budget pays at most 2 × OPT + 1.

    The delay and the ordinary acks each cost at most OPT. The 1 is the ack that is forced when the budget runs out.
    """
    forced = _flag_forced_acks(run, columns)
    forced_link = ProofLink(
        "At most one ack is forced",
        "There is one budget, and it runs out at most once. After that greedy decides, and all its acks are ordinary.",
        source=OWN_ARGUMENT,
        left_name="the forced acks",
        right_name="the limit",
        edges=edges_of(run.ack_steps),
        left=as_array(forced.sum()),
        right=as_array(1),
        left_by_interval=forced,
    )
    links = [*_build_common_links(run, forced, opt_shares(run)), forced_link]
    conclusion = f"{CONCLUSION} By claim 3, there is at most one other ack."
    statement = "The algorithm budget pays at most twice OPT, plus 1"
    return Proof(run, columns, statement, 2 * run.opt + 1, links, conclusion)


def prove_adaptive(run: Run, columns: Columns) -> Proof:
    """Evaluate, on a run and its trace `columns`, the proof that adaptive always pays at most (2 + 2/λ) × OPT.

    The delay and the ordinary acks each cost at most OPT. The acks that a budget or a planned ack forces are bounded
    round by round, against the part of OPT's cost that is charged to the round (its share).
    """
    lam, forced, shares = run.scenario.parameters.lam, _flag_forced_acks(run, columns), opt_shares(run)
    edges = edges_from_starts(np.flatnonzero(round_starts(columns)), run)
    forced_link = ProofLink(
        "Forced acks cost at most 2/λ × OPT",
        "A round forces at most two acks: one when its budget runs out, and after that one at its target. A budget "
        "is at least 1 + λ, so it runs out only after an ordinary ack, or when the delay cost is about to exceed λ. "
        f"In both cases OPT's share of the round is at least λ = {lam:g}, and 2/λ times that share is at least 2.",
        source=OWN_ARGUMENT,
        left_name="the round's forced acks",
        right_name=f"2/λ = {2 / lam:,.4g} times OPT's share",
        edges=edges,
        left=sum_by_interval(run, edges, forced),
        right=2 / lam * sum_by_interval(run, edges, shares),
        piece="round",
    )
    ratio = robustness_ratio(lam)
    statement = f"adaptive pays at most 2+2/λ = {ratio:,.4g} times OPT"
    conclusion = f"{CONCLUSION} By claim 3, the forced acks cost at most 2/λ = {2 / lam:,.4g} times OPT."
    return Proof(
        run, columns, statement, ratio * run.opt, [*_build_common_links(run, forced, shares), forced_link], conclusion
    )
