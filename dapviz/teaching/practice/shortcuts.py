"""Ways to place acks that a student might try without knowing the method. None may solve an exercise."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise

from dapviz.teaching.practice.base import busy


def acking_when(series: Sequence[int], is_time: Callable[[int, int, int], bool]) -> list[int]:
    """`is_time` gets the step, the number of requests that wait, and the request-steps that they have waited."""
    acks, waiting, waited = [], 0, 0
    for step, count in enumerate(series):
        waited, waiting = waited + waiting, waiting + count
        if waiting and (is_time(step, waiting, waited) or step == len(series) - 1):
            acks.append(step)
            waiting = waited = 0
    return acks


def by_eye(series: Sequence[int]) -> Iterator[list[int]]:
    """Rules that never work out a cost: at the tall bars, before the long gaps, or at so many waiting requests."""
    steps = busy(series)
    for least in range(1, max(series) + 2):
        yield [step for step in steps[:-1] if series[step] >= least] + steps[-1:]
    for gap in range(2, 5):
        yield [step for step, following in pairwise(steps) if following - step >= gap] + steps[-1:]

    def at_size(size: int) -> list[int]:
        return acking_when(series, lambda step, waiting, _: waiting >= size or step == steps[-1])

    yield from map(at_size, range(2, 7))


def subsets(steps: Sequence[int]) -> Iterator[list[int]]:
    return (list(chosen) for size in range(len(steps) + 1) for chosen in combinations(steps, size))
