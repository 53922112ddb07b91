"""A capture's receiver as a lane on the timeline.

The lane's acks are rounded to whole steps for drawing. The lane also carries the packets' exact times, which give its
score.
"""

import numpy as np

from dapviz import io, limits
from dapviz.core.checks import Counts
from dapviz.core.cost import price_with_closing_ack
from dapviz.core.durations import SECOND
from dapviz.core.scenario import Scenario
from dapviz.engine.measured import Measured
from dapviz.lab.receiver.example import RECORDED
from dapviz.lab.receiver.recorded import Receiver
from dapviz.sharing import lanes, lineup, settings
from dapviz.sharing.scenario_file import Saved, View

EXAMPLE_STEP = SECOND // 100
EXAMPLE_D = 10


def lane_settings(recorded: io.Acks, step_width: int, start: int, arrivals: Counts) -> View:
    """Return the settings that draw a capture's real acks as a row (lane) of the timeline, for one window of it.

    `arrivals` are the window's counts, from step `start` of the capture, in steps of `step_width` nanoseconds.
    """
    ack_steps = recorded.times // step_width - start
    acks_in_window = ack_steps[(ack_steps >= 0) & (ack_steps < len(arrivals))]
    # Drop the acks that find nothing waiting, and add a closing ack if needed. The cost is unused, so any d will do.
    lane_acks = price_with_closing_ack(arrivals, acks_in_window.tolist(), d=1.0).ack_steps

    # The lane is scored on the window's segments that were answered, even if the ack came after the window.
    segment_steps = recorded.arrivals // step_width - start
    is_scored = recorded.answered & (segment_steps >= 0) & (segment_steps < len(arrivals))
    if not is_scored.any():
        return lanes.receiver_settings(arrivals, lane_acks)
    ack_count = len(np.unique(recorded.answered_by[is_scored]))
    is_wait_scored = is_scored[recorded.answered]  # `recorded.waits` has entries only for the answered segments.
    total_wait = recorded.waits[is_wait_scored].sum(dtype=np.float64)
    measured = Measured(recorded.arrivals[is_scored], ack_count, float(total_wait), step_width)
    return lanes.receiver_settings(arrivals, lane_acks, measured)


def as_saved_scenario(receiver: Receiver) -> Saved:
    """Convert the start of a packet capture, up to a scenario's size limits, to a scenario that shows its real acks.

    The real receiver is selected, and is shown beside the timer that fits it, or beside greedy if no timer fits.
    """
    recorded, step_width = receiver.recorded, receiver.step
    segment_steps = recorded.arrivals // step_width
    length = min(int(segment_steps[-1]) + 1, limits.APP_STEPS)
    if len(segment_steps) > lanes.MAX_TIMED_SEGMENTS:
        step_of_first_excess_segment = int(segment_steps[lanes.MAX_TIMED_SEGMENTS])
        length = max(1, min(length, step_of_first_excess_segment))
    arrivals = np.bincount(segment_steps[segment_steps < length], minlength=length).astype(np.float64)
    scenario = Scenario.of(arrivals).changed(d=receiver.d, **receiver.timer_in_steps)

    view = lane_settings(recorded, step_width, 0, arrivals)
    view |= lineup.settings_to_show(["timer" if receiver.has_timer else "greedy"], lanes.RECEIVER)
    view |= settings.CLOCK_START.to(0.0) | settings.CLOCK_STEP.to(step_width / SECOND)
    return Saved(scenario, view)


def example() -> Saved:
    """Return the lesson's example: Linux's delayed acks, recorded on the loopback address."""
    return as_saved_scenario(Receiver(RECORDED, EXAMPLE_STEP, EXAMPLE_D))
