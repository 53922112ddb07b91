"""Whether times keep to a regular step."""

from dataclasses import dataclass

import numpy as np

from dapviz.core.durations import FARTHEST, ROUND_WIDTHS
from dapviz.io.read_types import Floats, Integers

JITTER = 0.11  # of a step: enough for a sampler's delays, and for months of 28 to 31 days


@dataclass(frozen=True)
class Spacing:
    """Times that keep to a regular step, with some steps missing perhaps."""

    width: int
    offsets: Integers  # from the first time, each a whole number of steps
    is_full: bool  # few steps are missing
    exact: bool
    loose: bool  # from a sampler that mostly keeps time, but was late or restarted now and then


def find_spacing(times: Integers) -> Spacing | None:
    distinct, back = np.unique(times, return_inverse=True)
    gaps = np.diff(distinct)
    if not len(gaps):
        return None
    exact = not (gaps % gaps.min()).any()
    width = int(gaps.min()) if exact else _rounded(float(np.median(gaps[gaps < 1.5 * gaps.min()])))
    strides = np.rint(gaps / width)
    if exact:
        regular = strides.sum() <= 20 * len(gaps) or np.mean(strides == 1) >= 0.5
    else:
        on_time = np.abs(gaps / width - strides).max() <= JITTER and strides.min() == 1
        regular = on_time and len(gaps) >= 4 and np.mean(strides == 1) >= 0.75
    if not regular:
        width, exact = _rounded(float(np.median(gaps))), False
        strides = np.rint(gaps / width)
        if len(gaps) < 8 or np.mean(np.abs(gaps / width - 1) <= 2 * JITTER) < 0.8:
            return None
    if strides.sum() * width >= 2 * FARTHEST:
        return None
    steps = np.concatenate(([0], np.cumsum(gaps // width if exact else strides.astype(np.int64))))
    return Spacing(width, steps[back] * width, count_distinct(steps) > 0.75 * (steps[-1] + 1), exact, not regular)


def count_distinct(values: Integers) -> int:
    """By sorting, which for times that are nearly in order is many times faster than hashing."""
    return int(np.count_nonzero(np.diff(np.sort(values)))) + 1


def are_serial_numbers(numbers: Floats) -> bool:
    """Return whether the numbers count up by one, as a server numbers its requests.

    The counter may start anywhere and may restart. In a longer list the numbers may also be out of order, because
    requests are logged when they end. A short list of real counts could be such a permutation by chance.
    """
    if len(numbers) >= 5 and np.mean(np.diff(numbers) == 1) >= 0.8:
        return True
    return bool(len(numbers) >= 10 and np.mean(np.diff(np.sort(numbers)) == 1) >= 0.9)


def _rounded(width: float) -> int:
    return next((near for near in ROUND_WIDTHS if abs(near - width) <= 0.02 * near), round(width))


def period(times: Integers) -> int:
    """The time between rows that come like clockwork, singly or in equal groups. 0 if they do not."""
    distinct, occurs = np.unique(times, return_counts=True)
    if len(distinct) < 3 or np.mean(occurs == np.median(occurs)) < 0.8:
        return 0
    spacing = find_spacing(distinct)
    return spacing.width if spacing and np.mean(np.diff(spacing.offsets) == spacing.width) > 0.9 else 0
