"""The public functions on one instance: they check what callers pass, and hand it to the kernels."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dapviz.algorithms import registry
from dapviz.algorithms.registry import Choice
from dapviz.core import cost_to_go, error, stability
from dapviz.core.checks import Counts, as_acks, as_counts, as_d, as_lam, as_list, as_overrides
from dapviz.core.cost import Solution, priced
from dapviz.core.optimum import optimum
from dapviz.core.progress import interruptible
from dapviz.core.scenario import PARAMETER_NAMES, Parameters, Scenario
from dapviz.engine import running, scores
from dapviz.engine.description import Algorithm
from dapviz.lab.failures.search import Worst
from dapviz.lab.failures.weak_spots import WeakSpots, map_of, usual_heights
from dapviz.refusal import Refusal
from dapviz.sharing import exports, settings, urls
from dapviz.sharing.lanes import lanes_in
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching import practice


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
    return algorithm, _scenario(arrivals, prediction, parameters)


def _scenario(arrivals: Any, prediction: Any, parameters: Parameters) -> Scenario:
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


def race_of(
    arrivals: ArrayLike,
    prediction: ArrayLike | None,
    algorithms: Sequence[Choice] | Choice | None,
    usual: Iterable[str],
    keywords: dict[str, Any],
) -> scores.Race:
    """With no `algorithms`, those of the `usual` ones that can run."""
    chosen, parameters = registry.chosen(as_list(usual if algorithms is None else algorithms), keywords)
    needy = [algorithm for algorithm in chosen if prediction is None and "prediction" in algorithm.uses]
    if needy and algorithms is not None:
        raise Refusal(f"{needy[0].name} needs a prediction")
    scenario = _scenario(arrivals, prediction, parameters)
    return interruptible(lambda: scores.race(scenario, [each for each in chosen if each not in needy]), scenario.steps)


def unpacked(
    arrivals: ArrayLike | Worst, prediction: ArrayLike | None, algorithms: Any, keywords: dict[str, Any]
) -> tuple[ArrayLike, ArrayLike | None, Any, dict[str, Any]]:
    """A search's result, given as the arrivals, brings its prediction, and by default its algorithms and parameters."""
    if not isinstance(arrivals, Worst):
        return arrivals, prediction, algorithms, keywords
    if prediction is not None:
        raise Refusal("a search's result has a prediction of its own: name any other argument, as in algorithms=[...]")
    searched = arrivals.algorithms[::-1]  # the player explains the last
    chosen = searched if algorithms is None else algorithms
    return arrivals.arrivals, arrivals.prediction, chosen, vars(arrivals.parameters) | keywords


def in_link(link: str, prediction: Any, algorithms: Any, keywords: dict[str, Any]) -> tuple[Saved, list[Algorithm]]:
    """What a link holds and the algorithms to run on it, except where an argument says otherwise."""
    scenario, view = practice.shown_by(urls.opened(link))
    if algorithms is None and (missing := settings.missing_algorithms(view)):
        warnings.warn(f"the link also names {', '.join(missing[:5])}: pass its class in `algorithms`", stacklevel=3)
    chosen, _ = registry.chosen(settings.algorithm_names(view) if algorithms is None else as_list(algorithms), keywords)
    changes = {name: value for name, value in keywords.items() if name in PARAMETER_NAMES}
    if prediction is not None:
        changes["prediction"] = prediction
    return Saved(scenario.changed(**changes), view), [settings.as_set(view, each) for each in chosen]


def compare(
    arrivals: ArrayLike | str | Worst,
    prediction: ArrayLike | None = None,
    algorithms: Sequence[Choice] | Choice | None = None,
    **parameters: Any,
) -> pd.DataFrame:
    """The scoreboard: a row for OPT and each algorithm, with its costs, its expected cost and its bounds.

    By default it has every algorithm that can run. The parameters are those of `run`. A link or a result of
    `find_worst` may stand for the arrivals, and brings its prediction, algorithms and parameters.
    """
    if isinstance(arrivals, str) and urls.is_link(arrivals):
        saved, chosen = in_link(arrivals, prediction, algorithms, parameters)
        prediction = saved.scenario.prediction
        race = interruptible(lambda: scores.race(saved.scenario, [*chosen, *lanes_in(saved)]), saved.scenario.steps)
    else:
        arrivals, prediction, algorithms, parameters = unpacked(arrivals, prediction, algorithms, parameters)
        race = race_of(arrivals, prediction, algorithms, registry.ALGORITHMS, parameters)
    scenario = race.scenario

    def table() -> pd.DataFrame:
        partition = (
            None if prediction is None else error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
        )
        return exports.scoreboard_table(race, scores.score(race, partition))

    return interruptible(table, scenario.steps)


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
