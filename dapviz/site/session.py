"""The state of a browser tab on the site. It lives in the worker, and applies the page's actions in order."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dapviz import limits
from dapviz.content import lesson, pages
from dapviz.content.changes import Change, go_to_page
from dapviz.content.document import Document
from dapviz.content.parts import Notice
from dapviz.content.pictures import Action, Listener
from dapviz.content.platforms import SITE
from dapviz.content.tab_state import GLOBAL_LISTENERS, TabState
from dapviz.sharing import link, scenario_file, settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.site.own_rule import Draft, OwnRule
from dapviz.site.renderer import DOWNLOAD
from dapviz.site.work import Halted, Work
from dapviz.teaching.examples import OPENING

OPEN_FILE, GO_TO = "open-file", "go-to"  # the names of two actions that only the site has


class Session(TabState):
    """The shared `TabState`, with the visitor's own rule and the listeners of the pages that have been drawn."""

    def __init__(self, work: Work, page: str, base: str = "", local_storage: Mapping[str, Any] = {}) -> None:
        super().__init__(
            document=Document(view=OPENING.view, platform=SITE), local_storage=dict(local_storage), requested_page=page
        )
        self.work, self.base = work, base
        self.rule = OwnRule()
        # A scenario that was refused for its length, and is offered as a file.
        self.oversized_scenario: Saved | None = None
        self.listeners: dict[str, Listener] = GLOBAL_LISTENERS | {
            GO_TO: lambda saved, action: go_to_page(saved, action["page"])
        }

    @property
    def page(self) -> pages.Page:
        return pages.PAGES[self.document.page]

    def load_tab(self, token: str | None = None, backup: str | None = None, is_new_link: bool = True) -> None:
        """Set up a newly loaded tab: restore its `backup`, open the scenario in its link, and enter its first page.

        `token` is the encoded scenario in the address bar, and without one the default scenario opens. `is_new_link` is
        false after a reload, when the backup already includes the link's scenario.
        """

        def read_link() -> Saved:
            return link.decode(token) if token else OPENING

        self.restore_and_open_link(read_link, backup, is_new_link)
        if self.oversized_scenario is not None:  # the link's scenario has too many steps for the site
            self.has_unopened_link = True
        self._enter_requested_page()

    def apply(self, change: Change) -> None:
        """Apply a change, unless its scenario is too long for the site. Such a scenario is offered as a file."""
        if change.saved.scenario.steps > SITE.max_steps:
            self.oversized_scenario = change.saved
        else:
            super().apply(change)

    def _enter_requested_page(self) -> None:
        """Enter the page that the address or the last change asked for, if any. The lesson resumes where it was."""
        if not self.requested_page:
            return
        self.arrive_at(self.requested_page)
        if self.page.name == "lesson":
            self.apply(lesson.resume(self.document.saved(), self.local_storage))

    def apply_actions(self, actions: Sequence[Action], register_listeners: Callable[[], None]) -> None:
        """Apply the actions that have not been applied yet. An action that fails is reported, and blocks no other.

        An action can come from the prebuilt page, before Python has drawn anything. `register_listeners` then draws
        the page without sending it, to find the action's listener.
        """
        new_actions = [action for action in actions if action["id"] > self.document.last_action_id]
        # A notice offers a scenario that is too long for the site as a file. Any action but a download ends the offer.
        offered_scenario = self.oversized_scenario
        if new_actions:
            self.dismiss_notices()
            self.oversized_scenario = None
        for action in new_actions:
            try:
                with self.reporting_errors():
                    self._apply_action(action, register_listeners)
            except Halted:  # the user pressed Stop
                self.notices.append(Notice("info", "That was stopped, and nothing was changed."))
            self.document.last_action_id = action["id"]
        is_download_requested = DOWNLOAD in self.notes
        if is_download_requested:
            self.oversized_scenario = offered_scenario

    def _apply_action(self, action: Action, register_listeners: Callable[[], None]) -> None:
        """Open the file that the action carries, or pass the action to the listener that it names and apply the change.

        If the listener is unknown, `register_listeners` draws the page to find it. An action with no listener is
        ignored.
        """
        name = action["to"]
        if name == OPEN_FILE:
            self.open(scenario_file.loads(action["value"].encode(errors="replace"), limits.APP_STEPS))
            return
        if name not in self.listeners:
            self.work.run_interruptibly(register_listeners, preempt_after=math.inf)
        if name not in self.listeners:
            return
        call_listener = partial(self.listeners[name], self.document.saved(), action)
        change = self.work.run_interruptibly(call_listener, preempt_after=math.inf)  # only Stop may interrupt it
        # A slider sends a value at each move. All the values of one drag have the same id, and are undone together.
        self.apply(change._replace(gesture=f"drag {action['drag']}") if action.get("drag") else change)
        self._enter_requested_page()

    def follow_editor(self, draft: Draft | None) -> None:
        """Load the algorithm that the visitor wrote in the editor (the rule), and select it so that it gets a lane.

        If the editor is closed, `draft` is None and the rule is deselected. The editor is outside the undo history, so
        the rule is added to, or removed from, the settings of every snapshot in that history.
        """
        if draft == self.rule.draft:
            return
        is_edit = self.rule.draft is not None  # false if the editor was just opened, or the page was reloaded
        self.rule.load(draft, self.work.run_interruptibly)
        document, scenario = self.document, self.document.scenario

        def remove_rule(view: View) -> View:
            return self.rule.remove_from(Saved(scenario, view)).view

        def add_lanes(new_names: list[str], view: View) -> View:
            return self.rule.add_lanes(Saved(scenario, view), new_names).saved.view

        if draft is None:
            document.history = document.history.map_settings(remove_rule)
            document.preferences = remove_rule(document.preferences)
        elif new_names := self._rule_names_without_history():  # a new rule gets a lane in every snapshot
            document.history = document.history.map_settings(partial(add_lanes, new_names))
        elif is_edit and self.rule.names:  # an edit selects a known rule again, but only in the current snapshot
            present = document.history.present
            document.history = document.history.amend(replace(present, settings=add_lanes([], present.settings)))

    def _rule_names_without_history(self) -> list[str]:
        """Return the names of the editor's classes that have no lane in any snapshot of the undo history."""
        lane_lists = [settings.ALGORITHMS.read(snapshot.settings) for snapshot in self.document.history.snapshots]
        return [name for name in self.rule.names if not any(name in lanes for lanes in lane_lists)]
