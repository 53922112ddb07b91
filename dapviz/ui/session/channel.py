"""The server's end of the connection to the browser. It applies each of the user's actions once, and in order."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from dapviz.charts import assets
from dapviz.content.document import Document
from dapviz.content.parts import Notice
from dapviz.content.tab_state import GLOBAL_LISTENERS
from dapviz.ui.session import address, cache, state, tab
from dapviz.ui.session.tab import Action, Handler, Tab
from dapviz.ui.session.widgets import ABSENT

KEY = "channel"
MESSAGE_NUMBER = "message-number"  # the note that holds the number of the browser's latest message
MAX_LOCAL_STORAGE_CHARACTERS = 10_000


def on(name: str, handler: Handler) -> None:
    """Register the handler for the actions with this name.

    Several actions may be applied before the page is drawn again. So a handler must read the document itself, and must
    not rely on values from when the page was drawn.
    """
    tab.current().handlers[name] = handler
    announce(name)


def announce(name: str) -> None:
    """Rerun the page if an action is waiting for this handler or widget, as it may be after a reload or a restart."""
    current = tab.current()
    if current.awaited_handler == name:
        current.awaited_handler = ""
        st.rerun()


@contextmanager
def drawing_page() -> Iterator[None]:
    """Wrap the drawing of a page, during which the page registers its handlers for the browser's actions.

    An action waits for its handler only while the page is being drawn. If the page ends without registering that
    handler, the queue of actions is resumed and the action is skipped.
    """
    current = tab.current()
    document = current.document
    yield
    if current.document is not document:  # a newer run has restored a backup meanwhile
        return
    current.is_drawn = True
    if current.awaited_handler:  # The handler never came. Announcing it causes a rerun, which skips the action.
        announce(current.awaited_handler)


def perform(change: Callable[[], None]) -> None:
    """Run a change under the tab's lock, and turn any error into a notice."""
    with tab.changing() as current, current.reporting_errors():
        change()


def _read_message(current: Tab) -> dict[str, Any]:
    """Return the browser's latest message, or an empty one if that message was addressed to an earlier session."""
    message = (tab.widget_value(KEY) or {}).get("message") or {}
    return message if message.get("to") == current.secret else {}


def _take_over(current: Tab, previous: dict[str, Any]) -> None:
    """Continue the work of the tab's previous session, after a reload, a lost connection, a restart or a new link.

    `previous` is the browser's record of that session: its id ("secret"), its URL query, a backup of its document, and
    the id of the last action that it applied ("taken"). The document is rebuilt from these and the cached uploads.
    """
    current.continues = previous["secret"]
    current.handlers, current.notices, current.is_drawn = {}, [], False
    current.document = Document()
    current.document.sources = copy.deepcopy(cache.UPLOADS.get(str(previous["secret"])) or {})
    current.restore_and_open_link(
        partial(address.read_query, previous["query"]), previous.get("backup"), previous["isNewLink"]
    )
    current.document.last_action_id = previous["taken"]


def receive() -> None:
    """Bring the document up to date with everything that the browser has sent.

    A new session first opens the link in the URL, and takes over from any session that the tab had before. Then the
    browser's local storage is merged in, and the user's new actions and changed widgets are applied.
    """
    with tab.changing() as current:
        # Read from Streamlit before changing anything, because Streamlit may stop the script at any of these calls.
        message, query = _read_message(current), st.query_params.to_dict()
        widget_values = {name: widget.value() for name, widget in current.widgets.items()}

        if not current.has_started:
            current.has_started = True
            current.restore_and_open_link(partial(address.read_query, query))
        # A secret identifies a server session. An unknown secret means that the browser was using another session.
        known_secrets = (None, current.secret, current.continues)
        if message and message["from"]["secret"] not in known_secrets:
            _take_over(current, message["from"])
        if len(repr(message.get("local_storage"))) < MAX_LOCAL_STORAGE_CHARACTERS:
            current.local_storage = message.get("local_storage", {}) | current.local_storage  # The server's values win.
        new_actions = [
            action for action in message.get("actions", ()) if action["id"] > current.document.last_action_id
        ]
        _apply_input(current, new_actions, widget_values)
        if "number" in message:  # The answer repeats the number, so that the browser knows which message was read.
            state.notes()[MESSAGE_NUMBER] = message["number"]


def _apply_input(current: Tab, actions: list[Action], widget_values: dict[str, Any]) -> None:
    """Apply the user's input in order: first the widgets that changed, then the browser's queue of actions.

    An action's "to" names a widget or a handler. A widget that an action names is applied at that action's turn. An
    action with an unknown name blocks the queue while the page is still being drawn, and is skipped after that.
    """
    named_by_actions = {action["to"] for action in actions}
    changed_widgets = [
        name
        for name, value in widget_values.items()
        if name not in named_by_actions and current.widgets[name].has_changed(value)
    ]
    if (actions or changed_widgets) and current.notices_shown_on:
        _dismiss_notices(current)
    for name in changed_widgets:
        perform(partial(current.widgets[name].apply_change, widget_values[name]))

    current.awaited_handler = ""
    for action in actions:
        name = action["to"]
        if name in current.widgets:
            perform(partial(current.widgets[name].apply_change, widget_values.get(name, ABSENT), action.get("text")))
        elif name in current.handlers:
            perform(partial(current.handlers[name], action))
        elif name in GLOBAL_LISTENERS:
            perform(partial(state.call_listener, GLOBAL_LISTENERS[name], action))
        elif not current.is_drawn:  # The page may yet register this handler, so this and later actions must wait.
            current.awaited_handler = name
            return
        current.document.last_action_id = action["id"]


def _dismiss_notices(current: Tab) -> None:
    current.dismiss_notices()
    current.notices_shown_on = ""


def notices(page: str) -> list[Notice]:
    """Return the notices to show on this page. They stay until the user's next change, or until the page changes."""
    with tab.changing() as current:
        if current.notices_shown_on not in ("", page):
            _dismiss_notices(current)
        if current.notices:
            current.notices_shown_on = page
        return list(current.notices)


def answer(page: str) -> None:
    """Send the browser the id of the last applied action, the query for its address bar, and the data to store."""
    with tab.changing() as current:
        if current.notices_shown_on not in ("", page):
            current.has_unopened_link = False  # the user has left the page that the damaged link was for
        if current.document.sources:
            cache.UPLOADS.put(current.secret, current.document.sources)
        data = {
            "secret": current.secret,
            "continues": current.continues,
            "taken": current.document.last_action_id,
            "answered": state.notes().get(MESSAGE_NUMBER, 0),
            "query": None if current.has_unopened_link else address.query_for(page),
            "backup": current.write_backup(),
            "page": page,  # Streamlit clears the query on a change of page, and this makes the browser write it again
            "jumpCount": current.document.jump_count,
            "local_storage": current.local_storage,
        }
    with st.container(key="address"):
        component = st.components.v2.component("dapviz_channel", js=assets.script("channel.js", __package__))
        component(key=KEY, data=data, on_message_change=lambda: None)
