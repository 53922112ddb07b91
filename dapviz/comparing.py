"""`dapviz.compare`, and what it shares with `dapviz.show`: from numbers, a link or a search's result to a race."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from dapviz.algorithms import registry
from dapviz.algorithms.registry import Choice
from dapviz.api import scenario_of
from dapviz.core import error
from dapviz.core.checks import as_list
from dapviz.core.progress import interruptible
from dapviz.core.scenario import PARAMETER_NAMES
from dapviz.engine import scores
from dapviz.engine.description import Algorithm
from dapviz.lab.failures.search import Worst
from dapviz.refusal import Refusal
from dapviz.sharing import exports, lineup, urls
from dapviz.sharing.lanes import lanes_in
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching import practice


def race_of(
    arrivals: ArrayLike,
    prediction: ArrayLike | None,
    algorithms: Sequence[Choice] | Choice | None,
    usual: Iterable[str],
    keywords: dict[str, Any],
) -> scores.Race:
    """With no `algorithms`, those of the `usual` ones that can run."""
    chosen, parameters = registry.chosen(as_list(usual if algorithms is None else algorithms, "algorithms"), keywords)
    needy = [algorithm for algorithm in chosen if prediction is None and "prediction" in algorithm.uses]
    if needy and algorithms is not None:
        raise Refusal(f"{needy[0].name} needs a prediction")
    scenario = scenario_of(arrivals, prediction, parameters)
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
    if algorithms is None and (missing := lineup.missing_algorithms(view)):
        warnings.warn(f"the link also names {', '.join(missing[:5])}: pass its class in `algorithms`", stacklevel=3)
    chosen, _ = registry.chosen(
        lineup.algorithm_names(view) if algorithms is None else as_list(algorithms, "algorithms"), keywords
    )
    changes = {name: value for name, value in keywords.items() if name in PARAMETER_NAMES}
    if prediction is not None:
        changes["prediction"] = prediction
    return Saved(scenario.changed(**changes), view), [lineup.as_set(view, each) for each in chosen]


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
