"""Heuristics that a student might try without knowing the method. An exercise that one solves is rejected."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise

from dapviz.teaching.practice.base import nonempty_steps


def simulate_rule(series: Sequence[int], should_ack: Callable[[int, int, int], bool]) -> list[int]:
    """Return the acks that a rule sends on a series. Requests that still wait at the last step are acked there.

    The rule is called as `should_ack(step, waiting, total_wait)`, where `waiting` is the number of waiting requests and
    `total_wait` is the sum of the steps that they have waited.
    """
    acks = []
    waiting = total_wait = 0
    for step, count in enumerate(series):
        total_wait += waiting
        waiting += count
        if waiting and (should_ack(step, waiting, total_wait) or step == len(series) - 1):
            acks.append(step)
            waiting = total_wait = 0
    return acks


def visual_heuristics(series: Sequence[int]) -> Iterator[list[int]]:
    """Yield the acks of simple rules that never compute a cost.

    The rules ack at every tall bar, before every long gap, or whenever enough requests wait. Each is tried with several
    thresholds, and each also acks the last arrival.
    """
    steps = nonempty_steps(series)
    for min_height in range(1, max(series) + 2):
        yield [step for step in steps[:-1] if series[step] >= min_height] + steps[-1:]
    for min_gap in range(2, 5):
        yield [step for step, next_step in pairwise(steps) if next_step - step >= min_gap] + steps[-1:]

    def ack_at_batch_size(size: int) -> list[int]:
        return simulate_rule(series, lambda step, waiting, _: waiting >= size or step == steps[-1])

    yield from map(ack_at_batch_size, range(2, 7))


def subsets(steps: Sequence[int]) -> Iterator[list[int]]:
    """Return an iterator over all subsets of the steps, from the smallest to the largest."""
    return (list(chosen) for size in range(len(steps) + 1) for chosen in combinations(steps, size))
