"""What a page's content needs from whatever shows it: a way to run slow work, and what the tab remembers."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol, TypeVar

from dapviz.content import edits
from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, guarantees, scores
from dapviz.engine.blame import Blame
from dapviz.engine.description import Algorithm
from dapviz.engine.guarantees import Spread
from dapviz.engine.plugins.errors import Failure, FailureHandler, isolating, reraise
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
    on_failure: FailureHandler = reraise  # If this handler returns, the page goes on without the plug-in's result.

    def previewed(self, key: str, saved: Saved) -> Saved:
        """With the stroke that is under way. Only a finished stroke is ever kept."""
        edit = self.stroke_on(key)
        return Saved(edits.applied(saved, edit).scenario, saved.view) if edit else saved

    def run_isolated(
        self, name: str, key: Hashable, work: Callable[[FailureHandler], Result], label: str
    ) -> Result | None:
        """Run `work` like `run`, but give it a handler for plug-ins that fail.

        The failures are cached with the result, so that `on_failure` receives them each time that the page is drawn.
        """

        def collect_failures() -> tuple[Result, list[Failure]]:
            failures: list[Failure] = []
            return work(failures.append), failures

        result, failures = self.run(name, key, collect_failures, label) or (None, [])
        for failure in failures:
            self.on_failure(failure)
        return result

    def map_runs(
        self, name: str, runs: Sequence[Run], compute: Callable[[Run], Result], label: str, trial: str = ""
    ) -> list[Result | None]:
        """Return `compute(run)` for each run, with None where a plug-in fails, or everywhere if the user stops the job.

        The result is cached by `label` and the runs, so `compute` must depend on nothing else. If `compute` runs the
        algorithm on other inputs, `trial` describes them: see `Failure`.
        """

        def compute_all(on_failure: FailureHandler) -> list[Result | None]:
            results: list[Result | None] = [None] * len(runs)
            for index, run in enumerate(runs):
                with isolating(run.algorithm, on_failure, trial):
                    results[index] = compute(run)
            return results

        key = tuple((run.algorithm, run.scenario, run.overrides) for run in runs)
        return self.run_isolated(name, key, compute_all, label) or [None] * len(runs)

    def race(self, scenario: Scenario, algorithms: Sequence[Algorithm], name: str = "race") -> Race | None:
        """Run OPT and the algorithms on the scenario. A plug-in that fails is reported, and has no run in the race."""
        work = partial(scores.race, scenario, algorithms)
        return self.run_isolated(name, (scenario, *algorithms), work, "Running the algorithms")

    def spreads(self, runs: Sequence[Run]) -> list[Spread | None]:
        """Return each run's cost over all random draws, or None if the run is deterministic or has no such result."""
        return self.map_runs("spreads", runs, guarantees.spread, "Averaging over the draws", scores.OTHER_DRAWS)

    def eta(self, scenario: Scenario, name: str = "eta") -> Partition | None:
        series, d = (scenario.arrivals, scenario.prediction), scenario.parameters.d
        return self.run(name, (scenario.series_digest, d), lambda: error.eta(*series, d), "Computing η exactly")

    def scored(self, race: Race, eta: Partition | None, name: str = "scores") -> list[Score] | None:
        return self.run_isolated(name, (race, eta), partial(scores.score, race, eta), "Working out the guarantees")

    def blames(self, runs: Sequence[Run], name: str = "blames") -> dict[str, Blame]:
        """Return where each run lost to OPT, by algorithm name. The result is empty if the user stops the job."""
        blames = self.map_runs(name, runs, blame.of_run, "Pricing every decision", "a second run on the same input")
        return {run.algorithm.name: losses for run, losses in zip(runs, blames, strict=True) if losses}


PLAIN = Host()
