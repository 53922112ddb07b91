"""Online dynamic (TCP) acknowledgement with learned predictions.

The names in `__all__` keep working from release to release. The submodules are internal.
"""

from dapviz.api import compare, cost, eta, losses, opt, run, stable_solution, tau
from dapviz.io.read_types import ReadError
from dapviz.io.reading import read
from dapviz.lab.learning import learn
from dapviz.lab.search import find_worst
from dapviz.lab.sweeps import sweep
from dapviz.lab.workloads import perturb, sample

__all__ = [
    "ReadError",
    "compare",
    "cost",
    "eta",
    "find_worst",
    "learn",
    "losses",
    "opt",
    "perturb",
    "read",
    "run",
    "sample",
    "stable_solution",
    "sweep",
    "tau",
]
