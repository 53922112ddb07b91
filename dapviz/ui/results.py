"""The results that several pages show, each worked out once for a scenario."""

from collections.abc import Sequence

from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.engine import blame, scores
from dapviz.engine.blame import Blame
from dapviz.engine.description import Algorithm
from dapviz.engine.running import Run
from dapviz.engine.scores import Race, Score
from dapviz.ui import jobs


def race(scenario: Scenario, algorithms: Sequence[Algorithm], job: str = "race") -> Race | None:
    return jobs.result(
        job, (scenario, *algorithms), lambda: scores.race(scenario, algorithms), "Running the algorithms"
    )


def eta(scenario: Scenario, job: str = "eta") -> Partition | None:
    d = scenario.parameters.d
    return jobs.result(
        job,
        (scenario.series_digest, d),
        lambda: error.eta(scenario.arrivals, scenario.prediction, d),
        "Computing η exactly",
    )


def scored(finished: Race, partition: Partition | None, job: str = "scores") -> list[Score] | None:
    return jobs.result(
        job,
        (finished, partition),
        lambda: scores.score(finished, partition),
        "Working out the guarantees",
    )


def blames(runs: Sequence[Run], job: str = "blames") -> dict[str, Blame]:
    """By the algorithm's name; empty if it was stopped."""
    key = tuple((run.algorithm, run.scenario) for run in runs)
    found = jobs.result(
        job, key, lambda: {run.algorithm.name: blame.of_run(run) for run in runs}, "Pricing every decision"
    )
    return found or {}
