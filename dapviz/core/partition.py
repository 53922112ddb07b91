"""The search for the partition that maximises the sum of τ: exact, in O(n) memory.

The *max* and *min* series take the larger and the smaller of the actual and the predicted count at each step. τ of an
interval is OPT of the max series in it, less OPT of the min series. η is the largest sum of τ over the partitions whose
intervals are all *legal*: each holds a *shared* step, where the min series has requests. Only *busy* steps, where the
max series has requests, matter, and they are numbered from 0. Costs are in units of 1/d, so that an ack costs d.

Let `best[j]` be that largest sum over the first j busy steps. Then `best[j]` is the maximum over i of
`best[i] + τ(i, j)`, where i starts the last interval. Each i begins a *run*, which moves j rightwards, keeps the two
optima from i on up to date (see `optimum.py`), and offers its sum to each `best[j]`. To take every run to the end would
be quadratic.

But how much an optimum will rise in future depends only on its hull, and not on where it began. So from the hulls of
two runs follows the most that one can ever gain on the other. The runs advance together, a *stretch* of steps at a
time, and a run that is behind by at least that much is dropped, which never changes the answer. Noisy input keeps
about a dozen runs alive. Periodic input keeps about one for each step of its period.
"""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, exceeds
from dapviz.core.jit import kernel
from dapviz.core.light_traffic import eta_lower_bound, is_better, search_one_batch
from dapviz.core.optimum import ROW, WRITE_ACKS, WRITE_RISES, extend, extend_empty_hull, lead_at
from dapviz.core.progress import DONE, STOP
from dapviz.core.rows import Record, Records, record_type

# A run, as of the last step that it has taken in:
#   start      the busy step at which its interval starts
#   value      `best[start]`, plus τ of its interval so far
#   intervals  how many the partition then has; of two equal sums, the one with fewer wins
#   top        its first row in the pool: the max series' hull has `high_rows` from there, and the min series' hull has
#              the next `low_rows`, which are none until the interval is legal
#   signature  a checksum of the two hulls, by which runs with equal hulls are found
RUN = record_type("value signature", "start intervals top high_rows low_rows")
SHORTEST_STRETCH = 14  # The minimum number of busy steps between two prunings, which cost more than a step does.
MANY_RUNS = 24  # With more runs than this, a run is compared with runs of equal hulls as well as with its neighbours.
POOL_ROWS = 2**21  # The maximum number of rows for all hulls together.
POOL_ROWS_PER_STEP = 64  # A short input gets a smaller pool, with this many rows for each busy step.


@kernel
def best_partitions(
    times: Counts, high: Counts, low: Counts, d: float, limit: float, signal: Steps, done_before: int, pool_rows: int
) -> tuple[Counts, Steps]:
    """Compute the prediction error η of every prefix of the input, and the partitions that achieve it.

    η is the largest sum of τ over a partition into *legal* intervals, each of which has a *shared* step, where `low`
    is positive. τ of an interval is OPT of `high` minus OPT of `low`. A *run* is a candidate start for the last
    interval, and has a *hull* for each series, the state from which `extend` continues OPT. All runs advance a
    *stretch* of steps at a time, and those that can no longer win are dropped.

    Parameters
    ----------
    times
        The busy steps, which have actual or predicted requests, in increasing order.
    high, low
        The max and the min series: the larger and the smaller of the two counts at those steps.
    d
        The cost of an ack, in units in which a waiting request costs 1 per step.
    limit
        The search ends at the first prefix whose `eta_lower_bound` exceeds this, and leaves later entries unfinished.
        Infinity asks for them all.
    signal
        The array of a `Progress`. The search reports to it, and ends with no valid result if it says to stop.
    done_before
        What to add to the steps that are reported as done, where this search is a part of a longer computation.
    pool_rows
        The maximum number of rows for storing hulls. A run that finds no room is advanced to the end at once, so that
        its hulls need not be stored. That is slower, but just as exact.

    Returns
    -------
    best
        `best[j]` is η of the first j busy steps. Before the first shared step no partition is legal, and τ of the whole
        prefix is used instead.
    last_cut
        `last_cut[j]` is the busy step that starts the last interval of that partition. The interval before it starts at
        `last_cut[last_cut[j]]`, and so on back to 0.

    Notes
    -----
    At the start of each stretch, which covers the busy steps `begin` to `end - 1`:

    - `best`, `last_cut` and `intervals` are final up to index `begin`.
    - `runs[:alive]` are in the order of their starts, and each has taken in the steps before `begin`.
    - Every other start before `begin` has either gone to the end already, or can never beat one of those runs.

    The runs move in that order, so every earlier run has made its offer to `best[start]` when a new run reads it.
    """
    size = len(times)
    best, last_cut, intervals = np.zeros(size + 1), np.zeros(size + 1, np.int64), np.ones(size + 1, np.int64)
    if np.all(high == low):
        return best, last_cut
    high_rises, low_rises, runs = np.empty(size), np.empty(size), np.empty(size + 1, RUN)
    # Until OPT of the max series needs a second ack, a quicker search applies.
    previous_acks = extend_empty_hull(times, high, d, high_rises, WRITE_ACKS)  # -1 while OPT has a single batch
    light_steps = np.sum(previous_acks < 0)
    # That search is enough if it ends early (it then returns True) or covers the whole input.
    if search_one_batch(times[:light_steps], high, low, d, limit, signal, best, last_cut) or light_steps == size:
        return best, last_cut

    # Start again with the general search. No run has offered its sum to any prefix yet, so each best is -infinity.
    best[1:], intervals[0], first_shared = -np.inf, 0, 0
    while first_shared < size and low[first_shared] == 0:
        first_shared += 1
    pool_rows = min(pool_rows, POOL_ROWS_PER_STEP * size)
    # Each stretch copies the hulls that survive from one pool to the other, which closes the gaps. The spare rows take
    # the two hulls of the run that is moving, however they grow.
    capacity = pool_rows + 2 * size + 2
    pool, old_pool = np.empty(capacity, ROW), np.empty(capacity, ROW)
    alive = begin = 0
    while begin < size:
        end = min(size, begin + max(SHORTEST_STRETCH, alive // 8))  # With many runs alive, prune less often.
        for start in range(begin, end):  # Open a run at each step of the stretch that can start an interval.
            if start == 0 or start > first_shared:  # The steps before a cut must include a shared step.
                run = runs[alive]
                run.start, run.top, run.high_rows, run.low_rows = start, 0, 0, 0
                alive += 1

        # Advance each run through the stretch, and keep the survivors at the front of `runs`.
        pool, old_pool = old_pool, pool
        survivors = rows_used = 0
        for index in range(alive):
            if signal[STOP]:
                return best, last_cut
            runs[survivors] = runs[index]
            run = runs[survivors]
            if run.start >= begin:  # The run is new in this stretch.
                run.value, run.intervals = best[run.start], intervals[run.start] + 1
            first = max(begin, run.start)
            stop = end if rows_used <= pool_rows else size  # With the pool full, finish this run at once.
            legal = run.low_rows > 0 or run.start == 0  # Where no partition is legal, τ of the whole prefix is used.

            # Move the run's two hulls to the new pool, and extend them over the steps `first` to `stop - 1`.
            low_top = run.top + run.high_rows
            _copy_rows(old_pool, run.top, pool, rows_used, run.high_rows)
            run.top = rows_used
            run.high_rows = extend(pool, rows_used, run.high_rows, times, high, first, stop, d, high_rises, WRITE_RISES)
            _copy_rows(old_pool, low_top, pool, rows_used + run.high_rows, run.low_rows)
            run.low_rows = extend(
                pool, rows_used + run.high_rows, run.low_rows, times, low, first, stop, d, low_rises, WRITE_RISES
            )

            # Offer the run's sum to each prefix that ends in those steps.
            value, interval_count = run.value, run.intervals
            for k in range(first, stop):
                value += high_rises[k] - low_rises[k]
                legal |= low[k] > 0
                if is_better(value - best[k + 1], interval_count - intervals[k + 1], d) and legal:
                    best[k + 1], last_cut[k + 1], intervals[k + 1] = value, run.start, interval_count
            run.value = value
            if stop < size:  # The run continues in the next stretch, unless pruning drops it.
                survivors = _prune_runs(runs, survivors, pool, d)
                last_run = runs[survivors - 1]
                rows_used = last_run.top + last_run.high_rows + last_run.low_rows

        # The prefixes that end in this stretch are now final, so they can be compared with the limit.
        for k in range(begin, end):
            if exceeds(eta_lower_bound(best[k + 1], k >= first_shared, d), limit, d):
                return best, last_cut
        alive, begin, signal[DONE] = survivors, end, done_before + end
    return best, last_cut


@kernel
def _prune_runs(runs: Records, index: int, pool: Records, d: float) -> int:
    """Compare `runs[index]` with the runs before it, drop any that can never win, and return how many are left.

    A run is a candidate for the last interval of the partition that defines the error η. Its future depends only on its
    two hulls (states of OPT's computation), which are rows of `pool`. The remaining runs stay in order at the front of
    `runs`. Keeping a run that cannot win costs only time, so only the most promising pairs are compared.
    """
    # First compare the run with its neighbours, which have the most similar hulls.
    while index > 0:
        if _dominates(runs[index - 1], runs[index], pool, d):
            return index  # Drop the run itself.
        if not _dominates(runs[index], runs[index - 1], pool, d):
            break
        runs[index - 1] = runs[index]  # Drop the neighbour.
        index -= 1

    # Then, if many runs are left, compare it with those that have equal hulls, as periodic input produces.
    run = runs[index]
    run.signature = 0.0  # a checksum of the hulls, to find runs with equal hulls cheaply
    for row in range(run.high_rows + run.low_rows):
        run.signature += (row + 1) * pool[run.top + row].lead
    if index <= MANY_RUNS:
        return index + 1
    for other in range(index):
        if abs(runs[other].signature - run.signature) <= TOLERANCE * d:
            if _dominates(runs[other], run, pool, d):
                return index  # Drop the run itself.
            if _dominates(run, runs[other], pool, d):  # Drop the other run, and close the gap.
                for later in range(other, index):
                    runs[later] = runs[later + 1]
                return index
    return index + 1


@kernel
def _dominates(run: Record, rival: Record, pool: Records, d: float) -> bool:
    """Return whether `run` is at least as good as `rival`, whatever arrives and wherever the interval ends.

    Both are candidates for the last interval of the partition that defines the error η, and must be at the same step. A
    candidate's value rises with OPT of the max series (the larger of the actual and the predicted counts) and falls
    with OPT of the min series. `pool` holds each candidate's two hulls, the states from which those optima continue.

    `rival` can gain at most what its max hull may add beyond `run`'s, plus what `run`'s min hull may add beyond its
    own. `run` must be ahead by that much. If that leaves a tie, `run` must have no more intervals.

    An interval is legal once the min series has a request in it. A run that is not legal yet cannot replace one that
    is. If `rival` is not legal yet, it has the whole of the min series' OPT still to pay, which is never less than the
    same requests add for `run`.
    """
    margin = run.value - rival.value
    only_rival_is_legal = run.low_rows == 0 and rival.low_rows > 0
    if margin < -TOLERANCE * d or only_rival_is_legal:
        return False
    margin -= _max_extra_cost(pool, rival.top, rival.high_rows, run.top, run.high_rows)
    if margin >= -TOLERANCE * d and rival.low_rows > 0:
        run_low_top, rival_low_top = run.top + run.high_rows, rival.top + rival.high_rows
        margin -= _max_extra_cost(pool, run_low_top, run.low_rows, rival_low_top, rival.low_rows)
    return is_better(margin, run.intervals - rival.intervals - 1, d)  # With the -1, `run` wins a complete tie.


@kernel
def _max_extra_cost(pool: Records, a: int, a_rows: int, b: int, b_rows: int) -> float:
    """Return the most that any future arrivals can add to OPT with hull `a`, beyond what they add with hull `b`.

    A hull is the state of OPT's computation. Each of its rows is a group of `mass` waiting requests, which an earlier
    ack could still clear at an extra cost, the row's lead.

    Parameters
    ----------
    pool
        The rows of both hulls.
    a, a_rows, b, b_rows
        Each hull's first row in the pool, and its number of rows. Both are of one series, and have taken in the same
        latest arrival, at step `now`.

    Notes
    -----
    Suppose that the first future ack comes x steps after `now`. Each row's requests then either wait for it, which
    costs `mass * x`, or get the row's earlier ack, which costs its lead. So the hull adds the sum over its rows of
    `min(mass * x, lead)`, and the rest of the future's cost is the same for both hulls.

    Each such sum is piecewise linear in x, with a bend at `lead / mass` for each row, and a hull's rows are in the
    order of their bends. So the difference of the two sums peaks at a bend, and one merge of the rows visits them all.
    After the last bend of `a` the difference can only fall.
    """
    a_end, b_end = a + a_rows, b + b_rows
    now = pool[a_end - 1].ack
    # `difference` is a's sum minus b's sum at x. Its slope is a's mass minus b's, over the rows not yet at their bend.
    slope = x = difference = max_difference = 0.0
    for row in range(a, a_end):
        slope += pool[row].mass
    for row in range(b, b_end):
        slope -= pool[row].mass
    while a < a_end:
        a_bend = lead_at(pool[a], now) / pool[a].mass
        b_bend = lead_at(pool[b], now) / pool[b].mass if b < b_end else np.inf
        next_bend = min(a_bend, b_bend)
        difference += slope * (next_bend - x)
        max_difference = max(max_difference, difference)
        x = next_bend
        if a_bend <= b_bend:  # Past its bend a row's cost is constant, so its mass leaves the slope.
            slope, a = slope - pool[a].mass, a + 1
        else:
            slope, b = slope + pool[b].mass, b + 1
    return max_difference


@kernel
def _copy_rows(source: Records, source_row: int, target: Records, target_row: int, rows: int) -> None:
    for row in range(rows):
        target[target_row + row] = source[source_row + row]
