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
from dapviz.engine.stepping import NO_TARGET, Flags, ack, begin_step, fields, finish_step, new_events, new_gain_hull

PLANNED_WAIT, PLANNED_ACK, PLAN_OVER = new_events(__name__, 3)


@kernel
def run_blind(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run blind, which acks at the steps where the optimal schedule for the prediction acks, whatever arrives.

    The result is written to `acks`, as a 0 or 1 per step. All kernels share this signature, so `signal` (for progress
    and cancellation) is passed but unused.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    planned_acks = optimal_acks(prediction, rules.d)
    next_index = 0
    for step in range(len(arrivals)):
        begin_step(now, gain_hull, step, arrivals[step])
        now.target = planned_acks[next_index] if next_index < len(planned_acks) else NO_TARGET
        if step == now.target:
            ack(now, PLANNED_ACK)
            next_index += 1
        elif now.waiting > 0:  # Wait, and record the reason for the trace.
            now.event = PLAN_OVER if now.target == NO_TARGET else PLANNED_WAIT
        finish_step(now, tape, acks, step, rules.d)  # carries out and records the decision


TARGET_GAUGE = Gauge("Step of the planned ack", "target")

BLIND = Algorithm(
    name="blind",
    summary="Sends the acks that would be cheapest if the prediction were right, whatever really arrives.",
    colour="#D55E00",
    kernel=run_blind,
    events={
        PLANNED_WAIT: Event(
            "wait",
            "The best schedule for the prediction has its next ack at step {target}, so blind waits. The delay cost "
            "so far is {delay}.",
            "waiting for the planned ack",
        ),
        PLANNED_ACK: Event(
            "planned ack",
            "The best schedule for the prediction acks here, at step {target}, so blind acks. The delay cost of this "
            "batch is {delay}.",
            "the planned ack",
        ),
        PLAN_OVER: Event(
            "wait, no plan left",
            "The best schedule for the prediction has no more acks, so blind waits. The delay cost so far is {delay}.",
            "waiting with no planned ack left",
        ),
    },
    pseudocode=(
        Line("plan = the best schedule for the prediction"),
        ARRIVE_LINE,
        Line("  if the plan acks at this step: ack", (PLANNED_ACK,)),
        Line("  else: wait", (PLANNED_WAIT, PLAN_OVER)),
        CLOSING_LINE,
    ),
    gauges=lambda _: (TARGET_GAUGE, DELAY_GAUGE),
    columns=fields(wholes="target"),
    uses=frozenset({"prediction"}),
    consistency=lambda _: Bound(
        remark="It is optimal on a perfect prediction, but no bound in η is proven.", if_perfect=1.0
    ),
    robustness=no_bound("Its ratio has no limit."),
)
