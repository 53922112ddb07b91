"""The offline optimum, in linear time.

After each arrival, OPT's last batch may have begun after any earlier arrival. The cost of each such
candidate is a line in time, steeper for older ones, so only the lower hull of the lines matters, and its front
is the best. A row of the hull holds a candidate *relative to the one before it*. Unlike prefix sums, these
numbers stay small, so fractional counts lose no precision however long the input is; and the rows are all that
the future depends on, which is what makes η fast.
"""

import numpy as np

from dapviz.core.checks import Counts, Steps
from dapviz.core.cost import TOLERANCE, Solution, priced
from dapviz.core.jit import kernel
from dapviz.core.rows import Record, Records, record_type

# The candidate follows an ack at step `ack`. At that step it cost `lead` more than the row before,
# and it gains `mass` on it at every later step, for it holds that many requests fewer.
ROW = record_type("ack mass lead")
ROUNDING = 1e-12


@kernel
def lead_at(row: Record, step: float) -> float:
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
    """Feed arrivals `start` to `stop` to the hull `hull[top:top + rows]`; return its new number of rows.

    `out[k]` becomes how much arrival k raised OPT. With `trace_acks` it becomes the step of the ack before
    OPT's last batch instead (-1 if there is none), provided that the hull began empty.
    """
    # Unsigned, to spare the hottest loop numba's check for negative indices.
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
        rise = waiting * (step - hull[back - one].ack) if back > front else d
        while front < back:
            oldest = hull[front]
            lead = lead_at(oldest, step)
            if lead >= -TOLERANCE * d:  # a tie keeps the longer batch
                break
            rise, waiting, last_ack, front = rise + lead, waiting - oldest.mass, oldest.ack, front + one
        if front == back:  # a batch of its own; said outright, since a huge count swamps the sums above
            rise, waiting, front, back = d, 0.0, first, first
        elif front - first > 4096 and front - first > back - front:  # stay within the processor's cache
            for row in range(back - front):
                hull[first + row] = hull[front + row]
            front, back = first, first + (back - front)
        waiting += count
        mass, lead = count, rise
        while back > front:
            newest = hull[back - one]
            its_lead = lead_at(newest, step)
            if lead * newest.mass > (its_lead + ROUNDING * d) * mass:  # it will be the best for a while
                break
            mass, lead, back = mass + newest.mass, lead + its_lead, back - one
        added = hull[back]
        added.ack, added.mass, added.lead = step, mass, lead
        back += one
        out[k] = last_ack if trace_acks else rise
    for row in range(back - front):
        hull[first + row] = hull[front + row]
    return int(np.int64(back - front))


@kernel
def from_scratch(times: Counts, counts: Counts, d: float, out: Counts, trace_acks: bool) -> Counts:
    """`extend` an empty hull over all arrivals. `out` may be `counts`: each is read before it is replaced."""
    extend(np.empty(len(times) + 1, ROW), 0, 0, times, counts, 0, len(times), d, out, trace_acks)
    return out


@kernel
def busy_steps(series: Counts) -> tuple[Counts, Counts]:
    """The steps with requests (as floats, for arithmetic) and their counts."""
    times, counts = np.empty(len(series) + 1), np.empty(len(series) + 1)
    size = 0
    for step in range(len(series)):
        times[size], counts[size] = step, series[step]
        size += series[step] > 0  # no branch for the processor to guess
    return times[:size], counts[:size]


@kernel
def optimal_rises(series: Counts, d: float) -> tuple[Counts, Counts]:
    """The steps with requests, and how much each raises OPT of the steps so far, in units of 1/d."""
    times, counts = busy_steps(series)
    return times, from_scratch(times, counts, d, counts, False)


@kernel
def optimal_cost(series: Counts, d: float) -> float:
    """OPT, in units of 1/d."""
    return optimal_rises(series, d)[1].sum()


@kernel
def optimal_acks(series: Counts, d: float) -> Steps:
    """Ties go to the longer batch, working back from the end."""
    times, counts = busy_steps(series)
    previous = from_scratch(times, counts, d, counts, True)
    acks = np.empty(len(times), dtype=np.int64)
    found, wanted = len(times), np.inf
    for k in range(len(times) - 1, -1, -1):
        if times[k] <= wanted:
            found -= 1
            acks[found], wanted = times[k], previous[k]
    return acks[found:].copy()


def optimum(series: Counts, d: float) -> Solution:
    return priced(series, optimal_acks(series, d), d)
