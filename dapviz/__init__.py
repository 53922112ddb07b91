"""Online dynamic (TCP) acknowledgement with learned predictions.

The names in `__all__` keep working from release to release. The submodules are internal.
"""

from dapviz.api import compare, cost, eta, losses, opt, run, stable_solution, tau, weak_spots
from dapviz.io import ReadError, ReadWarning, read
from dapviz.lab.failures.search import find_worst
from dapviz.lab.failures.trading import trade_off
from dapviz.lab.learning.learner import learn
from dapviz.lab.records.backtesting import backtest
from dapviz.lab.sweeps.sweeping import sweep
from dapviz.lab.workloads import perturb, sample
from dapviz.notebook import plot, show
from dapviz.teaching.practice import exercise

__all__ = [
    "ReadError",
    "ReadWarning",
    "backtest",
    "compare",
    "cost",
    "eta",
    "exercise",
    "find_worst",
    "learn",
    "losses",
    "opt",
    "perturb",
    "plot",
    "read",
    "run",
    "sample",
    "show",
    "stable_solution",
    "sweep",
    "tau",
    "trade_off",
    "weak_spots",
]
