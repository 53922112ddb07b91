"""Find regular patterns in sequences: evenly spaced times, and numbers that count up by one."""

from dataclasses import dataclass

import numpy as np

from dapviz.core.durations import MAX_NANOSECONDS, ROUND_WIDTHS
from dapviz.io.read_types import Floats, Integers

JITTER = 0.11  # This fraction of a step allows for a sampler's delays, and for months of 28 to 31 days.


@dataclass(frozen=True)
class Spacing:
    """A regular grid on which some times lie. Not every point of the grid need have a time."""

    width: int  # the distance between neighbouring grid points
    offsets: Integers  # for each time, the distance of its grid point from the first one
    is_full: bool  # More than three quarters of the grid points have a time.
    is_exact: bool  # Every time lies exactly on a grid point.
    is_loose: bool  # Only most times are near a grid point, as when a sampler was sometimes late or restarted.


def find_spacing(times: Integers) -> Spacing | None:
    """Return the regular grid that the times follow, or None if they are uneven.

    The grid's width is first guessed from the smallest gap between two times. The grid is exact if every gap is a
    multiple of that gap. If the guess does not fit, the median gap is tried, and a grid of that width is called loose.
    The grid is full if over three quarters of its points have a time.
    """
    distinct_times, distinct_index_of_time = np.unique(times, return_inverse=True)
    gaps = np.diff(distinct_times)
    if not len(gaps):
        return None
    is_exact = not (gaps % gaps.min()).any()
    if is_exact:
        width = int(gaps.min())
    else:  # The times jitter, so the gaps that are about as short as the smallest are taken as one step each.
        single_step_gaps = gaps[gaps < 1.5 * gaps.min()]
        width = _round_width(float(np.median(single_step_gaps)))
    is_loose = not _gaps_fit_grid(gaps, width, is_exact)
    if is_loose:  # Accept the median gap instead, if there are enough gaps and most of them are near it.
        width, is_exact = _round_width(float(np.median(gaps))), False
        share_near_width = np.mean(np.abs(gaps / width - 1) <= 2 * JITTER)
        if len(gaps) < 8 or share_near_width < 0.8:
            return None
    steps_per_gap = np.rint(gaps / width)
    if steps_per_gap.sum() * width >= 2 * MAX_NANOSECONDS:  # The offsets would overflow.
        return None
    whole_steps_per_gap = gaps // width if is_exact else steps_per_gap.astype(np.int64)
    grid_indices = np.concatenate(([0], np.cumsum(whole_steps_per_gap)))  # the grid point of each distinct time
    is_full = count_distinct(grid_indices) > 0.75 * (grid_indices[-1] + 1)
    return Spacing(width, grid_indices[distinct_index_of_time] * width, is_full, is_exact, is_loose)


def _gaps_fit_grid(gaps: Integers, width: int, is_exact: bool) -> bool:
    """Return whether every gap is close to a multiple of `width`, and few enough grid points are skipped.

    `gaps` lie between successive times, and `is_exact` says that all of them are exact multiples. Any times fit a grid
    that is fine enough, so a grid that is mostly empty proves nothing.
    """
    steps_per_gap = np.rint(gaps / width)
    share_of_single_steps = np.mean(steps_per_gap == 1)
    if is_exact:
        return bool(steps_per_gap.sum() <= 20 * len(gaps) or share_of_single_steps >= 0.5)
    is_on_time = np.abs(gaps / width - steps_per_gap).max() <= JITTER and steps_per_gap.min() == 1
    return bool(is_on_time and len(gaps) >= 4 and share_of_single_steps >= 0.75)


def count_distinct(values: Integers) -> int:
    """Count the distinct values by sorting, which is many times faster than hashing for nearly sorted times."""
    return int(np.count_nonzero(np.diff(np.sort(values)))) + 1


def are_serial_numbers(numbers: Floats) -> bool:
    """Return whether the numbers count up by one, as a server numbers its requests.

    The counter may start anywhere and may restart. In a longer list the numbers may also be out of order, because
    requests are logged when they end. A short list of real counts could be such a permutation by chance.
    """
    if len(numbers) >= 5 and np.mean(np.diff(numbers) == 1) >= 0.8:
        return True
    return bool(len(numbers) >= 10 and np.mean(np.diff(np.sort(numbers)) == 1) >= 0.9)


def _round_width(width: float) -> int:
    """Return a round width that is within 2% of `width`, or else the nearest integer."""
    return next((candidate for candidate in ROUND_WIDTHS if abs(candidate - width) <= 0.02 * candidate), round(width))


def find_period(times: Integers) -> int:
    """Return the interval at which rows occur periodically, singly or in groups of equal size. Return 0 otherwise."""
    distinct_times, occurrences = np.unique(times, return_counts=True)
    if len(distinct_times) < 3 or np.mean(occurrences == np.median(occurrences)) < 0.8:  # unequal groups
        return 0
    spacing = find_spacing(distinct_times)
    if spacing and np.mean(np.diff(spacing.offsets) == spacing.width) > 0.9:  # Few periods are skipped.
        return spacing.width
    return 0
