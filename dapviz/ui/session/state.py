"""The functions through which the app's pages read and change the current tab's state."""

from typing import Any

from dapviz.content.changes import Transition
from dapviz.content.changes import change_settings as with_setting
from dapviz.content.document import Document
from dapviz.content.parts import Notice
from dapviz.content.pictures import Listener
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.sharing import lineup
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.setting_types import Setting, Value
from dapviz.ui.session import tab


def document() -> Document:
    return tab.current().document


def notes() -> dict[str, Any]:
    """Return the tab's temporary values, such as jobs and open dialogs. A reload discards them."""
    return tab.current().notes


def local_storage() -> dict[str, Any]:
    """Return the values from the browser's local storage. They arrive just after the first page is drawn."""
    return tab.current().local_storage


def scenario() -> Scenario:
    return document().scenario


def saved() -> Saved:
    """Return the scenario and settings to share. They name the loaded plug-ins, which the recipient may lack."""
    return Saved(scenario(), lineup.with_plugins_named(document().view))


def notify(tone: Any, message: str) -> None:
    """Show plain text at the top of the page, until the user does something else."""
    tab.current().notices.append(Notice(tone, message))


def act(transition: Transition) -> None:
    """Apply the change that `transition` makes to the current state."""
    tab.current().apply(transition(document().saved()))


def call_listener(listener: Listener, action: tab.Action) -> None:
    """Apply the change that `listener` makes in response to an action from the browser."""
    act(lambda saved: listener(saved, action))


def restore(saved: Saved, story: str = "") -> None:
    """Replace the scenario and all settings with those of a scenario file."""
    tab.current().open(saved, story)


def read(declared: Setting[Value]) -> Value:
    return declared.read(document().view)


def set_setting(declared: Setting[Value], value: Value) -> None:
    """Set one setting."""
    act(lambda saved: with_setting(saved, declared.to(value)))


def reset_settings(*prefixes: str) -> None:
    """Reset the settings whose names start with one of the prefixes."""
    act(lambda saved: with_setting(saved, {}, forget=prefixes))


def algorithm(name: str) -> Algorithm:
    """Return the named algorithm. A plug-in's own parameters have the values that are set in the sidebar."""
    return lineup.algorithm(document().view, name)


def algorithms() -> tuple[Algorithm, ...]:
    """Return the algorithms that are selected in the sidebar."""
    return lineup.algorithms(document().view)


def stroke_on(key: str) -> tab.Action | None:
    """Return the unfinished stroke on the timeline with this key, or None if no stroke is in progress."""
    edit = (tab.widget_value(key) or {}).get("preview")
    return edit if edit and edit["after"] == document().last_action_id else None
