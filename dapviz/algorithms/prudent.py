"""This project's own rule: follow the adviser that has done best, for as long as a guard allows.

`prudent`'s guard is twice OPT so far. `leashed` has the same advisers, and another guard. Neither is in the paper, and
neither has been peer reviewed. docs/proofs.md proves their bounds.
"""

import numpy as np

from dapviz.algorithms.greedy import DELAY_ACK, DELAY_WAIT, GREEDY, decide_greedily
from dapviz.core.checks import Counts, Steps, fitted
from dapviz.core.cost import TOLERANCE, exceeds
from dapviz.core.cost_to_go import look_ahead
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_rises
from dapviz.core.rows import Record, Records, record_type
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
from dapviz.engine.stepping import Flags, ack, arrive, fields, finish, new_events, new_lines

REPLAN_WAIT, REPLAN_ACK, REPLAN_LAST_ACK, PACE_WAIT, PACE_ACK, NEW_LEADER, GUARD = new_events(__name__, 7)
REPLAN, PACE, GREEDILY = range(3)  # the advisers, in the order that settles a tie
ADVISERS = ("replan", "pace", "greedy")
SHADOW = record_type("waiting delay paid score")
CONSTANT = 2  # of its bound


@kernel
def score_of(run: Record, d: float) -> float:
    """What a run would have paid if it acked now."""
    return run.paid + (run.delay + d if run.waiting > 0 else 0.0)


@kernel
def take_in(shadow: Record, count: float, d: float) -> None:
    """A shadow's step, up to its decision."""
    shadow.delay, shadow.waiting = shadow.delay + shadow.waiting, shadow.waiting + count
    shadow.score = score_of(shadow, d)


@kernel
def clear(shadow: Record) -> None:
    """A shadow's ack."""
    shadow.paid, shadow.waiting, shadow.delay = shadow.score, 0.0, 0.0


@kernel
def advises_ack(adviser: int, run: Record, now: Record, d: float) -> bool:
    """About the requests that wait in `run`, which is the real one or the adviser's own shadow."""
    if adviser == REPLAN:
        return run.waiting > now.worth_waiting
    if adviser == PACE:
        return exceeds(run.waiting, now.pace, d)
    return exceeds(run.delay + run.waiting, d, d)


@kernel
def follow_shadows(now: Record, shadows: Records, step: int, count: float, d: float) -> None:
    """Let each adviser take the step on its own, and change the leader if it has fallen behind."""
    lowest = REPLAN
    for adviser in range(3):
        shadow = shadows[adviser]
        take_in(shadow, count, d)
        if exceeds(shadows[lowest].score, shadow.score, d):
            lowest = adviser
    if exceeds(shadows[now.leader].score, shadows[lowest].score + d, d):
        now.leader, now.note = lowest, NEW_LEADER
    now.behind = max(0.0, shadows[now.leader].score - shadows[lowest].score)
    now.pace = shadows[PACE].score / (step + 1)
    for adviser in range(3):
        shadow = shadows[adviser]
        if shadow.waiting > 0 and advises_ack(adviser, shadow, now, d):
            clear(shadow)


@kernel
def most_worth_waiting(prediction: Counts, d: float) -> Counts:
    """For each step of the prediction, the most requests that replan would leave waiting."""
    return look_ahead(prediction, np.zeros(len(prediction)), d).most_waiting


@kernel
def consult(now: Record, shadows: Records, worth_waiting: Counts, step: int, count: float, d: float) -> bool:
    """Does the leader advise an ack? Sets `now.score` to the cost of following it, which a guard then looks at."""
    now.worth_waiting = worth_waiting[step] if step < len(worth_waiting) else TOLERANCE * d
    now.step_cost = now.waiting
    follow_shadows(now, shadows, step, count, d)
    advice = now.waiting > 0 and advises_ack(now.leader, now, now, d)
    now.score = score_of(now, d) + (0.0 if advice else now.waiting)
    return advice


@kernel
def follow_advice(now: Record, advice: bool, d: float) -> None:
    if now.leader == GREEDILY:
        decide_greedily(now, d)
    elif advice and now.leader == REPLAN:
        ack(now, REPLAN_ACK if now.worth_waiting > TOLERANCE * d else REPLAN_LAST_ACK)
    elif advice:
        ack(now, PACE_ACK)
    elif now.waiting > 0:
        now.event = REPLAN_WAIT if now.leader == REPLAN else PACE_WAIT


@kernel
def run_prudent(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    now, lines, d, shadows = tape[-1], new_lines(arrivals), rules.d, np.zeros(3, SHADOW)
    worth_waiting = most_worth_waiting(prediction, d)
    rises, seen = optimal_rises(arrivals, d)[1], 0
    for step in range(len(arrivals)):
        arrive(now, lines, step, arrivals[step])
        if arrivals[step] > 0:
            now.allowed, seen = now.allowed + 2 * rises[seen], seen + 1
        advice = consult(now, shadows, worth_waiting, step, arrivals[step], d)
        now.guarded = exceeds(now.score, now.allowed, d)
        if not now.guarded:
            follow_advice(now, advice, d)
        elif now.waiting > 0:
            now.note = GUARD
            decide_greedily(now, d)
        finish(now, tape, acks, step, d)


def structure(columns: dict[str, np.ndarray], _: Parameters) -> Structure:
    guard = len(ADVISERS)
    names = dict(enumerate(zip((*ADVISERS, "guard"), ("#14A3AE", "#9467E0", GREEDY.colour, "#8A8F98"), strict=True)))
    modes = np.where(columns["guarded"], guard, columns["leader"])
    return Structure(modes, names, np.zeros(len(modes), bool), {})


def when_perfect(facts: Facts) -> Bound | None:
    """What either guard promises for a perfect prediction; None for any other."""
    scenario = facts.scenario
    if not np.array_equal(fitted(scenario.arrivals, scenario.steps), fitted(scenario.prediction, scenario.steps)):
        return None
    # Where a step of waiting is within the tolerance, each may lose that much unnoticed.
    return Bound(
        "It pays exactly OPT, since the prediction is perfect.", facts.opt + TOLERANCE * scenario.steps, if_perfect=1.0
    )


def consistency(facts: Facts) -> Bound:
    return when_perfect(facts) or Bound(
        remark="It pays exactly OPT on a perfect prediction, but this one is not perfect. It has no bound in η: "
        "even a small error can take it close to twice OPT."
    )


def robustness(facts: Facts) -> Bound:
    return Bound.of(f"It pays at most twice OPT, plus {CONSTANT}.", Linear(2, plus=CONSTANT), facts.opt)


REPLAN_SAYS = (
    "The leading adviser is replan. If the prediction is right from here on, waiting is cheaper than an ack as long as "
    "the number of waiting requests is at most {worth_waiting}. "
)
PACE_SAYS = "The leading adviser is pace. One more step of waiting would cost {step_cost}, "
ADVICE_EVENTS = GREEDY.events | {
    REPLAN_WAIT: Event("replan waits", REPLAN_SAYS + "It is {waiting}: wait.", "waiting on replan's advice"),
    REPLAN_ACK: Event("replan acks", REPLAN_SAYS + "It is {waiting}: ack.", "acking on replan's advice"),
    REPLAN_LAST_ACK: Event(
        "replan acks",
        "The leading adviser is replan. The prediction has no more requests, so there is nothing to wait for: ack.",
        "acking on replan's advice",
    ),
    PACE_WAIT: Event(
        "pace waits",
        PACE_SAYS + "no more than the {pace} that pace has paid per step so far: wait.",
        "waiting on pace's advice",
    ),
    PACE_ACK: Event(
        "pace acks",
        PACE_SAYS + "more than the {pace} that pace has paid per step so far: ack.",
        "acking on pace's advice",
    ),
    NEW_LEADER: Event(
        "new leader",
        "Following the old leader from the start would have cost over 1 more than following the best adviser, so "
        "the best one now leads.",
    ),
}
LEADER_LINES = (
    Line("  work out what each adviser alone would have paid"),
    Line("  if leader's cost > best adviser's cost + 1:", (NEW_LEADER,)),
    Line("    the best adviser becomes the leader", (NEW_LEADER,)),
)
ADVISER_LINES = (
    Line("  replan: ack if that is cheaper by the prediction", (REPLAN_WAIT, REPLAN_ACK, REPLAN_LAST_ACK)),
    Line("  pace: ack if this step costs more than its average", (PACE_WAIT, PACE_ACK)),
    Line("  greedy: ack if delay cost after one more step > 1", (DELAY_WAIT, DELAY_ACK)),
)
LEADER_GAUGES = (
    Gauge("Leading adviser", "leader", words=ADVISERS),
    Gauge("What the leader has paid above the best adviser, against 1", "behind", 1.0),
)

PRUDENT = Algorithm(
    name="prudent",
    summary=(
        "Our own rule, not the paper's, and not peer reviewed. It follows whichever of three advisers has done best so "
        "far, and lets greedy decide whenever that would cost more than twice OPT so far."
    ),
    colour="#C2339B",
    kernel=run_prudent,
    events=ADVICE_EVENTS
    | {
        GUARD: Event(
            "guard",
            "Following the leader would bring prudent's cost to {score}, and twice OPT so far is only {allowed}. So "
            "the guard lets greedy decide this step.",
        ),
    },
    pseudocode=(
        ARRIVE_LINE,
        *LEADER_LINES,
        Line("  if following it makes own cost > twice OPT so far:", (GUARD,)),
        Line("    ask greedy (the guard); else ask the leader", (GUARD,)),
        *ADVISER_LINES,
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        *LEADER_GAUGES,
        Gauge("Own cost if it follows the leader, against twice OPT so far", "score", "allowed"),
    ),
    columns=fields(wholes="leader guarded") | fields("behind score allowed pace step_cost", counts="worth_waiting"),
    structure=structure,
    uses=frozenset({"prediction"}),
    origin="ours",
    consistency=consistency,
    robustness=robustness,
)
