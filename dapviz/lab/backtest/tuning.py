"""The timer as an operator would run it: with the two settings that have done best on the traffic so far."""

from typing import NamedTuple

import numpy as np

from dapviz.algorithms.timer import USUAL_COUNT, USUAL_TIMEOUT, timer_cost
from dapviz.core.checks import Counts
from dapviz.core.jit import kernel
from dapviz.core.optimum import busy_steps, optimal_cost
from dapviz.core.scenario import Parameters
from dapviz.lab.backtest.windows import Windows

MOST_COUNTS, MOST_TIMEOUTS, FINEST_FACTOR = 40, 20, 1.2


class Settings(NamedTuple):
    requests: float
    timeout: int  # in steps


@kernel
def costs_of(arrivals: Counts, counts: Counts, timeouts: Counts, d: float) -> Counts:
    """A row for each timeout, and a column for each count."""
    times, sizes = busy_steps(arrivals)
    costs = np.empty((len(timeouts), len(counts)))
    for row in range(len(timeouts)):
        for column in range(len(counts)):
            costs[row, column] = timer_cost(times, sizes, len(arrivals) - 1.0, counts[column], timeouts[row], d)
    return costs


def _round_values(least: float, most: float, at_most: int) -> Counts:
    """Numbers that one would write in a configuration: of two digits, and whole from 1 up."""
    most = max(least, most)
    values = np.geomspace(least, most, min(at_most, 2 + int(np.log(most / least) / np.log(FINEST_FACTOR))))
    return np.unique([float(f"{round(value) if value >= 1 else value:.2g}") for value in values.tolist()])


class Tuner:
    """A setting that the user gave is the only one that it tries."""

    def __init__(self, windows: Windows, parameters: Parameters) -> None:
        self.d = d = parameters.d
        sizes = windows.traffic.counts
        smallest = float(sizes.min())
        # Past these, one step of waiting, or the wait of the smallest batch, costs more than an ack.
        most_count = min(d + 1, float(sizes.max()) * windows.length)
        most_timeout = min(windows.length, d / smallest)
        self.counts = _round_values(max(smallest, most_count * 1e-6), most_count, MOST_COUNTS)
        self.timeouts = _round_values(1, most_timeout, MOST_TIMEOUTS)
        self.untuned = Settings(USUAL_COUNT, int(USUAL_TIMEOUT))
        if parameters.count is not None:
            self.counts = np.array([parameters.count])
            self.untuned = self.untuned._replace(requests=parameters.count)
        if parameters.timeout is not None:
            self.timeouts = np.array([float(parameters.timeout)])
            self.untuned = self.untuned._replace(timeout=parameters.timeout)
        self.ratio_sums = np.zeros((len(self.timeouts), len(self.counts)))

    def learn(self, arrivals: Counts) -> None:
        if (opt := optimal_cost(arrivals, self.d)) > 0:
            self.ratio_sums += costs_of(arrivals, self.counts, self.timeouts, self.d) / opt

    def best(self) -> Settings:
        """Of equally good settings, those that keep requests waiting least."""
        if not self.ratio_sums.any():
            return self.untuned
        row, column = np.unravel_index(self.ratio_sums.argmin(), self.ratio_sums.shape)
        return Settings(float(self.counts[column]), int(self.timeouts[row]))
