"""The few words on a timeline that tell its story: what a lane's largest mistake was, and how to read a lane."""

import numpy as np

from dapviz.charts.timeline_types import Annotation
from dapviz.core.checks import Counts
from dapviz.core.cost import Solution
from dapviz.engine.mistakes import Cause, Mistake

WAITED_TOO_LONG, ACKED_TOO_EARLY = "waits too long", "acks too early"
CAUSES = {
    Cause.NONE_CAME: "for requests that never come",
    Cause.FEWER_CAME: "because fewer requests come than predicted",
    Cause.MORE_CAME: "because more requests come than predicted",
    Cause.WRONG_TIMES: "because the predicted times are wrong",
}


def for_mistake(lane: str, mistake: Mistake) -> Annotation:
    """Return the annotation that points at a mistake. It names a cause only if the mistake has one."""
    action = ACKED_TOO_EARLY if mistake.is_early else WAITED_TOO_LONG
    texts = [f"{action}, {CAUSES[mistake.cause]}", action] if mistake.cause else [action]
    # An ack is drawn in the middle of its step, and so a wait runs from the middle of one step to the next.
    time = mistake.steps.start + 0.5
    if not mistake.is_early:
        time += len(mistake.steps) / 2  # point at the middle of the wait
    return {"lane": lane, "texts": texts, "time": time, "isAck": mistake.is_early, "causeStep": mistake.cause_step}


def for_waiting(lane: str, arrivals: Counts, solution: Solution) -> list[Annotation]:
    """Return a label for the shading of a lane, placed in its longest wait. A lane in which nothing waits gets none."""
    request_steps = np.flatnonzero(arrivals)
    if not len(request_steps):
        return []
    next_acks = solution.ack_steps[np.searchsorted(solution.ack_steps, request_steps)]
    waits = next_acks - request_steps
    if not waits.any():
        return []
    longest_wait_start = request_steps[waits.argmax()] + 0.5  # a wait is drawn from the middle of its first step
    time = float(longest_wait_start + 0.7 * waits.max())  # 70% of the way through that wait
    return [{"lane": lane, "texts": ["waiting requests"], "time": time, "isKey": True, "causeStep": None}]
