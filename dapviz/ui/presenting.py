"""Present covers the page, so a picture repeats there the buttons that a class needs."""

from collections.abc import Callable
from typing import Any

from dapviz.ui.session import channel, widgets

PAGE_DOWN, PAGE_UP = 1, -1


def button(label: str, key: str = "", idle: bool = False, clicker: int = 0) -> dict[str, Any]:
    """For a picture's `buttons`. It presses the page's button of that label or key, and so does the `clicker` key."""
    return {"label": label, "to": widgets.handler_name("do", key or label), "idle": idle, "clicker": clicker}


def own_button(label: str, on_press: Callable[[], None], idle: bool = False, clicker: int = 0) -> dict[str, Any]:
    """One that the page itself does not have."""
    made = button(label, idle=idle, clicker=clicker)
    channel.on(made["to"], lambda _: on_press())
    return made
