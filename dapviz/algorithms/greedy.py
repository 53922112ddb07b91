"""The deterministic algorithm of Dooly, Goldman and Scott."""

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import exceeds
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
from dapviz.engine.stepping import Flags, ack, arrive, finish, new_events, new_lines

DELAY_WAIT, DELAY_ACK = new_events(__name__, 2)


@kernel
def decide_greedily(now: Record, d: float) -> None:
    """Ack if one more step would make the delay cost exceed `d`, the cost of an ack. Otherwise wait."""
    if exceeds(now.next_delay, d, d):
        ack(now, DELAY_ACK)
    elif now.waiting > 0:
        now.event = DELAY_WAIT


@kernel
def run_greedy(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run greedy on the arrivals, and write its decisions to `acks` and its trace to `tape`."""
    now, lines = tape[-1], new_lines(arrivals)
    for step in range(len(arrivals)):
        arrive(now, lines, step, arrivals[step])
        decide_greedily(now, rules.d)
        finish(now, tape, acks, step, rules.d)


GAUGE = Gauge("Delay cost after one more step, against the 1 that an ack costs", "next_delay", 1.0)

GREEDY = Algorithm(
    name="greedy",
    summary="Waits until one more step would make the delay cost more than an ack, and then acks. Needs no prediction.",
    colour="#E69F00",
    kernel=run_greedy,
    events={
        DELAY_WAIT: Event(
            "wait",
            "One more step would bring the delay cost to {next_delay}, no more than the 1 that an ack costs: wait.",
            "waiting while the delay cost stays within 1",
        ),
        DELAY_ACK: Event(
            "delay limit",
            "One more step would bring the delay cost to {next_delay}, past the 1 that an ack costs: ack.",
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
