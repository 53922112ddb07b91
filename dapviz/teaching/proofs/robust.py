"""The proofs of robust's two bounds. Each bounds the cost of one block, and then sums over the blocks."""

from typing import NamedTuple

import numpy as np

from dapviz.algorithms import robust
from dapviz.algorithms.adaptive import error_weight
from dapviz.core import error
from dapviz.core.checks import Counts, Steps, fit_to_length
from dapviz.engine.description import Linear
from dapviz.engine.running import Run
from dapviz.teaching.proofs.adaptive import DISCRETE_PROOF_SOURCE
from dapviz.teaching.proofs.links import Columns, Proof, ProofLink, as_array, cost_by_interval, edges_from_starts

SOURCE = DISCRETE_PROOF_SOURCE.format("argument in Section 4.2")


class Blocks(NamedTuple):
    edges: Steps
    optima: Counts  # OPT of each block, taken as a separate input.
    switched: Counts  # 1 for each block in which robust switched to greedy, and 0 for the others.


def _find_blocks(run: Run, columns: Columns) -> Blocks:
    """Split a run of robust into blocks, the stretches after each of which robust starts afresh.

    Return the blocks' edges, the OPT of each block alone, and whether robust switched to greedy in each block.
    `columns` is the run's step-by-step trace.
    """
    scenario = run.scenario
    starts = robust.block_ends(columns) + 1
    edges = edges_from_starts(starts[starts <= run.ack_steps[-1]], run)  # Trailing empty steps do not form a block.
    optima = error.interval_costs(fit_to_length(scenario.arrivals, scenario.steps), edges, scenario.parameters.d)
    switched_block_numbers = columns["block"][columns["switched"] > 0]
    switched = np.isin(np.arange(len(optima)), switched_block_numbers)
    return Blocks(edges, optima, switched.astype(float))


def _explain_cost_before_switch(lam: float) -> str:
    """Return the sentences that bound what robust pays in a block before it switches to greedy."""
    bound = robust.bound_before_switch(lam)
    return (
        "robust works in **blocks**, and **switches** to greedy for the rest of a block if the error grows too "
        "large. Before the switch the error is below λ, which is too little to exhaust a budget early. So robust "
        f"stays within its budgets, which total at most {bound.times_opt:.3g} × OPT, plus {bound.plus:.3g} for the "
        "planned intervals that are cut at either end."
    )


def _build_summation_links(run: Run, blocks: Blocks, block_bound: Linear) -> list[ProofLink]:
    """Build the two proof steps that turn a bound on each of robust's blocks into a bound on the whole input.

    Cutting the input into blocks adds at most 1 to OPT for each cut, and there are at most λ/(1 − λ) × OPT cuts.
    """
    lam, cut_count = run.scenario.parameters.lam, len(blocks.optima) - 1
    return [
        ProofLink(
            "A cut adds at most 1",
            "Take the cheapest schedule for the whole input, and add an ack at each cut between two blocks. That "
            "gives a schedule for every block on its own.",
            source="The paper's observation in Section 2.2.",
            left_name="the blocks' OPTs together",
            right_name="OPT plus the number of cuts",
            edges=blocks.edges,
            left=as_array(blocks.optima.sum()),
            right=as_array(run.opt + cut_count),
            slack_factor=block_bound.times_opt,
            left_by_interval=blocks.optima,
        ),
        ProofLink(
            "There are few cuts",
            f"A block ends only after its own OPT exceeds 1/λ = {1 / lam:,.3g}. By claim 2, the cut contributes at "
            f"most 1 of that cost. So each cut accounts for more than {1 / lam - 1:,.3g} of the whole input's OPT.",
            source=SOURCE,
            left_name="the cuts between blocks",
            right_name=f"OPT divided by {1 / lam - 1:,.3g}",
            edges=blocks.edges,
            left=as_array(cut_count),
            right=as_array(lam / (1 - lam) * run.opt),
            slack_factor=block_bound.times_opt + block_bound.plus,
            left_by_interval=np.append(np.ones(cut_count), 0.0),  # Every block except the last ends in a cut.
        ),
    ]


def _explain_conclusion(run: Run, block_bound: Linear) -> str:
    """Return the sentences that combine the proof's first three links, given the bound on each of robust's blocks."""
    lam, cost_per_cut = run.scenario.parameters.lam, block_bound.times_opt + block_bound.plus
    return (
        f"By claim 1, robust pays at most {block_bound.times_opt:.3g} times the blocks' OPTs, plus "
        f"{block_bound.plus:.3g} for each block. By claim 2, that sum is at most {block_bound.words()}, plus "
        f"{cost_per_cut:.3g} for each cut. By claim 3, the cuts add at most {cost_per_cut * lam / (1 - lam):.3g} "
        "times OPT."
    )


def prove_robustness(run: Run, columns: Columns) -> Proof:
    """Evaluate, on a run and its trace `columns`, the proof of robust's bound that holds for any prediction.

    robust works in blocks of steps, and may switch to greedy within each. The first inequality ("link") bounds the cost
    of each block, and the others add up the blocks.
    """
    lam, blocks = run.scenario.parameters.lam, _find_blocks(run, columns)
    block_bound = robust.whole_block_bound(lam)
    total_bound = robust.robustness_form(lam)
    block_link = ProofLink(
        f"A block costs at most 2 × its OPT + {block_bound.plus:.3g}",
        f"{_explain_cost_before_switch(lam)} After the switch, greedy pays at most twice OPT, plus 1 for the requests "
        "that it takes over. Splitting the block at the switch raises OPT by at most 1, which adds 2 to the bound.",
        source=SOURCE,
        left_name="what the block costs",
        right_name=f"twice its own OPT, plus {block_bound.plus:.3g}",
        edges=blocks.edges,
        left=cost_by_interval(run, blocks.edges),
        right=block_bound.times_opt * blocks.optima + block_bound.plus,
        piece="block",
    )
    links = [block_link, *_build_summation_links(run, blocks, block_bound)]
    bound = total_bound.at(run.opt)
    return Proof(
        run, columns, f"robust pays at most {total_bound.words()}", bound, links, _explain_conclusion(run, block_bound)
    )


def prove_consistency(run: Run, columns: Columns) -> Proof:
    """Evaluate, on a run and its trace `columns`, the proof of robust's bound in terms of OPT and the error η.

    robust works in blocks of steps, and switches to greedy for the rest of a block once the block's error passes the
    threshold ε. The inequalities ("links") bound each block's cost, add up the blocks, and count the switches.
    """
    scenario, blocks = run.scenario, _find_blocks(run, columns)
    lam, eta = scenario.parameters.lam, error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    block_bound = robust.bound_before_switch(lam)  # The bound on one block without a switch.
    switch_cost = robust.switch_cost(lam)  # The most that one switch adds.
    total_bound = robust.consistency_form(lam)  # The bound on the whole run.
    block_link = ProofLink(
        "A block is cheap unless it switches",
        f"{_explain_cost_before_switch(lam)} After a switch greedy may pay twice OPT. But a block's OPT is at most "
        f"1/λ + 1, so a switch adds at most 4 + 1/λ = {switch_cost:,.3g}.",
        source=SOURCE,
        left_name="what the block costs",
        right_name=(
            f"{block_bound.times_opt:.3g} times its own OPT, plus {block_bound.plus:.3g}, "
            f"plus {switch_cost:,.3g} if it switches"
        ),
        edges=blocks.edges,
        left=cost_by_interval(run, blocks.edges),
        right=block_bound.times_opt * blocks.optima + block_bound.plus + switch_cost * blocks.switched,
        piece="block",
    )
    switch_link = ProofLink(
        "A switch needs ε of error",
        f"A block switches only after its own error exceeds ε = {1 / error_weight(lam):.3g}. The blocks do not "
        "overlap, so their errors add up to at most η, as the surprises of adaptive's rounds do.",
        source=SOURCE,
        left_name="the blocks that switch",
        right_name="η divided by ε",
        edges=blocks.edges,
        left=as_array(blocks.switched.sum()),
        right=as_array(eta.value * error_weight(lam)),  # ε is 1 / error_weight(lam).
        slack_factor=switch_cost,
        left_by_interval=blocks.switched,
        partition=eta,
    )
    links = [block_link, *_build_summation_links(run, blocks, block_bound), switch_link]
    conclusion = (
        f"{_explain_conclusion(run, block_bound)} "
        f"By claim 4, the switches add at most {total_bound.times_eta:,.4g} times η."
    )
    bound = total_bound.at(run.opt, eta.value)
    return Proof(run, columns, f"robust pays at most {total_bound.words()}", bound, links, conclusion)
