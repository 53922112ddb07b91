"""What-if lanes: runs of an algorithm in which the user has forced some of the decisions."""

from collections.abc import Mapping
from dataclasses import fields, replace

from dapviz.engine import running
from dapviz.engine.plugins.errors import FailureHandler, isolating, reraise
from dapviz.engine.running import Overrides, Run
from dapviz.engine.scores import Race
from dapviz.sharing.lineup import WHAT_IF_SUFFIX

WHAT_IF_TRIAL = "your what-if"  # names the cause in the message about a plug-in that fails only in a what-if


class WhatIfRun(Run):
    """The run of a what-if lane.

    The type identifies the lane, because `overrides` is empty when no forced decision differs from the algorithm's own.
    """


def run_what_if(original: Run, overrides: Overrides) -> WhatIfRun:
    """Run the algorithm of `original` again on the same scenario, with the decisions in `overrides` forced."""
    forced = running.run(original.algorithm, original.scenario, original.opt, overrides)
    return WhatIfRun(**{field.name: getattr(forced, field.name) for field in fields(forced)})


def with_what_ifs(race: Race, forks: Mapping[str, Overrides], on_failure: FailureHandler = reraise) -> Race:
    """Return the runs of `race`, each followed by its what-if run if `forks` has an entry for its algorithm.

    A what-if run repeats the run with some decisions forced, and `forks` maps an algorithm's name to those decisions. A
    plug-in that fails in its what-if is passed to `on_failure`, and keeps only its original run.
    """
    runs = []
    for run in race.runs:
        runs.append(run)
        if overrides := forks.get(run.algorithm.name):
            with isolating(run.algorithm, on_failure, WHAT_IF_TRIAL):
                runs.append(run_what_if(run, overrides))
    return replace(race, runs=runs)


def lane_name(run: Run) -> str:
    """Return the name that identifies the run's lane in settings and in CSV files, such as "greedy, what if"."""
    return run.algorithm.name + WHAT_IF_SUFFIX if isinstance(run, WhatIfRun) else run.algorithm.name


def lane_label(run: Run) -> str:
    """Return the heading of the run's lane. A plug-in's what-if lane omits the plug-in's origin, to stay short."""
    algorithm = run.algorithm
    if not isinstance(run, WhatIfRun):
        return algorithm.label
    return (algorithm.name if algorithm.origin else algorithm.label) + WHAT_IF_SUFFIX
