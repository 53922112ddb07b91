"""Random cases of events for a search to try, and random changes to them."""

import math
from collections.abc import Iterable
from itertools import accumulate
from random import Random

from dapviz.lab.failures.events import ARRIVED, GAP, PREDICTED, Event, Events, rescaled, steps_of, with_part


class EventMutator:
    """Without `predicted` the prediction is the arrivals, and with `close` it mostly is."""

    def __init__(self, random: Random, d: float, max_steps: int, predicted: bool, close: bool) -> None:
        self.random, self.d, self.max_steps, self.predicted, self.close = random, d, max_steps, predicted, close
        self.largest = math.ceil(d) + 2
        self._moves, weights = zip(
            (self._scale_number, 30),
            (self._replace_number, 15),
            (self._trade_time_for_requests, 8),
            (self._move, 7),
            (self._insert, 12),
            (self._delete, 12),
            (self._repeat, 10),
            (self._rotate, 2),
            (self._rescale_all, 3),
            strict=True,
        )
        self._weights = list(accumulate(weights))

    def _below(self, limit: int) -> int:
        return int(limit * self.random.random())

    def _spread(self, largest: float) -> int:
        """From 1 to `largest`, as likely small as large."""
        return int((largest + 1) ** self.random.random())

    def _factor(self) -> float:
        """As likely a slight change as a large one."""
        return math.exp((2 * self.random.random() - 1) * 0.02 ** self.random.random() * 1.5)

    def _count(self) -> int:
        kind = self.random.random()
        if kind < 0.2:
            return 0
        if kind < 0.4:
            return 1
        if kind < 0.6:  # so many that waiting a few steps costs just about one ack
            return int(self.d / self._spread(math.sqrt(self.d))) + self._below(2)
        return self._spread(self.largest)

    def _gap(self, arrived: int) -> int:
        if arrived and self.random.random() < 0.4:  # so long that these requests' delay costs from 0.03 to 2 acks
            gap = math.ceil(self.d / arrived * 2 * 0.015 ** self.random.random())
            if gap < self.max_steps:
                return gap
        return self._spread(self.max_steps ** self.random.random())

    def _event(self) -> Event:
        arrived = self._count()
        is_right = self.random.random() < (0.8 if self.close else 0.4)
        return self._gap(arrived), arrived, arrived if is_right else self._count()

    def start(self) -> Events:
        return self.tidied(self._event() for _ in range(1 + self._below(4))) or ((1, 1, 1),)

    def tidied(self, events: Iterable[Event]) -> Events:
        """Within the limits, and with silent events joined to those before them. Empty if it is too long."""
        kept: list[Event] = []
        steps, largest = 0, self.largest
        for event in events:
            gap, arrived, predicted = event
            steps += gap
            if arrived > largest or predicted > largest or not self.predicted:
                event = gap, min(arrived, largest), min(predicted if self.predicted else arrived, largest)
            if kept and not (arrived or event[PREDICTED]):
                kept[-1] = with_part(kept[-1], GAP, kept[-1][GAP] + gap)
            else:
                kept.append(event)
        return tuple(kept) if steps <= self.max_steps else ()

    def changed(self, case: Events) -> Events:
        events = list(case)
        while True:
            (move,) = self.random.choices(self._moves, cum_weights=self._weights)
            move(events, self._place(events))
            if self.random.random() < 0.65:
                return self.tidied(events) or case

    def _place(self, events: list[Event]) -> int:
        """An event that is like no other gets as much attention as one that is repeated a hundred times."""
        kinds = list(dict.fromkeys(events))
        wanted = kinds[self._below(len(kinds))]
        places = [at for at, event in enumerate(events) if event == wanted]
        return places[self._below(len(places))]

    def _put(self, events: list[Event], at: int, new: Event) -> None:
        """Mostly in place of all equal events, so that a repeated stretch stays one."""
        old = events[at]
        if self.random.random() < 0.75:
            events[:] = [new if event == old else event for event in events]
        else:
            events[at] = new

    def _put_number(self, events: list[Event], at: int, part: int, value: int) -> None:
        gap, arrived, predicted = event = events[at]
        stays_right = self.random.random() < (0.7 if arrived == predicted else 0.15)
        self._put(events, at, (gap, value, value) if part != GAP and stays_right else with_part(event, part, value))

    def _scale_number(self, events: list[Event], at: int) -> None:
        part, factor = self._below(3), self._factor()
        old = events[at][part]
        new = round(old * factor)
        if new == old:
            new += 1 if factor > 1 else -1
        self._put_number(events, at, part, max(1 if part == GAP else 0, new))

    def _replace_number(self, events: list[Event], at: int) -> None:
        part = self._below(3)
        self._put_number(events, at, part, self._gap(events[at][ARRIVED]) if part == GAP else self._count())

    def _trade_time_for_requests(self, events: list[Event], at: int) -> None:
        """Fewer requests that wait longer cost the same."""
        factor = self._factor() ** 2
        self._put(events, at, rescaled(events[at], factor, 1 / factor))

    def _rescale_all(self, events: list[Event], at: int) -> None:
        factor, keeps_ones = self._factor(), self.random.random() < 0.5
        events[:] = [rescaled(event, factor, 1 / factor, keeps_ones) for event in events]

    def _move(self, events: list[Event], at: int) -> None:
        """To another step between its neighbours, which stay where they are."""
        if len(events) > 1:
            room = events[at - 1][GAP] + events[at][GAP]
            shift = self._spread(room / 2) * (1 if self.random.random() < 0.5 else -1)
            before = min(room - 1, max(1, events[at - 1][GAP] + shift))
            events[at - 1], events[at] = (
                with_part(events[at - 1], GAP, before),
                with_part(events[at], GAP, room - before),
            )

    def _insert(self, events: list[Event], at: int) -> None:
        new, room = self._event(), events[at][GAP]
        if room > 1 and self.random.random() < 0.5:  # into the silence after an event, near either end of it
            near = self._spread(room - 1)
            before = near if self.random.random() < 0.5 else room - near
            events[at : at + 1] = with_part(events[at], GAP, before), with_part(new, GAP, room - before)
        else:
            events.insert(at + self._below(2), new)

    def _delete(self, events: list[Event], at: int) -> None:
        length = 1 if self.random.random() < 0.6 else self._spread(len(events) - at)
        if length < len(events):
            silence = steps_of(events[at : at + length]) if self.random.random() < 0.3 else 0
            del events[at : at + length]
            events[at - 1] = with_part(events[at - 1], GAP, events[at - 1][GAP] + silence)

    def _repeat(self, events: list[Event], at: int) -> None:
        length = 1 if self.random.random() < 0.5 else self._spread(len(events) - at)
        times = 1 if self.random.random() < 0.5 else self._spread(max(10, len(events)) / length)
        events[at:at] = events[at : at + length] * times

    def _rotate(self, events: list[Event], at: int) -> None:
        events[:] = events[at:] + events[:at]
