"""Small cases for the search to try: random ones, and changes to them."""

import math
from collections.abc import Iterator
from random import Random

Case = tuple[tuple[float, float], ...]  # for each step, the arrivals and the prediction


class Mutator:
    """Random cases, and random small changes to them."""

    def __init__(self, random: Random, d: float, max_steps: int, predicted: bool, close: bool) -> None:
        self.random, self.max_steps, self.predicted, self.close = random, max_steps, predicted, close
        # A rule that watches the waiting acks any count above d at once. One that does not can do far worse.
        self.largest = math.ceil(d) + 2

    def count(self) -> int:
        """As likely small as large."""
        return int((self.largest + 1) ** self.random.random())

    def step(self) -> tuple[float, float]:
        arrived, predicted = (self.count() if self.random.random() < 0.4 else 0 for _ in range(2))
        return arrived, arrived if self.close or not self.predicted else predicted

    def start(self) -> Case:
        return tuple(self.step() for _ in range(1 + int(self.max_steps * self.random.random() ** 2)))

    def changed(self, case: Case) -> Case:
        random, steps = self.random.random, list(case)
        while True:
            at, kind, row = int(random() * len(steps)), random(), random() < 0.5
            if kind < 0.12 and len(steps) < self.max_steps:
                steps.insert(int(random() * (len(steps) + 1)), (0, 0) if random() < 0.7 else self.step())
            elif kind < 0.24 and len(steps) > 1:
                del steps[at]
            elif kind < 0.42:
                other = min(len(steps) - 1, max(0, at + (1 if random() < 0.5 else -1)))
                here, there = steps[at][row], steps[other][row]
                self.put(steps, at, row, there)
                self.put(steps, other, row, here)
            elif kind < 0.54:
                self.put(steps, at, row, 0)
            elif kind < 0.72:
                self.put(steps, at, row, self.count())
            else:
                busy = [index for index, step in enumerate(steps) if step[row]] or [at]
                at = busy[int(random() * len(busy))]
                change = (1 + int(steps[at][row] * random() ** 2 / 2)) * (1 if random() < 0.5 else -1)
                self.put(steps, at, row, min(self.largest, max(0, steps[at][row] + change)))
            if random() < 0.6:
                return tuple(steps)

    def put(self, steps: list[tuple[float, float]], at: int, row: int, count: float) -> None:
        if not self.predicted or (self.close and self.random.random() < 0.6):
            steps[at] = (count, count)
        else:
            steps[at] = (steps[at][0], count) if row else (count, steps[at][1])


def stretched(case: Case, max_steps: int) -> Iterator[Case]:
    """Fewer requests that wait longer cost the same in finer steps, but no small change leads there."""
    for at, (count, predicted) in enumerate(case):
        for fewer in sorted({1, count // 2}) if count > 1 else ():
            for silence in range(1, max_steps - at):
                longer = (*case[:at], (fewer, min(fewer, predicted)), *[(0, 0)] * silence, *case[at + 1 :])
                yield longer[:max_steps]
