"""Random arrivals, and kinds of noise that turn arrivals into an imperfect prediction."""

import inspect
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from dapviz import limits
from dapviz.core import checks
from dapviz.core.checks import Counts
from dapviz.refusal import Refusal

POISSON_ITERATIONS = 10
STEPS_BETWEEN_BURSTS = 12  # on average
BURST_MEANS = (5, 3.5, 2, 1)  # the mean count at each step of a burst
PERIOD = 20
MAX_SHIFT = 10  # in steps, for a shift or jitter at rate 1
MAX_EXTRA_SCALE = 3  # scaling at rate 1 multiplies or divides by 1 + MAX_EXTRA_SCALE
# Samples and noise use separate random streams. Otherwise the same seed would correlate the noise with the sample.
SAMPLE_STREAM, NOISE_STREAM = 0, 1

# The name of a built-in distribution or noise, or the caller's own function.
Distribution = str | Callable[[Generator, int], ArrayLike]
Noise = str | Callable[[Counts, float, Generator], ArrayLike]


class BuiltInDistribution(NamedTuple):
    draw: Callable[[Generator, int], np.ndarray]
    title: str
    description: str = ""

    @property
    def label(self) -> str:
        return f"{self.title}: {self.description}" if self.description else self.title


class BuiltInNoise(NamedTuple):
    apply: Callable[[Counts, float, Generator, Distribution], np.ndarray]
    label: str


def _draw_poisson(random: Generator, length: int) -> np.ndarray:
    return random.poisson(1, length)


def _draw_pareto(random: Generator, length: int) -> np.ndarray:
    return np.rint(random.pareto(2, length))


def _draw_iterated_poisson(random: Generator, length: int) -> np.ndarray:
    """Start every count at 1, and repeatedly replace each count with a Poisson draw whose mean is that count."""
    counts = np.ones(length, dtype=np.int64)
    for _ in range(POISSON_ITERATIONS):
        nonzero_steps = counts.nonzero()[0]
        counts[nonzero_steps] = random.poisson(counts[nonzero_steps])
    return counts


def _draw_bursts(random: Generator, length: int) -> np.ndarray:
    """Draw bursts that start at random steps and fade over the next few steps."""
    onsets = (random.random(length) < 1 / STEPS_BETWEEN_BURSTS).astype(float)
    # The appended zero is needed because np.convolve rejects an empty array.
    means = np.convolve(np.append(onsets, 0), BURST_MEANS)[:length]
    return random.poisson(means)


def _draw_periodic(random: Generator, length: int) -> np.ndarray:
    """Draw Poisson counts whose mean rises and falls in the first half of each period, and is 0 in the second."""
    wave = np.maximum(0, np.sin(2 * np.pi * np.arange(length) / PERIOD))
    return random.poisson(4 * wave**2)


# A sweep derives its seeds from each distribution's position here, so add new distributions at the end.
DISTRIBUTIONS = {
    "poisson": BuiltInDistribution(_draw_poisson, "Poisson", "steady, mean 1"),
    "pareto": BuiltInDistribution(_draw_pareto, "Pareto", "rare large counts"),
    "iterated_poisson": BuiltInDistribution(_draw_iterated_poisson, "Iterated Poisson", "sparse spikes"),
    "bursts": BuiltInDistribution(_draw_bursts, "Bursts"),
    "periodic": BuiltInDistribution(_draw_periodic, "Periodic"),
}


def _drop_and_add(counts: Counts, rate: float, random: Generator, distribution: Distribution) -> np.ndarray:
    """Zero each count with probability `rate`, and independently add a new draw with the same probability."""
    is_kept = random.random(len(counts)) >= rate
    is_added = random.random(len(counts)) < rate
    return counts * is_kept + _draw(distribution, random, len(counts)) * is_added


def _shift(counts: Counts, rate: float, random: Generator, distribution: Distribution) -> np.ndarray:
    """Delay all counts by the same number of steps, and drop the counts that move past the end."""
    delay = round(rate * MAX_SHIFT)
    return np.concatenate([np.zeros(delay), counts])[: len(counts)]


def _jitter(counts: Counts, rate: float, random: Generator, distribution: Distribution) -> np.ndarray:
    """Move each step's requests earlier or later by a random number of steps, but not past either end."""
    length = len(counts)
    offsets = np.rint(random.uniform(-1, 1, length) * rate * MAX_SHIFT).astype(np.intp)
    new_steps = np.clip(np.arange(length) + offsets, 0, length - 1)
    return np.bincount(new_steps, weights=counts, minlength=length)


def _scale_up(counts: Counts, rate: float, random: Generator, distribution: Distribution) -> np.ndarray:
    return counts * (1 + MAX_EXTRA_SCALE * rate)


def _scale_down(counts: Counts, rate: float, random: Generator, distribution: Distribution) -> np.ndarray:
    return counts / (1 + MAX_EXTRA_SCALE * rate)


NOISES = {
    "paper": BuiltInNoise(_drop_and_add, "The paper's: drop and add counts"),
    "shift": BuiltInNoise(_shift, "Time shift: everything late"),
    "jitter": BuiltInNoise(_jitter, "Jitter: counts move either way"),
    "scale": BuiltInNoise(_scale_up, "Scaling: too many"),
    "shrink": BuiltInNoise(_scale_down, "Scaling: too few"),
}


def name_of(choice: Distribution | Noise) -> str:
    """Return the name of a built-in distribution or noise, or of the caller's function."""
    return choice if isinstance(choice, str) else getattr(choice, "__name__", type(choice).__name__)


def _validate_name_or_function(choice: Any, kind: str, names: Collection[str], *argument_names: str) -> Any:
    """Return `choice` if it is one of the built-in `names`, or a function that takes `argument_names` by position.

    Otherwise raise `Refusal`, whose message calls the choice a `kind`, such as "noise".
    """
    if not callable(choice):
        return checks.as_choice(choice, kind, names)
    try:
        inspect.signature(choice).bind(*argument_names)
    except TypeError:
        raise Refusal(f"the {kind} {name_of(choice)} must take ({', '.join(argument_names)})") from None
    return choice


def as_distribution(choice: Any) -> Distribution:
    return _validate_name_or_function(choice, "distribution", DISTRIBUTIONS, "random", "length")


def as_noise(choice: Any) -> Noise:
    return _validate_name_or_function(choice, "noise", NOISES, "arrivals", "rate", "random")


def _draw(distribution: Distribution, random: Generator, length: int) -> Counts:
    """Draw `length` counts. The result of a caller's own function is validated."""
    if isinstance(distribution, str):
        return DISTRIBUTIONS[distribution].draw(random, length).astype(np.float64)
    counts = checks.as_counts(distribution(random, length), f"the result of {name_of(distribution)}")
    if len(counts) != length:
        raise Refusal(f"{name_of(distribution)} was asked for {length:,} steps, and gave {len(counts):,}")
    return counts


def sample(distribution: Distribution = "poisson", length: int = 1000, *, seed: int = 0) -> Counts:
    """Draw random arrivals.

    Parameters
    ----------
    distribution : str or callable, default "poisson"
        One of the paper's three distributions, "poisson" (steady, with mean 1), "pareto" (rare large counts) and
        "iterated_poisson" (sparse spikes), or "bursts" or "periodic". A function ``f(random, length)`` receives a
        NumPy generator and must return `length` counts.
    length : int, default 1000
        The number of steps.
    seed : int, default 0
        The same seed gives the same arrivals.

    Returns
    -------
    numpy.ndarray
        The number of requests at each step, as floats.

    Examples
    --------
    >>> import dapviz
    >>> dapviz.sample("bursts", 60, seed=1).shape
    (60,)
    >>> dapviz.sample(lambda random, length: [2] * length, 3).tolist()
    [2.0, 2.0, 2.0]
    """
    as_distribution(distribution)
    length = checks.as_whole(length, "length", 0, limits.LIBRARY_STEPS)
    random = np.random.default_rng([SAMPLE_STREAM, checks.as_whole(seed, "seed")])
    return _draw(distribution, random, length)


def perturb(
    arrivals: ArrayLike,
    rate: float = 0.2,
    *,
    noise: Noise = "paper",
    distribution: Distribution = "poisson",
    seed: int = 0,
) -> Counts:
    """Make an imperfect prediction by adding noise to the arrivals.

    Parameters
    ----------
    arrivals : array_like
        The number of requests at each step.
    rate : float, default 0.2
        The amount of noise, from 0 (a perfect prediction) to 1.
    noise : str or callable, default "paper"
        The kind of noise:

        - "paper" zeroes each step with probability `rate`, and then adds a draw from `distribution` with the same
          probability.
        - "shift" makes everything ``10 * rate`` steps late.
        - "jitter" moves each step's requests by up to ``10 * rate`` steps in either direction.
        - "scale" multiplies the counts by ``1 + 3 * rate``, and "shrink" divides them by that factor.
        - A function ``f(arrivals, rate, random)`` receives a NumPy generator and returns the prediction.
    distribution : str or callable, default "poisson"
        The source of the counts that the "paper" noise adds. See `sample`.
    seed : int, default 0
        The same seed gives the same prediction.

    Returns
    -------
    numpy.ndarray
        The predicted number of requests at each step. The built-in kinds of noise keep the length of `arrivals`.

    Examples
    --------
    >>> import dapviz
    >>> dapviz.perturb([3, 1, 0, 0], rate=0.1, noise="shift").tolist()
    [0.0, 3.0, 1.0, 0.0]
    """
    as_noise(noise)
    as_distribution(distribution)
    random = np.random.default_rng([NOISE_STREAM, checks.as_whole(seed, "seed")])
    counts, rate = checks.as_counts(arrivals), checks.as_share(rate, "rate")
    if isinstance(noise, str):
        return NOISES[noise].apply(counts, rate, random, distribution).astype(np.float64)
    return checks.as_counts(noise(counts.copy(), rate, random), f"the result of {name_of(noise)}")
