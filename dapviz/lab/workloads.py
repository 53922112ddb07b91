"""Random instances, and noise that turns an instance into a prediction of it."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from dapviz import limits
from dapviz.core import checks
from dapviz.core.checks import Counts

PERIOD = 20
FARTHEST_MOVE = 10  # steps, for a shift or jitter at rate 1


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


def _paper_noise(counts: Counts, rate: float, random: Generator, distribution: str) -> np.ndarray:
    kept, added = random.random(len(counts)) >= rate, random.random(len(counts)) < rate
    return counts * kept + DISTRIBUTIONS[distribution](random, len(counts)) * added


def _shift(counts: Counts, rate: float, random: Generator, distribution: str) -> np.ndarray:
    return np.concatenate([np.zeros(round(rate * FARTHEST_MOVE)), counts])[: len(counts)]


def _jitter(counts: Counts, rate: float, random: Generator, distribution: str) -> np.ndarray:
    moves = np.rint(random.uniform(-1, 1, len(counts)) * rate * FARTHEST_MOVE).astype(np.int64)
    return np.bincount(np.clip(np.arange(len(counts)) + moves, 0, len(counts) - 1), counts, len(counts))


NOISES: dict[str, Callable[[Counts, float, Generator, str], np.ndarray]] = {
    "paper": _paper_noise,
    "shift": _shift,
    "jitter": _jitter,
    "scale": lambda counts, rate, random, distribution: counts * (1 + 3 * rate),
    "shrink": lambda counts, rate, random, distribution: counts / (1 + 3 * rate),
}


def sample(distribution: str = "poisson", length: int = 1000, *, seed: int = 0) -> Counts:
    """Random arrivals: "poisson", "pareto" or "iterated_poisson" as in the paper, "bursts" or "periodic"."""
    checks.as_choice(distribution, "distribution", DISTRIBUTIONS)
    length = checks.as_whole(length, "length", 0, limits.LIBRARY_STEPS)
    random = np.random.default_rng([0, checks.as_whole(seed, "seed")])
    return DISTRIBUTIONS[distribution](random, length).astype(np.float64)


def perturb(
    arrivals: ArrayLike, rate: float = 0.2, *, noise: str = "paper", distribution: str = "poisson", seed: int = 0
) -> Counts:
    """A prediction of `arrivals`, of the same length, that is exact at rate 0 and worst at rate 1.

    "paper" zeroes each step with probability `rate`, then adds a draw from `distribution` with the same
    probability. "shift" makes everything `10 * rate` steps late. "jitter" moves each step's requests by up to as
    many steps either way. "scale" multiplies by `1 + 3 * rate`, and "shrink" divides by it.
    """
    checks.as_choice(noise, "noise", NOISES)
    checks.as_choice(distribution, "distribution", DISTRIBUTIONS)
    # A stream of its own, or the same seed would tie the noise to the sample.
    random = np.random.default_rng([1, checks.as_whole(seed, "seed")])
    noisy = NOISES[noise](checks.as_counts(arrivals), checks.as_share(rate, "rate"), random, distribution)
    return noisy.astype(np.float64)
