"""Seeded random instances that lean towards ties, silences, huge counts and unequal lengths."""

import json
from pathlib import Path

import numpy as np

DATA = Path(__file__).parent / "data"


def load(name):
    return json.loads((DATA / name).read_text())


def series(random, length):
    counts = random.choice([1, 1, 1, 2, 3, 5, 10, 300], length) * (random.random(length) < random.uniform(0.15, 1))
    return (counts * (random.choice([0.1, 0.25, 0.7, 1.3], length) if random.random() < 0.3 else 1)).tolist()


def instances(count, longest, seed=0):
    """(arrivals, prediction, d, lam)"""
    random = np.random.default_rng(seed)
    for _ in range(count):
        length = int(random.integers(1, longest + 1))
        arrivals, other = series(random, length), series(random, length)
        wrong = random.random(length) < random.choice([0, 0.1, 0.3, 1])
        prediction = np.where(wrong, other, arrivals).tolist()
        if random.random() < 0.25:
            prediction = (prediction + other)[: random.integers(0, longest + 1)]
        yield (
            arrivals,
            prediction,
            float(random.choice([1, 2.5, 5, 10, 20, 100])),
            float(random.choice([0.1, 0.32, 0.58])),
        )
