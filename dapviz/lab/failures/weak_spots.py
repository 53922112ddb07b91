"""A map of what one changed count would do to an algorithm's ratio to OPT."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dapviz.core.checks import Counts, fitted
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import SERIES, Scenario
from dapviz.engine import batches
from dapviz.engine.batches import Cases, Table
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.lab import effort
from dapviz.refusal import Refusal
from dapviz.wording import counted

LEAST_TOP, MOST_HEIGHTS, MOST_CELLS = 6, 13, 10_000_000
WORK_AT_ONCE = 200_000  # a few milliseconds, and a few megabytes


@dataclass(frozen=True, eq=False)
class WeakSpots:
    """Each table has a row for each height and a column for each step; NaN is where no request is left."""

    heights: Counts
    arrivals: Table
    prediction: Table
    ratio: float  # with nothing changed
    steps: range


class Change(NamedTuple):
    """One count set to another height, and the ratio before and after."""

    series: str
    step: int
    old_height: float
    height: float
    old_ratio: float
    ratio: float

    def applied_to(self, scenario: Scenario) -> Scenario:
        (changed,) = _variants(getattr(scenario, self.series), np.array([self.step]), np.array([self.height]))
        return scenario.changed(**{self.series: changed})

    def sentence(self, name: str) -> str:
        verb = "now arrive" if self.series == "arrivals" else "are now predicted"
        if self.height == 1:
            verb = "now arrives" if self.series == "arrivals" else "is now predicted"
        digits = next((each for each in range(2, 9) if f"{self.old_ratio:.{each}f}" != f"{self.ratio:.{each}f}"), 9)
        change = f"At step {self.step:,}, {counted(self.height, 'request')} {verb} instead of {self.old_height:,g}."
        if math.isnan(self.old_ratio):
            return f"{change} The ratio of {name} to OPT is {self.ratio:,.2f}."
        ratios = f"{self.old_ratio:,.{digits}f} to {self.ratio:,.{digits}f}"
        return f"{change} That takes the ratio of {name} to OPT from {ratios}."


def usual_heights(scenario: Scenario) -> Counts:
    """Whole counts from 0 to one above the tallest bar: all of them if they are few, or else evenly spaced."""
    tallest = max(scenario.arrivals.max(initial=0), scenario.prediction.max(initial=0))
    top = max(LEAST_TOP, math.ceil(tallest) + 1)
    return np.linspace(0, float(top), min(top + 1, MOST_HEIGHTS)).round()


def work_of(algorithm: Algorithm, scenario: Scenario, heights: int, steps: int) -> float:
    """For a map of so many heights and steps, in the units of `effort`."""
    tables = 2 if algorithm.reads_prediction else 1
    return tables * heights * steps * effort.of_run(algorithm, scenario.steps)


def map_of(algorithm: Algorithm, scenario: Scenario, heights: Counts, steps: range) -> WeakSpots:
    """The ratios are those that the lanes would show: of one random draw, and of pdla's rounded acks."""
    size = len(heights) * len(steps)
    if size > MOST_CELLS or work_of(algorithm, scenario, len(heights), len(steps)) > effort.LIBRARY_LIMIT:
        raise Refusal(
            f"this map is too large: each of its {2 * size:,} cells is a run of {counted(scenario.steps, 'step')}. "
            "Use fewer heights or a shorter input"
        )
    rules = rules_for(scenario.parameters)
    as_it_is = {name: getattr(scenario, name)[np.newaxis] for name in SERIES}

    def ratios(arrivals: Table, prediction: Table) -> Counts:
        cases = Cases.crossed(arrivals, prediction)
        opt = batches.optima(arrivals, rules.d)[cases.arrival_rows]
        return batches.outcomes(algorithm, cases, rules).cost / np.where(opt > 0, opt, np.nan)

    ratio = float(ratios(**as_it_is)[0])
    tables = {name: np.full((len(heights), len(steps)), ratio) for name in SERIES}

    def fill(share: Sequence[tuple[str, range]]) -> None:
        for name, cells in share:
            columns, rows = np.divmod(np.array(cells), len(heights))
            variants = _variants(getattr(scenario, name), steps.start + columns, heights[rows])
            tables[name][rows, columns] = ratios(**as_it_is | {name: variants})

    at_once = max(1, int(WORK_AT_ONCE / effort.of_run(algorithm, scenario.steps)))
    pieces = [
        (name, cells)
        for name in (SERIES if algorithm.reads_prediction else SERIES[:1])
        for cells in _pieces(len(getattr(scenario, name)), steps, len(heights), at_once)
    ]
    effort.in_shares(fill, pieces, algorithm.is_plugin)
    return WeakSpots(heights, tables["arrivals"], tables["prediction"], ratio, steps)


def _pieces(length: int, steps: range, heights: int, at_once: int) -> list[range]:
    """Runs of cells, counted column by column, whose variants of a series are of one length.

    A bar past the end lengthens the series, as drawing it would, so each such step is a piece of its own.
    """
    within = heights * len(range(steps.start, min(steps.stop, length)))
    past_the_end = range(within, heights * len(steps), max(1, heights))
    return [range(first, min(within, first + at_once)) for first in range(0, within, at_once)] + [
        range(first, first + heights) for first in past_the_end
    ]


def _variants(series: Counts, steps: np.ndarray, heights: Counts) -> Table:
    variants = np.tile(fitted(series, max(len(series), steps.max() + 1)), (len(steps), 1))
    variants[np.arange(len(steps)), steps] = heights
    return variants


def hottest(spots: WeakSpots, scenario: Scenario) -> Change | None:
    """The change that raises the ratio most, or None if none raises it. Of equals, the smallest and then the first."""
    tables = np.array([spots.arrivals, spots.prediction])
    highest = np.nanmax(tables, initial=-np.inf)
    if highest == -np.inf or highest <= spots.ratio + TOLERANCE:
        return None
    old = np.array([fitted(getattr(scenario, name), spots.steps.stop)[spots.steps.start :] for name in SERIES])
    distance = np.abs(spots.heights[:, np.newaxis] - old[:, np.newaxis, :])
    distance = np.where(tables >= highest - TOLERANCE, distance, np.inf).transpose(0, 2, 1)
    series, column, row = np.unravel_index(distance.argmin(), distance.shape)
    heights = float(old[series, column]), float(spots.heights[row])
    return Change(SERIES[series], spots.steps[column], *heights, spots.ratio, float(tables[series, row, column]))
