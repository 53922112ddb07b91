"""Cases encoded as lists of events, so that one small mutation can add a long silence or repeat a pattern."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, product

import numpy as np

from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.scenario import Scenario

# An event is a step with its count of arrivals and its predicted count. Its gap is the number of steps from it to the
# next event, and the steps in between are empty. Events are plain tuples because a search creates millions of them.
Event = tuple[int, int, int]
GAP, ARRIVED, PREDICTED = range(3)  # the indices of an event's fields
Events = tuple[Event, ...]
SINGLE_REQUEST: Events = ((1, 1, 1),)  # the simplest case: one step with one correctly predicted request
MAX_PERIOD = 4  # the number of events in the longest repeating pattern that is looked for


def count_steps(events: Iterable[Event]) -> int:
    return sum(event[GAP] for event in events)


def to_series(events: Events) -> tuple[Counts, Counts]:
    """Expand events into the arrivals and the prediction, each with a count for every step.

    An event is (gap, arrived, predicted): one step's two counts, and the number of steps until the next event.
    """
    gaps, arrived, predicted = np.fromiter(chain.from_iterable(events), float).reshape(-1, 3).T
    gaps = gaps.astype(np.int64)
    ends = gaps.cumsum()
    event_steps = ends - gaps
    arrivals, prediction = np.zeros(ends[-1]), np.zeros(ends[-1])
    arrivals[event_steps], prediction[event_steps] = arrived, predicted
    return arrivals, prediction


def from_scenario(case: Scenario) -> Events:
    """Encode a case as events, with its counts rounded up to whole numbers. Step 0 is always an event.

    An event is (gap, arrived, predicted): one step's two counts, and the number of steps until the next event.
    """
    arrivals, prediction = (np.ceil(fit_to_length(series, case.steps)) for series in (case.arrivals, case.prediction))
    steps = np.union1d([0], np.flatnonzero(arrivals + prediction))
    gaps = np.diff(steps, append=case.steps)
    return tuple((int(gap), int(arrivals[step]), int(prediction[step])) for step, gap in zip(steps, gaps, strict=True))


def with_field(event: Event, field: int, value: int) -> Event:
    """Return a copy of the event in which `field` (GAP, ARRIVED or PREDICTED) has a new value."""
    values = list(event)
    values[field] = value
    return values[GAP], values[ARRIVED], values[PREDICTED]


def _scale(number: int, factor: float, keep_ones: bool) -> int:
    """Scale and round a number, but never from positive to 0.

    A 1 often stands for "as little as possible", so with `keep_ones` a 1 is not scaled.
    """
    if number == 0 or (number == 1 and keep_ones):
        return number
    return max(1, round(number * factor))


def scale_event(event: Event, gap_factor: float, count_factor: float, keep_ones: bool = False) -> Event:
    """Multiply the event's gap (the steps until the next event) by one factor, and both of its counts by another.

    With `keep_ones`, a gap or a count of 1 is left as it is.
    """
    gap, arrived, predicted = event
    return (
        _scale(gap, gap_factor, keep_ones),
        _scale(arrived, count_factor, keep_ones),
        _scale(predicted, count_factor, keep_ones),
    )


def _find_longest_repetition(events: Events) -> tuple[int, int, int]:
    """Return the start, the period and the number of repeats of the longest run of a repeating pattern.

    If nothing repeats, the pattern is the whole case, which occurs once.
    """
    best, best_length = (0, len(events), 1), 0
    for period in range(1, MAX_PERIOD + 1):
        start = 0  # the events from `start` to `index` repeat with this period
        for index in range(period, len(events)):
            if events[index] != events[index - period]:
                start = index - period + 1  # the repetition is broken, so the last `period` events begin a new one
                continue
            repeats = (index + 1 - start) // period
            if repeats > 1 and repeats * period > best_length:
                best, best_length = (start, period, repeats), repeats * period
    return best


def repeat_pattern(events: Events, factor: float) -> Events:
    """Repeat the case's longest repeating pattern `factor` times as often. Without a pattern, repeat the whole case."""
    start, period, repeats = _find_longest_repetition(events)
    pattern = events[start : start + period]
    return events[:start] + pattern * max(1, round(repeats * factor)) + events[start + repeats * period :]


def adapt_to_parameters(events: Events, d_factor: float, lam_divisor: float, max_steps: int) -> Iterator[Events]:
    """Yield guesses at the same failure when d is multiplied by `d_factor` and λ is divided by `lam_divisor`.

    The guesses give a search at the new parameters a head start. Each guess repeats the case's pattern more often,
    stretches its gaps, raises its counts, or does several of these.
    """
    # A batch of OPT can now hold about √d_factor times as many events, and `robust` may need lam_divisor times as many.
    growth = d_factor * lam_divisor
    max_repeat_factor = max_steps / len(events)
    for repeat_factor in dict.fromkeys([1, math.sqrt(growth), growth]):
        repeated = repeat_pattern(events, min(repeat_factor, max_repeat_factor))
        yield repeated
        # The delay costs stay the same if gap_factor × count_factor = d_factor, so try three splits of that product.
        for gap_exponent, keep_ones in product((0, 0.5, 1), (True, False)):
            gap_factor, count_factor = d_factor**gap_exponent, d_factor ** (1 - gap_exponent)
            yield tuple(scale_event(event, gap_factor, count_factor, keep_ones) for event in repeated)
