"""Tuning of the timer as an operator would do it: use the count and timeout that did best on the traffic so far."""

from typing import NamedTuple

import numpy as np

from dapviz.algorithms.timer import DEFAULT_COUNT, DEFAULT_TIMEOUT, timer_cost
from dapviz.core.checks import Counts
from dapviz.core.jit import kernel
from dapviz.core.optimum import busy_steps, optimal_cost
from dapviz.core.scenario import Parameters
from dapviz.lab.backtest.windows import Windows

# The grid of settings has at most this many counts and timeouts, and neighbours differ by about this factor or more.
MAX_GRID_COUNTS = 40
MAX_GRID_TIMEOUTS = 20
MIN_GRID_FACTOR = 1.2


class TimerSettings(NamedTuple):
    requests: float  # The timer acks when this many requests are waiting,
    timeout: int  # or when the oldest request has waited this many steps.


@kernel
def timer_cost_grid(arrivals: Counts, counts: Counts, timeouts: Counts, d: float) -> Counts:
    """Return the timer's cost, in units of 1/d, with a row for each timeout and a column for each count.

    The timer acks when `count` requests wait, or when the oldest has waited for `timeout` steps.
    """
    times, sizes = busy_steps(arrivals)  # The steps that have requests, and their counts.
    last_step = len(arrivals) - 1.0
    costs = np.empty((len(timeouts), len(counts)))
    for row in range(len(timeouts)):
        for column in range(len(counts)):
            costs[row, column] = timer_cost(times, sizes, last_step, counts[column], timeouts[row], d)
    return costs


def _round_grid(minimum: float, maximum: float, max_size: int) -> Counts:
    """Return up to `max_size` geometrically spaced values from `minimum` to `maximum`, rounded for a configuration.

    Each value has two significant digits, and values of at least 1 are whole.
    """
    maximum = max(minimum, maximum)
    # Use the two ends, and as many values between them as differ by about MIN_GRID_FACTOR.
    inner_size = int(np.log(maximum / minimum) / np.log(MIN_GRID_FACTOR))
    values = np.geomspace(minimum, maximum, min(max_size, 2 + inner_size)).tolist()
    whole_values = [round(value) if value >= 1 else value for value in values]
    return np.unique([float(f"{value:.2g}") for value in whole_values])


class TimerTuner:
    """A grid search for the timer's settings, which learns from one window at a time."""

    def __init__(self, windows: Windows, parameters: Parameters) -> None:
        """Build the grid of timers to compare, each of which acks at a count of waiting requests or after a timeout.

        A count or a timeout that `parameters` fixes is the only value on its axis.
        """
        self.d = parameters.d
        step_counts = windows.traffic.counts  # Only the steps that have requests.
        smallest_batch = float(step_counts.min())
        largest_batch = float(step_counts.max()) * windows.length
        # With more than d requests, one step of waiting costs more than an ack.
        max_count = min(self.d + 1, largest_batch)
        # The counts span at most six orders of magnitude, so that the grid stays fine enough.
        min_count = max(smallest_batch, max_count * 1e-6)
        # With a longer timeout, the wait of even the smallest batch costs more than an ack.
        max_timeout = min(windows.length, self.d / smallest_batch)

        self.counts = _round_grid(min_count, max_count, MAX_GRID_COUNTS)
        self.timeouts = _round_grid(1, max_timeout, MAX_GRID_TIMEOUTS)
        self.default = TimerSettings(DEFAULT_COUNT, int(DEFAULT_TIMEOUT))
        if parameters.count is not None:
            self.counts = np.array([parameters.count])
            self.default = self.default._replace(requests=parameters.count)
        if parameters.timeout is not None:
            self.timeouts = np.array([float(parameters.timeout)])
            self.default = self.default._replace(timeout=parameters.timeout)
        self.ratio_sums = np.zeros((len(self.timeouts), len(self.counts)))  # Each timer's total ratio to OPT so far.

    def learn(self, arrivals: Counts) -> None:
        """Run every setting on one window, and add its ratio to OPT to that setting's total."""
        opt = optimal_cost(arrivals, self.d)
        if opt > 0:
            self.ratio_sums += timer_cost_grid(arrivals, self.counts, self.timeouts, self.d) / opt

    def best(self) -> TimerSettings:
        """Return the settings with the lowest total ratio so far, or the default before any request has been seen.

        A tie goes to the shortest timeout and then the smallest count, which keep requests waiting least.
        """
        if not self.ratio_sums.any():
            return self.default
        row, column = np.unravel_index(self.ratio_sums.argmin(), self.ratio_sums.shape)
        return TimerSettings(float(self.counts[column]), int(self.timeouts[row]))
