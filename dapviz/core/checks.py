"""Turning what callers pass into checked arrays and numbers."""

import math
from collections.abc import Collection, Iterable, Mapping, Sized
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dapviz import limits
from dapviz.refusal import Refusal

Counts = NDArray[np.float64]
Steps = NDArray[np.int64]


def length_of(values: Any) -> int | None:
    """How many values there are, without making them. None for a lone value, and for an iterator."""
    if isinstance(values, range):  # `len` overflows on a vast one
        return max(0, -((values.start - values.stop) // values.step))
    is_lone = isinstance(values, str) or getattr(values, "ndim", None) == 0
    return len(values) if isinstance(values, Sized) and not is_lone else None


def is_nested(values: Any) -> bool:
    """Has it more than one dimension? NumPy could tell too, but only by expanding every inner sequence."""
    if hasattr(values, "ndim"):
        return values.ndim > 1
    return bool(length_of(values)) and isinstance(values, Iterable) and length_of(next(iter(values))) is not None


def refuse_to_expand(values: Any, name: str) -> None:
    """For an argument of any length. A list or an array has its memory already, but a vast `range` would take it."""
    is_expanded = isinstance(values, list | tuple | set | frozenset) or hasattr(values, "ndim")
    if not is_expanded and (length := length_of(values) or 0) > limits.LIBRARY_STEPS:
        raise Refusal(f"{name} has {length:,} values; the limit is {limits.LIBRARY_STEPS:,}")


def as_counts(values: Any, name: str = "arrivals") -> Counts:
    """One finite, non-negative number for each step."""
    if values is None:
        raise Refusal(f"{name} is missing")
    if (length := length_of(values) or 0) > limits.LIBRARY_STEPS:
        raise Refusal(f"{name} has {length:,} steps; the limit is {limits.LIBRARY_STEPS:,}")
    not_flat = Refusal(f"{name} must be a one-dimensional sequence, one count for each step")
    if is_nested(values):
        raise not_flat
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "biufO":
            raise TypeError
        counts = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise Refusal(f"{name} must be a sequence of numbers, one count for each step") from None
    if counts.ndim != 1:
        raise not_flat
    if counts.size and not (counts.min() >= 0 and counts.max() <= limits.LARGEST_NUMBER):
        step = int(np.argmin((counts >= 0) & (counts <= limits.LARGEST_NUMBER)))
        raise Refusal(f"{name}[{step}] is {_fault(counts[step])}: counts must be finite and at least 0")
    # numba compiles a kernel anew for a strided or read-only array.
    return np.require(counts, requirements=["C", "W", "A"])


def _fault(count: float) -> str:
    if math.isnan(count):
        return "NaN"
    if math.isinf(count):
        return "infinite"
    return f"negative ({count:g})" if count < 0 else f"too large (over {limits.LARGEST_NUMBER:g})"


def as_number(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise Refusal(f"{name} must be a number, not {type(value).__name__}")
    try:
        return float(value)
    except OverflowError:
        return math.inf


def as_whole(value: Any, name: str, least: int = 0, most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        allowed = f"of at least {least:,}" if most == 2**63 - 1 else f"from {least:,} to {most:,}"
        raise Refusal(f"{name} must be a whole number {allowed}, not {value!r:.40}")
    return int(value)


def as_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise Refusal(f"unknown {name} {value!r:.40}: choose from {', '.join(choices)}")
    return value


def as_list(values: Any, name: str) -> list[Any]:
    """A lone value counts as a list of one. Of an endless iterator, no more is taken than shows that it is too long."""
    most = limits.LISTED_VALUES
    if not isinstance(values, Iterable) or isinstance(values, str):
        return [values]
    if (length := length_of(values) or 0) > most:
        raise Refusal(f"{name} has {length:,} values; the limit is {most:,}")
    listed = list(islice(values, most + 1))
    if len(listed) > most:
        raise Refusal(f"{name} has more than {most:,} values, which is the limit")
    return listed


def as_share(value: Any, name: str) -> float:
    share = as_number(value, name)
    if not 0 <= share <= 1:
        raise Refusal(f"{name} must be from 0 to 1, not {share:g}")
    return share


def as_d(value: Any) -> float:
    d = as_number(value, "d")
    if not 0 < d < math.inf:
        raise Refusal(f"d must be positive and finite, not {d:g}")
    if not 1 / limits.LARGEST_NUMBER <= d <= limits.LARGEST_NUMBER:
        raise Refusal(f"d must be from {1 / limits.LARGEST_NUMBER:g} to {limits.LARGEST_NUMBER:g}, not {d:g}")
    return d


def as_lam(value: Any) -> float:
    lam = as_number(value, "lam (λ)")
    if not 0 < lam < 1:
        raise Refusal(f"lam (λ) must be strictly between 0 and 1, not {lam:g}")
    return lam


def as_beta(value: Any) -> float:
    beta = as_number(value, "beta (β)")
    if not 0 < beta <= 1:
        raise Refusal(f"beta (β) must be above 0 and at most 1, not {beta:g}")
    return beta


def as_acks(values: ArrayLike) -> Steps:
    """Distinct steps in rising order. A step past the input is allowed: the requests wait until then."""
    refuse_to_expand(values, "acks")
    try:
        if is_nested(values):
            raise TypeError
        steps = np.asarray(sorted(values) if isinstance(values, set | frozenset) else values)
    except (TypeError, ValueError):
        steps = np.asarray(None)
    if steps.ndim != 1 or steps.dtype.kind not in "iuf":
        raise Refusal("acks must be a sequence of step numbers")
    wrong = steps[~((steps >= 0) & (steps == np.floor(steps)) & (steps < 2**53))]
    if wrong.size:
        raise Refusal(f"acks must be whole steps counted from 0, not {wrong[0]:g}")
    return np.unique(steps.astype(np.int64))


def as_overrides(given: Any, steps: int) -> tuple[tuple[int, bool], ...]:
    if given is None:
        return ()
    if not isinstance(given, Mapping):
        raise Refusal("overrides must map steps to True (ack) or False (wait), such as {12: True}")
    for step, wanted in given.items():
        if isinstance(step, bool) or not isinstance(step, Integral) or not 0 <= int(step) < steps:
            inside = f"its steps are 0 to {steps - 1:,}" if steps else "it is empty"
            raise Refusal(f"the override at step {step!r:.40} is outside the input: {inside}")
        if not isinstance(wanted, bool | np.bool_ | Integral) or wanted not in (0, 1):
            raise Refusal(f"the override at step {step} must be True (ack) or False (wait), not {wanted!r:.40}")
    return tuple((int(step), bool(wanted)) for step, wanted in given.items())


def fitted(counts: Counts, length: int) -> Counts:
    """`counts` cut, or padded with zeros, to `length` steps."""
    if len(counts) >= length:
        return counts[:length]
    return np.concatenate([counts, np.zeros(length - len(counts))])


def plain_numbers(counts: Counts) -> list[float]:
    """Whole counts without their ".0", which would double the size of the text."""
    whole = (counts == np.floor(counts)).all() and counts.max(initial=0) < 2**53
    return (counts.astype(np.int64) if whole else counts).tolist()


def same_step(of_arrivals: float | None, of_prediction: float | None) -> None:
    """In seconds, where they are known."""
    if of_arrivals and of_prediction and of_arrivals != of_prediction:
        found = f"a step of the arrivals is {of_arrivals:g} s, but one of the prediction is {of_prediction:g} s"
        raise Refusal(f"{found}: set the same step width for both")
