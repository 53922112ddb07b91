"""Lanes of fixed acks: the user's own, and those of a real receiver. They are stored in a scenario's view.

Each lane is an `Algorithm`, so that the code that runs, draws, explains and scores algorithms handles them too.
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
NO_GUARANTEE = no_bound("These acks are given, and follow no rule that a bound could be about.")
# A view stores the times of at most this many segments, so that they fit in a link beside a scenario of any length.
MAX_TIMED_SEGMENTS = 4_000
MAX_NANOSECONDS = 2**53


@dataclass(frozen=True, eq=False)
class FixedLane(Algorithm):
    """An algorithm that replays given acks. They belong to one input, so it cannot be repeated, swept or searched."""

    title: str = ""

    @property
    def label(self) -> str:
        return self.title


@lru_cache(maxsize=64)  # results are cached by the lane's identity, so the same acks must give the same object
def _fixed_lane(name: str, acks: tuple[int, ...], title: str, who: str, colour: str, summary: str) -> FixedLane:
    """Return an algorithm that simply acks at the given steps, so that they can be drawn and scored like any run.

    `who` is the subject of the sentences that explain each step, such as "you".
    """

    def replay_acks(arrivals: Counts, prediction: Counts, rules: Rules, tape: Records, sent: Flags, _: Steps) -> None:
        """Run like any algorithm's kernel: write each step's state to `tape`, and mark the acks in `sent`."""
        is_ack_step = np.isin(np.arange(len(arrivals)), acks)
        follow(arrivals, is_ack_step, rules.d, tape, sent)

    situation = "With {waiting} waiting, at a delay cost of {delay},"
    return FixedLane(
        name=name,
        title=title,
        summary=summary,
        colour=colour,
        kernel=replay_acks,
        events={
            CHOSE_WAIT: Event("wait", f"{situation} {who} waited.", "waiting too long"),
            CHOSE_ACK: Event("ack", f"{situation} {who} acked.", "acking too early"),
        },
        pseudocode=(
            ARRIVE_LINE,
            Line(f"  if {who} acked in this step: ack", (CHOSE_ACK,)),
            Line("  else: wait", (CHOSE_WAIT,)),
            CLOSING_LINE,
        ),
        gauges=lambda _: (DELAY_GAUGE,),
        state=STATE,
        is_rounded=name == RECEIVER,  # a real receiver's acks were rounded to whole steps
        consistency=NO_GUARANTEE,
        robustness=NO_GUARANTEE,
    )


def own_lane(acks: Iterable[int]) -> FixedLane:
    return _fixed_lane(OWN, tuple(acks), "Your acks", "you", OWN_COLOUR, "The acks that you placed.")


def receiver_lane(acks: Iterable[int]) -> FixedLane:
    summary = "The acks that a real TCP sent, as a packet capture recorded them, rounded to whole steps."
    return _fixed_lane(RECEIVER, tuple(acks), "Real receiver", "the receiver", RECEIVER_COLOUR, summary)


@lru_cache(maxsize=64)
def _with_packet_times(lane: FixedLane, gaps: tuple[int, ...], acks: int, waited: int, step: int) -> FixedLane:
    return replace(lane, measured=Measured(np.cumsum(gaps), acks, waited, step))


def receiver_settings(arrivals: Counts, acks: Iterable[int], measured: Measured | None = None) -> View:
    """Return the settings that store a real TCP receiver's acks in a scenario file or a link.

    The settings include a digest of the arrivals, to detect later edits. The exact packet times in `measured` are
    stored too, as the gaps between packets and three totals, unless they are missing, too many or invalid.
    """
    gaps, totals = [], []
    if measured and len(measured.arrivals) <= MAX_TIMED_SEGMENTS:
        gaps = np.diff(measured.arrivals, prepend=measured.arrivals[0]).tolist()
        ack_count, total_wait, step_length = measured.acks, round(measured.waited), measured.step
        totals = [ack_count, total_wait, step_length]
    view = RECEIVER_ACKS.to([int(step) for step in acks]) | RECEIVER_OF.to(_arrivals_digest(arrivals))
    if _are_valid_times(gaps, totals):
        view |= RECEIVER_GAPS.to(gaps) | RECEIVER_TOTALS.to(totals)
    return view


def _are_valid_times(gaps: list[Any], totals: list[Any]) -> bool:
    """Validate a receiver's packet times, which may come from an untrusted link.

    `gaps` holds the time from each segment's predecessor to that segment. `totals` holds the number of acks, the total
    waiting time, and the length of a step. All times are whole nanoseconds.
    """
    if len(totals) != 3 or not all(type(number) is int and number >= 0 for number in (*gaps, *totals)):
        return False
    ack_count, total_wait, step_length = totals
    return 1 <= ack_count <= len(gaps) and step_length > 0 and max(sum(gaps), total_wait, step_length) < MAX_NANOSECONDS


def stored_receiver_lane(saved: Saved) -> FixedLane | None:
    """Return the real TCP receiver's acks that are stored in `saved`, as an algorithm that replays them.

    Return None if none are stored, or if the arrivals have changed since. The exact packet times are attached if valid.
    """
    if not RECEIVER_ACKS.is_in(saved.view) or RECEIVER_OF.read(saved.view) != _arrivals_digest(saved.scenario.arrivals):
        return None
    lane = receiver_lane(RECEIVER_ACKS.below(saved.view, len(saved.scenario.arrivals)))
    gaps, totals = RECEIVER_GAPS.read(saved.view), RECEIVER_TOTALS.read(saved.view)
    return _with_packet_times(lane, tuple(gaps), *totals) if _are_valid_times(gaps, totals) else lane


def fixed_lanes(saved: Saved) -> list[FixedLane]:
    """Return algorithms that replay the acks stored in `saved`: a real TCP receiver's, and those the user placed.

    The user's lane is included if it has acks or is turned on.
    """
    lanes = []
    if receiver := stored_receiver_lane(saved):
        lanes.append(receiver)
    own_acks = OWN_ACKS.below(saved.view, len(saved.scenario.arrivals))
    if own_acks or OWN in OVERLAYS.read(saved.view):
        lanes.append(own_lane(own_acks))
    return lanes


def _arrivals_digest(arrivals: Counts) -> str:
    """Return a short hash of the arrivals. Saved files contain it, so the computation must never change."""
    return hashlib.sha256(np.asarray(arrivals, "<f8").tobytes()).hexdigest()[:12]
