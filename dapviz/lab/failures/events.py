"""Cases as lists of events, in which a long silence or a repeated stretch is one small change away."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, product

import numpy as np

from dapviz.core.checks import Counts, fitted
from dapviz.core.scenario import Scenario

# An event is a step with its arrivals and its prediction. Its gap is the number of steps from it to the next event.
Event = tuple[int, int, int]
GAP, ARRIVED, PREDICTED = range(3)
Events = tuple[Event, ...]
LONGEST_PERIOD = 4  # in events, of a pattern that is looked for


def steps_of(events: Iterable[Event]) -> int:
    return sum(event[GAP] for event in events)


def series_of(events: Events) -> tuple[Counts, Counts]:
    gaps, arrived, predicted = np.fromiter(chain.from_iterable(events), float).reshape(-1, 3).T
    gaps = gaps.astype(np.int64)
    ends = gaps.cumsum()
    arrivals, prediction, steps = np.zeros(ends[-1]), np.zeros(ends[-1]), ends - gaps
    arrivals[steps], prediction[steps] = arrived, predicted
    return arrivals, prediction


def events_of(case: Scenario) -> Events:
    """With its counts rounded up to whole ones."""
    arrivals, prediction = (np.ceil(fitted(series, case.steps)) for series in (case.arrivals, case.prediction))
    steps = np.union1d([0], np.flatnonzero(arrivals + prediction))
    gaps = np.diff(steps, append=case.steps)
    return tuple((int(gap), int(arrivals[step]), int(prediction[step])) for step, gap in zip(steps, gaps, strict=True))


def with_part(event: Event, part: int, value: int) -> Event:
    parts = list(event)
    parts[part] = value
    return parts[GAP], parts[ARRIVED], parts[PREDICTED]


def _scaled(number: int, factor: float, keeps_one: bool = False) -> int:
    """What was there stays there. A 1 often stands for "as little as possible", and may be kept."""
    return number if number == 0 or (number == 1 and keeps_one) else max(1, round(number * factor))


def rescaled(event: Event, time: float, counts: float, keeps_ones: bool = False) -> Event:
    gap, arrived, predicted = event
    return _scaled(gap, time, keeps_ones), _scaled(arrived, counts, keeps_ones), _scaled(predicted, counts, keeps_ones)


def _longest_pattern(events: Events) -> tuple[int, int, int]:
    """The start, the period and the number of repeats of the longest stretch that repeats itself."""
    best = 0, len(events), 1
    longest = 0
    for period in range(1, LONGEST_PERIOD + 1):
        start = 0
        for at in range(period, len(events)):
            if events[at] != events[at - period]:
                start = at - period + 1
            elif (repeats := (at + 1 - start) // period) > 1 and repeats * period > longest:
                best, longest = (start, period, repeats), repeats * period
    return best


def lengthened(events: Events, factor: float) -> Events:
    """With its longest pattern, or else all of it, repeated `factor` times as often."""
    start, period, repeats = _longest_pattern(events)
    pattern = events[start : start + period]
    return events[:start] + pattern * max(1, round(repeats * factor)) + events[start + repeats * period :]


def stretched(events: Events, more_d: float, less_lam: float, max_steps: int) -> Iterator[Events]:
    """Guesses at the same failure where d is `more_d` times as large, or λ is `less_lam` times as small.

    A delay cost stays the same if gaps and counts grow by d's factor between them. A batch of OPT can hold more events
    by about the root of that factor, and a block of `robust` more by λ's.
    """
    factor = more_d * less_lam
    for repeats in dict.fromkeys([1, math.sqrt(factor), factor]):
        longer = lengthened(events, min(repeats, max_steps / len(events)))
        yield longer
        for share, keeps_ones in product((0, 0.5, 1), (True, False)):
            yield tuple(rescaled(event, more_d**share, more_d ** (1 - share), keeps_ones) for event in longer)
