"""This project's own algorithm: follow the adviser that has done best so far, unless a guard overrules it.

Each of three advisers is simulated on the real arrivals, and the one being followed is called the leader. `prudent`'s
guard keeps the cost within twice OPT so far. `leashed` has the same advisers and a different guard. Neither algorithm
is in the paper, and neither has been peer reviewed. docs/proofs.md proves their bounds.
"""

import numpy as np

from dapviz.algorithms.greedy import DELAY_ACK, DELAY_WAIT, GREEDY, decide_greedily
from dapviz.algorithms.greedy import GAUGE as GREEDY_GAUGE
from dapviz.core.checks import Counts, Steps, fit_to_length
from dapviz.core.cost import TOLERANCE, exceeds, exceeds_ack_cost
from dapviz.core.cost_to_go import compute_cost_to_go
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
from dapviz.engine.stepping import Flags, ack, begin_step, fields, finish_step, new_events, new_gain_hull

REPLAN_WAIT, REPLAN_ACK, REPLAN_LAST_ACK, PACE_WAIT, PACE_ACK, NEW_LEADER, GUARD = new_events(__name__, 7)
REPLAN_ADVISER, PACE_ADVISER, GREEDY_ADVISER = range(3)  # On a tie, the earlier adviser wins.
ADVISERS = ("replan", "pace", "greedy")
ADVISER_COUNT = len(ADVISERS)
# A shadow is a simulated run on the real arrivals. Its score is the total that it would have paid if it acked now.
SHADOW = record_type("waiting delay paid score")
CONSTANT = 2  # the additive constant in the bound 2 OPT + 2


@kernel
def cost_if_acked_now(run: Record, d: float) -> float:
    """Return the total, in units of 1/d, that a real or simulated `run` would have paid if it acked at this step."""
    return run.paid + (run.delay + d if run.waiting > 0 else 0.0)


@kernel
def add_arrivals(shadow: Record, count: float, d: float) -> None:
    """Advance the simulated run `shadow` by one step of waiting, and add `count` new requests.

    Also update its score, the total that it would have paid if it acked now. Costs are in units of 1/d, so an ack costs
    d.
    """
    shadow.delay += shadow.waiting
    shadow.waiting += count
    shadow.score = cost_if_acked_now(shadow, d)


@kernel
def ack_shadow(shadow: Record) -> None:
    """Ack the waiting requests of a simulated run."""
    shadow.paid = shadow.score
    shadow.waiting = shadow.delay = 0.0


@kernel
def advises_ack(adviser: int, run: Record, now: Record, d: float) -> bool:
    """Return whether `adviser`, one of three simple rules, would ack the requests waiting in `run`.

    `run` is the real run or the adviser's own simulation, and `now` holds this step's limits. replan acks when waiting
    would cost more, assuming that the prediction is right from here on. pace acks when one more step would cost more
    than its average step so far. greedy acks just before the delay cost exceeds an ack's.

    Costs are in units of 1/d, so one more step of waiting costs `run.waiting`.
    """
    if adviser == REPLAN_ADVISER:
        return run.waiting > now.worth_waiting
    if adviser == PACE_ADVISER:
        return exceeds(run.waiting, now.pace, d)
    return exceeds_ack_cost(run.delay + run.waiting, d)


@kernel
def advance_advisers(now: Record, shadows: Records, step: int, count: float, d: float) -> None:
    """Simulate one step with `count` arrivals for each of the advisers, and choose the leader, the one to follow.

    `shadows` holds each adviser's simulated run, whose score is the total that it would have paid if it acked now. The
    adviser with the lowest score becomes `now.leader` if the current leader is more than one ack behind it. Costs are
    in units of 1/d, so an ack costs d.
    """
    best = REPLAN_ADVISER
    for adviser in range(ADVISER_COUNT):
        shadow = shadows[adviser]
        add_arrivals(shadow, count, d)
        if exceeds(shadows[best].score, shadow.score, d):
            best = adviser
    if exceeds(shadows[now.leader].score, shadows[best].score + d, d):
        now.leader, now.note = best, NEW_LEADER
    now.behind = max(0.0, shadows[now.leader].score - shadows[best].score)
    now.pace = shadows[PACE_ADVISER].score / (step + 1)  # the pace adviser's average cost per step so far
    for adviser in range(ADVISER_COUNT):
        shadow = shadows[adviser]
        if shadow.waiting > 0 and advises_ack(adviser, shadow, now, d):
            ack_shadow(shadow)


@kernel
def replan_waiting_limits(prediction: Counts, d: float) -> Counts:
    """Return, for each step of the prediction, the largest number of requests that replan would leave waiting."""
    return compute_cost_to_go(prediction, np.zeros(len(prediction)), d).max_waiting


@kernel
def consult_leader(now: Record, shadows: Records, waiting_limits: Counts, step: int, count: float, d: float) -> bool:
    """Advance the advisers by one step, and return whether the leading adviser advises an ack in the real run.

    `now` is the real run's state, `shadows` holds each adviser's simulated run, and `count` requests have just arrived.
    `waiting_limits[step]` is the most requests that are worth leaving waiting if the prediction is right.

    Also set `now.score` to the total cost of following the advice, so that the caller can overrule advice that costs
    too much. Costs are in units of 1/d, so one more step of waiting costs `now.waiting`.
    """
    # Past the end of the prediction no more requests are expected, so replan leaves none waiting.
    now.worth_waiting = waiting_limits[step] if step < len(waiting_limits) else TOLERANCE * d
    now.step_cost = now.waiting
    advance_advisers(now, shadows, step, count, d)
    should_ack = now.waiting > 0 and advises_ack(now.leader, now, now, d)
    now.score = cost_if_acked_now(now, d) + (0.0 if should_ack else now.waiting)
    return should_ack


@kernel
def follow_advice(now: Record, should_ack: bool, d: float) -> None:
    """Ack or wait as the leading adviser (replan, pace or greedy) advised, and record its reason for the trace.

    `now` is the run's state. greedy's advice is recomputed, because `decide_greedily` records its own reason.
    """
    if now.leader == GREEDY_ADVISER:
        decide_greedily(now, d)
    elif should_ack and now.leader == REPLAN_ADVISER:
        expects_more_requests = now.worth_waiting > TOLERANCE * d  # Otherwise no request is worth holding.
        ack(now, REPLAN_ACK if expects_more_requests else REPLAN_LAST_ACK)
    elif should_ack:
        ack(now, PACE_ACK)
    elif now.waiting > 0:
        now.event = REPLAN_WAIT if now.leader == REPLAN_ADVISER else PACE_WAIT


@kernel
def run_prudent(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run prudent, which simulates three simple rules, its advisers, and follows the leader among them.

    The leader is replaced by the cheapest adviser so far once it is more than one ack behind. A guard lets greedy
    decide any step where following the leader would bring the cost above twice OPT so far.

    The result is written to `acks`, as a 0 or 1 per step. All kernels share this signature, so `signal` (for progress
    and cancellation) is passed but unused.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    d = rules.d  # the cost of an ack, since kernels count cost in units of 1/d
    shadows = np.zeros(ADVISER_COUNT, SHADOW)  # each adviser's own simulated run
    waiting_limits = replan_waiting_limits(prediction, d)
    _, opt_increments = optimal_rises(arrivals, d)  # how much each step with arrivals raises OPT so far
    increment_index = 0
    for step in range(len(arrivals)):
        begin_step(now, gain_hull, step, arrivals[step])
        if arrivals[step] > 0:
            now.allowed += 2 * opt_increments[increment_index]  # `allowed` is twice OPT so far.
            increment_index += 1
        should_ack = consult_leader(now, shadows, waiting_limits, step, arrivals[step], d)
        now.guarded = exceeds(now.score, now.allowed, d)  # `score` is the total cost if the advice is followed.
        if not now.guarded:
            follow_advice(now, should_ack, d)
        elif now.waiting > 0:
            now.note = GUARD
            decide_greedily(now, d)
        finish_step(now, tape, acks, step, d)  # carries out and records the decision


def structure(columns: dict[str, np.ndarray], _: Parameters) -> Structure:
    """Describe who decided each step of the trace `columns`, for the coloured strip under the run's timeline.

    That is the leading adviser, or else the guard, which overrules advice that would cost too much.
    """
    guard_mode = ADVISER_COUNT
    names = {
        REPLAN_ADVISER: ("replan", "#14A3AE"),
        PACE_ADVISER: ("pace", "#9467E0"),
        GREEDY_ADVISER: ("greedy", GREEDY.colour),
        guard_mode: ("guard", "#8A8F98"),
    }
    modes = np.where(columns["guarded"], guard_mode, columns["leader"])
    return Structure(modes, names, starts=np.zeros(len(modes), bool), marks={})


def perfect_prediction_bound(facts: Facts) -> Bound | None:
    """Return the bound of exactly OPT if the prediction equals the arrivals, and None otherwise."""
    scenario = facts.scenario
    if not np.array_equal(
        fit_to_length(scenario.arrivals, scenario.steps), fit_to_length(scenario.prediction, scenario.steps)
    ):
        return None
    # Costs are compared with a tolerance, so each step can lose up to that tolerance unnoticed.
    return Bound(
        "It pays exactly OPT, since the prediction is perfect.", facts.opt + TOLERANCE * scenario.steps, if_perfect=1.0
    )


def consistency(facts: Facts) -> Bound:
    return perfect_prediction_bound(facts) or Bound(
        remark="It pays exactly OPT on a perfect prediction, but this one is not perfect. It has no bound in η: "
        "even a small error can take it close to twice OPT."
    )


def robustness(facts: Facts) -> Bound:
    return Bound.of(f"It pays at most twice OPT, plus {CONSTANT}.", Linear(2, plus=CONSTANT), facts.opt)


REPLAN_SENTENCE = (
    "The leading adviser is replan. If the rest of the prediction is right, at most {worth_waiting} requests are "
    "worth keeping waiting. "
)
PACE_SENTENCE = "The leading adviser is pace. One more step of waiting would cost {step_cost}. "
ADVICE_EVENTS = GREEDY.events | {
    REPLAN_WAIT: Event(
        "replan waits",
        REPLAN_SENTENCE + "The number waiting is {waiting}, so the algorithm waits.",
        "waiting on replan's advice",
    ),
    REPLAN_ACK: Event(
        "replan acks",
        REPLAN_SENTENCE + "The number waiting is {waiting}, so the algorithm acks.",
        "acking on replan's advice",
    ),
    REPLAN_LAST_ACK: Event(
        "replan acks",
        "The leading adviser is replan. The prediction has no more requests to wait for, so the algorithm acks.",
        "acking on replan's advice",
    ),
    PACE_WAIT: Event(
        "pace waits",
        PACE_SENTENCE + "That is at most pace's average cost per step, {pace}, so the algorithm waits.",
        "waiting on pace's advice",
    ),
    PACE_ACK: Event(
        "pace acks",
        PACE_SENTENCE + "That exceeds pace's average cost per step, {pace}, so the algorithm acks.",
        "acking on pace's advice",
    ),
    NEW_LEADER: Event(
        "new leader",
        "The previous leader's cost exceeds the best adviser's cost by more than 1, so the best adviser becomes "
        "the leader.",
    ),
}
LEADER_LINES = (
    Line("  compute each adviser's cost so far"),
    Line("  if leader's cost > best adviser's cost + 1:", (NEW_LEADER,)),
    Line("    the best adviser becomes the leader", (NEW_LEADER,)),
)
ADVISER_LINES = (
    Line("  replan: ack if the prediction makes an ack cheaper", (REPLAN_WAIT, REPLAN_ACK, REPLAN_LAST_ACK)),
    Line("  pace: ack if one more step costs above average", (PACE_WAIT, PACE_ACK)),
    Line("  greedy: ack if delay cost after one more step > 1", (DELAY_WAIT, DELAY_ACK)),
)
LEADER_GAUGES = (
    Gauge("Leading adviser", "leader", words=ADVISERS),
    Gauge("Leader's cost above the best adviser's vs. 1", "behind", 1.0),
    Gauge("Waiting requests vs. replan's limit", "waiting", "worth_waiting"),
    Gauge("Cost of one more step vs. pace's average", "step_cost", "pace"),
    GREEDY_GAUGE,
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
            "Following the leader would bring the cost to {score}, but twice OPT so far is only {allowed}. The guard "
            "therefore lets greedy decide this step.",
        ),
    },
    pseudocode=(
        ARRIVE_LINE,
        *LEADER_LINES,
        Line("  if cost of following the leader > 2 × OPT so far:", (GUARD,)),
        Line("    use greedy (the guard); else use the leader", (GUARD,)),
        *ADVISER_LINES,
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        *LEADER_GAUGES,
        Gauge("Cost of following the leader vs. 2 × OPT so far", "score", "allowed"),
    ),
    columns=fields(wholes="leader guarded") | fields("behind score allowed pace step_cost", counts="worth_waiting"),
    structure=structure,
    uses=frozenset({"prediction"}),
    origin="ours",
    consistency=consistency,
    robustness=robustness,
)
