"""The public functions on one instance: they check what callers pass, and hand it to the kernels. No pandas."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dapviz.algorithms import registry
from dapviz.algorithms.registry import Choice
from dapviz.core import cost_to_go, error, stability
from dapviz.core.checks import Counts, as_acks, as_counts, as_d, as_lam, as_overrides
from dapviz.core.cost import Solution, priced
from dapviz.core.optimum import optimum
from dapviz.core.progress import interruptible
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine import running
from dapviz.engine.description import Algorithm
from dapviz.lab.failures.weak_spots import WeakSpots, map_of, usual_heights
from dapviz.refusal import Refusal


def opt(arrivals: ArrayLike, d: float = 100) -> Solution:
    """The offline optimum: `.acks`, `.cost`, `.ack_cost` and `.delay_cost`."""
    return optimum(as_counts(arrivals), as_d(d))


def cost(arrivals: ArrayLike, acks: ArrayLike, d: float = 100) -> float:
    """The cost of acking at these steps. An ack with nothing waiting is not sent, and is free."""
    return priced(as_counts(arrivals), as_acks(acks), as_d(d)).cost


def losses(arrivals: ArrayLike, acks: ArrayLike, d: float = 100) -> Counts:
    """For each step, how much its decision raised the lowest total still within reach. They add up to cost less OPT.

    A loss at an ack means too early, and at any other step too late.
    """
    counts, d = as_counts(arrivals), as_d(d)
    return cost_to_go.losses(counts, priced(counts, as_acks(acks), d), d).lost


def run(
    name: Choice,
    arrivals: ArrayLike,
    prediction: ArrayLike | None = None,
    *,
    d: float = 100,
    lam: float = 0.1,
    beta: float = 0.2,
    fallback: str = "greedy",
    z: float | None = None,
    threshold: float | None = None,
    seed: int = 0,
    count: float | None = None,
    timeout: int | None = None,
    overrides: Mapping[int, bool] | None = None,
    **own: Any,
) -> running.Run:
    """Run an online algorithm: `.acks`, `.cost`, `.ratio`, `.trace`, and for pdla `.fractional_cost`.

    `name` is a built-in algorithm or a class of your own. `z` fixes the random threshold, which is otherwise
    drawn from `seed`. `threshold` overrides the ε of `robust`. `overrides` replaces what is sent at some steps:
    `{12: True}` acks at step 12, and `{12: False}` waits. `count` and `timeout` are the limits of `timer`. Any other
    keyword is a parameter of your class.
    """
    common = {"d": d, "lam": lam, "beta": beta, "fallback": fallback, "z": z, "threshold": threshold, "seed": seed}
    algorithm, scenario = _one(name, arrivals, prediction, common | {"count": count, "timeout": timeout} | own)
    forced = as_overrides(overrides, len(scenario.arrivals))
    return interruptible(lambda: running.run(algorithm, scenario, overrides=forced), scenario.steps)


def _one(
    name: Choice, arrivals: ArrayLike, prediction: ArrayLike | None, keywords: dict[str, Any]
) -> tuple[Algorithm, Scenario]:
    (algorithm,), parameters = registry.chosen([name], keywords)
    if prediction is None and "prediction" in algorithm.uses:
        raise Refusal(f"{algorithm.name} needs a prediction")
    return algorithm, scenario_of(arrivals, prediction, parameters)


def scenario_of(arrivals: Any, prediction: Any, parameters: Parameters) -> Scenario:
    return Scenario(arrivals, np.zeros(0) if prediction is None else prediction, parameters)


def weak_spots(
    name: Choice,
    arrivals: ArrayLike,
    prediction: ArrayLike | None = None,
    *,
    heights: ArrayLike | None = None,
    **parameters: Any,
) -> WeakSpots:
    """The ratio to OPT if one count were changed: `.heights`, `.arrivals` and `.prediction`.

    Each of the two tables has a row for each height and a column for each step. A cell is the `.ratio` of `run` with
    that step of that series set to that height, or NaN where no request is left. The parameters are those of `run`.
    """
    algorithm, scenario = _one(name, arrivals, prediction, parameters)
    tried = usual_heights(scenario) if heights is None else as_counts(heights, "heights").copy()
    every_step = range(scenario.steps)
    return interruptible(lambda: map_of(algorithm, scenario, tried, every_step), len(tried) * scenario.steps**2)


def stable_solution(prediction: ArrayLike, d: float = 100, lam: float = 0.1) -> Solution:
    """The λ-stable solution of the paper's Algorithm 3: `.acks`, `.cost` and `.intervals`."""
    return stability.stable_solution(as_counts(prediction, "prediction"), as_d(d), as_lam(lam))


def eta(arrivals: ArrayLike, prediction: ArrayLike, d: float = 100) -> error.Partition:
    """The error η, exactly: `.value`, and the `.intervals` of a maximising partition with the fewest cuts."""
    actual, predicted, d = as_counts(arrivals), as_counts(prediction, "prediction"), as_d(d)
    return interruptible(lambda: error.eta(actual, predicted, d), max(len(actual), len(predicted)))


def tau(arrivals: ArrayLike, prediction: ArrayLike, d: float = 100) -> float:
    """The auxiliary error τ: OPT of the stepwise maximum less OPT of the stepwise minimum."""
    return error.tau(as_counts(arrivals), as_counts(prediction, "prediction"), as_d(d))
