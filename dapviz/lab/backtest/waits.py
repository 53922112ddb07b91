"""The service metrics of a rule: how often it acks, and how long the requests wait."""

import math
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, Steps


class Service(NamedTuple):
    """A rule's acks per step, and the mean, the 99th percentile and the maximum of a request's wait in steps."""

    ack_rate: float
    mean_wait: float
    p99_wait: float
    longest_wait: float

    def in_seconds(self, step_seconds: float | None) -> dict[str, float | None]:
        """Convert the metrics to seconds, under their JSON keys. Every value is None if the record has no clock."""
        step = step_seconds or math.nan
        metrics = {
            "acks_per_second": self.ack_rate / step,
            "mean_wait_seconds": self.mean_wait * step,
            "p99_wait_seconds": self.p99_wait * step,
            "longest_wait_seconds": self.longest_wait * step,
        }
        return {name: None if math.isnan(value) else float(f"{value:.12g}") for name, value in metrics.items()}


class WaitHistogram:
    """The acks and waits of any number of runs. Its memory grows only with the longest wait."""

    def __init__(self) -> None:
        self.acks = 0.0
        self.requests_by_wait: np.ndarray = np.zeros(1)  # Entry w is the number of requests that waited w steps.

    def add(self, arrivals: Counts, acks: Steps, weight: float = 1.0) -> None:
        """Add one run's acks and waits, counted `weight` times. Its acks must leave no request waiting."""
        busy_steps = np.flatnonzero(arrivals)
        next_acks = acks[np.searchsorted(acks, busy_steps)]
        waits = next_acks - busy_steps
        histogram = weight * np.bincount(waits, weights=arrivals[busy_steps], minlength=len(self.requests_by_wait))
        # The new histogram may be longer than the old one, so the old one is added to it, and not the reverse.
        histogram[: len(self.requests_by_wait)] += self.requests_by_wait
        self.requests_by_wait = histogram
        self.acks += weight * len(acks)

    def service(self, requests_per_step: float) -> Service:
        """Return the acks per step and the mean, 99th percentile and longest wait over all the runs that were added.

        The ack rate is the runs' acks per request times `requests_per_step`, so that it describes the whole record even
        if the runs are only a sample.
        """
        cumulative_requests = np.cumsum(self.requests_by_wait)
        total_requests = float(cumulative_requests[-1])
        if not total_requests:
            return Service(0.0, 0.0, 0.0, 0.0)
        waits = np.arange(len(cumulative_requests))
        return Service(
            ack_rate=self.acks / total_requests * requests_per_step,
            mean_wait=float(self.requests_by_wait @ waits) / total_requests,
            # The factor just below 1 stops a rounding error from pushing the percentile up by a step.
            p99_wait=float(np.searchsorted(cumulative_requests, 0.99 * total_requests * (1 - 1e-12))),
            longest_wait=float(waits[-1]),
        )


def service_of_run(arrivals: Counts, acks: Steps) -> Service:
    """Return the service metrics of a single run."""
    histogram = WaitHistogram()
    histogram.add(arrivals, acks)
    return histogram.service(float(arrivals.sum()) / max(1, len(arrivals)))
