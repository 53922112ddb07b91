"""Every algorithm by name. One listed here shows on every page."""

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

Choice = str | type | partial  # how a caller names an algorithm

_DECLARED = (GREEDY, RANDOMIZED, BLIND, PDLA, BUDGET, ADAPTIVE, ROBUST, PATIENT, PRUDENT, LEASHED, TIMER)
# The first release's names. Any other may belong to a plug-in that is older than our algorithm, so the plug-in wins.
RESERVED = ("greedy", "randomized", "blind", "pdla", "budget", "adaptive", "robust", "patient")
DEFAULT_LANES = ("greedy", "blind", "adaptive", "robust")

STATE = state_type(algorithm.columns | algorithm.scratch for algorithm in _DECLARED)
BUILT_IN = {algorithm.name: replace(algorithm, state=STATE) for algorithm in _DECLARED}
ALGORITHMS = dict(BUILT_IN)  # with the plug-ins
PLUGIN_FILES: list[PluginFile] = []
OUTDATED = "old version"
ABOUT_OUTDATED = f"The last version that worked is still in use, marked “{OUTDATED}”."


@lru_cache(maxsize=64)  # so that one class is one algorithm
def _of_class(cls: type | partial) -> Algorithm:
    return replace(classes.from_class(cls), state=STATE)


def find(choice: Choice) -> Algorithm:
    """The algorithm of that name, or the one that a user's class describes."""
    if isinstance(choice, type | partial):
        return _of_class(choice)
    if hasattr(choice, "step"):
        raise Refusal(f"pass the class {type(choice).__name__} itself, not an instance: each run makes its own")
    return ALGORITHMS[as_choice(choice, "algorithm", ALGORITHMS)]


def maker_of(choice: Choice) -> type | partial | None:
    """A plug-in's class, which may still lack a value for a parameter of its own."""
    return choice if isinstance(choice, type | partial) else find(choice).maker


def _given(choices: Iterable[Choice], values: Mapping[str, Any]) -> list[Choice]:
    """Each plug-in with those of `values` that are parameters of its own. A value that none takes is refused."""
    found: list[Choice] = []
    offered: list[str] = []
    for choice in choices:
        maker = maker_of(choice) if values else None
        names = parameters.own_parameters(maker)
        own = {name: value for name, value in values.items() if name in names}
        found.append(partial(maker, **own) if maker and own else choice)
        offered += names
    if unknown := [name for name in values if name not in offered]:
        names_on_offer = ", ".join(dict.fromkeys([*PARAMETER_NAMES, *offered]))
        raise Refusal(f"unknown parameter {unknown[0]!r:.40}: choose from {names_on_offer}")
    return found


def chosen(choices: Iterable[Choice], keywords: Mapping[str, Any]) -> tuple[list[Algorithm], Parameters]:
    """What a caller asks for: some algorithms, and keywords that are the common parameters or a plug-in's own."""
    common = {name: value for name, value in keywords.items() if name in PARAMETER_NAMES}
    found = several(_given(choices, {name: value for name, value in keywords.items() if name not in common}))
    for algorithm in found:
        for name in common.keys() & parameters.own_parameters(algorithm.maker).keys():
            is_set = common[name] != getattr(Parameters, name)
            if is_set and not any(name in each.uses for each in found):
                warnings.warn(
                    f"{name} is a parameter of the built-in algorithms, so {algorithm.name} does not get it: pass "
                    f"functools.partial({algorithm.name}, {name}=...) to set its own",
                    stacklevel=3,
                )
    return _told_apart(found), Parameters(**common)


def adjusted(algorithm: Algorithm, values: Mapping[str, object]) -> Algorithm:
    """A plug-in with its controls at `values`; the same values give the same object.

    They may come from a link, so whatever does not fit a control is passed over.
    """
    changes = tuple(
        (control.name, control.kind(values[control.name]))
        for control in parameters.controls(algorithm)
        if control.takes(values.get(control.name)) and values[control.name] != control.default
    )
    return _changed(algorithm, changes) if changes else algorithm


@lru_cache(maxsize=256)
def _changed(algorithm: Algorithm, changes: tuple[tuple[str, Any], ...]) -> Algorithm:
    assert algorithm.maker is not None
    changed = _of_class(partial(algorithm.maker, **dict(changes)))
    return replace(changed, name=algorithm.name, colour=algorithm.colour, origin=algorithm.origin)


def _coloured(algorithm: Algorithm, others: Iterable[Algorithm]) -> Algorithm:
    """A plug-in takes the colour that the others have used least, and keeps its own if that is one."""
    used = [other.colour for other in others]
    colour = min((algorithm.colour, *classes.COLOURS), key=used.count)
    return replace(algorithm, colour=colour) if algorithm.is_plugin and colour != algorithm.colour else algorithm


def several(choices: Iterable[Choice] | Choice) -> list[Algorithm]:
    """Each once. Different algorithms of one name and settings are numbered, so that no table merges them."""
    found: dict[str, Algorithm] = {}
    for algorithm in dict.fromkeys(map(find, as_list(choices, "algorithms"))):
        name, number = algorithm.name, 1
        while f"{name}{algorithm.settings}" in found:
            number += 1
            name = f"{algorithm.name}_{number}"
        if number > 1:
            warnings.warn(
                f"two algorithms are called {algorithm.name}, so the later one is listed as {name}", stacklevel=3
            )
            algorithm = replace(algorithm, name=name)
        found[f"{name}{algorithm.settings}"] = _coloured(algorithm, found.values())
    return list(found.values())


def _told_apart(algorithms: list[Algorithm]) -> list[Algorithm]:
    """Where one class comes at several settings, each has them in its name."""
    names = [algorithm.name for algorithm in algorithms]
    return [
        replace(each, name=with_settings(each.name, each.settings)) if names.count(each.name) > 1 else each
        for each in algorithms
    ]


def replace_plugins(old_names: Collection[str], new: Iterable[type]) -> list[str]:
    """List these classes in place of the plug-ins of `old_names`, and return their names. If refused, nothing changes.

    Each is a new `Algorithm`, so no result that is cached by the old one is found again.
    """
    others = {name: each for name, each in ALGORITHMS.items() if each.is_plugin and name not in old_names}
    listed: dict[str, Algorithm] = {}
    for algorithm in map(_of_class, new):
        name = algorithm.name
        if name in (*RESERVED, *others, *listed) or name.upper() == "OPT":
            raise Refusal(f"the name {name!r} is taken; give the class another `name`")
        if name in old_names:
            listed[name] = replace(algorithm, colour=ALGORITHMS[name].colour)
        else:
            listed[name] = _coloured(algorithm, (ALGORITHMS | listed).values())
    ALGORITHMS.update(listed)
    for name in set(old_names) - listed.keys():
        if name in BUILT_IN:
            ALGORITHMS[name] = BUILT_IN[name]
        else:
            del ALGORITHMS[name]
    return list(listed)


def mark_outdated(names: Iterable[str]) -> None:
    """Say beside each of these plug-ins' names that its source has changed since."""
    ALGORITHMS.update({name: replace(ALGORITHMS[name], origin=OUTDATED) for name in names})


def add_plugins(path: str) -> None:
    """Run the file, which must come from the command line, and list the algorithms that it defines."""
    names: list[str] = []

    def adopt(new: list[type]) -> None:
        try:
            names[:] = replace_plugins(names, new)
        except Refusal as refusal:
            raise Refusal(f"{path}: {refusal}") from None

    PLUGIN_FILES.append(PluginFile(path, adopt, partial(mark_outdated, names)))
