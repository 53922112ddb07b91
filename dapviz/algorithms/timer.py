"""The count-or-timeout rule of real systems: TCP's delayed ack, QUIC, interrupt coalescing and Kafka's linger."""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, exceeds
from dapviz.core.jit import kernel
from dapviz.core.optimum import busy_steps
from dapviz.core.progress import STOP
from dapviz.core.rows import Records
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, Algorithm, Event, Gauge, Line, no_bound
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import Flags, ack, begin_step, fields, finish_step, new_events, new_gain_hull

TIMER_WAIT, COUNT_ACK, TIMEOUT_ACK = new_events(__name__, 3)
DEFAULT_COUNT, DEFAULT_TIMEOUT = 2.0, 4.0
MAX_GRID_SIZE = 28  # the number of values that tuning tries for each limit


@kernel
def geometric_grid(minimum: float, maximum: float) -> Counts:
    """Return increasing values from `minimum` to about `maximum`, each about √2 times the previous value.

    The factor is larger if the range would otherwise need more than MAX_GRID_SIZE values. Values of 1 or more are
    rounded to whole numbers, and duplicates are dropped.
    """
    factor = max(np.sqrt(2.0), (maximum / minimum) ** (1 / (MAX_GRID_SIZE - 1)))
    grid = np.empty(MAX_GRID_SIZE + 1)
    size = 0
    value = minimum
    # Always add the first value. Then continue until the grid reaches `maximum` or the array is full.
    while size == 0 or (grid[size - 1] < maximum and size <= MAX_GRID_SIZE):
        rounded = np.floor(value + 0.5) if value >= 1 else value
        if size == 0 or rounded > grid[size - 1]:
            grid[size] = rounded
            size += 1
        value *= factor
    return grid[:size]


@kernel
def timer_cost(times: Counts, counts: Counts, last_step: float, count_limit: float, timeout: float, d: float) -> float:
    """Return the timer's total cost when `counts[k]` requests arrive at step `times[k]`.

    The timer acks when `count_limit` requests wait, when the oldest has waited `timeout` steps, or at `last_step`,
    where the input ends. Costs are in units of 1/d: an ack costs d, and a waiting request costs 1 per step.

    This skips empty steps and records no trace, so it is much faster than `run_timer`. Tuning calls it hundreds of
    times.
    """
    cost = waiting = deadline = 0.0
    for k in range(len(times)):
        if waiting == 0:
            deadline = min(last_step, times[k] + timeout)
        waiting += counts[k]
        next_arrival = times[k + 1] if k + 1 < len(times) else np.inf
        if waiting >= count_limit * (1 - TOLERANCE):  # The count limit triggers an ack at once.
            cost += d
            waiting = 0.0
        elif deadline < next_arrival:  # The requests wait until the timeout triggers an ack.
            cost = cost + waiting * (deadline - times[k]) + d
            waiting = 0.0
        else:  # The requests are still waiting when the next ones arrive.
            cost += waiting * (next_arrival - times[k])
    return cost


@kernel
def tune_limits(prediction: Counts, rules: Rules, signal: Steps) -> tuple[float, float]:
    """Return the number of waiting requests at which the timer acks, and the number of steps after which it does.

    A limit that the user has set in `rules` is kept. A limit that is NaN is chosen by a grid search for the lowest cost
    on the prediction, or takes its default value if the prediction has no requests. Another thread can end the search
    early by setting `signal[STOP]`.
    """
    times, counts = busy_steps(prediction)
    tunes_count, tunes_timeout = np.isnan(rules.count_limit), np.isnan(rules.timeout)
    best_count = DEFAULT_COUNT if tunes_count else rules.count_limit
    best_timeout = DEFAULT_TIMEOUT if tunes_timeout else rules.timeout
    if len(times) == 0:
        return best_count, best_timeout

    smallest_count, total_count = np.inf, 0.0
    for count in counts:
        smallest_count = min(smallest_count, count)
        total_count += count
    # With more than d requests, one step of waiting costs more than an ack, so larger count limits are not tried.
    # Nor are limits above twice the total count, which already never triggers.
    max_count = min(2 * total_count, rules.d + 1)
    # A longer timeout would outlast the prediction, or let even the smallest batch's delay cost more than an ack.
    max_timeout = min(float(len(prediction)), rules.d / smallest_count)
    min_count = max(smallest_count, max_count * 1e-12)  # The grid spans at most twelve orders of magnitude.
    count_grid = geometric_grid(min_count, max_count) if tunes_count else np.full(1, best_count)
    timeout_grid = geometric_grid(1.0, max_timeout) if tunes_timeout else np.full(1, best_timeout)

    best_cost = np.inf
    for timeout in timeout_grid:
        for count_limit in count_grid:
            if signal[STOP]:
                return best_count, best_timeout
            cost = timer_cost(times, counts, len(prediction) - 1.0, count_limit, timeout, rules.d)
            if exceeds(best_cost, cost, rules.d):
                best_cost, best_count, best_timeout = cost, count_limit, timeout
    return best_count, best_timeout


@kernel
def run_timer(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, acks: Flags, signal: Steps) -> None:
    """Run timer, which acks when the waiting requests reach a count limit, or the oldest has waited for a timeout.

    A limit that is not set in `rules` is tuned on the prediction first.

    The result is written to `acks`, as a 0 or 1 per step. `signal` is a shared array through which another thread can
    stop the tuning.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    now.count_limit, now.timeout = tune_limits(prediction, rules, signal)
    for step in range(len(arrivals)):
        now.age = now.age + 1 if now.waiting > 0 else 0
        begin_step(now, gain_hull, step, arrivals[step])
        if now.waiting >= now.count_limit * (1 - TOLERANCE):
            ack(now, COUNT_ACK)
        elif now.age >= now.timeout:
            ack(now, TIMEOUT_ACK)
        elif now.waiting > 0:
            now.event = TIMER_WAIT
        finish_step(now, tape, acks, step, rules.d)  # carries out and records the decision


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
            "The number of waiting requests is {waiting}, below the count of {count_limit}. The oldest request has "
            "waited {age} of the {timeout} steps allowed, so timer waits.",
            "waiting for the count or the timeout",
        ),
        COUNT_ACK: Event(
            "count",
            "The number of waiting requests is {waiting}, which reaches the count of {count_limit}, so timer acks.",
            "the ack at the count",
        ),
        TIMEOUT_ACK: Event(
            "timeout",
            "The oldest request has waited {age} of the {timeout} steps allowed, so timer acks.",
            "the ack at the timeout",
        ),
    },
    pseudocode=(
        Line("if count or timeout is not set, choose the best for the prediction"),
        ARRIVE_LINE,
        Line("  if requests waiting ≥ count: ack", (COUNT_ACK,)),
        Line("  else if age of the oldest request ≥ timeout: ack", (TIMEOUT_ACK,)),
        Line("  else: wait", (TIMER_WAIT,)),
        CLOSING_LINE,
    ),
    gauges=lambda _: (
        Gauge("Waiting requests vs. the count", "waiting", "count_limit"),
        Gauge("Age of the oldest request vs. the timeout", "age", "timeout"),
    ),
    columns=fields(counts="count_limit timeout", wholes="age"),
    uses=frozenset({"count", "timeout", "prediction if any"}),
    consistency=no_bound("Even the best count and timeout for a perfect prediction can cost more than OPT."),
    robustness=no_bound("No bound holds for every count and timeout."),
)
