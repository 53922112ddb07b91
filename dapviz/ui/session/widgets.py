"""Detect changes to Streamlit's widgets, by comparing their values with the last known values at the start of a run.

An `on_change` callback would not be reliable: Streamlit calls it only once, and may interrupt it halfway.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dapviz.ui.session import tab

ABSENT = object()  # the value of a widget that is no longer on the page


@dataclass
class WatchedWidget:
    """A widget whose changes are passed to `store`."""

    name: str
    last_value: Any
    store: Callable[[Any], None]
    constraints: Any = None  # the widget's options or range. If they change, the widget is recreated.
    read: Callable[[Any], Any] = lambda value: value  # converts the value that the browser sent
    is_text: bool = False  # the browser also sends this widget's text as an action
    version: str = field(default_factory=lambda: secrets.token_hex(4))

    @property
    def key(self) -> str:
        return f"{self.name}--{self.version}"

    def value(self) -> Any:
        """Return the value that the browser last sent, or `ABSENT` if the widget is not on the page."""
        raw_value = tab.widget_value(self.key, ABSENT)
        return ABSENT if raw_value is ABSENT else self.read(raw_value)

    def has_changed(self, value: Any) -> bool:
        """Say whether `value` differs from the widget's last known value."""
        return value is not ABSENT and value != self.last_value

    def apply_change(self, value: Any, text: str | None = None) -> None:
        """Record the widget's latest `value`, and pass any change to `store`.

        `text` is what the user had typed when the browser queued the action that is now being applied. It is stored
        instead of `value`, which may already include later typing.
        """
        has_changed = self.has_changed(value)
        if has_changed:
            self.last_value = value
        if self.is_text and text is not None:
            self.store(text)
        elif has_changed:
            self.store(value)


def _are_equal(first: Any, second: Any) -> bool:
    """Compare two widget values. The order of a list is ignored, because pills list their values in click order."""
    if isinstance(first, list) and isinstance(second, list):
        return set(first) == set(second)
    return first == second


def watch(widget: WatchedWidget, keeps_its_value: bool = False) -> str:
    """Register a widget for change detection, and return the Streamlit key to draw it with.

    If something other than the widget has changed its value, such as Undo, the key is new and Streamlit recreates the
    widget. Writing to the widget's state would not work: a widget in a closed popover misses the write, and later
    sends its old value back. `keeps_its_value` is for a widget whose value the document does not hold.
    """
    with tab.changing() as current_tab:
        previous: WatchedWidget | None = current_tab.widgets.get(widget.name)
        # The previous widget can stay if it is still on the page, has the same options or range, and is up to date.
        if previous and previous.value() is not ABSENT and previous.constraints == widget.constraints:
            is_up_to_date = keeps_its_value or _are_equal(previous.last_value, widget.last_value)
            if is_up_to_date:
                widget.last_value = previous.last_value
                widget.version = previous.version  # The same version gives the same key.
        current_tab.widgets[widget.name] = widget
    return widget.key
