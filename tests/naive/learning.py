"""The paper's learner: every prediction on a grid."""

from itertools import product

import numpy as np

import dapviz


def mean_eta(samples, prediction, d):
    return np.mean([dapviz.eta(sample, prediction, d).value for sample in samples])


def against_exhaustive_search(trials, steps=4, largest=3, d=5):
    """For each of some random sets of samples: the local search's mean η, and the least on the grid."""
    random = np.random.default_rng(0)
    for _ in range(trials):
        samples = random.integers(0, largest + 1, (int(random.integers(2, 6)), steps))
        least = min(mean_eta(samples, prediction, d) for prediction in product(range(largest + 1), repeat=steps))
        yield dapviz.learn(samples, d).eta, least
