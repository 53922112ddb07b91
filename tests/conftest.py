import logging
import os
import subprocess
import sys

import pytest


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
