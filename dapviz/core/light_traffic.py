"""Two shortcuts to η for light traffic, where batches are so long that the general search is at its slowest.

See `partition.py` for the terms: the max and min series, busy and shared steps, and runs. Costs are in units of 1/d.
"""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, exceeds
from dapviz.core.jit import kernel
from dapviz.core.progress import STOP
from dapviz.core.rows import record_type

# A run is a candidate for the partition's last interval:
#   start      the busy step at which the interval starts
#   value      `best[start]`, plus τ of the interval so far
#   intervals  the number of intervals in the partition
#   high, low  the requests that the interval holds so far in the max series and in the min series
RUN = record_type("value high low", "start intervals")


@kernel
def is_better(value_difference: float, interval_difference: int, d: float) -> bool:
    """Return whether a partition beats a rival: its summed error is larger, or is equal with fewer intervals.

    Both differences are the partition's figure minus the rival's. Errors within the tolerance count as equal.
    """
    return value_difference >= -TOLERANCE * d and (value_difference > TOLERANCE * d or interval_difference < 0)


@kernel
def eta_lower_bound(best: float, is_shared: bool, d: float) -> float:
    """Return a lower bound on the prediction error η of any input that starts with a given prefix.

    `is_shared` says whether some step of the prefix has both actual and predicted requests. There are two cases:

    - If so, `best` is η of the prefix. Later steps cannot lower η, so `best` is the bound.
    - If not, η of the prefix is undefined, and `best` is OPT of its actual and predicted requests together. A later
      step that has both can lower that by the cost of one ack, so the bound is one ack less.

    Costs are in units of 1/d, so an ack costs d.
    """
    return best if is_shared else best - d


@kernel
def search_one_batch(
    times: Counts, high: Counts, low: Counts, d: float, limit: float, signal: Steps, best: Counts, last_cut: Steps
) -> bool:
    """Compute the prediction error η of each prefix of `times`, for traffic so light that OPT needs only one ack.

    `times` lists the busy steps, those with actual or predicted requests. `high` and `low` are the max series and the
    min series: the larger and the smaller of the two counts at each of those steps. η is the largest sum, over a
    partition into intervals, of OPT of `high` minus OPT of `low`. Costs are in units of 1/d, so an ack costs d.

    `best[j]` receives η of the first j busy steps, and `last_cut[j]` the start of that partition's last interval.
    Return True if the search ended early, because η exceeded `limit` or another thread set `signal[STOP]`.

    One ack is optimal for every interval of both series. A cut therefore increases the sum only where it separates the
    two series' acks, after a step that the min series lacks. Each such cut starts a *run*, a candidate for the last
    interval. A run that has caught up with a later run stays ahead, so the later run is dropped.
    """
    runs = np.empty(len(times), RUN)
    alive = 0  # `runs[:alive]` can still win.
    intervals = 0  # The number of intervals in the best partition so far.
    last_shared = -1.0  # The latest step at which the min series has requests, or -1 if there is none yet.
    for k in range(len(times)):
        # Start a run at the first step, and after each step that the min series lacks once that series has begun.
        if k == 0 or (last_shared >= 0 and low[k - 1] == 0):
            new_run = runs[alive]  # Its value starts with one ack for the max series.
            new_run.start, new_run.value, new_run.intervals = k, best[k] + d, intervals + 1
            new_run.high = new_run.low = 0.0
            alive += 1
        survivors = 0
        for index in range(alive):
            # Extend the run to busy step k. Its value rises with the max series' cost and falls with the min series'.
            run = runs[index]
            run.value += run.high * (times[k] - times[max(0, k - 1)])
            # If the run already has min-series requests, they now wait for an ack at this step. Otherwise the min
            # series pays d for its first ack.
            if low[k] > 0:
                run.value -= run.low * (times[k] - last_shared) if run.low > 0 else d
            run.high += high[k]
            run.low += low[k]

            # The first run sets this prefix's best value. A later run can beat it only if it has min-series requests.
            if index == 0 or (run.low > 0 and is_better(run.value - best[k + 1], run.intervals - intervals, d)):
                best[k + 1], last_cut[k + 1], intervals = run.value, run.start, run.intervals
            elif low[k] > 0:
                continue  # An earlier run has caught up with this run, so drop it.
            runs[survivors] = run
            survivors += 1
        alive = survivors
        if low[k] > 0:
            last_shared = times[k]
        if exceeds(eta_lower_bound(best[k + 1], last_shared >= 0, d), limit, d) or signal[STOP]:
            return True
    return False


@kernel
def eta_ceiling(times: Counts, high: Counts, low: Counts) -> float:
    """Return a quick upper bound on the error of every prefix, so that a caller can skip the slow search for η.

    `times` lists the busy steps, those with actual or predicted requests. `high` and `low` are the max series and the
    min series: the larger and the smaller of the two counts at each of those steps. The error is that of
    `eta_lower_bound`, in units of 1/d, so a waiting request costs 1 per step.

    In any interval, the max series could use the acks of the min series, with the last ack postponed to its own last
    step. At worst, each extra request then waits until the very end, and each postponed ack delays all the shared
    requests (those of `low`) before it. Before the first shared step every request is an extra one, and the single ack
    that they need is not counted.
    """
    ceiling = shared_requests = 0.0
    for k in range(len(times)):
        ceiling += (high[k] - low[k]) * (times[-1] - times[k])  # The extra requests wait until the end.
        if low[k] == 0 and shared_requests > 0:  # An ack of the min series may be postponed to this step.
            ceiling += shared_requests * (times[k] - times[k - 1])
        shared_requests += low[k]
    return ceiling
