"""The algorithm that follows the optimal schedule for the prediction, whatever really arrives."""

from dapviz.core.checks import Counts, Steps
from dapviz.core.jit import kernel
from dapviz.core.optimum import optimal_acks
from dapviz.core.rows import Records
from dapviz.engine.description import (
    ARRIVE_LINE,
    CLOSING_LINE,
    DELAY_GAUGE,
    Algorithm,
    Bound,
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
    """Ack at exactly the steps where the optimal schedule for the prediction acks."""
    now, lines = tape[-1], new_lines(arrivals)
    planned_acks = optimal_acks(prediction, rules.d)
    next_index = 0
    for step in range(len(arrivals)):
        arrive(now, lines, step, arrivals[step])
        now.target = planned_acks[next_index] if next_index < len(planned_acks) else NO_TARGET
        if step == now.target:
            ack(now, PLANNED_ACK)
            next_index += 1
        elif now.waiting > 0:
            now.event = PLAN_OVER if now.target == NO_TARGET else PLANNED_WAIT
        finish(now, tape, acks, step, rules.d)


TARGET_GAUGE = Gauge("Planned ack, at step", "target")

BLIND = Algorithm(
    name="blind",
    summary="Sends the acks that would be cheapest if the prediction were right, whatever really arrives.",
    colour="#D55E00",
    kernel=run_blind,
    events={
        PLANNED_WAIT: Event(
            "wait",
            "The prediction's cheapest schedule has its next ack at step {target}: wait. The delay cost so far is "
            "{delay}.",
            "waiting for the planned ack",
        ),
        PLANNED_ACK: Event(
            "planned ack",
            "The prediction's cheapest schedule acks here, at step {target}: ack. This batch's delay cost is {delay}.",
            "the planned ack",
        ),
        PLAN_OVER: Event(
            "wait, no plan left",
            "The prediction's cheapest schedule has no ack left, and blind sends no others: wait. The delay cost so "
            "far is {delay}.",
            "waiting with no planned ack left",
        ),
    },
    pseudocode=(
        Line("find the cheapest schedule for the prediction"),
        ARRIVE_LINE,
        Line("  if that schedule acks at this step: ack", (PLANNED_ACK,)),
        Line("  else: wait", (PLANNED_WAIT, PLAN_OVER)),
        CLOSING_LINE,
    ),
    gauges=lambda _: (DELAY_GAUGE, TARGET_GAUGE),
    columns=fields(wholes="target"),
    uses=frozenset({"prediction"}),
    consistency=lambda _: Bound(
        remark="It is optimal on a perfect prediction, but no bound in η is proven.", if_perfect=1.0
    ),
    robustness=no_bound("Its ratio has no limit."),
)
