"""A search for the instances on which an algorithm does worst: simulated annealing, from random starts."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice
from random import Random
from typing import Any

import numpy as np

from dapviz.algorithms import registry
from dapviz.algorithms.registry import Choice
from dapviz.core import checks, progress
from dapviz.core.checks import Counts, fitted
from dapviz.core.cost import TOLERANCE
from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab.failures import exhaustive as every_case
from dapviz.lab.failures import length_limit, shrinking
from dapviz.lab.failures.aims import Aim, Candidate, as_bound, checked
from dapviz.lab.failures.mutation import Case, Mutator, stretched
from dapviz.refusal import Refusal

EVALUATIONS, MAX_STEPS = 200_000, 24
LONGEST_CASE = 1_000
ANNEAL = 2_000  # evaluations from one start
COPIES, ROUGH_COPIES = 500, 40  # a failure that lasts is judged at the first, and looked for at the second
EXPECTATION_COST = 10  # evaluations: it takes a run for each piece of the random draw's range
HOT, COLD = 0.15, 0.005
USUAL_STEPS, USUAL_RECORDS, WORK_OF_A_CHANGE = 20, 300, 600  # records: cases measured in full, to judge or to shrink


@dataclass(frozen=True, eq=False)
class Worst:
    arrivals: Counts
    prediction: Counts
    ratio: float  # to OPT; fractional for pdla
    value: float  # of the aim
    unbounded: bool = False  # larger counts make the value as large as you like
    cases: int | None = None  # of an exhaustive search: how many it tried, and how many of them are as bad as this
    ties: int | None = None
    algorithms: tuple[Choice, ...] = field(default=(), repr=False)  # with the next, what it takes to run it again
    parameters: Parameters = field(default=Parameters(), repr=False)
    held_back: bool = False  # stretched past the search's limit on length, it is clearly worse still

    @property
    def scenario(self) -> Scenario:
        return Scenario(self.arrivals, self.prediction, self.parameters)


def _series(case: Case) -> tuple[Counts, Counts]:
    arrivals, prediction = zip(*case, strict=True)
    return np.array(arrivals, dtype=float), np.array(prediction, dtype=float)


def _as_case(scenario: Scenario) -> Case:
    if not 0 < scenario.steps <= LONGEST_CASE:
        raise Refusal(f"the search can start from 1 to {LONGEST_CASE:,} steps, not {scenario.steps:,}")
    return tuple(
        zip(
            *(fitted(series, scenario.steps).tolist() for series in (scenario.arrivals, scenario.prediction)),
            strict=True,
        )
    )


def _tries(aim: Aim, parameters: Parameters, evaluations: int) -> int:
    return math.ceil(evaluations / EXPECTATION_COST) if aim.takes_expectation(parameters) else evaluations


def work_of(aim: Aim, parameters: Parameters, evaluations: int) -> float:
    """Of a search, in the units of `effort`."""
    a_try = WORK_OF_A_CHANGE + replace(aim, copies=min(aim.copies, ROUGH_COPIES)).work(USUAL_STEPS, parameters)
    return _tries(aim, parameters, evaluations) * a_try + USUAL_RECORDS * aim.work(USUAL_STEPS, parameters)


def longest(max_steps: int, start: Scenario | None) -> int:
    """A start that is longer than the limit raises it."""
    return max_steps if start is None else max(max_steps, start.steps)


def search(
    aim: Aim,
    parameters: Parameters,
    evaluations: int = EVALUATIONS,
    max_steps: int = MAX_STEPS,
    start: Scenario | None = None,
) -> Scenario:
    """The best case found, which is no worse than `start`. Whoever watches its progress sees the best so far."""
    aim.check(parameters)
    if start is not None and aim.perfect:
        start = start.changed(prediction=start.arrivals)
    first = None if start is None else _as_case(start)
    max_steps = longest(max_steps, start)
    evaluations = _tries(aim, parameters, evaluations)
    random, watched, measure = Random(parameters.seed), progress.current(), aim.measure(parameters)
    roughly = replace(aim, copies=min(aim.copies, ROUGH_COPIES)).measure(parameters)
    mutator = Mutator(random, parameters.d, max_steps, aim.varies_prediction, aim.charges_for_error)
    value_of = lru_cache(maxsize=4096)(lambda case: roughly(*_series(case)))
    best: Case = first or ((1, 1),)
    found = Scenario(*(_series(best) if start is None else (start.arrivals, start.prediction)), parameters)
    record = measure(found.arrivals, found.prediction)

    def consider(trial: Case) -> None:
        nonlocal best, found, record
        if value_of(trial) > record + TOLERANCE and (exact := measure(*_series(trial))) > record + TOLERANCE:
            best, record = trial, exact
            found = Scenario(*_series(best), parameters)
            watched.partial = Candidate(found, record)

    case, value, peak = best, -math.inf, -math.inf
    for done in range(evaluations):
        if done % 100 == 0:
            watched.report(done, evaluations)
        if done % ANNEAL == 0:
            polishing = done > 0.8 * evaluations
            trial, value, peak = best if polishing else first or mutator.start(), -math.inf, -math.inf
        else:
            trial = mutator.changed(case)
        tried, heat = value_of(trial), HOT * (COLD / HOT) ** (done % ANNEAL / ANNEAL)
        if tried >= value + heat * math.log1p(-random.random()):
            case, value = trial, tried
        if tried > peak + TOLERANCE:
            peak = tried
            consider(trial)
    bare = best if record == -math.inf else _as_case(shrinking.shrink(found, aim))
    annealed = best
    for trial in islice(stretched(bare, max_steps), evaluations // 20):
        watched.check()
        consider(trial)
    if best is annealed:
        consider(bare)  # shrinking can make a case worse for the algorithm, and a watcher has seen that one
    return found


def find_worst(
    name: Choice,
    *,
    d: float = 100,
    lam: float = 0.1,
    seed: int = 0,
    beta: float = 0.2,
    fallback: str = "greedy",
    max_eta: float | None = None,
    rival: Choice | None = None,
    bound: str | Sequence[float] | None = None,
    evaluations: int = EVALUATIONS,
    max_steps: int | None = None,
    shrink: bool = True,
    repeated: bool = False,
    expected: bool = False,
    start: Any = None,
    count: float | None = None,
    timeout: int | None = None,
    perfect: bool = False,
    exhaustive: bool = False,
    counts: Sequence[float] | None = None,
    **own: Any,
) -> Worst:
    """Search for a bad case: `.arrivals`, `.prediction`, its `.ratio` to OPT, and the `.value` of the aim.

    The aim is the ratio to OPT. With `rival` it is the ratio to that algorithm's cost. With `bound` it is the
    excess over "consistency", "robustness", or (a, b, c) for a × OPT + b × η + c. `max_eta` caps η, and `perfect`
    predicts exactly what arrives. The result depends only on the arguments; `seed` also makes a randomized algorithm's
    draw, unless `expected` asks for its expected cost. Any other keyword is a parameter of your class.

    With `repeated` it looks for a failure that lasts: the result is one period, and its figures are those of 500
    copies. `start` is a case to begin from: `(arrivals, prediction)`, or an earlier result. It warns, and sets
    `.held_back`, if it finds that the limit of `max_steps` kept it from a worse case.

    With `exhaustive` it tries every pair of series of one length, up to `max_steps` (then 6 by default, and not 24),
    whose counts are among `counts` (0, 1, 2 and 5). None of its `.cases` is worse, and `.ties` of them are as bad.
    """
    if exhaustive and start is not None:
        raise Refusal("an exhaustive search tries every case, so it takes no start")
    if counts is not None and not exhaustive:
        raise Refusal("counts are for an exhaustive search: pass exhaustive=True too")
    common = {"d": d, "lam": lam, "beta": beta, "fallback": fallback, "seed": seed, "count": count, "timeout": timeout}
    algorithms, parameters = registry.chosen([name] if rival is None else [name, rival], common | own)
    its_rival, copies = None if rival is None else algorithms[-1], COPIES if repeated else 1
    aim = checked(Aim(algorithms[0], max_eta, its_rival, as_bound(bound), copies, bool(expected), bool(perfect)))
    usual_steps = every_case.MAX_STEPS if exhaustive else MAX_STEPS
    max_steps = checks.as_whole(usual_steps if max_steps is None else max_steps, "max_steps", 1, LONGEST_CASE)
    evaluations = checks.as_whole(evaluations, "evaluations", 1)
    if exhaustive:
        space = every_case.Space(every_case.COUNTS if counts is None else every_case.as_counts(counts), max_steps)
        certain = every_case.try_all(aim, parameters, space)
        return replace(as_worst(certain.worst.scenario, aim), cases=certain.cases, ties=certain.ties)
    first = as_start(start)
    found = search(aim, parameters, evaluations, max_steps, first)
    worst = as_worst(shrinking.shrink(found, aim) if shrink else found, aim)
    if sign := length_limit.sign_of_holding_back(worst.scenario, aim, longest(max_steps, first), evaluations):
        warnings.warn(f"{sign} Raise max_steps, or use dapviz.scaling.", stacklevel=2)
    return replace(worst, held_back=bool(sign))


def as_worst(found: Scenario, aim: Aim) -> Worst:
    series, to_opt = (found.arrivals, found.prediction), replace(aim, max_eta=None, rival=None, bound=None)
    ratio, value = (each.measure(found.parameters)(*series) for each in (to_opt, aim))
    choices = tuple(algorithm.maker or algorithm.name for algorithm in aim.algorithms)
    return Worst(*series, ratio, value, aim.grows_without_limit(found), algorithms=choices, parameters=found.parameters)


def as_start(start: Any) -> Scenario | None:
    if start is None:
        return None
    if isinstance(start, Worst):
        return start.scenario
    return Scenario.of_pair(start, "start")
