"""One user's scenario, its undo history, and the settings of their pages."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dapviz import limits
from dapviz.algorithms.description import Algorithm
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Scenario
from dapviz.io.scenario_file import Saved, View
from dapviz.lab.examples import WELCOME

DEFAULT_ALGORITHMS = ("greedy", "blind", "adaptive", "robust")
MOST_UNDOS, MOST_UNDO_STEPS = 200, 1_000_000


@dataclass
class Session:
    scenario: Scenario = WELCOME
    view: View = field(default_factory=dict)
    past: list[Scenario] = field(default_factory=list)
    future: list[Scenario] = field(default_factory=list)
    gesture: str = ""
    cue: int = 0  # rises whenever the player should jump to the view's step
    notices: list[tuple[str, str]] = field(default_factory=list)


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return st.session_state["session"]


def scenario() -> Scenario:
    return session().scenario


def saved() -> Saved:
    return Saved(scenario(), dict(session().view))


def notify(tone: str, message: str) -> None:
    """Show plain text at the top of the next page that is drawn."""
    session().notices.append((tone, message))


def replace(new: Scenario, gesture: str = "") -> None:
    """Changes in a row with one `gesture` undo as one, so that no number of resamples buries a drawing."""
    own = session()
    if new.steps > limits.APP_STEPS:
        raise ValueError(f"that is {new.steps:,} steps, and the app takes up to {limits.APP_STEPS:,}")
    if new == own.scenario:
        return
    if not gesture or gesture != own.gesture:
        own.past.append(own.scenario)
    while len(own.past) > MOST_UNDOS or sum(old.steps for old in own.past) > MOST_UNDO_STEPS:
        del own.past[0]
    own.scenario, own.gesture, own.future = new, gesture, []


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


def _travel(source: list[Scenario], target: list[Scenario]) -> None:
    own = session()
    if source:
        target.append(own.scenario)
        own.scenario, own.gesture = source.pop(), ""


def load(new: Scenario, **settings: Any) -> None:
    """Open a scenario at its first step, or as `settings` say. Undo brings back the one before."""
    replace(new)
    forget("error.")
    session().view.update({"step": 0} | settings)
    session().cue += 1


def restore(kept: Saved) -> None:
    """Open a file or a link, whole."""
    load(kept.scenario)
    session().view = dict(kept.view)
    missing = [str(name) for name in setting("algorithms", []) if name not in ALGORITHMS]
    if missing:
        notify(
            "warning", f"This server has no algorithm called {', '.join(missing[:5])}. Start it with the --plugin file."
        )


def setting(name: str, default: Any) -> Any:
    """A page's setting. Links can hold anything, so a value of another kind than `default` is passed over."""
    value = session().view.get(name, default)
    if type(default) is float and type(value) is int and abs(value) < 2**53:
        return float(value)
    return value if type(value) is type(default) else default


def whole_numbers(name: str, below: int) -> list[int]:
    """A setting that lists steps."""
    return sorted({value for value in setting(name, []) if type(value) is int and 0 <= value < below})


def remember(name: str, value: Any) -> None:
    session().view[name] = value


def forget(prefix: str) -> None:
    """Put the settings that begin so back to their defaults."""
    session().view = {name: value for name, value in session().view.items() if not name.startswith(prefix)}


def default_algorithms() -> list[str]:
    return [name for name, algorithm in ALGORITHMS.items() if name in DEFAULT_ALGORITHMS or algorithm.is_plugin]


def algorithms() -> tuple[Algorithm, ...]:
    chosen = setting("algorithms", default_algorithms())
    return tuple(algorithm for name, algorithm in ALGORITHMS.items() if name in chosen)


def step() -> int:
    return max(0, min(setting("step", 0), len(scenario().arrivals) - 1))
