"""Which algorithms a view shows, at which of their own parameters, and which is in focus."""

from collections.abc import Sequence
from typing import Any

from dapviz.algorithms.registry import ALGORITHMS, DEFAULT_LANES, adjusted
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins.parameters import controls
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import View
from dapviz.sharing.settings import FOCUS, PLUGIN_PARAMETER

GIVEN_LANES = ("OPT", "own", "receiver")  # which can be in focus, and are no algorithms
NO_FOCUS = "(none)"  # Explore then explains no lane until one is clicked. No algorithm can have this name
FORKED = ", what if"  # a what-if's name is its algorithm's, which can hold no comma, and then this


def labels() -> dict[str, str]:
    return {name: algorithm.label for name, algorithm in ALGORITHMS.items()}


def default_algorithms() -> list[str]:
    return [name for name, algorithm in ALGORITHMS.items() if name in DEFAULT_LANES or algorithm.is_plugin]


def showing(names: Sequence[str], focus: str = "") -> View:
    """The settings that show these algorithms, with the first in focus unless another lane is named."""
    return settings.ALGORITHMS.to(list(names)) | FOCUS.to(focus or names[0])


def focus(view: View) -> str:
    """The lane in focus, also while its what-if is."""
    return FOCUS.read(view).removesuffix(FORKED)


def with_plugins_named(view: View) -> View:
    """To be sent to others, whose default algorithms do not include the plug-ins that are loaded here."""
    if settings.ALGORITHMS.is_in(view) or not any(each.is_plugin for each in ALGORITHMS.values()):
        return view
    return view | settings.ALGORITHMS.to(default_algorithms())


def as_set(view: View, given: Algorithm) -> Algorithm:
    """A plug-in with its own parameters as the view sets them, but for those that a caller has fixed already.

    Whatever runs an algorithm on a link or a scenario file gets it from here.
    """
    prefix = PLUGIN_PARAMETER.of(given.name, "").name
    own = {key.removeprefix(prefix): found for key, found in view.items() if key.startswith(prefix)}
    return adjusted(given, {name: found for name, found in own.items() if name not in given.settings})


def own_values(given: Algorithm) -> dict[str, Any]:
    """Those of a plug-in's own parameters that a view can hold."""
    return {control.name: control.default for control in controls(given)}


def choosing(chosen: Sequence[Algorithm]) -> View:
    """The settings that choose these algorithms, with what has been set of their own parameters."""
    view = settings.ALGORITHMS.to([each.name for each in chosen])
    for each in chosen:
        for name, value in own_values(each).items():
            if name in each.settings:
                view |= PLUGIN_PARAMETER.of(each.name, name).to(value)
    return view


def algorithm(view: View, name: str) -> Algorithm:
    return as_set(view, ALGORITHMS[name])


def algorithm_names(view: View) -> list[str]:
    chosen = settings.ALGORITHMS.with_default(default_algorithms()).read(view)
    return [name for name in ALGORITHMS if name in chosen]


def algorithms(view: View) -> tuple[Algorithm, ...]:
    return tuple(algorithm(view, name) for name in algorithm_names(view))


def missing_algorithms(view: View) -> list[str]:
    """Those that the view shows and that nobody has loaded, such as another person's plug-ins.

    A view with no list of algorithms showed all of its sender's plug-ins, and its other settings may name them.
    """
    implied = [found[0] for name in view if (found := PLUGIN_PARAMETER.owners_in(name))]
    if focus(view) not in ("", NO_FOCUS, *GIVEN_LANES, *labels().values()):
        implied.append(focus(view))
    named = map(str, settings.ALGORITHMS.with_default(implied).read(view))
    return [name for name in dict.fromkeys(named) if name not in ALGORITHMS]
