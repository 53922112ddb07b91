"""The gain of the waiting requests in plain Python, for a plug-in's `now.next_gain`.

This repeats the calculation in `stepping.begin_step`, because calling that kernel at every step would be much slower.
"""

from collections import deque


class Gain:
    """The most that one earlier ack would have saved, in units of 1/d.

    An ack at step s, with `mass` requests waiting, would have saved `mass * (t - s)` by step t. The gain is the maximum
    of these lines. Only their upper hull is stored, with the line that is highest now at the front.
    """

    def __init__(self) -> None:
        self._lines: deque[tuple[int, float]] = deque()  # each line's step and mass

    def add(self, step: int, waiting: float) -> None:
        """Record that an ack at `step` would have cleared `waiting` requests, saving `waiting * (t - step)` by step t.

        That saving is a line in t. Earlier lines that can no longer be the highest are removed.
        """
        lines = self._lines
        while len(lines) > 1:
            # A line's slope is its `mass`, the requests that waited then, so each line is steeper than the one before.
            (older_step, older_mass), (old_step, old_mass) = lines[-2], lines[-1]
            older_value, old_value = older_mass * (step - older_step), old_mass * (step - old_step)
            # The old line is the highest for a while if it overtakes the older line before the new line overtakes it.
            # Each of those times is a gap in value divided by a gap in slope, and the comparison is multiplied out.
            is_ever_best = (older_value - old_value) * (waiting - old_mass) < old_value * (old_mass - older_mass)
            if is_ever_best:
                break
            lines.pop()
        lines.append((step, waiting))

    def at(self, step: int) -> float:
        """Return the most that one earlier ack would have saved by `step`, which is the highest of the stored lines.

        Each line is an earlier step and the requests (`mass`) that waited then. Lines that have been overtaken are
        discarded, so `step` must never decrease.
        """
        lines = self._lines
        line_step, mass = lines[0]
        gain = mass * (step - line_step)
        while len(lines) > 1:
            line_step, mass = lines[1]
            next_line_gain = mass * (step - line_step)
            if next_line_gain < gain:
                break
            gain = next_line_gain
            lines.popleft()
        return gain

    def clear(self) -> None:
        self._lines.clear()
