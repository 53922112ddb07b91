"""Step widths: the one asked for, the data's own, or a round one. In whole nanoseconds, so that edges are exact."""

import re
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from dapviz.io.read_types import Choice, Findings, Integers, ReadError, quoted

SECOND = 10**9
MINUTE, DAY = 60 * SECOND, 86_400 * SECOND
FARTHEST = 2**62  # two such times still differ by less than int64 holds
UNITS = {"d": DAY, "h": 3600 * SECOND, "min": MINUTE, "s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}
UNIT_SPELLINGS = {
    r"ns|nano(?:second)?s?": 1,
    r"[uµμ]s|usecs?|micro(?:second)?s?": UNITS["us"],
    r"ms|msecs?|milli(?:second)?s?": UNITS["ms"],
    r"s|secs?|seconds?": SECOND,
    r"m|mins?|minutes?": UNITS["min"],
    r"h|hrs?|hours?": UNITS["h"],
    r"d|days?": DAY,
    r"w|weeks?": 7 * DAY,
}
ROUND_WIDTHS = (
    *(digit * 10**power for power in range(10) for digit in (1, 2, 5)),
    *(seconds * SECOND for seconds in (10, 15, 30, 60, 120, 300, 600, 900, 1800)),
    *(hours * UNITS["h"] for hours in (1, 2, 3, 6, 12)),
    *(days * DAY for days in (1, 2, 7, 14, 28, 91, 364)),
)
COMFORTABLE_STEPS = 2_000
JITTER = 0.11  # of a step: enough for a sampler's delays, and for months of 28 to 31 days


@dataclass(frozen=True)
class Spacing:
    """Times that keep to a regular step, with some steps missing perhaps."""

    width: int
    offsets: Integers  # from the first time, each a whole number of steps
    is_full: bool  # few steps are missing
    exact: bool
    loose: bool  # from a sampler that mostly keeps time, but was late or restarted now and then


def unit_of(word: str) -> int | None:
    return next((unit for spelling, unit in UNIT_SPELLINGS.items() if re.fullmatch(spelling, word)), None)


def parse_width(step: str | float) -> int:
    parts = re.fullmatch(r"(\d+[.,]?\d*|\.\d+)(e[+-]?\d{1,3})? *([^\W\d]*)", str(step).strip().lower()[:60])
    unit = unit_of(parts[3] or "s") if parts else None
    if not parts or not unit:
        raise ReadError(f"{quoted(step)} is not a step width. Write it like 10ms, 5min, 1h or 0.5 (seconds).")
    width = round(Decimal(parts[1].replace(",", ".") + (parts[2] or "")) * unit)
    if not 1 <= width <= FARTHEST:
        raise ReadError(f"The step width must lie between a nanosecond and 100 years, and is {quoted(step)}.")
    return width


def width_text(width: int) -> str:
    """A width as `parse_width` takes it, without loss."""
    name, unit = next((name, unit) for name, unit in UNITS.items() if width % unit == 0)
    if unit < SECOND < width:
        return f"{Decimal(width) / SECOND:f}s"
    return f"{width // unit}{name}"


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


def _rounded(width: float) -> int:
    return next((near for near in ROUND_WIDTHS if abs(near - width) <= 0.02 * near), round(width))


def choose_width(offsets: Integers, findings: Findings, natural: int | None = None) -> int:
    """The width asked for, else the data's own, else a round one that gives a comfortable length."""
    span = int(offsets.max())
    # Steps finer than the clock that wrote the times would make a comb of empty ones.
    resolution = int(np.gcd.reduce(offsets))
    tick = max(unit for unit in (*(10**k for k in range(10)), *UNITS.values()) if resolution % unit == 0)
    fitting = [w for w in ROUND_WIDTHS if w >= tick and span // w < findings.max_steps]

    if findings.asked.step is not None:
        width = parse_width(findings.asked.step)
    elif natural:
        width = natural
    else:
        width = next((w for w in fitting if span // w < COMFORTABLE_STEPS), ROUND_WIDTHS[-1]) if span else SECOND
        findings.note(f"No step width was given, so {width_text(width)} was chosen. Set it to change that.")
    if (steps := span // width + 1) > findings.max_steps:
        least = width_text(next(iter(fitting), span))
        findings.ask(
            f"A step width of {width_text(width)} makes {steps:,} steps, and the limit is {findings.max_steps:,}. "
            "Look for a stray time, or take wider steps.",
            Choice(f"steps of {least}", {"step": least}),
        )
    findings.settle(step=width_text(width))
    return width


def require_length(steps: int, findings: Findings) -> None:
    if steps > findings.max_steps:
        raise ReadError(f"The series has {steps:,} steps, and the limit is {findings.max_steps:,}.")
