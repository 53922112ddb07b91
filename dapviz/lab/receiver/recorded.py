"""The verdict on a capture's receiver. Every figure is from the packets' own times; picture.py draws it in steps."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dapviz import io
from dapviz.core.durations import SECOND
from dapviz.engine import scores
from dapviz.engine.measured import Costs, Measured
from dapviz.lab.backtest.units import time_text
from dapviz.lab.backtest.waits import Service
from dapviz.lab.receiver import fitting
from dapviz.wording import counted, in_acks


@dataclass(frozen=True, eq=False)
class Receiver:
    """An ack is worth a wait of `d` steps. Only that time bears on the verdict, and not the step by itself."""

    recorded: io.Acks
    step: int  # nanoseconds
    d: float

    @cached_property
    def measured(self) -> Measured:
        recorded = self.recorded
        waited = float(recorded.waits.sum(dtype=np.float64))
        return Measured(recorded.arrivals[recorded.answered], len(recorded.times), waited, self.step)

    @cached_property
    def costs(self) -> Costs:
        return self.measured.costs(self.d)

    @cached_property
    def timer(self) -> fitting.Imitation:
        """The closest, whether or not it fits."""
        return fitting.imitating_timer(self.recorded)

    @cached_property
    def best(self) -> fitting.BestD:
        return fitting.best_d(self.measured)

    @property
    def _may_hide_a_timeout(self) -> bool:
        """If every wait is the same, only a handshake tells how much of it is the round trip."""
        recorded = self.recorded
        return self.timer.count == 1 and (recorded.round_trip or 0) > fitting.AT_ONCE and not recorded.has_handshake

    @property
    def has_timer(self) -> bool:
        return self.timer.fits and not self._may_hide_a_timeout

    @property
    def timer_in_steps(self) -> dict[str, int]:
        """The parameters with which the rule `timer` imitates it; none if no timer fits."""
        return {"count": self.timer.count, "timeout": round(self.timer.timeout / self.step)} if self.has_timer else {}

    @property
    def service(self) -> Service:
        waits, steps = self.recorded.waits / self.step, int(self.recorded.arrivals[-1]) // self.step + 1
        p99 = np.quantile(waits, 0.99, method="inverted_cdf")
        return Service(len(self.recorded.times) / steps, float(waits.mean()), float(p99), float(waits.max()))

    def as_json(self) -> dict[str, Any]:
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
        waits = self.recorded.waits
        answered = (
            f"The real receiver answered {counted(len(self.recorded.arrivals), 'segment')} with "
            f"{counted(len(self.recorded.times), 'ack')}. A segment waited {_time(waits.mean())} on average, and "
            f"{_time(waits.max())} at most."
        )
        return [answered, self._against_opt(), self._like_a_timer()]

    def _against_opt(self) -> str:
        costs, best = self.costs, self.best
        said = (
            f"If an ack is worth {_time(self.d * self.step)} of waiting, it costs {costs.ratio:,.3f} times OPT: "
            f"{in_acks(costs.cost)} against {in_acks(costs.opt)}, both by the packets' own times."
        )
        if round(best.ratio, 3) >= round(costs.ratio, 3):
            return said
        if best.keeps_falling:
            return f"{said} The more an ack is worth, the closer its ratio comes to {best.ratio:,.3f}."
        worth = _time(best.d * self.step)
        return f"{said} Its ratio would be lowest, {best.ratio:,.3f}, if an ack were worth {worth}."

    def _like_a_timer(self) -> str:
        timer = self.timer
        if timer.acks < fitting.FEWEST_ACKS:
            return "Those are too few acks to tell whether it follows a timer."
        share = f"{timer.explained:,} of its {timer.acks:,} acks"
        if not timer.fits:
            return f"No timer fits it: no count and timeout explain more than {share}."
        if self._may_hide_a_timeout:
            return (
                f"Its acks come about {_time(np.median(self.recorded.waits))} after each segment. Without the "
                "handshake, the capture does not show how much of that is the round trip, and how much a timeout."
            )
        if timer.count == 1:
            return f"It acks each segment at once, within about {_time(fitting.AT_ONCE)}. That explains {share}."
        timeout = _time(timer.timeout)
        if not timer.by_timeout:
            return (
                f"It acts like a timer with a count of {timer.count:,}, which explains {share}. The capture does not "
                f"show its timeout, except that it is at least {timeout}."
            )
        if not timer.by_count:
            return (
                f"It acts like a timer with a timeout of {timeout}, which explains {share}. The capture does not show "
                f"its count, except that it is at least {timer.count:,}."
            )
        limits = f"a count of {timer.count:,} and a timeout of {timeout}"
        return f"It acts like a timer with {limits}, which explain {share}."

    def cautions(self) -> list[str]:
        """Where the packets may differ from what the receiver did, and which of them the verdict leaves out."""
        recorded, said = self.recorded, []
        if recorded.round_trip is not None:
            said.append(
                "The capture seems to have been taken at the sender, or on the way. The waits and the ratio then "
                f"include the round trip to the receiver. In looking for a timer, {_time(recorded.round_trip)} was "
                "taken off each wait for it."
            )
        neither = "Such segments count neither for the receiver nor for its OPT."
        if recorded.came_again:
            said.append(f"{counted(recorded.came_again, 'segment')} had been acked before. {neither}")
        if unanswered := len(recorded.arrivals) - len(recorded.waits) - recorded.came_again:
            said.append(f"{counted(unanswered, 'segment')} got no ack before the capture ended. {neither}")
        return said


def receiver_of(reading: io.Reading, d: float, step: int | None = None) -> Receiver | None:
    """None unless one TCP flow was read, from a capture that has its acks. The step is the reading's, unless given."""
    if reading.acks is None or reading.step_seconds is None:
        return None
    return Receiver(reading.acks, step or round(reading.step_seconds * SECOND), d)


def _time(nanoseconds: float) -> str:
    return time_text(nanoseconds / SECOND)
