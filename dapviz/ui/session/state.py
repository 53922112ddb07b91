"""What pages read and change in the tab's document."""

from typing import Any

from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.lab.failures import what_if
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.titles import titled
from dapviz.ui.session import tab
from dapviz.ui.session.document import Document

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
    return Saved(scenario(), settings.with_plugins_named(dict(document().view)))


def notify(tone: str, message: str) -> None:
    """Show plain text at the top of the page, until the user does something else."""
    tab.current().notices.append((tone, message))


def change(gesture: str = "", /, **changes: Any) -> None:
    """Change series or parameters."""
    document().replace(scenario().changed(**changes), gesture)


def undo() -> None:
    document().undo()


def redo() -> None:
    document().redo()


def load(new: Scenario, story: str, *, example: bool = False, **view: Any) -> None:
    """The page tells `story`, and offers the way back."""
    document().load(new, story, view, example)


def restore(kept: Saved, story: str = "") -> None:
    """Open a file or a link, whole."""
    load(kept.scenario, story)
    document().view = dict(kept.view)
    if missing := settings.missing_algorithms(kept.view):
        names = ", ".join(missing[:5])
        notify("warning", f"This server has no algorithm called {names}. Start it with the --plugin file.")


def setting(name: str, default: Any) -> Any:
    """A page's setting. Links can hold anything, so a value of another kind than `default` is passed over."""
    return settings.value(document().view, name, default)


def whole_numbers(name: str, below: int) -> list[int]:
    """A setting that lists steps."""
    return settings.steps(document().view, name, below)


def toggle(name: str, step: int, below: int) -> None:
    """Add a step to a setting that lists steps, or take it out."""
    remember(name, sorted(set(whole_numbers(name, below)) ^ {step}))


def remember(name: str, value: Any) -> None:
    document().view[name] = value


def forget(*prefixes: str) -> None:
    """Put the settings that begin so back to their defaults."""
    document().forget(*prefixes)


def algorithm(name: str) -> Algorithm:
    """A plug-in comes with its own parameters as the sidebar sets them."""
    return settings.algorithm(document().view, name)


def algorithms() -> tuple[Algorithm, ...]:
    return settings.algorithms(document().view)


def unforked_focus() -> str:
    """The name of the algorithm in focus, also while its what-if is."""
    return setting("focus", "adaptive").removesuffix(what_if.FORKED)


def go_to_step(step: int) -> None:
    remember("step", step)
    document().cue += 1


def story_height() -> int:
    """In pixels: a picture under the story and the scenario's title has so much less room."""
    for_story = STORY_PIXELS if document().story else 0
    for_title = STORY_PIXELS if any(titled(document().view).values()) else 0
    return for_story + for_title


def step() -> int:
    return max(0, min(setting("step", 0), len(scenario().arrivals) - 1))


def clock() -> dict[str, Any] | None:
    """The times of the steps, if the scenario came from a record that has them."""
    return settings.clock(document().view)
