"""The paper's Algorithm 1: spend up to 1+λ times the predicted cost, and then use the fallback algorithm."""

import numpy as np

from dapviz.algorithms import greedy, randomized
from dapviz.algorithms.greedy import decide_greedily
from dapviz.algorithms.randomized import decide_by_threshold
from dapviz.core import error, stability
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import exceeds, exceeds_ack_cost
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_cost
from dapviz.core.rows import Record, Records
from dapviz.core.scenario import Parameters
from dapviz.engine.description import (
    ARRIVE_LINE,
    CLOSING_LINE,
    Algorithm,
    Bound,
    Event,
    Facts,
    Gauge,
    Line,
    Linear,
    Structure,
)
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, ack, begin_step, fields, finish_step, is_sent, new_events, new_gain_hull

BUDGET_WAIT, BUDGET_ACK, UNSTABLE_ACK, UNSTABLE_LAST_ACK = new_events(__name__, 4)
ON_BUDGET, ON_FALLBACK = 1, 2  # the values of `now.phase`


@kernel
def decide_by_fallback(now: Record, rules: Rules) -> None:
    """Decide this step with the fallback algorithm that `rules` selects: randomized or greedy."""
    if rules.randomized:
        decide_by_threshold(now, rules)
    else:
        decide_greedily(now, rules.d)


@kernel
def decide_by_budget(now: Record, d: float) -> bool:
    """Decide whether to ack while the budget lasts, and return whether the budget has now run out.

    Ack if one more step of waiting would make the gain exceed the cost of an ack, or the spending exceed the budget.
    The gain is the most delay cost that one extra, earlier ack would have saved. `now` is the run's state, in which the
    decision is recorded. Costs are in units of 1/d, so an ack costs d.

    The gain is tested first, as in the paper. A burst can pass both limits in one step, and testing the budget first
    would then give up a budget that is mostly unspent. In this order, the budget runs out only when the remainder is
    less than the cost of one ack.
    """
    now.next_spent = now.spent
    if now.waiting == 0:
        return False
    now.next_spent += now.next_delay + d  # the spending if it waits one more step and then acks
    if exceeds_ack_cost(now.next_gain, d):
        spent_after_two_acks = now.spent + now.delay + 2 * d  # this ack with its delay cost, and one more ack
        is_last_affordable_ack = exceeds(spent_after_two_acks, now.budget, d)
        ack(now, UNSTABLE_LAST_ACK if is_last_affordable_ack else UNSTABLE_ACK)
    elif exceeds(now.next_spent, now.budget, d):
        ack(now, BUDGET_ACK)
    else:
        now.event = BUDGET_WAIT
    if is_sent(now):  # A user's override can differ from the decision.
        now.spent += now.delay + d
    return now.event == BUDGET_ACK or now.event == UNSTABLE_LAST_ACK


@kernel
def run_budget(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run budget, the paper's Algorithm 1, which may spend 1+λ times the optimal cost of the prediction.

    While that budget lasts, it acks only if waiting would overspend it, or if an earlier ack would have saved more than
    an ack costs. From the step after the budget runs out, the fallback (greedy or randomized) decides.

    The result is written to `acks`, as a 0 or 1 per step. All kernels share this signature, so `signal` (for progress
    and cancellation) is passed but unused.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    now.budget = (1 + rules.lam) * optimal_cost(prediction, rules.d)
    is_budget_exhausted = now.budget == 0
    for step in range(len(arrivals)):
        begin_step(now, gain_hull, step, arrivals[step])
        now.phase = ON_FALLBACK if is_budget_exhausted else ON_BUDGET
        if is_budget_exhausted:
            decide_by_fallback(now, rules)
        else:
            is_budget_exhausted = decide_by_budget(now, rules.d)
        finish_step(now, tape, acks, step, rules.d)  # carries out and records the decision


def gauges(parameters: Parameters) -> tuple[Gauge, ...]:
    """Return the readouts that the step-by-step player shows, for the budget phase and for the selected fallback.

    A gauge has a label, the trace column that it displays, and optionally a limit to draw that value against.
    """
    fallback = randomized.GAUGE if parameters.fallback == "randomized" else greedy.GAUGE
    return (
        Gauge("Decided by", "phase", words=("", "the budget", "the fallback")),
        Gauge("Gain after one more step vs. 1", "next_gain", 1.0, phases=(ON_BUDGET,)),
        Gauge("Spending after one more step vs. the budget", "next_spent", "budget", phases=(ON_BUDGET,)),
        fallback._replace(phases=(ON_FALLBACK,)),
    )


def structure(columns: dict[str, np.ndarray], parameters: Parameters) -> Structure:
    """Describe which phase, budget or fallback, decided each step, for the coloured strip under the run's timeline.

    `columns` is the run's trace. The fallback phase has the colour of the fallback algorithm itself, to show where the
    two algorithms behave alike.
    """
    fallback = randomized.RANDOMIZED if parameters.fallback == "randomized" else greedy.GREEDY
    names = {ON_BUDGET: ("budget", BUDGET.colour), ON_FALLBACK: (fallback.name, fallback.colour)}
    return Structure(columns["phase"], names, starts=np.zeros(len(columns["phase"]), bool), marks={})


def consistency(facts: Facts) -> Bound:
    """Evaluate the bound (1+λ) OPT(prediction) + (2 + 4/λ) τ, which holds only for a λ-stable prediction.

    A prediction is λ-stable if, given one ack at its last request, no second ack would save more than 1 − λ. The error
    τ is OPT of the stepwise maximum of the arrivals and the prediction, minus OPT of their stepwise minimum.
    """
    scenario, d, lam = facts.scenario, facts.scenario.parameters.d, facts.scenario.parameters.lam
    factor = stability.whole_stability(scenario.prediction, d)
    if not stability.is_stable(factor, lam):
        return Bound(
            remark=f"The prediction is not λ-stable. Beside one ack at its last request, a second would save "
            f"{1 - factor:,.2f}, and this bound allows at most 1 − λ = {1 - lam:g}."
        )
    predicted_cost = optimal_cost(scenario.prediction, d) / d  # converted from units of 1/d to acks
    tau = error.tau(scenario.arrivals, scenario.prediction, d)
    return Bound(
        f"It pays at most 1+λ = {1 + lam:.2f} times the predicted cost of {predicted_cost:.2f}, "
        f"plus 2+4/λ = {2 + 4 / lam:.1f} times the error τ of {tau:.2f}.",
        (1 + lam) * predicted_cost + (2 + 4 / lam) * tau,
    )


UNREVIEWED_REMARK = "The paper does not state this bound, and its proof has not been peer reviewed."
NEEDS_GREEDY_FALLBACK = Bound(remark="Its bound for any prediction is proven for the greedy fallback only.")


def robustness(facts: Facts) -> Bound:
    """Evaluate the bound 2 OPT + 1, which holds for any prediction if the fallback is greedy."""
    if facts.scenario.parameters.fallback != "greedy":
        return NEEDS_GREEDY_FALLBACK
    return Bound.of("It pays at most twice OPT, plus 1.", Linear(2, plus=1), facts.opt, remark=UNREVIEWED_REMARK)


FALLBACK_EVENTS = greedy.GREEDY.events | randomized.RANDOMIZED.events
UNSTABLE_SENTENCE = randomized.GAIN_SENTENCE + "That exceeds 1, the cost of an ack, so the algorithm acks now."
SPENDING_SENTENCE = "Waiting one more step and then acking would bring the spending to {next_spent}. "
GAIN_RULE = "the ack sent just before the gain passes 1"
PHASE_ONE_LINES = (
    Line("    if gain after one more step > 1: ack", (UNSTABLE_ACK, UNSTABLE_LAST_ACK)),
    Line("      if less than 1 is left, the budget has run out", (UNSTABLE_LAST_ACK,)),
    Line("    else if spending after one more step > budget: ack,", (BUDGET_ACK,)),
    Line("      and the budget has run out", (BUDGET_ACK,)),
    Line("    else: wait", (BUDGET_WAIT,)),
)

BUDGET = Algorithm(
    name="budget",
    summary=(
        "The paper's Algorithm 1. It may spend 1+λ times what the prediction says the whole input will cost, and waits "
        "as long as that budget allows. Then the fallback takes over."
    ),
    colour="#56B4E9",
    kernel=run_budget,
    events=FALLBACK_EVENTS
    | {
        BUDGET_WAIT: Event(
            "wait",
            SPENDING_SENTENCE + "That is within the budget of {budget}, so the algorithm waits.",
            "waiting while the budget allows it",
        ),
        BUDGET_ACK: Event(
            "budget limit",
            SPENDING_SENTENCE + "That exceeds the budget of {budget}, so the algorithm acks now.",
            "the ack sent when the budget runs out",
        ),
        UNSTABLE_ACK: Event("unstable", UNSTABLE_SENTENCE, GAIN_RULE),
        UNSTABLE_LAST_ACK: Event(
            "unstable, budget spent",
            UNSTABLE_SENTENCE + " The spending is then {spent}, so the budget of {budget} cannot pay for another ack.",
            GAIN_RULE,
        ),
    },
    pseudocode=(
        Line("budget = (1+λ) × predicted cost"),
        ARRIVE_LINE,
        Line("  while the budget lasts:"),
        *PHASE_ONE_LINES,
        Line("  once the budget has run out: use the fallback", tuple(FALLBACK_EVENTS)),
        CLOSING_LINE,
    ),
    gauges=gauges,
    structure=structure,
    columns=fields(wholes="phase") | fields(costs="spent next_spent budget"),
    uses=frozenset({"prediction", "lam", "fallback"}),
    consistency=consistency,
    robustness=robustness,
)
