"""The randomized algorithm of Karlin, Kenyon and Randall."""

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import exceeds
from dapviz.core.jit import kernel
from dapviz.core.rows import Record, Records
from dapviz.engine.description import (
    ARRIVE_LINE,
    CLOSING_LINE,
    IGNORES_PREDICTION,
    RANDOMIZED_RATIO,
    Algorithm,
    Bound,
    Event,
    Gauge,
    Line,
    Linear,
)
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, ack, begin_step, fields, finish_step, new_events, new_gain_hull

GAIN_WAIT, GAIN_ACK = new_events(__name__, 2)


@kernel
def decide_by_threshold(now: Record, rules: Rules) -> None:
    """Ack if one more step would make the gain exceed the random threshold z. Otherwise wait.

    The gain is the most delay cost that one extra, earlier ack would have saved. `now` is the run's state, in which the
    decision is recorded. Costs are in units of 1/d, so an ack costs d.
    """
    now.z = rules.z * rules.d  # `rules.z` is in acks.
    if exceeds(now.next_gain, now.z, rules.d):
        ack(now, GAIN_ACK)
        # A threshold as large as this gain would change the decision, and with it the rest of the run. The
        # smallest such threshold is recorded, so that the expected cost needs only one run per distinct outcome.
        now.same_until = min(now.same_until, now.next_gain / rules.d)
    elif now.waiting > 0:
        now.event = GAIN_WAIT


@kernel
def run_randomized(
    arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps
) -> None:
    """Run randomized, which acks just before the gain would exceed the random threshold `rules.z`.

    The gain is the most delay cost that one extra, earlier ack would have saved. The threshold is drawn once for the
    whole run.

    The result is written to `acks`, as a 0 or 1 per step. All kernels share this signature, so `prediction` and
    `signal` (for progress and cancellation) are passed but unused.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    for step in range(len(arrivals)):
        begin_step(now, gain_hull, step, arrivals[step])
        decide_by_threshold(now, rules)
        finish_step(now, tape, acks, step, rules.d)  # carries out and records the decision


GAIN_SENTENCE = "After one more step, the gain (the most that an earlier ack would save) would be {next_gain}. "
GAUGE = Gauge("Gain after one more step vs. z", "next_gain", "z")

RANDOMIZED = Algorithm(
    name="randomized",
    summary=(
        "Draws a random threshold z, once, and acks just before the gain (what an extra, earlier ack would have saved) "
        "passes it. Needs no prediction."
    ),
    colour="#A6893C",
    kernel=run_randomized,
    events={
        GAIN_WAIT: Event(
            "wait",
            GAIN_SENTENCE + "That is at most the random threshold z = {z}, so the algorithm waits.",
            "waiting while the gain stays within z",
        ),
        GAIN_ACK: Event(
            "gain limit",
            GAIN_SENTENCE + "That exceeds the random threshold z = {z}, so the algorithm acks now.",
            "the ack sent just before the gain passes z",
        ),
    },
    pseudocode=(
        Line("draw a random threshold z between 0 and 1, once"),
        ARRIVE_LINE,
        Line("  if gain after one more step > z: ack", (GAIN_ACK,)),
        Line("  else: wait", (GAIN_WAIT,)),
        CLOSING_LINE,
    ),
    gauges=lambda _: (GAUGE,),
    columns=fields(costs="z"),
    draw="z",
    consistency=IGNORES_PREDICTION,
    robustness=lambda facts: Bound.of(
        f"On average it pays at most e/(e−1) = {RANDOMIZED_RATIO:.2f} times OPT.", Linear(RANDOMIZED_RATIO), facts.opt
    ),
)
