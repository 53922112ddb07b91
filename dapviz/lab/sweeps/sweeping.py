"""Experiments over a grid of workloads and noise rates. The default grid is the paper's."""

import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dapviz import limits
from dapviz.algorithms import registry
from dapviz.algorithms.registry import AlgorithmSpec
from dapviz.core import checks, error, progress, workloads
from dapviz.core.cost import ratio
from dapviz.core.optimum import optimal_cost, optimum
from dapviz.core.scenario import FALLBACKS, Parameters, Scenario
from dapviz.core.workloads import Distribution, Noise
from dapviz.engine import guarantees
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import Rules, rules_for
from dapviz.engine.running import headline_cost
from dapviz.lab import effort
from dapviz.lab.sweeps.measures import ErrorMeasure, evaluate_measure, validate_measures
from dapviz.lab.sweeps.variants import Variant, distinct_values, expand_options, make_variants, tuned_parameter
from dapviz.refusal import Refusal

PAPER_DISTRIBUTIONS = ("poisson", "pareto", "iterated_poisson")
PAPER_RATES = tuple(step / 20 for step in range(21))
PAPER_BETAS, PAPER_LAMS = (1.0, 0.6, 0.2), (0.58, 0.32, 0.1)  # each pair of β and λ has equal consistency
GIVEN = "given"  # in the distribution and noise columns, for instances that the caller supplied
OVERHEAD_PER_INSTANCE, OVERHEAD_PER_ROW = 8_000, 500  # Python's work around the kernels, in the units of `effort`
MAX_THREADS = 256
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


def _has_random_threshold(algorithm: Algorithm) -> bool:
    """Return whether the algorithm acks at a threshold z that it draws at random."""
    return algorithm.draw == "z"


class Cell(NamedTuple):
    """The coordinates of one instance in a grid."""

    distribution: str
    rate: float
    run: int
    d: float


@dataclass(frozen=True)
class Grid:
    """Everything that determines a sweep's result."""

    algorithms: tuple[Algorithm, ...]
    distributions: tuple[Distribution, ...] = PAPER_DISTRIBUTIONS
    rates: tuple[float, ...] = PAPER_RATES
    lams: tuple[float, ...] = PAPER_LAMS
    betas: tuple[float, ...] = PAPER_BETAS
    noise: Noise = "paper"
    d_values: tuple[float, ...] = (100.0,)
    length: int = 1000
    runs: int = 5
    seed: int = 0
    other_parameters: tuple[tuple[str, tuple[Any, ...]], ...] = ()  # further built-in parameters, with their values
    instances: tuple[Scenario, ...] | None = None  # the caller's own, which replace the random instances

    @cached_property
    def variants(self) -> list[Variant]:
        return make_variants(self.algorithms, {"lam": self.lams, "beta": self.betas, **dict(self.other_parameters)})

    @cached_property
    def named_distributions(self) -> dict[str, Distribution]:
        """The distributions by name. A name that is already taken gets the distribution's position as a suffix."""
        by_name: dict[str, Distribution] = {}
        for position, distribution in enumerate(self.distributions, start=1):
            name = workloads.name_of(distribution)
            by_name[f"{name}_{position}" if name in by_name else name] = distribution
        return by_name

    def cells(self) -> list[Cell]:
        """List the coordinates of every instance. For the caller's own instances, `run` is the instance's index."""
        if self.instances is not None:
            return [Cell(GIVEN, math.nan, index, d) for index in range(len(self.instances)) for d in self.d_values]
        return [Cell(*cell) for cell in product(self.named_distributions, self.rates, range(self.runs), self.d_values)]

    def check_size(self, max_steps: int, max_rows: int) -> None:
        """Raise Refusal if the sweep would run more than `max_steps` steps in all, or produce more than `max_rows`."""
        if self.instances is None:
            instance_count = len(self.distributions) * len(self.rates) * self.runs
            instance_steps = instance_count * self.length
        else:
            instance_count = len(self.instances)
            instance_steps = sum(instance.steps for instance in self.instances)
        # A variant is one algorithm at one setting of its parameters.
        runs_per_instance = len(self.d_values) * max(1, len(self.variants))
        rows, steps = runs_per_instance * instance_count, runs_per_instance * instance_steps
        if steps > max_steps:
            raise Refusal(
                f"this grid is {rows:,} algorithm runs, of {steps:,} steps in all; the limit is {max_steps:,}. Use "
                "fewer runs, rates or steps"
            )
        if rows > max_rows:
            raise Refusal(f"this grid is {rows:,} algorithm runs; the limit is {max_rows:,}. Use fewer runs or rates")

    def estimate_work(self) -> float:
        """Estimate the work of the whole sweep, where one compiled step of an algorithm is one unit.

        Each random instance needs a run of every algorithm at each of its settings, perhaps an expected cost, and η.
        """
        algorithms = [variant.algorithm for variant in self.variants]
        run_work = sum(OVERHEAD_PER_ROW + effort.estimate_run(algorithm, self.length) for algorithm in algorithms)
        work_without_eta = OVERHEAD_PER_INSTANCE + run_work
        if any(_has_random_threshold(algorithm) for algorithm in algorithms):
            work_without_eta += self._expectation_work_per_instance()
        return sum(work_without_eta + effort.estimate_eta(self.length, cell.d) for cell in self.cells())

    def _expectation_work_per_instance(self) -> int:
        """Estimate one instance's share of the work of a randomized algorithm's expected cost."""
        # An expected cost takes a run for each random draw, up to a budget of steps.
        work_per_expectation = min(guarantees.MAX_DRAWS * self.length, guarantees.STEP_BUDGET)
        # The instances at all noise rates have the same arrivals, so they share one expected cost.
        return work_per_expectation // len(self.rates)

    def _seed_of(self, cell: Cell) -> int:
        """Derive the seed of one random instance from the sweep's seed, the distribution and the run's number.

        The seed does not depend on the noise rate, so that a curve shows the effect of the noise on the same arrivals.
        """
        built_in_names = list(workloads.DISTRIBUTIONS)
        if cell.distribution in built_in_names:
            distribution_number = built_in_names.index(cell.distribution)
        else:
            distribution_number = zlib.crc32(cell.distribution.encode())
        return int(np.random.SeedSequence([self.seed, distribution_number, cell.run]).generate_state(1)[0])

    def instance(self, cell: Cell) -> tuple[dict[str, Any], Scenario]:
        """Return the result columns that describe one instance of the sweep, and the instance itself.

        `cell` gives its distribution, noise rate, run and d. If the caller supplied the instances, `run` is an index
        into them, and otherwise the instance is generated.
        """
        columns = cell._asdict() | {"seed": self._seed_of(cell)}
        if self.instances is not None:
            scenario = self.instances[cell.run].changed(d=cell.d, seed=columns["seed"])
            return columns | {"noise": GIVEN, "length": len(scenario.arrivals)}, scenario
        columns |= {"noise": workloads.name_of(self.noise), "length": self.length}
        # The columns hold only names, but generating the instance may need the caller's functions.
        generators = {"distribution": self.named_distributions[cell.distribution], "noise": self.noise}
        return columns, scenario_of(columns | generators)


def evenly_spaced_rates(highest: float, count: int) -> tuple[float, ...]:
    """Return `count` rates from 0 to `highest`, rounded so that they print without floating-point noise."""
    return tuple(np.linspace(0, highest, count).round(10).tolist())


def scenario_of(row: Mapping[str, Any], algorithm: Algorithm | None = None) -> Scenario:
    """Regenerate the random instance of a sweep's row. If the row's `algorithm` is given, also set its λ or β."""
    seed, distribution = int(row["seed"]), row["distribution"]
    arrivals = workloads.sample(distribution, int(row["length"]), seed=seed)
    prediction = workloads.perturb(arrivals, row["rate"], noise=row["noise"], distribution=distribution, seed=seed)
    parameters = {"d": row["d"], "seed": seed}
    if algorithm and (name := tuned_parameter(algorithm)):
        parameters[name] = row["parameter"]
    return Scenario.of(arrivals, prediction, **parameters)


class _GridRunner:
    """Computes the rows of a grid one cell at a time, and caches what several cells have in common."""

    def __init__(self, grid: Grid, measures: Mapping[str, ErrorMeasure] | None) -> None:
        """Validate the caller's error `measures`, and work out the columns of the sweep's table.

        A variant is one algorithm at one setting of its parameters. Each setting other than λ and β gets a column.
        """
        self._grid = grid
        setting_names = dict.fromkeys(name for variant in grid.variants for name in variant.settings)
        self._option_names = [name for name in setting_names if name not in ("lam", "beta", *COLUMNS)]
        reserved_names = (*COLUMNS, *self._option_names, "error")  # `plot` uses "error" for η / OPT
        self._measures = validate_measures({} if measures is None else measures, reserved_names)
        self.columns = [*COLUMNS, *self._option_names, *self._measures]
        self._variant_columns = [self._describe(variant) for variant in grid.variants]
        # Building the kernels' parameters (their rules) holds the GIL, so reuse them at every noise rate of a seed.
        self._cached_rules = cache(self._rules_for_variants)
        self._expected_ratios: dict[tuple[Algorithm, str, Parameters], float] = {}

    def _describe(self, variant: Variant) -> dict[str, Any]:
        """Return the result columns that identify `variant`: one algorithm at one setting of its parameters."""
        options = {name: value for name, value in variant.settings.items() if name in self._option_names}
        parameter = variant.parameters.get(tuned_parameter(variant.algorithm), math.nan)
        return options | {"algorithm": variant.algorithm.name, "label": variant.label, "parameter": parameter}

    def _rules_for_variants(self, d: float, seed: int) -> list[Rules]:
        return [rules_for(Parameters(d, seed=seed, **variant.parameters)) for variant in self._grid.variants]

    def _expected_ratio(self, algorithm: Algorithm, scenario: Scenario, distribution: str) -> float:
        """Return the ratio averaged over the random threshold z, or NaN for an algorithm that gets no such average.

        The average is computed only for an algorithm that ignores the prediction, and is reused at every rate.
        """
        if not _has_random_threshold(algorithm) or algorithm.reads_prediction:
            return math.nan
        key = algorithm, distribution, scenario.parameters  # the parameters include the instance's seed
        if key not in self._expected_ratios:
            spread = guarantees.spread_of(algorithm, scenario.arrivals, scenario.prediction, scenario.parameters)
            opt = optimum(scenario.arrivals, scenario.parameters.d).cost
            self._expected_ratios[key] = ratio(spread.mean, opt) if spread else math.nan
        return self._expected_ratios[key]

    def run_cell(self, cell: Cell) -> list[dict[str, Any]]:
        """Run every algorithm, at every setting of its parameters, on one instance, and return a row for each run."""
        instance_columns, scenario = self._grid.instance(cell)
        arrivals, prediction = scenario.arrivals, scenario.prediction
        instance_columns["opt"] = optimal_cost(arrivals, cell.d) / cell.d  # from units of 1/d to acks
        instance_columns["eta"] = error.eta_value(arrivals, prediction, cell.d)
        instance_columns |= {
            name: evaluate_measure(name, measure, scenario) for name, measure in self._measures.items()
        }
        all_rules, rows = self._cached_rules(cell.d, instance_columns["seed"]), []
        for variant, variant_columns, rules in zip(self._grid.variants, self._variant_columns, all_rules, strict=True):
            results = {
                "ratio": ratio(headline_cost(variant.algorithm, arrivals, prediction, rules), instance_columns["opt"]),
                "expected_ratio": self._expected_ratio(variant.algorithm, scenario, cell.distribution),
            }
            rows.append(instance_columns | variant_columns | results)
        return rows


def run_grid(
    grid: Grid, threads: int | None = None, measures: Mapping[str, ErrorMeasure] | None = None
) -> pd.DataFrame:
    """Run every algorithm and setting on every instance of the grid, and return the table that `sweep` documents."""
    runner = _GridRunner(grid, measures)
    rows_by_cell = progress.in_parallel(runner.run_cell, grid.cells(), threads)
    return pd.DataFrame([row for rows in rows_by_cell for row in rows], columns=runner.columns)


def _validate_instances(instances: Any) -> tuple[Scenario, ...]:
    pairs = checks.as_list(instances, "instances")
    return tuple(Scenario.of_pair(pair, f"instances[{index}]") for index, pair in enumerate(pairs))


def sweep(
    algorithms: Sequence[AlgorithmSpec] | AlgorithmSpec | None = None,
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
    """Run algorithms on a grid of random instances with increasingly noisy predictions.

    The defaults repeat the paper's experiment with every algorithm. `dapviz.plot` draws the result.

    Parameters
    ----------
    algorithms : str, class or a sequence of them, optional
        Names of built-in algorithms, or classes of your own. The default is every algorithm.
    distributions : str, callable or a sequence of them, default ("poisson", "pareto", "iterated_poisson")
        The sources of the arrivals. See `sample`.
    rates : sequence of float, default 0, 0.05, ..., 1
        The amounts of noise in the prediction, each from 0 to 1.
    lams : sequence of float, default (0.58, 0.32, 0.1)
        The values of λ, for the algorithms that use λ.
    betas : sequence of float, default (1.0, 0.6, 0.2)
        The values of β, for pdla.
    noise : str or callable, default "paper"
        The kind of noise. See `perturb`.
    d : float or sequence of float, default 100
        An ack costs 1, and a request costs 1/d for each step that it waits.
    length : int, default 1000
        The number of steps in each instance.
    runs : int, default 5
        The number of instances for each distribution and rate. A run has the same arrivals at every rate.
    seed : int, default 0
        The same seed gives the same result.
    threads : int, optional
        The number of threads. The default is one for each core, up to four. It does not affect the result.
    fallback : {"greedy", "randomized"} or a sequence of them, optional
        What budget, adaptive and robust do when they stop trusting the prediction. The default is "greedy".
    options : mapping, optional
        Values for `count`, `timeout`, `threshold` or the parameters of your own classes, such as
        ``{"timeout": [2, 4]}``. Each algorithm runs with every combination of the options that it accepts.
    instances : iterable of (arrivals, prediction), optional
        Your own instances, which replace the random instances. A prediction may be None.
    measures : mapping of str to callable, optional
        Your own error measures, each a function ``f(arrivals, prediction, d)`` that returns a number.

    Returns
    -------
    pandas.DataFrame
        A row for each algorithm, setting and instance, with a column for each option and measure and these columns:

        - `algorithm`, `label`, `parameter`: the name, the name with its settings, and its λ or β.
        - `ratio`: the ratio of the cost to OPT. For pdla it is the ratio of the fractional cost.
        - `expected_ratio`: the ratio averaged over all random draws for `randomized`, and NaN for other algorithms.
        - `opt`, `eta`: the optimal cost, and the prediction's error η (or τ where η is undefined).
        - `distribution`, `noise`, `rate`, `run`, `length`, `d`, `seed`: the instance. The algorithm also ran with
          this `seed`.

    Notes
    -----
    To regenerate a row's instance, call ``arrivals = sample(distribution, length, seed=seed)`` and then
    ``perturb(arrivals, rate, noise=noise, distribution=distribution, seed=seed)``.

    Examples
    --------
    With a perfect prediction, following it blindly is optimal:

    >>> import dapviz
    >>> rows = dapviz.sweep(["greedy", "blind"], distributions="poisson", rates=[0, 0.5], length=40, runs=2)
    >>> len(rows)
    8
    >>> rows.query("algorithm == 'blind' and rate == 0")["ratio"].round(6).tolist()
    [1.0, 1.0]
    """
    choices, other_parameters = expand_options(algorithms, options)
    if fallback is not None:
        other_parameters["fallback"] = distinct_values(
            fallback, "fallback", lambda name: checks.as_choice(name, "fallback", FALLBACKS)
        )
    grid = Grid(
        algorithms=tuple(registry.find_all(choices)),
        distributions=distinct_values(distributions, "distributions", workloads.as_distribution),
        rates=distinct_values(rates, "rates", lambda rate: checks.as_share(rate, "rate")),
        lams=distinct_values(lams, "lams", checks.as_lam),
        betas=distinct_values(betas, "betas", checks.as_beta),
        noise=workloads.as_noise(noise),
        d_values=distinct_values(d, "d", checks.as_d),
        length=checks.as_whole(length, "length", 1, limits.LIBRARY_STEPS),
        runs=checks.as_whole(runs, "runs", 1),
        seed=checks.as_whole(seed, "seed"),
        other_parameters=tuple(other_parameters.items()),
        instances=None if instances is None else _validate_instances(instances),
    )
    grid.check_size(limits.LIBRARY_SWEEP_STEPS, limits.LIBRARY_SWEEP_ROWS)
    thread_count = None if threads is None else checks.as_whole(threads, "threads", 1, MAX_THREADS)
    return run_grid(grid, thread_count, measures)
