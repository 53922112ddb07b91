"""Numbers in words, the same everywhere."""

SYMBOLS = {"lam": "λ", "beta": "β"}


def counted(count: float, noun: str) -> str:
    return f"{count:,.15g} {noun}{'' if count == 1 else 's'}"


def in_acks(cost: float) -> str:
    """A cost to two places. Halves always round up, so that the parts of a sum agree with it."""
    return f"{cost + 1e-9:,.2f}"


def span(start: int, stop: int) -> str:
    return f"step {start:,}" if stop == start + 1 else f"steps {start:,} to {stop - 1:,}"


def lasting(seconds: float) -> str:
    size, unit = next(
        (
            pair
            for pair in ((31_557_600, "year"), (86_400, "day"), (3600, "hour"), (60, "minute"))
            if seconds >= pair[0]
        ),
        (1, "second"),
    )
    return counted(float(f"{seconds / size:.3g}"), unit)
