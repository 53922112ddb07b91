"""The deterministic algorithm of Dooly, Goldman and Scott."""

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import exceeds_ack_cost
from dapviz.core.jit import kernel
from dapviz.core.rows import Record, Records
from dapviz.engine.description import (
    ARRIVE_LINE,
    CLOSING_LINE,
    IGNORES_PREDICTION,
    Algorithm,
    Bound,
    Event,
    Gauge,
    Line,
    Linear,
)
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, ack, begin_step, finish_step, new_events, new_gain_hull

DELAY_WAIT, DELAY_ACK = new_events(__name__, 2)


@kernel
def decide_greedily(now: Record, d: float) -> None:
    """Ack if one more step would make the delay cost exceed the cost of an ack. Otherwise wait.

    `now` is the run's state, in which the decision is recorded. Costs are in units of 1/d, so an ack costs d.
    """
    if exceeds_ack_cost(now.next_delay, d):
        ack(now, DELAY_ACK)
    elif now.waiting > 0:
        now.event = DELAY_WAIT


@kernel
def run_greedy(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run greedy, which acks just before the waiting requests' delay cost would exceed the cost of an ack.

    The result is written to `acks`, as a 0 or 1 per step. All kernels share this signature, so `prediction` and
    `signal` (for progress and cancellation) are passed but unused.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    for step in range(len(arrivals)):
        begin_step(now, gain_hull, step, arrivals[step])
        decide_greedily(now, rules.d)
        finish_step(now, tape, acks, step, rules.d)  # carries out and records the decision


GAUGE = Gauge("Delay cost after one more step vs. 1", "next_delay", 1.0)

GREEDY = Algorithm(
    name="greedy",
    summary="Waits until one more step would make the delay cost more than an ack, and then acks. Needs no prediction.",
    colour="#E69F00",
    kernel=run_greedy,
    events={
        DELAY_WAIT: Event(
            "wait",
            "After one more step, the delay cost would be {next_delay}. That is at most 1, the cost of an ack, so the "
            "algorithm waits.",
            "waiting while the delay cost stays within 1",
        ),
        DELAY_ACK: Event(
            "delay limit",
            "After one more step, the delay cost would be {next_delay}. That exceeds 1, the cost of an ack, so the "
            "algorithm acks now.",
            "the ack sent just before the delay cost passes 1",
        ),
    },
    pseudocode=(
        ARRIVE_LINE,
        Line("  if delay cost after one more step > 1: ack", (DELAY_ACK,)),
        Line("  else: wait", (DELAY_WAIT,)),
        CLOSING_LINE,
    ),
    gauges=lambda _: (GAUGE,),
    consistency=IGNORES_PREDICTION,
    robustness=lambda facts: Bound.of("It pays at most twice OPT.", Linear(2), facts.opt),
)
