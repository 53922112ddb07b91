"""Validation of the arguments that callers pass. Each `as_…` function converts a value, or raises `Refusal`.

The argument `name` is what an error message calls the value.
"""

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

LARGEST_INT64 = 2**63 - 1
LARGEST_EXACT_FLOAT = 2**53  # A float represents every integer up to this value exactly.


def length_of(values: Any) -> int | None:
    """Return the number of values without iterating over them, or None for a scalar, a string or an iterator."""
    if isinstance(values, range):
        # `len` overflows on a very long range, so divide its span by its step and round up.
        return max(0, -((values.start - values.stop) // values.step))
    is_scalar = isinstance(values, str) or getattr(values, "ndim", None) == 0
    return len(values) if isinstance(values, Sized) and not is_scalar else None


def is_nested(values: Any) -> bool:
    """Return whether `values` has more than one dimension.

    Only the first item is inspected. Converting to a NumPy array would expand every inner sequence in memory.
    """
    if hasattr(values, "ndim"):
        return values.ndim > 1
    if not length_of(values) or not isinstance(values, Iterable):
        return False
    first_item = next(iter(values))
    return length_of(first_item) is not None


def check_lazy_length(values: Any, name: str) -> None:
    """Raise `Refusal` if `values` is a lazy sequence, such as a `range`, that is too long to expand in memory.

    Lists, tuples, sets and arrays of any length pass, because their memory is already allocated.
    """
    if isinstance(values, list | tuple | set | frozenset) or hasattr(values, "ndim"):
        return
    length = length_of(values) or 0
    if length > limits.LIBRARY_STEPS:
        raise Refusal(f"{name} has {length:,} values; the limit is {limits.LIBRARY_STEPS:,}")


def as_counts(values: Any, name: str = "arrivals") -> Counts:
    """Convert `values` to a one-dimensional float array with a finite, non-negative count for each step."""
    if values is None:
        raise Refusal(f"{name} is missing")
    if (length := length_of(values) or 0) > limits.LIBRARY_STEPS:
        raise Refusal(f"{name} has {length:,} steps; the limit is {limits.LIBRARY_STEPS:,}")
    dimension_error = Refusal(f"{name} must be a one-dimensional sequence, one count for each step")
    if is_nested(values):
        raise dimension_error
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":  # booleans, integers, floats, or objects that may convert to floats
            raise TypeError
        counts = np.asarray(array, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise Refusal(f"{name} must be a sequence of numbers, one count for each step") from None
    if counts.ndim != 1:
        raise dimension_error
    if counts.size and not (counts.min() >= 0 and counts.max() <= limits.LARGEST_NUMBER):
        is_valid = (counts >= 0) & (counts <= limits.LARGEST_NUMBER)  # NaN fails both comparisons.
        step = int(np.argmin(is_valid))  # the first invalid step
        raise Refusal(
            f"{name}[{step}] is {_describe_invalid_count(counts[step])}: counts must be finite and at least 0"
        )
    # Return a contiguous, writable, aligned array. For any other layout, numba would compile each kernel again.
    return np.require(counts, requirements=["C", "W", "A"])


def _describe_invalid_count(count: float) -> str:
    """Return a phrase for an error message that says what is wrong with `count`."""
    if math.isnan(count):
        return "NaN"
    if math.isinf(count):
        return "infinite"
    return f"negative ({count:g})" if count < 0 else f"too large (over {limits.LARGEST_NUMBER:g})"


def as_number(value: Any, name: str) -> float:
    """Convert a real number to a float. Booleans are refused, and an integer too large for a float becomes infinity."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise Refusal(f"{name} must be a number, not {type(value).__name__}")
    try:
        return float(value)
    except OverflowError:
        return math.inf


def as_whole(value: Any, name: str, minimum: int = 0, maximum: int = LARGEST_INT64) -> int:
    """Return `value` as an int, after checking that it is an integer from `minimum` to `maximum` inclusive."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not minimum <= int(value) <= maximum:
        allowed = f"of at least {minimum:,}" if maximum == LARGEST_INT64 else f"from {minimum:,} to {maximum:,}"
        raise Refusal(f"{name} must be a whole number {allowed}, not {value!r:.40}")
    return int(value)


def as_choice(value: Any, name: str, choices: Collection[str]) -> str:
    """Return `value`, after checking that it is one of the strings in `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise Refusal(f"unknown {name} {value!r:.40}: choose from {', '.join(choices)}")
    return value


def as_list(values: Any, name: str) -> list[Any]:
    """Convert an iterable to a list, or wrap a scalar or a string in a list of one item.

    At most one item beyond `limits.LISTED_VALUES` is consumed, so an endless iterator is refused safely.
    """
    limit = limits.LISTED_VALUES
    if not isinstance(values, Iterable) or isinstance(values, str):
        return [values]
    if (length := length_of(values) or 0) > limit:
        raise Refusal(f"{name} has {length:,} values; the limit is {limit:,}")
    items = list(islice(values, limit + 1))
    if len(items) > limit:
        raise Refusal(f"{name} has more than {limit:,} values, which is the limit")
    return items


def as_share(value: Any, name: str) -> float:
    """Return `value` as a float, after checking that it lies from 0 to 1 inclusive."""
    share = as_number(value, name)
    if not 0 <= share <= 1:
        raise Refusal(f"{name} must be from 0 to 1, not {share:g}")
    return share


def as_d(value: Any) -> float:
    """Validate d, the number of steps that one request can wait for the cost of one ack."""
    d = as_number(value, "d")
    if not 0 < d < math.inf:
        raise Refusal(f"d must be positive and finite, not {d:g}")
    if not 1 / limits.LARGEST_NUMBER <= d <= limits.LARGEST_NUMBER:
        raise Refusal(f"d must be from {1 / limits.LARGEST_NUMBER:g} to {limits.LARGEST_NUMBER:g}, not {d:g}")
    return d


def as_lam(value: Any) -> float:
    """Validate λ, the algorithms' margin for prediction error, and return it as a float."""
    lam = as_number(value, "lam (λ)")
    if not 0 < lam < 1:
        raise Refusal(f"lam (λ) must be strictly between 0 and 1, not {lam:g}")
    return lam


def as_beta(value: Any) -> float:
    """Validate β, how much the algorithm pdla doubts the prediction, and return it as a float."""
    beta = as_number(value, "beta (β)")
    if not 0 < beta <= 1:
        raise Refusal(f"beta (β) must be above 0 and at most 1, not {beta:g}")
    return beta


def as_acks(values: ArrayLike) -> Steps:
    """Convert `values` to a sorted array of distinct ack steps.

    A step beyond the end of the input is allowed: the requests then wait until that step.
    """
    check_lazy_length(values, "acks")
    type_error = Refusal("acks must be a sequence of step numbers")
    try:
        if is_nested(values):
            raise TypeError
        steps = np.asarray(sorted(values) if isinstance(values, set | frozenset) else values)
    except (TypeError, ValueError):
        raise type_error from None
    if steps.ndim != 1 or steps.dtype.kind not in "iuf":  # signed or unsigned integers, or floats
        raise type_error
    is_valid = (steps >= 0) & (steps == np.floor(steps)) & (steps < LARGEST_EXACT_FLOAT)
    if not is_valid.all():
        raise Refusal(f"acks must be whole steps counted from 0, not {steps[~is_valid][0]:g}")
    return np.unique(steps.astype(np.int64))


def as_overrides(overrides: Any, steps: int) -> tuple[tuple[int, bool], ...]:
    """Convert a mapping of forced decisions, such as `{12: True}`, to pairs of (step, whether to ack).

    `steps` is the length of the input, and every overridden step must lie inside the input.
    """
    if overrides is None:
        return ()
    if not isinstance(overrides, Mapping):
        raise Refusal("overrides must map steps to True (ack) or False (wait), such as {12: True}")
    for step, should_ack in overrides.items():
        if isinstance(step, bool) or not isinstance(step, Integral) or not 0 <= int(step) < steps:
            valid_steps = f"its steps are 0 to {steps - 1:,}" if steps else "it is empty"
            raise Refusal(f"the override at step {step!r:.40} is outside the input: {valid_steps}")
        if not isinstance(should_ack, bool | np.bool_ | Integral) or should_ack not in (0, 1):
            raise Refusal(f"the override at step {step} must be True (ack) or False (wait), not {should_ack!r:.40}")
    return tuple((int(step), bool(should_ack)) for step, should_ack in overrides.items())


def fit_to_length(counts: Counts, length: int) -> Counts:
    """Truncate `counts`, or pad it with zeros, to exactly `length` steps."""
    if len(counts) >= length:
        return counts[:length]
    return np.concatenate([counts, np.zeros(length - len(counts))])


def plain_numbers(counts: Counts) -> list[float]:
    """Convert `counts` to a list for serialisation, as ints if every count is whole.

    Writing each whole count with ".0" would double the size of the text.
    """
    all_whole = (counts == np.floor(counts)).all() and counts.max(initial=0) < LARGEST_EXACT_FLOAT
    return (counts.astype(np.int64) if all_whole else counts).tolist()


def check_same_step(arrivals_step: float | None, prediction_step: float | None) -> None:
    """Raise `Refusal` if the step widths of the two series, in seconds, are both known and differ."""
    if arrivals_step and prediction_step and arrivals_step != prediction_step:
        mismatch = f"a step of the arrivals is {arrivals_step:g} s, but one of the prediction is {prediction_step:g} s"
        raise Refusal(f"{mismatch}: set the same step width for both")
