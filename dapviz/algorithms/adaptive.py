"""The paper's Algorithm 2: a fresh budget for each stable interval of the prediction."""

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
from dapviz.engine.stepping import NO_TARGET, Flags, ack, arrive, fields, finish, new_events, new_lines

TARGET_ACK, ROUND_OPENS, NO_ROUND_LEFT = new_events(__name__, 3)
NEW_ROUND = 0  # in place of a phase: the next step opens a round
ROUND = record_type("budget", "target final")
NEEDS_ETA = Bound(remark="It needs η, whose computation was stopped.")
TAU_STANDS_IN = "No step has requests in both series, so η has no value, and τ is used instead."


@kernel
def plan_rounds(prediction: Counts, plan: Steps, steps: int, rules: Rules) -> Records:
    """For each step, the round that would open there.

    What is left of a planned interval is stable too, so one ack at the target is its optimum.
    """
    rounds = np.empty(max(steps, len(prediction)), ROUND)
    delay, target, earlier = 0.0, NO_TARGET, len(plan)
    for step in range(len(rounds) - 1, -1, -1):
        if earlier > 0 and plan[earlier - 1] == step:
            target, earlier = step, earlier - 1
        rounds[step].target = target
        if target == NO_TARGET:
            rounds[step].budget, rounds[step].final = 0.0, True
        else:
            delay = 0.0 if step == target else delay + prediction[step] * (target - step)
            rounds[step].budget, rounds[step].final = (1 + rules.lam) * (rules.d + delay), target == plan[-1]
    return rounds


@kernel
def open_round(now: Record, planned: Record) -> int:
    """Take the round's target and budget; return its first phase."""
    now.target, now.budget, now.final, now.spent = planned.target, planned.budget, planned.final, 0.0
    now.note = NO_ROUND_LEFT if planned.target == NO_TARGET else ROUND_OPENS
    return ON_FALLBACK if planned.target == NO_TARGET else ON_BUDGET


@kernel
def decide_adaptively(now: Record, planned: Record, step: int, phase: int, rules: Rules) -> int:
    """Decide a step that begins in `phase`; return the phase of the next."""
    now.phase = open_round(now, planned) if phase == NEW_ROUND else phase
    if now.phase == ON_FALLBACK:
        decide_by_fallback(now, rules)
    elif not decide_by_budget(now, rules.d):
        return ON_BUDGET
    if now.final or step < now.target:
        return ON_FALLBACK
    ack(now, TARGET_ACK)
    return NEW_ROUND


@kernel
def run_adaptive(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    now, lines = tape[-1], new_lines(arrivals)
    rounds = plan_rounds(prediction, stable_acks(prediction, rules.d, rules.lam), len(arrivals), rules)
    phase = NEW_ROUND
    for step in range(len(arrivals)):
        arrive(now, lines, step, arrivals[step])
        phase = decide_adaptively(now, rounds[step], step, phase, rules)
        finish(now, tape, acks, step, rules.d)


def round_starts(columns: dict[str, np.ndarray]) -> np.ndarray:
    """A step has one note, and another may have taken the place of a round's opening. A new target tells too."""
    target = columns["target"]
    return (columns["note"] == ROUND_OPENS) | (np.diff(target, prepend=NO_TARGET) != 0)


def structure(columns: dict[str, np.ndarray], parameters: Parameters) -> Structure:
    targets = np.flatnonzero(columns["target"] == columns["step"])
    return budget.structure(columns, parameters)._replace(starts=round_starts(columns), marks={"target": targets})


@kernel
def consistency_ratio(lam: float) -> float:
    return (1 + lam) / (1 - lam)


@kernel
def error_weight(lam: float) -> float:
    """The factor of η in the consistency bound."""
    return consistency_ratio(lam) + 2 + 4 / lam


def tail_constant(lam: float) -> float:
    """What the proof adds to the bound if a round overruns the last planned ack, and more requests follow."""
    return max(0.0, 2 - consistency_ratio(lam))


def consistency(facts: Facts) -> Bound:
    lam, eta = facts.scenario.parameters.lam, facts.eta()
    if eta is None:
        return NEEDS_ETA
    k, weight = consistency_ratio(lam), error_weight(lam)
    remark = "" if eta.defined else TAU_STANDS_IN
    # The proof has 2η to spare, which pays for the constant unless η is small. With no error there is no such round.
    if TOLERANCE < 2 * eta.value < tail_constant(lam):
        remark = (
            "If a round overruns the last planned ack and more requests follow, the proof allows "
            f"{tail_constant(lam):.2f} more. No known input needs that."
        )
    return Bound.of(
        f"It pays at most (1+λ)/(1−λ) = {k:.2f} times OPT, plus {weight:.1f} times "
        f"the prediction's error η of {eta.value:.2f}.",
        Linear(k, weight),
        facts.opt,
        eta.value,
        remark=remark,
    )


def robustness_ratio(lam: float) -> float:
    return 2 + 2 / lam


def robustness(facts: Facts) -> Bound:
    if facts.scenario.parameters.fallback != "greedy":
        return budget.NEEDS_GREEDY
    ratio = robustness_ratio(facts.scenario.parameters.lam)
    return Bound.of(
        f"It pays at most 2+2/λ = {ratio:,.2f} times OPT.", Linear(ratio), facts.opt, remark=budget.NOT_THE_PAPERS
    )


ROUND_EVENTS = {
    ROUND_OPENS: Event(
        "round opens",
        "A new round starts. Its target is the next planned ack, at step {target}, with a budget of {budget}.",
    ),
    NO_ROUND_LEFT: Event(
        "no planned ack left",
        "The prediction has no more requests, so no new round starts. The fallback decides from here on.",
    ),
}
ROUND_LINES = (
    Line("  if a round starts: target = next planned ack,", tuple(ROUND_EVENTS)),
    Line("    budget = 1+λ times the predicted cost up to it", (ROUND_OPENS,)),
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
            "This round's budget has run out, and its target, step {target}, has come: ack, so that the next round "
            "starts with nothing waiting.",
            "the ack forced at a round's target",
        )
    },
    pseudocode=(
        Line("plan = a stable schedule for the prediction"),
        ARRIVE_LINE,
        *ROUND_LINES,
        *budget.PHASE_ONE_LINES,
        Line("  once it has run out: the fallback decides", tuple(budget.FALLBACK_EVENTS)),
        Line("  if it has run out and the target has come:", (TARGET_ACK,)),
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
