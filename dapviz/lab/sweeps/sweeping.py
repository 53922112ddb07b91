"""Experiments over a grid of workloads and noise rates, by default the paper's."""

import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dapviz import limits
from dapviz.algorithms import registry
from dapviz.algorithms.registry import Choice
from dapviz.core import checks, error, progress
from dapviz.core.cost import ratio
from dapviz.core.optimum import optimal_cost, optimum
from dapviz.core.scenario import FALLBACKS, Parameters, Scenario
from dapviz.engine import guarantees
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import Rules, rules_for
from dapviz.engine.running import headline_cost
from dapviz.lab import effort, workloads
from dapviz.lab.sweeps import measures as own_measures
from dapviz.lab.sweeps.measures import ErrorMeasure
from dapviz.lab.sweeps.variants import Variant, each_once, tuned_parameter, variants, with_options
from dapviz.lab.workloads import Distribution, Noise
from dapviz.refusal import Refusal

PAPER_DISTRIBUTIONS = ("poisson", "pareto", "iterated_poisson")
PAPER_RATES = tuple(step / 20 for step in range(21))
PAPER_BETAS, PAPER_LAMS = (1.0, 0.6, 0.2), (0.58, 0.32, 0.1)  # paired for equal consistency
GIVEN = "given"  # stands for the distribution and the noise of instances that the caller brought
WORK_OF_AN_INPUT, WORK_OF_A_ROW = 8_000, 500  # what Python does around the kernels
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
    "label",
]

Cell = tuple[str, float, int, float]  # a distribution's name, a rate, a run and d


@dataclass(frozen=True)
class Grid:
    algorithms: tuple[Algorithm, ...]
    distributions: tuple[Distribution, ...] = PAPER_DISTRIBUTIONS
    rates: tuple[float, ...] = PAPER_RATES
    lams: tuple[float, ...] = PAPER_LAMS
    betas: tuple[float, ...] = PAPER_BETAS
    noise: Noise = "paper"
    ds: tuple[float, ...] = (100.0,)
    length: int = 1000
    runs: int = 5
    seed: int = 0
    more: tuple[tuple[str, tuple[Any, ...]], ...] = ()  # further built-in parameters, with their values
    instances: tuple[Scenario, ...] | None = None  # in place of the distributions and the noise

    @cached_property
    def variants(self) -> list[Variant]:
        return variants(self.algorithms, {"lam": self.lams, "beta": self.betas, **dict(self.more)})

    @cached_property
    def named_distributions(self) -> dict[str, Distribution]:
        named: dict[str, Distribution] = {}
        for place, distribution in enumerate(self.distributions, start=1):
            name = workloads.name_of(distribution)
            named[f"{name}_{place}" if name in named else name] = distribution
        return named

    def cells(self) -> list[Cell]:
        if self.instances is not None:
            return list(product([GIVEN], [math.nan], range(len(self.instances)), self.ds))
        return list(product(self.named_distributions, self.rates, range(self.runs), self.ds))

    def refuse_beyond(self, most_steps: int, most_rows: int) -> None:
        sampled = len(self.distributions) * len(self.rates) * self.runs
        runs_each = len(self.ds) * max(1, len(self.variants))
        rows = runs_each * (sampled if self.instances is None else len(self.instances))
        steps = rows * self.length if self.instances is None else runs_each * sum(each.steps for each in self.instances)
        if steps > most_steps:
            raise Refusal(
                f"this grid is {rows:,} algorithm runs, of {steps:,} steps in all; the limit is {most_steps:,}. Use "
                "fewer runs, rates or steps"
            )
        if rows > most_rows:
            raise Refusal(f"this grid is {rows:,} algorithm runs; the limit is {most_rows:,}. Use fewer runs or rates")

    def work(self) -> float:
        """Of a grid of random inputs, in the units of `effort`."""
        runs = sum(WORK_OF_A_ROW + effort.of_run(each.algorithm, self.length) for each in self.variants)
        if any(each.algorithm.draw == "z" for each in self.variants):  # its expectation serves every rate
            runs += min(guarantees.STEP_BUDGET, guarantees.MOST_DRAWS * self.length) // len(self.rates)
        return sum(WORK_OF_AN_INPUT + runs + effort.of_eta(self.length, d) for *_, d in self.cells())

    def instance(self, cell: Cell) -> tuple[dict[str, Any], Scenario]:
        """The columns that a cell's rows share, and its scenario."""
        name, rate, run, d = cell
        known = list(workloads.DISTRIBUTIONS)
        # One seed for a run at every rate, so that its curve shows the noise and not a change of instance.
        entropy = [self.seed, known.index(name) if name in known else zlib.crc32(name.encode()), run]
        seed = int(np.random.SeedSequence(entropy).generate_state(1)[0])
        row = {"distribution": name, "rate": rate, "run": run, "seed": seed, "d": d}
        if self.instances is not None:
            scenario = self.instances[run].changed(d=d, seed=seed)
            return row | {"noise": GIVEN, "length": len(scenario.arrivals)}, scenario
        row |= {"noise": workloads.name_of(self.noise), "length": self.length}
        return row, scenario_of(row | {"distribution": self.named_distributions[name], "noise": self.noise})


def rates_up_to(highest: float, count: int) -> tuple[float, ...]:
    return tuple(np.linspace(0, highest, count).round(10).tolist())


def scenario_of(row: Mapping[str, Any], algorithm: Algorithm | None = None) -> Scenario:
    """The scenario behind a row of a sweep. With the row's `algorithm`, its λ or β is set too."""
    seed, distribution = int(row["seed"]), row["distribution"]
    arrivals = workloads.sample(distribution, int(row["length"]), seed=seed)
    prediction = workloads.perturb(arrivals, row["rate"], noise=row["noise"], distribution=distribution, seed=seed)
    tuned = tuned_parameter(algorithm) if algorithm else ""
    return Scenario.of(arrivals, prediction, d=row["d"], seed=seed, **({tuned: row["parameter"]} if tuned else {}))


def run_grid(
    grid: Grid, threads: int | None = None, measures: Mapping[str, ErrorMeasure] | None = None
) -> pd.DataFrame:
    expectations: dict[tuple[Algorithm, str, Parameters], float] = {}
    further = [
        name
        for name in dict.fromkeys(name for each in grid.variants for name in each.settings)
        if name not in ("lam", "beta", *COLUMNS)
    ]
    measures = own_measures.validate_measures({} if measures is None else measures, (*COLUMNS, *further, "error"))
    described = [
        {name: value for name, value in each.settings.items() if name in further}
        | {"algorithm": each.algorithm.name, "label": each.label}
        | {"parameter": each.parameters.get(tuned_parameter(each.algorithm), math.nan)}
        for each in grid.variants
    ]

    @cache  # a seed serves every rate, and what Python does here holds up the other threads
    def rules_of(d: float, seed: int) -> list[Rules]:
        return [rules_for(Parameters(d, seed=seed, **each.parameters)) for each in grid.variants]

    def expected_ratio(algorithm: Algorithm, scenario: Scenario, distribution: str) -> float:
        """Over the random threshold. It is the same at every rate, since that algorithm ignores the prediction."""
        if (key := (algorithm, distribution, scenario.parameters)) not in expectations:
            spread = guarantees.spread_of(algorithm, scenario.arrivals, scenario.prediction, scenario.parameters)
            opt = optimum(scenario.arrivals, scenario.parameters.d).cost
            expectations[key] = ratio(spread.mean, opt) if spread else math.nan
        return expectations[key]

    def measure(cell: Cell) -> list[dict[str, Any]]:
        row, scenario = grid.instance(cell)
        series, d, rows = (scenario.arrivals, scenario.prediction), row["d"], []
        row |= {"opt": optimal_cost(scenario.arrivals, d) / d, "eta": error.eta_value(*series, d)}
        row |= {name: own_measures.evaluate_measure(name, each, scenario) for name, each in measures.items()}
        for variant, words, rules in zip(grid.variants, described, rules_of(d, row["seed"]), strict=True):
            algorithm = variant.algorithm
            measured = {
                "ratio": ratio(headline_cost(algorithm, *series, rules), row["opt"]),
                "expected_ratio": math.nan,
            }
            if algorithm.draw == "z" and not algorithm.reads_prediction:
                measured["expected_ratio"] = expected_ratio(algorithm, scenario, row["distribution"])
            rows.append(row | words | measured)
        return rows

    rows = [row for rows in progress.in_parallel(measure, grid.cells(), threads) for row in rows]
    return pd.DataFrame(rows, columns=[*COLUMNS, *further, *measures])


def _as_scenarios(instances: Any) -> tuple[Scenario, ...]:
    pairs = checks.as_list(instances, "instances")
    return tuple(Scenario.of_pair(pair, f"instances[{at}]") for at, pair in enumerate(pairs))


def sweep(
    algorithms: Sequence[Choice] | Choice | None = None,
    *,
    distributions: Sequence[Distribution] | Distribution = PAPER_DISTRIBUTIONS,
    rates: Sequence[float] = PAPER_RATES,
    lams: Sequence[float] = PAPER_LAMS,
    betas: Sequence[float] = PAPER_BETAS,
    noise: Noise = "paper",
    d: Sequence[float] | float = 100,
    length: int = 1000,
    runs: int = 5,
    seed: int = 0,
    threads: int | None = None,
    fallback: Sequence[str] | str | None = None,
    options: Mapping[str, Any] | None = None,
    instances: Iterable[tuple[ArrayLike, ArrayLike | None]] | None = None,
    measures: Mapping[str, ErrorMeasure] | None = None,
) -> pd.DataFrame:
    """Run algorithms over a grid, by default all of them over the paper's. A row is one algorithm on one instance.

    `label` names the algorithm with its settings, `parameter` is its λ or β, and `ratio` is fractional for pdla. A
    row's instance is `arrivals = sample(distribution, length, seed=seed)` with
    `perturb(arrivals, rate, noise=noise, distribution=distribution, seed=seed)`, and it ran with that `seed` too.

    `instances` are pairs (arrivals, prediction) to use instead. `options` gives values for the algorithms' own
    parameters, such as `{"timeout": [2, 4]}`. `measures` names error measures of your own, each a function
    `f(arrivals, prediction, d)` that gets a column.
    """
    choices, more = with_options(algorithms, options)
    if fallback is not None:
        more["fallback"] = each_once(fallback, "fallback", lambda name: checks.as_choice(name, "fallback", FALLBACKS))
    grid = Grid(
        tuple(registry.several(choices)),
        each_once(distributions, "distributions", workloads.as_distribution),
        each_once(rates, "rates", lambda rate: checks.as_share(rate, "rate")),
        each_once(lams, "lams", checks.as_lam),
        each_once(betas, "betas", checks.as_beta),
        workloads.as_noise(noise),
        each_once(d, "d", checks.as_d),
        checks.as_whole(length, "length", 1, limits.LIBRARY_STEPS),
        checks.as_whole(runs, "runs", 1),
        checks.as_whole(seed, "seed"),
        tuple(more.items()),
        None if instances is None else _as_scenarios(instances),
    )
    grid.refuse_beyond(limits.LIBRARY_SWEEP_STEPS, limits.LIBRARY_SWEEP_ROWS)
    return run_grid(grid, None if threads is None else checks.as_whole(threads, "threads", 1, 256), measures)
