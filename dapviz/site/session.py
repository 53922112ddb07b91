"""A tab's document in the worker: it applies the page's actions in order, and draws the page that they lead to."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from dapviz import limits
from dapviz.content import frame, lesson, markup, pages, toolbar
from dapviz.content.changes import Change, going_to
from dapviz.content.document import Document
from dapviz.content.host import Host, Unfinished
from dapviz.content.parts import Button, Notice
from dapviz.content.pictures import OWN_SCENARIO, Listener, Sent, keep_stroke
from dapviz.refusal import Refusal
from dapviz.sharing import link, scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.site import course_pages, research_pages, scenario_pages, surroundings
from dapviz.site.sheet import DOWNLOAD, Sheet, box, row
from dapviz.site.work import Halted, Send, Work
from dapviz.teaching import practice

LAYOUTS: dict[str, Callable[[Sheet], None]] = {
    "explore": scenario_pages.explore,
    "step_through": scenario_pages.step_through,
    "prediction_error": scenario_pages.prediction_error,
    "stability": scenario_pages.stability,
    "proofs": scenario_pages.proofs,
    "lesson": course_pages.lesson,
    "practice": course_pages.practice,
    "failure_cases": course_pages.failure_cases,
    "play": course_pages.play,
}
TOO_LONG = (
    "That scenario has {steps:,} steps, and this site takes up to {most:,}, because it computes in your browser "
    "without compiled code. Nothing was changed. The app takes up to {app:,}: open the file on its page Your data."
)


def apology() -> Notice:
    """Logs the exception that is being handled, which a browser shows in its console."""
    logging.getLogger("dapviz").exception("A fault in dapviz")
    return Notice("error", frame.APOLOGY)


class Session:
    def __init__(self, work: Work, send: Send, page: str, base: str = "", keepsakes: Mapping[str, Any] = {}) -> None:
        self.work, self.send, self.page, self.base = work, send, pages.PAGES[page], base
        self.document = Document(most_steps=limits.SITE_STEPS)
        self.opening = self.document.saved()
        self.notes: dict[str, Any] = {}
        self.keepsakes = dict(keepsakes)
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

    def take(self, actions: Sequence[Sent]) -> None:
        """One that is refused, or fails, is reported and holds up no later one."""
        for action in actions:
            if action["id"] <= self.document.taken:
                continue
            if self.document.taken and action is actions[0]:
                self.notices, self.too_long = [], None
            try:
                self._apply(action)
            except Refusal as refusal:
                self.notices.append(frame.refused(refusal))
            except Halted:
                self.notices.append(Notice("info", "That was stopped, and nothing was changed."))
            except Exception:
                self.notices.append(apology())
            self.document.taken = action["id"]

    def _apply(self, action: Sent) -> None:
        name = action["to"]
        if name == "open-file":
            return self._restore(scenario_file.loads(action["value"].encode(errors="replace"), limits.APP_STEPS))
        if name not in self.listeners:  # it was made on a page that was drawn before Python had started
            self._learn_listeners()
        if listener := self.listeners.get(name):
            self._change(self.work.interruptibly(partial(listener, self.document.saved(), action), math.inf))

    def _learn_listeners(self) -> None:
        self.work.interruptibly(partial(self._draw_page, self._sheet(lambda _: None)), math.inf)

    def _change(self, change: Change) -> None:
        if not self._fits(change.saved):
            return
        self.document.apply(change)
        self.notes |= change.notes
        self.keepsakes |= change.keepsakes
        if change.page:
            self.page = pages.PAGES[change.page]
            self._arrive()

    def _token(self) -> str | None:
        """None if it is too large. On Practice it holds the exercise alone, because it is handed in."""
        saved = self.document.saved()
        return link.encode(practice.linked(saved.view) if self.page.name == practice.PAGE else saved)

    def _sheet(self, send: Send, stroke: Sent | None = None) -> Sheet:
        """`stroke` is an edit that is under way, with the key of its timeline."""

        def stroke_on(key: str) -> Sent | None:
            return stroke if stroke and stroke["key"] == key and stroke["after"] == self.document.taken else None

        host = Host(self.work.run, self.notes, self.keepsakes, self.document.cue, stroke_on)
        sheet = Sheet(self.document, host, self.work, self.listeners, send)
        sheet.previewed = stroke["id"] if stroke else 0
        return sheet

    def draw(self, stroke: Sent | None = None) -> bool:
        """Says whether the page is complete. If not, it should be drawn again, without the work that was stopped."""
        saved, token, sheet = self.document.saved(), self._token(), self._sheet(self.send, stroke)
        is_untouched = saved == self.opening and self.page.name != practice.PAGE
        address = {"page": self.page.name, "title": self.page.title, "token": token, "isUntouched": is_untouched}
        kept = {"kept": scenario_file.dumps(saved), "keepsakes": self.keepsakes}
        self.send({"kind": "state", "taken": self.document.taken, "cue": self.document.cue, **address, **kept})
        self.work.skipped = []
        try:
            self.work.interruptibly(partial(self._draw_page, sheet))
            self._hand_over_file()
        except Halted as halt:
            if halt.job:
                self.work.stopped[halt.job.name] = halt.job.key
                return False
            self.work.skipped.append("Drawing the page")
        if self.work.skipped:
            with sheet.region("overlays"):
                words = f"Stopped: {'; '.join(dict.fromkeys(self.work.skipped))}."
                sheet.put("stopped", box("row card", sheet.of(words, Button("Go on", self._go_on, "go-on"))))
        return True

    def _go_on(self, saved: Saved) -> Change:
        self.work.stopped.clear()
        return Change(saved)

    def _hand_over_file(self) -> None:
        if not self.notes.get(DOWNLOAD):
            return
        name, make = self.notes[DOWNLOAD]
        try:
            text = self.work.interruptibly(lambda: self.work.run(DOWNLOAD, make, make, "Making the file"))
        except Refusal as refusal:
            self.notices.append(Notice("error", markup.as_sentence(refusal)))
            text = None
        del self.notes[DOWNLOAD]  # only now, so that a file which gave way is begun again
        if text is not None:
            self.send({"kind": "file", "name": name, "text": text})

    def _draw_notices(self, sheet: Sheet) -> None:
        offer = ""
        if saved := self.too_long:
            words = TOO_LONG.format(steps=saved.scenario.steps, most=limits.SITE_STEPS, app=limits.APP_STEPS)
            download = surroundings.scenario_download(sheet, saved, "Download its scenario file")
            offer = sheet.of(Notice("error", words)) + row(download)
        sheet.put("notices", sheet.of(*self.notices), offer)

    def _draw_page(self, sheet: Sheet) -> None:
        page, token = self.page, self._token()
        with sheet.region("bar"):
            surroundings.navigation(sheet, page)
        with sheet.region("overlays"):
            surroundings.sharing(sheet, page, sheet.saved, self.base, token is not None)
        self._draw_notices(sheet)
        if page.name not in LAYOUTS:
            return research_pages.in_the_app(sheet, page, token)
        try:
            with sheet.region("sidebar"):
                surroundings.sidebar(sheet, page)
            if page.shows_scenario:
                surroundings.story(sheet)
            LAYOUTS[page.name](sheet)
        except Unfinished:
            pass
        except Refusal as refusal:
            sheet.put("fault", sheet.of(Notice("error", markup.as_sentence(refusal))))
        except Exception:
            sheet.put("fault", sheet.of(apology()))
