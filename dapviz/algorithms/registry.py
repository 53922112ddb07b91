"""The registry of algorithms by name, including plug-ins. Every page offers the algorithms that are listed here."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from dapviz.algorithms.adaptive import ADAPTIVE
from dapviz.algorithms.blind import BLIND
from dapviz.algorithms.budget import BUDGET
from dapviz.algorithms.greedy import GREEDY
from dapviz.algorithms.leashed import LEASHED
from dapviz.algorithms.patient import PATIENT
from dapviz.algorithms.pdla import PDLA
from dapviz.algorithms.prudent import PRUDENT
from dapviz.algorithms.randomized import RANDOMIZED
from dapviz.algorithms.robust import ROBUST
from dapviz.algorithms.timer import TIMER
from dapviz.core.checks import as_choice, as_list
from dapviz.core.scenario import PARAMETER_NAMES, Parameters
from dapviz.engine.description import Algorithm, with_settings
from dapviz.engine.plugins import classes, parameters
from dapviz.engine.plugins.watching import PluginFile
from dapviz.engine.stepping import state_type
from dapviz.refusal import Refusal

AlgorithmSpec = str | type | partial  # how a caller specifies an algorithm: by its name, or by a plug-in's class

_DECLARED = (GREEDY, RANDOMIZED, BLIND, PDLA, BUDGET, ADAPTIVE, ROBUST, PATIENT, PRUDENT, LEASHED, TIMER)
# Plug-ins may not use the first release's names. They may use a later built-in name, and then replace that algorithm,
# because a user's plug-in may have had the name first.
RESERVED = ("greedy", "randomized", "blind", "pdla", "budget", "adaptive", "robust", "patient")
DEFAULT_LANES = ("greedy", "blind", "adaptive", "robust")

STATE = state_type(algorithm.columns | algorithm.scratch for algorithm in _DECLARED)
BUILT_IN = {algorithm.name: replace(algorithm, state=STATE) for algorithm in _DECLARED}
ALGORITHMS = dict(BUILT_IN)  # Plug-ins are added as they are loaded.
PLUGIN_FILES: list[PluginFile] = []
OUTDATED = "old version"
ABOUT_OUTDATED = f"The last version that worked is still in use, marked “{OUTDATED}”."


@lru_cache(maxsize=64)  # The same class must give the same object, because results are cached by algorithm.
def _from_class(cls: type | partial) -> Algorithm:
    return replace(classes.from_class(cls), state=STATE)


def find(choice: AlgorithmSpec) -> Algorithm:
    """Return the registered algorithm with that name, or the algorithm that runs a user's class."""
    if isinstance(choice, type | partial):
        return _from_class(choice)
    if hasattr(choice, "step"):  # Every plug-in has a `step` method, so this is an instance of one.
        raise Refusal(f"pass the class {type(choice).__name__} itself, not an instance: each run makes its own")
    return ALGORITHMS[as_choice(choice, "algorithm", ALGORITHMS)]


def maker_of(choice: AlgorithmSpec) -> type | partial | None:
    """Return a plug-in's class, or None for a built-in algorithm.

    Unlike `find`, this accepts a class that still lacks a value for one of its own parameters.
    """
    return choice if isinstance(choice, type | partial) else find(choice).maker


def _bind_own_parameters(choices: Iterable[AlgorithmSpec], values: Mapping[str, Any]) -> list[AlgorithmSpec]:
    """Return the chosen algorithms, with each plug-in class given those of `values` that its constructor takes.

    A plug-in's own parameters are those that dapviz does not supply itself. Refuse a value that no plug-in has a
    parameter for.
    """
    if not values:
        return list(choices)
    bound_choices: list[AlgorithmSpec] = []
    known_names: list[str] = []
    for choice in choices:
        plugin_class = maker_of(choice)  # None for a built-in algorithm
        own_names = parameters.own_parameters(plugin_class)
        own_values = {name: value for name, value in values.items() if name in own_names}
        bound_choices.append(partial(plugin_class, **own_values) if plugin_class and own_values else choice)
        known_names += own_names
    if unknown := [name for name in values if name not in known_names]:
        valid_names = ", ".join(dict.fromkeys([*PARAMETER_NAMES, *known_names]))
        raise Refusal(f"unknown parameter {unknown[0]!r:.40}: choose from {valid_names}")
    return bound_choices


def resolve_arguments(
    choices: Iterable[AlgorithmSpec], keywords: Mapping[str, Any]
) -> tuple[list[Algorithm], Parameters]:
    """Return the algorithms and the common parameters that a call of the public API asks for.

    Each keyword is a common parameter, such as `d`, or else a plug-in's own.
    """
    common = {name: value for name, value in keywords.items() if name in PARAMETER_NAMES}
    plugin_values = {name: value for name, value in keywords.items() if name not in common}
    algorithms = find_all(_bind_own_parameters(choices, plugin_values))
    _warn_of_misdirected_keywords(algorithms, common)
    return _add_settings_to_shared_names(algorithms), Parameters(**common)


def _warn_of_misdirected_keywords(algorithms: list[Algorithm], common: Mapping[str, Any]) -> None:
    """Warn of each keyword in `common` that was evidently meant for a plug-in's own parameter of the same name.

    Such a keyword sets the common parameter and never reaches the plug-in, so it has no effect unless one of the
    `algorithms` reads that common parameter.
    """
    for algorithm in algorithms:
        clashing_names = common.keys() & parameters.own_parameters(algorithm.maker).keys()
        for name in clashing_names:
            differs_from_default = common[name] != getattr(Parameters, name)
            is_read_by_any_algorithm = any(name in other.uses for other in algorithms)
            if differs_from_default and not is_read_by_any_algorithm:
                warnings.warn(
                    f"{name} is a parameter of the built-in algorithms, so {algorithm.name} does not get it: pass "
                    f"functools.partial({algorithm.name}, {name}=...) to set its own",
                    stacklevel=4,  # Point at the user's call of the public function.
                )


def with_control_values(algorithm: Algorithm, values: Mapping[str, object]) -> Algorithm:
    """Return a plug-in with its controls, the parameters that the sidebar can set, changed to `values`.

    The values may come from a link, so any invalid value is ignored. If no value differs from its default, `algorithm`
    itself is returned. The same values always give the same object, because results are cached by algorithm.
    """
    changes = []
    for control in parameters.controls(algorithm):
        value = values.get(control.name)
        if control.accepts(value) and value != control.default:
            changes.append((control.name, control.kind(value)))  # `kind` is the control's type, such as int.
    return _with_own_parameters(algorithm, tuple(changes)) if changes else algorithm


@lru_cache(maxsize=256)
def _with_own_parameters(plugin: Algorithm, values: tuple[tuple[str, Any], ...]) -> Algorithm:
    """Return a copy of the plug-in whose constructor gets these (name, value) pairs. Its label and colour stay."""
    assert plugin.maker is not None
    changed = _from_class(partial(plugin.maker, **dict(values)))
    return replace(changed, name=plugin.name, colour=plugin.colour, origin=plugin.origin)


def _with_distinct_colour(algorithm: Algorithm, others: Iterable[Algorithm]) -> Algorithm:
    """Return a plug-in in the colour that `others` use least, preferring its own. A built-in keeps its colour."""
    colours_in_use = [other.colour for other in others]
    colour = min((algorithm.colour, *classes.COLOURS), key=colours_in_use.count)  # The first wins a tie.
    return replace(algorithm, colour=colour) if algorithm.is_plugin and colour != algorithm.colour else algorithm


def find_all(choices: Iterable[AlgorithmSpec] | AlgorithmSpec) -> list[Algorithm]:
    """Return the algorithms for one or more names or plug-in classes, without duplicates.

    If different algorithms have the same name and settings, the later ones are numbered with a warning, so that no
    table merges them. Each plug-in also gets a colour that sets it apart from the algorithms before it.
    """
    by_name_and_settings: dict[str, Algorithm] = {}
    distinct_algorithms = dict.fromkeys(find(choice) for choice in as_list(choices, "algorithms"))
    for algorithm in distinct_algorithms:
        name, number = algorithm.name, 1
        while f"{name}{algorithm.settings}" in by_name_and_settings:
            number += 1
            name = f"{algorithm.name}_{number}"
        if number > 1:
            warnings.warn(
                f"two algorithms are called {algorithm.name}, so the later one is listed as {name}", stacklevel=3
            )
            algorithm = replace(algorithm, name=name)
        algorithm = _with_distinct_colour(algorithm, by_name_and_settings.values())
        by_name_and_settings[f"{name}{algorithm.settings}"] = algorithm
    return list(by_name_and_settings.values())


def _add_settings_to_shared_names(algorithms: list[Algorithm]) -> list[Algorithm]:
    """Rename the algorithms that share a name, by appending their settings as in "mine (k = 2)"."""
    names = [algorithm.name for algorithm in algorithms]
    renamed = []
    for algorithm in algorithms:
        if names.count(algorithm.name) > 1:
            algorithm = replace(algorithm, name=with_settings(algorithm.name, algorithm.settings))
        renamed.append(algorithm)
    return renamed


def replace_plugins(old_names: Collection[str], new_classes: Iterable[type]) -> list[str]:
    """Register `new_classes` in place of the plug-ins called `old_names`, and return the new names in order.

    A class whose name is taken is refused, and the registry then stays unchanged. A plug-in that keeps its name keeps
    its colour, and an old name with no new class is removed. Each class becomes a new `Algorithm`, so no result that
    was cached for an old version is reused.
    """
    other_plugins = [name for name, algorithm in ALGORITHMS.items() if algorithm.is_plugin and name not in old_names]
    new_plugins: dict[str, Algorithm] = {}
    for algorithm in map(_from_class, new_classes):
        name = algorithm.name
        taken_names = (*RESERVED, *other_plugins, *new_plugins)
        if name in taken_names or name.upper() == "OPT":  # Tables list the optimum as "OPT".
            raise Refusal(f"the name {name!r} is taken; give the class another `name`")
        if name in old_names:
            new_plugins[name] = replace(algorithm, colour=ALGORITHMS[name].colour)
        else:
            new_plugins[name] = _with_distinct_colour(algorithm, (ALGORITHMS | new_plugins).values())
    ALGORITHMS.update(new_plugins)
    for name in set(old_names) - new_plugins.keys():
        if name in BUILT_IN:  # The plug-in had been hiding a built-in algorithm.
            ALGORITHMS[name] = BUILT_IN[name]
        else:
            del ALGORITHMS[name]
    return list(new_plugins)


def mark_outdated(names: Iterable[str]) -> None:
    """Label these plug-ins as old versions, because their source has changed since they were loaded."""
    ALGORITHMS.update({name: replace(ALGORITHMS[name], origin=OUTDATED) for name in names})


class _FileAlgorithms:
    """The algorithms that one plug-in file currently has in the registry."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._names: list[str] = []

    def register(self, new_classes: list[type]) -> None:
        """Register the classes of the file's latest version, in place of those of its previous version."""
        try:
            self._names = replace_plugins(self._names, new_classes)
        except Refusal as refusal:
            raise Refusal(f"{self._path}: {refusal}") from None

    def mark_outdated(self) -> None:
        mark_outdated(self._names)


def add_plugins(path: str) -> None:
    """Execute a user's plug-in file, register the algorithms that it defines, and have the server watch the file.

    The file runs with the user's rights, so `path` must come from the command line.
    """
    algorithms = _FileAlgorithms(path)
    # Creating a PluginFile loads the file and calls `register`. Each later save calls `register` again, or calls
    # `mark_outdated` if the new version does not load.
    watched_file = PluginFile(path, register=algorithms.register, mark_outdated=algorithms.mark_outdated)
    PLUGIN_FILES.append(watched_file)
