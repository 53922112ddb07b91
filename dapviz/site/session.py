"""A tab's document in the worker, with the page's actions applied to it in order."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from dapviz import limits
from dapviz.content import frame, lesson, pages, toolbar
from dapviz.content.changes import Change, going_to
from dapviz.content.document import Document
from dapviz.content.parts import Notice
from dapviz.content.pictures import OWN_SCENARIO, Listener, Sent, keep_stroke
from dapviz.refusal import Refusal
from dapviz.sharing import link, scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.site.own_rule import Draft, OwnRule
from dapviz.site.sheet import DOWNLOAD
from dapviz.site.work import Halted, Work


def apology() -> Notice:
    """Logs the exception that is being handled, which a browser shows in its console."""
    logging.getLogger("dapviz").exception("A fault in dapviz")
    return Notice("error", frame.APOLOGY)


class Session:
    def __init__(self, work: Work, page: str, base: str = "", keepsakes: Mapping[str, Any] = {}) -> None:
        self.work, self.page, self.base = work, pages.PAGES[page], base
        self.document = Document(most_steps=limits.SITE_STEPS)
        self.opening = self.document.saved()
        self.notes: dict[str, Any] = {}
        self.keepsakes = dict(keepsakes)
        self.rule = OwnRule()
        self.notices: list[Notice] = []
        self.too_long: Saved | None = None
        # These count on any page. Each drawing adds those of what it shows.
        self.listeners: dict[str, Listener] = {
            OWN_SCENARIO: keep_stroke,
            toolbar.UNDO.name: lambda saved, _: toolbar.UNDO.press(saved),
            toolbar.REDO.name: lambda saved, _: toolbar.REDO.press(saved),
            "go-to": lambda saved, sent: going_to(saved, sent["page"]),
        }

    def begin(self, token: str | None = None, kept: str | None = None) -> None:
        """With a link's token, or with the scenario file that the tab `kept` from before a reload."""
        try:
            if kept:
                self._restore(scenario_file.loads(kept.encode()))
            elif token:
                self._restore(link.decode(token))
        except Refusal as refusal:
            self.notices.append(frame.unopened(refusal))
        self.document.past.clear()
        self._arrive()

    def _fits(self, saved: Saved) -> bool:
        if saved.scenario.steps > self.document.most_steps:
            self.too_long = saved
        return self.too_long is not saved

    def _restore(self, saved: Saved) -> None:
        if self._fits(saved) and (notice := self.document.restore(saved)):
            self.notices.append(notice)

    def _arrive(self) -> None:
        if notice := pages.arrive_at(self.page, self.document):
            self.notices.append(notice)
        if self.page.name == "lesson":
            self.document.apply(lesson.resume(self.document.saved(), self.keepsakes))

    def take(self, actions: Sequence[Sent], draw_unseen: Callable[[], None]) -> None:
        """One that is refused, or fails, is reported and holds up no later one.

        An action may come from a page that was drawn before Python had started. `draw_unseen` then finds its listener.
        """
        new, too_long = [action for action in actions if action["id"] > self.document.taken], self.too_long
        if new:
            self.notices, self.too_long = [], None
        for action in new:
            try:
                self._apply(action, draw_unseen)
            except Refusal as refusal:
                self.notices.append(frame.refused(refusal))
            except Halted:
                self.notices.append(Notice("info", "That was stopped, and nothing was changed."))
            except Exception:
                self.notices.append(apology())
            self.document.taken = action["id"]
        if DOWNLOAD in self.notes:  # what to do with the file is said beside its button
            self.too_long = too_long

    def _apply(self, action: Sent, draw_unseen: Callable[[], None]) -> None:
        name = action["to"]
        if name == "open-file":
            return self._restore(scenario_file.loads(action["value"].encode(errors="replace"), limits.APP_STEPS))
        if name not in self.listeners:
            self.work.interruptibly(draw_unseen, math.inf)
        if listener := self.listeners.get(name):
            self._change(self.work.interruptibly(partial(listener, self.document.saved(), action), math.inf))

    def _change(self, change: Change) -> None:
        if not self._fits(change.saved):
            return
        self.document.apply(change)
        self.notes |= change.notes
        self.keepsakes |= change.keepsakes
        if change.page:
            self.page = pages.PAGES[change.page]
            self._arrive()

    def follow_editor(self, draft: Draft | None) -> None:
        if draft == self.rule.draft:
            return
        before = self.rule.names
        self.rule.follow(draft, self.work.interruptibly)
        saved = self.document.saved()
        if draft is None:
            self.document.apply(Change(self.rule.left_out_of(saved)))
        elif self.rule.names:
            self.document.apply(self.rule.shown(saved, [name for name in self.rule.names if name not in before]))
