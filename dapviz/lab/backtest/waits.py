"""What people deploy by: how often a rule acks, and how long the requests wait."""

import math
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, Steps


class Service(NamedTuple):
    """In steps."""

    ack_rate: float
    mean_wait: float
    p99_wait: float
    longest_wait: float

    def in_seconds(self, step_seconds: float | None) -> dict[str, float | None]:
        """Under the names that JSON has; None without a clock."""
        step = step_seconds or math.nan
        figures = {
            "acks_per_second": self.ack_rate / step,
            "mean_wait_seconds": self.mean_wait * step,
            "p99_wait_seconds": self.p99_wait * step,
            "longest_wait_seconds": self.longest_wait * step,
        }
        return {name: None if math.isnan(value) else float(f"{value:.12g}") for name, value in figures.items()}


class Tally:
    """The acks and waits of any number of runs, in memory that follows the longest wait."""

    def __init__(self) -> None:
        self.acks = 0.0
        self.requests: np.ndarray = np.zeros(1)  # by how many steps they waited

    def add(self, arrivals: Counts, acks: Steps, weight: float = 1.0) -> None:
        """The acks must leave nothing waiting."""
        busy = np.flatnonzero(arrivals)
        waits = acks[np.searchsorted(acks, busy)] - busy
        requests = weight * np.bincount(waits, arrivals[busy], len(self.requests))
        requests[: len(self.requests)] += self.requests
        self.acks, self.requests = self.acks + weight * len(acks), requests

    def service(self, requests_per_step: float) -> Service:
        so_far = np.cumsum(self.requests)
        if not (total := float(so_far[-1])):
            return Service(0.0, 0.0, 0.0, 0.0)
        mean = float(self.requests @ np.arange(len(so_far))) / total
        p99 = np.searchsorted(so_far, 0.99 * total * (1 - 1e-12))
        return Service(self.acks / total * requests_per_step, mean, float(p99), len(so_far) - 1.0)


def of_run(arrivals: Counts, acks: Steps) -> Service:
    tally = Tally()
    tally.add(arrivals, acks)
    return tally.service(float(arrivals.sum()) / max(1, len(arrivals)))
