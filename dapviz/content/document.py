"""The user's work in one browser tab: the scenario with its undo history, the pages' preferences, and the uploads."""

from dataclasses import dataclass, field
from typing import Any

from dapviz.content.changes import Change
from dapviz.content.history import History, Snapshot
from dapviz.content.platforms import APP, Platform
from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.setting_types import Scope
from dapviz.teaching.examples import OPENING, first_visit


@dataclass(eq=False)
class Source:
    """An uploaded file. The document holds it because an upload widget forgets its file when the page changes."""

    name: str
    data: bytes
    options: dict[str, Any] = field(default_factory=dict)  # the reading options that the user set; the rest are guessed


def _scenario_settings(view: View) -> View:
    return settings.in_scope(view, Scope.SCENARIO, Scope.CURSOR)


class Document:
    """The state that the pages read, and that each `Change` is applied to."""

    def __init__(
        self, scenario: Scenario = OPENING.scenario, view: View | None = None, platform: Platform = APP
    ) -> None:
        view = first_visit().view if view is None else view
        self.platform = platform
        self.history = History(Snapshot(scenario, _scenario_settings(view)))
        self.preferences = settings.in_scope(view, Scope.PAGE)
        self.sources: dict[str, Source] = {}  # by role: "arrivals" or "prediction"
        self.page = ""  # the name of the page that is shown
        self.gesture = ""  # the gesture of the last change
        self.last_action_id = 0  # the id of the last action from the browser that was applied
        self.jump_count = 0  # counts the changes that scroll the page to the top and move the player

    @property
    def scenario(self) -> Scenario:
        return self.history.present.scenario

    @property
    def view(self) -> View:
        """All settings: those of the scenario, and the preferences of the pages."""
        return self.history.present.settings | self.preferences

    def saved(self) -> Saved:
        """Return what a link or a scenario file would hold."""
        return Saved(self.scenario, self.view)

    def apply(self, change: Change) -> None:
        """Apply a user's action to the undo history and the preferences. If this raises `Refusal`, nothing changes.

        The change adds an undo step, unless it only moves a cursor, such as the player's step, or continues the same
        gesture, such as one drag of a slider. Its other effects, such as going to another page, are carried out by
        `TabState.apply`.
        """
        if change.navigate:
            self._navigate_to(change.navigate(self.history))
            return
        self.platform.check_length(change.saved.scenario.steps)
        snapshot = self._snapshot_after(change)
        preferences = settings.in_scope(change.saved.view, Scope.PAGE)
        self.jump_count += change.jumps
        if snapshot == self.history.present and preferences == self.preferences:
            return

        only_moves_cursor = snapshot.without_cursor() == self.history.present.without_cursor()
        continues_gesture = bool(change.gesture) and change.gesture == self.gesture
        if only_moves_cursor or continues_gesture:
            self.history = self.history.amend(snapshot)
        else:
            self.history = self.history.record(snapshot)
        self.preferences = preferences
        self.gesture = "" if only_moves_cursor else change.gesture

    def _snapshot_after(self, change: Change) -> Snapshot:
        """Build the undo snapshot that a change leads to.

        A story is the text that introduces a newly opened scenario, and an example is a scenario that is shown only
        until the user returns to their own. A change that opens a scenario sets both. Other changes may end them.
        """
        scenario, present = change.saved.scenario, self.history.present
        scenario_settings = _scenario_settings(change.saved.view)
        if change.story is not None:
            return Snapshot(scenario, scenario_settings, change.story, change.is_example)
        # A story quotes numbers, so any change to the scenario outdates it.
        story = present.story if scenario == present.scenario else ""
        # An example stays an example with other parameters. Once the user changes its series, it is their own work.
        is_example = present.is_example and scenario.series_digest == present.scenario.series_digest
        return Snapshot(scenario, scenario_settings, story, is_example)

    def _navigate_to(self, history: History) -> None:
        """Switch to another point of the undo history, and make the player jump if its stored position differs."""
        cursor_before = settings.in_scope(self.view, Scope.CURSOR)
        self.history, self.gesture = history, ""
        if settings.in_scope(self.view, Scope.CURSOR) != cursor_before:
            self.jump_count += 1
