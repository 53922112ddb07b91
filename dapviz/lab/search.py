"""A search for the instances on which an algorithm does worst: simulated annealing, from random starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from random import Random

import numpy as np

from dapviz.algorithms import registry
from dapviz.core import checks, progress
from dapviz.core.checks import Counts
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab import shrinking
from dapviz.lab.aims import PROVEN_BOUNDS, Aim

EVALUATIONS, MAX_STEPS = 200_000, 24
LONGEST_CASE = 1_000
ANNEAL = 2_000  # evaluations from one start
HOT, COLD = 0.15, 0.005

Case = tuple[tuple[int, int], ...]  # for each step, the arrivals and the prediction


@dataclass(frozen=True, eq=False)
class Worst:
    arrivals: Counts
    prediction: Counts
    ratio: float  # to OPT; fractional for pdla
    value: float  # of the aim


class Mutator:
    """Random cases, and random small changes to them."""

    def __init__(self, random: Random, d: float, max_steps: int, predicted: bool, close: bool) -> None:
        self.random, self.max_steps, self.predicted, self.close = random, max_steps, predicted, close
        # A rule that watches the waiting acks any count above d at once. One that does not can do far worse.
        self.largest = math.ceil(d) + 2

    def count(self) -> int:
        """As likely small as large."""
        return int((self.largest + 1) ** self.random.random())

    def step(self) -> tuple[int, int]:
        arrived, predicted = (self.count() if self.random.random() < 0.4 else 0 for _ in range(2))
        return arrived, arrived if self.close or not self.predicted else predicted

    def start(self) -> Case:
        return tuple(self.step() for _ in range(1 + int(self.max_steps * self.random.random() ** 2)))

    def changed(self, case: Case) -> Case:
        random, steps = self.random.random, list(case)
        while True:
            at, kind, row = int(random() * len(steps)), random(), random() < 0.5
            if kind < 0.12 and len(steps) < self.max_steps:
                steps.insert(int(random() * (len(steps) + 1)), (0, 0) if random() < 0.7 else self.step())
            elif kind < 0.24 and len(steps) > 1:
                del steps[at]
            elif kind < 0.42:
                other = min(len(steps) - 1, max(0, at + (1 if random() < 0.5 else -1)))
                here, there = steps[at][row], steps[other][row]
                self.put(steps, at, row, there)
                self.put(steps, other, row, here)
            elif kind < 0.54:
                self.put(steps, at, row, 0)
            elif kind < 0.72:
                self.put(steps, at, row, self.count())
            else:
                busy = [index for index, step in enumerate(steps) if step[row]] or [at]
                at = busy[int(random() * len(busy))]
                change = (1 + int(steps[at][row] * random() ** 2 / 2)) * (1 if random() < 0.5 else -1)
                self.put(steps, at, row, min(self.largest, max(0, steps[at][row] + change)))
            if random() < 0.6:
                return tuple(steps)

    def put(self, steps: list[tuple[int, int]], at: int, row: int, count: int) -> None:
        if not self.predicted or (self.close and self.random.random() < 0.6):
            steps[at] = (count, count)
        else:
            steps[at] = (steps[at][0], count) if row else (count, steps[at][1])


def _series(case: Case) -> tuple[Counts, Counts]:
    arrivals, prediction = zip(*case, strict=True)
    return np.array(arrivals, dtype=float), np.array(prediction, dtype=float)


def search(aim: Aim, parameters: Parameters, evaluations: int = EVALUATIONS, max_steps: int = MAX_STEPS) -> Scenario:
    """The best case found. Whoever watches its progress sees the best so far."""
    aim.check(parameters)
    random, watched, measure = Random(parameters.seed), progress.current(), aim.measure(parameters)
    # Where the aim charges for error, most changes should keep the prediction close to the arrivals.
    close = aim.max_eta is not None or aim.bound == "consistency" or (isinstance(aim.bound, tuple) and aim.bound[1] > 0)
    mutator = Mutator(random, parameters.d, max_steps, aim.needs_prediction, close)
    value_of = lru_cache(maxsize=4096)(lambda case: measure(*_series(case)))
    best: Case = ((1, 1),)
    case, value, record = best, -math.inf, value_of(best)
    for done in range(evaluations):
        if done % ANNEAL == 0:
            watched.report(done, evaluations)
            polishing = done > 0.8 * evaluations
            trial, value = best if polishing else mutator.start(), -math.inf
        else:
            trial = mutator.changed(case)
        tried, heat = value_of(trial), HOT * (COLD / HOT) ** (done % ANNEAL / ANNEAL)
        if tried >= value + heat * math.log1p(-random.random()):
            case, value = trial, tried
        if tried > record + TOLERANCE:
            best, record = trial, tried
            watched.partial = Scenario(*_series(best), parameters)
    return Scenario(*_series(best), parameters)


def find_worst(
    name: str | type,
    *,
    d: float = 100,
    lam: float = 0.1,
    seed: int = 0,
    beta: float = 0.2,
    fallback: str = "greedy",
    max_eta: float | None = None,
    rival: str | type | None = None,
    bound: str | Sequence[float] | None = None,
    evaluations: int = EVALUATIONS,
    max_steps: int = MAX_STEPS,
    shrink: bool = True,
) -> Worst:
    """Search for a bad case: `.arrivals`, `.prediction`, its `.ratio` to OPT, and the `.value` of the aim.

    The aim is the ratio to OPT. With `rival` it is the ratio to that algorithm's cost. With `bound` it is the
    excess over "consistency", "robustness", or (a, b, c) for a × OPT + b × η + c. `max_eta` caps η. The result
    depends only on the arguments; `seed` also makes a randomized algorithm's draw.
    """
    if rival is not None and bound is not None:
        raise ValueError("give a rival or a bound, not both")
    if max_eta is not None and not checks.as_number(max_eta, "max_eta") >= 0:
        raise ValueError(f"max_eta must be at least 0, not {max_eta}")
    aim = Aim(registry.find(name), max_eta, None if rival is None else registry.find(rival), _as_bound(bound))
    parameters = Parameters(d, lam, beta, fallback, seed=seed)
    evaluations = checks.as_whole(evaluations, "evaluations", 1)
    found = search(aim, parameters, evaluations, checks.as_whole(max_steps, "max_steps", 1, LONGEST_CASE))
    if shrink:
        found = shrinking.shrink(found, aim)
    series = found.arrivals, found.prediction
    return Worst(*series, Aim(aim.algorithm).measure(parameters)(*series), aim.measure(parameters)(*series))


def _as_bound(bound: str | Sequence[float] | None) -> str | tuple[float, ...] | None:
    if bound is None or isinstance(bound, str):
        return bound and checks.as_choice(bound, "bound", PROVEN_BOUNDS)
    if np.shape(bound) != (3,) or not all(math.isfinite(checks.as_number(part, "bound")) for part in bound):
        raise ValueError("bound must be three finite numbers (a, b, c), for a × OPT + b × η + c")
    return tuple(map(float, bound))
