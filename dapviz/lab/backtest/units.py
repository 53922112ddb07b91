"""Conversion between real time and steps: the step width and d that suit an ack's cost, and durations as text."""

import math
from datetime import timedelta

import numpy as np

from dapviz import io
from dapviz.core.durations import ROUND_WIDTHS, SECOND, format_width, parse_width
from dapviz.lab.backtest.traffic import Traffic
from dapviz.refusal import Refusal
from dapviz.wording import format_count, format_duration

Duration = str | float | timedelta

RESOLUTION_STEPS = 20  # The cost of an ack must span this many steps, and where possible a typical batch does too.
MIN_BATCH_STEPS = 2  # With shorter batches, the only sensible rule is to ack at every step.
SUGGESTED_BATCH_REQUESTS = 5
SAMPLED_REQUESTS = 2001  # The number of requests at which the density of the traffic is measured.
# Each unit's length in seconds, and how many of the unit make the next larger unit.
TIME_UNITS = {"µs": (1e-6, 1000), "ms": (1e-3, 1000), "s": (1, 60), "min": (60, 60), "h": (3600, 24)}
RATE_UNITS = {"a second": 1, "an hour": 3600, "a day": 86_400}


def as_nanoseconds(value: Duration, name: str) -> int:
    """Convert a duration to nanoseconds, or raise `Refusal` with a message that calls the value `name`."""
    duration = value.total_seconds() if isinstance(value, timedelta) else value
    normalized = io.normalize_quantity(duration) if isinstance(duration, str) else duration
    if nanoseconds := parse_width(normalized):
        return nanoseconds
    raise Refusal(f"{name} must be a time from a nanosecond to 100 years, such as 50ms, 2s or 1h, not {value!r:.40}")


def format_seconds(seconds: float) -> str:
    """Format a duration to three significant digits with a short unit, such as "50 ms", to fit a narrow table."""
    if not seconds:
        return "0 ms"
    for unit, (unit_seconds, next_unit_at) in TIME_UNITS.items():
        value = float(f"{seconds / unit_seconds:.3g}")
        if value < next_unit_at:
            return f"{value:g} {unit}"
    return format_duration(seconds)


def format_steps(steps: float, step_seconds: float | None) -> str:
    """Format a number of steps as a duration, or as "12 steps" if the record has no clock."""
    return format_seconds(steps * step_seconds) if step_seconds else format_count(float(f"{steps:.3g}"), "step")


def unit_for_rate(rate_per_step: float, step_seconds: float | None) -> tuple[str, float]:
    """Return the shortest unit of time in which the rate is at least 0.1, and the number of steps in that unit.

    The unit is worded to follow "acks", such as "an hour". If the record has no clock, the unit is one step.
    """
    if not step_seconds:
        return "a step", 1.0
    readable_units = (unit for unit, seconds in RATE_UNITS.items() if rate_per_step * seconds / step_seconds >= 0.1)
    unit = next(readable_units, "a day")
    return unit, RATE_UNITS[unit] / step_seconds


def explain_d(d: float, traffic: Traffic) -> str:
    """Return a sentence that says how much waiting one ack is worth, in the record's own units.

    If a typical step has several requests, the sentence also says how long they could all wait for the same cost.
    """
    typical_count = float(f"{np.median(traffic.counts):.2g}") if len(traffic.counts) else 1.0
    sentence = f"At d = {d:,.10g}, an ack is worth one request waiting {format_steps(d, traffic.step_seconds)}"
    if typical_count <= 1:
        return f"{sentence}."
    shared_wait = format_steps(d / typical_count, traffic.step_seconds)
    return f"{sentence}, or a typical step's {format_count(typical_count, 'request')} waiting {shared_wait}."


def typical_batch_steps(traffic: Traffic, d: float) -> float:
    """Estimate how many steps a typical request's batch lasts: the time in which its waiting adds up to one ack.

    In dense traffic this is far less than d. The density is measured around a sample of the requests, so that long
    silences do not dilute the bursts.
    """
    if not len(traffic.busy_steps):
        return d
    # `busy_steps` lists the steps that have requests, and `counts` has their counts.
    requests_before = np.concatenate([[0], np.cumsum(traffic.counts)])  # Entry i totals the first i busy steps.
    # Number all requests in order, take evenly spaced numbers, and find the steps at which those requests arrive.
    sampled_requests = np.linspace(0, requests_before[-1], SAMPLED_REQUESTS)
    sampled_steps = traffic.busy_steps[np.searchsorted(requests_before[1:], sampled_requests)]

    def typical_batch_size(duration: float) -> float:
        """Return the median number of requests in a span of `duration` steps around a sampled request."""
        half_duration = int(duration / 2)
        radius = min(half_duration, traffic.steps)
        first, stop = np.searchsorted(traffic.busy_steps, [sampled_steps - radius, sampled_steps + radius + 1])
        requests_nearby = np.median(requests_before[stop] - requests_before[first])
        steps_nearby = 2 * half_duration + 1
        return requests_nearby * duration / steps_nearby  # Scale from a whole number of steps to the exact duration.

    # Start at d, the duration for a single request, and shorten the batch until its waiting is within one ack.
    duration = d
    while duration >= 1:
        total_wait = typical_batch_size(duration) * duration / 2  # On average, a request waits for half of the batch.
        if total_wait <= d:  # An ack costs as much as d steps of waiting.
            break
        duration /= 2**0.25  # Four of these reductions halve the duration.
    return duration


def _has_enough_resolution(traffic: Traffic, d: float) -> bool:
    """Return whether the traffic's steps are short enough for the rules to differ when an ack costs `d` steps."""
    return d >= RESOLUTION_STEPS and typical_batch_steps(traffic, d) >= MIN_BATCH_STEPS


def _smallest_usable_cost(traffic: Traffic, minimum: float) -> int | None:
    """Return the smallest round ack cost of at least `minimum` nanoseconds that the traffic's steps can resolve."""
    width = traffic.width or SECOND
    usable_costs = (cost for cost in ROUND_WIDTHS if cost >= minimum and _has_enough_resolution(traffic, cost / width))
    return next(usable_costs, None)


def suggested_cost(traffic: Traffic) -> int | None:
    """Suggest a round ack cost, in nanoseconds, at which a batch holds about five requests.

    An ack cost is the wait of one request that is worth one ack. Return None if the steps are too coarse for any.
    """
    batch_size = SUGGESTED_BATCH_REQUESTS
    # `busy_steps` lists the steps that have requests, so this is the time until five more such steps have passed.
    batch_durations = traffic.busy_steps[batch_size:] - traffic.busy_steps[:-batch_size]
    median_steps = float(np.median(batch_durations)) if len(batch_durations) else 1.0
    # On average, a request waits for half of the batch's duration.
    batch_nanoseconds = median_steps * (traffic.width or SECOND)
    total_wait = batch_nanoseconds * batch_size / 2
    # A batch ends when its total wait is worth one ack, so that wait is the cost to suggest.
    return _smallest_usable_cost(traffic, total_wait)


def resample_for_cost(traffic: Traffic, cost: int, keep_step: bool) -> tuple[Traffic, float]:
    """Return the traffic in steps that suit an ack cost of `cost` nanoseconds, and that cost in steps, which is d.

    With `keep_step`, the steps stay as they are. Raise `Refusal` if the record has no clock, or too coarse a clock.
    """
    original_width = traffic.width
    if not original_width:
        raise Refusal("the record has no clock, so a cost cannot be a time: give the width of its steps too, or give d")
    if not _has_enough_resolution(traffic, cost / original_width):
        raise Refusal(_too_coarse_message(traffic, original_width, cost))
    if keep_step:
        return traffic, cost / original_width
    # Use the longest round multiple of the step that still divides a typical batch into RESOLUTION_STEPS steps.
    batch_nanoseconds = typical_batch_steps(traffic, cost / original_width) * original_width
    max_width = batch_nanoseconds / RESOLUTION_STEPS * (1 + 1e-12)  # The last factor allows for rounding errors.
    round_multiples = [width for width in ROUND_WIDTHS if width % original_width == 0]
    new_width = max((width for width in round_multiples if width <= max_width), default=original_width)
    return traffic.resample(new_width), cost / new_width


def _too_coarse_message(traffic: Traffic, width: int, cost: int) -> str:
    """Explain why steps of `width` nanoseconds cannot resolve an ack cost of `cost`, and what the user can do."""
    if cost < RESOLUTION_STEPS * width:
        reason = f"that cost needs steps of {format_seconds(cost / SECOND / RESOLUTION_STEPS)} or less"
    else:
        reason = "one step holds so many requests that every rule would ack nearly every step"
    larger_cost = _smallest_usable_cost(traffic, math.nextafter(cost, math.inf))
    alternative = f", or try a cost of {format_width(larger_cost)} or more" if larger_cost else ", or give no cost"
    return (
        f"the record is too coarse for an ack that is worth {format_seconds(cost / SECOND)} of waiting, so there is no "
        f"verdict. It comes in steps of {format_seconds(width / SECOND)}, and {reason}. Bring the time of each request "
        f"from a finer clock{alternative}"
    )
