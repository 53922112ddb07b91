"""Which parts of a record are tested, and what each is predicted from."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dapviz import limits
from dapviz.core.checks import Counts, Steps
from dapviz.core.durations import ROUND_WIDTHS, SECOND
from dapviz.lab.backtest import forecast, rhythm
from dapviz.lab.backtest.forecast import DAY
from dapviz.lab.backtest.traffic import Traffic
from dapviz.refusal import Refusal
from dapviz.wording import counted

METHODS = ("previous", "mean")
COMFORTABLE_WINDOWS, USUAL_WINDOWS = 8, 12
LONG_RECORD, SHORT_WINDOW, TESTED_STEPS = 200_000, 10_000, 1_000_000  # in steps
IN_STEP = 0.8  # of the best likeness: a usual period that reaches this is kept
PERIODS = {7 * DAY: 3, DAY: 2, 3600: 2, 60: 10}  # in seconds, each with how many of them a record must hold


@dataclass(frozen=True, eq=False)
class Windows:
    traffic: Traffic
    length: int
    period: int  # how many steps before a window its prediction comes from
    method: str
    starts: Steps  # of those that are tested; each has requests
    weights: Counts  # how many windows of the record each stands for
    available: int  # how many could have been tested
    requests_per_step: float  # over all of those, and the silences between them

    @property
    def is_sample(self) -> bool:
        return len(self.starts) < self.available

    def arrivals(self, start: int) -> Counts:
        return self.traffic.cut(start, self.length)

    def prediction(self, start: int) -> Counts:
        if self.method == "previous":
            return self.arrivals(start - self.period)
        return self.traffic.folded(start, self.length, self.period)

    def __iter__(self) -> Iterator[tuple[int, Counts, Counts]]:
        """Each start, with its arrivals and their prediction."""
        is_running_mean = self.method == "mean" and self.period == self.length and not self.is_sample
        total = self.arrivals(0)  # folding the whole past anew for each of many windows would take quadratic time
        for start in self.starts.tolist():
            arrivals = self.arrivals(start)
            yield start, arrivals, total / (start // self.length) if is_running_mean else self.prediction(start)
            total = total + arrivals


def chosen(traffic: Traffic, length: int | None, period: int | None, method: str, may_sample: bool) -> Windows:
    """The first period only serves to predict, and steps after the last whole window are left out."""
    is_long = may_sample and traffic.steps > LONG_RECORD
    if is_long and not (length or period):
        length, period = _short_window_and_period(traffic)
    elif is_long:
        length = length or min(_short_window(traffic), period or SHORT_WINDOW)
        period = period or _usual_period(traffic, length)
    else:
        length = length or period or suggested_window(traffic)
        period = period or length
    if period < length:
        raise Refusal(f"a window of {counted(length, 'step')} is longer than the period, so it would predict itself")
    first, stop = -(-period // length), traffic.steps // length
    if first >= stop:
        need = "two whole windows" if period == length else f"a period of {period:,} steps and then a window"
        raise Refusal(f"this needs {need} of {counted(length, 'step')}, and the record has {traffic.steps:,}")
    tiles = traffic.in_steps_of(length * (traffic.width or 1))
    inside = (tiles.busy >= first) & (tiles.busy < stop)
    starts, requests = tiles.busy[inside] * length, tiles.counts[inside]
    if not len(starts):
        raise Refusal(f"the record has no requests after its first {'window' if period == length else 'period'}")
    most = max(USUAL_WINDOWS, TESTED_STEPS // length) if is_long else len(starts)
    taken, weights = _spread(requests, most)
    rate = float(requests.sum()) / ((stop - first) * length)
    return Windows(traffic, length, period, method, starts[taken], weights, len(starts), rate)


def _spread(requests: Counts, most: int) -> tuple[Steps, Counts]:
    """Up to `most` windows, evenly spread over the requests, and how many windows each stands for.

    Spread evenly over time instead, they could miss the rare bursts that hold most of the requests.
    """
    if len(requests) <= most:
        return np.arange(len(requests)), np.ones(len(requests))
    so_far = np.cumsum(requests)
    stride = so_far[-1] / most
    taken, hits = np.unique(np.searchsorted(so_far, (np.arange(most) + 0.5) * stride), return_counts=True)
    return taken, hits * stride / requests[taken]


def _short_window(traffic: Traffic) -> int:
    """A round time, so that a schedule of round times falls alike in every window."""
    step = traffic.width or 1
    fitting = (width // step for width in ROUND_WIDTHS if width % step == 0 and width <= SHORT_WINDOW * step)
    longest = max(fitting, default=0)
    return longest if longest >= SHORT_WINDOW / 10 else SHORT_WINDOW


def _usual_period(traffic: Traffic, length: int) -> int:
    for seconds, fewest in PERIODS.items():
        period = round(seconds * SECOND / (traffic.width or 1))
        # A log of two days ends a little before the second is out.
        if length <= period <= traffic.steps / (fewest - 0.1):
            return period
    return length


def _short_window_and_period(traffic: Traffic) -> tuple[int, int]:
    """The calendar's period, unless the traffic keeps a schedule of its own that the calendar does not share."""
    length = _short_window(traffic)
    period, opening = _usual_period(traffic, length), traffic.cut(0, USUAL_WINDOWS * length)
    own = rhythm.repeat_near(opening, length)
    if own and rhythm.likeness(opening, traffic.cut(period, len(opening))) < IN_STEP * own.likeness:
        return own.steps, own.steps
    return length, period


def suggested_window(traffic: Traffic) -> int:
    """A week or a day if the record has enough of them, or else about a twelfth of it.

    A schedule that the windows cut at another place each time would look unpredictable, so a twelfth gives way to one.
    """
    if natural := forecast.natural_period(traffic.steps, traffic.step_seconds, COMFORTABLE_WINDOWS):
        return natural
    twelfth = min(max(1, traffic.steps // USUAL_WINDOWS), limits.APP_STEPS)
    counts = traffic.cut(0, USUAL_WINDOWS * twelfth)
    own = rhythm.repeat_near(counts, twelfth)
    if own and rhythm.likeness(counts[:-twelfth], counts[twelfth:]) < IN_STEP * own.likeness:
        return own.steps
    return twelfth
