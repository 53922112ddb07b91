"""The server's end of the numbered channel: it applies each of the browser's actions once, and in order."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from dapviz.charts import assets
from dapviz.content import frame
from dapviz.content.document import Document
from dapviz.content.pictures import OWN_SCENARIO, keep_stroke
from dapviz.content.toolbar import REDO, UNDO
from dapviz.refusal import Refusal
from dapviz.ui import faults
from dapviz.ui.session import address, cache, state, tab
from dapviz.ui.session.tab import Action, Handler, Tab
from dapviz.ui.session.widgets import ABSENT

KEY = "channel"
MOST_KEEPSAKE_CHARACTERS = 10_000

# These count wherever the tab has gone since, even after a reload.
_standing: dict[str, Handler] = {
    UNDO.name: lambda _: state.act(UNDO.press),
    REDO.name: lambda _: state.act(REDO.press),
    OWN_SCENARIO: lambda edit: state.act(lambda saved: keep_stroke(saved, edit)),
}


def on(name: str, handler: Handler) -> None:
    """Apply the actions of this name with `handler`, before the page is drawn.

    Several may come at once, so it must read the document itself, and rely on nothing that the page last drew.
    """
    tab.current().handlers[name] = handler
    announce(name)


def announce(name: str) -> None:
    """A handler or a widget of this name now exists. After a reload or a restart, an action may be waiting for it."""
    own = tab.current()
    if own.awaited == name:
        own.awaited = ""
        st.rerun()


@contextmanager
def drawing_page() -> Iterator[None]:
    """Once a page has been drawn to its end, an action that nothing on it has claimed is passed over."""
    own = tab.current()
    yield
    own.drawn = True
    if own.awaited:
        announce(own.awaited)


def perform(change: Callable[[], None]) -> None:
    """A change that is refused, or fails, is reported and holds up no later one."""
    with tab.changing():
        try:
            change()
        except Refusal as refusal:
            state.notify(*frame.refused(refusal))
        except Exception:
            state.notify("error", faults.logged())


def _message(own: Tab) -> dict[str, Any]:
    """Empty if it was meant for a session that has been lost: the browser goes on sending its last one."""
    message = (tab.widget_value(KEY) or {}).get("message") or {}
    return message if message.get("to") == own.secret else {}


def _new_actions(own: Tab, message: dict[str, Any]) -> list[Action]:
    return [action for action in message.get("actions", ()) if action["id"] > own.document.taken]


def _take_over(own: Tab, earlier: dict[str, Any]) -> None:
    """The tab had another session: before a reload, a lost connection, a restart, or before it followed a link."""
    kept = cache.TABS.get(str(earlier["secret"]))
    own.document, own.continues = kept.copy() if kept else Document(), earlier["secret"]
    own.document.taken = max(own.document.taken, earlier["taken"])
    own.handlers, own.notices, own.drawn = {}, [], False
    if not kept:
        address.resume(earlier["query"], earlier.get("behind"))
    elif earlier["followedLink"]:
        address.open_link(earlier["query"])


def take() -> None:
    """Bring the document up to date with all that the browser has sent."""
    with tab.changing() as own:
        # All reading comes first, because Streamlit may end the script there.
        message, query = _message(own), st.query_params.to_dict()
        values = {name: widget.value() for name, widget in own.widgets.items()}
        if not own.scratch.get("began"):
            own.scratch["began"] = True
            address.begin_at(query)
        if message and message["from"]["secret"] not in (own.secret, own.continues):
            _take_over(own, message["from"])
        if len(repr(message.get("keepsakes"))) < MOST_KEEPSAKE_CHARACTERS:
            own.keepsakes = message.get("keepsakes", {}) | own.keepsakes
        _apply(own, _new_actions(own, message), values)


def _apply(own: Tab, actions: list[Action], values: dict[str, Any]) -> None:
    """A widget's change comes before the actions, unless the browser has marked its place among them."""
    marked = {action["to"] for action in actions}
    changed = [name for name, value in values.items() if name not in marked and own.widgets[name].is_news(value)]
    if (actions or changed) and own.scratch.pop("notices shown on", None):
        own.notices = []
    for name in changed:
        perform(partial(own.widgets[name].take, values[name]))
    own.awaited = ""
    for action in actions:
        name = action["to"]
        if name in own.widgets:
            perform(partial(own.widgets[name].take, values.get(name, ABSENT), action.get("text")))
        elif handler := own.handlers.get(name) or _standing.get(name):
            perform(partial(handler, action))
        elif not own.drawn:
            own.awaited = name
            return
        own.document.taken = action["id"]


def notices(page: str) -> list[tuple[str, str]]:
    """They stay until the user's next change, or another page."""
    with tab.changing() as own:
        if own.scratch.pop("notices shown on", page) != page:
            own.notices = []
        if own.notices:
            own.scratch["notices shown on"] = page
        return list(own.notices)


def answer(page: str) -> None:
    """Tell the browser how far its actions are taken, and its address. A change of `page` has wiped that."""
    with tab.changing() as own:
        cache.TABS.put(own.secret, own.document.copy())
        data = {
            "secret": own.secret,
            "continues": own.continues,
            "taken": own.document.taken,
            **address.queries(page),
            "page": page,
            "cue": own.document.cue,
            "keepsakes": own.keepsakes,
        }
    with st.container(key="address"):
        component = st.components.v2.component("dapviz_channel", js=assets.script("channel.js", __package__))
        component(key=KEY, data=data, on_message_change=lambda: None)
