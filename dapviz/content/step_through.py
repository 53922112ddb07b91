"""The content of the Step through page: the player's lanes, their what-ifs, and the player's position."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from dapviz.charts import player
from dapviz.content.changes import Change, change_settings
from dapviz.content.host import DEFAULT_HOST, Host
from dapviz.content.parts import Field, Heading, Notice
from dapviz.content.pictures import Action, Playback
from dapviz.engine.description import Algorithm
from dapviz.engine.running import Overrides
from dapviz.engine.scores import Race
from dapviz.lab.failures import what_if
from dapviz.sharing import lineup, settings
from dapviz.sharing.lanes import fixed_lanes
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import FOCUS, FORK, HIDE_FUTURE, STEP
from dapviz.sharing.titles import title_and_note_texts
from dapviz.sharing.what_ifs import with_what_ifs

WINDOW_STEPS = 2_500  # the number of steps that are sent to the browser at a time
HEADING = Heading(
    "Step through",
    "Follow an algorithm one step at a time, and see why it acks or waits.",
)
NO_STEPS = Notice("info", "There are no steps yet. Draw some on Explore.")
GLOSSARY, SCOREBOARD = "Glossary", "Final costs"
SCOREBOARD_HIDDEN = "While the future is hidden, the final costs appear only at the last step."


def lanes(saved: Saved) -> tuple[Algorithm, ...]:
    """Return the selected algorithms, followed by the receiver's and the user's own acks if there are any."""
    return (*lineup.algorithms(saved.view), *fixed_lanes(saved))


def what_if_overrides(saved: Saved, algorithms: Iterable[Algorithm]) -> dict[str, Overrides]:
    """Return the forced decisions of each algorithm that has what-ifs, by the algorithm's name."""
    steps = len(saved.scenario.arrivals)
    overrides_by_name = {}
    for algorithm in algorithms:
        if overrides := what_if.decode_overrides(FORK.of(algorithm.name).read(saved.view), steps):
            overrides_by_name[algorithm.name] = overrides
    return overrides_by_name


def race_with_what_ifs(saved: Saved, race: Race, host: Host = DEFAULT_HOST) -> Race | None:
    """Return `race` with a run for each what-if lane, for the scoreboard and the CSV files.

    Return None if the user stopped the computation.
    """
    overrides = what_if_overrides(saved, [run.algorithm for run in race.runs])
    if not overrides:
        return race
    cache_key = (race, *overrides.items())
    return host.run_isolated("what-ifs", cache_key, partial(with_what_ifs, race, overrides), "Running the what-ifs")


def saved_step(saved: Saved) -> int:
    """Return the player's saved step, limited to the length of the input."""
    return STEP.up_to(len(saved.scenario.arrivals) - 1).read(saved.view)


def position(saved: Saved) -> dict[str, Any]:
    """Return the player's step, its selected lane and its display settings, to be merged into its data."""
    view = saved.view
    return {
        "step": saved_step(saved),
        "focus": FOCUS.read(view),
        "hideFuture": HIDE_FUTURE.read(view),
        "titled": title_and_note_texts(view),
        "clock": settings.clock(view),
    }


def _default_position(saved: Saved, data: dict[str, Any]) -> dict[str, Any]:
    """Return an interesting step to open on: the selected lane's costliest decision, or else its last ack.

    Return an empty dictionary, which keeps the saved step, if the link names a step, the future is hidden, or the
    player's `data` covers only part of the input.
    """
    has_all_steps = data["length"] == data["steps"]
    if STEP.is_in(saved.view) or HIDE_FUTURE.read(saved.view) or not has_all_steps:
        return {}
    focus, explained = FOCUS.read(saved.view), data["algorithms"]
    selected = next((lane for lane in explained if focus in (lane["name"], lane["label"])), explained[-1])
    costliest_step = selected["caption"]["step"] if selected["caption"] else None
    if costliest_step is not None:
        return {"step": costliest_step}
    acks = [step for step, is_ack in enumerate(selected["columns"]["ack"]) if is_ack]
    return {"step": max(acks, default=0)}


def is_under_way(saved: Saved) -> bool:
    """Return whether the player has left step 0 or hides the future.

    If neither is true, a picture of the whole run is more informative than one of the player's position.
    """
    return saved_step(saved) > 0 or HIDE_FUTURE.read(saved.view)


def hides_scoreboard(saved: Saved) -> bool:
    """Return whether the final costs must be hidden, because the future is hidden and steps remain."""
    return HIDE_FUTURE.read(saved.view) and saved_step(saved) < len(saved.scenario.arrivals) - 1


def move(saved: Saved, step: int, focus: str) -> Change:
    """Save the position that the player has reported."""
    return change_settings(saved, STEP.to(step) | FOCUS.to(focus))


def jump(saved: Saved, step: int) -> Change:
    """Send the player to `step`."""
    return change_settings(saved, STEP.to(step), jumps=True)


def fork(saved: Saved, name: str, step: int, ack: bool | None) -> Change:
    """Add a what-if that makes the lane `name` ack or wait at `step`. If `ack` is None, remove its last what-if."""
    matching_lanes = [lane for lane in lanes(saved) if lane.name == name]
    if not matching_lanes:
        return Change(saved)
    forced_decisions = what_if_overrides(saved, matching_lanes).get(name, ())
    what_ifs = [what_if.encode_override(*decision) for decision in forced_decisions]
    if ack is None:
        what_ifs = what_ifs[:-1]
    else:
        what_ifs.append(what_if.encode_override(step, ack))
    # Select the lane that shows the what-ifs, or the original lane if no what-if remains.
    focus = name + lineup.WHAT_IF_SUFFIX if what_ifs else name
    return change_settings(saved, FORK.of(name).to(what_ifs) | FOCUS.to(focus) | STEP.to(step), jumps=True)


def hide_future(saved: Saved, message: Action) -> Change:
    return change_settings(saved, HIDE_FUTURE.to(bool(message["hideFuture"])))


def step_field(saved: Saved) -> Field | None:
    """Return a field for typing a step, or None if the player's scrubber already covers the whole input."""
    steps = len(saved.scenario.arrivals)
    if steps <= WINDOW_STEPS:
        return None
    help_text = f"The scrubber covers {WINDOW_STEPS:,} steps at a time."
    return Field("Go to step", "go-to", saved_step(saved), jump, minimum=0, maximum=steps - 1, help=help_text)


def picture(saved: Saved, race: Race, host: Host = DEFAULT_HOST) -> Playback | None:
    """Return the player for the window of steps that holds the saved step. `race` must be a race of `lanes(saved)`.

    Return None if the user stopped the computation.
    """
    window_start = saved_step(saved) // WINDOW_STEPS * WINDOW_STEPS
    window = slice(window_start, window_start + WINDOW_STEPS)
    overrides = what_if_overrides(saved, lanes(saved))
    cache_key = (race, window_start, *overrides.items())
    record_traces = partial(player.as_data, race, window, overrides)
    traces = host.run_isolated("player", cache_key, record_traces, "Recording the traces")
    if traces is None:
        return None
    data = (
        traces | position(saved) | _default_position(saved, traces) | {"takeFocus": True, "jumpCount": host.jump_count}
    )
    return Playback("player", data, move, fork)
