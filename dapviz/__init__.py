"""Online dynamic (TCP) acknowledgement with learned predictions.

Requests arrive over time, and an algorithm decides when to acknowledge them. Each ack costs 1, and each request costs
1/d for every step that it waits. Start with `run`, `opt` and `compare`. For example, call ``help(dapviz.run)``.

The names in `__all__` keep working from release to release. The submodules are internal. Each name is imported when it
is first used, so a program loads only the libraries that it needs.
"""

# Import this module now. Python refuses to import it once the main thread has ended, and a lazily imported name may
# first be used in a thread that outlives the main thread.
from concurrent.futures import thread as _thread  # noqa: F401
from typing import TYPE_CHECKING

from dapviz import lazy

if TYPE_CHECKING:
    from dapviz.api import cost, eta, losses, opt, run, stable_solution, tau, weak_spots
    from dapviz.comparing import compare
    from dapviz.core.workloads import perturb, sample
    from dapviz.io import ReadError, ReadWarning, read
    from dapviz.lab.backtest.backtesting import backtest
    from dapviz.lab.failures.scaling import scaling
    from dapviz.lab.failures.search import find_worst
    from dapviz.lab.failures.trade_off import trade_off
    from dapviz.lab.learning.learner import learn
    from dapviz.lab.sweeps.sweeping import sweep
    from dapviz.notebook import plot, show
    from dapviz.teaching.practice import exercise
else:
    __getattr__, __dir__ = lazy.names(
        __name__,
        {
            "dapviz.api": "cost eta losses opt run stable_solution tau weak_spots",
            "dapviz.comparing": "compare",
            "dapviz.io": "ReadError ReadWarning read",
            "dapviz.lab.failures.scaling": "scaling",
            "dapviz.lab.failures.search": "find_worst",
            "dapviz.lab.failures.trade_off": "trade_off",
            "dapviz.lab.learning.learner": "learn",
            "dapviz.lab.backtest.backtesting": "backtest",
            "dapviz.lab.sweeps.sweeping": "sweep",
            "dapviz.core.workloads": "perturb sample",
            "dapviz.notebook": "plot show",
            "dapviz.teaching.practice": "exercise",
        },
    )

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
    "scaling",
    "show",
    "stable_solution",
    "sweep",
    "tau",
    "trade_off",
    "weak_spots",
]
