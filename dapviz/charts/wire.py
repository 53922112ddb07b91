"""The data for the animation of a sender and a receiver, in which requests pile up until an ack answers them."""

from collections.abc import Mapping
from typing import Any

from dapviz.charts import style
from dapviz.core.checks import Counts
from dapviz.core.cost import Solution
from dapviz.wording import format_cost, format_count

Moment = dict[str, Any]  # the state of the animation at one step
Pile = list[tuple[float, int]]  # the waiting requests, oldest first: how many arrived together, and the steps waited


def _describe_step(arriving: float, waiting: float, ack_reason: str | None) -> str:
    """Say what arrives in a step and what the receiver does. `ack_reason` is None if no ack is sent."""
    arrival = f"{format_count(arriving, 'request')} {'arrives' if arriving == 1 else 'arrive'}." if arriving else ""
    if ack_reason is not None:
        action = f"{ack_reason} One ack answers {format_count(waiting, 'request')}, and costs 1."
    elif waiting:
        action = "The receiver holds its ack back."
    else:
        action = "Nothing is waiting."
    return f"{arrival} {action.strip()}".strip()


def _moment(pile: Pile, is_ack: bool, pile_delay: float, ack_count: int, total_delay: float, sentence: str) -> Moment:
    """Return one state of the animation. `total_delay` is the delay cost of the whole run so far."""
    total = format_cost(ack_count + total_delay)
    paid = f"Cost so far: {format_count(ack_count, 'ack')} + {format_cost(total_delay)} for waiting = {total}"
    return {"pile": pile, "ack": is_ack, "delay": format_cost(pile_delay), "paid": paid, "words": sentence}


def moments(arrivals: Counts, solution: Solution, d: float, reasons: Mapping[int, str]) -> list[Moment]:
    """Return the state of the sender-and-receiver animation at each step, after the step's requests have arrived.

    The pile lists the waiting requests as (count, steps waited). `reasons` maps an ack's step to its explanation.
    """
    states: list[Moment] = []
    pile: Pile = []
    ack_count, acked_delay = 0, 0.0
    for step, arriving in enumerate(arrivals.tolist()):
        pile = [(count, waited + 1) for count, waited in pile]
        if arriving:
            pile.append((arriving, 0))
        waiting = sum(count for count, _ in pile)
        pile_delay = sum(count * waited for count, waited in pile) / d
        is_ack = step in solution.acks
        ack_count += is_ack
        sentence = _describe_step(arriving, waiting, reasons.get(step, "") if is_ack else None)
        states.append(_moment(pile, is_ack, pile_delay, ack_count, acked_delay + pile_delay, sentence))
        if is_ack:
            pile, acked_delay = [], acked_delay + pile_delay
    return states


def as_data(arrivals: Counts, solution: Solution, d: float, lane: str, reasons: Mapping[int, str]) -> dict[str, Any]:
    """Return the timeline's `wire` option, which animates the schedule in the row named `lane`.

    `reasons` maps the step of an ack to a sentence that explains the ack.
    """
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
            "tile": format_cost(1 / d),  # the cost of one request waiting for one step
        },
        "alt": "A sender's requests pile up at a receiver, and their cost grows, until one ack answers them all",
    }
