import logging

import pytest


@pytest.fixture(autouse=True)
def faults():
    """The app apologises for a fault and goes on, so a test fails on what it logs, unless it clears this list."""
    logged, handler = [], logging.Handler(logging.ERROR)
    handler.emit = lambda record: logged.append(handler.format(record))
    logging.getLogger("dapviz").addHandler(handler)
    yield logged
    logging.getLogger("dapviz").removeHandler(handler)
    assert not logged, logged[0]
