"""Random starting cases for the step-by-step search, and random mutations of those cases.

The probabilities in this file are heuristics. A seed must keep giving the same result, so neither the probabilities
nor the order of the random draws may change.
"""

import math
from collections.abc import Iterator
from random import Random

Step = tuple[float, float]  # the count of arrivals, and the predicted count
Case = tuple[Step, ...]
ARRIVALS, PREDICTION = 0, 1  # the index of each series within a step
EMPTY_STEP = (0, 0)


class Mutator:
    """Generates and mutates cases of at most `max_steps` steps.

    Unless `varies_prediction` is true, the prediction always equals the arrivals. If `prefers_accurate` is true, new
    steps are predicted correctly, and most mutations change both series alike.
    """

    def __init__(
        self, random: Random, d: float, max_steps: int, varies_prediction: bool, prefers_accurate: bool
    ) -> None:
        self._uniform, self.max_steps = random.random, max_steps
        self.varies_prediction, self.prefers_accurate = varies_prediction, prefers_accurate
        # An algorithm that watches the delay cost acks any count above d at once, so larger counts add nothing. An
        # algorithm that does not can do far worse, which `Aim.grows_without_limit` detects.
        self.max_count = math.ceil(d) + 2

    def random_case(self) -> Case:
        """Return a case of random steps. Short cases are more likely than long ones."""
        length = 1 + int(self.max_steps * self._uniform() ** 2)
        return tuple(self._random_step() for _ in range(length))

    def mutate(self, case: Case) -> Case:
        """Return a copy of `case` with small random changes, stopping with probability 0.6 after each change."""
        steps = list(case)
        while True:
            self._mutate_once(steps)
            if self._uniform() < 0.6:
                return tuple(steps)

    def _mutate_once(self, steps: list[Step]) -> None:
        """Change `steps` in place: insert or delete a step, or change a count in one of the two series."""
        index = int(self._uniform() * len(steps))
        kind = self._uniform()  # the thresholds below are cumulative probabilities
        series = PREDICTION if self._uniform() < 0.5 else ARRIVALS
        if kind < 0.12 and len(steps) < self.max_steps:
            position = int(self._uniform() * (len(steps) + 1))
            steps.insert(position, EMPTY_STEP if self._uniform() < 0.7 else self._random_step())
        elif kind < 0.24 and len(steps) > 1:
            del steps[index]
        elif kind < 0.42:
            self._swap_with_neighbour(steps, index, series)
        elif kind < 0.54:
            self._set_count(steps, index, series, 0)
        elif kind < 0.72:
            self._set_count(steps, index, series, self._random_count())
        else:
            self._nudge_count(steps, index, series)

    def _swap_with_neighbour(self, steps: list[Step], index: int, series: int) -> None:
        """Exchange the count at `index` with the count one step earlier or later in the same series."""
        neighbour = min(len(steps) - 1, max(0, index + self._random_sign()))
        count, neighbour_count = steps[index][series], steps[neighbour][series]
        self._set_count(steps, index, series, neighbour_count)
        self._set_count(steps, neighbour, series, count)

    def _nudge_count(self, steps: list[Step], default_index: int, series: int) -> None:
        """Raise or lower a random non-zero count by up to about half. If all counts are 0, use `default_index`."""
        candidates = [index for index, step in enumerate(steps) if step[series]] or [default_index]
        index = candidates[int(self._uniform() * len(candidates))]
        count = steps[index][series]
        size = 1 + int(count * self._uniform() ** 2 / 2)  # squaring favours small changes
        new_count = count + size * self._random_sign()
        self._set_count(steps, index, series, min(self.max_count, max(0, new_count)))

    def _set_count(self, steps: list[Step], index: int, series: int, count: float) -> None:
        """Set a count in one series, or in both series if the prediction is to stay correct at this step.

        A step is a pair (arrived, predicted), and `series` is the index of one of the two.
        """
        arrived, predicted = steps[index]
        must_be_correct = not self.varies_prediction
        if must_be_correct or (self.prefers_accurate and self._uniform() < 0.6):
            steps[index] = (count, count)
        elif series == PREDICTION:
            steps[index] = (arrived, count)
        else:
            steps[index] = (count, predicted)

    def _random_sign(self) -> int:
        return 1 if self._uniform() < 0.5 else -1

    def _random_count(self) -> int:
        """Draw a count from 1 to `max_count`, such that each order of magnitude is equally likely."""
        return int((self.max_count + 1) ** self._uniform())

    def _random_step(self) -> Step:
        """Draw a step in which each of the two counts is more often 0 than not."""
        arrived = self._random_count() if self._uniform() < 0.4 else 0
        predicted = self._random_count() if self._uniform() < 0.4 else 0
        if self.prefers_accurate or not self.varies_prediction:
            return arrived, arrived
        return arrived, predicted


def slower_variants(case: Case, max_steps: int) -> Iterator[Case]:
    """Yield versions of `case` in which one step has fewer requests and is followed by silence.

    Fewer requests that wait longer have the same delay cost, but let it rise in finer increments. Small mutations do
    not reach these cases, because the count and the silence must change together.
    """
    for index, (arrived, predicted) in enumerate(case):
        if arrived <= 1:
            continue
        for lower_count in sorted({1, arrived // 2}):
            lower_step = (lower_count, min(lower_count, predicted))
            for silence in range(1, max_steps - index):
                variant = (*case[:index], lower_step, *[EMPTY_STEP] * silence, *case[index + 1 :])
                yield variant[:max_steps]
