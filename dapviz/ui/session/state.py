"""What pages read and change in the tab's document."""

from typing import Any

from dapviz.content.changes import Transition
from dapviz.content.changes import setting as with_setting
from dapviz.content.document import Document
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.sharing import lineup
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.setting_types import Setting, Value
from dapviz.sharing.titles import titled
from dapviz.ui.session import tab

NEXT_PAGE = "next page"  # in the scratch. The page changes once every action that is waiting has been applied.
STORY_PIXELS = 66


def document() -> Document:
    return tab.current().document


def scratch() -> dict[str, Any]:
    """For what may be lost at a reload, and belongs in no link."""
    return tab.current().scratch


def keepsakes() -> dict[str, Any]:
    """Plain values that this browser keeps for its next visit. They arrive just after the first page is drawn."""
    return tab.current().keepsakes


def scenario() -> Scenario:
    return document().scenario


def saved() -> Saved:
    return Saved(scenario(), lineup.with_plugins_named(dict(document().view)))


def notify(tone: str, message: str) -> None:
    """Show plain text at the top of the page, until the user does something else."""
    tab.current().notices.append((tone, message))


def act(transition: Transition) -> None:
    change = transition(document().saved())
    document().apply(change)
    scratch().update(change.notes)
    keepsakes().update(change.keepsakes)
    if change.page:
        scratch()[NEXT_PAGE] = change.page


def restore(kept: Saved, story: str = "") -> None:
    """Open a file or a link, whole."""
    if notice := document().restore(kept, story):
        notify(*notice)


def read(declared: Setting[Value]) -> Value:
    return declared.read(document().view)


def remember(declared: Setting[Value], value: Value) -> None:
    act(lambda saved: with_setting(saved, declared.to(value)))


def forget(*prefixes: str) -> None:
    """Put the settings that begin so back to their defaults."""
    act(lambda saved: with_setting(saved, {}, forget=prefixes))


def algorithm(name: str) -> Algorithm:
    """A plug-in comes with its own parameters as the sidebar sets them."""
    return lineup.algorithm(document().view, name)


def algorithms() -> tuple[Algorithm, ...]:
    return lineup.algorithms(document().view)


def stroke_on(key: str) -> tab.Action | None:
    """The edit that this timeline last asked for a rerun with, unless its stroke has ended since."""
    edit = (tab.widget_value(key) or {}).get("preview")
    return edit if edit and edit["after"] == document().taken else None


def story_height() -> int:
    """In pixels: a picture under the story and the scenario's title has so much less room."""
    for_story = STORY_PIXELS if document().story else 0
    for_title = STORY_PIXELS if any(titled(document().view).values()) else 0
    return for_story + for_title
