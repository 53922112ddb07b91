"""What an action leads to. An action is a plain function from the saved scenario to a `Change`."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View


class Change(NamedTuple):
    saved: Saved  # the next scenario and view
    page: str = ""  # to go to
    story: str | None = None  # set if another scenario is opened: what to say about it, as Markdown of our own
    is_example: bool = False  # that scenario is only on loan, until the user goes back to their own
    is_unrelated: bool = False  # an undo must bring the old scenario's settings back too
    gesture: str = ""  # changes in a row with the same gesture undo as one
    jumps: bool = False  # the page scrolls to its top, and the player goes to the view's step
    history: Literal["", "undo", "redo", "return example", "keep example"] = ""
    notes: Mapping[str, Any] = {}  # for this tab alone: they belong in no link, and a reload may lose them
    keepsakes: Mapping[str, Any] = {}  # for this browser's next visit


Transition = Callable[[Saved], Change]


def setting(saved: Saved, new: View, *, forget: tuple[str, ...] = (), **how: Any) -> Change:
    """With the `new` settings, after those whose names begin as in `forget` have gone back to their defaults."""
    return Change(Saved(saved.scenario, settings.without(saved.view, *forget) | new), **how)


def going_to(saved: Saved, page: str, new: View | None = None, **how: Any) -> Change:
    return setting(saved, new or {}, page=page, **how)


def editing(saved: Saved, gesture: str = "", /, **new: Any) -> Change:
    """With other series or parameters."""
    return Change(Saved(saved.scenario.changed(**new), saved.view), gesture=gesture)


def opening(saved: Saved, scenario: Scenario, story: str, new: View | None = None, **how: Any) -> Change:
    """Another scenario, at its first step unless the `new` settings say otherwise."""
    view = settings.without(saved.view, *settings.OF_THE_SCENARIO) | settings.STEP.to(0) | (new or {})
    return Change(Saved(scenario, view), story=story, is_unrelated=True, jumps=True, **how)
