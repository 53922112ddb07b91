"""Which algorithms and parameters the Experiments and Search pages use. Loaded plug-ins are selected by default."""

from collections.abc import Iterable

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Parameters
from dapviz.engine.description import Algorithm
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import View
from dapviz.sharing.setting_types import OneOf, SomeOf


def _plugin_names() -> list[str]:
    return [name for name, algorithm in ALGORITHMS.items() if algorithm.is_plugin]


def experiment_algorithms_setting(setting: SomeOf) -> SomeOf:
    """Return `setting` with every algorithm as an option, and with the loaded plug-ins added to its default."""
    return setting.with_default([*setting.default, *_plugin_names()]).among(lineup.labels())


def search_algorithm_setting() -> OneOf[str]:
    """Return the setting for the algorithm to search against. Its default is the first loaded plug-in, if any."""
    default = next(iter(_plugin_names()), settings.SEARCH_ALGORITHM.default)
    return settings.SEARCH_ALGORITHM.with_default(default).among(lineup.labels())


def search_rival_setting(view: View) -> OneOf[str]:
    """Return the setting for the rival, whose options are all algorithms except the one that is searched against."""
    searched_name = search_algorithm_setting().read(view)
    others = {name: label for name, label in lineup.labels().items() if name != searched_name}
    return settings.SEARCH_RIVAL.among(others)


def search_algorithms(view: View) -> list[Algorithm]:
    """Return the algorithm that the Search page examines, and then its rival if the search compares two algorithms."""
    names = [search_algorithm_setting().read(view)]
    if settings.SEARCH_AIM.read(view) == "rival":
        names.append(search_rival_setting(view).read(view))
    return [lineup.algorithm(view, name) for name in names]


def search_parameters(parameters: Parameters, algorithms: Iterable[Algorithm]) -> Parameters:
    """Return `parameters` with every parameter that none of the algorithms uses reset to its default.

    The page shows only the parameters that its algorithms use. The search itself also reads the seed, so without this
    reset a hidden seed would change which case is found.
    """
    used = {"d"}
    for algorithm in algorithms:
        used |= algorithm.uses
        if random_parameter := algorithm.random_draw(parameters):
            used |= {random_parameter, "seed"}  # the parameter that fixes the random number, such as "z"
    return Parameters(**{name: value for name, value in vars(parameters).items() if name in used})
