"""The Step through page: the player's lanes, its what-ifs, and where it stands."""

from collections.abc import Iterable
from typing import Any

from dapviz.charts import player
from dapviz.content.changes import Change, setting
from dapviz.content.host import PLAIN, Host
from dapviz.content.parts import Field, Heading, Notice
from dapviz.content.pictures import Playback, Sent
from dapviz.engine.description import Algorithm
from dapviz.engine.running import Overrides
from dapviz.engine.scores import Race
from dapviz.lab.failures import what_if
from dapviz.sharing import lineup, settings
from dapviz.sharing.lanes import lanes_in
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import FOCUS, FORK, HIDE_FUTURE, STEP
from dapviz.sharing.titles import titled

STEPS_AT_A_TIME = 2_500  # sent to the browser
HEADING = Heading(
    "Step through",
    "Go through a run one step at a time. The sentence says what the algorithm does, and why.",
)
NO_STEPS = Notice("info", "There are no steps yet. Draw some on Explore.")
GLOSSARY, SCOREBOARD = "What the words mean", "How it ends"
SCOREBOARD_HIDDEN = "The scoreboard is hidden with the future. It appears at the last step."


def lanes(saved: Saved) -> tuple[Algorithm, ...]:
    return (*lineup.algorithms(saved.view), *lanes_in(saved))


def forks(saved: Saved, algorithms: Iterable[Algorithm]) -> dict[str, Overrides]:
    """The what-ifs of each lane that has any."""
    steps = len(saved.scenario.arrivals)
    found = {each.name: what_if.as_overrides(FORK.of(each.name).read(saved.view), steps) for each in algorithms}
    return {name: overrides for name, overrides in found.items() if overrides}


def step_in(saved: Saved) -> int:
    return STEP.up_to(len(saved.scenario.arrivals) - 1).read(saved.view)


def position(saved: Saved) -> dict[str, Any]:
    """To go with the player's data."""
    view = saved.view
    return {
        "step": step_in(saved),
        "focus": FOCUS.read(view),
        "hideFuture": HIDE_FUTURE.read(view),
        "titled": titled(view),
        "clock": settings.clock(view),
    }


def opening(saved: Saved, data: dict[str, Any]) -> dict[str, Any]:
    """Where a link names no step, the player opens on a decision worth seeing: the costliest, or else the last ack."""
    is_whole = data["length"] == data["steps"]
    if STEP.is_in(saved.view) or HIDE_FUTURE.read(saved.view) or not is_whole:
        return {}
    focus = FOCUS.read(saved.view)
    lane = next((each for each in data["algorithms"] if focus in (each["name"], each["label"])), data["algorithms"][-1])
    costliest = (lane["caption"] or {}).get("step")
    acks = [step for step, is_acked in enumerate(lane["columns"]["ack"]) if is_acked]
    return {"step": max(acks, default=0) if costliest is None else costliest}


def is_under_way(saved: Saved) -> bool:
    """Has the player been moved, or told to hide the future? If not, the whole run says more than its first step."""
    return step_in(saved) > 0 or HIDE_FUTURE.read(saved.view)


def hides_the_end(saved: Saved) -> bool:
    return HIDE_FUTURE.read(saved.view) and step_in(saved) < len(saved.scenario.arrivals) - 1


def move(saved: Saved, step: int, focus: str) -> Change:
    return setting(saved, STEP.to(step) | FOCUS.to(focus))


def jump(saved: Saved, step: int) -> Change:
    return setting(saved, STEP.to(step), jumps=True)


def fork(saved: Saved, name: str, step: int, ack: bool | None) -> Change:
    """Make that lane ack or wait at the step. None takes its last what-if back."""
    lane = [each for each in lanes(saved) if each.name == name]
    if not lane:
        return Change(saved)
    stack = [what_if.as_words(*override) for override in forks(saved, lane).get(name, ())]
    stack = stack[:-1] if ack is None else [*stack, what_if.as_words(step, ack)]
    focus = name + lineup.FORKED if stack else name
    return setting(saved, FORK.of(name).to(stack) | FOCUS.to(focus) | STEP.to(step), jumps=True)


def hide_future(saved: Saved, sent: Sent) -> Change:
    return setting(saved, HIDE_FUTURE.to(bool(sent["hideFuture"])))


def step_field(saved: Saved) -> Field | None:
    """Only for an input that is longer than the scrubber."""
    steps = len(saved.scenario.arrivals)
    if steps <= STEPS_AT_A_TIME:
        return None
    about = f"The scrubber covers {STEPS_AT_A_TIME:,} steps at a time."
    return Field("Go to step", "go-to", step_in(saved), jump, least=0, most=steps - 1, help=about)


def picture(saved: Saved, race: Race, host: Host = PLAIN) -> Playback | None:
    """`race` is of the `lanes`."""
    first = step_in(saved) // STEPS_AT_A_TIME * STEPS_AT_A_TIME
    window, what_ifs = slice(first, first + STEPS_AT_A_TIME), forks(saved, lanes(saved))
    key = (race, first, *what_ifs.items())
    data = host.run("player", key, lambda: player.as_data(race, window, what_ifs), "Recording the traces")
    if data is None:
        return None
    return Playback(
        "player", data | position(saved) | opening(saved, data) | {"takeFocus": True, "cue": host.cue}, move, fork
    )
