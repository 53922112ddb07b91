"""The rule behind the paper's plots, which is neither its Algorithm 2 nor its Algorithm 4."""

import numpy as np

from dapviz.algorithms import adaptive, budget
from dapviz.algorithms.adaptive import ADAPTIVE, NEW_ROUND, ROUND_EVENTS, ROUND_LINES, open_round, plan_rounds
from dapviz.algorithms.blind import TARGET_GAUGE
from dapviz.algorithms.budget import BUDGET, BUDGET_ACK, BUDGET_WAIT, ON_BUDGET, ON_FALLBACK, UNSTABLE_ACK
from dapviz.algorithms.greedy import GREEDY, decide_greedily
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import exceeds
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_acks, optimal_cost, optimal_rises
from dapviz.core.rows import Record, Records
from dapviz.core.scenario import Parameters
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, Algorithm, Event, Gauge, Line, Structure
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import NO_TARGET, Flags, ack, arrive, fields, finish, is_sent, new_events, new_lines

EARLY_WAIT, UNSTABLE_OVER_BUDGET, IDLE_AND_SPENT, ALARM, GIVES_UP = new_events(__name__, 5)


@kernel
def decide_patiently(now: Record, step: int, d: float) -> bool:
    """Decide a step of phase 1; true if the phase ends with it."""
    now.next_spent = now.spent + now.next_delay + d
    over = exceeds(now.next_spent, now.budget, d)
    if now.waiting == 0:
        if over and step >= now.target:
            now.event = IDLE_AND_SPENT
        return now.event == IDLE_AND_SPENT
    if over and step >= now.target:
        ack(now, BUDGET_ACK)
    elif exceeds(now.next_gain, d, d):
        ack(now, UNSTABLE_OVER_BUDGET if over else UNSTABLE_ACK)
    else:
        now.event = EARLY_WAIT if over else BUDGET_WAIT
    if is_sent(now):
        now.spent += now.delay + d
    return over and now.ack == 1


@kernel
def run_patient(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    now, lines, d = tape[-1], new_lines(arrivals), rules.d
    rounds = plan_rounds(prediction, optimal_acks(prediction, d), len(arrivals), rules)
    _, rises = optimal_rises(arrivals, d)
    now.regret_limit = rules.lam * (1 - rules.lam) * optimal_cost(prediction, d)
    phase, seen, opt_so_far, blind_cost, blind_waiting = NEW_ROUND, 0, 0.0, 0.0, 0.0
    for step in range(len(arrivals)):
        arrive(now, lines, step, arrivals[step])

        blind_cost, blind_waiting = blind_cost + blind_waiting, blind_waiting + arrivals[step]
        if arrivals[step] > 0:
            opt_so_far, seen = opt_so_far + rises[seen], seen + 1
        if step == rounds[step].target and blind_waiting > 0:
            blind_cost, blind_waiting = blind_cost + d, 0.0
            now.regret = blind_cost - opt_so_far
            if not now.alarm and exceeds(now.regret, now.regret_limit, d):
                now.alarm, now.note = 1, ALARM

        if phase == NEW_ROUND and now.alarm:
            phase, now.target, now.note = ON_FALLBACK, NO_TARGET, GIVES_UP
        elif phase == NEW_ROUND:
            phase = open_round(now, rounds[step])
        now.phase = phase
        if phase != ON_BUDGET:
            decide_greedily(now, d)
        elif decide_patiently(now, step, d):
            phase = ON_FALLBACK
        if phase == ON_FALLBACK and NO_TARGET != now.target <= step and (now.ack or now.waiting == 0):
            phase = NEW_ROUND
        finish(now, tape, acks, step, d)


def structure(columns: dict[str, np.ndarray], _: Parameters) -> Structure:
    rounds = adaptive.structure(columns, Parameters())
    return rounds._replace(marks=rounds.marks | {"alarm": np.flatnonzero(columns["alarm"])[:1]})


PATIENT = Algorithm(
    name="patient",
    summary=(
        "The rule behind the paper's plots. It is like adaptive, but running out of budget does not make it ack before "
        "the planned step. Nothing is proven about it."
    ),
    colour="#CC79A7",
    kernel=run_patient,
    events=GREEDY.events
    | ROUND_EVENTS
    | {code: BUDGET.events[code] for code in (BUDGET_WAIT, BUDGET_ACK, UNSTABLE_ACK)}
    | {
        EARLY_WAIT: Event(
            "wait for the target",
            "Waiting one more step would bring the cost to {next_spent}, past the budget of {budget}. But for patient "
            "that is no reason to ack before the planned step, {target}: wait.",
            "holding out for the target",
        ),
        UNSTABLE_OVER_BUDGET: Event(
            "unstable, over budget", budget.UNSTABLE + " The budget of {budget} has run out.", budget.GAIN_RULE
        ),
        IDLE_AND_SPENT: Event(
            "idle, budget spent",
            "Nothing waits, and {spent} of the budget of {budget} is spent. Too little is left for another ack, so the "
            "round ends.",
        ),
        ALARM: Event(
            "alarm",
            "The prediction has proved bad: blind, which simply obeys it, would by now have paid {regret} more than "
            "OPT. That is past the limit of {regret_limit}, so patient raises its alarm and starts no more rounds.",
        ),
        GIVES_UP: Event(
            "gives up",
            "A new round would start here, but the alarm says that the prediction is bad. "
            "So greedy decides from here to the end.",
        ),
    },
    pseudocode=(
        Line("planned acks = the prediction's cheapest schedule"),
        ARRIVE_LINE,
        Line("  if obeying them has cost too much: raise the alarm", (ALARM,)),
        Line("  after the alarm, greedy replaces all later rounds", (GIVES_UP,)),
        *ROUND_LINES,
        Line("    if cost after one more step > budget", (BUDGET_ACK, IDLE_AND_SPENT)),
        Line("      and the target has come: ack; it has run out", (BUDGET_ACK, IDLE_AND_SPENT)),
        Line("    else if gain after one more step > 1: ack", (UNSTABLE_ACK, UNSTABLE_OVER_BUDGET)),
        Line("      if over the budget too, it has run out", (UNSTABLE_OVER_BUDGET,)),
        Line("    else: wait", (BUDGET_WAIT, EARLY_WAIT)),
        Line("  once it has run out: greedy decides", tuple(GREEDY.events)),
        Line("  if it has run out and the target has come:"),
        Line("    the round ends as soon as nothing waits"),
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        TARGET_GAUGE,
        Gauge("Alarm", "alarm", words=("no", "raised")),
        *budget.gauges(Parameters()),
        Gauge("What blind would have paid above OPT, against the alarm's limit", "regret", "regret_limit"),
    ),
    columns=ADAPTIVE.columns | fields(costs="regret regret_limit", wholes="alarm"),
    structure=structure,
    uses=frozenset({"prediction", "lam"}),
)
