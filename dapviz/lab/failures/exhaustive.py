"""Finding the worst small case with certainty, by trying every pair of series with given counts up to some length."""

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
from dapviz.lab.failures.bulk import BulkEvaluator
from dapviz.refusal import Refusal
from dapviz.wording import format_count

DEFAULT_COUNTS = (0.0, 1.0, 2.0, 5.0)
DEFAULT_MAX_STEPS = 6
MAX_DISTINCT_COUNTS = 100
# A block of cases takes only a moment to evaluate, and a few megabytes.
MAX_WORK_PER_BLOCK, MAX_CASES_PER_BLOCK = 1_000_000, 65_536


@dataclass(frozen=True)
class Space:
    """All series of 1 to `max_steps` steps in which every step has one of `counts`."""

    counts: tuple[float, ...] = DEFAULT_COUNTS
    max_steps: int = DEFAULT_MAX_STEPS

    def series_count(self, steps: int) -> int:
        """Return the number of series that have exactly this many steps."""
        return len(self.counts) ** steps

    def case_count(self, perfect: bool) -> int:
        """Return the number of cases: pairs of series of equal length, or single series if predictions are perfect."""
        series_per_case = 1 if perfect else 2
        return sum(self.series_count(steps) ** series_per_case for steps in range(1, self.max_steps + 1))

    def series(self, steps: int, indices: range) -> Table:
        """Return the series of this length that have the given indices, as the rows of a table.

        An index is read as a number in base `len(counts)` with a digit for each step, so the last step changes fastest.
        """
        base = len(self.counts)
        place_values = base ** np.arange(steps - 1, -1, -1)
        digits = np.arange(indices.start, indices.stop)[:, np.newaxis] // place_values % base
        return np.array(self.counts, float)[digits]


def validate_counts(values: Any) -> tuple[float, ...]:
    """Return the distinct counts in ascending order. Raise Refusal if there are too many, or if none is positive."""
    counts = np.unique(checks.as_counts(checks.as_list(values, "counts"), "counts")) + 0.0  # turns -0.0 into 0.0
    if not counts.any() or len(counts) > MAX_DISTINCT_COUNTS:
        raise Refusal(f"the counts must be up to {MAX_DISTINCT_COUNTS} different numbers, with at least one above 0")
    return tuple(counts.tolist())


def parse_counts(text: str) -> tuple[float, ...]:
    """Parse the counts that are typed on the Search page."""
    return validate_counts(parse_numbers(text))


class TooManyCases(Refusal):
    """A space is too large to search."""

    largest_feasible: Space  # with the same counts. Its `max_steps` may be 0


def estimate_work(aim: Aim, parameters: Parameters, space: Space, max_work: float = effort.LIBRARY_LIMIT) -> float:
    """Estimate the work of trying every case in `space`, where one compiled step is one unit.

    Raise TooManyCases if the work exceeds `max_work`.
    """
    evaluator, work = BulkEvaluator(aim, parameters, space.counts), 0.0
    series_per_case = 2 if evaluator.varies_prediction else 1  # the arrivals, and perhaps a prediction
    for steps in range(1, space.max_steps + 1):
        work += space.series_count(steps) ** series_per_case * evaluator.estimate_work_per_case(steps)
        if work > max_work:
            raise _too_many_cases(space, Space(space.counts, steps - 1), aim.perfect)
    return work


def _too_many_cases(space: Space, feasible: Space, perfect: bool) -> TooManyCases:
    """Build the error that gives the size of `space` and suggests the `feasible` space instead.

    A space is all series up to some length with given counts. `perfect` says that the prediction equals the arrivals.
    """
    advice = "Use fewer counts"
    if feasible_cases := feasible.case_count(perfect):
        advice = (
            f"With these counts, up to {format_count(feasible.max_steps, 'step')} would fit: {feasible_cases:,} cases"
        )
    refusal = TooManyCases(
        f"the {_format_count(space.case_count(perfect))} cases of up to "
        f"{format_count(space.max_steps, 'step')} are too "
        f"many to try. {advice}"
    )
    refusal.largest_feasible = feasible
    return refusal


def _format_count(count: int) -> str:
    return f"{count:,}" if count < 10**18 else f"over 10^{math.floor(math.log10(count - 1))}"


def lowest_tie(value: float) -> float:
    """Return the lowest number that still counts as equal to `value`, allowing for rounding errors."""
    return value - TOLERANCE * max(1.0, abs(value))


class ExhaustiveResult(NamedTuple):
    worst: Candidate
    cases: int
    ties: int  # the number of cases that are as bad as `worst`, including `worst` itself


class _Tally(NamedTuple):
    """The worst of a set of cases, and the number of cases that tie for the worst."""

    value: float = -math.inf
    ties: int = 0
    size: tuple[int, float] = (0, 0.0)  # the worst case's number of steps, and its number of requests
    series: tuple[checks.Counts, ...] = ()  # the worst case's arrivals and prediction

    def merge(self, later: "_Tally") -> "_Tally":
        """Combine the worst cases of two sets into the worst of both. If they are equally bad, add up their ties.

        Of two equally bad cases, the smaller is kept, and then the earlier.
        """
        if later.value < lowest_tie(self.value):  # a higher value is worse, and `lowest_tie` allows for rounding
            return self
        if self.value < lowest_tie(later.value):
            return later
        smaller = later if later.size < self.size else self
        return smaller._replace(ties=self.ties + later.ties)


class _BlockGrid(NamedTuple):
    """The cases of one length, as a table of arrivals by predictions that is cut into rectangular blocks.

    Each range holds the index of the first series of each block, so its step is the size of a block on that axis.
    """

    steps: int
    arrival_starts: range
    prediction_starts: range

    @classmethod
    def cut(cls, space: Space, evaluator: BulkEvaluator, steps: int) -> "_BlockGrid":
        """Cut the cases of this length into roughly square blocks that stay within the limits on work and size.

        The cases form a table with a row for each series of arrivals and a column for each prediction.
        """
        arrival_count = space.series_count(steps)
        prediction_count = arrival_count if evaluator.varies_prediction else 1
        cases_per_block = int(min(MAX_CASES_PER_BLOCK, MAX_WORK_PER_BLOCK / evaluator.estimate_work_per_case(steps)))
        width = max(1, min(prediction_count, math.isqrt(cases_per_block)))
        # Arrivals that differ only in their last count form a group, which the evaluator needs in one block.
        group_size = len(space.counts)
        groups_per_block = max(1, cases_per_block // width // group_size)
        height = group_size * groups_per_block
        arrival_starts, prediction_starts = range(0, arrival_count, height), range(0, prediction_count, width)
        return cls(steps, arrival_starts, prediction_starts)

    @property
    def block_count(self) -> int:
        return len(self.arrival_starts) * len(self.prediction_starts)

    def series_indices(self, block: int) -> tuple[range, range]:
        """Return the indices of the arrivals, and the indices of the predictions, that make up a block."""

        def indices(starts: range, position: int) -> range:
            """Return the indices from one block's start up to the next block's start, or up to the end."""
            first, block_size, series_count = starts[position], starts.step, starts.stop
            return range(first, min(series_count, first + block_size))

        row, column = divmod(block, len(self.prediction_starts))
        return indices(self.arrival_starts, row), indices(self.prediction_starts, column)


class _ExhaustiveSearch:
    """The state that the threads of one exhaustive search share. Blocks are numbered from the shortest cases up."""

    def __init__(self, aim: Aim, parameters: Parameters, space: Space) -> None:
        """Cut the cases of each length into blocks, which are the units of work, and number all blocks in one row."""
        self.aim, self.parameters, self.space = aim, parameters, space
        self.evaluator = BulkEvaluator(aim, parameters, space.counts)
        self._grids = [_BlockGrid.cut(space, self.evaluator, steps) for steps in range(1, space.max_steps + 1)]
        self._first_blocks = [0, *accumulate(grid.block_count for grid in self._grids)]
        self.block_count = self._first_blocks[-1]
        self._highest_value = -math.inf  # that any thread has found so far
        self._progress, self._lock = progress.current(), Lock()

    def to_candidate(self, tally: _Tally) -> Candidate:
        arrivals, prediction = tally.series
        return Candidate(Scenario(arrivals, prediction, self.parameters), tally.value)

    def search_blocks(self, blocks: Sequence[int]) -> _Tally:
        """Return the worst case in these blocks of cases, with the number of cases that tie with it.

        Whenever a case is the worst that any thread has seen, it is published as the task's partial result.
        """
        tally = _Tally()
        for block in blocks:
            self._progress.check()
            tally = tally.merge(self._search_block(block))
            with self._lock:
                if self._highest_value < lowest_tie(tally.value):
                    self._highest_value = tally.value
                    self._progress.partial = self.to_candidate(tally)
        return tally

    def _search_block(self, block: int) -> _Tally:
        """Evaluate one block of cases, and return its worst case with the number of ties.

        The tally is empty if the block has no valid case, or if a worse case has already been found elsewhere.
        """
        # Blocks are numbered across all lengths of case, and each length has its own grid.
        grid_index = bisect_right(self._first_blocks, block) - 1
        grid = self._grids[grid_index]
        arrival_indices, prediction_indices = grid.series_indices(block - self._first_blocks[grid_index])
        arrivals = self.space.series(grid.steps, arrival_indices)
        predictions = self.space.series(grid.steps, prediction_indices)
        values = self.evaluator.values(arrivals, predictions, cutoff=lowest_tie(self._highest_value))
        highest = float(values.max())
        if highest == -math.inf or highest < lowest_tie(self._highest_value):
            return _Tally()
        return self._tally(values, arrivals, predictions)

    def _tally(self, values: Table, arrivals: Table, predictions: Table) -> _Tally:
        """Count the cases that tie for the highest of `values`, and keep the tied case with the fewest requests.

        `values` has a row for each row of `arrivals`, and a column for each row of `predictions`.
        """
        rows, columns = np.nonzero(values >= lowest_tie(float(values.max())))
        tied_arrivals = arrivals[rows]
        tied_predictions = tied_arrivals if self.aim.perfect else predictions[columns]
        requests = tied_arrivals.sum(axis=1) + tied_predictions.sum(axis=1)
        smallest, steps = int(requests.argmin()), arrivals.shape[1]
        ties = len(rows)
        if not self.evaluator.varies_prediction and not self.aim.perfect:
            ties *= self.space.series_count(steps)  # the one prediction that was tried stands for all predictions
        series = tied_arrivals[smallest].copy(), tied_predictions[smallest].copy()
        value = float(values[rows[smallest], columns[smallest]])
        size = steps, requests[smallest]  # decides between the equally bad cases of different blocks
        return _Tally(value, ties, size, series)


def try_all(aim: Aim, parameters: Parameters, space: Space) -> ExhaustiveResult:
    """Try every case in `space`, and return the one that maximises `aim`, such as an algorithm's ratio to OPT.

    While it runs, the task's partial result is the worst case so far.
    """
    estimate_work(aim, parameters, space)  # refuses a space that is too large
    search = _ExhaustiveSearch(aim, parameters, space)
    # Python code gains nothing from threads, unlike the compiled algorithms.
    holds_gil = search.evaluator.evaluates_separately or any(algorithm.is_plugin for algorithm in aim.algorithms)
    tallies = effort.map_chunks(search.search_blocks, range(search.block_count), holds_gil)
    worst = reduce(_Tally.merge, tallies)
    if not worst.ties:
        raise Refusal("none of these cases counts: each is over the cap on η, or the bound does not apply to it")
    return ExhaustiveResult(search.to_candidate(worst), space.case_count(aim.perfect), worst.ties)
