"""Online dynamic (TCP) acknowledgement with learned predictions.

The names in `__all__` keep working from release to release. The submodules are internal.
"""

from dapviz.api import compare, cost, eta, losses, opt, run, stable_solution, tau
from dapviz.io.read_types import ReadError, ReadWarning
from dapviz.io.reading import read
from dapviz.lab.learning import learn
from dapviz.lab.search import find_worst
from dapviz.lab.sweeps import sweep
from dapviz.lab.workloads import perturb, sample
from dapviz.notebook import plot, show

__all__ = [
    "ReadError",
    "ReadWarning",
    "compare",
    "cost",
    "eta",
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
]
