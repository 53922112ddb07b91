"""Getting the kernels compiled, or loaded, once for the server and without holding up its first picture."""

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


def _touch_every_kernel() -> None:
    """Those that a page may call directly, so that none compiles without a word."""
    series, d = (WELCOME.arrivals, WELCOME.prediction), WELCOME.parameters.d
    watched, parts = progress.current(), len(BUILT_IN) + 2
    watched.report(0, parts)
    timeline.partition_lanes(WELCOME, error.eta(*series, d))
    timeline.stable_plan_row(WELCOME)
    for done, algorithm in enumerate(BUILT_IN.values(), start=2):
        watched.report(done, parts)
        player.as_data(scores.race(WELCOME, [algorithm]), slice(0, 1))
    proofs.prove("adaptive", WELCOME)
    error.tau(*series, d)
    weak_spots.map_of(BUILT_IN["greedy"], WELCOME, np.ones(1), range(1))


@cache
def _task() -> progress.Task[None]:
    return progress.Task(lambda: jit.compile_with(_touch_every_kernel))


def prepare() -> None:
    with _lock:
        if not _task.cache_info().currsize:
            jit.stand_in()


def start() -> progress.Task[None]:
    with _lock:
        return _task()


def wait() -> None:
    jobs.wait_for(start(), "Getting ready")
