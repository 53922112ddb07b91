"""The state of a browser tab in the app. This is the only module that uses Streamlit's session state."""

import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dapviz.content.tab_state import TabState

Action = dict[str, Any]  # sent by the browser: an `id`, the handler's name under `to`, and the handler's arguments
Handler = Callable[[Action], None]


@dataclass(kw_only=True)
class Tab(TabState):
    """The shared `TabState`, with what the app needs to receive actions through Streamlit."""

    secret: str = field(default_factory=secrets.token_urlsafe)  # identifies this session to its browser
    continues: str | None = None  # the secret of the session that this session took over from
    has_started: bool = False  # whether the link that the page was loaded with has been opened
    handlers: dict[str, Handler] = field(default_factory=dict)
    widgets: dict[str, Any] = field(default_factory=dict)  # see `widgets.WatchedWidget`
    is_drawn: bool = False  # whether a page has been drawn for this document, and so has registered its handlers
    awaited_handler: str = ""  # the handler that the next action is waiting for
    notices_shown_on: str = ""  # the page that has displayed the current notices
    lock: threading.RLock = field(default_factory=threading.RLock)


_tab_being_changed: ContextVar[Tab | None] = ContextVar("tab being changed", default=None)


def current() -> Tab:
    """Return the tab that the running script belongs to, creating it on the first run."""
    if tab := _tab_being_changed.get():
        return tab
    return st.session_state.get("tab") or st.session_state.setdefault("tab", Tab())


@contextmanager
def changing() -> Iterator[Tab]:
    """Lock the current tab, so that a change to it is neither interrupted nor mixed with another change.

    Streamlit may stop a script at any call into Streamlit, and with `fastReruns` it starts the next script meanwhile.
    Inside this block `current` makes no such call, and the code that changes the tab must not make one either.
    """
    tab = current()
    with tab.lock:
        token = _tab_being_changed.set(tab)
        try:
            yield tab
        finally:
            _tab_being_changed.reset(token)


def widget_value(key: str, default: Any = None) -> Any:
    """Return the value that the browser last sent for a widget."""
    return st.session_state.get(key, default)
