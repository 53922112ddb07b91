"""The algorithms of a sweep, each at every one of its settings."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

from dapviz import limits
from dapviz.algorithms import registry
from dapviz.algorithms.registry import Choice
from dapviz.core.checks import as_list
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm, with_settings
from dapviz.engine.plugins.parameters import own_parameters
from dapviz.refusal import Refusal

BUILT_IN_OPTIONS = ("count", "timeout", "threshold")


def tuned_parameter(algorithm: Algorithm) -> str:
    """What a sweep's `parameter` column means for this algorithm: "lam", "beta" or nothing."""
    return next((name for name in ("lam", "beta") if name in algorithm.uses), "")


@dataclass(frozen=True, eq=False)
class Variant:
    algorithm: Algorithm
    parameters: dict[str, Any]

    @property
    def settings(self) -> dict[str, Any]:
        return self.parameters | self.algorithm.settings

    @property
    def label(self) -> str:
        return with_settings(self.algorithm.name, self.settings)


def _combinations(values: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    if (count := math.prod(map(len, values.values()))) > limits.LISTED_VALUES:
        names = " and ".join(values)
        raise Refusal(f"the values of {names} make {count:,} combinations; the limit is {limits.LISTED_VALUES:,}")
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def variants(algorithms: Sequence[Algorithm], values: Mapping[str, Sequence[Any]]) -> list[Variant]:
    """`values` are of built-in parameters. An algorithm varies those that it uses, but only one of λ and β."""

    def own(algorithm: Algorithm) -> dict[str, Sequence[Any]]:
        used = algorithm.uses - {"lam", "beta"} | {tuned_parameter(algorithm)}
        return {name: tried for name, tried in values.items() if name in used}

    return [Variant(algorithm, chosen) for algorithm in algorithms for chosen in _combinations(own(algorithm))]


def each_once(values: Any, name: str, check: Callable[[Any], Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(map(check, as_list(values, name))))


def with_options(
    algorithms: Sequence[Choice] | Choice | None, given: Mapping[str, Any] | None
) -> tuple[list[Choice], dict[str, tuple[Any, ...]]]:
    """Each class once for every combination of the options that it names, and the options of built-in algorithms."""
    if not isinstance(given, Mapping | None):
        raise Refusal('options must map names to values, such as {"timeout": [2, 4]}')
    choices = as_list(registry.ALGORITHMS if algorithms is None else algorithms, "algorithms")
    options = {name: tuple(as_list(values, f"the option {name!r:.40}")) for name, values in (given or {}).items()}
    expanded: list[Choice] = []
    taken: set[str] = set()
    built_in: dict[str, tuple[Any, ...]] = {}
    for choice in choices:
        if maker := registry.maker_of(choice):
            named = options.keys() & own_parameters(maker).keys()
            own = {name: tried for name, tried in options.items() if name in named}
            expanded += [partial(maker, **chosen) for chosen in _combinations(own)] if own else [choice]
            taken |= named
        else:
            expanded.append(choice)
            built_in |= {
                name: options[name] for name in BUILT_IN_OPTIONS if name in options.keys() & registry.find(choice).uses
            }
    if unused := sorted(options.keys() - taken - built_in.keys()):
        raise Refusal(f"no algorithm here has a parameter of its own called {unused[0]!r:.40}")
    for chosen in _combinations(built_in):
        Parameters(**chosen)
    return expanded, built_in
