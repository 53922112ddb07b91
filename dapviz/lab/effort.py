"""Estimating how much work a computation takes before it starts, and dividing work among threads.

The unit of work is one compiled step of an algorithm, which takes about 30 ns.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from itertools import pairwise
from typing import TypeVar

from dapviz.core import progress
from dapviz.engine.description import Algorithm
from dapviz.wording import format_duration

Item = TypeVar("Item")
Result = TypeVar("Result")

WORK_PER_SECOND = 30_000_000  # the work that is done in one second
MAX_WORK_WITHOUT_ASKING = 6 * WORK_PER_SECOND  # a page asks the user before it starts anything larger
LIBRARY_LIMIT = 1_800 * WORK_PER_SECOND  # the library refuses anything larger
RUN_OVERHEAD = 20  # the work of starting a run
PYTHON_SLOWDOWN = 40  # of a plug-in's step, compared with a compiled step
MAX_CHUNKS = 200
POLL_SECONDS = 0.05


def estimate_run(algorithm: Algorithm, steps: int) -> int:
    """Estimate the work of running an algorithm on an input of this many steps."""
    return (RUN_OVERHEAD + steps) * (PYTHON_SLOWDOWN if algorithm.is_plugin else 1)


def estimate_eta(steps: int, d: float) -> float:
    """Estimate the work of computing η. The work for each step grows with the length of a batch, which is about √d."""
    return (RUN_OVERHEAD + steps) * min(steps, 1 + 2 * math.sqrt(d))


def describe_duration(work: float) -> str:
    """Say how long the work takes, such as "roughly 2 minutes"."""
    if work < WORK_PER_SECOND:
        return "under a second"
    seconds_to_one_digit = float(f"{work / WORK_PER_SECOND:.1g}")
    return f"roughly {format_duration(seconds_to_one_digit)}"


def warning(description: str, work: float) -> str:
    """Return a sentence that warns about work too large to start without asking, or "" for smaller work."""
    return f"{description} takes {describe_duration(work)}." if work > MAX_WORK_WITHOUT_ASKING else ""


def map_chunks(function: Callable[[Sequence[Item]], Result], items: Sequence[Item], holds_gil: bool) -> list[Result]:
    """Split the items into consecutive chunks, call `function` on the chunks in parallel, and return the results.

    There are enough chunks to show progress, but few enough that their results take little memory. If `function` runs
    Python code and so `holds_gil`, only one thread is used, because more threads would slow it down.
    """
    chunk_count = max(1, min(len(items), MAX_CHUNKS))
    edges = [len(items) * index // chunk_count for index in range(chunk_count + 1)]
    chunks = [items[start:stop] for start, stop in pairwise(edges)]
    return progress.in_parallel(function, chunks, 1 if holds_gil else None)


def run_subtask(function: Callable[[], Result], done: int, total: int) -> Result:
    """Call `function` as one step of a larger task, which has finished `done` of its `total` steps.

    The function runs as a separate task, so that its own progress reports do not overwrite those of the larger task.
    Stopping the larger task stops the function too.
    """
    outer_progress, subtask = progress.current(), progress.Task(function)
    try:
        outer_progress.report(done, total)
        while not wait([subtask.future], POLL_SECONDS).done:
            outer_progress.check()
    finally:
        subtask.progress.stop()
    return subtask.future.result()
