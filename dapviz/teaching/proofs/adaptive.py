"""The proof of adaptive's consistency bound, which is a multiple of OPT plus a multiple of η."""

from dataclasses import replace

import numpy as np

from dapviz.algorithms.adaptive import consistency_ratio, error_weight, tail_constant
from dapviz.core import error
from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE
from dapviz.core.optimum import optimal_cost
from dapviz.core.stability import stable_solution
from dapviz.engine.description import Linear
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import Columns, Proof, ProofLink, as_array, cost_by_interval, edges_from_starts
from dapviz.teaching.proofs.rounds import Rounds, rounds_of
from dapviz.wording import format_cost

SURPRISE_DEFINITION = (
    "adaptive works in **rounds**, each with a budget. A round's **surprise** is what unpredicted requests add to "
    "its optimal cost: OPT(max series) − OPT(prediction), where the second term counts as at least 1 and the result "
    "as at least 0."
)
DISCRETE_PROOF_SOURCE = "Our proof for whole steps, not peer reviewed, of the paper's {}."


def prove(run: Run, columns: Columns) -> Proof:
    """Evaluate, on a run of adaptive, the four inequalities ("links") that bound its cost by OPT and the error η.

    adaptive works in rounds, each aimed at the next ack of its plan (the target) and given a budget. A round's surprise
    is what unpredicted requests add to its optimal cost. `columns` is the run's step-by-step trace.
    """
    scenario = run.scenario
    d, lam = scenario.parameters.d, scenario.parameters.lam
    consistency = consistency_ratio(lam)
    surprise_price = 2 + 4 / lam  # The most that one unit of surprise can cost.
    bound_formula = Linear(consistency, error_weight(lam))
    eta = error.eta(scenario.arrivals, scenario.prediction, d)
    opt_predicted = optimal_cost(scenario.prediction, d) / d  # `optimal_cost` counts in units of 1/d.
    if not opt_predicted:
        return _prove_without_prediction(run, columns, bound_formula)

    rounds = rounds_of(run, columns)
    costs = cost_by_interval(run, rounds.edges)
    # The tail is a final round that has requests but no target, because the plan has run out.
    has_tail = bool(costs[-1] and not rounds.has_target[-1])
    links = [
        _build_round_link(rounds, costs, surprise_price, has_tail),
        _build_plan_link(run, rounds, opt_predicted, has_tail),
        _build_surprise_link(rounds, eta, surprise_price),
        _build_prediction_link(run, rounds, eta, opt_predicted, consistency),
    ]
    conclusion = (
        f"By claim 1, adaptive pays at most {1 + lam:.4g} × the predicted costs + {surprise_price:,.4g} × the "
        f"surprises. By claims 2 and 4, the first term is at most {consistency:,.3g} × (OPT + η). By claim 3, the "
        f"second term is at most {surprise_price:,.4g} × η. In total, η has the factor {error_weight(lam):,.4g}."
    )
    rounded_up = 0.0  # How far the stated bound exceeds what the links prove.
    if has_tail:
        bound_formula = bound_formula._replace(plus=tail_constant(lam))
        # The tail is proven to cost at most 2 plus twice its surprise, but the formula charges it like any round.
        surprise_overcharge = (surprise_price - 2) * rounds.surprises[-1]
        # The links add the constant 2 - consistency, which the formula raises to 0 if it is negative.
        constant_overcharge = max(0.0, consistency - 2)
        rounded_up = surprise_overcharge + constant_overcharge
        conclusion += (
            f" The round with no target adds 2, and the planned ack that had no round takes off {consistency:,.3g}."
        )
    bound = bound_formula.at(run.opt, eta.value)
    return Proof(run, columns, f"adaptive pays at most {bound_formula.words()}", bound, links, conclusion, rounded_up)


def _build_round_link(rounds: Rounds, costs: Counts, surprise_price: float, has_tail: bool) -> ProofLink:
    """Build the proof step: each round of adaptive costs at most its budget plus `surprise_price` × its surprise.

    A round's surprise is what unpredicted requests add to its optimal cost. If `has_tail` is true, the last round began
    after the planned acks ran out. It has no budget, so greedy's bound is its limit instead.
    """
    cost_limits = np.where(rounds.has_target, rounds.budgets + surprise_price * rounds.surprises, 0.0)
    overspending = np.where(rounds.has_target, costs - rounds.budgets, 0.0)
    # The round that overspends its budget most is the clearest example, if any round overspends.
    worst_round = int(overspending.argmax()) if overspending.max() > TOLERANCE else None
    link = ProofLink(
        "Only surprises break a budget",
        f"{SURPRISE_DEFINITION} If the budget runs out, greedy serves the rest of the round, and pays at most 2 + 4/λ "
        f"= {surprise_price:,.4g} times the surprise.",
        source=DISCRETE_PROOF_SOURCE.format("theorem in Section 3.2"),
        left_name="what the round costs",
        right_name=f"its budget plus {surprise_price:,.4g} times its surprise",
        edges=rounds.edges,
        left=costs,
        right=cost_limits,
        piece="round",
        clearest_index=worst_round,
    )
    if not has_tail:
        return link
    cost_limits[-1] = 2 + 2 * rounds.surprises[-1]  # This array is `link.right`, so the link changes too.
    aside = "The last round has no target and no budget, so its limit is greedy's: 2, plus twice its surprise."
    return replace(link, right_name="its limit", aside=aside)


def _build_plan_link(run: Run, rounds: Rounds, opt_predicted: float, has_tail: bool) -> ProofLink:
    """Build the proof step: the predicted costs of adaptive's rounds add up to at most `opt_predicted` / (1 − λ).

    The plan is the schedule that adaptive computes from the prediction, and each round aims at one of its acks. If
    `has_tail` is true, no round aimed at the last planned ack, so that ack's cost of 1 is left out of the bound.
    """
    parameters = run.scenario.parameters
    predicted_costs = rounds.budgets / (1 + parameters.lam)  # A budget is 1 + λ times the round's predicted cost.
    plan_cost = stable_solution(run.scenario.prediction, parameters.d, parameters.lam).cost
    aside = ""
    if plan_cost - predicted_costs.sum() >= 0.005:  # A smaller difference is invisible at two decimals.
        aside = (
            f"The whole plan costs {format_cost(plan_cost)}, as on the Stability page. The rounds count less of it, "
            "because each counts the prediction only from its own first step to its target. Predicted requests that "
            "fall in an earlier round's overrun, or whose round never starts, are in no round's budget."
        )
    tail_remark = " Here the last planned ack was no round's target, so its 1 is left out." if has_tail else ""
    return ProofLink(
        "The plan is nearly optimal",
        "The **plan** is OPT of the prediction with some acks added, and the rounds' predicted costs are parts of "
        "its cost C. Each added ack costs 1 and saves more than 1 − λ, so it wastes less than λ. The plan has at "
        f"most C acks, so C ≤ OPT(prediction) + λC. Therefore C ≤ OPT(prediction) ÷ (1 − λ).{tail_remark}",
        source="The paper's lemma on λ-stable solutions, in Section 3.3.1.",
        left_name="the rounds' predicted costs together",
        right_name=f"OPT of the prediction{' minus 1' if has_tail else ''}, divided by 1 − λ",
        edges=rounds.edges,
        left=as_array(predicted_costs.sum()),
        right=as_array((opt_predicted - (1 if has_tail else 0)) / (1 - parameters.lam)),
        slack_factor=1 + parameters.lam,
        left_by_interval=predicted_costs,
        aside=aside,
    )


def _build_surprise_link(rounds: Rounds, eta: error.Partition, surprise_price: float) -> ProofLink:
    """Build the proof step: the surprises of adaptive's rounds add up to at most the prediction error η.

    A round's surprise is what unpredicted requests add to its optimal cost, and the final bound multiplies it by
    `surprise_price`. In the text, an interval's τ is its own error, and an interval is legal if one of its steps has
    both real and predicted requests.
    """
    return ProofLink(
        "Surprises total at most η",
        "η is the largest sum of τ over all ways to cut time into legal intervals. A legal round's surprise is at "
        "most its τ. Merging a round that is not legal into a legal neighbour raises the neighbour's τ by at least "
        "that round's surprise. After all such merges, the rounds are one legal way to cut. If no round is legal, "
        "merge them all.",
        source=DISCRETE_PROOF_SOURCE.format("step in Section 3.3.2"),
        left_name="the rounds' surprises together",
        right_name="η",
        edges=rounds.edges,
        left=as_array(rounds.surprises.sum()),
        right=as_array(eta.value),
        slack_factor=surprise_price,
        left_by_interval=rounds.surprises,
        partition=eta,
    )


def _build_prediction_link(
    run: Run, rounds: Rounds, eta: error.Partition, opt_predicted: float, consistency: float
) -> ProofLink:
    """Build the proof step: OPT of the prediction is at most the real OPT plus the prediction error η.

    In the text, the max and the min series are the larger and the smaller of the real and the predicted count at each
    step, and τ is the difference between their OPTs. The final bound multiplies this inequality by `consistency`.
    """
    return ProofLink(
        "The OPTs differ by at most η",
        "Adding requests never lowers OPT. So OPT of the arrivals and OPT of the prediction both lie between OPT(min "
        "series) and OPT(max series). Those two costs differ by τ of the whole input, which is at most η.",
        source="The paper's lemma on the properties of η, in Section 2.3.1.",
        left_name="OPT of the prediction",
        right_name="OPT plus η",
        edges=edges_from_starts(rounds.edges[:1], run),  # One interval, which covers the whole input.
        left=as_array(opt_predicted),
        right=as_array(run.opt + eta.value),
        slack_factor=consistency,
        left_by_interval=as_array(opt_predicted),  # The left side, split by interval for the picture.
        partition=eta,
    )


def _prove_without_prediction(run: Run, columns: Columns, formula: Linear) -> Proof:
    """Return the one-link proof for an empty prediction, with which adaptive behaves like greedy."""
    link = ProofLink(
        "With nothing predicted, adaptive is greedy",
        "There is no plan and no budget, so greedy decides throughout, and pays at most twice OPT. Draw a prediction "
        "to see the rest of the proof.",
        source="The proof for greedy, on this page.",
        left_name="what adaptive pays",
        right_name="twice OPT",
        edges=np.array([0, run.scenario.steps]),
        left=as_array(run.cost),
        right=as_array(2 * run.opt),
    )
    bound = (formula.times_opt + formula.times_eta) * run.opt  # With nothing predicted, the error equals OPT.
    conclusion = "With nothing predicted, all of OPT counts as error. So the bound is far more than twice OPT."
    return Proof(
        run,
        columns,
        f"adaptive pays at most {formula.words()}",
        bound,
        [link],
        conclusion,
        rounded_up=bound - 2 * run.opt,
    )
