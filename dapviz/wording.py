"""Numbers in words, the same everywhere."""

from collections.abc import Iterable

SYMBOLS = {"lam": "λ", "beta": "β"}
SMALL_COST = 0.095
UNITS_OF_TIME = {31_557_600: "year", 86_400: "day", 3600: "hour", 60: "minute"}  # by their seconds


def counted(count: float, noun: str) -> str:
    return f"{count:,.15g} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object]) -> str:
    """Such as "2, 5 and 9". There must be at least one."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def acks_and_waiting(cost: float, acks: int) -> str:
    return f"{cost:,.2f} ({counted(acks, 'ack')} + {max(0, cost - acks):,.2f} for waiting)"


def in_acks(cost: float) -> str:
    """A cost to two places, or to more where it is so small that two would hide much of it.

    Halves always round up, so that the parts of a sum agree with it. `cost` in format.js does the same.
    """
    if abs(cost) >= 1e12:
        return f"{cost:.2e}"
    shown = cost + 1e-9
    places = next((places for places in range(2, 7) if abs(shown) >= 0.5 / 10**places), 2)
    if abs(shown) < SMALL_COST and not f"{shown:.3f}".endswith("0"):
        places = max(places, 3)
    return f"{shown:,.{places}f}"


def span(start: int, stop: int) -> str:
    return f"step {start:,}" if stop == start + 1 else f"steps {start:,} to {stop - 1:,}"


def lasting(seconds: float) -> str:
    size, unit = next(((size, unit) for size, unit in UNITS_OF_TIME.items() if seconds >= size), (1, "second"))
    return counted(float(f"{seconds / size:.3g}"), unit)
