"""The assessment of a capture's receiver. Every figure comes from the packets' exact times, and not from steps."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dapviz import io
from dapviz.core.durations import SECOND
from dapviz.engine import scores
from dapviz.engine.measured import Costs, Measured
from dapviz.lab.backtest.units import format_seconds
from dapviz.lab.backtest.waits import Service
from dapviz.lab.receiver import fitting
from dapviz.wording import format_cost, format_count


@dataclass(frozen=True, eq=False)
class Receiver:
    """A real receiver's acks, assessed at an ack cost of `d` steps of waiting.

    The results depend only on that cost as a time, `d * step`, and not on the step width itself.
    """

    recorded: io.Acks
    step: int  # The step width in nanoseconds.
    d: float

    @cached_property
    def measured(self) -> Measured:
        """The answered segments with their acks and total wait, from which the cost at any d follows."""
        recorded = self.recorded
        total_wait = float(recorded.waits.sum(dtype=np.float64))
        return Measured(recorded.arrivals[recorded.answered], len(recorded.times), total_wait, self.step)

    @cached_property
    def costs(self) -> Costs:
        return self.measured.costs(self.d)

    @cached_property
    def timer(self) -> fitting.TimerFit:
        """The timer that explains the most acks, even if it explains too few to be reported."""
        return fitting.fit_timer(self.recorded)

    @cached_property
    def best(self) -> fitting.BestD:
        """The d at which the receiver comes closest to OPT."""
        return fitting.find_best_d(self.measured)

    @property
    def _may_hide_a_timeout(self) -> bool:
        """Whether acks that seem immediate could in fact be delayed by a timeout.

        A capture that was taken far from the receiver has the round trip subtracted from each wait. If every wait is
        the same, only a handshake shows how much of that wait is really the round trip.
        """
        has_long_round_trip = (self.recorded.round_trip or 0) > fitting.IMMEDIATE_NANOSECONDS
        return self.timer.count == 1 and has_long_round_trip and not self.recorded.has_handshake

    @property
    def has_timer(self) -> bool:
        return self.timer.fits and not self._may_hide_a_timeout

    @property
    def timer_in_steps(self) -> dict[str, int]:
        """The parameters with which the algorithm `timer` imitates the receiver, or an empty dict if no timer fits."""
        return {"count": self.timer.count, "timeout": round(self.timer.timeout / self.step)} if self.has_timer else {}

    @property
    def service(self) -> Service:
        """The receiver's ack rate and waits over the whole capture, in steps."""
        waits = self.recorded.waits / self.step
        steps = int(self.recorded.arrivals[-1]) // self.step + 1
        return Service(
            ack_rate=len(self.recorded.times) / steps,
            mean_wait=float(waits.mean()),
            p99_wait=float(np.quantile(waits, 0.99, method="inverted_cdf")),
            longest_wait=float(waits.max()),
        )

    def as_json(self) -> dict[str, Any]:
        """Return the figures that the command line prints under the JSON key "receiver"."""
        return {
            "segments": len(self.recorded.arrivals),
            "acks": self.measured.acks,
            "wait_seconds": self.measured.waited / SECOND,
            **scores.cost_row(self.costs),
            "opt": self.costs.opt,
            **self.service.in_seconds(self.step / SECOND),
            "timer": {
                "count": self.timer_in_steps.get("count"),
                "timeout": self.timer_in_steps.get("timeout"),
                "timeout_seconds": self.timer.timeout / SECOND if self.has_timer else None,
                "agreement": self.timer.agreement,
            },
            "best_d": self.best.d,
            "best_ratio": self.best.ratio,
            "at_sender": self.recorded.seen_from_afar,
        }

    def findings(self) -> list[str]:
        """Return three short paragraphs: what the receiver did, its cost against OPT, and the timer that fits it."""
        waits = self.recorded.waits
        summary = (
            f"The real receiver answered {format_count(len(self.recorded.arrivals), 'segment')} with "
            f"{format_count(len(self.recorded.times), 'ack')}. "
            f"A segment waited {_format_time(waits.mean())} on average, "
            f"and {_format_time(waits.max())} at most."
        )
        return [summary, self._describe_cost(), self._describe_timer()]

    def _describe_cost(self) -> str:
        """Compare the receiver's cost with OPT, and name a cost of an ack at which its ratio would be lower."""
        costs, best = self.costs, self.best  # `best` is the d at which the ratio to OPT is lowest.
        comparison = (
            f"If an ack is worth {_format_time(self.d * self.step)} of waiting, it costs {costs.ratio:,.3f} times OPT: "
            f"{format_cost(costs.cost)} against {format_cost(costs.opt)}, both by the packets' own times."
        )
        if round(best.ratio, 3) >= round(costs.ratio, 3):
            return comparison
        if best.keeps_falling:
            return f"{comparison} The more an ack is worth, the closer its ratio comes to {best.ratio:,.3f}."
        best_ack_cost = _format_time(best.d * self.step)
        return f"{comparison} Its ratio would be lowest, {best.ratio:,.3f}, if an ack were worth {best_ack_cost}."

    def _describe_timer(self) -> str:
        """Say which timer the receiver acts like, stating only the limits that the capture really shows."""
        timer = self.timer
        if timer.acks < fitting.MIN_ACKS:
            return "Those are too few acks to tell whether it follows a timer."
        share = f"{timer.explained:,} of its {timer.acks:,} acks"
        if not timer.fits:
            return f"No timer fits it: no count and timeout explain more than {share}."
        if self._may_hide_a_timeout:
            return (
                f"Its acks come about {_format_time(np.median(self.recorded.waits))} after each segment. Without the "
                "handshake, the capture does not show how much of that is the round trip, and how much a timeout."
            )
        if timer.count == 1:
            delay = _format_time(fitting.IMMEDIATE_NANOSECONDS)
            return f"It acks each segment at once, within about {delay}. That explains {share}."
        timeout = _format_time(timer.timeout)
        if not timer.by_timeout:  # No ack was caused by the timeout.
            return (
                f"It acts like a timer with a count of {timer.count:,}, which explains {share}. The capture does not "
                f"show its timeout, except that it is at least {timeout}."
            )
        if not timer.by_count:  # No ack was caused by the count.
            return (
                f"It acts like a timer with a timeout of {timeout}, which explains {share}. The capture does not show "
                f"its count, except that it is at least {timer.count:,}."
            )
        limits = f"a count of {timer.count:,} and a timeout of {timeout}"
        return f"It acts like a timer with {limits}, which explain {share}."

    def cautions(self) -> list[str]:
        """Return warnings about where the capture was taken, and about the segments that the assessment leaves out."""
        recorded, cautions = self.recorded, []
        if recorded.round_trip is not None:
            cautions.append(
                "The capture seems to have been taken at the sender, or on the way. The waits and the ratio then "
                f"include the round trip to the receiver. In looking for a timer, "
                f"{_format_time(recorded.round_trip)} was taken off each wait for it."
            )
        exclusion = "Such segments count neither for the receiver nor for its OPT."
        if recorded.came_again:  # The number of retransmitted segments.
            cautions.append(f"{format_count(recorded.came_again, 'segment')} had been acked before. {exclusion}")
        if unanswered := len(recorded.arrivals) - len(recorded.waits) - recorded.came_again:
            cautions.append(f"{format_count(unanswered, 'segment')} got no ack before the capture ended. {exclusion}")
        return cautions


def receiver_of(reading: io.Reading, d: float, step: int | None = None) -> Receiver | None:
    """Return the receiver in a capture, or None unless `reading` is of one TCP flow together with its acks.

    `step` is the step width in nanoseconds in which `d` is given. It defaults to the reading's own step width.
    """
    if reading.acks is None or reading.step_seconds is None:
        return None
    return Receiver(reading.acks, step or round(reading.step_seconds * SECOND), d)


def _format_time(nanoseconds: float) -> str:
    return format_seconds(nanoseconds / SECOND)
