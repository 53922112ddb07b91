"""Comparing runs with OPT and with their guarantees, for the scoreboard of pages, files and the command line."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dapviz.core.cost import Solution, ratio
from dapviz.core.error import Partition
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import guarantees, running
from dapviz.engine.description import Algorithm, Facts
from dapviz.engine.guarantees import Spread, Verdict
from dapviz.engine.measured import Costs
from dapviz.engine.plugins.errors import FailureHandler, isolating, reraise
from dapviz.engine.running import Run

OTHER_DRAWS = "a hidden trial with another random draw u, for its expected cost"


@dataclass(frozen=True, eq=False)
class Race:
    """The optimal solution of one scenario, and the runs of some algorithms on that scenario."""

    scenario: Scenario
    best: Solution
    runs: list[Run]


@dataclass(frozen=True)
class Score:
    """A run, with its cost over all random draws if it is randomized, and a verdict on each of its guarantees."""

    run: Run
    spread: Spread | None
    consistency: Verdict
    robustness: Verdict
    proven_robustness: Verdict | None  # None unless `robustness` is only what a paper states

    def as_row(self) -> dict[str, Any]:
        """Return the score as a row of the scoreboard, by column name. A value that does not apply is None."""
        run, spread, fractional = self.run, self.spread, self.run.fractional_cost
        return {
            **cost_row(run.costs),
            "fractional_cost": fractional,
            "fractional_ratio": None if fractional is None else ratio(fractional, run.opt),
            "expected_cost": None if spread is None else spread.mean,
            "cost_deviation": None if spread is None else spread.deviation,
            "consistency": self.consistency.status,
            "consistency_bound": self.consistency.bound.value,
            "robustness": self.robustness.status,
            "robustness_bound": self.robustness.bound.value,
            "proven_robustness_bound": (self.proven_robustness or self.robustness).bound.value,
        }


def cost_row(costs: Costs) -> dict[str, Any]:
    return {name: getattr(costs, name) for name in ("ack_cost", "delay_cost", "cost", "ratio")}


def race(scenario: Scenario, algorithms: Sequence[Algorithm], on_failure: FailureHandler = reraise) -> Race:
    """Run OPT and each algorithm on the scenario. A plug-in that fails is passed to `on_failure`, and has no run."""
    best = optimum(scenario.arrivals, scenario.parameters.d)
    runs = []
    for algorithm in algorithms:
        with isolating(algorithm, on_failure):
            runs.append(running.run(algorithm, scenario, best.cost))
    return Race(scenario, best, runs)


def score(finished: Race, eta: Partition | None, on_failure: FailureHandler = reraise) -> list[Score]:
    """Compare each run in `finished` with its algorithm's guarantees, and average a randomized run over its draws.

    `eta` is the prediction's error. If it is None, the bounds that need η have no value. A plug-in that fails with
    another random draw is passed to `on_failure`, and is scored without an expected cost.
    """
    facts = Facts(finished.scenario, finished.best.cost, lambda: eta)

    def score_run(run: Run) -> Score:
        """Return the run with a verdict on each guarantee, and its cost's distribution if it is randomized."""
        spread = None  # This remains None if a plug-in fails in the block below.
        with isolating(run.algorithm, on_failure, OTHER_DRAWS):
            spread = guarantees.spread(run)
        consistency = guarantees.judge(run, "consistency", facts, spread)
        robustness = guarantees.judge(run, "robustness", facts, spread)
        proven = guarantees.judge(run, "proven_robustness", facts, spread) if run.algorithm.proven_robustness else None
        return Score(run, spread, consistency, robustness, proven)

    return [score_run(run) for run in finished.runs]
