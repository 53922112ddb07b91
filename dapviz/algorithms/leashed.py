"""`prudent` with a different guard, which keeps its cost close to `robust`'s and so inherits the paper's bounds."""

from dataclasses import replace

import numpy as np

from dapviz.algorithms import prudent, robust
from dapviz.algorithms.prudent import (
    ADVISER_COUNT,
    PRUDENT,
    SHADOW,
    ack_shadow,
    add_arrivals,
    consult_leader,
    follow_advice,
    replan_waiting_limits,
)
from dapviz.algorithms.robust import ROBUST, run_robust
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import exceeds
from dapviz.core.jit import kernel
from dapviz.core.rows import Records
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, Bound, Event, Facts, Gauge, Line
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, ack, begin_step, finish_step, new_events, new_gain_hull

LEASH_WAIT, LEASH_ACK = new_events(__name__, 2)
SLACK = 3  # the largest amount by which leashed's score may exceed robust's before the guard takes over
CONSTANT = SLACK + 1  # leashed never pays more than robust's cost plus this constant


@kernel
def run_leashed(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run leashed, which simulates three simple rules, its advisers, and follows the leader among them.

    The leader is replaced by the cheapest adviser so far once it is more than one ack behind. A guard makes it copy the
    algorithm robust at any step where following the leader would bring its score more than SLACK acks above robust's. A
    run's score is the total that it would have paid if it acked now.

    The result is written to `acks`, as a 0 or 1 per step. `signal` is a shared array through which another thread can
    follow or stop the work.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    d = rules.d  # the cost of an ack, since kernels count cost in units of 1/d
    # robust does not depend on this run or its overrides, so it can run to the end first. The loop below stays online,
    # because it reads robust's decisions only up to the current step.
    robust_tape, robust_acks = tape[-1:].copy(), np.zeros(len(arrivals), np.int8)
    robust_tape[0].override = 0  # robust starts from a copy of the initial state, without the user's override.
    run_robust(arrivals, prediction, rules, robust_tape, robust_acks, signal)
    # Any randomness comes from robust: its threshold z, and how far z could rise without changing the run.
    now.z, now.same_until = robust_tape[0].z, robust_tape[0].same_until

    shadows = np.zeros(ADVISER_COUNT + 1, SHADOW)  # a simulated run for each adviser, and the last for robust
    robust_shadow = shadows[ADVISER_COUNT]
    waiting_limits = replan_waiting_limits(prediction, d)
    robust_has_acked = False  # whether robust has acked a request that still waits in the real run
    for step in range(len(arrivals)):
        robust_has_acked = robust_has_acked and now.waiting > 0  # This resets once the real run has acked too.
        begin_step(now, gain_hull, step, arrivals[step])

        # Replay robust's step, whose score sets the guard's limit.
        add_arrivals(robust_shadow, arrivals[step], d)
        now.allowed = robust_shadow.score + SLACK * d
        if robust_acks[step]:
            ack_shadow(robust_shadow)
            robust_has_acked = True

        # Follow the leader if that stays within the limit. Otherwise ack only if robust has acked a waiting request.
        should_ack = consult_leader(now, shadows, waiting_limits, step, arrivals[step], d)
        now.guarded = exceeds(now.score, now.allowed, d)  # `score` assumes that the advice is followed.
        if not now.guarded:
            follow_advice(now, should_ack, d)
        elif robust_has_acked:
            ack(now, LEASH_ACK)
        elif now.waiting > 0:
            now.event = LEASH_WAIT
        finish_step(now, tape, acks, step, d)  # carries out and records the decision


def _explain_link_to_robust(bound: Bound) -> Bound:
    """Return `bound` with a first sentence that says why a bound for robust carries over to leashed."""
    return replace(bound, formula=f"It never pays more than robust plus {CONSTANT}. {bound.formula}".strip())


def consistency(facts: Facts) -> Bound:
    return prudent.perfect_prediction_bound(facts) or _explain_link_to_robust(robust.consistency(facts, CONSTANT))


def robustness(facts: Facts) -> Bound:
    return _explain_link_to_robust(robust.proven_robustness(facts, CONSTANT))


GUARD_SENTENCE = (
    f"Following the leader would bring the cost to {{score}}, but robust's cost plus {SLACK} is only {{allowed}}. "
    "The guard therefore copies robust, which "
)

LEASHED = replace(
    PRUDENT,
    name="leashed",
    summary=(
        f"prudent with another guard, and ours too. It copies robust whenever it would get more than {SLACK} above "
        "robust's cost so far, so the paper's kind of bound holds for it as well."
    ),
    colour="#7C83F5",
    kernel=run_leashed,
    events=prudent.ADVICE_EVENTS
    | {
        LEASH_WAIT: Event(
            "guard waits", GUARD_SENTENCE + "has not acked these requests, so leashed waits.", "waiting as robust does"
        ),
        LEASH_ACK: Event(
            "guard acks",
            GUARD_SENTENCE + "has acked at least one of these requests, so leashed acks.",
            "acking as robust does",
        ),
    },
    pseudocode=(
        ARRIVE_LINE,
        *prudent.LEADER_LINES,
        Line(f"  if cost of following the leader > robust's + {SLACK}:", (LEASH_WAIT, LEASH_ACK)),
        Line("    copy robust (the guard); else use the leader", (LEASH_WAIT, LEASH_ACK)),
        *prudent.ADVISER_LINES,
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        *prudent.LEADER_GAUGES,
        Gauge(f"Cost of following the leader vs. robust's + {SLACK}", "score", "allowed"),
    ),
    uses=ROBUST.uses,
    consistency=consistency,
    robustness=robustness,
)
