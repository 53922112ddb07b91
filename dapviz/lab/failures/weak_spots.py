"""A map of how an algorithm's ratio to OPT would change if a single count were changed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, fit_to_length
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import SERIES, Scenario
from dapviz.engine import batches
from dapviz.engine.batches import Cases, Table
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import Rules, rules_for
from dapviz.lab import effort
from dapviz.refusal import Refusal
from dapviz.wording import format_count

MIN_TOP_HEIGHT = 6  # the default heights reach at least this count
MAX_DEFAULT_HEIGHTS = 13
MAX_CELLS = 10_000_000  # in the table of one series
MAX_WORK_PER_BATCH = 200_000  # a few milliseconds, and a few megabytes
MIN_DECIMALS, MAX_DECIMALS = 2, 9


@dataclass(frozen=True, eq=False)
class WeakSpots:
    """An algorithm's ratio to OPT after each possible change of a single count.

    Attributes
    ----------
    heights : numpy.ndarray
        The counts that were tried at each step.
    arrivals, prediction : numpy.ndarray
        Tables with a row for each height and a column for each step. A cell is the ratio when that step of that series
        is set to that height, or NaN if no request is left.
    ratio : float
        The ratio with nothing changed.
    steps : range
        The steps that the columns stand for.
    """

    heights: Counts
    arrivals: Table
    prediction: Table
    ratio: float
    steps: range


class CountChange(NamedTuple):
    """The change of one count in the arrivals or the prediction, with the ratio before and after."""

    series: str
    step: int
    old_height: float
    height: float
    old_ratio: float
    ratio: float

    def applied_to(self, scenario: Scenario) -> Scenario:
        (changed,) = _changed_series(getattr(scenario, self.series), np.array([self.step]), np.array([self.height]))
        return scenario.changed(**{self.series: changed})

    def sentence(self, algorithm_name: str) -> str:
        """Describe the change of one step's count from `old_height` to `height`, and its effect on the ratio to OPT."""
        if self.series == "arrivals":
            verb = "now arrives" if self.height == 1 else "now arrive"
        else:
            verb = "is now predicted" if self.height == 1 else "are now predicted"
        change = (
            f"At step {self.step:,}, {format_count(self.height, 'request')} {verb} instead of {self.old_height:,g}."
        )
        if math.isnan(self.old_ratio):  # there were no requests before the change
            return f"{change} The ratio of {algorithm_name} to OPT is {self.ratio:,.2f}."
        decimals = _decimals_to_distinguish(self.old_ratio, self.ratio)
        ratios = f"{self.old_ratio:,.{decimals}f} to {self.ratio:,.{decimals}f}"
        return f"{change} That takes the ratio of {algorithm_name} to OPT from {ratios}."


def _decimals_to_distinguish(first: float, second: float) -> int:
    """Return the number of decimal places, within limits, at which the two numbers first look different."""
    for decimals in range(MIN_DECIMALS, MAX_DECIMALS):
        if f"{first:.{decimals}f}" != f"{second:.{decimals}f}":
            return decimals
    return MAX_DECIMALS


def default_heights(scenario: Scenario) -> Counts:
    """Return whole counts from 0 to one above the scenario's largest count, evenly spaced if there are too many."""
    largest_count = max(scenario.arrivals.max(initial=0), scenario.prediction.max(initial=0))
    top = max(MIN_TOP_HEIGHT, math.ceil(largest_count) + 1)
    return np.linspace(0, float(top), min(top + 1, MAX_DEFAULT_HEIGHTS)).round()


def estimate_work(algorithm: Algorithm, scenario: Scenario, height_count: int, step_count: int) -> float:
    """Estimate the work of trying this many counts at this many steps, where one compiled step is one unit."""
    table_count = 2 if algorithm.reads_prediction else 1
    return table_count * height_count * step_count * effort.estimate_run(algorithm, scenario.steps)


def compute_map(algorithm: Algorithm, scenario: Scenario, heights: Counts, steps: range) -> WeakSpots:
    """Compute the algorithm's ratio to OPT after every change of one count, to show which inputs would hurt most.

    A change sets one of `steps`, in the arrivals or in the prediction, to one of the counts in `heights`. The ratios
    are those of actual acks: a randomized algorithm runs once, and pdla's fractional acks are rounded.
    """
    cell_count = len(heights) * len(steps)
    if cell_count > MAX_CELLS or estimate_work(algorithm, scenario, len(heights), len(steps)) > effort.LIBRARY_LIMIT:
        raise Refusal(
            f"this map is too large: each of its {2 * cell_count:,} cells is a run of "
            f"{format_count(scenario.steps, 'step')}. Use fewer heights or a shorter input"
        )
    rules = rules_for(scenario.parameters)
    unchanged = {name: getattr(scenario, name)[np.newaxis] for name in SERIES}  # each series as a table of one row
    unchanged_ratio = float(_ratios(algorithm, rules, **unchanged)[0])
    # Each series gets a table of ratios, with a row for each height and a column for each step.
    tables = {name: np.full((len(heights), len(steps)), unchanged_ratio) for name in SERIES}

    def fill_cells(chunk: Sequence[tuple[str, range]]) -> None:
        """Fill in `tables` for batches of cells. A batch is a series' name and a range of cell numbers."""
        for name, cells in chunk:
            columns, rows = np.divmod(np.array(cells), len(heights))  # cells are numbered column by column
            changed_steps, new_counts = steps.start + columns, heights[rows]
            inputs = dict(unchanged)
            inputs[name] = _changed_series(getattr(scenario, name), changed_steps, new_counts)  # a row for each cell
            tables[name][rows, columns] = _ratios(algorithm, rules, **inputs)

    batch_size = max(1, int(MAX_WORK_PER_BATCH / effort.estimate_run(algorithm, scenario.steps)))
    relevant_series = SERIES if algorithm.reads_prediction else ("arrivals",)
    cell_batches = [
        (name, cells)
        for name in relevant_series
        for cells in _batch_cells(len(getattr(scenario, name)), steps, len(heights), batch_size)
    ]
    effort.map_chunks(fill_cells, cell_batches, holds_gil=algorithm.is_plugin)
    return WeakSpots(heights, tables["arrivals"], tables["prediction"], unchanged_ratio, steps)


def _ratios(algorithm: Algorithm, rules: Rules, arrivals: Table, prediction: Table) -> Counts:
    """Return the ratio to OPT on every pair of a row of `arrivals` and a row of `prediction`, or NaN if OPT is 0."""
    cases = Cases.crossed(arrivals, prediction)
    opt = batches.optima(arrivals, rules.d)[cases.arrival_rows]
    return batches.outcomes(algorithm, cases, rules).cost / np.where(opt > 0, opt, np.nan)


def _batch_cells(series_length: int, steps: range, height_count: int, batch_size: int) -> list[range]:
    """Split a table's cells, numbered column by column, into batches whose changed series all have the same length.

    The table has a column for each step, and a row for each count that is tried there. Setting a count beyond the end
    of a series lengthens the series, so each such step needs a batch of its own.
    """
    cell_count = height_count * len(steps)
    steps_within_series = range(steps.start, min(steps.stop, series_length))
    cells_within_series = height_count * len(steps_within_series)
    batches_within = [
        range(first, min(cells_within_series, first + batch_size))
        for first in range(0, cells_within_series, batch_size)
    ]
    batches_beyond = [
        range(first, first + height_count) for first in range(cells_within_series, cell_count, max(1, height_count))
    ]
    return batches_within + batches_beyond


def _changed_series(series: Counts, steps: np.ndarray, heights: Counts) -> Table:
    """Return a table whose row i is `series` with step `steps[i]` set to `heights[i]`, padded with zeros as needed."""
    length = max(len(series), steps.max() + 1)
    table = np.tile(fit_to_length(series, length), (len(steps), 1))
    table[np.arange(len(steps)), steps] = heights
    return table


def worst_change(spots: WeakSpots, scenario: Scenario) -> CountChange | None:
    """Return the change of one count that raises the ratio to OPT most, or None if no change raises it.

    `spots` holds the ratio for each step of each series, set to each count in `spots.heights`. A tie goes to the
    smallest change of a count, and then to the first by series, step and height.
    """
    ratios = np.array([spots.arrivals.T, spots.prediction.T])  # indexed by series, step and height
    highest = np.nanmax(ratios, initial=-np.inf)
    if highest == -np.inf or highest <= spots.ratio + TOLERANCE:
        return None
    old_counts = np.array(
        [fit_to_length(getattr(scenario, name), spots.steps.stop)[spots.steps.start :] for name in SERIES]
    )
    change_sizes = np.abs(spots.heights - old_counts[:, :, np.newaxis])
    is_tied_for_highest = ratios >= highest - TOLERANCE
    sizes_of_ties = np.where(is_tied_for_highest, change_sizes, np.inf)  # so `argmin` ignores all other changes
    series_index, step_index, height_index = np.unravel_index(sizes_of_ties.argmin(), sizes_of_ties.shape)
    return CountChange(
        series=SERIES[series_index],
        step=spots.steps[step_index],
        old_height=float(old_counts[series_index, step_index]),
        height=float(spots.heights[height_index]),
        old_ratio=spots.ratio,
        ratio=float(ratios[series_index, step_index, height_index]),
    )
