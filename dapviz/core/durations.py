"""Parsing and formatting of durations such as "10ms". Durations are whole nanoseconds, so step boundaries are exact."""

import re
from decimal import Decimal

SECOND = 10**9
MINUTE, DAY = 60 * SECOND, 86_400 * SECOND
MAX_NANOSECONDS = 2**62  # The largest time, in nanoseconds. The difference of two such times still fits in an int64.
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
# The durations that people consider round, in increasing order from 1 ns to 52 weeks.
ROUND_WIDTHS = (
    *(digit * 10**power for power in range(10) for digit in (1, 2, 5)),
    *(seconds * SECOND for seconds in (10, 15, 30, 60, 120, 300, 600, 900, 1800)),
    *(hours * UNITS["h"] for hours in (1, 2, 3, 6, 12)),
    *(days * DAY for days in (1, 2, 7, 14, 28, 91, 364)),
)
DURATION_PATTERN = re.compile(r"(?P<digits>\d+[.,]?\d*|\.\d+)(?P<exponent>e[+-]?\d{1,3})? *(?P<unit>[^\W\d]*)")
MAX_DURATION_CHARACTERS = 60


def unit_of(word: str) -> int | None:
    """Return the nanoseconds in the unit that `word` names, such as "ms" or "hours", or None if it names no unit."""
    for pattern, nanoseconds in UNIT_SPELLINGS.items():
        if re.fullmatch(pattern, word):
            return nanoseconds
    return None


def parse_width(duration: str | float) -> int | None:
    """Convert a duration such as "10ms", or a plain number of seconds, to nanoseconds.

    Return None if the text is not a duration, or if the result is not between 1 ns and about 146 years.
    """
    text = str(duration).strip().lower()[:MAX_DURATION_CHARACTERS]
    match = DURATION_PATTERN.fullmatch(text)
    if not match:
        return None
    nanoseconds_per_unit = unit_of(match["unit"] or "s")
    if not nanoseconds_per_unit:
        return None
    number = Decimal(match["digits"].replace(",", ".") + (match["exponent"] or ""))
    nanoseconds = round(number * nanoseconds_per_unit)
    return nanoseconds if 1 <= nanoseconds <= MAX_NANOSECONDS else None


def format_width(width: int) -> str:
    """Format `width` nanoseconds in the largest unit that divides it, so that `parse_width` reads it back exactly."""
    name, unit = next((name, unit) for name, unit in UNITS.items() if width % unit == 0)
    needs_fraction_of_second = unit < SECOND
    if needs_fraction_of_second and width > SECOND:  # Prefer "1.5s" to "1500ms".
        return f"{Decimal(width) / SECOND:f}s"
    return f"{width // unit}{name}"
