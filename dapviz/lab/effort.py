"""How much work a computation is, roughly and before it starts, and sharing it out among threads.

The unit is one compiled step of an algorithm: about 30 ns.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from itertools import pairwise
from typing import TypeVar

from dapviz.core import progress
from dapviz.engine.description import Algorithm
from dapviz.wording import lasting

Piece = TypeVar("Piece")
Result = TypeVar("Result")

MOST_SHARES = 200
A_SECOND = 30_000_000
UNASKED, LIBRARY_LIMIT = 6 * A_SECOND, 1_800 * A_SECOND
START_OF_A_RUN = 20
PYTHON_SLOWDOWN = 40


def of_run(algorithm: Algorithm, steps: int) -> int:
    return (START_OF_A_RUN + steps) * (PYTHON_SLOWDOWN if algorithm.is_plugin else 1)


def of_eta(steps: int, d: float) -> float:
    """Its cost for a step grows with the length of a batch, which is about √d."""
    return (START_OF_A_RUN + steps) * min(steps, 1 + 2 * math.sqrt(d))


def duration(work: float) -> str:
    return f"roughly {lasting(float(f'{work / A_SECOND:.1g}'))}" if work >= A_SECOND else "under a second"


def warning(what: str, work: float) -> str:
    """What to say before work that is too large to start unasked; empty for smaller work."""
    return f"{what} takes {duration(work)}." if work > UNASKED else ""


def in_shares(work: Callable[[Sequence[Piece]], Result], pieces: Sequence[Piece], in_python: bool) -> list[Result]:
    """`work` on consecutive shares of the pieces: enough to show progress, and too few for their results to pile up."""
    shares = max(1, min(len(pieces), MOST_SHARES))
    edges = [len(pieces) * share // shares for share in range(shares + 1)]
    threads = 1 if in_python else None  # Python holds a lock, so a second thread would only get in its way
    return progress.in_parallel(work, [pieces[start:stop] for start, stop in pairwise(edges)], threads)


def as_a_part(work: Callable[[], Result], done: int, total: int) -> Result:
    """A search reports on itself alone, so it runs as a task of its own, and the whole is reported here."""
    watched, task = progress.current(), progress.Task(work)
    try:
        watched.report(done, total)
        while not wait([task.future], 0.05).done:
            watched.check()
    finally:
        task.progress.stop()
    return task.future.result()
