"""Random starting cases for the search over events, and random mutations of those cases.

The probabilities in this file are heuristics. A seed must keep giving the same result, so neither the probabilities
nor the order of the random draws may change.
"""

import math
from collections.abc import Iterable
from itertools import accumulate
from random import Random

from dapviz.lab.failures.events import (
    ARRIVED,
    GAP,
    SINGLE_REQUEST,
    Event,
    Events,
    count_steps,
    scale_event,
    with_field,
)

MAX_STARTING_EVENTS = 4


class EventMutator:
    """Generates and mutates cases of at most `max_steps` steps.

    Unless `varies_prediction` is true, the prediction always equals the arrivals. If `prefers_accurate` is true, most
    new events are predicted correctly.

    Each mutation method changes the list of events in place, at or around the event at `index`.
    """

    def __init__(
        self, random: Random, d: float, max_steps: int, varies_prediction: bool, prefers_accurate: bool
    ) -> None:
        """Set up the mutations, each with a weight that says how often it is picked."""
        self.random, self.d, self.max_steps = random, d, max_steps
        self.varies_prediction, self.prefers_accurate = varies_prediction, prefers_accurate
        self.max_count = math.ceil(d) + 2  # just above d, where one step of waiting costs more than an ack
        weights = {
            self._scale_field: 30,
            self._replace_field: 15,
            self._trade_time_for_requests: 8,
            self._move: 7,
            self._insert: 12,
            self._delete: 12,
            self._repeat: 10,
            self._rotate: 2,
            self._rescale_all: 3,
        }
        self._mutations = list(weights)
        self._cumulative_weights = list(accumulate(weights.values()))

    def random_case(self) -> Events:
        """Return a case of a few random events, or a single predicted request if those events are too long."""
        event_count = 1 + self._random_below(MAX_STARTING_EVENTS)
        return self.normalise(self._random_event() for _ in range(event_count)) or SINGLE_REQUEST

    def mutate(self, case: Events) -> Events:
        """Apply random mutations, stopping with probability 0.65 after each. Return `case` if it grows too long."""
        events = list(case)
        while True:
            (mutation,) = self.random.choices(self._mutations, cum_weights=self._cumulative_weights)
            mutation(events, self._random_index(events))
            if self._chance(0.65):
                return self.normalise(events) or case  # `normalise` returns no events if there are too many steps

    def normalise(self, events: Iterable[Event]) -> Events:
        """Cap the counts, and merge each empty event into the previous event's gap.

        An event is (gap, arrived, predicted): one step's two counts, and the number of steps until the next event.
        Unless `varies_prediction` is true, the predicted count is set to the arrived count. Return an empty tuple if
        the case has more than `max_steps` steps.
        """
        result: list[Event] = []
        steps, max_count = 0, self.max_count
        for gap, arrived, predicted in events:
            steps += gap
            if not self.varies_prediction:
                predicted = arrived
            if arrived > max_count or predicted > max_count:
                arrived, predicted = min(arrived, max_count), min(predicted, max_count)
            is_empty = arrived == 0 and predicted == 0
            if is_empty and result:
                result[-1] = with_field(result[-1], GAP, result[-1][GAP] + gap)
            else:
                result.append((gap, arrived, predicted))
        return tuple(result) if steps <= self.max_steps else ()

    def _chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def _random_below(self, stop: int) -> int:
        return int(stop * self.random.random())

    def _log_uniform(self, maximum: float) -> int:
        """Draw a whole number from 1 to `maximum`, such that each order of magnitude is equally likely."""
        return int((maximum + 1) ** self.random.random())

    def _random_factor(self) -> float:
        """Draw a factor between e^-1.5 and e^1.5, such that a slight change is as likely as a large change."""
        direction = 2 * self.random.random() - 1
        size = 0.02 ** self.random.random()  # log-uniform from 0.02 to 1
        return math.exp(direction * size * 1.5)

    def _random_count(self) -> int:
        """Draw a number of requests, favouring 0, 1 and the counts at which an algorithm's decision is close."""
        kind = self.random.random()
        if kind < 0.2:
            return 0
        if kind < 0.4:
            return 1
        if kind < 0.6:  # a count for which waiting a few steps costs almost exactly one ack
            waiting_steps = self._log_uniform(math.sqrt(self.d))
            return int(self.d / waiting_steps) + self._random_below(2)
        return self._log_uniform(self.max_count)

    def _random_gap(self, arrived: int) -> int:
        """Draw the number of steps from an event with `arrived` requests to the next event.

        Often the gap is chosen so that those requests' delay over it costs about one ack. Otherwise short gaps are
        favoured.
        """
        if arrived and self._chance(0.4):
            steps_per_ack = self.d / arrived
            delay_in_acks = 2 * 0.015 ** self.random.random()  # log-uniform from 0.03 to 2
            gap = math.ceil(steps_per_ack * delay_in_acks)
            if gap < self.max_steps:
                return gap
        max_gap = self.max_steps ** self.random.random()  # a log-uniform limit favours short gaps even more
        return self._log_uniform(max_gap)

    def _random_event(self) -> Event:
        """Draw one step's arrived and predicted counts, which are often equal, and the gap until the next event."""
        arrived = self._random_count()
        is_predicted_correctly = self._chance(0.8 if self.prefers_accurate else 0.4)
        gap = self._random_gap(arrived)
        return gap, arrived, arrived if is_predicted_correctly else self._random_count()

    def _random_index(self, events: list[Event]) -> int:
        """Pick an event to mutate, such that a unique event is as likely as all copies of a repeated event together."""
        distinct_events = list(dict.fromkeys(events))
        chosen = distinct_events[self._random_below(len(distinct_events))]
        indices = [index for index, event in enumerate(events) if event == chosen]
        return indices[self._random_below(len(indices))]

    def _set_event(self, events: list[Event], index: int, new_event: Event) -> None:
        """Replace the event at `index`. Usually replace all equal events too, which keeps a repeated pattern intact."""
        old_event = events[index]
        if self._chance(0.75):
            events[:] = [new_event if event == old_event else event for event in events]
        else:
            events[index] = new_event

    def _set_field(self, events: list[Event], index: int, field: int, value: int) -> None:
        """Set one field of an event. A new count may go to both count fields, so that the prediction is correct.

        An event is (gap, arrived, predicted): one step's two counts, and the number of steps until the next event. A
        correct prediction usually stays correct.
        """
        gap, arrived, predicted = events[index]
        sets_both_counts = self._chance(0.7 if arrived == predicted else 0.15)
        if field != GAP and sets_both_counts:
            self._set_event(events, index, (gap, value, value))
        else:
            self._set_event(events, index, with_field(events[index], field, value))

    def _scale_field(self, events: list[Event], index: int) -> None:
        """Multiply a random field of the event by a random factor. If rounding cancels the change, change it by 1."""
        field, factor = self._random_below(3), self._random_factor()  # the field is GAP, ARRIVED or PREDICTED
        old_value = events[index][field]
        new_value = round(old_value * factor)
        if new_value == old_value:
            new_value += 1 if factor > 1 else -1
        minimum = 1 if field == GAP else 0
        self._set_field(events, index, field, max(minimum, new_value))

    def _replace_field(self, events: list[Event], index: int) -> None:
        """Give a random field of the event a new random value."""
        field = self._random_below(3)  # GAP, ARRIVED or PREDICTED
        value = self._random_gap(events[index][ARRIVED]) if field == GAP else self._random_count()
        self._set_field(events, index, field, value)

    def _trade_time_for_requests(self, events: list[Event], index: int) -> None:
        """Scale the event's gap and its counts in opposite directions, which keeps its delay cost the same."""
        factor = self._random_factor() ** 2
        self._set_event(events, index, scale_event(events[index], factor, 1 / factor))

    def _rescale_all(self, events: list[Event], index: int) -> None:
        """Scale the gaps and the counts of all events in opposite directions."""
        factor, keep_ones = self._random_factor(), self._chance(0.5)
        events[:] = [scale_event(event, factor, 1 / factor, keep_ones) for event in events]

    def _move(self, events: list[Event], index: int) -> None:
        """Move the event to another step between its two neighbours, which stay where they are.

        An event's gap is the number of steps until the next event, so two gaps change and their sum stays the same. The
        case is treated as a cycle, in which the last event comes before the first.
        """
        if len(events) < 2:
            return
        previous, event = events[index - 1], events[index]
        total_gap = previous[GAP] + event[GAP]
        shift = self._log_uniform(total_gap / 2) * (1 if self._chance(0.5) else -1)
        gap_before = min(total_gap - 1, max(1, previous[GAP] + shift))  # both gaps must stay at least 1
        events[index - 1] = with_field(previous, GAP, gap_before)
        events[index] = with_field(event, GAP, total_gap - gap_before)

    def _insert(self, events: list[Event], index: int) -> None:
        """Insert a random event, either within this event's gap or as additional steps before or after this event.

        An event's gap is the number of steps until the next event.
        """
        new_event, gap = self._random_event(), events[index][GAP]
        if gap > 1 and self._chance(0.5):
            distance_from_edge = self._log_uniform(gap - 1)
            gap_before = distance_from_edge if self._chance(0.5) else gap - distance_from_edge
            events[index] = with_field(events[index], GAP, gap_before)
            events.insert(index + 1, with_field(new_event, GAP, gap - gap_before))
        else:
            events.insert(index + self._random_below(2), new_event)

    def _delete(self, events: list[Event], index: int) -> None:
        """Delete one or more consecutive events, but never all. Sometimes keep their steps as silence."""
        length = 1 if self._chance(0.6) else self._log_uniform(len(events) - index)
        if length < len(events):
            silence = count_steps(events[index : index + length]) if self._chance(0.3) else 0
            del events[index : index + length]
            # An event's gap is the number of steps until the next event, so the silence goes to the previous event.
            events[index - 1] = with_field(events[index - 1], GAP, events[index - 1][GAP] + silence)

    def _repeat(self, events: list[Event], index: int) -> None:
        """Insert one or more extra copies of a run of events that starts at `index`."""
        length = 1 if self._chance(0.5) else self._log_uniform(len(events) - index)
        copies = 1 if self._chance(0.5) else self._log_uniform(max(10, len(events)) / length)
        events[index:index] = events[index : index + length] * copies  # assigning to an empty slice inserts

    def _rotate(self, events: list[Event], index: int) -> None:
        events[:] = events[index:] + events[:index]
