"""What λ trades: the two terms of adaptive's bound, and the measured costs, as it moves."""

import numpy as np

from dapviz.algorithms.adaptive import consistency_ratio, error_weight
from dapviz.algorithms.registry import BUILT_IN
from dapviz.core import error, progress
from dapviz.core.checks import Counts
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.lab import workloads

LAMBDAS = np.linspace(0.02, 0.8, 27).round(2)
MEASURED = ("adaptive", "robust")

Table = dict[str, Counts]  # "opt_term", "error_term" and each measured cost, with a value for each of LAMBDAS


def as_lambda_moves(scenario: Scenario) -> dict[str, Table]:
    """For a perfect prediction and a wrong one, each under its title."""
    arrivals, d = scenario.arrivals, scenario.parameters.d
    wrong, title = scenario.prediction, "Your prediction"
    if error.tau(arrivals, wrong, d) == 0:
        wrong, title = workloads.perturb(arrivals), "A noisy prediction"
    opt, tables = optimum(arrivals, d).cost, {}
    for done, (name, prediction) in enumerate({"A perfect prediction": arrivals, title: wrong}.items()):
        eta, rows = error.eta_value(arrivals, prediction, d), []
        for place, lam in enumerate(LAMBDAS.tolist()):
            progress.current().report(done * len(LAMBDAS) + place, 2 * len(LAMBDAS))
            case = Scenario.of(arrivals, prediction, d=d, lam=lam)
            costs = {each: running.run(BUILT_IN[each], case, opt).cost for each in MEASURED}
            rows.append({"opt_term": consistency_ratio(lam) * opt, "error_term": error_weight(lam) * eta} | costs)
        tables[f"{name}: η = {eta:,.2f}"] = {column: np.array([row[column] for row in rows]) for column in rows[0]}
    return tables
