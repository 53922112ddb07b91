"""Reading a view's settings, for the pages and the exports alike.

A link can hold anything, so a value of the wrong kind counts as one that is not there.
"""

from collections.abc import Collection
from typing import Any

from dapviz import limits
from dapviz.algorithms.registry import ALGORITHMS, DEFAULT_LANES, adjusted
from dapviz.engine.description import Algorithm
from dapviz.sharing.scenario_file import View


def value(view: View, name: str, default: Any) -> Any:
    """The setting, if it is of the same kind as `default`."""
    found = view.get(name, default)
    if type(default) is float and type(found) is int and abs(found) < 2**53:
        return float(found)
    return found if type(found) is type(default) else default


def number(view: View, name: str, default: Any, least: float, most: float) -> Any:
    return max(least, min(most, value(view, name, default)))


def choice(view: View, name: str, choices: Collection[str]) -> str:
    """The first of the `choices` is the default."""
    found = value(view, name, "")
    return found if found in choices else next(iter(choices))


def steps(view: View, name: str, below: int) -> list[int]:
    """A setting that lists steps, in rising order."""
    return sorted({step for step in value(view, name, []) if type(step) is int and 0 <= step < below})


def default_algorithms() -> list[str]:
    return [name for name, algorithm in ALGORITHMS.items() if name in DEFAULT_LANES or algorithm.is_plugin]


def algorithm(view: View, name: str) -> Algorithm:
    """A plug-in comes with its own parameters as the view sets them."""
    prefix = f"plugin.{name}."
    own = {key.removeprefix(prefix): found for key, found in view.items() if key.startswith(prefix)}
    return adjusted(ALGORITHMS[name], own)


def algorithms(view: View) -> tuple[Algorithm, ...]:
    chosen = value(view, "algorithms", default_algorithms())
    return tuple(algorithm(view, name) for name in ALGORITHMS if name in chosen)


def missing_algorithms(view: View) -> list[str]:
    """Those that the view names and that nobody has loaded, such as another person's plug-ins."""
    return [str(name) for name in value(view, "algorithms", []) if name not in ALGORITHMS]


def clock(view: View) -> dict[str, Any] | None:
    """The times of the steps, if the scenario came from a record that has them."""
    start, width = value(view, "clock.start", 0.0), value(view, "clock.step", 0.0)
    plausible = width >= 1e-9 and abs(start) + width * limits.APP_STEPS < 1e12
    return {"start": start, "step": width, "dated": value(view, "clock.dated", False)} if plausible else None
