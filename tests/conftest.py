import logging
import os
import subprocess
import sys

import pytest

from dapviz.algorithms import registry


def pytest_sessionstart(session):
    """Compile the kernels once. Otherwise every worker, and every server that they start, does so at the same time."""
    if session.config.getoption("numprocesses", None) and not os.environ.get("NUMBA_DISABLE_JIT"):
        compile_all = "from dapviz.ui import warming; warming.start().future.result()"
        subprocess.run([sys.executable, "-c", compile_all], check=True, cwd=session.config.rootpath)


@pytest.fixture(autouse=True)
def faults():
    """The app apologises for a fault and goes on, so a test fails on what it logs, unless it clears this list."""
    logged, handler = [], logging.Handler(logging.ERROR)
    handler.emit = lambda record: logged.append(handler.format(record))
    logging.getLogger("dapviz").addHandler(handler)
    yield logged
    logging.getLogger("dapviz").removeHandler(handler)
    assert not logged, logged[0]


@pytest.fixture
def own_registry():
    """For a test that loads plug-ins, which are gone again after it."""
    algorithms, files = dict(registry.ALGORITHMS), list(registry.PLUGIN_FILES)
    registry.PLUGIN_FILES.clear()
    yield
    registry.ALGORITHMS.clear()
    registry.ALGORITHMS.update(algorithms)
    registry.PLUGIN_FILES[:] = files
