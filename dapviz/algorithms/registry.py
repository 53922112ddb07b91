"""Every algorithm by name. One listed here shows on every page."""

from dataclasses import replace
from functools import lru_cache

from dapviz.algorithms.adaptive import ADAPTIVE
from dapviz.algorithms.blind import BLIND
from dapviz.algorithms.budget import BUDGET
from dapviz.algorithms.greedy import GREEDY
from dapviz.algorithms.patient import PATIENT
from dapviz.algorithms.pdla import PDLA
from dapviz.algorithms.randomized import RANDOMIZED
from dapviz.algorithms.robust import ROBUST
from dapviz.core.checks import as_choice
from dapviz.engine import plugin
from dapviz.engine.description import Algorithm
from dapviz.engine.stepping import state_type

BUILT_IN = (GREEDY, RANDOMIZED, BLIND, PDLA, BUDGET, ADAPTIVE, ROBUST, PATIENT)

STATE = state_type(algorithm.columns | algorithm.scratch for algorithm in BUILT_IN)
ALGORITHMS: dict[str, Algorithm] = {algorithm.name: replace(algorithm, state=STATE) for algorithm in BUILT_IN}


@lru_cache(maxsize=64)  # so that one class is one algorithm
def _of_class(cls: type) -> Algorithm:
    return replace(plugin.from_class(cls), state=STATE)


def find(choice: str | type) -> Algorithm:
    """The algorithm of that name, or the one that a user's class describes."""
    if isinstance(choice, type):
        return _of_class(choice)
    if hasattr(choice, "step"):
        raise ValueError(f"pass the class {type(choice).__name__} itself, not an instance: each run makes its own")
    return ALGORITHMS[as_choice(choice, "algorithm", ALGORITHMS)]


def add_plugins(path: str) -> None:
    """Run the file, which must come from the command line, and list the algorithms that it defines."""
    for algorithm in map(_of_class, plugin.load(path)):
        if algorithm.name in ALGORITHMS or algorithm.name.upper() == "OPT":
            raise ValueError(f"{path}: the name {algorithm.name!r} is taken; give the class another `name`")
        ALGORITHMS[algorithm.name] = algorithm
