"""An instance with its prediction and parameters, as one value that can be compared, hashed and saved."""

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
    d: float = 100.0
    lam: float = 0.1
    beta: float = 0.2
    fallback: str = "greedy"
    z: float | None = None  # None: drawn from the seed
    threshold: float | None = None  # None: the paper's ε
    seed: int = 0
    count: float | None = None  # the timer's two limits; None: tuned on the prediction
    timeout: int | None = None

    def __post_init__(self) -> None:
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
            whole = int(self.timeout) if isinstance(self.timeout, float) and self.timeout % 1 == 0 else self.timeout
            checked["timeout"] = checks.as_whole(whole, "timeout")
        for name, value in checked.items():
            object.__setattr__(self, name, value)


PARAMETER_NAMES = tuple(parameter.name for parameter in fields(Parameters))


@dataclass(frozen=True, eq=False)
class Scenario:
    """Arrivals, their prediction and the parameters. It owns its arrays, and nothing writes to them."""

    arrivals: Counts
    prediction: Counts = field(default_factory=lambda: np.zeros(0))
    parameters: Parameters = Parameters()

    def __post_init__(self) -> None:
        for name in SERIES:
            # Adding zero copies, and turns -0.0 into 0.0 so that equal scenarios have equal digests.
            object.__setattr__(self, name, checks.as_counts(getattr(self, name), name) + 0.0)

    @classmethod
    def of(cls, arrivals: Any, prediction: Any = (), **parameters: Any) -> "Scenario":
        return cls(arrivals, prediction, Parameters(**parameters))

    @classmethod
    def of_pair(cls, pair: Any, name: str) -> "Scenario":
        """From a caller's (arrivals, prediction), which a message calls `name`. The prediction may be None."""
        if not (isinstance(pair, tuple | list) and len(pair) == 2 and checks.length_of(pair[0]) is not None):
            raise Refusal(f"{name} must be a pair (arrivals, prediction)")
        try:
            return cls.of(pair[0], () if pair[1] is None else pair[1])
        except Refusal as problem:
            raise Refusal(f"in {name}, {problem}") from None

    def changed(self, **changes: Any) -> "Scenario":
        """A copy with other series or parameters."""
        parameters = {name: changes.pop(name) for name in PARAMETER_NAMES if name in changes}
        return replace(self, parameters=replace(self.parameters, **parameters), **changes)

    @property
    def steps(self) -> int:
        return max(len(self.arrivals), len(self.prediction))

    @cached_property
    def series_digest(self) -> str:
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
