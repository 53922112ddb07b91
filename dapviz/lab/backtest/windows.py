"""The choice of the windows that a backtest runs on, and of the earlier traffic that predicts each window."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dapviz import limits
from dapviz.core.checks import Counts, Steps
from dapviz.core.durations import ROUND_WIDTHS, SECOND
from dapviz.lab.backtest import forecast, rhythm, units
from dapviz.lab.backtest.forecast import DAY_SECONDS
from dapviz.lab.backtest.traffic import Traffic
from dapviz.refusal import Refusal
from dapviz.wording import format_count

METHODS = ("previous", "mean")
DEFAULT_WINDOW_COUNT = 12
ADEQUATE_WINDOW_COUNT = 8  # With fewer windows than this, the statistical tests have little power.

# Every window ends with a forced ack. In a window of fewer batches than this, that ack dominates the comparison.
MIN_BATCHES_PER_WINDOW = 3
MIN_WINDOWS = 3  # Fewer tested windows cannot tell a saving from chance.

# A record of over LONG_RECORD_STEPS is tested on a sample of short windows, which total MAX_TESTED_STEPS.
LONG_RECORD_STEPS = 200_000
SHORT_WINDOW_STEPS = 10_000
MAX_TESTED_STEPS = 1_000_000
# The calendar's periods in seconds, each with the number of such periods that a long record must contain.
CALENDAR_PERIODS = {7 * DAY_SECONDS: 3, DAY_SECONDS: 2, 3600: 2, 60: 10}
# A default period is kept if its correlation is at least this fraction of the correlation at a detected period.
MIN_RELATIVE_CORRELATION = 0.8


@dataclass(frozen=True, eq=False)
class Windows:
    """The windows of a record that are tested. Iterate over it to get their arrivals and predictions."""

    traffic: Traffic
    length: int  # The number of steps in each window.
    period: int  # A window is predicted from the traffic this many steps earlier.
    method: str  # One of `METHODS`.
    starts: Steps  # The first step of each tested window. Every tested window has requests.
    weights: Counts  # The number of the record's windows that each tested window represents.
    available: int  # The number of windows that have requests and could have been tested.
    requests_per_step: float  # The mean rate over all those windows and the empty windows between them.

    @property
    def is_sample(self) -> bool:
        return len(self.starts) < self.available

    def arrivals(self, start: int) -> Counts:
        return self.traffic.window(start, self.length)

    def prediction(self, start: int) -> Counts:
        """Predict the window that begins at step `start`, using only earlier traffic."""
        if self.method == "previous":
            return self.arrivals(start - self.period)
        return self.traffic.mean_of_earlier_windows(start, self.length, self.period)

    def __iter__(self) -> Iterator[tuple[int, Counts, Counts]]:
        """Yield the first step, the arrivals and the prediction of each tested window.

        A prediction is the traffic one period earlier or, with the method "mean", the mean of all earlier periods.
        """
        # Averaging the whole past again for each window would take quadratic time. If each window is one period and no
        # window with requests is skipped, a running total of the windows gives the same mean.
        can_use_total = self.method == "mean" and self.period == self.length and not self.is_sample
        earlier_total = self.arrivals(0)  # The record's first window is never tested, so the loop does not add it.
        for start in self.starts.tolist():
            arrivals = self.arrivals(start)
            earlier_window_count = start // self.length
            prediction = earlier_total / earlier_window_count if can_use_total else self.prediction(start)
            yield start, arrivals, prediction
            earlier_total = earlier_total + arrivals


def choose_windows(traffic: Traffic, length: int | None, period: int | None, method: str, may_sample: bool) -> Windows:
    """Cut the traffic into windows of `length` steps, each predicted from `period` steps earlier.

    A `length` or `period` of None is chosen to suit the record. The first period is used only for predictions, and the
    steps after the last whole window are left out. If `may_sample` is true, a long record is tested only on a sample.
    """
    is_sampled = may_sample and traffic.steps > LONG_RECORD_STEPS
    if is_sampled:
        length, period = _sizes_for_sample(traffic, length, period)
    else:
        length, period = _sizes_for_whole_record(traffic, length, period)
    testable = _testable_windows(traffic, length, period)

    busy_windows, window_totals = traffic.group_totals(Fraction(length))  # Only the windows that have requests.
    is_testable = (busy_windows >= testable.start) & (busy_windows < testable.stop)
    starts, requests = busy_windows[is_testable] * length, window_totals[is_testable]
    if not len(starts):
        raise Refusal(f"the record has no requests after its first {'window' if period == length else 'period'}")

    # A sample has as many windows as the budget of steps allows. A weight is how many windows each represents.
    max_windows = max(DEFAULT_WINDOW_COUNT, MAX_TESTED_STEPS // length) if is_sampled else len(starts)
    selected, weights = _sample_windows(requests, max_windows)
    testable_steps = (testable.stop - testable.start) * length
    requests_per_step = float(requests.sum()) / testable_steps
    return Windows(traffic, length, period, method, starts[selected], weights, len(starts), requests_per_step)


def _testable_windows(traffic: Traffic, length: int, period: int) -> range:
    """Return the indices of the whole windows of `length` steps that have at least `period` steps before them.

    A window is predicted from `period` steps earlier. Raise Refusal if no window can be predicted in that way.
    """
    if period < length:
        raise Refusal(
            f"a window of {format_count(length, 'step')} is longer than the period, so it would predict itself"
        )
    first_window = math.ceil(period / length)
    window_count = traffic.steps // length
    if first_window >= window_count:
        need = "two whole windows" if period == length else f"a period of {period:,} steps and then a window"
        raise Refusal(f"this needs {need} of {format_count(length, 'step')}, and the record has {traffic.steps:,}")
    return range(first_window, window_count)


def lengthen_to_fit_batches(windows: Windows, d: float, may_sample: bool) -> Windows:
    """Return windows that are long enough for `MIN_BATCHES_PER_WINDOW` typical batches at the ack cost `d`.

    The new length is a multiple of the old one, so that it still fits any schedule that the old length did. `windows`
    is returned unchanged if it is long enough already, or if the record holds too few of the longer windows.
    """
    min_length = MIN_BATCHES_PER_WINDOW * units.typical_batch_steps(windows.traffic, d)
    if windows.length >= min_length:
        return windows
    length = math.ceil(min_length / windows.length) * windows.length
    if length > limits.APP_STEPS:
        return windows
    period = max(length, windows.period)  # A window that is longer than the period would predict itself.
    try:
        longer = choose_windows(windows.traffic, length, period, windows.method, may_sample)
    except Refusal:  # The record does not hold even one of the longer windows after its first period.
        return windows
    return longer if len(longer.starts) >= MIN_WINDOWS else windows


def _sizes_for_whole_record(traffic: Traffic, length: int | None, period: int | None) -> tuple[int, int]:
    """Return the window length and the period in steps. If either is None, the two are made equal.

    The period is how long before a window its prediction is taken from.
    """
    if length is None:
        length = suggested_window(traffic) if period is None else period
    if period is None:
        period = length
    return length, period


def _sizes_for_sample(traffic: Traffic, length: int | None, period: int | None) -> tuple[int, int]:
    """Return the window length and the period in steps, for a record so long that only a sample of it is tested.

    The period is how long before a window its prediction is taken from. A `length` of None becomes a short window, and
    a `period` of None usually becomes a calendar period, such as a day.
    """
    if length is None:
        if period is None:
            return _short_window_and_period(traffic)
        length = min(_short_window(traffic), period)  # A window that is longer than the period would predict itself.
    if period is None:
        period = _calendar_period(traffic, length)
    return length, period


def _sample_windows(requests: Counts, max_windows: int) -> tuple[Steps, Counts]:
    """Select up to `max_windows` windows, given the requests in each, and return their indices and weights.

    The sample is spread evenly over the requests. A sample spread evenly over time could miss the rare bursts that hold
    most of the requests. A weight is the number of windows that a selected window represents.
    """
    if len(requests) <= max_windows:
        return np.arange(len(requests)), np.ones(len(requests))
    cumulative_requests = np.cumsum(requests)
    # Divide the requests into `max_windows` equal shares, and select the window that holds the middle of each share.
    requests_per_share = cumulative_requests[-1] / max_windows
    share_middles = (np.arange(max_windows) + 0.5) * requests_per_share
    window_of_share = np.searchsorted(cumulative_requests, share_middles)
    selected, share_counts = np.unique(window_of_share, return_counts=True)  # A busy window may hold several middles.
    represented_requests = share_counts * requests_per_share
    return selected, represented_requests / requests[selected]


def _short_window(traffic: Traffic) -> int:
    """Return the window length for a long record: the longest round duration within `SHORT_WINDOW_STEPS` steps.

    With a round duration, traffic on a schedule of round times looks the same in every window. If the only round
    durations are very short, `SHORT_WINDOW_STEPS` itself is used.
    """
    step_nanoseconds = traffic.width or 1
    round_lengths = [duration // step_nanoseconds for duration in ROUND_WIDTHS if duration % step_nanoseconds == 0]
    longest = max((length for length in round_lengths if length <= SHORT_WINDOW_STEPS), default=0)
    return longest if longest >= SHORT_WINDOW_STEPS / 10 else SHORT_WINDOW_STEPS


def _calendar_period(traffic: Traffic, length: int) -> int:
    """Return the steps in the longest calendar period (a week, day, hour or minute) that the record repeats enough.

    A period must be at least as long as a window of `length` steps. If no period qualifies, return `length`.
    """
    for seconds, min_periods in CALENDAR_PERIODS.items():
        period = round(seconds * SECOND / (traffic.width or 1))
        # Allow a tenth of a period less, because a log of two days ends a little before the second day does.
        if length <= period <= traffic.steps / (min_periods - 0.1):
            return period
    return length


def _short_window_and_period(traffic: Traffic) -> tuple[int, int]:
    """Return the window length and the period for a long record.

    The period is how long before a window its prediction is taken from. By default the window is short, and the period
    is a calendar period, such as a day. If the traffic repeats clearly better at another lag, both are set to that lag.
    """
    length = _short_window(traffic)
    calendar_period = _calendar_period(traffic, length)
    beginning = traffic.window(0, DEFAULT_WINDOW_COUNT * length)  # The whole record is too long to analyse.
    if detected := rhythm.find_period_near(beginning, length):
        one_period_later = traffic.window(calendar_period, len(beginning))
        calendar_correlation = rhythm.rank_correlation(beginning, one_period_later)
        if calendar_correlation < MIN_RELATIVE_CORRELATION * detected.correlation:
            return detected.steps, detected.steps
    return length, calendar_period


def suggested_window(traffic: Traffic) -> int:
    """Return the default window length: a week or a day if the record holds enough of them, or else a twelfth of it.

    If the traffic repeats with a period that a twelfth does not fit, the length is adjusted to that period. Otherwise
    each window would cut the schedule at a different place, and the schedule would look unpredictable.
    """
    if week_or_day := forecast.natural_period(traffic.steps, traffic.step_seconds, ADEQUATE_WINDOW_COUNT):
        return week_or_day
    length = min(max(1, traffic.steps // DEFAULT_WINDOW_COUNT), limits.APP_STEPS)
    counts = traffic.window(0, DEFAULT_WINDOW_COUNT * length)
    if detected := rhythm.find_period_near(counts, length):
        # Measure how well each step is predicted by the step one default window earlier.
        default_correlation = rhythm.rank_correlation(counts[:-length], counts[length:])
        if default_correlation < MIN_RELATIVE_CORRELATION * detected.correlation:
            return detected.steps
    return length
