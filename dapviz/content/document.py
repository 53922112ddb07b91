"""What a user would be sorry to lose: the scenario, the pages' settings, the undo history and the uploads."""

import copy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from dapviz import limits
from dapviz.content.changes import Change, opening
from dapviz.content.parts import Notice
from dapviz.core.scenario import Scenario
from dapviz.refusal import Refusal
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import Saved, View, bytes_of_view
from dapviz.teaching.examples import OPENING, first_visit

MOST_UNDOS, MOST_UNDO_BYTES = 200, 16_000_000
BYTES_PER_STEP = 16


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
    scenario: Scenario = OPENING.scenario
    view: View = field(default_factory=lambda: first_visit().view)
    past: list[Earlier] = field(default_factory=list)
    future: list[Earlier] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)
    taken: int = 0  # the number of the browser's last action that has been applied
    gesture: str = ""
    story: str = ""  # Markdown of our own about the scenario that was just opened
    put_aside: Earlier | None = None  # the user's own scenario, as it is in `past`, while an example is on show
    cue: int = 0  # rises whenever something new is opened: the page scrolls up, and the player jumps
    most_steps: int = limits.APP_STEPS

    def saved(self) -> Saved:
        return Saved(self.scenario, dict(self.view))

    def size(self) -> int:
        """Roughly, in bytes."""
        states = [Earlier(self.scenario, self.view), *self.past, *self.future]
        return sum(state.size() for state in states) + sum(len(source.data) for source in self.sources.values())

    def copy(self) -> "Document":
        sources = copy.deepcopy(self.sources)
        return replace(self, view=dict(self.view), past=list(self.past), future=list(self.future), sources=sources)

    @staticmethod
    def check_length(steps: int, most_steps: int) -> None:
        if steps > most_steps:
            host = "this site" if most_steps == limits.SITE_STEPS else "the app"
            raise Refusal(f"that is {steps:,} steps, and {host} takes up to {most_steps:,}")

    def apply(self, change: Change) -> None:
        """All but its page, notes and keepsakes, which are for the host. If it is refused, nothing has changed."""
        if change.history:
            moves = {
                "undo": self.undo,
                "redo": self.redo,
                "return example": self.put_example_away,
                "keep example": self._keep_example,
            }
            return moves[change.history]()
        on_loan = self.put_aside if self.shows_example else None
        is_replaced = self._replace(change)
        self.view = dict(change.saved.view)
        self.cue += change.jumps
        if change.story is not None:
            self.story = change.story
            put_aside = on_loan or (self.past[-1] if is_replaced else None)
            self.put_aside = put_aside if change.is_example else None

    def restore(self, kept: Saved, story: str = "") -> Notice | None:
        """Open a file or a link, whole. The notice names its algorithms that are not loaded."""
        self.apply(opening(self.saved(), kept.scenario, story)._replace(saved=kept))
        if missing := lineup.missing_algorithms(kept.view):
            names = ", ".join(missing[:5])
            return Notice("warning", f"This server has no algorithm called {names}. Start it with the --plugin file.")
        return None

    def _replace(self, change: Change) -> bool:
        """Take the change's scenario, and say whether it is a new one.

        Changes in a row with one gesture undo as one, so that no number of resamples buries a drawing.
        """
        new, gesture = change.saved.scenario, change.gesture
        self.check_length(new.steps, self.most_steps)
        if new == self.scenario:
            return False
        if not gesture or gesture != self.gesture:
            self.past.append(Earlier(self.scenario, self._replaceable() if change.is_unrelated else None))
        while len(self.past) > MOST_UNDOS or (
            len(self.past) > 1 and sum(map(Earlier.size, self.past)) > MOST_UNDO_BYTES
        ):
            del self.past[0]
        if new.series_digest != self.scenario.series_digest:  # an example that the user draws on is theirs
            self.put_aside = None
        self.scenario, self.gesture, self.future, self.story = new, gesture, [], ""
        return True

    def undo(self) -> None:
        self._travel(self.past, self.future)

    def redo(self) -> None:
        self._travel(self.future, self.past)

    def _replaceable(self) -> View:
        """The settings that opening a scenario may replace."""
        names = (settings.ALGORITHMS.name, settings.FOCUS.name, *settings.OF_THE_SCENARIO)
        return {name: value for name, value in self.view.items() if name.startswith(names)}

    def _travel(self, source: list[Earlier], target: list[Earlier]) -> None:
        if not source:
            return
        wanted = source.pop()
        target.append(Earlier(self.scenario, None if wanted.settings is None else self._replaceable()))
        self.scenario, self.gesture, self.story = wanted.scenario, "", ""
        if wanted.settings is not None:
            self.view = settings.without(self.view, *self._replaceable()) | wanted.settings
            self.cue += 1

    def _keep_example(self) -> None:
        self.put_aside = None

    @property
    def shows_example(self) -> bool:
        return any(earlier is self.put_aside for earlier in self.past)

    def put_example_away(self) -> None:
        """Undo back to the user's own scenario, so that Redo brings the example again."""
        while self.shows_example:
            self.undo()
