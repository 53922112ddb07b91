"""Experiments over a grid of workloads and noise rates, by default the paper's."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from dapviz import limits
from dapviz.algorithms import registry
from dapviz.core import checks, error, progress
from dapviz.core.cost import ratio
from dapviz.core.optimum import optimal_cost
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine import guarantees, running
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import Rules, rules_for
from dapviz.engine.running import headline_cost
from dapviz.lab import workloads

PAPER_DISTRIBUTIONS = ("poisson", "pareto", "iterated_poisson")
PAPER_RATES = tuple(step / 20 for step in range(21))
PAPER_BETAS, PAPER_LAMS = (1.0, 0.6, 0.2), (0.58, 0.32, 0.1)  # paired for equal consistency
COLUMNS = [
    "distribution",
    "rate",
    "run",
    "algorithm",
    "parameter",
    "ratio",
    "eta",
    "expected_ratio",
    "opt",
    "noise",
    "d",
    "length",
    "seed",
]


def tuned_parameter(algorithm: Algorithm) -> str:
    """What the `parameter` column means for this algorithm: "lam", "beta" or nothing."""
    return next((name for name in ("lam", "beta") if name in algorithm.uses), "")


@dataclass(frozen=True)
class Grid:
    algorithms: tuple[Algorithm, ...]
    distributions: tuple[str, ...] = PAPER_DISTRIBUTIONS
    rates: tuple[float, ...] = PAPER_RATES
    lams: tuple[float, ...] = PAPER_LAMS
    betas: tuple[float, ...] = PAPER_BETAS
    noise: str = "paper"
    d: float = 100.0
    length: int = 1000
    runs: int = 5
    seed: int = 0

    @property
    def variants(self) -> list[tuple[Algorithm, dict[str, Any]]]:
        settings: dict[str, list[dict[str, Any]]] = {
            "lam": [{"lam": lam} for lam in self.lams],
            "beta": [{"beta": beta} for beta in self.betas],
            "": [{}],
        }
        return [
            (algorithm, setting) for algorithm in self.algorithms for setting in settings[tuned_parameter(algorithm)]
        ]

    def refuse_beyond(self, most_steps: int, most_rows: int) -> None:
        instances = len(self.distributions) * len(self.rates) * self.runs
        rows = instances * max(1, len(self.variants))
        if rows * self.length > most_steps:
            raise ValueError(
                f"this grid is {rows:,} algorithm runs of {self.length:,} steps, or {rows * self.length:,} steps in "
                f"all; the limit is {most_steps:,}. Use fewer runs, rates or steps"
            )
        if rows > most_rows:
            raise ValueError(
                f"this grid is {rows:,} algorithm runs; the limit is {most_rows:,}. Use fewer runs or rates"
            )


def scenario_of(row: Mapping[str, Any], algorithm: Algorithm | None = None) -> Scenario:
    """The scenario behind a row of a sweep. With the row's `algorithm`, its λ or β is set too."""
    seed, distribution = int(row["seed"]), row["distribution"]
    arrivals = workloads.sample(distribution, int(row["length"]), seed=seed)
    prediction = workloads.perturb(arrivals, row["rate"], noise=row["noise"], distribution=distribution, seed=seed)
    tuned = tuned_parameter(algorithm) if algorithm else ""
    return Scenario.of(arrivals, prediction, d=row["d"], seed=seed, **({tuned: row["parameter"]} if tuned else {}))


def run_grid(grid: Grid, threads: int | None = None) -> pd.DataFrame:
    variants = grid.variants
    expectations: dict[tuple[Algorithm, str, int], float] = {}

    @cache  # a seed serves every rate, and what Python does here holds up the other threads
    def rules_of(seed: int) -> list[Rules]:
        return [rules_for(Parameters(grid.d, seed=seed, **setting)) for _, setting in variants]

    def expected_ratio(algorithm: Algorithm, scenario: Scenario, distribution: str) -> float:
        """Over the random threshold. It is the same at every rate, since that algorithm ignores the prediction."""
        if algorithm.draw != "z" or "prediction" in algorithm.uses:
            return math.nan
        if (key := (algorithm, distribution, scenario.parameters.seed)) not in expectations:
            run = running.run(algorithm, scenario)
            spread = guarantees.spread(run)
            expectations[key] = ratio(spread.mean if spread else run.cost, run.opt)
        return expectations[key]

    def measure(cell: tuple[str, float, int]) -> list[dict[str, Any]]:
        distribution, rate, run = cell
        # One seed for a run at every rate, so that its curve shows the noise and not a change of instance.
        entropy = [grid.seed, list(workloads.DISTRIBUTIONS).index(distribution), run]
        seed = int(np.random.SeedSequence(entropy).generate_state(1)[0])
        row: dict[str, Any] = {"distribution": distribution, "rate": rate, "run": run, "seed": seed}
        row |= {"noise": grid.noise, "d": grid.d, "length": grid.length}
        scenario = scenario_of(row)
        series = scenario.arrivals, scenario.prediction
        row |= {"opt": optimal_cost(scenario.arrivals, grid.d) / grid.d, "eta": error.eta_value(*series, grid.d)}
        rows = []
        for (algorithm, setting), rules in zip(variants, rules_of(seed), strict=True):
            measured = {
                "algorithm": algorithm.name,
                "parameter": next(iter(setting.values()), math.nan),
                "ratio": ratio(headline_cost(algorithm, *series, rules), row["opt"]),
                "expected_ratio": expected_ratio(algorithm, scenario, distribution),
            }
            rows.append(row | measured)
        return rows

    cells = list(product(grid.distributions, grid.rates, range(grid.runs)))
    return pd.DataFrame(
        [row for rows in progress.in_parallel(measure, cells, threads) for row in rows], columns=COLUMNS
    )


def _several(values: Any) -> list[Any]:
    """A lone value counts as a list of one."""
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def sweep(
    algorithms: Sequence[str | type] | str | type | None = None,
    *,
    distributions: Sequence[str] = PAPER_DISTRIBUTIONS,
    rates: Sequence[float] = PAPER_RATES,
    lams: Sequence[float] = PAPER_LAMS,
    betas: Sequence[float] = PAPER_BETAS,
    noise: str = "paper",
    d: float = 100,
    length: int = 1000,
    runs: int = 5,
    seed: int = 0,
    threads: int | None = None,
) -> pd.DataFrame:
    """Run algorithms over a grid, by default all of them over the paper's. A row is one algorithm on one instance.

    `parameter` is its λ or β, and `ratio` is fractional for pdla. A row's instance is
    `arrivals = sample(distribution, length, seed=seed)` with
    `perturb(arrivals, rate, noise=noise, distribution=distribution, seed=seed)`, and it ran with that `seed` too.
    """

    def checked(values: Any, check: Any) -> tuple[Any, ...]:
        return tuple(dict.fromkeys(map(check, _several(values))))

    grid = Grid(
        checked(registry.ALGORITHMS if algorithms is None else algorithms, registry.find),
        checked(distributions, lambda name: checks.as_choice(name, "distribution", workloads.DISTRIBUTIONS)),
        checked(rates, lambda rate: checks.as_share(rate, "rate")),
        checked(lams, checks.as_lam),
        checked(betas, checks.as_beta),
        checks.as_choice(noise, "noise", workloads.NOISES),
        checks.as_d(d),
        checks.as_whole(length, "length", 1, limits.LIBRARY_STEPS),
        checks.as_whole(runs, "runs", 1),
        checks.as_whole(seed, "seed"),
    )
    grid.refuse_beyond(limits.LIBRARY_SWEEP_STEPS, limits.LIBRARY_SWEEP_ROWS)
    return run_grid(grid, None if threads is None else checks.as_whole(threads, "threads", 1, 256))
