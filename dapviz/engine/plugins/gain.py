"""The gain of the waiting requests, for `now.next_gain`. A kernel call at every step would cost more than the step."""

from collections import deque


class Gain:
    """The most that one earlier ack would have saved, in units of 1/d.

    An ack at step s, with `mass` requests waiting, has saved `mass * (t - s)` by step t. Later lines are steeper, so
    only their upper hull is kept, and the best is at its front.
    """

    def __init__(self) -> None:
        self._lines: deque[tuple[int, float]] = deque()

    def add(self, step: int, waiting: float) -> None:
        lines = self._lines
        while len(lines) > 1:
            (older_step, older_mass), (old_step, old_mass) = lines[-2], lines[-1]
            older_value, old_value = older_mass * (step - older_step), old_mass * (step - old_step)
            is_ever_best = (older_value - old_value) * (waiting - old_mass) < old_value * (old_mass - older_mass)
            if is_ever_best:
                break
            lines.pop()
        lines.append((step, waiting))

    def at(self, step: int) -> float:
        """`step` may only rise from call to call."""
        lines = self._lines
        best = lines[0][1] * (step - lines[0][0])
        while len(lines) > 1 and (later := lines[1][1] * (step - lines[1][0])) >= best:
            best = later
            lines.popleft()
        return best

    def clear(self) -> None:
        self._lines.clear()
