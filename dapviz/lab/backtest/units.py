"""Real units: from what an ack costs, as a time, to a step and a d; and times in words."""

import math
from datetime import timedelta

import numpy as np

from dapviz.core.durations import ROUND_WIDTHS, SECOND, parse_width, width_text
from dapviz.lab.backtest.traffic import Traffic
from dapviz.refusal import Refusal
from dapviz.wording import counted, lasting

Duration = str | float | timedelta

STEPS_TO_AN_ACK = 20
FEWEST_STEPS_TO_A_BATCH = 2  # with fewer, the only sensible rule is to ack at every step
SUGGESTED_BATCH = 5  # requests
PROBES = 2001
# Each with its seconds, and how many of it make the next.
TIME_UNITS = {"µs": (1e-6, 1000), "ms": (1e-3, 1000), "s": (1, 60), "min": (60, 60), "h": (3600, 24)}
RATE_UNITS = {"a second": 1, "an hour": 3600, "a day": 86_400}


def as_nanoseconds(value: Duration, name: str) -> int:
    if width := parse_width(value.total_seconds() if isinstance(value, timedelta) else value):
        return width
    raise Refusal(f"{name} must be a time from a nanosecond to 100 years, such as 50ms, 2s or 1h, not {value!r:.40}")


def time_text(seconds: float) -> str:
    """Short enough for a table on a phone."""
    if not seconds:
        return "0 ms"
    for unit, (size, most) in TIME_UNITS.items():
        if (rounded := float(f"{seconds / size:.3g}")) < most:
            return f"{rounded:g} {unit}"
    return lasting(seconds)


def steps_text(steps: float, step_seconds: float | None) -> str:
    """As a time, if the record has a clock."""
    return time_text(steps * step_seconds) if step_seconds else counted(float(f"{steps:.3g}"), "step")


def unit_for_rate(per_step: float, step_seconds: float | None) -> tuple[str, float]:
    """The shortest unit in which a rate is not tiny, and the steps in it."""
    if not step_seconds:
        return "a step", 1.0
    readable = (unit for unit, seconds in RATE_UNITS.items() if per_step * seconds / step_seconds >= 0.1)
    unit = next(readable, "a day")
    return unit, RATE_UNITS[unit] / step_seconds


def meaning_of_d(d: float, traffic: Traffic) -> str:
    typical = float(f"{np.median(traffic.counts):.2g}") if len(traffic.counts) else 1.0
    worth = f"At d = {d:,.10g}, an ack is worth one request waiting {steps_text(d, traffic.step_seconds)}"
    if typical <= 1:
        return f"{worth}."
    crowd_waits = steps_text(d / typical, traffic.step_seconds)
    return f"{worth}, or a typical step's {counted(typical, 'request')} waiting {crowd_waits}."


def batch_steps(traffic: Traffic, d: float) -> float:
    """About how long the batch of a typical request lasts: the time in which its waiting adds up to one ack.

    In dense traffic that is far less than d. It is judged around the requests, so that silences do not dilute bursts.
    """
    if not len(traffic.busy):
        return d
    before = np.concatenate([[0], np.cumsum(traffic.counts)])
    probes = traffic.busy[np.searchsorted(before[1:], np.linspace(0, before[-1], PROBES))]
    steps = d
    while steps >= 1:
        reach = min(int(steps / 2), traffic.steps)
        first, stop = np.searchsorted(traffic.busy, [probes - reach, probes + reach + 1])
        requests = np.median(before[stop] - before[first]) * steps / (2 * int(steps / 2) + 1)
        if requests * steps / 2 <= d:
            break
        steps /= 2**0.25
    return steps


def _is_fine_enough(traffic: Traffic, d: float) -> bool:
    return d >= STEPS_TO_AN_ACK and batch_steps(traffic, d) >= FEWEST_STEPS_TO_A_BATCH


def least_cost(traffic: Traffic, at_least: float) -> int | None:
    """The first round cost from `at_least` on that these steps can judge."""
    width = traffic.width or SECOND
    costs = (cost for cost in ROUND_WIDTHS if cost >= at_least and _is_fine_enough(traffic, cost / width))
    return next(costs, None)


def suggested_cost(traffic: Traffic) -> int | None:
    """For a start: a round cost at which a batch holds about five requests."""
    to_gather = traffic.busy[SUGGESTED_BATCH:] - traffic.busy[:-SUGGESTED_BATCH]
    steps = float(np.median(to_gather)) if len(to_gather) else 1.0
    return least_cost(traffic, steps * (traffic.width or SECOND) * SUGGESTED_BATCH / 2)


def at_cost(traffic: Traffic, cost: int, keep_step: bool) -> tuple[Traffic, float]:
    """The traffic in steps that suit an ack of this cost, and d. It refuses a record that is too coarse."""
    if not (own := traffic.width):
        raise Refusal("the record has no clock, so a cost cannot be a time: give the width of its steps too, or give d")
    if not _is_fine_enough(traffic, cost / own):
        raise Refusal(_too_coarse(traffic, own, cost))
    if not keep_step:
        widest = batch_steps(traffic, cost / own) * own / STEPS_TO_AN_ACK
        fitting = (width for width in ROUND_WIDTHS if width <= widest * (1 + 1e-12) and width % own == 0)
        traffic = traffic.in_steps_of(max(fitting, default=own))
    return traffic, cost / (traffic.width or own)


def _too_coarse(traffic: Traffic, width: int, cost: int) -> str:
    if cost < STEPS_TO_AN_ACK * width:
        need = f"that cost needs steps of {time_text(cost / SECOND / STEPS_TO_AN_ACK)} or less"
    else:
        need = "one step holds so many requests that every rule would ack nearly every step"
    least = least_cost(traffic, math.nextafter(cost, math.inf))
    other_cost = f", or try a cost of {width_text(least)} or more" if least else ", or give no cost"
    return (
        f"the record is too coarse for an ack that is worth {time_text(cost / SECOND)} of waiting, so there is no "
        f"verdict. It comes in steps of {time_text(width / SECOND)}, and {need}. Bring the time of each request "
        f"from a finer clock{other_cost}"
    )
