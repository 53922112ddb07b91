"""One user's scenario, its undo history, and the settings of their pages."""

import copy
import secrets
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st

from dapviz import limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.sharing.scenario_file import Saved, View
from dapviz.teaching.examples import WELCOME

DEFAULT_ALGORITHMS = ("greedy", "blind", "adaptive", "robust")
MOST_UNDOS, MOST_UNDO_STEPS = 200, 1_000_000


class Earlier(NamedTuple):
    """What an undo brings back. Where an example chose the algorithms, that is the user's own choice too."""

    scenario: Scenario
    algorithms: list[str] | None = None


@dataclass(eq=False)
class Source:
    """An uploaded file, kept here because an upload widget forgets it when the page changes."""

    name: str
    data: bytes
    chosen: dict[str, Any] = field(default_factory=dict)  # only what the user changed; the rest is guessed anew


@dataclass
class Session:
    scenario: Scenario = WELCOME
    view: View = field(default_factory=dict)
    past: list[Earlier] = field(default_factory=list)
    future: list[Earlier] = field(default_factory=list)
    gesture: str = ""
    story: str = ""  # Markdown of our own about the scenario that was just opened
    cue: int = 0  # rises whenever something new is opened: the page scrolls up, and the player jumps
    notices: list[tuple[str, str]] = field(default_factory=list)
    last_notices: list[tuple[str, str]] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)
    secret: str = field(default_factory=secrets.token_urlsafe)

    def saved(self) -> Saved:
        return Saved(self.scenario, dict(self.view))

    def size(self) -> int:
        """Roughly, in bytes."""
        steps = self.scenario.steps + sum(earlier.scenario.steps for earlier in self.past + self.future)
        return 16 * steps + sum(len(source.data) for source in self.sources.values())


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return st.session_state["session"]


def scenario() -> Scenario:
    return session().scenario


def saved() -> Saved:
    return session().saved()


def notify(tone: str, message: str) -> None:
    """Show plain text at the top of the next page that is drawn."""
    session().notices.append((tone, message))


def take_notices() -> list[tuple[str, str]]:
    own = session()
    own.last_notices, own.notices = own.notices, []
    return own.last_notices


def replace(new: Scenario, gesture: str = "") -> None:
    """Changes in a row with one `gesture` undo as one, so that no number of resamples buries a drawing."""
    own = session()
    if new.steps > limits.APP_STEPS:
        raise ValueError(f"that is {new.steps:,} steps, and the app takes up to {limits.APP_STEPS:,}")
    if new == own.scenario:
        return
    if not gesture or gesture != own.gesture:
        own.past.append(Earlier(own.scenario))
    while len(own.past) > MOST_UNDOS or sum(old.scenario.steps for old in own.past) > MOST_UNDO_STEPS:
        del own.past[0]
    own.scenario, own.gesture, own.future, own.story = new, gesture, [], ""


def change(gesture: str = "", /, **changes: Any) -> None:
    """Change series or parameters. A bad value is named, and changes nothing."""
    try:
        replace(scenario().changed(**changes), gesture)
    except ValueError as error:
        notify("error", f"Nothing was changed: {error}.")


def undo() -> None:
    _travel(session().past, session().future)


def redo() -> None:
    _travel(session().future, session().past)


def _travel(source: list[Earlier], target: list[Earlier]) -> None:
    own = session()
    if source:
        wanted = source.pop()
        target.append(Earlier(own.scenario, None if wanted.algorithms is None else _chosen()))
        own.scenario, own.gesture, own.story = wanted.scenario, "", ""
        if wanted.algorithms is not None:
            remember("algorithms", wanted.algorithms)


def load(new: Scenario, story: str, **settings: Any) -> None:
    """Open a scenario at its first step, or as `settings` say. The page tells `story`, and offers the way back."""
    own = session()
    if new != own.scenario:
        replace(new)
        own.past[-1] = own.past[-1]._replace(algorithms=_chosen())
    forget("error.")
    own.view.update({"step": 0} | settings)
    own.story, own.cue = story, own.cue + 1


def restore(kept: Saved, story: str = "") -> None:
    """Open a file or a link, whole."""
    load(kept.scenario, story)
    session().view = dict(kept.view)
    missing = [str(name) for name in setting("algorithms", []) if name not in ALGORITHMS]
    if missing:
        notify(
            "warning", f"This server has no algorithm called {', '.join(missing[:5])}. Start it with the --plugin file."
        )


def inherit(earlier: Session, whole: bool) -> None:
    """Take over the undo history and the files of this tab's earlier session; if `whole`, its scenario too."""
    own = session()
    if whole:
        restore(earlier.saved())
    own.sources = copy.deepcopy(earlier.sources) | own.sources
    if own.scenario == earlier.scenario:
        own.past, own.future, own.story = list(earlier.past), list(earlier.future), earlier.story
    else:
        own.past = [*earlier.past, Earlier(earlier.scenario)][-MOST_UNDOS:]


def setting(name: str, default: Any) -> Any:
    """A page's setting. Links can hold anything, so a value of another kind than `default` is passed over."""
    value = session().view.get(name, default)
    if type(default) is float and type(value) is int and abs(value) < 2**53:
        return float(value)
    return value if type(value) is type(default) else default


def whole_numbers(name: str, below: int) -> list[int]:
    """A setting that lists steps."""
    return sorted({value for value in setting(name, []) if type(value) is int and 0 <= value < below})


def toggle(name: str, step: int, below: int) -> None:
    """Add a step to a setting that lists steps, or take it out."""
    remember(name, sorted(set(whole_numbers(name, below)) ^ {step}))


def remember(name: str, value: Any) -> None:
    session().view[name] = value


def forget(prefix: str) -> None:
    """Put the settings that begin so back to their defaults."""
    session().view = {name: value for name, value in session().view.items() if not name.startswith(prefix)}


def default_algorithms() -> list[str]:
    return [name for name, algorithm in ALGORITHMS.items() if name in DEFAULT_ALGORITHMS or algorithm.is_plugin]


def _chosen() -> list[str]:
    return setting("algorithms", default_algorithms())


def algorithms() -> tuple[Algorithm, ...]:
    return tuple(algorithm for name, algorithm in ALGORITHMS.items() if name in _chosen())


def focus() -> str:
    """The algorithm that the player explains. It takes the last of the chosen ones if this is not among them."""
    return setting("focus", "adaptive")


def step() -> int:
    return max(0, min(setting("step", 0), len(scenario().arrivals) - 1))
