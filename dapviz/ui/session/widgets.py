"""Streamlit's own widgets, whose values are compared at the start of each run with those already taken.

A callback would not do: Streamlit calls it once, and may end it halfway.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dapviz.ui.session import tab

ABSENT = object()  # the value of a widget that is no longer on the page


@dataclass
class Watched:
    name: str
    held: Any  # the widget's value when it was last looked at
    store: Callable[[Any], None]
    shape: Any = None  # its options or its range
    read: Callable[[Any], Any] = lambda value: value
    parse: Callable[[str], Any] | None = None  # for a field that is typed in; it gives None for text that is no value
    version: str = field(default_factory=lambda: secrets.token_hex(4))

    @property
    def key(self) -> str:
        return f"{self.name}--{self.version}"

    def value(self) -> Any:
        sent = tab.widget_value(self.key, ABSENT)
        return sent if sent is ABSENT else self.read(sent)

    def is_news(self, value: Any) -> bool:
        return value is not ABSENT and value != self.held

    def take(self, value: Any, text: str | None = None) -> None:
        """`value` is the widget's latest. `text` is what had been typed in it at this place among the actions."""
        typed = self.parse(text) if self.parse and text is not None else None
        is_news = self.is_news(value)
        if is_news:
            self.held = value
        if typed is not None:
            self.store(typed)
        elif is_news:
            self.store(value)


def _same(first: Any, second: Any) -> bool:
    """Pills list their values in the order of the clicks."""
    return set(first) == set(second) if isinstance(first, list) and isinstance(second, list) else first == second


def watch(wanted: Watched, keeps_its_value: bool = False) -> str:
    """The key to draw the widget with.

    When its value has changed some other way, the widget is made anew under another key. Writing to its state would
    not do: a widget in a closed popover misses the write, and later sends back what it had before.
    """
    with tab.changing() as own:
        before: Watched | None = own.widgets.get(wanted.name)
        is_on_page = before is not None and before.value() is not ABSENT and before.shape == wanted.shape
        if before and is_on_page and (keeps_its_value or _same(before.held, wanted.held)):
            wanted.held, wanted.version = before.held, before.version
        own.widgets[wanted.name] = wanted
    return wanted.key
