"""The plain values that pages are made of, other than their pictures. Each host lays them out in its own way.

Text is Markdown that uses only bold, italics, code and line breaks. The text of a `Notice` is plain text.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from dapviz.content.changes import Change, Transition, change_settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.setting_types import Number, OneOf, Setting, SomeOf

Store = Callable[[Saved, Any], Change]  # the action of a menu or a field, which is given the control's new value
PAGE_DOWN, PAGE_UP = 1, -1


def handler_name(kind: str, words: str) -> str:
    """Return the name under which the browser posts a control's actions, such as "do-New-sample".

    The name uses only characters that are valid in a CSS class, because the app's script reads it from a class.
    """
    slug = re.sub(r"[^a-zA-Z0-9_]+", "-", words).strip("-")
    return f"{kind}-{slug}"


class Heading(NamedTuple):
    """The title of a section, and the Markdown text that introduces the section."""

    title: str
    text: str = ""


class Notice(NamedTuple):
    """A message in a coloured box."""

    tone: Literal["info", "good", "warning", "error"]
    text: str


class Metric(NamedTuple):
    """A prominent number, already formatted as `value`, with a label above it and an explanation below it."""

    label: str
    value: str
    meaning: str = ""


class NumberTable(NamedTuple):
    alt: str  # a description for screen readers
    columns: Mapping[str, Sequence[float]]


class Html(NamedTuple):
    """HTML that is safe to show. Create it with `markup.py`, which escapes any text from a user."""

    source: str


class Button(NamedTuple):
    label: str
    press: Transition
    key: str = ""  # identifies the button if its label changes, or if another button has the same label
    disabled: bool = False  # dim the button, because pressing it would do nothing at the moment
    look: Literal["primary", "secondary", "tertiary"] = "secondary"
    icon: str = ""  # the name of a Material symbol
    help: str = ""
    shortcut: str = ""  # a letter key that presses the button
    clicker: int = 0  # PAGE_DOWN or PAGE_UP, if that key of a presenter's clicker presses the button in Present mode

    @property
    def name(self) -> str:
        return handler_name("do", self.key or self.label)


def store_in_setting(declared: Setting[Any], then: Transition | None = None, forget: tuple[str, ...] = ()) -> Store:
    """Return an action that stores a control's value in the setting `declared`.

    The action first resets the settings whose names start with a prefix in `forget`, and afterwards applies `then`.
    """

    def store(saved: Saved, value: Any) -> Change:
        if value is None:  # the control was emptied
            return Change(saved)
        change = change_settings(saved, declared.to(value), forget=forget)
        return then(change.saved) if then else change

    return store


class Menu(NamedTuple):
    """A choice among options. `selected` is one option or None, or a list if the user can select several."""

    label: str
    key: str
    options: Mapping[Any, str]  # maps each option to its label
    selected: Any
    store: Store
    help: str = ""

    @classmethod
    def of(cls, label: str, declared: OneOf[Any] | SomeOf, view: View, store: Store | None = None) -> "Menu":
        """Create the menu for a setting. Unless `store` is given, choosing an option just changes that setting."""
        key = f"setting-{declared.name}"
        return cls(label, key, declared.options, declared.read(view), store or store_in_setting(declared))


class Field(NamedTuple):
    """A control for a number, for text or for a Boolean.

    A number field takes only whole numbers if `value` is an int. An empty optional number has the value None.
    """

    label: str
    key: str
    value: Any
    store: Store
    kind: Literal["number", "optional number", "slider", "text", "lines", "switch"] = "number"
    minimum: float | None = None
    maximum: float | None = None  # for text, the maximum length
    step: float | None = None  # a slider's resolution, or what the up and down arrow keys add to a number
    placeholder: str = ""
    help: str = ""

    @classmethod
    def of(cls, label: str, declared: Number[Any], view: View, store: Store | None = None, **options: Any) -> "Field":
        """Create the field for a numeric setting. Unless `store` is given, a new value just changes that setting."""
        key = f"setting-{declared.name}"
        store = store or store_in_setting(declared)
        return cls(
            label, key, declared.read(view), store, minimum=declared.minimum, maximum=declared.maximum, **options
        )
