"""The worst of all small cases, for certain: every pair of series with some counts, up to some length."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from dapviz.core import checks, progress
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.batches import Table
from dapviz.io import parse_numbers
from dapviz.lab import effort
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.lab.failures.bulk import BulkMeasure
from dapviz.refusal import Refusal
from dapviz.wording import counted

COUNTS, MAX_STEPS, MOST_COUNTS = (0.0, 1.0, 2.0, 5.0), 6, 100
WORK_AT_ONCE, CASES_AT_ONCE = 1_000_000, 65_536  # so that a block takes a moment, and a few megabytes


@dataclass(frozen=True)
class Space:
    """The series of 1 to `max_steps` steps, each of which has one of `counts`."""

    counts: tuple[float, ...] = COUNTS
    max_steps: int = MAX_STEPS

    def series_of(self, steps: int) -> int:
        return len(self.counts) ** steps

    def cases(self, perfect: bool) -> int:
        return sum(self.series_of(steps) ** (1 if perfect else 2) for steps in range(1, self.max_steps + 1))

    def series(self, steps: int, numbers: range) -> Table:
        """A series' number has a digit for each step, so the last step changes fastest."""
        places = len(self.counts) ** np.arange(steps - 1, -1, -1)
        digits = np.arange(numbers.start, numbers.stop)[:, np.newaxis] // places % len(self.counts)
        return np.array(self.counts, float)[digits]


def as_counts(given: Any) -> tuple[float, ...]:
    counts = np.unique(checks.as_counts(checks.as_list(given, "counts"), "counts")) + 0.0
    if not counts.any() or len(counts) > MOST_COUNTS:
        raise Refusal(f"the counts must be up to {MOST_COUNTS} different numbers, with at least one above 0")
    return tuple(counts.tolist())


def typed_counts(typed: str) -> tuple[float, ...]:
    return as_counts(parse_numbers(typed))


class Certainty(NamedTuple):
    worst: Candidate
    cases: int
    ties: int  # the cases that are as bad, this one included


class _Tally(NamedTuple):
    """The worst of some cases. Of equals it keeps the shortest, then that with the fewest requests, then the first."""

    value: float = -math.inf
    ties: int = 0
    size: tuple[int, float] = (0, 0.0)
    series: tuple[checks.Counts, ...] = ()

    def with_later(self, later: "_Tally") -> "_Tally":
        if later.value < _lowest_tie(self.value):
            return self
        if self.value < _lowest_tie(later.value):
            return later
        return (later if later.size < self.size else self)._replace(ties=self.ties + later.ties)


def _lowest_tie(value: float) -> float:
    return value - TOLERANCE * max(1.0, abs(value))


class _Blocks(NamedTuple):
    """The cases of one length, cut into blocks of so many arrivals by so many predictions."""

    steps: int
    arrivals: range  # where each block starts, in steps of its size
    predictions: range

    @property
    def total(self) -> int:
        return len(self.arrivals) * len(self.predictions)

    def numbers(self, block: int) -> list[range]:
        places = zip((self.arrivals, self.predictions), divmod(block, len(self.predictions)), strict=True)
        return [range(starts[at], min(starts.stop, starts[at] + starts.step)) for starts, at in places]


def _blocks(space: Space, measure: BulkMeasure, steps: int) -> _Blocks:
    series, endings = space.series_of(steps), len(space.counts)
    at_once = int(min(CASES_AT_ONCE, WORK_AT_ONCE / measure.work_of_a_case(steps)))
    predictions = series if measure.tries_predictions else 1
    across = max(1, min(predictions, math.isqrt(at_once)))
    down = endings * max(1, at_once // across // endings)  # series that differ only at the end stay together
    return _Blocks(steps, range(0, series, down), range(0, predictions, across))


class TooMany(Refusal):
    """`fitting` is the largest space with the same counts that could be tried. It may have no steps."""

    fitting: Space


def work_of(aim: Aim, parameters: Parameters, space: Space, most: float = effort.LIBRARY_LIMIT) -> float:
    """In the units of `effort`. A space that takes more than `most` is refused, with its size and one that fits."""
    measure, work = BulkMeasure(aim, parameters, space.counts), 0.0
    for steps in range(1, space.max_steps + 1):
        work += space.series_of(steps) ** (2 if measure.tries_predictions else 1) * measure.work_of_a_case(steps)
        if work > most:
            fitting = Space(space.counts, steps - 1)
            cases = fitting.cases(aim.perfect)
            advice = f"With these counts, up to {counted(steps - 1, 'step')} would fit: {cases:,} cases"
            refusal = TooMany(
                f"the {_figure(space.cases(aim.perfect))} cases of up to {counted(space.max_steps, 'step')} are too "
                f"many to try. {advice if cases else 'Use fewer counts'}"
            )
            refusal.fitting = fitting
            raise refusal
    return work


def _figure(count: int) -> str:
    return f"{count:,}" if count < 10**18 else f"over 10^{math.floor(math.log10(count - 1))}"


def try_all(aim: Aim, parameters: Parameters, space: Space) -> Certainty:
    """Whoever watches its progress sees the worst so far."""
    work_of(aim, parameters, space)
    measure, watched, lock = BulkMeasure(aim, parameters, space.counts), progress.current(), Lock()
    lengths = [_blocks(space, measure, steps) for steps in range(1, space.max_steps + 1)]
    firsts = [0, *accumulate(blocks.total for blocks in lengths)]
    record = -math.inf

    def candidate(tally: _Tally) -> Candidate:
        arrivals, prediction = tally.series
        return Candidate(Scenario(arrivals, prediction, parameters), tally.value)

    def worst_in(block: int) -> _Tally:
        blocks = lengths[length := bisect_right(firsts, block) - 1]
        arrivals, predictions = (space.series(blocks.steps, each) for each in blocks.numbers(block - firsts[length]))
        values = measure.values(arrivals, predictions, _lowest_tie(record))
        highest = float(values.max())
        if highest == -math.inf or highest < _lowest_tie(record):
            return _Tally()
        rows, columns = np.nonzero(values >= _lowest_tie(highest))
        tied = arrivals[rows], arrivals[rows] if aim.perfect else predictions[columns]
        requests = tied[0].sum(axis=1) + tied[1].sum(axis=1)
        # Where the prediction plays no part, the one that was tried stands for them all.
        each_stands_for = 1 if measure.tries_predictions or aim.perfect else space.series_of(blocks.steps)
        at = int(requests.argmin())
        kept = tuple(series[at].copy() for series in tied)
        return _Tally(
            float(values[rows[at], columns[at]]), len(rows) * each_stands_for, (blocks.steps, requests[at]), kept
        )

    def worst_of(share: Sequence[int]) -> _Tally:
        nonlocal record
        tally = _Tally()
        for block in share:
            watched.check()
            tally = tally.with_later(worst_in(block))
            with lock:
                if record < _lowest_tie(tally.value):
                    record, watched.partial = tally.value, candidate(tally)
        return tally

    in_python = measure.one_by_one or any(algorithm.is_plugin for algorithm in aim.algorithms)
    worst = reduce(_Tally.with_later, effort.in_shares(worst_of, range(firsts[-1]), in_python))
    if not worst.ties:
        raise Refusal("none of these cases counts: each is over the cap on η, or the bound does not apply to it")
    return Certainty(candidate(worst), space.cases(aim.perfect), worst.ties)
