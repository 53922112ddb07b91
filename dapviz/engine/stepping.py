"""The parts of a step that all kernels share: taking in the arrivals, sending the ack and recording the trace.

At each step a kernel calls `begin_step`, then `ack` if it decides to ack, and then `finish_step`.

A kernel keeps its state in one record called `now`, which is the last row of an array called the *tape*. If the tape
also has a row for each step, `finish_step` copies the state into that row. The same kernel therefore produces both a
fast result and a full trace. Costs in the state are in units of 1/d, so that an ack costs d.

The *gain* is the most that one earlier ack would have saved. An ack at step s, with `mass` requests waiting, would have
saved `mass * (t - s)` by step t. The gain is the maximum of these lines, so only their upper hull is stored.
"""

import zlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from dapviz.core.checks import Counts
from dapviz.core.jit import kernel
from dapviz.core.rows import Record, Records, record_type

# One flag per step. Before a run, a flag is FORCE_ACK or FORCE_WAIT where the user overrides the step, and otherwise 0.
# The kernel overwrites each flag with 1 if it sent an ack, or else with 0.
Flags = NDArray[np.int8]
FORCE_ACK, FORCE_WAIT = 2, 3

# The kinds of field in the state: a cost (stored in units of 1/d, and shown in acks), a count of requests or steps,
# any other float, or an integer.
COST, COUNT, NUMBER, WHOLE = "cost", "count", "number", "whole"
Fields = dict[str, str]  # each field's kind, by its name


def fields(costs: str = "", *, counts: str = "", numbers: str = "", wholes: str = "") -> Fields:
    """Declare fields of a kernel's state, and return each field's kind by its name.

    Each argument lists names, separated by spaces: of costs, of counts of requests or steps, of other floats, and of
    integers. The kind decides how a field is stored and displayed.
    """
    kinds = {COST: costs, COUNT: counts, NUMBER: numbers, WHOLE: wholes}
    return {name: kind for kind, names in kinds.items() for name in names.split()}


COMMON_COLUMNS = fields(counts="waiting") | fields("delay next_delay next_gain", wholes="ack event note")
# The common fields that the trace omits:
#   paid         the cost of the acks sent so far, including the delay of the requests that they cleared
#   z            the randomized algorithm's threshold
#   same_until   how far the random draw could rise before the run would change
#   front, back  the range of the gain's lines that are on the upper hull
#   override     this step's flag: FORCE_ACK, FORCE_WAIT or 0
#   overridden   1 if the override changed this step's decision
#   changes      the number of decisions that overrides have changed so far
COMMON_FIELDS = COMMON_COLUMNS | fields("paid z", numbers="same_until", wholes="front back override overridden changes")


def state_type(declared: Iterable[Fields]) -> np.dtype:
    """Return one record type with the common fields and every algorithm's `declared` fields.

    Because all algorithms use the same type, the kernels that they share are compiled only once.
    """
    kinds = dict(COMMON_FIELDS)
    for algorithm_fields in declared:
        for name, kind in algorithm_fields.items():
            if kinds.setdefault(name, kind) != kind:
                raise TypeError(f"the field {name} is declared both as a {kinds[name]} and as a {kind}")
    floats = [name for name, kind in kinds.items() if kind != WHOLE]
    integers = [name for name, kind in kinds.items() if kind == WHOLE]
    return record_type(" ".join(floats), " ".join(integers))


def new_events(owner: str, count: int) -> range:
    """Return `count` consecutive event codes, at most 100, for the module named `owner`.

    A kernel records an event code at each step to say why it acked or waited. The codes are compiled into cached
    kernels, so they are derived from the module's name and not from the order of imports.
    """
    first = 100 * zlib.crc32(owner.encode())
    return range(first, first + count)


NOTHING = 0
IDLE, CLOSING_ACK, CHOSE_WAIT, CHOSE_ACK, OVERRIDE = new_events(__name__, 5)
NO_TARGET = -1

LINE = record_type("step mass")


@kernel
def new_gain_hull(arrivals: Counts) -> Records:
    """Allocate the working memory in which `begin_step` tracks the gain, with room for one line per step."""
    return np.empty(len(arrivals) + 1, LINE)


@kernel
def begin_step(now: Record, gain_hull: Records, step: int, count: float) -> None:
    """Add this step's `count` requests to the state `now`, and compute what one more step of waiting would cost.

    `now.next_delay` becomes the waiting requests' delay cost at the next step, and `now.next_gain` the most that one
    earlier ack would have saved by then. Both are in units of 1/d, so a waiting request costs 1 per step.

    An ack at step s, with `mass` requests waiting, would have saved `mass * (t - s)` by step t, which is a line in t.
    `gain_hull[now.front : now.back]` holds the lines that are the highest now or may be later.
    """
    now.event, now.note, now.ack = IDLE, NOTHING, 0  # Clear the previous step's decision and its reasons.
    now.delay += now.waiting
    if now.waiting + count > now.waiting:  # This is false for a count that is lost to rounding.
        now.waiting += count
        # Add this step's line to the hull, after removing the lines that it makes redundant.
        while now.back - now.front > 1:
            older, old = gain_hull[now.back - 2], gain_hull[now.back - 1]
            # Keep the old line if it overtakes the older line before the new line overtakes it. Each of those times
            # is a gap in value divided by a gap in slope, and the comparison is multiplied out.
            older_value, old_value = older.mass * (step - older.step), old.mass * (step - old.step)
            if (older_value - old_value) * (now.waiting - old.mass) < old_value * (old.mass - older.mass):
                break
            now.back -= 1
        gain_hull[now.back].step, gain_hull[now.back].mass = step, now.waiting
        now.back += 1
    now.next_delay, now.next_gain = now.delay + now.waiting, 0.0
    # Move the front of the hull to the line that is highest at the next step.
    for index in range(now.front, now.back):
        gain = gain_hull[index].mass * (step + 1 - gain_hull[index].step)
        if gain < now.next_gain:
            break
        now.next_gain, now.front = gain, index


@kernel
def ack(now: Record, event: int) -> None:
    """Decide to ack, with `event` as the reason. Do nothing if an ack is already decided or no request is waiting."""
    if now.waiting > 0 and not now.ack:
        now.event, now.ack = event, 1


@kernel
def is_sent(now: Record) -> bool:
    """Return whether an ack is really sent at this step, once the user's override is applied to the decision."""
    return now.waiting > 0 and (now.override == FORCE_ACK or (now.ack == 1 and now.override != FORCE_WAIT))


@kernel
def finish_step(now: Record, tape: Records, acks: Flags, step: int, d: float) -> None:
    """Carry out the decision in `now.ack`, after adding the closing ack at the last step and applying any override.

    `now` is the run's state, and is copied to `tape[step]` if a trace is being recorded. `acks[step]` receives a 1 or a
    0. Until then each entry of `acks` holds the user's override of that step, if any. Costs are in units of 1/d, so an
    ack costs d.
    """
    if step == len(acks) - 1:
        ack(now, CLOSING_ACK)
    now.overridden = 0
    if now.override and is_sent(now) != (now.ack == 1):  # The user's override reverses the decision.
        now.ack = 1 - now.ack
        now.overridden = 1
        now.changes += 1
    if now.ack:
        now.paid += d + now.delay
    if len(tape) > 1:  # A trace is being recorded.
        tape[step] = now
    acks[step] = now.ack
    now.override = acks[step + 1] if step + 1 < len(acks) else 0  # Load the next step's override.
    if now.ack:  # No request waits any more, so the gain's hull (`front` to `back`) is emptied too.
        now.waiting, now.delay, now.front, now.back = 0.0, 0.0, 0, 0


@kernel
def follow(arrivals: Counts, should_ack: NDArray[np.bool_], d: float, tape: Records, acks: Flags) -> None:
    """Replay decisions that a plug-in or a person made, so that they get costs and a trace like any algorithm's.

    `should_ack` has the decision for each step. The acks that are really sent are written to `acks`, as a 0 or 1 per
    step.
    """
    now = tape[-1]  # the run's current state; any earlier rows of `tape` receive the trace, one per step
    gain_hull = new_gain_hull(arrivals)  # working memory for `begin_step`
    for step in range(len(arrivals)):
        begin_step(now, gain_hull, step, arrivals[step])
        if now.waiting > 0:
            now.event = CHOSE_WAIT
        if should_ack[step]:
            ack(now, CHOSE_ACK)
        finish_step(now, tape, acks, step, d)  # carries out and records the decision
