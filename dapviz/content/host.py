"""What a page's content needs from whatever shows it: a way to run slow work, and what the tab remembers."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from dapviz.content import edits
from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, scores
from dapviz.engine.blame import Blame
from dapviz.engine.description import Algorithm
from dapviz.engine.running import Run
from dapviz.engine.scores import Race, Score
from dapviz.sharing.scenario_file import Saved

Result = TypeVar("Result")


class Runner(Protocol):
    def __call__(self, name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result | None:
        """What `work` returns, which may be cached under `name` while `key` stays the same.

        `label` says what it is doing. None if the user stopped it, or if it was refused and the host has said so.
        """


def at_once(name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result:
    return work()


class Latest:
    """A runner that works at once, and keeps the latest result of each name."""

    def __init__(self) -> None:
        self._results: dict[str, tuple[Hashable, Any]] = {}

    def __call__(self, name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result:
        # Two places that ask for the same work share it, whatever they call it.
        found = next((kept for kept in self._results.values() if kept[0] == (label, key)), None)
        self._results[name] = found or ((label, key), work())
        return self._results[name][1]


class Unfinished(Exception):
    """The rest of the page needs a result that it did not get. The user has been told why."""


def needed(value: Result | None) -> Result:
    if value is None:
        raise Unfinished
    return value


@dataclass(frozen=True)
class Host:
    """The defaults suit an export or a test: everything is worked out at once, and nothing is remembered."""

    run: Runner = at_once
    notes: Mapping[str, Any] = field(default_factory=dict)  # see `Change`
    keepsakes: Mapping[str, Any] = field(default_factory=dict)
    cue: int = 0  # rises with each change that jumps
    stroke_on: Callable[[str], edits.Edit | None] = lambda key: None  # that is under way on the timeline of this key

    def previewed(self, key: str, saved: Saved) -> Saved:
        """With the stroke that is under way. Only a finished stroke is ever kept."""
        edit = self.stroke_on(key)
        return Saved(edits.applied(saved, edit).scenario, saved.view) if edit else saved

    def race(self, scenario: Scenario, algorithms: Sequence[Algorithm], name: str = "race") -> Race | None:
        key = (scenario, *algorithms)
        return self.run(name, key, lambda: scores.race(scenario, algorithms), "Running the algorithms")

    def eta(self, scenario: Scenario, name: str = "eta") -> Partition | None:
        series, d = (scenario.arrivals, scenario.prediction), scenario.parameters.d
        return self.run(name, (scenario.series_digest, d), lambda: error.eta(*series, d), "Computing η exactly")

    def scored(self, race: Race, eta: Partition | None, name: str = "scores") -> list[Score] | None:
        return self.run(name, (race, eta), lambda: scores.score(race, eta), "Working out the guarantees")

    def blames(self, runs: Sequence[Run], name: str = "blames") -> dict[str, Blame]:
        """By the algorithm's name; empty if it was stopped."""
        key = tuple((run.algorithm, run.scenario) for run in runs)
        found = self.run(
            name, key, lambda: {run.algorithm.name: blame.of_run(run) for run in runs}, "Pricing every decision"
        )
        return found or {}


PLAIN = Host()
