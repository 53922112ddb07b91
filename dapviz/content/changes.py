"""The result of a user's action. An action is a plain function from the current `Saved` state to a `Change`."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dapviz.content.history import History
from dapviz.core.scenario import Scenario
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import Saved, View


class Change(NamedTuple):
    """The next scenario and view, and any other effects of an action."""

    saved: Saved
    page: str = ""  # the page to go to
    story: str | None = None  # set when another scenario is opened: Markdown, written by dapviz, that introduces it
    is_example: bool = False  # the opened scenario is shown only until the user returns to their own
    gesture: str = ""  # consecutive changes with the same gesture are undone in one step
    jumps: bool = False  # scroll the page to the top, and move the player to the view's step
    navigate: Callable[[History], History] | None = None  # a move through the history, which is made instead of `saved`
    notes: Mapping[str, Any] = {}  # temporary values for this tab, which no link holds and a reload discards
    local_storage: Mapping[str, Any] = {}  # values for the browser's local storage, such as the lesson's progress


Transition = Callable[[Saved], Change]


def change_settings(saved: Saved, new: View, *, forget: tuple[str, ...] = (), **effects: Any) -> Change:
    """Reset the settings whose names start with a prefix in `forget`, then apply the settings in `new`."""
    return Change(Saved(saved.scenario, settings.without(saved.view, *forget) | new), **effects)


def go_to_page(saved: Saved, page: str, new: View | None = None, **effects: Any) -> Change:
    """Go to another page, and apply the settings in `new`."""
    return change_settings(saved, new or {}, page=page, **effects)


def edit_scenario(saved: Saved, /, **values: Any) -> Change:
    """Change the scenario's series or parameters, and keep all of its settings."""
    return Change(Saved(saved.scenario.changed(**values), saved.view))


def with_next_scenario(saved: Saved, scenario: Scenario) -> Saved:
    """Replace the scenario, and drop the settings that only made sense for the old scenario."""
    view = settings.for_next_scenario(saved.view)
    if settings.FOCUS.is_in(view):
        # What-if lanes end with the old scenario. If one was selected, select the lane that it branched from.
        original_lane = lineup.focus(view)
        view |= settings.FOCUS.to(original_lane)
    return Saved(scenario, view)


def replace_series(saved: Saved, /, **series: Any) -> Change:
    """Start over with other series. The title and note stay, but acks, cuts and what-ifs on the old steps do not."""
    scenario, view = with_next_scenario(saved, saved.scenario.changed(**series))
    caption = {name: saved.view[name] for name in (settings.TITLE.name, settings.NOTE.name) if name in saved.view}
    return Change(saved if scenario == saved.scenario else Saved(scenario, view | caption))


def open_scenario(saved: Saved, scenario: Scenario, story: str, new: View | None = None, **effects: Any) -> Change:
    """Open another scenario with the settings in `new`. The player starts at step 0 unless `new` names a step."""
    view = with_next_scenario(saved, scenario).view | settings.STEP.to(0) | (new or {})
    return Change(Saved(scenario, view), story=story, jumps=True, **effects)
