"""The undo history: an immutable sequence of snapshots, each of a whole scenario with its settings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from dapviz.core.scenario import Scenario
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import View, bytes_of_view
from dapviz.sharing.setting_types import Scope

MAX_UNDO_STEPS = 200
MAX_UNDO_BYTES = 16_000_000
BYTES_PER_STEP = 16  # one float for the arrivals and one for the prediction


@dataclass(frozen=True)
class Snapshot:
    """Everything that Undo restores."""

    scenario: Scenario
    settings: View  # all the settings that are not preferences of a page
    story: str = ""  # Markdown, written by dapviz, that introduces a scenario that was just opened
    is_example: bool = False  # an example is shown temporarily, until the user returns to their own scenario

    @cached_property
    def size(self) -> int:
        """Estimate the memory that the snapshot takes, in bytes."""
        return BYTES_PER_STEP * self.scenario.steps + bytes_of_view(self.settings)

    def without_cursor(self) -> "Snapshot":
        """Return a copy without the settings that only mark a position, such as the player's step."""
        return replace(self, settings=settings.in_scope(self.settings, Scope.SCENARIO))


@dataclass(frozen=True)
class History:
    """The current snapshot, with the snapshots that Undo and Redo lead to. Both tuples are in order of time."""

    present: Snapshot
    past: tuple[Snapshot, ...] = ()
    future: tuple[Snapshot, ...] = ()

    @property
    def snapshots(self) -> tuple[Snapshot, ...]:
        return (*self.past, self.present, *self.future)

    def record(self, snapshot: Snapshot) -> "History":
        """Make `snapshot` the present as a new undo step, and discard the redo steps.

        The oldest undo steps are dropped to stay within the limits. If only temporary examples follow the oldest step,
        that step holds the user's own scenario, so the second oldest is dropped instead.
        """
        past = [*self.past, self.present]
        while len(past) > 1:  # one undo step is always kept, however large
            total_bytes = sum(entry.size for entry in past)
            if len(past) <= MAX_UNDO_STEPS and total_bytes <= MAX_UNDO_BYTES:
                break
            only_examples_follow = all(entry.is_example for entry in (*past[1:], snapshot))
            index_to_drop = 1 if only_examples_follow else 0
            del past[index_to_drop]
        return History(snapshot, tuple(past))

    def amend(self, snapshot: Snapshot) -> "History":
        """Replace the present with `snapshot`, without adding an undo step."""
        return replace(self, present=snapshot)

    def undo(self) -> "History":
        if not self.past:
            return self
        return History(self.past[-1], self.past[:-1], (self.present, *self.future))

    def redo(self) -> "History":
        if not self.future:
            return self
        return History(self.future[0], (*self.past, self.present), self.future[1:])

    def leave_example(self) -> "History":
        """Undo until the user's own scenario is the present. Redo then brings the example back."""
        history = self
        while history.past and history.present.is_example:
            history = history.undo()
        return history

    def keep_example(self) -> "History":
        """Make the example that is shown the user's own scenario."""
        return self.amend(replace(self.present, is_example=False))

    def undo_opening(self) -> "History":
        """Undo the opening of the current scenario, together with any later changes to its settings.

        A snapshot belongs to that opening if it has the same scenario and the same introductory text (`story`).
        """
        opened = self.present.scenario, self.present.story
        history = self
        while history.past and (history.present.scenario, history.present.story) == opened:
            history = history.undo()
        return history

    def map_settings(self, transform: Callable[[View], View]) -> "History":
        """Apply `transform` to the settings of every snapshot, so that Undo and Redo do not reverse the result."""

        def transform_snapshot(snapshot: Snapshot) -> Snapshot:
            return replace(snapshot, settings=transform(snapshot.settings))

        past, future = tuple(map(transform_snapshot, self.past)), tuple(map(transform_snapshot, self.future))
        return History(transform_snapshot(self.present), past, future)
