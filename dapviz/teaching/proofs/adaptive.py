"""adaptive's bound in OPT and η."""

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
from dapviz.teaching.proofs.links import Columns, Proof, ProofLink, costs_in, edges_from, one
from dapviz.teaching.proofs.rounds import Rounds, rounds_of
from dapviz.wording import in_acks

SURPRISE = (
    "A round's surprise is what the unpredicted requests add to its optimum: OPT of the max series, minus OPT of the "
    "prediction (taken as at least 1)."
)
IN_WHOLE_STEPS = "Our proof for whole steps, not peer reviewed, of the paper's {}."


def prove(run: Run, columns: Columns) -> Proof:
    scenario = run.scenario
    d, lam = scenario.parameters.d, scenario.parameters.lam
    k, price, eta = consistency_ratio(lam), 2 + 4 / lam, error.eta(scenario.arrivals, scenario.prediction, d)
    form, opt_predicted = Linear(k, error_weight(lam)), optimal_cost(scenario.prediction, d) / d
    if not opt_predicted:
        return _with_nothing_predicted(run, columns, form)

    rounds = rounds_of(run, columns)
    costs = costs_in(run, rounds.edges)
    has_tail = bool(costs[-1] and not rounds.has_target[-1])
    links = [
        _round_by_round(rounds, costs, price, has_tail),
        _the_plan(run, rounds, opt_predicted, has_tail),
        ProofLink(
            "The rounds' surprises add up to at most η",
            "η is the largest sum of τ over all ways to cut time into legal intervals. A legal round's surprise is at "
            "most its τ. Join each other round to a legal neighbour: that raises the neighbour's τ by at least the "
            "round's surprise. What is left is one legal way to cut. If no round is legal, join them all.",
            IN_WHOLE_STEPS.format("step in Section 3.3.2"),
            "the rounds' surprises together",
            "η",
            rounds.edges,
            one(rounds.surprises.sum()),
            one(eta.value),
            weight=price,
            parts=rounds.surprises,
            partition=eta,
        ),
        ProofLink(
            "The prediction's OPT is within η of the real one",
            "More requests never lower OPT. So the OPTs of the arrivals and of the prediction both lie between those "
            "of the min series and the max series, which are τ apart. And η is at least τ of the whole input.",
            "The paper's lemma on the properties of η, in Section 2.3.1.",
            "OPT of the prediction",
            "OPT plus η",
            edges_from(rounds.edges[:1], run),
            one(opt_predicted),
            one(run.opt + eta.value),
            weight=k,
            parts=one(opt_predicted),
            partition=eta,
        ),
    ]
    together = (
        f"By (a) it pays at most {1 + lam:.4g} times the predicted costs, plus {price:,.4g} times the surprises. "
        f"By (b) the first is at most {k:,.3g} times OPT of the prediction, and by (d) that is at most {k:,.3g} times "
        f"OPT plus {k:,.3g} times η. By (c) the second is at most {price:,.4g} times η. So η counts "
        f"{error_weight(lam):,.4g} times."
    )
    rounded_up = 0.0
    if has_tail:
        form = form._replace(plus=tail_constant(lam))
        rounded_up = (price - 2) * rounds.surprises[-1] + max(0.0, k - 2)
        together += f" The round with no target adds 2, and the planned ack that had no round takes off {k:,.3g}."
    bound = form.at(run.opt, eta.value)
    return Proof(run, columns, f"adaptive pays at most {form.words()}", bound, links, together, rounded_up)


def _round_by_round(rounds: Rounds, costs: Counts, price: float, has_tail: bool) -> ProofLink:
    allowed = np.where(rounds.has_target, rounds.budgets + price * rounds.surprises, 0.0)
    overspent = np.where(rounds.has_target, costs - rounds.budgets, 0.0)
    link = ProofLink(
        "A round keeps its budget, or it has met a surprise",
        f"{SURPRISE} What greedy must serve once the budget is gone costs at most 2+4/λ = {price:,.4g} times that.",
        IN_WHOLE_STEPS.format("theorem in Section 3.2"),
        "what the round costs",
        f"its budget plus {price:,.4g} times its surprise",
        rounds.edges,
        costs,
        allowed,
        piece="round",
        telling=int(overspent.argmax()) if overspent.max() > TOLERANCE else None,
    )
    if not has_tail:
        return link
    allowed[-1] = 2 + 2 * rounds.surprises[-1]
    aside = "The last round has no target and no budget, so its limit is greedy's: 2, plus twice its surprise."
    return replace(link, right_name="its limit", aside=aside)


def _the_plan(run: Run, rounds: Rounds, opt_predicted: float, has_tail: bool) -> ProofLink:
    parameters = run.scenario.parameters
    predicted = rounds.budgets / (1 + parameters.lam)
    plan = stable_solution(run.scenario.prediction, parameters.d, parameters.lam).cost
    aside = ""
    if plan - predicted.sum() >= 0.005:
        aside = (
            f"The whole plan costs {in_acks(plan)}, as on the Stability page. The rounds count less of it, because "
            "each counts the prediction only from its own first step to its target. Predicted requests that fall "
            "while an earlier round waits past its target, or whose round never opens, are in no round's budget."
        )
    unused = " Here the last planned ack was no round's target, so its 1 is left out." if has_tail else ""
    return ProofLink(
        "The plan is nearly the cheapest for the prediction",
        "The rounds' predicted costs are parts of the plan, which is the prediction's cheapest schedule with some acks "
        "added. Each added ack costs 1 and saves more than 1 − λ, so it wastes less than λ. The plan has no more acks "
        "than its cost, so the waste is at most λ times that cost. The rest, at least 1 − λ times the cost, is OPT of "
        f"the prediction.{unused}",
        "The paper's lemma on λ-stable solutions, in Section 3.3.1.",
        "the rounds' predicted costs together",
        f"OPT of the prediction{' less 1' if has_tail else ''}, divided by 1 − λ",
        rounds.edges,
        one(predicted.sum()),
        one((opt_predicted - (1 if has_tail else 0)) / (1 - parameters.lam)),
        weight=1 + parameters.lam,
        parts=predicted,
        aside=aside,
    )


def _with_nothing_predicted(run: Run, columns: Columns, form: Linear) -> Proof:
    link = ProofLink(
        "With nothing predicted, adaptive is greedy",
        "There is no plan and no budget, so greedy decides throughout, and pays at most twice OPT. Draw a prediction "
        "to see the rest of the proof.",
        "The proof for greedy, on this page.",
        "what it pays",
        "twice OPT",
        np.array([0, run.scenario.steps]),
        one(run.cost),
        one(2 * run.opt),
    )
    bound = (form.times_opt + form.times_eta) * run.opt
    together = "With nothing predicted, all of OPT counts as error. So the bound is far more than twice OPT."
    return Proof(run, columns, f"adaptive pays at most {form.words()}", bound, [link], together, bound - 2 * run.opt)
