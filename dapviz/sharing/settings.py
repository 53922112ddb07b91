"""Reading a view's settings, for the pages and the exports alike.

A link can hold anything, so a value of the wrong kind counts as one that is not there.
"""

import re
from collections.abc import Collection, Sequence
from typing import Any

from dapviz import limits
from dapviz.algorithms.registry import ALGORITHMS, DEFAULT_LANES, adjusted
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins.parameters import controls
from dapviz.sharing.scenario_file import View

PLUGIN = "plugin."  # a setting is called plugin.NAME.PARAMETER
GIVEN_LANES = ("OPT", "own", "receiver")  # which can be in focus, and are no algorithms


def value(view: View, name: str, default: Any) -> Any:
    """The setting, if it is of the same kind as `default`."""
    found = view.get(name, default)
    if type(default) is float and type(found) is int and abs(found) < 2**53:
        return float(found)
    return found if type(found) is type(default) else default


def number(view: View, name: str, default: Any, least: float, most: float) -> Any:
    return max(least, min(most, value(view, name, default)))


def choice(view: View, name: str, choices: Collection[Any], default: Any = None) -> Any:
    """The first of the `choices` is the default, unless one is given."""
    default = next(iter(choices)) if default is None else default
    found = value(view, name, default)
    return found if found in choices else default


def steps(view: View, name: str, below: int) -> list[int]:
    """A setting that lists steps, in rising order."""
    return sorted({step for step in value(view, name, []) if type(step) is int and 0 <= step < below})


def default_algorithms() -> list[str]:
    return [name for name, algorithm in ALGORITHMS.items() if name in DEFAULT_LANES or algorithm.is_plugin]


def with_plugins_named(view: View) -> View:
    """To be sent to others, whose default algorithms do not include the plug-ins that are loaded here."""
    if "algorithms" in view or not any(each.is_plugin for each in ALGORITHMS.values()):
        return view
    return view | {"algorithms": default_algorithms()}


def as_set(view: View, given: Algorithm) -> Algorithm:
    """A plug-in with its own parameters as the view sets them, but for those that a caller has fixed already.

    Whatever runs an algorithm on a link or a scenario file gets it from here.
    """
    prefix = f"{PLUGIN}{given.name}."
    own = {key.removeprefix(prefix): found for key, found in view.items() if key.startswith(prefix)}
    return adjusted(given, {name: found for name, found in own.items() if name not in given.settings})


def own_values(given: Algorithm) -> dict[str, Any]:
    """Those of a plug-in's own parameters that a view can hold."""
    return {control.name: control.default for control in controls(given)}


def choosing(chosen: Sequence[Algorithm]) -> View:
    """The settings that choose these algorithms, with what has been set of their own parameters."""
    view: View = {"algorithms": [each.name for each in chosen]}
    for each in chosen:
        own = own_values(each)
        view |= {f"{PLUGIN}{each.name}.{name}": own[name] for name in own if name in each.settings}
    return view


def algorithm(view: View, name: str) -> Algorithm:
    return as_set(view, ALGORITHMS[name])


def algorithm_names(view: View) -> list[str]:
    chosen = value(view, "algorithms", default_algorithms())
    return [name for name in ALGORITHMS if name in chosen]


def algorithms(view: View) -> tuple[Algorithm, ...]:
    return tuple(algorithm(view, name) for name in algorithm_names(view))


def missing_algorithms(view: View) -> list[str]:
    """Those that the view shows and that nobody has loaded, such as another person's plug-ins.

    A view with no list of algorithms showed all of its sender's plug-ins, and its other settings may name them.
    """
    with_parameters = [key.split(".")[1] for key in view if key.startswith(PLUGIN)]
    in_focus = re.split(r",| \(", value(view, "focus", ""))[0]  # without the words of a what-if or of a label
    implied = [name for name in (*with_parameters, in_focus) if name and name not in GIVEN_LANES]
    named = map(str, value(view, "algorithms", implied))
    return [name for name in dict.fromkeys(named) if name not in ALGORITHMS]


def clock(view: View) -> dict[str, Any] | None:
    """The times of the steps, if the scenario came from a record that has them."""
    start, width = value(view, "clock.start", 0.0), value(view, "clock.step", 0.0)
    plausible = width >= 1e-9 and abs(start) + width * limits.APP_STEPS < 1e12
    return {"start": start, "step": width, "dated": value(view, "clock.dated", False)} if plausible else None
