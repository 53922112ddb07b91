"""A capture's receiver as a lane of acks, with what there is to say about it."""

from dataclasses import dataclass
from functools import cached_property
from importlib import resources
from typing import Any

import numpy as np

from dapviz import io
from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import closed
from dapviz.core.durations import SECOND, width_text
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import scores
from dapviz.lab.receiver import fitting
from dapviz.sharing import lanes
from dapviz.sharing.scenario_file import Saved, View
from dapviz.wording import counted

FAIR_AGREEMENT = 2 / 3  # below this, "it acts like a timer" would be untrue
EXAMPLE_STEP, EXAMPLE_D = "10ms", 10


@dataclass(frozen=True, eq=False)
class Receiver:
    arrivals: Counts
    step: int  # nanoseconds
    recorded: io.Acks

    @cached_property
    def acks(self) -> Steps:
        """The lane. In it an ack clears all that waits, and any that came after the last step is the closing ack."""
        steps = np.minimum(self.recorded.times // self.step, len(self.arrivals) - 1)
        return closed(self.arrivals, steps.tolist(), 1.0).ack_steps

    @cached_property
    def timer(self) -> fitting.Imitation:
        # The closing ack says nothing about the receiver, unless it is all there is.
        return fitting.imitating_timer(self.arrivals, self.acks[:-1] if len(self.acks) > 1 else self.acks)

    @cached_property
    def best(self) -> fitting.BestD:
        return fitting.best_d(self.arrivals, self.acks)

    def settings(self, start: int = 0, stop: int | None = None) -> View:
        """What gives its lane to a scenario whose arrivals are `arrivals[start:stop]`."""
        window = self.arrivals[start:stop]
        return lanes.receiver_settings(
            window, self.acks[(self.acks >= start) & (self.acks < start + len(window))] - start
        )

    def saved(self, d: float, most_steps: int | None = None) -> Saved:
        """A scenario with its lane in focus, beside the timer that imitates it."""
        scenario = Scenario.of(self.arrivals[:most_steps], d=d, count=self.timer.count, timeout=self.timer.timeout)
        shown = {"algorithms": ["timer"], "focus": lanes.RECEIVER, "clock.start": 0.0, "clock.step": self.step / SECOND}
        return Saved(scenario, self.settings(0, most_steps) | shown)

    def as_json(self, d: float) -> dict[str, Any]:
        """The first three are from the packets' own times, and the rest from the lane."""
        return {
            "segments": len(self.recorded.arrivals),
            "acks": len(self.recorded.times),
            "wait_seconds": int(self.recorded.waits.sum()) / SECOND,
            **scores.cost_row(closed(self.arrivals, self.acks.tolist(), d), optimum(self.arrivals, d).cost),
            "timer": {
                "count": self.timer.count,
                "timeout": self.timer.timeout,
                "timeout_seconds": self.timer.timeout * self.step / SECOND,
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
        return [answered, self._at_its_best(), self._like_a_timer()]

    def _like_a_timer(self) -> str:
        timer = self.timer
        limits = (
            f"a count of {timer.count:,} and a timeout of {counted(timer.timeout, 'step')} "
            f"({_time(timer.timeout * self.step)})"
        )
        agrees = (
            f"Started at one of the real acks, it sends the next in the same step {timer.agreement:.0%} of the time."
        )
        if timer.agreement < FAIR_AGREEMENT:
            return f"No timer imitates it well. The closest has {limits}. {agrees}"
        if not timer.timeout:
            return f"It is most like a timer that never waits, with {limits}. {agrees}"
        unused = ""
        if not timer.by_timeout:
            unused = " The timeout decides none of those acks, so the real one may be longer."
        elif not timer.by_count:
            unused = " The count decides none of those acks, so the real one may be larger."
        return f"It is most like a timer with {limits}. {agrees}{unused}"

    def _at_its_best(self) -> str:
        d, ratio = self.best
        outcome = "it matches OPT" if ratio < 1 + 1e-9 else f"it costs {ratio:.3f} times OPT"
        worth = f"an ack is worth {_time(d * self.step)} of one segment's wait"
        return f"The receiver does best at d = {d:,.10g}, where {worth}: {outcome}."

    def cautions(self) -> list[str]:
        """Where the lane differs from the packets, or the packets from what the receiver did."""
        recorded, said = self.recorded, []
        if recorded.seen_from_afar:
            said.append(
                "The capture seems to have been taken at the sender, or on the way. A wait then includes the round "
                "trip to the receiver."
            )
        steps = np.unique(recorded.times // self.step)
        if shared := len(recorded.times) - len(steps):
            said.append(
                f"At a step width of {width_text(self.step)}, {counted(shared, 'ack')} fell in the same step as the "
                "one before. The lane has at most one ack to a step, so a smaller width shows more of them."
            )
        if recorded.partial:
            said.append(
                f"{counted(recorded.partial, 'ack')} left segments waiting. In the lane, an ack clears all that wait."
            )
        in_lane = closed(self.arrivals, self.acks.tolist(), 1.0)
        if len(self.acks) != len(recorded.times) or recorded.partial:
            said.append(
                f"The lane has {counted(len(self.acks), 'ack')} and {_time(in_lane.delay_cost * self.step)} of waiting "
                f"in all, where the packets have {len(recorded.times):,} and {_time(recorded.waits.sum())}."
            )
        if recorded.came_again:
            said.append(
                f"{counted(recorded.came_again, 'segment')} had been acked before, and added no wait. In the lane, "
                "every segment is a request."
            )
        if unanswered := len(recorded.arrivals) - len(recorded.waits) - recorded.came_again:
            said.append(f"{counted(unanswered, 'segment')} got no ack before the capture ended, and added no wait.")
        return said


def receiver_of(reading: io.Reading) -> Receiver | None:
    """None unless one TCP flow was read, from a capture that has its acks."""
    if reading.acks is None or reading.step_seconds is None:
        return None
    return Receiver(reading.counts, round(reading.step_seconds * SECOND), reading.acks)


def example() -> Saved:
    """Linux's delayed acks, recorded on the loopback address."""
    data = (resources.files(__package__) / "loopback.pcap").read_bytes()
    receiver = receiver_of(io.read_bytes(data, "loopback.pcap", io.ReadOptions(step=EXAMPLE_STEP)))
    assert receiver is not None
    return receiver.saved(EXAMPLE_D)


def _time(nanoseconds: float) -> str:
    size, unit = next((pair for pair in ((SECOND, "s"), (10**6, "ms")) if nanoseconds >= pair[0]), (1000, "µs"))
    return f"{float(f'{nanoseconds / size:.3g}'):,.10g} {unit}" if nanoseconds else "0 ms"
