"""Drawing a session's page: first its state, then its blocks, and last any file that the user asked for."""

from collections.abc import Callable
from functools import partial

from dapviz import limits
from dapviz.content import markup, pages
from dapviz.content.changes import Change
from dapviz.content.host import Host, Unfinished
from dapviz.content.parts import Button, Notice
from dapviz.content.pictures import Action
from dapviz.content.tab_state import log_fault
from dapviz.engine.plugins.errors import PluginError
from dapviz.refusal import Refusal
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.site import course_pages, explore_page, research_pages, scenario_pages, surroundings
from dapviz.site.own_rule import line_in_rule
from dapviz.site.renderer import DOWNLOAD, PageRenderer, box, row
from dapviz.site.session import Session
from dapviz.site.work import Halted, Send
from dapviz.teaching import practice
from dapviz.teaching.examples import OPENING

LAYOUTS: dict[str, Callable[[PageRenderer], None]] = {
    "explore": explore_page.lay_out,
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


class PageDrawing:
    """One attempt to draw the session's page. `stroke` is an unfinished edit, with the key of its timeline."""

    def __init__(self, session: Session, send: Send, stroke: Action | None = None) -> None:
        self.session, self.send, self.stroke = session, send, stroke
        self.page, self.work, document = session.page, session.work, session.document
        on_failure = session.rule.begin_drawing()
        host = Host(
            self.work.run, session.notes, session.local_storage, document.jump_count, self._stroke_on, on_failure
        )
        self.renderer = PageRenderer(document, host, self.work, session.listeners, send)
        self.renderer.previewed = stroke["id"] if stroke else 0
        self.shared = session.rule.remove_from(document.saved())
        # On Practice the link holds only the exercise, because students hand it in.
        self.token = link.encode(
            practice.link_contents(self.shared.view) if self.page.name == practice.PAGE else self.shared
        )

    def _stroke_on(self, key: str) -> Action | None:
        """Return the unfinished stroke if it is on the timeline with this key and no action has followed it."""
        stroke = self.stroke
        if not stroke or stroke["key"] != key:
            return None
        is_still_current = stroke["after"] == self.session.document.last_action_id
        return stroke if is_still_current else None

    def draw(self) -> bool:
        """Draw the page, and return whether it is complete.

        If it is not, the caller draws it again, and the new drawing leaves out the work that failed or was stopped.
        """
        self._send_state()
        self.work.skipped = []
        try:
            self.work.run_interruptibly(self.send_blocks)
            self._send_requested_file()
            if self.session.rule.finish_drawing():
                return False  # the editor's message has changed
        except PluginError as error:
            self.session.rule.handle_failure(error)
            return False
        except Halted as halt:  # the user pressed Stop
            if line_in_rule(halt):  # the visitor's own code was running, so unload that code
                self.session.rule.handle_failure(halt)
                return False
            if halt.job:  # a named computation was running, so the next drawing skips that computation
                self.work.stopped.add((halt.job.label, halt.job.key))
                return False
            # Nothing can be left out of another attempt, so keep what was drawn and count the page as complete.
            self.work.skipped.append("Drawing the page")
        self._offer_to_resume()
        return True

    def _send_state(self) -> None:
        """Send what the browser needs for its address bar, its storage and the editor."""
        session, problem = self.session, self.session.rule.editor_message(self.session.document.view)
        state = {
            "taken": session.document.last_action_id,
            "jumpCount": session.document.jump_count,
            "page": self.page.name,
            "title": self.page.title,
            "token": self.token,
            "isFirstVisit": self.shared == OPENING and self.page.name != practice.PAGE,
            "hasUnopenedLink": session.has_unopened_link,
            "backup": session.write_backup(),
            "local_storage": session.local_storage,
            "ruleProblem": problem._asdict() if problem else None,
        }
        self.send({"kind": "state", **state})

    def send_blocks(self) -> None:
        """Send all blocks of the page. An error in the page's own layout becomes a notice below what was drawn."""
        renderer, page = self.renderer, self.page
        with renderer.region("bar"):
            surroundings.navigation(renderer, page)
        with renderer.region("overlays"):
            surroundings.sharing(renderer, page, self.shared, self.session.base, self.token is not None)
        self._send_notices()
        if page.name not in LAYOUTS:
            return research_pages.lay_out_placeholder(renderer, page, self.shared, self.token)
        try:
            with renderer.region("sidebar"):
                if page.name == pages.HOME:
                    explore_page.send_settings_panel(renderer)
                else:
                    surroundings.sidebar(renderer, page)
            if page.shows_scenario:
                surroundings.story(renderer)
            LAYOUTS[page.name](renderer)
        except Unfinished:  # the rest of the page needs a result that is not available
            pass
        except PluginError:  # `draw` handles an error in the visitor's own code
            raise
        except Refusal as refusal:
            renderer.send_block("fault", renderer.render(Notice("error", markup.as_sentence(refusal))))
        except Exception:
            renderer.send_block("fault", renderer.render(log_fault()))

    def _send_notices(self) -> None:
        """Send the notices at the top of the page, including a broken rule's error and a scenario that is too long."""
        renderer, session = self.renderer, self.session
        html = renderer.render(*session.notices)
        problem = session.rule.editor_message(session.document.view)
        # On Explore, the editor shows the error instead.
        if problem and self.page.picks_algorithms and self.page.name != pages.HOME:
            html += renderer.render(Notice("error", f"Your rule on Explore has a problem. {problem.words}"))
        if saved := session.oversized_scenario:
            text = TOO_LONG.format(steps=saved.scenario.steps, most=limits.SITE_STEPS, app=limits.APP_STEPS)
            download = surroundings.scenario_download(renderer, saved, "Download its scenario file")
            html += renderer.render(Notice("error", text)) + row(download)
        renderer.send_block("notices", html)

    def _offer_to_resume(self) -> None:
        """Send a card that names the work which the user stopped, with a button that restarts it."""

        def resume(saved: Saved) -> Change:
            self.work.stopped.clear()
            return Change(saved)

        if self.work.skipped:
            text = f"Stopped: {'; '.join(dict.fromkeys(self.work.skipped))}."
            with self.renderer.region("overlays"):
                self.renderer.send_block(
                    "stopped", box("card", f"<span>{text}</span>", self.renderer.render(Button("Go on", resume)))
                )

    def _send_requested_file(self) -> None:
        """Create the file that the user asked for, if any, and send it to the browser to download."""
        session, text = self.session, None
        if DOWNLOAD not in session.notes:
            return
        name, make = session.notes[DOWNLOAD]
        try:
            cache_key = make  # the file is made again whenever the function differs
            text = self.work.run_interruptibly(partial(self.work.run, DOWNLOAD, cache_key, make, "Making the file"))
        except Halted:
            pass
        except Refusal as refusal:
            session.notices.append(Notice("error", markup.as_sentence(refusal)))
            self._send_notices()
        del session.notes[DOWNLOAD]  # only now, so that a preempted download is started again
        if text is not None:
            self.send({"kind": "file", "name": name, "text": text})
