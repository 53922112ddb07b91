"""The scenario: an instance with its prediction and parameters, as one value that can be compared, hashed and saved."""

import hashlib
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from dapviz.core import checks
from dapviz.core.checks import Counts
from dapviz.refusal import Refusal

SERIES = ("arrivals", "prediction")
FALLBACKS = ("greedy", "randomized")


@dataclass(frozen=True)
class Parameters:
    """The cost parameter d, and the parameters of the built-in algorithms.

    Attributes
    ----------
    d : float
        Each step that a request waits costs 1/d, and an ack costs 1.
    lam : float
        λ, the margin for prediction error, strictly between 0 and 1.
    beta : float
        β, how much `pdla` doubts the prediction, above 0 and at most 1.
    fallback : {"greedy", "randomized"}
        The rule that an algorithm switches to when it stops trusting the prediction.
    z : float or None
        The threshold of `randomized`, from 0 to 1. None draws it from the seed.
    threshold : float or None
        ε, the error that `robust` tolerates. None uses the paper's value.
    seed : int
        The seed of all random draws.
    count : float or None
        The number of waiting requests at which `timer` acks. None tunes it on the prediction.
    timeout : int or None
        The number of steps after which `timer` acks. None tunes it on the prediction.
    """

    d: float = 100.0
    lam: float = 0.1
    beta: float = 0.2
    fallback: str = "greedy"
    z: float | None = None
    threshold: float | None = None
    seed: int = 0
    count: float | None = None
    timeout: int | None = None

    def __post_init__(self) -> None:
        """Validate every parameter, and store each number as a plain float or int."""
        checked: dict[str, Any] = {
            "d": checks.as_d(self.d),
            "lam": checks.as_lam(self.lam),
            "beta": checks.as_beta(self.beta),
            "seed": checks.as_whole(self.seed, "seed"),
        }
        checks.as_choice(self.fallback, "fallback", FALLBACKS)
        if self.z is not None:
            checked["z"] = checks.as_share(self.z, "z")
        if self.threshold is not None:
            checked["threshold"] = checks.as_number(self.threshold, "threshold")
            if not checked["threshold"] >= 0:
                raise Refusal(f"threshold (ε) must be at least 0, not {checked['threshold']:g}")
        if self.count is not None:
            checked["count"] = checks.as_number(self.count, "count")
            if not checked["count"] > 0:
                raise Refusal(f"count must be above 0, not {checked['count']:g}")
        if self.timeout is not None:
            is_whole_float = isinstance(self.timeout, float) and self.timeout % 1 == 0
            checked["timeout"] = checks.as_whole(int(self.timeout) if is_whole_float else self.timeout, "timeout")
        for name, value in checked.items():
            object.__setattr__(self, name, value)  # The dataclass is frozen, so plain assignment would fail.


PARAMETER_NAMES = tuple(parameter.name for parameter in fields(Parameters))


@dataclass(frozen=True, eq=False)
class Scenario:
    """Arrivals, their prediction and the parameters. A scenario copies its arrays, and they must not be modified."""

    arrivals: Counts
    prediction: Counts = field(default_factory=lambda: np.zeros(0))
    parameters: Parameters = Parameters()

    def __post_init__(self) -> None:
        for name in SERIES:
            # Adding zero copies, and turns -0.0 into 0.0 so that equal scenarios have equal digests.
            object.__setattr__(self, name, checks.as_counts(getattr(self, name), name) + 0.0)

    @classmethod
    def of(cls, arrivals: Any, prediction: Any = (), **parameters: Any) -> "Scenario":
        """Create a scenario, with the fields of `Parameters` given as keyword arguments."""
        return cls(arrivals, prediction, Parameters(**parameters))

    @classmethod
    def of_pair(cls, pair: Any, name: str) -> "Scenario":
        """Create a scenario from a caller's `(arrivals, prediction)`, in which the prediction may be None.

        `name` is what an error message calls the pair.
        """
        is_pair = isinstance(pair, tuple | list) and len(pair) == 2
        starts_with_series = is_pair and checks.length_of(pair[0]) is not None  # False for two plain counts.
        if not starts_with_series:
            raise Refusal(f"{name} must be a pair (arrivals, prediction)")
        arrivals, prediction = pair
        try:
            return cls.of(arrivals, () if prediction is None else prediction)
        except Refusal as problem:
            raise Refusal(f"in {name}, {problem}") from None

    def changed(self, **changes: Any) -> "Scenario":
        """Return a copy in which the named series or parameters are replaced, as in `changed(arrivals=counts, d=5)`."""
        parameters = {name: changes.pop(name) for name in PARAMETER_NAMES if name in changes}
        return replace(self, parameters=replace(self.parameters, **parameters), **changes)

    @property
    def steps(self) -> int:
        """The length of the longer of the two series."""
        return max(len(self.arrivals), len(self.prediction))

    @cached_property
    def series_digest(self) -> str:
        """A hash of the arrivals and the prediction, which does not depend on the parameters."""
        # The length marks where the arrivals end and the prediction begins.
        digest = hashlib.sha256(str(len(self.arrivals)).encode())
        digest.update(self.arrivals.data)
        digest.update(self.prediction.data)
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Scenario)
            and self.series_digest == other.series_digest
            and self.parameters == other.parameters
        )

    def __hash__(self) -> int:
        return hash((self.series_digest, self.parameters))
