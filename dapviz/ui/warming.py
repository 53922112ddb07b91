"""Compiling the kernels, or loading them from the cache, once per server and without delaying its first picture."""

from functools import cache
from threading import Lock

import numpy as np

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import player, timeline
from dapviz.core import error, jit, progress
from dapviz.engine import scores
from dapviz.lab.failures import weak_spots
from dapviz.teaching import proofs
from dapviz.teaching.examples import WELCOME
from dapviz.ui import jobs

_lock = Lock()


def _call_every_kernel() -> None:
    """Call every kernel that a page may call outside a job, so that none compiles later without a progress bar."""
    series, d = (WELCOME.arrivals, WELCOME.prediction), WELCOME.parameters.d
    job_progress = progress.current()
    part_count = 2 + len(BUILT_IN)  # η and the stable plan, and then each algorithm
    job_progress.report(0, part_count)
    timeline.partition_lanes(WELCOME, error.eta(*series, d))
    timeline.stable_plan_row(WELCOME)
    for done, algorithm in enumerate(BUILT_IN.values(), start=2):
        job_progress.report(done, part_count)
        player.as_data(scores.race(WELCOME, [algorithm]), slice(0, 1))
    proofs.prove("adaptive", WELCOME)
    error.tau(*series, d)
    weak_spots.compute_map(BUILT_IN["greedy"], WELCOME, np.ones(1), range(1))


@cache
def _task() -> progress.Task[None]:
    return progress.Task(lambda: jit.compile_with(_call_every_kernel))


def prepare() -> None:
    """Let small inputs run the kernels as plain Python for now, unless compiling has already started."""
    with _lock:
        has_started = _task.cache_info().currsize > 0
        if not has_started:
            jit.interpret_small_inputs()


def start() -> progress.Task[None]:
    """Start compiling on a background thread if that has not started yet, and return the task."""
    with _lock:
        return _task()


def wait() -> None:
    """Show a progress bar until the kernels are ready."""
    jobs.wait_for(start(), "Getting ready")
