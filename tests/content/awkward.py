"""Scenarios and settings that a page must cope with."""

from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.teaching.lesson import SCREENS

AWKWARD = {
    "empty": Scenario.of([], []),
    "zeros": Scenario.of([0, 0], [0]),
    "nothing shared": Scenario.of([1], [0, 0, 2.5], fallback="randomized", z=0, threshold=0),
    "extreme": Scenario.of([1e100, 1e-9, 3], [1e-9, 1e100], d=1e-3, lam=1e-4, beta=0.002, seed=2**60),
    "least": Scenario.of([1e-300, 0, 1], [5e-324, 1], d=1e-100, lam=5e-324, beta=5e-324, threshold=1e308),
    "most": Scenario.of([1e100, 0, 1], [1, 1e100], d=1e100, lam=1 - 1e-16, beta=1, z=1, threshold=float("inf")),
}
JUNK = [-5, 10**30, 0.5, "<x>", None, [None, "a", -1, 1e300, 3]]
OWNERS = ("adaptive", "arrivals", "prediction", "opt", "break", *SCREENS)


def filled_with(junk):
    """A view with every declared setting, and every member of each family."""
    names = {
        each.name.format(owner, series) for each in settings.declared() for owner in OWNERS for series in OWNERS[1:3]
    }
    return dict.fromkeys(names, junk)
