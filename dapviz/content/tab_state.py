"""What both hosts do for a browser tab: applying changes, opening links, restoring a backup, and reporting errors."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from dapviz.content import backup, frame, toolbar
from dapviz.content.changes import Change
from dapviz.content.document import Document
from dapviz.content.history import History
from dapviz.content.pages import HOME, PAGES
from dapviz.content.parts import Notice
from dapviz.content.pictures import OWN_SCENARIO, Listener, commit_edit
from dapviz.refusal import Refusal
from dapviz.sharing import lineup
from dapviz.sharing.scenario_file import Saved
from dapviz.wording import format_count

# These actions are valid on every page, even if they were queued before a reload.
GLOBAL_LISTENERS: dict[str, Listener] = {
    OWN_SCENARIO: commit_edit,
    toolbar.UNDO.name: lambda saved, _: toolbar.UNDO.press(saved),
    toolbar.REDO.name: lambda saved, _: toolbar.REDO.press(saved),
}
BACK_FROM_EXAMPLE = Notice("info", "This is your own scenario again. Redo brings the example here.")
DAMAGED_BACKUP = Notice("warning", "The undo history of this tab could not be restored.")
MAX_NAMES_LISTED = 5


def log_fault() -> Notice:
    """Log the exception that is being handled, and return the apology to show instead of a traceback."""
    logging.getLogger("dapviz").exception("A fault in dapviz")
    return Notice("error", frame.APOLOGY)


@dataclass(kw_only=True)
class TabState:
    """A tab's document, and the state around it. The app's `Tab` and the site's `Session` extend this class."""

    document: Document = field(default_factory=Document)
    notices: list[Notice] = field(default_factory=list)  # shown at the top of the page until the user's next action
    notes: dict[str, Any] = field(default_factory=dict)  # temporary values, which a reload discards
    local_storage: dict[str, Any] = field(default_factory=dict)  # a copy of the browser's local storage
    requested_page: str = ""  # the page that a change asked to go to
    # True from when a link fails to open until the user acts. The link stays in the address bar, to be inspected.
    has_unopened_link: bool = False
    backups: backup.BackupWriter = field(default_factory=backup.BackupWriter)

    def apply(self, change: Change) -> None:
        """Apply a change to the document, and record the change's other effects."""
        self.document.apply(change)
        self.notes.update(change.notes)
        self.local_storage.update(change.local_storage)
        self.requested_page = change.page or self.requested_page

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Turn an exception into a notice, so that one failed action does not block the later actions."""
        try:
            yield
        except Refusal as refusal:
            self.notices.append(frame.refusal_notice(refusal))
        except Exception:
            self.notices.append(log_fault())

    def dismiss_notices(self) -> None:
        """Remove the notices, now that the user has moved on."""
        self.notices, self.has_unopened_link = [], False

    def open(self, saved: Saved, story: str = "") -> None:
        """Replace the scenario and all settings with those of a file or link, and warn about missing algorithms."""
        self.apply(Change(saved, story=story, jumps=True))
        if missing := lineup.missing_algorithms(saved.view):
            names, platform = ", ".join(missing[:MAX_NAMES_LISTED]), self.document.platform
            message = f"{platform.name.capitalize()} has no algorithm called {names}. {platform.plugin_advice}"
            self.notices.append(Notice("warning", message))

    def restore_and_open_link(
        self, read_link: Callable[[], Saved], backup_text: str | None = None, is_new_link: bool = True
    ) -> None:
        """Restore the tab's backup if there is one, and then open the link in the address bar if necessary.

        `is_new_link` is false if the backup already includes the link's state, as it does after a reload. Otherwise the
        link is opened as a new undo step, so that the earlier work stays reachable.
        """
        is_restored = bool(backup_text) and self._restore(str(backup_text))
        self.has_unopened_link = False
        if is_restored and not is_new_link:
            return
        try:
            self.open(read_link())
        except Refusal as refusal:
            self.notices.append(frame.broken_link_notice(refusal))
            self.has_unopened_link = True
        if not is_restored:  # a new tab starts with nothing to undo
            self.document.history = History(self.document.history.present)

    def _restore(self, backup_text: str) -> bool:
        """Replace the document with its backup, report anything that is missing from it, and return whether it worked.

        A backup holds only the names of uploaded files, so the files in the current document are kept.
        """
        restored = backup.read(backup_text, self.document.platform)
        if restored is None:
            self.notices.append(DAMAGED_BACKUP)
            return False
        restored.document.sources = self.document.sources
        self.document = restored.document
        if restored.omitted_steps:
            steps = format_count(restored.omitted_steps, "step")
            self.notices.append(Notice("info", f"The undo history was too large to store whole, and lost {steps}."))
        if restored.upload_names and not self.document.sources:
            names = " and ".join(restored.upload_names)
            message = f"Your work is restored, but the server no longer has {names}. Upload it again on Your data."
            self.notices.append(Notice("info", message))
        return True

    def write_backup(self) -> str:
        return self.backups.write(self.document)

    def arrive_at(self, page: str) -> None:
        """Record that `page` is now shown, which fulfils any pending request to change the page.

        If a built-in example is open and the page being entered shows no examples, return to the user's own scenario.
        """
        is_entering = page != self.document.page
        self.document.page, self.requested_page = page, ""
        if is_entering and self.document.history.present.is_example and not PAGES[page].shows_examples:
            self.apply(toolbar.LEAVE_EXAMPLE.press(self.document.saved()))
            if page == HOME:
                self.notices.append(BACK_FROM_EXAMPLE)
