"""The paper's Algorithm 2: run one round, with its own budget, for each stable interval of the prediction."""

import numpy as np

from dapviz.algorithms import budget
from dapviz.algorithms.blind import BLIND, TARGET_GAUGE
from dapviz.algorithms.budget import BUDGET, ON_BUDGET, ON_FALLBACK, decide_by_budget, decide_by_fallback
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE
from dapviz.core.jit import kernel
from dapviz.core.rows import Record, Records, record_type
from dapviz.core.scenario import Parameters
from dapviz.core.stability import stable_acks
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, Algorithm, Bound, Event, Facts, Line, Linear, Structure
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import NO_TARGET, Flags, ack, begin_step, fields, finish_step, new_events, new_gain_hull

TARGET_ACK, ROUND_OPENS, NO_ROUND_LEFT = new_events(__name__, 3)
NEW_ROUND = 0  # a pseudo-phase, which means that the next step opens a round
ROUND = record_type("budget", "target final")  # `final` marks a round that has no planned ack after its target
NEEDS_ETA = Bound(remark="It needs η, whose computation was stopped.")
ETA_UNDEFINED_REMARK = "No step has requests in both series, so η is undefined, and τ is used instead."


@kernel
def plan_rounds(prediction: Counts, plan: Steps, steps: int, rules: Rules) -> Records:
    """Precompute, for every step, the target and the budget of a round that opens at that step.

    A round is the part of a run that leads up to one planned ack. Its target is the next ack in `plan`, and it is
    `final` if the plan has no later ack. `steps` is the length of the real input.

    The budget is 1+λ times the predicted cost of serving the requests from that step to the target with one ack. In a
    λ-stable plan no extra ack pays for itself, so one ack is optimal there. Costs are in units of 1/d, so an ack costs
    d.
    """
    rounds = np.empty(max(steps, len(prediction)), ROUND)
    target = NO_TARGET
    delay = 0.0  # the predicted delay cost from the current step to the target
    acks_left = len(plan)  # the planned acks that the backward scan has not reached yet
    for step in range(len(rounds) - 1, -1, -1):
        if acks_left > 0 and plan[acks_left - 1] == step:
            target = step
            acks_left -= 1
        rounds[step].target = target
        if target == NO_TARGET:
            rounds[step].budget = 0.0
            rounds[step].final = True
        else:
            delay = 0.0 if step == target else delay + prediction[step] * (target - step)
            rounds[step].budget = (1 + rules.lam) * (rules.d + delay)
            rounds[step].final = target == plan[-1]
    return rounds


@kernel
def open_round(now: Record, planned: Record) -> int:
    """Start a round, the part of a run that leads up to one planned ack, and return the round's first phase.

    Copy the target step and the budget from `planned` into the run's state `now`. If no planned ack is left, there is
    no budget, and the fallback algorithm decides.
    """
    now.target, now.budget, now.final, now.spent = planned.target, planned.budget, planned.final, 0.0
    now.note = NO_ROUND_LEFT if planned.target == NO_TARGET else ROUND_OPENS
    return ON_FALLBACK if planned.target == NO_TARGET else ON_BUDGET


@kernel
def decide_adaptively(now: Record, planned: Record, step: int, phase: int, rules: Rules) -> int:
    """Decide whether adaptive acks at this step, record that in the state `now`, and return the next step's phase.

    adaptive works in rounds, each with a budget and a planned ack, its target. The `phase` is ON_BUDGET while the
    budget lasts, and then ON_FALLBACK, where greedy or randomized decides. Once the budget has run out and the target
    has been reached, any round but the final one ends with an ack. The phase is then NEW_ROUND, which makes the next
    call open its `planned` round first.
    """
    now.phase = open_round(now, planned) if phase == NEW_ROUND else phase
    if now.phase == ON_FALLBACK:
        decide_by_fallback(now, rules)
    else:
        is_budget_exhausted = decide_by_budget(now, rules.d)
        if not is_budget_exhausted:
            return ON_BUDGET
    # The budget has run out. The fallback continues up to the target, or to the end in the final round.
    if now.final or step < now.target:
        return ON_FALLBACK
    ack(now, TARGET_ACK)
    return NEW_ROUND


@kernel
def run_adaptive(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run adaptive, the paper's Algorithm 2, which works in rounds, one for each ack that it plans in advance.

    The plan is a schedule for the prediction in which no extra ack would save more than 1 − λ. Each round follows
    budget's rule with a budget of 1+λ times its own predicted cost. If that runs out early, the fallback (greedy or
    randomized) decides until the planned step.

    The result is written to `acks`, as a 0 or 1 per step. All kernels share this signature, so `signal` (for progress
    and cancellation) is passed but unused.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    plan = stable_acks(prediction, rules.d, rules.lam)
    rounds = plan_rounds(prediction, plan, len(arrivals), rules)
    phase = NEW_ROUND
    for step in range(len(arrivals)):
        begin_step(now, gain_hull, step, arrivals[step])
        phase = decide_adaptively(now, rounds[step], step, phase, rules)
        finish_step(now, tape, acks, step, rules.d)  # carries out and records the decision


def round_starts(columns: dict[str, np.ndarray]) -> np.ndarray:
    """Return a boolean array that marks the steps of the trace `columns` at which adaptive starts a new round.

    A round leads up to one planned ack, its target. The trace has only one note per step, so another event can
    overwrite ROUND_OPENS. A change of target therefore also marks a start.
    """
    has_new_target = np.diff(columns["target"], prepend=NO_TARGET) != 0
    return (columns["note"] == ROUND_OPENS) | has_new_target


def structure(columns: dict[str, np.ndarray], parameters: Parameters) -> Structure:
    """Describe a run's phases, round starts and planned acks (targets), for the strip under the run's timeline."""
    targets = np.flatnonzero(columns["target"] == columns["step"])
    return budget.structure(columns, parameters)._replace(starts=round_starts(columns), marks={"target": targets})


@kernel
def consistency_ratio(lam: float) -> float:
    """Return (1+λ)/(1−λ), the factor of OPT in the consistency bound."""
    return (1 + lam) / (1 - lam)


@kernel
def error_weight(lam: float) -> float:
    """Return the factor of η in the consistency bound."""
    return consistency_ratio(lam) + 2 + 4 / lam


def tail_constant(lam: float) -> float:
    """Return the constant that the proof adds if a round overruns the last planned ack and more requests follow."""
    return max(0.0, 2 - consistency_ratio(lam))


def consistency(facts: Facts) -> Bound:
    """Evaluate adaptive's guarantee for a good prediction: a multiple of OPT plus a multiple of the error η.

    If the user stopped the computation of η, the bound has no value. Where η is undefined, the error τ of the whole
    input is used.
    """
    lam, eta = facts.scenario.parameters.lam, facts.eta()
    if eta is None:
        return NEEDS_ETA
    ratio, weight = consistency_ratio(lam), error_weight(lam)
    remark = "" if eta.defined else ETA_UNDEFINED_REMARK
    # The proof needs an extra constant if the last round overruns its planned ack, which cannot happen if η = 0.
    # The bound has some slack that covers the constant unless η is small. A remark discloses the remaining case.
    slack = 2 * eta.value
    may_need_tail_constant = TOLERANCE < slack < tail_constant(lam)
    if may_need_tail_constant:
        remark = (
            "If a round overruns the last planned ack and more requests follow, the proof allows "
            f"{tail_constant(lam):.2f} more. No known input needs that."
        )
    return Bound.of(
        f"It pays at most (1+λ)/(1−λ) = {ratio:.2f} times OPT, plus {weight:.1f} times "
        f"the prediction's error {'η' if eta.defined else 'τ'} of {eta.value:.2f}.",
        Linear(ratio, weight),
        facts.opt,
        eta.value,
        remark=remark,
    )


def robustness_ratio(lam: float) -> float:
    return 2 + 2 / lam


def robustness(facts: Facts) -> Bound:
    """Evaluate the bound (2 + 2/λ) OPT, which holds for any prediction if the fallback is greedy."""
    if facts.scenario.parameters.fallback != "greedy":
        return budget.NEEDS_GREEDY_FALLBACK
    ratio = robustness_ratio(facts.scenario.parameters.lam)
    return Bound.of(
        f"It pays at most 2+2/λ = {ratio:,.2f} times OPT.", Linear(ratio), facts.opt, remark=budget.UNREVIEWED_REMARK
    )


ROUND_EVENTS = {
    ROUND_OPENS: Event(
        "round opens",
        "A new round starts, with a budget of {budget}. The round's target is the next planned ack, at step {target}.",
    ),
    NO_ROUND_LEFT: Event(
        "no planned ack left",
        "The prediction has no more requests, so no new round starts. The fallback decides all remaining steps.",
    ),
}
ROUND_LINES = (
    Line("  if a round starts: target = next planned ack,", tuple(ROUND_EVENTS)),
    Line("    budget = (1+λ) × predicted cost up to the target", (ROUND_OPENS,)),
    Line("  while the budget lasts:"),
)

ADAPTIVE = Algorithm(
    name="adaptive",
    summary=(
        "The paper's Algorithm 2. It plans acks from the prediction, and works in rounds, one for each planned ack. A "
        "round may spend 1+λ times its predicted cost."
    ),
    colour="#009E73",
    kernel=run_adaptive,
    events=BUDGET.events
    | ROUND_EVENTS
    | {
        TARGET_ACK: Event(
            "round's target",
            "The budget has run out, and the round has reached its target, step {target}. The algorithm acks, so that "
            "the next round starts with no waiting requests.",
            "the ack forced at a round's target",
        )
    },
    pseudocode=(
        Line("plan = a stable schedule for the prediction"),
        ARRIVE_LINE,
        *ROUND_LINES,
        *budget.PHASE_ONE_LINES,
        Line("  once the budget has run out: use the fallback", tuple(budget.FALLBACK_EVENTS)),
        Line("  if the budget has run out and step ≥ target:", (TARGET_ACK,)),
        Line("    ack and start the next round, if there is one", (TARGET_ACK,)),
        CLOSING_LINE,
    ),
    gauges=lambda parameters: (TARGET_GAUGE, *budget.gauges(parameters)),
    columns=BLIND.columns | BUDGET.columns,
    scratch=fields(wholes="final"),
    structure=structure,
    uses=BUDGET.uses,
    consistency=consistency,
    robustness=robustness,
)
