"""What a page's content needs from its host (the app, the site or an export): a way to run slow work, and tab state."""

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
        """Return the result of `work`, which may be cached under `name` for as long as `key` stays the same.

        `label` describes the work in a progress bar. Return None if the user stopped the work, or if it raised a
        `Refusal` that the host has already shown.
        """


def run_immediately(name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result:
    """Call `work` without caching its result. This is the simplest `Runner`."""
    return work()


class CachingRunner:
    """A `Runner` that works on the calling thread, and caches the latest result of each name."""

    def __init__(self) -> None:
        self._results: dict[str, tuple[Hashable, Any]] = {}

    def __call__(self, name: str, key: Hashable, work: Callable[[], Result], label: str, /) -> Result:
        """Return a cached result with the same label and key, even if it has another name, or else call `work`."""
        identity = (label, key)
        matches = [result for cached_identity, result in self._results.values() if cached_identity == identity]
        result = matches[0] if matches else work()
        self._results[name] = identity, result
        return result


class Unfinished(Exception):
    """The rest of the page cannot be drawn, because a job gave no result. The host has already shown the reason."""


def require(value: Result | None) -> Result:
    """Return a job's result, or end the page by raising `Unfinished` if the job gave none."""
    if value is None:
        raise Unfinished
    return value


@dataclass(frozen=True)
class Host:
    """The services and tab state that content functions receive.

    The defaults suit an export or a test: work runs immediately, nothing is stored, and a plug-in's error is raised.
    """

    run: Runner = run_immediately
    notes: Mapping[str, Any] = field(default_factory=dict)  # temporary state of this tab: see `Change`
    local_storage: Mapping[str, Any] = field(default_factory=dict)  # what the browser stores between visits
    jump_count: int = 0  # the number of changes so far that moved the player to another position
    stroke_on: Callable[[str], edits.Edit | None] = lambda key: None  # the unfinished stroke on a timeline, by key
    on_failure: FailureHandler = reraise  # If this handler returns, the page goes on without the plug-in's result.

    def with_unfinished_stroke(self, key: str, saved: Saved) -> Saved:
        """Return `saved` with the unfinished stroke on the timeline `key` applied. The result is only for display."""
        edit = self.stroke_on(key)
        return Saved(edits.apply_edit(saved, edit).scenario, saved.view) if edit else saved

    def run_isolated(
        self, name: str, key: Hashable, work: Callable[[FailureHandler], Result], label: str
    ) -> Result | None:
        """Run `work` as a cached job, passing it a handler for plug-ins that fail. Return None if the job is stopped.

        The result is cached under `name` while `key` stays the same, and `label` is the text of the progress bar. The
        failures are cached with the result, so that `on_failure` receives them each time that the page is drawn.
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
        algorithm on other inputs, `trial` names them for the error message, in a phrase that can follow "failed in".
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
        """Compute the prediction error η and its partition. Return None if the user stops the job."""
        series, d = (scenario.arrivals, scenario.prediction), scenario.parameters.d
        return self.run(name, (scenario.series_digest, d), lambda: error.eta(*series, d), "Computing η exactly")

    def score(self, race: Race, eta: Partition | None, name: str = "scores") -> list[Score] | None:
        """Compare each run of the race with its guarantees. Return None if the user stops the job."""
        return self.run_isolated(name, (race, eta), partial(scores.score, race, eta), "Working out the guarantees")

    def blames(self, runs: Sequence[Run], name: str = "blames") -> dict[str, Blame]:
        """Return where each run lost to OPT, by algorithm name. The result is empty if the user stops the job."""
        blames = self.map_runs(name, runs, blame.of_run, "Pricing every decision", "a second run on the same input")
        return {run.algorithm.name: losses for run, losses in zip(runs, blames, strict=True) if losses}


DEFAULT_HOST = Host()
