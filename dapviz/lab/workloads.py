"""Random instances, and noise that turns an instance into a prediction of it."""

import inspect
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from dapviz import limits
from dapviz.core import checks
from dapviz.core.checks import Counts
from dapviz.refusal import Refusal

PERIOD = 20
FARTHEST_MOVE = 10  # steps, for a shift or jitter at rate 1

Distribution = str | Callable[[Generator, int], ArrayLike]
Noise = str | Callable[[Counts, float, Generator], ArrayLike]


def _iterated_poisson(random: Generator, length: int) -> np.ndarray:
    counts = np.ones(length, dtype=np.int64)
    for _ in range(10):
        alive = counts.nonzero()[0]
        counts[alive] = random.poisson(counts[alive])
    return counts


def _bursts(random: Generator, length: int) -> np.ndarray:
    """A burst begins every twelfth step on average, and fades over four."""
    onsets = (random.random(length) < 1 / 12).astype(float)
    return random.poisson(np.convolve(np.append(onsets, 0), [5, 3.5, 2, 1])[:length])


def _periodic(random: Generator, length: int) -> np.ndarray:
    wave = np.maximum(0, np.sin(2 * np.pi * np.arange(length) / PERIOD))
    return random.poisson(4 * wave**2)


DISTRIBUTIONS: dict[str, Callable[[Generator, int], np.ndarray]] = {
    "poisson": lambda random, length: random.poisson(1, length),
    "pareto": lambda random, length: np.rint(random.pareto(2, length)),
    "iterated_poisson": _iterated_poisson,
    "bursts": _bursts,
    "periodic": _periodic,
}


def name_of(choice: Distribution | Noise) -> str:
    return choice if isinstance(choice, str) else getattr(choice, "__name__", type(choice).__name__)


def _checked(choice: Any, kind: str, names: Collection[str], *arguments: str) -> Any:
    if not callable(choice):
        return checks.as_choice(choice, kind, names)
    try:
        inspect.signature(choice).bind(*arguments)
    except TypeError:
        raise Refusal(f"the {kind} {name_of(choice)} must take ({', '.join(arguments)})") from None
    return choice


def as_distribution(choice: Any) -> Distribution:
    return _checked(choice, "distribution", DISTRIBUTIONS, "random", "length")


def as_noise(choice: Any) -> Noise:
    return _checked(choice, "noise", NOISES, "arrivals", "rate", "random")


def _draw(distribution: Distribution, random: Generator, length: int) -> Counts:
    if isinstance(distribution, str):
        return DISTRIBUTIONS[distribution](random, length).astype(np.float64)
    counts = checks.as_counts(distribution(random, length), f"the result of {name_of(distribution)}")
    if len(counts) != length:
        raise Refusal(f"{name_of(distribution)} was asked for {length:,} steps, and gave {len(counts):,}")
    return counts


def _paper_noise(counts: Counts, rate: float, random: Generator, distribution: Distribution) -> np.ndarray:
    kept, added = random.random(len(counts)) >= rate, random.random(len(counts)) < rate
    return counts * kept + _draw(distribution, random, len(counts)) * added


def _shift(counts: Counts, rate: float, random: Generator, distribution: Distribution) -> np.ndarray:
    return np.concatenate([np.zeros(round(rate * FARTHEST_MOVE)), counts])[: len(counts)]


def _jitter(counts: Counts, rate: float, random: Generator, distribution: Distribution) -> np.ndarray:
    moves = np.rint(random.uniform(-1, 1, len(counts)) * rate * FARTHEST_MOVE).astype(np.intp)
    return np.bincount(np.clip(np.arange(len(counts)) + moves, 0, len(counts) - 1), counts, len(counts))


NOISES: dict[str, Callable[[Counts, float, Generator, Distribution], np.ndarray]] = {
    "paper": _paper_noise,
    "shift": _shift,
    "jitter": _jitter,
    "scale": lambda counts, rate, random, distribution: counts * (1 + 3 * rate),
    "shrink": lambda counts, rate, random, distribution: counts / (1 + 3 * rate),
}


def sample(distribution: Distribution = "poisson", length: int = 1000, *, seed: int = 0) -> Counts:
    """Random arrivals: "poisson", "pareto" or "iterated_poisson" as in the paper, "bursts" or "periodic".

    It may also be a function of a NumPy generator and a length.
    """
    as_distribution(distribution)
    length = checks.as_whole(length, "length", 0, limits.LIBRARY_STEPS)
    random = np.random.default_rng([0, checks.as_whole(seed, "seed")])
    return _draw(distribution, random, length)


def perturb(
    arrivals: ArrayLike,
    rate: float = 0.2,
    *,
    noise: Noise = "paper",
    distribution: Distribution = "poisson",
    seed: int = 0,
) -> Counts:
    """A prediction of `arrivals`, of the same length, that is exact at rate 0 and worst at rate 1.

    "paper" zeroes each step with probability `rate`, then adds a draw from `distribution` with the same
    probability. "shift" makes everything `10 * rate` steps late. "jitter" moves each step's requests by up to as
    many steps either way. "scale" multiplies by `1 + 3 * rate`, and "shrink" divides by it. It may also be
    a function of the arrivals, the rate and a NumPy generator.
    """
    as_noise(noise)
    as_distribution(distribution)
    # A stream of its own, or the same seed would tie the noise to the sample.
    random = np.random.default_rng([1, checks.as_whole(seed, "seed")])
    counts, rate = checks.as_counts(arrivals), checks.as_share(rate, "rate")
    if isinstance(noise, str):
        return NOISES[noise](counts, rate, random, distribution).astype(np.float64)
    return checks.as_counts(noise(counts.copy(), rate, random), f"the result of {name_of(noise)}")
