"""The Python side of the web worker. It answers the page's requests one at a time, and all messages are JSON."""

import json
import signal
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy.random  # imported now, because interrupting NumPy's lazy import could leave it broken

from dapviz.content import previews
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file
from dapviz.site.drawing import PageDrawing
from dapviz.site.own_rule import Draft, line_in_rule
from dapviz.site.session import Session
from dapviz.site.work import Halted, Preempted, Work

PREVIEW_TIMEOUT_SECONDS = 3.0  # generous, because a preempted preview counts as a failure


class Worker:
    """Answers the page's requests inside the web worker.

    `post` sends a message to the page. `is_asked` checks whether the page wants to interrupt the work.
    """

    def __init__(self, post: Callable[[str], None], is_asked: Callable[[str], bool]) -> None:
        self._post = post
        self.work = Work(self.send, is_asked)
        numpy.seterr(all="ignore")  # as in a compiled kernel
        signal.signal(signal.SIGINT, self.work.tick)

    def send(self, message: dict[str, Any]) -> None:
        self._post(json.dumps(message, separators=(",", ":")))

    def answer(self, text: str) -> None:
        """Carry out one request from the page, and send back its result."""
        request = json.loads(text)
        handlers: dict[str, Callable[..., Any]] = {"begin": self._begin, "draw": self._draw, "preview": self._preview}
        handler = handlers[request.pop("kind")]
        self.send({"kind": "done", "result": handler(**request)})

    def _begin(self, page: str, base: str, local_storage: dict[str, Any], taken: int, tab: dict[str, Any]) -> None:
        """Create the session. `taken` is the id of the last action that an earlier worker applied."""
        self.session = Session(self.work, page, base, local_storage)
        self.session.load_tab(tab["token"], tab["backup"], tab["isNewLink"])
        self.session.document.last_action_id = taken

    def _draw(self, actions: list[dict[str, Any]], stroke: dict[str, Any] | None, rule: dict[str, Any] | None) -> bool:
        """Apply the user's pending actions, draw the page, and return whether the drawing is complete.

        `stroke` is an unfinished drag on a timeline, and `rule` is the content of the code editor, if it is open.
        """

        def register_listeners() -> None:
            """Draw the page and discard the output, so that the session learns the listeners of its controls."""
            PageDrawing(self.session, lambda _: None).send_blocks()

        self.session.apply_actions(actions, register_listeners)
        try:
            self.session.follow_editor(Draft(**rule) if rule else None)
            return PageDrawing(self.session, self.send, stroke).draw()
        except Preempted:  # the page has a newer request
            return False

    def _preview(
        self, page: str, saved: str, edits: list[dict[str, Any]], zoom: list[int] | None
    ) -> dict[str, Any] | None:
        """Return the picture for an unfinished drag, or None if that fails.

        On None the timeline asks for the whole page instead, and the page explains what went wrong.
        """
        visible_steps = (zoom[0], zoom[1]) if zoom else None
        work = partial(previews.preview, page, scenario_file.loads(saved.encode()), edits, visible_steps)
        try:
            return self.work.run_interruptibly(work, PREVIEW_TIMEOUT_SECONDS)
        except Halted as halt:
            # If Stop interrupted the visitor's own code, unload that code, or the whole page would hang in it too.
            if line_in_rule(halt):
                self.session.rule.handle_failure(halt)
        except (Refusal, Preempted):
            pass
        return None
