"""The problem as it happens: what a sender, a receiver and its pile of requests show at each step."""

from collections.abc import Mapping
from typing import Any

from dapviz.charts import style
from dapviz.core.checks import Counts
from dapviz.core.cost import Solution
from dapviz.wording import counted, in_acks

Moment = dict[str, Any]


def _sentence(arriving: float, waiting: float, reason: str | None) -> str:
    """`reason` is None unless an ack is sent."""
    arrival = f"{counted(arriving, 'request')} {'arrives' if arriving == 1 else 'arrive'}." if arriving else ""
    if reason is not None:
        deed = f"{reason} One ack answers {counted(waiting, 'request')}, and costs 1."
    elif waiting:
        deed = "The receiver holds its ack back."
    else:
        deed = "Nothing is waiting."
    return f"{arrival} {deed.strip()}".strip()


def _moment(
    pile: list[tuple[float, int]], is_acked: bool, delay: float, acks: int, all_delay: float, words: str
) -> Moment:
    paid = f"Cost so far: {counted(acks, 'ack')} + {in_acks(all_delay)} for waiting = {in_acks(acks + all_delay)}"
    return {"pile": pile, "ack": is_acked, "delay": in_acks(delay), "paid": paid, "words": words}


def moments(arrivals: Counts, solution: Solution, d: float, reasons: Mapping[int, str]) -> list[Moment]:
    """Each step, once its requests are in. A pile lists (requests, steps waited), the oldest first."""
    found: list[Moment] = []
    pile: list[tuple[float, int]] = []
    acks, earlier_delay = 0, 0.0
    for step, arriving in enumerate(arrivals.tolist()):
        pile = [(count, waited + 1) for count, waited in pile]
        if arriving:
            pile.append((arriving, 0))
        waiting, delay = sum(count for count, _ in pile), sum(count * waited for count, waited in pile) / d
        is_acked = step in solution.acks
        acks += is_acked
        words = _sentence(arriving, waiting, reasons.get(step, "") if is_acked else None)
        found.append(_moment(pile, is_acked, delay, acks, earlier_delay + delay, words))
        if is_acked:
            pile, earlier_delay = [], earlier_delay + delay
    return found


def as_data(arrivals: Counts, solution: Solution, d: float, lane: str, reasons: Mapping[int, str]) -> dict[str, Any]:
    """The timeline's option `wire`. It keeps in step with the row named `lane`. `reasons` are for acks, by step."""
    return {
        "lane": lane,
        "moments": moments(arrivals, solution, d, reasons),
        "before": _moment([], False, 0, 0, 0, "Nothing has arrived yet."),
        "packetColour": style.ACTUAL,
        "labels": {
            "sender": "Sender",
            "receiver": "Receiver",
            "packets": "requests",
            "acks": "acks",
            "ack": "ack",
            "delay": "waiting has cost",
            "tile": in_acks(1 / d),  # one request, one step
        },
        "alt": "A sender's requests pile up at a receiver, and their cost grows, until one ack answers them all",
    }
