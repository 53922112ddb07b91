"""`dapviz.compare`, and the handling of numbers, links and search results that it shares with `dapviz.show`."""

from __future__ import annotations  # so that help() shows "ArrayLike" instead of its long expansion

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from dapviz.algorithms import registry
from dapviz.algorithms.registry import AlgorithmSpec
from dapviz.api import make_scenario
from dapviz.core import error
from dapviz.core.checks import as_list
from dapviz.core.progress import interruptible
from dapviz.core.scenario import PARAMETER_NAMES
from dapviz.engine import scores
from dapviz.engine.description import Algorithm
from dapviz.lab.failures.search import Worst
from dapviz.refusal import Refusal
from dapviz.sharing import exports, lineup, urls
from dapviz.sharing.lanes import fixed_lanes
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching import practice


def run_algorithms(
    arrivals: ArrayLike,
    prediction: ArrayLike | None,
    algorithms: Sequence[AlgorithmSpec] | AlgorithmSpec | None,
    default_names: Iterable[str],
    keywords: dict[str, Any],
) -> scores.Race:
    """Run `algorithms` on the two series, with the parameters in `keywords`.

    If `algorithms` is None, run those of `default_names` that can run: without a prediction, the algorithms that need
    one are skipped. Naming such an algorithm explicitly is an error.
    """
    requested = as_list(default_names if algorithms is None else algorithms, "algorithms")
    chosen, parameters = registry.resolve_arguments(requested, keywords)
    lacking_prediction = [algorithm for algorithm in chosen if prediction is None and "prediction" in algorithm.uses]
    if lacking_prediction and algorithms is not None:
        raise Refusal(f"{lacking_prediction[0].name} needs a prediction")
    runnable = [algorithm for algorithm in chosen if algorithm not in lacking_prediction]
    scenario = make_scenario(arrivals, prediction, parameters)
    return interruptible(lambda: scores.race(scenario, runnable), scenario.steps)


def expand_search_result(
    arrivals: ArrayLike | Worst, prediction: ArrayLike | None, algorithms: Any, keywords: dict[str, Any]
) -> tuple[ArrayLike, ArrayLike | None, Any, dict[str, Any]]:
    """If `arrivals` is a result of `find_worst`, replace it with the series that it holds. Return all four arguments.

    The result's algorithms and parameters are the defaults for `algorithms` and `keywords`.
    """
    if not isinstance(arrivals, Worst):
        return arrivals, prediction, algorithms, keywords
    if prediction is not None:
        raise Refusal("a search's result has a prediction of its own: name any other argument, as in algorithms=[...]")
    result = arrivals
    if algorithms is None:
        # The result lists the attacked algorithm before its rival, but the player explains the last algorithm.
        algorithms = result.algorithms[::-1]
    return result.arrivals, result.prediction, algorithms, vars(result.parameters) | keywords


def open_link(link: str, prediction: Any, algorithms: Any, keywords: dict[str, Any]) -> tuple[Saved, list[Algorithm]]:
    """Return the scenario and the display settings (the view) in a shared link, and the algorithms to run on it.

    `prediction`, `algorithms` and the parameters in `keywords` replace the link's own, where they are given.
    """
    scenario, view = practice.scenario_to_display(urls.parse_link(link))
    if algorithms is None and (missing := lineup.missing_algorithms(view)):
        warnings.warn(f"the link also names {', '.join(missing[:5])}: pass its class in `algorithms`", stacklevel=3)
    requested = lineup.algorithm_names(view) if algorithms is None else as_list(algorithms, "algorithms")
    chosen, _ = registry.resolve_arguments(requested, keywords)
    # Change only the common parameters that the caller gave, so that the others keep the link's values.
    changes = {name: value for name, value in keywords.items() if name in PARAMETER_NAMES}
    if prediction is not None:
        changes["prediction"] = prediction
    saved = Saved(scenario.changed(**changes), view)
    return saved, [lineup.apply_plugin_parameters(view, algorithm) for algorithm in chosen]


def compare(
    arrivals: ArrayLike | str | Worst,
    prediction: ArrayLike | None = None,
    algorithms: Sequence[AlgorithmSpec] | AlgorithmSpec | None = None,
    **parameters: Any,
) -> pd.DataFrame:
    """Run several algorithms on the same input, and tabulate their costs and guarantees.

    Parameters
    ----------
    arrivals : array_like, str or result of `find_worst`
        The number of requests that arrive at each time step. A link to a scenario, or a result of `find_worst`, may be
        given instead. It then also supplies the prediction, the algorithms and the parameters.
    prediction : array_like, optional
        The predicted number of requests at each step. It replaces a link's own prediction.
    algorithms : str, type or sequence of them, optional
        Names of built-in algorithms, or plug-in classes, as for `run`. The default is every algorithm, or, without a
        prediction, every algorithm that needs none.
    **parameters
        The parameters of `run`, such as `d` and `lam`, except `overrides`. They replace those of a link or a result.

    Returns
    -------
    pandas.DataFrame
        A row for OPT and for each algorithm. The main columns are ``algorithm``, ``ack_cost``, ``delay_cost``, ``cost``
        and ``ratio``, which is the cost divided by OPT. ``consistency_bound`` is the cost that the algorithm guarantees
        in terms of the prediction's error, and ``robustness_bound`` is the cost that it guarantees for any prediction.
        ``consistency`` and ``robustness`` say whether those bounds hold. A value that does not apply is NaN.

    Examples
    --------
    >>> import dapviz
    >>> arrivals = [3, 1, 0, 0, 0, 0, 2, 2]
    >>> prediction = [3, 0, 0, 0, 0, 0, 2, 4]
    >>> table = dapviz.compare(arrivals, prediction, ["greedy", "adaptive"], d=4)
    >>> table[["algorithm", "cost", "ratio"]].round(2)
      algorithm  cost  ratio
    0       OPT  3.25   1.00
    1    greedy  3.25   1.00
    2  adaptive  4.00   1.23
    """
    if isinstance(arrivals, str) and urls.is_link(arrivals):
        saved, chosen = open_link(arrivals, prediction, algorithms, parameters)
        prediction = saved.scenario.prediction
        # The fixed lanes are acks that the link stores: the user's own, or a real receiver's.
        race = interruptible(lambda: scores.race(saved.scenario, [*chosen, *fixed_lanes(saved)]), saved.scenario.steps)
    else:
        arrivals, prediction, algorithms, parameters = expand_search_result(
            arrivals, prediction, algorithms, parameters
        )
        race = run_algorithms(arrivals, prediction, algorithms, registry.ALGORITHMS, parameters)
    scenario = race.scenario

    def build_table() -> pd.DataFrame:
        eta = None
        if prediction is not None:
            eta = error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
        return exports.scoreboard_table(race, scores.score(race, eta))

    return interruptible(build_table, scenario.steps)
