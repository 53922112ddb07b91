"""The algorithm that produced the paper's plots, which differs from both its Algorithm 2 and its Algorithm 4."""

import numpy as np

from dapviz.algorithms import adaptive, budget
from dapviz.algorithms.adaptive import ADAPTIVE, NEW_ROUND, ROUND_EVENTS, ROUND_LINES, open_round, plan_rounds
from dapviz.algorithms.blind import TARGET_GAUGE
from dapviz.algorithms.budget import BUDGET, BUDGET_ACK, BUDGET_WAIT, ON_BUDGET, ON_FALLBACK, UNSTABLE_ACK
from dapviz.algorithms.greedy import GREEDY, decide_greedily
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import exceeds, exceeds_ack_cost
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_acks, optimal_cost, optimal_rises
from dapviz.core.rows import Record, Records
from dapviz.core.scenario import Parameters
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, Algorithm, Event, Gauge, Line, Structure
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import (
    NO_TARGET,
    Flags,
    ack,
    begin_step,
    fields,
    finish_step,
    is_sent,
    new_events,
    new_gain_hull,
)

EARLY_WAIT, UNSTABLE_OVER_BUDGET, IDLE_AND_SPENT, ALARM, ABANDONS_PREDICTION = new_events(__name__, 5)


@kernel
def decide_by_patient_budget(now: Record, step: int, d: float) -> bool:
    """Decide whether patient acks while its round's budget lasts, and return whether that phase has ended.

    Unlike `decide_by_budget`, exceeding the budget causes an ack only once the round's planned step, `now.target`, has
    been reached. Before then, it acks only if an earlier ack would have saved more than an ack costs (the gain). `now`
    is the run's state, in which the decision is recorded. Costs are in units of 1/d, so an ack costs d.
    """
    now.next_spent = now.spent + now.next_delay + d  # the spending if it waits one more step and then acks
    is_over_budget = exceeds(now.next_spent, now.budget, d)
    has_reached_target = step >= now.target
    if now.waiting == 0:  # There is nothing to ack, but the phase still ends if an ack would have been due.
        if is_over_budget and has_reached_target:
            now.event = IDLE_AND_SPENT
        return now.event == IDLE_AND_SPENT
    if is_over_budget and has_reached_target:
        ack(now, BUDGET_ACK)
    elif exceeds_ack_cost(now.next_gain, d):
        ack(now, UNSTABLE_OVER_BUDGET if is_over_budget else UNSTABLE_ACK)
    else:
        now.event = EARLY_WAIT if is_over_budget else BUDGET_WAIT
    if is_sent(now):  # A user's override can differ from the decision.
        now.spent += now.delay + d
    return is_over_budget and now.ack == 1  # Any ack that is decided while over budget ends the phase.


@kernel
def run_patient(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run patient, which plans the prediction's optimal acks, and uses greedy once the prediction proves bad.

    It works in rounds, one for each planned ack (the target), with a budget of 1+λ times the round's predicted cost.
    `blind`, which simply obeys the plan, is simulated alongside. Its regret is its cost so far minus OPT so far. If the
    regret at one of its acks exceeds λ(1−λ) times the predicted cost, an alarm is raised and no more rounds start.

    The result is written to `acks`, as a 0 or 1 per step. All kernels share this signature, so `signal` (for progress
    and cancellation) is passed but unused.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    d = rules.d  # the cost of an ack, since kernels count cost in units of 1/d
    rounds = plan_rounds(prediction, optimal_acks(prediction, d), len(arrivals), rules)
    _, opt_increments = optimal_rises(arrivals, d)  # how much each step with arrivals raises OPT so far
    now.regret_limit = rules.lam * (1 - rules.lam) * optimal_cost(prediction, d)
    phase = NEW_ROUND
    increment_index = 0
    opt_so_far = blind_cost = blind_waiting = 0.0
    for step in range(len(arrivals)):
        begin_step(now, gain_hull, step, arrivals[step])

        # Advance OPT and the simulation of blind, and check the alarm when blind acks.
        blind_cost += blind_waiting
        blind_waiting += arrivals[step]
        if arrivals[step] > 0:
            opt_so_far += opt_increments[increment_index]
            increment_index += 1
        if step == rounds[step].target and blind_waiting > 0:
            blind_cost += d
            blind_waiting = 0.0
            now.regret = blind_cost - opt_so_far
            if not now.alarm and exceeds(now.regret, now.regret_limit, d):
                now.alarm, now.note = 1, ALARM

        # Open a round if one is due. After the alarm, greedy decides to the end instead.
        if phase == NEW_ROUND and now.alarm:
            phase, now.target, now.note = ON_FALLBACK, NO_TARGET, ABANDONS_PREDICTION
        elif phase == NEW_ROUND:
            phase = open_round(now, rounds[step])

        now.phase = phase
        if phase == ON_BUDGET:
            is_budget_exhausted = decide_by_patient_budget(now, step, d)
            if is_budget_exhausted:
                phase = ON_FALLBACK
        else:
            decide_greedily(now, d)

        # Unlike adaptive, force no ack at the target. The round ends once no request is left waiting.
        has_reached_target = now.target != NO_TARGET and step >= now.target
        if phase == ON_FALLBACK and has_reached_target and (now.ack or now.waiting == 0):
            phase = NEW_ROUND
        finish_step(now, tape, acks, step, d)  # carries out and records the decision


def structure(columns: dict[str, np.ndarray], _: Parameters) -> Structure:
    """Describe the rounds as for adaptive, and mark the step at which the alarm was raised."""
    rounds = adaptive.structure(columns, Parameters())  # The default parameters select patient's fallback, greedy.
    first_alarm = np.flatnonzero(columns["alarm"])[:1]
    return rounds._replace(marks=rounds.marks | {"alarm": first_alarm})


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
            budget.SPENDING_SENTENCE
            + "That exceeds the budget of {budget}, but patient waits, because the budget cannot force an ack before "
            "the target, step {target}.",
            "holding out for the target",
        ),
        UNSTABLE_OVER_BUDGET: Event(
            "unstable, over budget", budget.UNSTABLE_SENTENCE + " The budget of {budget} has run out.", budget.GAIN_RULE
        ),
        IDLE_AND_SPENT: Event(
            "idle, budget spent",
            "No requests are waiting. The spending is {spent}, so the budget of {budget} cannot pay for another ack, "
            "and the round ends.",
        ),
        ALARM: Event(
            "alarm",
            "By now, blind would have paid {regret} more than OPT, which exceeds the limit of {regret_limit}. patient "
            "raises the alarm, and starts no more rounds.",
        ),
        ABANDONS_PREDICTION: Event(
            "gives up",
            "The alarm has been raised, so no new round starts. greedy decides all remaining steps.",
        ),
    },
    pseudocode=(
        Line("plan = the best schedule for the prediction"),
        ARRIVE_LINE,
        Line("  if the plan has cost too much: raise the alarm", (ALARM,)),
        Line("  after the alarm, greedy replaces all later rounds", (ABANDONS_PREDICTION,)),
        *ROUND_LINES,
        Line("    if spending after one more step > budget", (BUDGET_ACK, IDLE_AND_SPENT)),
        Line("      and step ≥ target: ack; the budget has run out", (BUDGET_ACK, IDLE_AND_SPENT)),
        Line("    else if gain after one more step > 1: ack", (UNSTABLE_ACK, UNSTABLE_OVER_BUDGET)),
        Line("      if also over budget, the budget has run out", (UNSTABLE_OVER_BUDGET,)),
        Line("    else: wait", (BUDGET_WAIT, EARLY_WAIT)),
        Line("  once the budget has run out: use greedy", tuple(GREEDY.events)),
        Line("  if the budget has run out and step ≥ target:"),
        Line("    end the round once no requests are waiting"),
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        TARGET_GAUGE,
        Gauge("Alarm", "alarm", words=("no", "raised")),
        *budget.gauges(Parameters()),
        Gauge("blind's cost above OPT vs. the alarm's limit", "regret", "regret_limit"),
    ),
    columns=ADAPTIVE.columns | fields(costs="regret regret_limit", wholes="alarm"),
    structure=structure,
    uses=frozenset({"prediction", "lam"}),
)
