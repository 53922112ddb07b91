"""What real systems run: TCP's delayed ack, QUIC, interrupt coalescing and Kafka's linger."""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, exceeds
from dapviz.core.jit import kernel
from dapviz.core.optimum import busy_steps
from dapviz.core.progress import STOP
from dapviz.core.rows import Records
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, Algorithm, Event, Gauge, Line, no_bound
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, ack, arrive, fields, finish, new_events, new_lines

TIMER_WAIT, COUNT_ACK, TIMEOUT_ACK = new_events(__name__, 3)
USUAL_COUNT, USUAL_TIMEOUT = 2.0, 4.0
MOST_TRIED = 28  # values of each knob


@kernel
def ladder(least: float, most: float) -> Counts:
    """From `least` to `most` by factors of √2, or by larger ones if those are too many. From 1 up they are whole."""
    factor = max(np.sqrt(2.0), (most / least) ** (1 / (MOST_TRIED - 1)))
    rungs, size, value = np.empty(MOST_TRIED + 1), 0, least
    while size == 0 or (rungs[size - 1] < most and size <= MOST_TRIED):
        rung = np.floor(value + 0.5) if value >= 1 else value
        if size == 0 or rung > rungs[size - 1]:
            rungs[size], size = rung, size + 1
        value *= factor
    return rungs[:size]


@kernel
def timer_cost(times: Counts, counts: Counts, last: float, count: float, timeout: float, d: float) -> float:
    """Its cost on these busy steps, in units of 1/d, with none of the bookkeeping of a run: tuning takes hundreds."""
    cost = waiting = deadline = 0.0
    for k in range(len(times)):
        if waiting == 0:
            deadline = min(last, times[k] + timeout)
        waiting += counts[k]
        until = times[k + 1] if k + 1 < len(times) else np.inf
        if waiting >= count * (1 - TOLERANCE):
            cost, waiting = cost + d, 0.0
        elif deadline < until:
            cost, waiting = cost + waiting * (deadline - times[k]) + d, 0.0
        else:
            cost += waiting * (until - times[k])
    return cost


@kernel
def tuned(prediction: Counts, rules: Rules, signal: Steps) -> tuple[float, float]:
    """The count and the timeout. One that is NaN is chosen for the least cost on the prediction, if there is one."""
    times, counts = busy_steps(prediction)
    count = USUAL_COUNT if np.isnan(rules.count_limit) else rules.count_limit
    timeout = USUAL_TIMEOUT if np.isnan(rules.timeout) else rules.timeout
    if len(times) == 0:
        return count, timeout
    smallest, total = np.inf, 0.0
    for each in counts:
        smallest, total = min(smallest, each), total + each
    # Past these, one step of waiting, or the wait of the smallest batch, costs more than an ack.
    most_count, most_timeout = min(2 * total, rules.d + 1), min(float(len(prediction)), rules.d / smallest)
    tried_counts = (
        ladder(max(smallest, most_count * 1e-12), most_count) if np.isnan(rules.count_limit) else np.full(1, count)
    )
    tried_timeouts = ladder(1.0, most_timeout) if np.isnan(rules.timeout) else np.full(1, timeout)
    least = np.inf
    for one_timeout in tried_timeouts:
        for one_count in tried_counts:
            if signal[STOP]:
                return count, timeout
            cost = timer_cost(times, counts, len(prediction) - 1.0, one_count, one_timeout, rules.d)
            if exceeds(least, cost, rules.d):
                least, count, timeout = cost, one_count, one_timeout
    return count, timeout


@kernel
def run_timer(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    now, lines = tape[-1], new_lines(arrivals)
    now.count_limit, now.timeout = tuned(prediction, rules, signal)
    for step in range(len(arrivals)):
        now.age = now.age + 1 if now.waiting > 0 else 0
        arrive(now, lines, step, arrivals[step])
        if now.waiting >= now.count_limit * (1 - TOLERANCE):
            ack(now, COUNT_ACK)
        elif now.age >= now.timeout:
            ack(now, TIMEOUT_ACK)
        elif now.waiting > 0:
            now.event = TIMER_WAIT
        finish(now, tape, acks, step, rules.d)


TIMER = Algorithm(
    name="timer",
    summary=(
        "What real systems run: acks when enough requests wait (the count), or the oldest has waited long enough (the "
        "timeout). If you do not set these two, it takes the values that would be cheapest for the prediction."
    ),
    colour="#8D6E63",
    kernel=run_timer,
    events={
        TIMER_WAIT: Event(
            "wait",
            "The number of waiting requests is {waiting}, under the count of {count_limit}. The oldest has waited "
            "{age} of the {timeout} steps allowed: wait.",
            "waiting for the count or the timeout",
        ),
        COUNT_ACK: Event(
            "count",
            "The number of waiting requests is {waiting}, which reaches the count of {count_limit}: ack.",
            "the ack at the count",
        ),
        TIMEOUT_ACK: Event(
            "timeout",
            "The oldest request has waited as many steps as the timeout allows, {timeout}: ack.",
            "the ack at the timeout",
        ),
    },
    pseudocode=(
        Line("if count or timeout is not set, choose the best for the prediction"),
        ARRIVE_LINE,
        Line("  if requests waiting ≥ count: ack", (COUNT_ACK,)),
        Line("  else if the oldest has waited ≥ timeout: ack", (TIMEOUT_ACK,)),
        Line("  else: wait", (TIMER_WAIT,)),
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        Gauge("Requests waiting, against the count", "waiting", "count_limit"),
        Gauge("Steps that the oldest has waited, against the timeout", "age", "timeout"),
    ),
    columns=fields(counts="count_limit timeout", wholes="age"),
    uses=frozenset({"count", "timeout", "prediction if any"}),
    consistency=no_bound("Even the best count and timeout for a perfect prediction can cost more than OPT."),
    robustness=no_bound("No bound holds for every count and timeout."),
)
