"""One user's scenario, its undo history, and the settings of their pages."""

import copy
import secrets
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dapviz import limits
from dapviz.algorithms.registry import ALGORITHMS, DEFAULT_LANES
from dapviz.core.scenario import Scenario
from dapviz.engine.description import Algorithm
from dapviz.engine.running import Overrides
from dapviz.lab.failures import what_if
from dapviz.refusal import Refusal
from dapviz.sharing.scenario_file import Saved, View
from dapviz.teaching.examples import WELCOME
from dapviz.ui.memory import memory

MOST_UNDOS, MOST_UNDO_STEPS = 200, 1_000_000
# The settings that are about one scenario, and make no sense on another.
OF_THE_SCENARIO = ("step", "error.", "proof.", "fork.", "own.", "clock.")


class Earlier(NamedTuple):
    """What an undo brings back: a scenario and, if opening another replaced them, the settings that went with it."""

    scenario: Scenario
    settings: View | None = None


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
    put_aside: Earlier | None = None  # the user's own scenario, as it is in `past`, while an example is on show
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
    if "session" not in memory():
        memory()["session"] = Session()
    return memory()["session"]


def start_afresh() -> None:
    """Forget all that the session holds. The browser goes on knowing it by its secret."""
    memory()["session"] = Session(secret=session().secret, cue=session().cue + 1)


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


def replace(new: Scenario, gesture: str = "", *, unrelated: bool = False) -> None:
    """Changes in a row with one `gesture` undo as one, so that no number of resamples buries a drawing.

    An `unrelated` scenario starts without the what-ifs, cuts and clock of this one, which an undo brings back.
    """
    own = session()
    if new.steps > limits.APP_STEPS:
        raise Refusal(f"that is {new.steps:,} steps, and the app takes up to {limits.APP_STEPS:,}")
    if new == own.scenario:
        return
    if not gesture or gesture != own.gesture:
        own.past.append(Earlier(own.scenario, _replaceable() if unrelated else None))
    if unrelated:
        forget(*OF_THE_SCENARIO)
    while len(own.past) > MOST_UNDOS or sum(old.scenario.steps for old in own.past) > MOST_UNDO_STEPS:
        del own.past[0]
    if new.series_digest != own.scenario.series_digest:  # an example that the user draws on is theirs
        own.put_aside = None
    own.scenario, own.gesture, own.future, own.story = new, gesture, [], ""


def change(gesture: str = "", /, **changes: Any) -> None:
    """Change series or parameters. A bad value is named, and changes nothing."""
    try:
        replace(scenario().changed(**changes), gesture)
    except Refusal as error:
        notify("error", f"Nothing was changed: {error}.")


def undo() -> None:
    _travel(session().past, session().future)


def redo() -> None:
    _travel(session().future, session().past)


def _replaceable() -> View:
    """The settings that opening a scenario may replace."""
    names = ("algorithms", "focus", *OF_THE_SCENARIO)
    return {name: value for name, value in session().view.items() if name.startswith(names)}


def _travel(source: list[Earlier], target: list[Earlier]) -> None:
    own = session()
    if source:
        wanted = source.pop()
        target.append(Earlier(own.scenario, None if wanted.settings is None else _replaceable()))
        own.scenario, own.gesture, own.story = wanted.scenario, "", ""
        if wanted.settings is not None:
            forget(*_replaceable())
            own.view.update(wanted.settings)
            own.cue += 1


def load(new: Scenario, story: str, *, example: bool = False, **settings: Any) -> None:
    """Open a scenario at its first step, or as `settings` say. The page tells `story`, and offers the way back.

    An `example` is only on loan: see `put_example_away`.
    """
    own = session()
    put_aside = own.put_aside if shows_example() else None
    if new != own.scenario:
        replace(new, unrelated=True)
        put_aside = put_aside or own.past[-1]
    forget(*OF_THE_SCENARIO)
    own.view.update({"step": 0} | settings)
    own.story, own.cue, own.put_aside = story, own.cue + 1, put_aside if example else None


def shows_example() -> bool:
    return any(earlier is session().put_aside for earlier in session().past)


def put_example_away() -> None:
    """Undo back to the user's own scenario, so that Redo brings the example again."""
    while shows_example():
        undo()


def keep_example() -> None:
    session().put_aside = None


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
        own.past, own.future = list(earlier.past), list(earlier.future)
        own.story, own.put_aside = earlier.story, earlier.put_aside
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


def forget(*prefixes: str) -> None:
    """Put the settings that begin so back to their defaults."""
    session().view = {name: value for name, value in session().view.items() if not name.startswith(prefixes)}


def default_algorithms() -> list[str]:
    return [name for name, algorithm in ALGORITHMS.items() if name in DEFAULT_LANES or algorithm.is_plugin]


def _chosen() -> list[str]:
    return setting("algorithms", default_algorithms())


def algorithms() -> tuple[Algorithm, ...]:
    return tuple(algorithm for name, algorithm in ALGORITHMS.items() if name in _chosen())


def focus() -> str:
    """The algorithm that the player explains. It takes the last of the chosen ones if this is not among them."""
    return setting("focus", "adaptive")


def unforked_focus() -> str:
    return focus().removesuffix(what_if.FORKED)


def go_to_step(step: int) -> None:
    remember("step", step)
    session().cue += 1


def story_height() -> int:
    """In pixels: a picture under the story has so much less room."""
    return 66 * bool(session().story)


def step() -> int:
    return max(0, min(setting("step", 0), len(scenario().arrivals) - 1))


def forks() -> dict[str, Overrides]:
    """The what-ifs of each chosen algorithm that has any."""
    steps = len(scenario().arrivals)
    found = {each.name: what_if.as_overrides(setting(f"fork.{each.name}", []), steps) for each in algorithms()}
    return {name: overrides for name, overrides in found.items() if overrides}


def clock() -> dict[str, Any] | None:
    """The times of the steps, if the scenario came from a record that has them."""
    start, width = setting("clock.start", 0.0), setting("clock.step", 0.0)
    plausible = width >= 1e-9 and abs(start) + width * limits.APP_STEPS < 1e12
    return {"start": start, "step": width, "dated": setting("clock.dated", False)} if plausible else None
