"""The plain values that pages are made of, other than their pictures. Each host lays them out in its own way.

Words are Markdown with only bold, italics and line breaks. A `Notice` is plain text.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from dapviz.content.changes import Change, Transition, setting
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.setting_types import Number, OneOf, Setting, SomeOf

Store = Callable[[Saved, Any], Change]  # takes a control's new value
PAGE_DOWN, PAGE_UP = 1, -1


def handler_name(kind: str, words: str) -> str:
    """What the browser calls an action. It stays the same in a CSS class, which is how the browser learns it."""
    return f"{kind}-{re.sub(r'[^a-zA-Z0-9_]+', '-', words).strip('-')}"


class Heading(NamedTuple):
    title: str
    words: str = ""


class Notice(NamedTuple):
    tone: Literal["info", "good", "warning", "error"]
    text: str


class Metric(NamedTuple):
    label: str
    figure: str
    meaning: str = ""


class NumberTable(NamedTuple):
    alt: str
    columns: Mapping[str, Sequence[float]]


class Html(NamedTuple):
    """Made by `markup.py`, which escapes whatever came from a user."""

    source: str


class Button(NamedTuple):
    label: str
    press: Transition
    key: str = ""  # tells it from another with its label, or stays while the label changes
    idle: bool = False  # it would do nothing just now
    look: Literal["primary", "secondary", "tertiary"] = "secondary"
    icon: str = ""  # a Material symbol
    help: str = ""
    shortcut: str = ""
    clicker: int = 0  # PAGE_DOWN or PAGE_UP, if a clicker presses it in Present

    @property
    def name(self) -> str:
        return handler_name("do", self.key or self.label)


def storing(declared: Setting[Any], then: Transition | None = None, forget: tuple[str, ...] = ()) -> Store:
    def store(saved: Saved, value: Any) -> Change:
        if value is None:  # an emptied field
            return Change(saved)
        change = setting(saved, declared.to(value), forget=forget)
        return then(change.saved) if then else change

    return store


class Menu(NamedTuple):
    """One of the options is `chosen`, or none is. If it is a list, any number can be."""

    label: str
    key: str
    options: Mapping[Any, str]
    chosen: Any
    store: Store
    help: str = ""

    @classmethod
    def of(cls, label: str, declared: OneOf[Any] | SomeOf, view: View, store: Store | None = None) -> "Menu":
        key = f"setting-{declared.name}"
        return cls(label, key, declared.options, declared.read(view), store or storing(declared))


class Field(NamedTuple):
    label: str
    key: str
    value: Any
    store: Store
    kind: Literal["number", "slider", "text", "lines", "switch"] = "number"
    least: float | None = None
    most: float | None = None  # for text, its length
    step: float | None = None
    placeholder: str = ""
    help: str = ""

    @classmethod
    def of(cls, label: str, declared: Number[Any], view: View, store: Store | None = None, **more: Any) -> "Field":
        key, store = f"setting-{declared.name}", store or storing(declared)
        return cls(label, key, declared.read(view), store, least=declared.least, most=declared.most, **more)
