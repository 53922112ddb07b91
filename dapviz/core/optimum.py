"""The offline optimum, in linear time.

An *arrival* here is a step with requests, and costs are in units of 1/d, so that an ack costs d.

OPT's last batch begins after an ack at some earlier arrival, or at the very start. Call each such choice a
*candidate*. Its cost is OPT up to that ack, plus one more ack, plus the waiting of all later requests. Between
arrivals that cost is a straight line in time, whose slope is the number of requests in the last batch. A later
candidate has fewer of them, so once it has overtaken an earlier one it stays cheaper for good.

So it is enough to keep the candidates that will each be the cheapest at some time: the lower hull of their lines, in
the order of their acks. Each arrival adds one candidate, and each candidate is removed once, which makes the time
linear.

The cheapest candidate has no row. Every later one has a row that describes it *relative to the candidate before it*.
Unlike prefix sums, these differences stay small, so fractional counts lose no precision however long the input is.
The rows are also all that the future depends on, which `partition.py` uses to make η fast.

For example, with d = 10, take 2 requests at step 0. OPT is 10, and the candidate "ack at step 0, then begin a new
batch" gets the row (ack 0, mass 2, lead 10): it costs one ack more than a single batch does, and spares 2 requests any
further wait. Its lead is used up at step 5. So OPT lets an arrival at step 4 join the batch, and rises by 8. An arrival
at step 6 gets a batch of its own, and OPT rises by 10.
"""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, Solution, price_acks
from dapviz.core.jit import kernel
from dapviz.core.rows import Record, Records, record_type

# A row of the hull compares a candidate with the candidate before it:
#   ack   the step of the ack after which this candidate's last batch begins
#   mass  the requests that this candidate has acked by then, and that still wait under the earlier candidate
#   lead  how much more this candidate costs than the earlier one, at step `ack`
# With every later step the earlier candidate pays for `mass` more waiting requests, so the lead shrinks by `mass`.
ROW = record_type("ack mass lead")
ROUNDING = 1e-12  # A candidate is dropped if it is never the cheapest by more than this fraction of an ack.
WRITE_RISES, WRITE_ACKS = False, True  # the values of `extend`'s argument `trace_acks`
MAX_DRIFT = 4096  # The hull is moved back after drifting this many rows, so that it stays in the processor's cache.


@kernel
def lead_at(row: Record, step: float) -> float:
    """Return how much more the row's candidate costs at `step` than the previous one, negative once it is cheaper."""
    return row.lead - row.mass * (step - row.ack)


@kernel
def extend(
    hull: Records,
    top: int,
    rows: int,
    times: Counts,
    counts: Counts,
    start: int,
    stop: int,
    d: float,
    out: Counts,
    trace_acks: bool,
) -> int:
    """Extend the offline optimum over the arrivals `start` to `stop - 1`, and write how much each raises it to `out`.

    An arrival is a step with requests. A *candidate* is a choice of the ack after which OPT's last batch begins. Its
    cost is a line in time, and the *hull* keeps the candidates that can still become the cheapest. Each row compares a
    candidate with the one before it: at step `ack` it costs `lead` more, and that lead shrinks by `mass` per step.

    Parameters
    ----------
    hull
        An array of `ROW`, changed in place. From `top` on it needs room for `rows + stop - start` rows.
    top, rows
        The hull is `hull[top : top + rows]`. With no rows, OPT starts afresh at the first arrival.
    times
        The steps of all arrivals, in increasing order.
    counts
        The requests at each of those steps. A zero is skipped, so that two series can share their `times`.
    start, stop
        The arrivals to process are `start` to `stop - 1`, as positions in `times`.
    d
        The cost of an ack, in units in which a waiting request costs 1 per step.
    out
        `out[k]` is set for each of those arrivals, to how much arrival k raised OPT.
    trace_acks
        If true, `out[k]` is set instead to the step of the ack before OPT's last batch, or to -1 if OPT has only one
        batch. The hull must then begin empty.

    Returns
    -------
    The new number of rows. The hull begins at `top` again.

    Notes
    -----
    After each arrival, with the hull in `hull[front:back]`:

    - No row has overtaken the candidate before it, so the cheapest candidate is the one before the front row.
    - The rows will overtake in their order: `lead_at(row, step) / row.mass`, the steps until one does, rises.
    - The last row is the candidate that acks at this arrival.
    - `waiting`, the sum of the masses, is the number of requests in OPT's last batch.
    """
    # The indices are unsigned, so that numba omits its check for negative indices in this hot loop.
    one, first = np.uint64(1), np.uint64(top)
    front, back, last_ack = first, first + np.uint64(rows), -1.0
    waiting = 0.0
    for row in range(front, back):
        waiting += hull[row].mass
    for k in range(np.uint64(start), np.uint64(stop)):
        step, count = times[k], counts[k]
        if count == 0:
            out[k] = 0.0
            continue
        # OPT rises by the wait of its last batch since the previous arrival, less what overtaking candidates save.
        rise = waiting * (step - hull[back - one].ack) if back > front else d
        while front < back:  # Each candidate that has become cheaper takes over, and shortens the last batch.
            oldest = hull[front]
            lead = lead_at(oldest, step)
            if lead >= -TOLERANCE * d:  # A tie keeps the longer batch.
                break
            rise += lead
            waiting -= oldest.mass
            last_ack = oldest.ack
            front += one
        if front == back:
            # This arrival starts a new batch. Reset the sums, in which a huge count may have left rounding errors.
            rise, waiting, front, back = d, 0.0, first, first
        elif front - first > MAX_DRIFT and front - first > back - front:
            # The unused rows before the hull outnumber its own, so move the hull back to its first row.
            for row in range(back - front):
                hull[first + row] = hull[front + row]
            front, back = first, first + (back - front)
        waiting += count
        # The new candidate acks here. If it will overtake the newest row before that row overtakes its own
        # predecessor, then that row is never the cheapest. It is dropped, and the two differences add up.
        mass, lead = count, rise
        while back > front:
            newest = hull[back - one]
            newest_lead = lead_at(newest, step)
            # Compare the steps until each overtakes, lead / mass, multiplied out to avoid a division.
            if lead * newest.mass > (newest_lead + ROUNDING * d) * mass:
                break
            mass += newest.mass
            lead += newest_lead
            back -= one
        added = hull[back]
        added.ack, added.mass, added.lead = step, mass, lead
        back += one
        out[k] = last_ack if trace_acks else rise
    for row in range(back - front):  # Move the hull back to `top`, where the caller expects it.
        hull[first + row] = hull[front + row]
    return int(np.int64(back - front))


@kernel
def extend_empty_hull(times: Counts, counts: Counts, d: float, out: Counts, trace_acks: bool) -> Counts:
    """Solve OPT from scratch for `counts[k]` requests at step `times[k]`, and return the filled array `out`.

    `out[k]` is how much arrival k raises OPT, in units of 1/d. With `trace_acks`, it is instead the step of the ack
    before the batch that ends at arrival k, or -1 if there is none. `out` may be the same array as `counts`, because
    each count is read before it is overwritten.
    """
    hull = np.empty(len(times) + 1, ROW)  # working memory
    top = rows = start = 0
    extend(hull, top, rows, times, counts, start, len(times), d, out, trace_acks)
    return out


@kernel
def busy_steps(series: Counts) -> tuple[Counts, Counts]:
    """Return the steps that have requests (as floats, for arithmetic) and the counts at those steps."""
    times, counts = np.empty(len(series) + 1), np.empty(len(series) + 1)
    size = 0
    for step in range(len(series)):
        times[size], counts[size] = step, series[step]
        size += series[step] > 0  # The next step overwrites an empty step, which is faster than a branch.
    return times[:size], counts[:size]


@kernel
def optimal_rises(series: Counts, d: float) -> tuple[Counts, Counts]:
    """Return the steps that have requests, and how much each raises OPT of the prefix, in units of 1/d."""
    times, counts = busy_steps(series)
    return times, extend_empty_hull(times, counts, d, counts, WRITE_RISES)


@kernel
def optimal_cost(series: Counts, d: float) -> float:
    """Return the cost of OPT in units of 1/d. Divide it by d to get the cost in acks."""
    return optimal_rises(series, d)[1].sum()


@kernel
def optimal_acks(series: Counts, d: float) -> Steps:
    """Return the steps of OPT's acks in increasing order. Ties go to the longer batch."""
    times, counts = busy_steps(series)
    # In OPT of the arrivals up to k, `previous_ack[k]` is the ack before the batch that ends at arrival k.
    previous_ack = extend_empty_hull(times, counts, d, counts, WRITE_ACKS)

    # Follow those links backwards from the last arrival, filling `acks` from its end.
    acks = np.empty(len(times), dtype=np.int64)
    first_filled, next_to_find = len(times), np.inf
    for k in range(len(times) - 1, -1, -1):
        if times[k] <= next_to_find:  # Arrival k ends a batch. Infinity makes the last arrival the first match.
            first_filled -= 1
            acks[first_filled] = times[k]
            next_to_find = previous_ack[k]
    return acks[first_filled:].copy()


def optimum(series: Counts, d: float) -> Solution:
    """Return an optimal offline solution for `series`, with its cost."""
    return price_acks(series, optimal_acks(series, d), d)
