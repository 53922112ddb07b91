"""The search for the partition that maximises the sum of τ: exact, in O(n) memory.

`best[j]` is the best sum over the first j busy steps. Each start i begins a *run*, which extends the OPTs of
the max and the min series rightwards and offers `best[i] + τ(i, j)` to every `best[j]`. Done to the end for
every start, that is quadratic. But an optimum forgets how it began: its hull is all that it remembers, and two
hulls bound how far two runs can ever drift apart. So runs advance together, a stretch at a time, and a run that
can never catch up with another is dropped. Noisy input keeps about a dozen alive, periodic input one a phase.
"""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, exceeds
from dapviz.core.jit import kernel
from dapviz.core.light_traffic import is_better, least_eta, search_one_batch
from dapviz.core.optimum import ROW, extend, from_scratch, lead_at
from dapviz.core.progress import DONE, STOP
from dapviz.core.rows import Record, Records, record_type

# A run's two hulls lie one after the other in a pool, from row `top`.
RUN = record_type("value signature", "start intervals top high_rows low_rows")
SHORTEST_STRETCH = 14
CROWD = 24  # with more runs alive than this, look for twins as well as at neighbours
POOL_ROWS, POOL_ROWS_PER_STEP = 2**21, 64


@kernel
def best_partitions(
    times: Counts, high: Counts, low: Counts, d: float, limit: float, signal: Steps, done_before: int, pool_rows: int
) -> tuple[Counts, Steps]:
    """η of every prefix of the busy steps, in units of 1/d, and where its last interval starts.

    Entries after the first whose `least_eta` exceeds `limit` are unfinished. A run that finds no room among the
    `pool_rows` rows of the pool goes to the end on its own: slower, and just as exact.
    """
    size = len(times)
    best, last_cut, intervals = np.zeros(size + 1), np.zeros(size + 1, np.int64), np.ones(size + 1, np.int64)
    if np.all(high == low):
        return best, last_cut
    high_rises, low_rises, runs = np.empty(size), np.empty(size), np.empty(size + 1, RUN)
    light = np.sum(from_scratch(times, high, d, high_rises, True) < 0)  # the steps before OPT needs a second ack
    if search_one_batch(times[:light], high, low, d, limit, signal, best, last_cut) or light == size:
        return best, last_cut
    best[1:], intervals[0], first_shared = -np.inf, 0, 0
    while first_shared < size and low[first_shared] == 0:
        first_shared += 1
    pool_rows = min(pool_rows, POOL_ROWS_PER_STEP * size)
    room = pool_rows + 2 * size + 2
    pool, old_pool = np.empty(room, ROW), np.empty(room, ROW)
    alive = begin = 0
    while begin < size:
        end = min(size, begin + max(SHORTEST_STRETCH, alive // 8))
        for start in range(begin, end):
            if start == 0 or start > first_shared:
                run = runs[alive]
                run.start, run.top, run.high_rows, run.low_rows = start, 0, 0, 0
                alive += 1
        pool, old_pool = old_pool, pool
        kept = used = 0
        for index in range(alive):
            if signal[STOP]:
                return best, last_cut
            runs[kept] = runs[index]
            run = runs[kept]
            if run.start >= begin:
                run.value, run.intervals = best[run.start], intervals[run.start] + 1
            first, stop = max(begin, run.start), end if used <= pool_rows else size
            legal = run.low_rows > 0 or run.start == 0  # where no partition is legal, τ of the whole stands in

            low_top = run.top + run.high_rows
            _copy_rows(old_pool, run.top, pool, used, run.high_rows)
            run.top = used
            run.high_rows = extend(pool, used, run.high_rows, times, high, first, stop, d, high_rises, False)
            _copy_rows(old_pool, low_top, pool, used + run.high_rows, run.low_rows)
            run.low_rows = extend(
                pool, used + run.high_rows, run.low_rows, times, low, first, stop, d, low_rises, False
            )

            value, count = run.value, run.intervals
            for k in range(first, stop):
                value += high_rises[k] - low_rises[k]
                legal |= low[k] > 0
                if is_better(value - best[k + 1], count - intervals[k + 1], d) and legal:
                    best[k + 1], last_cut[k + 1], intervals[k + 1] = value, run.start, count
            run.value = value
            if stop < size:
                kept = _admit(runs, kept, pool, d)
                used = runs[kept - 1].top + runs[kept - 1].high_rows + runs[kept - 1].low_rows
        for k in range(begin, end):
            if exceeds(least_eta(best[k + 1], k >= first_shared, d), limit, d):
                return best, last_cut
        alive, begin, signal[DONE] = kept, end, done_before + end
    return best, last_cut


@kernel
def _admit(runs: Records, index: int, pool: Records, d: float) -> int:
    """Weigh run `index` against those before it, drop the hopeless, and return how many are left."""
    while index > 0:  # neighbours have the most alike hulls
        if _outlasts(runs[index - 1], runs[index], pool, d):
            return index
        if not _outlasts(runs[index], runs[index - 1], pool, d):
            break
        runs[index - 1] = runs[index]
        index -= 1
    run = runs[index]
    run.signature = 0.0
    for row in range(run.high_rows + run.low_rows):
        run.signature += (row + 1) * pool[run.top + row].lead
    for other in range(index if index > CROWD else 0):  # on periodic input, equal hulls lie a period apart
        if abs(runs[other].signature - run.signature) <= TOLERANCE * d:
            if _outlasts(runs[other], run, pool, d):
                return index
            if _outlasts(run, runs[other], pool, d):
                for later in range(other, index):
                    runs[later] = runs[later + 1]
                return index
    return index + 1


@kernel
def _outlasts(run: Record, rival: Record, pool: Records, d: float) -> bool:
    """Is `run` sure to be at least as good as `rival`, whatever arrives and wherever the interval ends?"""
    margin = run.value - rival.value
    if margin < -TOLERANCE * d or run.low_rows == 0 < rival.low_rows:
        return False
    margin -= _most_dearer(pool, rival.top, rival.high_rows, run.top, run.high_rows)
    if margin >= -TOLERANCE * d and rival.low_rows > 0:
        margin -= _most_dearer(pool, run.top + run.high_rows, run.low_rows, rival.top + rival.high_rows, rival.low_rows)
    return is_better(margin, run.intervals - rival.intervals - 1, d)


@kernel
def _most_dearer(pool: Records, a: int, a_rows: int, b: int, b_rows: int) -> float:
    """The most that the future can add to OPT with hull `a` beyond what it adds with hull `b`.

    A hull matters only through what it adds if the next ack comes x steps on: the sum over its rows of
    min(mass * x, lead). The difference of two such sums peaks at one of their bends.
    """
    a_end, b_end, now = a + a_rows, b + b_rows, pool[a + a_rows - 1].ack
    slope = x = difference = most = 0.0
    for row in range(a, a_end):
        slope += pool[row].mass
    for row in range(b, b_end):
        slope -= pool[row].mass
    while a < a_end:
        a_bend = lead_at(pool[a], now) / pool[a].mass
        b_bend = lead_at(pool[b], now) / pool[b].mass if b < b_end else np.inf
        difference += slope * (min(a_bend, b_bend) - x)
        x, most = min(a_bend, b_bend), max(most, difference)
        if a_bend <= b_bend:
            slope, a = slope - pool[a].mass, a + 1
        else:
            slope, b = slope + pool[b].mass, b + 1
    return most


@kernel
def _copy_rows(source: Records, source_row: int, target: Records, target_row: int, rows: int) -> None:
    for row in range(rows):
        target[target_row + row] = source[source_row + row]
