"""What a view asks of the player: its lanes, its what-ifs, and where it stands."""

from collections.abc import Iterable
from typing import Any

from dapviz.engine.description import Algorithm
from dapviz.engine.running import Overrides
from dapviz.lab.failures import what_if
from dapviz.sharing import settings
from dapviz.sharing.lanes import lanes_in
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.titles import titled

HIDE_FUTURE = "hide_future"


def lanes(saved: Saved) -> tuple[Algorithm, ...]:
    return (*settings.algorithms(saved.view), *lanes_in(saved))


def forks(saved: Saved, algorithms: Iterable[Algorithm]) -> dict[str, Overrides]:
    """The what-ifs of each lane that has any."""
    stacks = {each.name: settings.value(saved.view, f"fork.{each.name}", []) for each in algorithms}
    found = {name: what_if.as_overrides(stack, len(saved.scenario.arrivals)) for name, stack in stacks.items()}
    return {name: overrides for name, overrides in found.items() if overrides}


def position(saved: Saved) -> dict[str, Any]:
    """To go with the player's data."""
    view = saved.view
    return {
        "step": settings.number(view, "step", 0, 0, len(saved.scenario.arrivals) - 1),
        "focus": settings.value(view, "focus", "adaptive"),
        "hideFuture": settings.value(view, HIDE_FUTURE, False),
        "titled": titled(view),
        "clock": settings.clock(view),
    }


def is_under_way(saved: Saved) -> bool:
    """Has the player been moved, or told to hide the future? If not, the whole run says more than its first step."""
    now = position(saved)
    return now["step"] > 0 or now["hideFuture"]
