"""The scoreboard: runs beside OPT and their guarantees, for pages, files and the command line alike."""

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
from dapviz.engine.running import Run


@dataclass(frozen=True, eq=False)
class Race:
    """OPT and some algorithms, on one scenario."""

    scenario: Scenario
    best: Solution
    runs: list[Run]


@dataclass(frozen=True)
class Score:
    run: Run
    spread: Spread | None
    consistency: Verdict
    robustness: Verdict
    proven_robustness: Verdict | None  # where `robustness` is only what a paper states

    def as_row(self) -> dict[str, Any]:
        run, spread, fractional = self.run, self.spread, self.run.fractional_cost
        return {
            **cost_row(run.costs),
            "fractional_cost": fractional,
            "fractional_ratio": None if fractional is None else ratio(fractional, run.opt),
            "expected_cost": spread and spread.mean,
            "cost_deviation": spread and spread.deviation,
            "consistency": self.consistency.status,
            "consistency_bound": self.consistency.bound.value,
            "robustness": self.robustness.status,
            "robustness_bound": self.robustness.bound.value,
            "proven_robustness_bound": (self.proven_robustness or self.robustness).bound.value,
        }


def cost_row(costs: Costs) -> dict[str, Any]:
    return {name: getattr(costs, name) for name in ("ack_cost", "delay_cost", "cost", "ratio")}


def race(scenario: Scenario, algorithms: Sequence[Algorithm]) -> Race:
    best = optimum(scenario.arrivals, scenario.parameters.d)
    return Race(scenario, best, [running.run(algorithm, scenario, best.cost) for algorithm in algorithms])


def score(finished: Race, eta: Partition | None) -> list[Score]:
    """Without `eta`, a bound that needs it says so."""
    facts = Facts(finished.scenario, finished.best.cost, lambda: eta)

    def scored(run: Run) -> Score:
        spread = guarantees.spread(run)
        consistency, robustness = (guarantees.judge(run, kind, facts, spread) for kind in ("consistency", "robustness"))
        proven = guarantees.judge(run, "proven_robustness", facts, spread) if run.algorithm.proven_robustness else None
        return Score(run, spread, consistency, robustness, proven)

    return list(map(scored, finished.runs))
