"""The one owner of a browser tab's document, and the only user of Streamlit's session state."""

import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dapviz.content.document import Document

Action = dict[str, Any]  # from the browser: its number `id`, the name of its handler `to`, and whatever that needs
Handler = Callable[[Action], None]


@dataclass
class Tab:
    document: Document = field(default_factory=Document)
    secret: str = field(default_factory=secrets.token_urlsafe)  # by which this browser alone finds the document again
    continues: str | None = None  # the secret of the session that this one took over from
    handlers: dict[str, Handler] = field(default_factory=dict)
    widgets: dict[str, Any] = field(default_factory=dict)  # see `widgets.Watched`
    drawn: bool = False  # has a page been drawn for this document, and so named its handlers?
    awaited: str = ""  # the handler that the next action is waiting for
    notices: list[tuple[str, str]] = field(default_factory=list)
    keepsakes: dict[str, Any] = field(default_factory=dict)  # the browser stores these for its next visit
    scratch: dict[str, Any] = field(default_factory=dict)  # jobs, open dialogs and the like, which a reload may lose
    lock: threading.RLock = field(default_factory=threading.RLock)


_changing: ContextVar[Tab | None] = ContextVar("changing", default=None)


def current() -> Tab:
    if tab := _changing.get():
        return tab
    return st.session_state.get("tab") or st.session_state.setdefault("tab", Tab())


@contextmanager
def changing() -> Iterator[Tab]:
    """A change that runs whole and alone.

    Streamlit may end a script at any call into it, and with `fastReruns` runs the next script meanwhile. In here
    `current` makes no such call, and the code that changes the tab must make none either.
    """
    tab = current()
    with tab.lock:
        token = _changing.set(tab)
        try:
            yield tab
        finally:
            _changing.reset(token)


def widget_value(key: str, default: Any = None) -> Any:
    """What the browser last sent for a widget."""
    return st.session_state.get(key, default)
