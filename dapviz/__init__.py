"""Online dynamic (TCP) acknowledgement with learned predictions.

The names in `__all__` keep working from release to release. The submodules are internal.
"""

from dapviz.api import cost, eta, opt, run, stable_solution, tau
from dapviz.lab.workloads import perturb, sample

__all__ = ["cost", "eta", "opt", "perturb", "run", "sample", "stable_solution", "tau"]
