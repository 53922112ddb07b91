import time
import tracemalloc

import numpy as np


def seconds(call, inputs):
    """The best time over `inputs`, after a warm-up. They differ, or the processor learns a short input's branches."""
    call(*inputs[-1])
    times = []
    for given in inputs:
        began = time.perf_counter()
        call(*given)
        times.append(time.perf_counter() - began)
    return min(times)


def cumsum_seconds():
    return seconds(np.cumsum, [(np.random.default_rng(0).random(10**6),)] * 30)


def peak_megabytes(call, given):
    tracemalloc.start()
    call(*given)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def table(title, heading, rows):
    print(f"\n### {title}\n\n| {' | '.join(heading)} |\n|{'---|' * len(heading)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
