"""A capture's receiver as a lane of acks. The lane is in steps, and carries the packets' times to be scored by."""

import numpy as np

from dapviz import io, limits
from dapviz.core.checks import Counts
from dapviz.core.cost import closed
from dapviz.core.durations import SECOND
from dapviz.core.scenario import Scenario
from dapviz.engine.measured import Measured
from dapviz.lab.receiver.example import RECORDED
from dapviz.lab.receiver.recorded import Receiver
from dapviz.sharing import lanes, lineup, settings
from dapviz.sharing.scenario_file import Saved, View

EXAMPLE_STEP, EXAMPLE_D = SECOND // 100, 10


def lane_settings(recorded: io.Acks, step: int, start: int, arrivals: Counts) -> View:
    """What gives the lane to a scenario whose arrivals are the record's from step `start` on."""
    steps = recorded.times // step - start
    acks = closed(arrivals, steps[(steps >= 0) & (steps < len(arrivals))].tolist(), 1.0).ack_steps
    places = recorded.arrivals // step - start
    inside = recorded.answered & (places >= 0) & (places < len(arrivals))
    if not inside.any():
        return lanes.receiver_settings(arrivals, acks)
    answers, waited = recorded.answered_by[inside], recorded.waits[inside[recorded.answered]].sum(dtype=np.float64)
    measured = Measured(recorded.arrivals[inside], len(np.unique(answers)), float(waited), step)
    return lanes.receiver_settings(arrivals, acks, measured)


def saved(receiver: Receiver) -> Saved:
    """As much of the capture as a scenario holds, with the lane in focus, beside its timer or else beside greedy."""
    recorded, step = receiver.recorded, receiver.step
    places = recorded.arrivals // step
    steps = min(int(places[-1]) + 1, limits.APP_STEPS)
    if len(places) > lanes.MOST_MEASURED:
        steps = max(1, min(steps, int(places[lanes.MOST_MEASURED])))
    arrivals = np.bincount(places[places < steps], minlength=steps).astype(np.float64)
    shown = lineup.showing(["timer" if receiver.has_timer else "greedy"], lanes.RECEIVER)
    shown |= settings.CLOCK_START.to(0.0) | settings.CLOCK_STEP.to(step / SECOND)
    scenario = Scenario.of(arrivals).changed(d=receiver.d, **receiver.timer_in_steps)
    return Saved(scenario, lane_settings(recorded, step, 0, arrivals) | shown)


def example() -> Saved:
    """Linux's delayed acks, recorded on the loopback address."""
    return saved(Receiver(RECORDED, EXAMPLE_STEP, EXAMPLE_D))
