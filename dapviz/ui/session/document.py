"""What a user would be sorry to lose: the scenario, the pages' settings, the undo history and the uploads."""

import copy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from dapviz import limits
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing.scenario_file import Saved, View, bytes_of_view
from dapviz.teaching.examples import WELCOME

MOST_UNDOS, MOST_UNDO_BYTES = 200, 16_000_000
BYTES_PER_STEP = 16
# The settings that are about one scenario, and make no sense on another.
OF_THE_SCENARIO = ("step", "title", "note", "error.", "proof.", "fork.", "own.", "receiver.", "clock.")


class Earlier(NamedTuple):
    """What an undo brings back: a scenario and, if opening another replaced them, the settings that went with it."""

    scenario: Scenario
    settings: View | None = None

    def size(self) -> int:
        """Roughly, in bytes."""
        return BYTES_PER_STEP * self.scenario.steps + bytes_of_view(self.settings or {})


@dataclass(eq=False)
class Source:
    """An uploaded file, kept here because an upload widget forgets it when the page changes."""

    name: str
    data: bytes
    chosen: dict[str, Any] = field(default_factory=dict)  # only what the user changed; the rest is guessed anew


@dataclass
class Document:
    scenario: Scenario = WELCOME
    view: View = field(default_factory=dict)
    past: list[Earlier] = field(default_factory=list)
    future: list[Earlier] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)
    taken: int = 0  # the number of the browser's last action that has been applied
    gesture: str = ""
    story: str = ""  # Markdown of our own about the scenario that was just opened
    put_aside: Earlier | None = None  # the user's own scenario, as it is in `past`, while an example is on show
    cue: int = 0  # rises whenever something new is opened: the page scrolls up, and the player jumps

    def saved(self) -> Saved:
        return Saved(self.scenario, dict(self.view))

    def size(self) -> int:
        """Roughly, in bytes."""
        states = [Earlier(self.scenario, self.view), *self.past, *self.future]
        return sum(state.size() for state in states) + sum(len(source.data) for source in self.sources.values())

    def copy(self) -> "Document":
        sources = copy.deepcopy(self.sources)
        return replace(self, view=dict(self.view), past=list(self.past), future=list(self.future), sources=sources)

    def forget(self, *prefixes: str) -> None:
        """Put the settings that begin so back to their defaults."""
        self.view = {name: value for name, value in self.view.items() if not name.startswith(prefixes)}

    def replace(self, new: Scenario, gesture: str = "", *, unrelated: bool = False) -> None:
        """Changes in a row with one `gesture` undo as one, so that no number of resamples buries a drawing.

        An `unrelated` scenario starts without the what-ifs, cuts and clock of this one, which an undo brings back.
        """
        if new.steps > limits.APP_STEPS:
            raise Refusal(f"that is {new.steps:,} steps, and the app takes up to {limits.APP_STEPS:,}")
        if new == self.scenario:
            return
        if not gesture or gesture != self.gesture:
            self.past.append(Earlier(self.scenario, self._replaceable() if unrelated else None))
        if unrelated:
            self.forget(*OF_THE_SCENARIO)
        while len(self.past) > MOST_UNDOS or (
            len(self.past) > 1 and sum(map(Earlier.size, self.past)) > MOST_UNDO_BYTES
        ):
            del self.past[0]
        if new.series_digest != self.scenario.series_digest:  # an example that the user draws on is theirs
            self.put_aside = None
        self.scenario, self.gesture, self.future, self.story = new, gesture, [], ""

    def undo(self) -> None:
        self._travel(self.past, self.future)

    def redo(self) -> None:
        self._travel(self.future, self.past)

    def _replaceable(self) -> View:
        """The settings that opening a scenario may replace."""
        names = ("algorithms", "focus", *OF_THE_SCENARIO)
        return {name: value for name, value in self.view.items() if name.startswith(names)}

    def _travel(self, source: list[Earlier], target: list[Earlier]) -> None:
        if not source:
            return
        wanted = source.pop()
        target.append(Earlier(self.scenario, None if wanted.settings is None else self._replaceable()))
        self.scenario, self.gesture, self.story = wanted.scenario, "", ""
        if wanted.settings is not None:
            self.forget(*self._replaceable())
            self.view.update(wanted.settings)
            self.cue += 1

    def load(self, new: Scenario, story: str, settings: View, example: bool = False) -> None:
        """Open a scenario at its first step, or as `settings` say. An `example` is only on loan, until put away."""
        put_aside = self.put_aside if self.shows_example else None
        if new != self.scenario:
            self.replace(new, unrelated=True)
            put_aside = put_aside or self.past[-1]
        self.forget(*OF_THE_SCENARIO)
        self.view.update({"step": 0} | settings)
        self.story, self.cue, self.put_aside = story, self.cue + 1, put_aside if example else None

    @property
    def shows_example(self) -> bool:
        return any(earlier is self.put_aside for earlier in self.past)

    def put_example_away(self) -> None:
        """Undo back to the user's own scenario, so that Redo brings the example again."""
        while self.shows_example:
            self.undo()
