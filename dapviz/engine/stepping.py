"""What every kernel does in a step, whatever it decides: take the arrivals, send the ack, record the trace.

A kernel keeps its state in one record, `now`, the last row of its tape. If the tape has a row for each step
too, the state is copied there after each decision. So a trace needs no second implementation.
"""

import zlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from dapviz.core.checks import Counts
from dapviz.core.jit import kernel
from dapviz.core.rows import Record, Records, record_type

# A cell for each step. It comes to a kernel as the user's override, if any, and leaves as 1 if an ack was sent, or 0.
Flags = NDArray[np.int8]
FORCE_ACK, FORCE_WAIT = 2, 3

# A field of the state holds a cost (in units of 1/d, and shown in acks), a count of requests or steps, some other
# number, or a whole number.
COST, COUNT, NUMBER, WHOLE = "cost", "count", "number", "whole"
Fields = dict[str, str]


def fields(costs: str = "", *, counts: str = "", numbers: str = "", wholes: str = "") -> Fields:
    kinds = {COST: costs, COUNT: counts, NUMBER: numbers, WHOLE: wholes}
    return {name: kind for kind, names in kinds.items() for name in names.split()}


COMMON_COLUMNS = fields(counts="waiting") | fields("delay next_delay next_gain", wholes="ack event note")
# `same_until` is how far the random draw could rise before the run would change.
COMMON_FIELDS = COMMON_COLUMNS | fields("paid z", numbers="same_until", wholes="front back override overridden changes")


def state_type(declared: Iterable[Fields]) -> np.dtype:
    """One record with the fields of every algorithm, so that the kernels that they share are compiled once."""
    kinds = dict(COMMON_FIELDS)
    for name, kind in (field for own in declared for field in own.items()):
        if kinds.setdefault(name, kind) != kind:
            raise TypeError(f"the field {name} is declared both as a {kinds[name]} and as a {kind}")
    wholes = [name for name, kind in kinds.items() if kind == WHOLE]
    return record_type(" ".join(name for name in kinds if name not in wholes), " ".join(wholes))


def new_events(owner: str, count: int) -> range:
    """Codes for `count` events, which say why a step went as it did.

    They are compiled into cached kernels, so they come from the owner's name and not from the order of imports.
    """
    first = 100 * zlib.crc32(owner.encode())
    return range(first, first + count)


NOTHING = 0
IDLE, CLOSING_ACK, CHOSE_WAIT, CHOSE_ACK, OVERRIDE = new_events(__name__, 5)
NO_TARGET = -1

LINE = record_type("step mass")


@kernel
def new_lines(arrivals: Counts) -> Records:
    """Room for the upper hull of the lines `mass * (t - step)`, whose maximum is the gain."""
    return np.empty(len(arrivals) + 1, LINE)


@kernel
def arrive(now: Record, lines: Records, step: int, count: float) -> None:
    """Take in a step's requests, and work out what waiting one more step would mean."""
    now.event, now.note, now.ack = IDLE, NOTHING, 0
    now.delay += now.waiting
    if now.waiting + count > now.waiting:
        now.waiting += count
        while now.back - now.front > 1:
            older, old = lines[now.back - 2], lines[now.back - 1]
            # Is the old line ever above both of its neighbours?
            older_value, old_value = older.mass * (step - older.step), old.mass * (step - old.step)
            if (older_value - old_value) * (now.waiting - old.mass) < old_value * (old.mass - older.mass):
                break
            now.back -= 1
        lines[now.back].step, lines[now.back].mass = step, now.waiting
        now.back += 1
    now.next_delay, now.next_gain = now.delay + now.waiting, 0.0
    for index in range(now.front, now.back):
        gain = lines[index].mass * (step + 1 - lines[index].step)
        if gain < now.next_gain:
            break
        now.next_gain, now.front = gain, index


@kernel
def ack(now: Record, event: int) -> None:
    """Decide to ack, for this reason, unless that is decided already or the ack would be empty."""
    if now.waiting > 0 and not now.ack:
        now.event, now.ack = event, 1


@kernel
def is_sent(now: Record) -> bool:
    """Does this step's ack really go out? An override has the last word, but changes nothing that was decided."""
    return now.waiting > 0 and (now.override == FORCE_ACK or (now.ack == 1 and now.override != FORCE_WAIT))


@kernel
def finish(now: Record, tape: Records, acks: Flags, step: int, d: float) -> None:
    """End a step: close the input if it is the last, record the state, and clear an acked batch."""
    if step == len(acks) - 1:
        ack(now, CLOSING_ACK)
    now.overridden = 0
    if now.override and is_sent(now) != (now.ack == 1):
        now.ack, now.overridden, now.changes = 1 - now.ack, 1, now.changes + 1
    if now.ack:
        now.paid += d + now.delay
    if len(tape) > 1:
        tape[step] = now
    acks[step] = now.ack
    now.override = acks[step + 1] if step + 1 < len(acks) else 0
    if now.ack:
        now.waiting, now.delay, now.front, now.back = 0.0, 0.0, 0, 0


@kernel
def follow(arrivals: Counts, wanted: NDArray[np.bool_], d: float, tape: Records, acks: Flags) -> None:
    """Ack at the steps that someone else chose."""
    now, lines = tape[-1], new_lines(arrivals)
    for step in range(len(arrivals)):
        arrive(now, lines, step, arrivals[step])
        if now.waiting > 0:
            now.event = CHOSE_WAIT
        if wanted[step]:
            ack(now, CHOSE_ACK)
        finish(now, tape, acks, step, d)
