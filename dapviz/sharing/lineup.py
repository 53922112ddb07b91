"""Reads and writes the settings that select algorithms, set plug-ins' own parameters, and choose the lane in focus."""

from collections.abc import Sequence
from typing import Any

from dapviz.algorithms.registry import ALGORITHMS, DEFAULT_LANES, with_control_values
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins.parameters import controls
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import View
from dapviz.sharing.settings import FOCUS, PLUGIN_PARAMETER

NON_ALGORITHM_LANES = ("OPT", "own", "receiver")  # these can be in focus too
NO_FOCUS = "(none)"  # makes Explore explain no lane until one is clicked; no algorithm can have this name
WHAT_IF_SUFFIX = ", what if"  # the suffix of a what-if lane's name; an algorithm's name cannot contain a comma


def labels() -> dict[str, str]:
    return {name: algorithm.label for name, algorithm in ALGORITHMS.items()}


def default_algorithms() -> list[str]:
    """Return the names of the algorithms to show if a view selects none: the default lanes and all plug-ins."""
    return [name for name, algorithm in ALGORITHMS.items() if name in DEFAULT_LANES or algorithm.is_plugin]


def settings_to_show(names: Sequence[str], focus: str = "") -> View:
    """Return the settings that select these algorithms and put `focus`, or else the first of them, in focus."""
    return settings.ALGORITHMS.to(list(names)) | FOCUS.to(focus or names[0])


def focus(view: View) -> str:
    """Return the name of the lane in focus. For a what-if lane, return the name of its original lane."""
    return FOCUS.read(view).removesuffix(WHAT_IF_SUFFIX)


def with_plugins_named(view: View) -> View:
    """Return the view with its algorithms listed explicitly, if it relies on defaults that include a plug-in.

    Use this before sharing a view, because the recipient's defaults do not include the plug-ins that are loaded here.
    """
    if settings.ALGORITHMS.is_in(view) or not any(algorithm.is_plugin for algorithm in ALGORITHMS.values()):
        return view
    return view | settings.ALGORITHMS.to(default_algorithms())


def apply_plugin_parameters(view: View, algorithm: Algorithm) -> Algorithm:
    """Return the algorithm with the values that the view stores for a plug-in's own parameters.

    A parameter that is already in `algorithm.settings` keeps its value. Any code that runs an algorithm on a link or a
    scenario file must get the algorithm from here.
    """
    prefix = PLUGIN_PARAMETER.of(algorithm.name, "").name  # such as "plugin.my_rule."
    stored = {key.removeprefix(prefix): value for key, value in view.items() if key.startswith(prefix)}
    not_yet_set = {name: value for name, value in stored.items() if name not in algorithm.settings}
    return with_control_values(algorithm, not_yet_set)


def plugin_parameter_values(algorithm: Algorithm) -> dict[str, Any]:
    """Return the current value of each of a plug-in's own parameters that a view can store."""
    return {control.name: control.default for control in controls(algorithm)}


def settings_to_select(chosen: Sequence[Algorithm]) -> View:
    """Return the settings that select these algorithms and store any values set for their own parameters."""
    view = settings.ALGORITHMS.to([algorithm.name for algorithm in chosen])
    for algorithm in chosen:
        for name, value in plugin_parameter_values(algorithm).items():
            if name in algorithm.settings:
                view |= PLUGIN_PARAMETER.of(algorithm.name, name).to(value)
    return view


def algorithm(view: View, name: str) -> Algorithm:
    """Return the registered algorithm `name`, with its own parameters as the view sets them."""
    return apply_plugin_parameters(view, ALGORITHMS[name])


def algorithm_names(view: View) -> list[str]:
    """Return the names of the selected algorithms that are loaded, in the registry's order."""
    chosen = settings.ALGORITHMS.with_default(default_algorithms()).read(view)
    return [name for name in ALGORITHMS if name in chosen]


def algorithms(view: View) -> tuple[Algorithm, ...]:
    return tuple(algorithm(view, name) for name in algorithm_names(view))


def missing_algorithms(view: View) -> list[str]:
    """Return the names of the algorithms that the view refers to but that are not loaded, such as others' plug-ins.

    Normally the view lists its algorithms. A view without that list showed all of its sender's plug-ins, so their names
    are inferred from two clues: the settings that store plug-in parameters, and the name of the highlighted run (the
    focus).
    """
    inferred = []
    for setting_name in view:
        if name_parts := PLUGIN_PARAMETER.owners_in(setting_name):  # "plugin.NAME.PARAMETER" gives (NAME, PARAMETER)
            inferred.append(name_parts[0])
    known_focus_values = ("", NO_FOCUS, *NON_ALGORITHM_LANES, *labels().values())
    if focus(view) not in known_focus_values:
        inferred.append(focus(view))
    # The inferred names count only if the view has no list of its own.
    referenced = map(str, settings.ALGORITHMS.with_default(inferred).read(view))
    return [name for name in dict.fromkeys(referenced) if name not in ALGORITHMS]
