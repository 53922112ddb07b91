"""Trusting the prediction outright."""

from dapviz.core.checks import Counts, Steps
from dapviz.core.jit import Records, kernel
from dapviz.core.optimum import optimal_acks
from dapviz.engine.description import (
    ARRIVE_LINE,
    CLOSING_LINE,
    DELAY_GAUGE,
    Algorithm,
    Event,
    Gauge,
    Line,
    no_bound,
)
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import NO_TARGET, Flags, ack, arrive, fields, finish, new_events, new_lines

PLANNED_WAIT, PLANNED_ACK, PLAN_OVER = new_events(__name__, 3)


@kernel
def run_blind(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    now, lines = tape[-1], new_lines(arrivals)
    plan, passed = optimal_acks(prediction, rules.d), 0
    for step in range(len(arrivals)):
        arrive(now, lines, step, arrivals[step])
        now.target = plan[passed] if passed < len(plan) else NO_TARGET
        if step == now.target:
            ack(now, PLANNED_ACK)
            passed += 1
        elif now.waiting > 0:
            now.event = PLAN_OVER if now.target == NO_TARGET else PLANNED_WAIT
        finish(now, tape, acks, step, rules.d)


TARGET_GAUGE = Gauge("Planned ack, at step", "target")

BLIND = Algorithm(
    name="blind",
    summary="Acks where the optimum for the prediction would, whatever really arrives.",
    colour="#D55E00",
    kernel=run_blind,
    events={
        PLANNED_WAIT: Event(
            "wait",
            "The plan's next ack is at step {target}, though the delay cost is {delay} already: wait.",
            "waiting for the planned ack",
        ),
        PLANNED_ACK: Event(
            "planned ack",
            "The optimum for the prediction acks at step {target}: ack, at a delay cost of {delay}.",
            "the planned ack",
        ),
        PLAN_OVER: Event(
            "wait, no plan left",
            "The plan has no ack left, though the delay cost is {delay} already: wait.",
            "waiting with no planned ack left",
        ),
    },
    pseudocode=(
        Line("plan = the acks of OPT(prediction)"),
        ARRIVE_LINE,
        Line("  if this step is in the plan: ack", (PLANNED_ACK,)),
        Line("  else: wait", (PLANNED_WAIT, PLAN_OVER)),
        CLOSING_LINE,
    ),
    gauges=lambda _: (DELAY_GAUGE, TARGET_GAUGE),
    columns=fields(wholes="target"),
    uses=frozenset({"prediction"}),
    consistency=no_bound("It is optimal on a perfect prediction, but no bound in η is proven."),
    robustness=no_bound("Its ratio has no limit."),
)
