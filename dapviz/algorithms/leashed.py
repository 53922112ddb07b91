"""`prudent` with another guard: it stays within reach of `robust`, and so has the paper's bounds as well."""

from dataclasses import replace

import numpy as np

from dapviz.algorithms import prudent, robust
from dapviz.algorithms.prudent import PRUDENT, SHADOW, clear, consult, follow_advice, most_worth_waiting, take_in
from dapviz.algorithms.robust import ROBUST, run_robust
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import exceeds
from dapviz.core.jit import kernel
from dapviz.core.rows import Records
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, Bound, Event, Facts, Gauge, Line
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, ack, arrive, finish, new_events, new_lines

LEASH_WAIT, LEASH_ACK = new_events(__name__, 2)
SLACK = 3  # how far its score may run ahead of robust's
CONSTANT = SLACK + 1  # the most that it pays above robust


@kernel
def run_leashed(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    now, lines, d = tape[-1], new_lines(arrivals), rules.d
    # robust takes no notice of this run or its overrides, so it can go first. Each step reads only its past.
    robust_tape, robust_acks = tape[-1:].copy(), np.zeros(len(arrivals), np.int8)
    robust_tape[0].override = 0
    run_robust(arrivals, prediction, rules, robust_tape, robust_acks, signal)
    now.z, now.same_until = robust_tape[0].z, robust_tape[0].same_until

    shadows, worth_waiting = np.zeros(4, SHADOW), most_worth_waiting(prediction, d)
    robust_shadow = shadows[3]  # after those of the advisers
    robust_has_acked = False  # one of the requests that really wait
    for step in range(len(arrivals)):
        robust_has_acked = robust_has_acked and now.waiting > 0
        arrive(now, lines, step, arrivals[step])
        take_in(robust_shadow, arrivals[step], d)
        now.allowed = robust_shadow.score + SLACK * d
        if robust_acks[step]:
            clear(robust_shadow)
            robust_has_acked = True
        advice = consult(now, shadows, worth_waiting, step, arrivals[step], d)
        now.guarded = exceeds(now.score, now.allowed, d)
        if not now.guarded:
            follow_advice(now, advice, d)
        elif robust_has_acked:
            ack(now, LEASH_ACK)
        elif now.waiting > 0:
            now.event = LEASH_WAIT
        finish(now, tape, acks, step, d)


def _like_robust(bound: Bound) -> Bound:
    return replace(bound, formula=f"It never pays more than robust plus {CONSTANT}. {bound.formula}".strip())


def consistency(facts: Facts) -> Bound:
    return prudent.when_perfect(facts) or _like_robust(robust.consistency(facts, CONSTANT))


def robustness(facts: Facts) -> Bound:
    return _like_robust(robust.proven_robustness(facts, CONSTANT))


GUARD_SAYS = (
    f"Following the leader would bring the cost to {{score}}, and robust's cost so far plus {SLACK} is only "
    "{allowed}. So the guard makes it copy robust, which "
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
            "guard waits", GUARD_SAYS + "is keeping these requests waiting: wait.", "waiting as robust does"
        ),
        LEASH_ACK: Event("guard acks", GUARD_SAYS + "has acked one of these requests: ack.", "acking as robust does"),
    },
    pseudocode=(
        ARRIVE_LINE,
        *prudent.LEADER_LINES,
        Line(f"  if following it makes own cost > robust's + {SLACK}:", (LEASH_WAIT, LEASH_ACK)),
        Line("    copy robust (the guard); else ask the leader", (LEASH_WAIT, LEASH_ACK)),
        *prudent.ADVISER_LINES,
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        *prudent.LEADER_GAUGES,
        Gauge(f"Own cost if it follows the leader, against robust's plus {SLACK}", "score", "allowed"),
    ),
    uses=ROBUST.uses,
    consistency=consistency,
    robustness=robustness,
)
