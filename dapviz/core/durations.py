"""Lengths of time as people write them. In whole nanoseconds, so that the edges of steps are exact."""

import re
from decimal import Decimal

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


def unit_of(word: str) -> int | None:
    return next((unit for spelling, unit in UNIT_SPELLINGS.items() if re.fullmatch(spelling, word)), None)


def parse_width(written: str | float) -> int | None:
    """A time such as 10ms, or a number of seconds. None unless it lies between a nanosecond and about 100 years."""
    parts = re.fullmatch(r"(\d+[.,]?\d*|\.\d+)(e[+-]?\d{1,3})? *([^\W\d]*)", str(written).strip().lower()[:60])
    unit = unit_of(parts[3] or "s") if parts else None
    if not parts or not unit:
        return None
    width = round(Decimal(parts[1].replace(",", ".") + (parts[2] or "")) * unit)
    return width if 1 <= width <= FARTHEST else None


def width_text(width: int) -> str:
    """A width as `parse_width` takes it, without loss."""
    name, unit = next((name, unit) for name, unit in UNITS.items() if width % unit == 0)
    if unit < SECOND < width:
        return f"{Decimal(width) / SECOND:f}s"
    return f"{width // unit}{name}"
