"""Every algorithm by name. One listed here shows on every page."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial

from dapviz.algorithms.adaptive import ADAPTIVE
from dapviz.algorithms.blind import BLIND
from dapviz.algorithms.budget import BUDGET
from dapviz.algorithms.greedy import GREEDY
from dapviz.algorithms.patient import PATIENT
from dapviz.algorithms.pdla import PDLA
from dapviz.algorithms.prudent import PRUDENT
from dapviz.algorithms.randomized import RANDOMIZED
from dapviz.algorithms.robust import ROBUST
from dapviz.algorithms.timer import TIMER
from dapviz.core.checks import as_choice, as_list
from dapviz.engine import plugin
from dapviz.engine.description import Algorithm
from dapviz.engine.stepping import state_type
from dapviz.refusal import Refusal

Choice = str | type | partial  # how a caller names an algorithm

_DECLARED = (GREEDY, RANDOMIZED, BLIND, PDLA, BUDGET, ADAPTIVE, ROBUST, PATIENT, PRUDENT, TIMER)
# The first release's names. Any other may belong to a plug-in that is older than our algorithm, so the plug-in wins.
RESERVED = ("greedy", "randomized", "blind", "pdla", "budget", "adaptive", "robust", "patient")
DEFAULT_LANES = ("greedy", "blind", "adaptive", "robust")

STATE = state_type(algorithm.columns | algorithm.scratch for algorithm in _DECLARED)
BUILT_IN = {algorithm.name: replace(algorithm, state=STATE) for algorithm in _DECLARED}
ALGORITHMS = dict(BUILT_IN)  # with the plug-ins


@lru_cache(maxsize=64)  # so that one class is one algorithm
def _of_class(cls: type | partial) -> Algorithm:
    return replace(plugin.from_class(cls), state=STATE)


def find(choice: Choice) -> Algorithm:
    """The algorithm of that name, or the one that a user's class describes."""
    if isinstance(choice, type | partial):
        return _of_class(choice)
    if hasattr(choice, "step"):
        raise Refusal(f"pass the class {type(choice).__name__} itself, not an instance: each run makes its own")
    return ALGORITHMS[as_choice(choice, "algorithm", ALGORITHMS)]


def several(choices: Iterable[Choice] | Choice) -> list[Algorithm]:
    """Each once. Different algorithms of one name are numbered, so that no table merges them."""
    found: dict[str, Algorithm] = {}
    for algorithm in dict.fromkeys(map(find, as_list(choices))):
        name, number = algorithm.name, 1
        while f"{name}{algorithm.settings}" in found:
            number += 1
            name = f"{algorithm.name}_{number}"
        if number > 1:
            warnings.warn(
                f"two algorithms are called {algorithm.name}, so the later one is listed as {name}", stacklevel=3
            )
        found[f"{name}{algorithm.settings}"] = replace(algorithm, name=name) if number > 1 else algorithm
    return list(found.values())


def add_plugins(path: str) -> None:
    """Run the file, which must come from the command line, and list the algorithms that it defines."""
    for algorithm in map(_of_class, plugin.load(path)):
        holder = ALGORITHMS.get(algorithm.name)
        if algorithm.name in RESERVED or algorithm.name.upper() == "OPT" or (holder and holder.is_plugin):
            raise Refusal(f"{path}: the name {algorithm.name!r} is taken; give the class another `name`")
        ALGORITHMS[algorithm.name] = algorithm
