"""Expanding a list of algorithms into variants, one for each combination of their parameters' values."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

from dapviz import limits
from dapviz.algorithms import registry
from dapviz.algorithms.registry import AlgorithmSpec
from dapviz.core.checks import as_list
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm, with_settings
from dapviz.engine.plugins.parameters import own_parameters
from dapviz.refusal import Refusal

BUILT_IN_OPTIONS = ("count", "timeout", "threshold")  # the built-in parameters that `options` can set


def tuned_parameter(algorithm: Algorithm) -> str:
    """Return the parameter that a sweep's `parameter` column holds for this algorithm: "lam", "beta" or ""."""
    return next((name for name in ("lam", "beta") if name in algorithm.uses), "")


@dataclass(frozen=True, eq=False)
class Variant:
    """An algorithm together with values for the built-in parameters that it uses."""

    algorithm: Algorithm
    parameters: dict[str, Any]

    @property
    def settings(self) -> dict[str, Any]:
        """The built-in parameters, and a plug-in's own parameters where they were set."""
        return self.parameters | self.algorithm.settings

    @property
    def label(self) -> str:
        return with_settings(self.algorithm.name, self.settings)


def _combinations(values_by_name: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """List every way to choose one value for each name. Raise Refusal if there are too many."""
    count = math.prod(map(len, values_by_name.values()))
    if count > limits.LISTED_VALUES:
        names = " and ".join(values_by_name)
        raise Refusal(f"the values of {names} make {count:,} combinations; the limit is {limits.LISTED_VALUES:,}")
    return [dict(zip(values_by_name, values, strict=True)) for values in product(*values_by_name.values())]


def make_variants(algorithms: Sequence[Algorithm], values_by_name: Mapping[str, Sequence[Any]]) -> list[Variant]:
    """List each algorithm at every combination of the given values of the built-in parameters that it uses.

    For an algorithm that uses both λ and β, only λ is varied.
    """
    variants = []
    for algorithm in algorithms:
        other_names = algorithm.uses - {"lam", "beta"}
        varied_names = other_names | {tuned_parameter(algorithm)}  # the tuned parameter is "lam" or "beta", if any
        varied = {name: values for name, values in values_by_name.items() if name in varied_names}
        variants += [Variant(algorithm, parameters) for parameters in _combinations(varied)]
    return variants


def distinct_values(values: Any, name: str, validate: Callable[[Any], Any]) -> tuple[Any, ...]:
    """Validate an argument that is one value or a list of values, and return the values in order without duplicates."""
    return tuple(dict.fromkeys(map(validate, as_list(values, name))))


def expand_options(
    algorithms: Sequence[AlgorithmSpec] | AlgorithmSpec | None, options: Mapping[str, Any] | None
) -> tuple[list[AlgorithmSpec], dict[str, tuple[Any, ...]]]:
    """Distribute the `options` argument of a sweep over its algorithms, which are all algorithms by default.

    Return two things: the algorithms, with each plug-in class listed once for every combination of the options that it
    accepts, and the values of the options that built-in algorithms use. Raise Refusal for an invalid or unused option.
    """
    if not isinstance(options, Mapping | None):
        raise Refusal('options must map names to values, such as {"timeout": [2, 4]}')
    # Each choice is an algorithm's name or class, and `values` has the values to try for each option.
    choices = as_list(registry.ALGORITHMS if algorithms is None else algorithms, "algorithms")
    values = {name: tuple(as_list(value, f"the option {name!r:.40}")) for name, value in (options or {}).items()}
    expanded: list[AlgorithmSpec] = []
    plugin_option_names: set[str] = set()
    built_in_options: dict[str, tuple[Any, ...]] = {}
    for choice in choices:
        if maker := registry.maker_of(choice):  # a plug-in's class, or None for a built-in algorithm
            accepted = {name: values[name] for name in values if name in own_parameters(maker)}
            plugin_option_names.update(accepted)
            if accepted:
                expanded += [partial(maker, **keywords) for keywords in _combinations(accepted)]
            else:
                expanded.append(choice)
        else:  # a built-in algorithm is listed once, and `make_variants` combines its options later
            uses = registry.find(choice).uses
            built_in_options |= {name: values[name] for name in BUILT_IN_OPTIONS if name in values and name in uses}
            expanded.append(choice)
    if unused := sorted(values.keys() - plugin_option_names - built_in_options.keys()):
        raise Refusal(f"no algorithm here has a parameter of its own called {unused[0]!r:.40}")
    for keywords in _combinations(built_in_options):
        Parameters(**keywords)  # refuses invalid values before the sweep starts
    return expanded, built_in_options
