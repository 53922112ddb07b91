"""The trade-off that λ controls: the two terms of adaptive's bound, and the measured costs, as functions of λ."""

import numpy as np

from dapviz.algorithms.adaptive import consistency_ratio, error_weight
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error, progress, workloads
from dapviz.core.checks import Counts
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import running

LAMBDAS = np.linspace(0.02, 0.8, 27).round(2)
MEASURED = ("adaptive", "robust")

Table = dict[str, Counts]  # The columns "opt_term", "error_term" and each measured cost, with a row per λ.


def tabulate_by_lambda(scenario: Scenario) -> dict[str, Table]:
    """Tabulate the two terms of adaptive's bound, and the measured costs, at each λ in `LAMBDAS`.

    There is a table for a perfect prediction and a table for a wrong prediction, keyed by their titles. The wrong
    prediction is the scenario's own, or a noisy copy of the arrivals if the scenario's prediction has no error.
    """
    arrivals, d = scenario.arrivals, scenario.parameters.d
    predictions = {"A perfect prediction": arrivals}
    if error.tau(arrivals, scenario.prediction, d) == 0:  # τ is the error of the whole input, taken as one interval.
        predictions["A noisy prediction"] = workloads.perturb(arrivals)
    else:
        predictions["Your prediction"] = scenario.prediction

    opt = optimum(arrivals, d).cost
    tables: dict[str, Table] = {}
    for title, prediction in predictions.items():
        partition = error.eta(arrivals, prediction, d)
        eta = partition.value
        error_label = f"η = {eta:,.2f}" if partition.defined else f"η is undefined, τ = {eta:,.2f}"
        rows: list[dict[str, float]] = []
        for lam in LAMBDAS.tolist():
            rows_done = len(tables) * len(LAMBDAS) + len(rows)
            progress.current().report(rows_done, len(predictions) * len(LAMBDAS))
            scenario_at_lambda = Scenario.of(arrivals, prediction, d=d, lam=lam)
            costs = {name: running.run(BUILT_IN[name], scenario_at_lambda, opt).cost for name in MEASURED}
            rows.append({"opt_term": consistency_ratio(lam) * opt, "error_term": error_weight(lam) * eta} | costs)
        tables[f"{title}: {error_label}"] = {column: np.array([row[column] for row in rows]) for column in rows[0]}
    return tables
