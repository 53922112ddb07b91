"""Lanes of acks that no rule chose: the user's own, and those of a real receiver. A scenario's view holds them.

Each is an `Algorithm`, so that whatever runs, draws, explains or scores one takes these too.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from dapviz.algorithms.registry import STATE
from dapviz.core.checks import Counts, Steps
from dapviz.core.rows import Records
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, DELAY_GAUGE, Algorithm, Event, Line, no_bound
from dapviz.engine.measured import Measured
from dapviz.engine.rules import Rules
from dapviz.engine.stepping import CHOSE_ACK, CHOSE_WAIT, Flags, follow
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import OVERLAYS, OWN_ACKS, RECEIVER_ACKS, RECEIVER_GAPS, RECEIVER_OF, RECEIVER_TOTALS

OWN, RECEIVER = "own", "receiver"  # the lanes' names
OWN_COLOUR, RECEIVER_COLOUR = "#5C6BE0", "#8E44AD"
NO_RULE = no_bound("These acks are given, and follow no rule that a bound could be about.")
MOST_MEASURED = 4_000  # segments whose times a view holds: with their acks, they fit beside a scenario of any length
LONGEST_TIME = 2**53  # nanoseconds


@dataclass(frozen=True, eq=False)
class FixedLane(Algorithm):
    """Its acks belong to one instance, so it cannot be repeated, swept or searched."""

    title: str = ""

    @property
    def label(self) -> str:
        return self.title


@lru_cache(maxsize=64)  # so that the same acks are the same lane, which results are cached by
def _lane(name: str, acks: tuple[int, ...], title: str, who: str, colour: str, summary: str) -> FixedLane:
    def run_given(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, sent: Flags, _: Steps) -> None:
        follow(arrivals, np.isin(np.arange(len(arrivals)), acks), rules.d, tape, sent)

    seen = "With {waiting} waiting, at a delay cost of {delay},"
    return FixedLane(
        name=name,
        title=title,
        summary=summary,
        colour=colour,
        kernel=run_given,
        events={
            CHOSE_WAIT: Event("wait", f"{seen} {who} waited.", "waiting too long"),
            CHOSE_ACK: Event("ack", f"{seen} {who} acked.", "acking too early"),
        },
        pseudocode=(
            ARRIVE_LINE,
            Line(f"  if {who} acked in this step: ack", (CHOSE_ACK,)),
            Line("  else: wait", (CHOSE_WAIT,)),
            CLOSING_LINE,
        ),
        gauges=lambda _: (DELAY_GAUGE,),
        state=STATE,
        is_rounded=name == RECEIVER,
        consistency=NO_RULE,
        robustness=NO_RULE,
    )


def own_lane(acks: Iterable[int]) -> FixedLane:
    return _lane(OWN, tuple(acks), "Your acks", "you", OWN_COLOUR, "The acks that you placed.")


def receiver_lane(acks: Iterable[int]) -> FixedLane:
    summary = "The acks that a real TCP sent, as a packet capture recorded them, rounded to whole steps."
    return _lane(RECEIVER, tuple(acks), "Real receiver", "the receiver", RECEIVER_COLOUR, summary)


@lru_cache(maxsize=64)
def _with_times(lane: FixedLane, gaps: tuple[int, ...], acks: int, waited: int, step: int) -> FixedLane:
    return replace(lane, measured=Measured(np.cumsum(gaps), acks, waited, step))


def receiver_settings(arrivals: Counts, acks: Iterable[int], measured: Measured | None = None) -> View:
    """What keeps a receiver's lane in a scenario file or a link, with the packets' times unless they are too many."""
    gaps, totals = [], []
    if measured and len(measured.arrivals) <= MOST_MEASURED:
        gaps = np.diff(measured.arrivals, prepend=measured.arrivals[0]).tolist()
        totals = [measured.acks, round(measured.waited), measured.step]
    lane = RECEIVER_ACKS.to([int(step) for step in acks]) | RECEIVER_OF.to(_digest(arrivals))
    return lane | (RECEIVER_GAPS.to(gaps) | RECEIVER_TOTALS.to(totals) if _are_times(gaps, totals) else {})


def _are_times(gaps: list[Any], totals: list[Any]) -> bool:
    """A link can hold anything."""
    if len(totals) != 3 or not all(type(number) is int and number >= 0 for number in (*gaps, *totals)):
        return False
    acks, waited, step = totals
    return 1 <= acks <= len(gaps) and step > 0 and max(sum(gaps), waited, step) < LONGEST_TIME


def receiver_in(saved: Saved) -> FixedLane | None:
    """None once the arrivals are no longer those that the receiver answered."""
    if not RECEIVER_ACKS.is_in(saved.view) or RECEIVER_OF.read(saved.view) != _digest(saved.scenario.arrivals):
        return None
    lane = receiver_lane(RECEIVER_ACKS.below(saved.view, len(saved.scenario.arrivals)))
    gaps, totals = RECEIVER_GAPS.read(saved.view), RECEIVER_TOTALS.read(saved.view)
    return _with_times(lane, tuple(gaps), *totals) if _are_times(gaps, totals) else lane


def lanes_in(saved: Saved) -> list[FixedLane]:
    """The receiver's lane and the user's own, as far as the view holds them or has the overlay on."""
    found = [receiver] if (receiver := receiver_in(saved)) else []
    own = OWN_ACKS.below(saved.view, len(saved.scenario.arrivals))
    if own or OWN in OVERLAYS.read(saved.view):
        found.append(own_lane(own))
    return found


def _digest(arrivals: Counts) -> str:
    """Part of the file format: it must never change."""
    return hashlib.sha256(np.asarray(arrivals, "<f8").tobytes()).hexdigest()[:12]
