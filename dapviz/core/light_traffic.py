"""Two shortcuts to η for light traffic, where batches are so long that the general search is at its slowest."""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, exceeds
from dapviz.core.jit import kernel
from dapviz.core.progress import STOP
from dapviz.core.rows import record_type

RUN = record_type("value high low", "start intervals")  # `high` and `low` are its requests in each series


@kernel
def is_better(more_value: float, more_intervals: int, d: float) -> bool:
    """Of two partitions: a larger sum, or an equal one with fewer intervals."""
    return more_value >= -TOLERANCE * d and (more_value > TOLERANCE * d or more_intervals < 0)


@kernel
def least_eta(best: float, is_shared: bool, d: float) -> float:
    """η of a prefix whose best sum of τ is `best`, or, until both series share a step, the least that η can then be.

    Before that step `best` is τ, and all of it is the max series' cost. With that step the min series pays an ack too.
    """
    return best if is_shared else best - d


@kernel
def search_one_batch(
    times: Counts, high: Counts, low: Counts, d: float, limit: float, signal: Steps, best: Counts, last_cut: Steps
) -> bool:
    """Fill `best` and `last_cut` for steps that one ack serves best in the max series; true if `limit` was exceeded.

    One ack is then optimal for every interval of both series. So a cut adds to the sum only where it parts the
    two acks, after a step that the min series lacks; and a run that has caught up with a later one stays ahead.
    """
    runs, alive, intervals, last_shared = np.empty(len(times), RUN), 0, 0, -1.0
    for k in range(len(times)):
        if k == 0 or (last_shared >= 0 and low[k - 1] == 0):
            new = runs[alive]
            new.start, new.value, new.intervals, new.high, new.low = k, best[k] + d, intervals + 1, 0.0, 0.0
            alive += 1
        kept = 0
        for index in range(alive):
            run = runs[index]
            run.value += run.high * (times[k] - times[max(0, k - 1)])
            if low[k] > 0:
                run.value -= run.low * (times[k] - last_shared) if run.low > 0 else d
            run.high, run.low = run.high + high[k], run.low + low[k]
            if index == 0 or (run.low > 0 and is_better(run.value - best[k + 1], run.intervals - intervals, d)):
                best[k + 1], last_cut[k + 1], intervals = run.value, run.start, run.intervals
            elif low[k] > 0:
                continue
            runs[kept] = run
            kept += 1
        alive, last_shared = kept, times[k] if low[k] > 0 else last_shared
        if exceeds(least_eta(best[k + 1], last_shared >= 0, d), limit, d) or signal[STOP]:
            return True
    return False


@kernel
def eta_ceiling(times: Counts, high: Counts, low: Counts) -> float:
    """No prefix has a larger `least_eta`, in units of 1/d.

    In any interval the max series could use the acks of the min series, with the last one put off to its own last
    step. At worst each extra request then waits to the very end, and each delay of an ack holds up all before it.
    Before the first shared step every request is an extra one, and the one ack that they need is not counted.
    """
    ceiling = shared = 0.0
    for k in range(len(times)):
        ceiling += (high[k] - low[k]) * (times[-1] - times[k])
        if low[k] == 0 and shared > 0:
            ceiling += shared * (times[k] - times[k - 1])
        shared += low[k]
    return ceiling
