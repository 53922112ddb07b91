"""Formatting of numbers for sentences, shared by the pages, the command line and the library."""

from collections.abc import Iterable

SYMBOLS = {"lam": "λ", "beta": "β"}
SMALL_COST = 0.095  # A cost below this value is shown with a third decimal, unless that decimal is 0.
TIME_UNIT_BY_SECONDS = {31_557_600: "year", 86_400: "day", 3600: "hour", 60: "minute"}


def format_count(count: float, noun: str) -> str:
    """Format a count with its noun in the singular or the plural, such as "1 ack" or "1,200 acks"."""
    return f"{count:,.15g} {noun}{'' if count == 1 else 's'}"


def format_list(items: Iterable[object]) -> str:
    """Join one or more items into a phrase such as "2, 5 and 9"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def acks_and_waiting(cost: float, acks: int) -> str:
    """Format a cost with its two parts, such as "3.90 (2 acks + 1.90 for waiting)"."""
    return f"{cost:,.2f} ({format_count(acks, 'ack')} + {max(0, cost - acks):,.2f} for waiting)"


def format_cost(cost: float) -> str:
    """Format a cost with two decimals, or with up to six if the cost is so small that two would hide much of it.

    Halves always round up, so that the displayed parts of a sum agree with the total. `cost` in format.js is the
    JavaScript equivalent.
    """
    if abs(cost) >= 1e12:
        return f"{cost:.2e}"
    nudged = cost + 1e-9  # This makes a half round up despite floating-point error.
    # Use the fewest decimals at which the cost does not round to zero. If there are none, show 0.00.
    decimals_that_show_a_digit = (places for places in range(2, 7) if abs(nudged) >= 0.5 / 10**places)
    decimals = next(decimals_that_show_a_digit, 2)
    # A small cost also keeps a third decimal that is not 0, so that 0.015 is not shown as 0.02.
    if abs(nudged) < SMALL_COST and not f"{nudged:.3f}".endswith("0"):
        decimals = max(decimals, 3)
    return f"{nudged:,.{decimals}f}"


def span(start: int, stop: int) -> str:
    """Format the half-open range of steps from `start` to `stop`, such as "step 4" or "steps 4 to 9"."""
    return f"step {start:,}" if stop == start + 1 else f"steps {start:,} to {stop - 1:,}"


def format_duration(seconds: float) -> str:
    """Format a duration to three significant digits in the largest unit that fits, such as "1.5 hours"."""
    fitting_units = ((size, unit) for size, unit in TIME_UNIT_BY_SECONDS.items() if seconds >= size)
    unit_seconds, unit = next(fitting_units, (1, "second"))
    return format_count(float(f"{seconds / unit_seconds:.3g}"), unit)
