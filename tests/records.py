"""Made-up records whose right verdict is known. Each function takes a generator and a number of steps."""

import numpy as np

import dapviz


def _sample(name):
    return lambda random, steps: dapviz.sample(name, steps, seed=int(random.integers(2**31)))


INDEPENDENT = {
    "Poisson, mean 0.025": lambda random, steps: random.poisson(0.025, steps),
    "Poisson, mean 1": lambda random, steps: random.poisson(1, steps),
    "Poisson, mean 50": lambda random, steps: random.poisson(50, steps),
    "0 or 1": lambda random, steps: random.integers(2, size=steps),
    "Pareto, shape 2": lambda random, steps: np.rint(random.pareto(2, steps)),
    "Pareto, shape 0.8": lambda random, steps: np.floor(random.pareto(0.8, steps)),
    "lognormal, not whole": lambda random, steps: random.lognormal(0, 2, steps),
    "iterated Poisson": _sample("iterated_poisson"),
    "100 at once in 2% of steps": lambda random, steps: 100 * (random.random(steps) < 0.02),
}


def _wandering(random, steps):
    """The level takes a random walk, and changes about fivefold over the record."""
    return random.poisson(np.exp(np.cumsum(random.normal(0, 1.6 / np.sqrt(steps), steps))))


def _jumping(random, steps):
    changes = np.cumsum(random.random(steps) < 6 / steps)
    return random.poisson(random.lognormal(0, 1.2, changes[-1] + 1)[changes])


UNSCHEDULED = {
    "bursts at random times": _sample("bursts"),
    "a level that wanders": _wandering,
    "a level that jumps": _jumping,
    "a level that grows a hundredfold": lambda random, steps: random.poisson(np.geomspace(0.2, 20, steps)),
}


def scheduled(period, size=8.0, jitter=0, missed=0.0, background=0.0, heavy=False):
    """Bursts of three steps at the same uneven places in each period, about one in 25 steps."""

    def record(random, steps):
        places = random.choice(period, max(1, period // 25), replace=False)
        onsets = (np.arange(0, steps, period)[:, None] + places).ravel()
        onsets = onsets[random.random(len(onsets)) >= missed]
        onsets = onsets + random.integers(-jitter, jitter + 1, len(onsets))
        sizes = size * (0.5 + random.pareto(2, len(onsets)) / 2 if heavy else np.ones(len(onsets)))
        inside = (onsets >= 0) & (onsets < steps)
        rates = np.convolve(np.bincount(onsets[inside], sizes[inside], steps), [0.5, 0.3, 0.2])[:steps]
        return random.poisson(rates + background)

    return record


def schedules(period):
    return {
        "bursts on a schedule": scheduled(period),
        "with heavy-tailed sizes": scheduled(period, heavy=True),
        "with one burst in ten missing": scheduled(period, missed=0.1),
        "each up to a step early or late": scheduled(period, jitter=1),
        "among stray requests": scheduled(period, background=0.03),
    }


def times_of(counts, random, step=0.002):
    """A time in seconds for each request."""
    steps = np.repeat(np.arange(len(counts)), counts)
    return (steps + random.random(len(steps))) * step
