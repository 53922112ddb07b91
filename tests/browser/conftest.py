import os
import warnings

import pytest

from tests.browser import harness


@pytest.fixture(scope="session")
def browser():
    if not harness.chromium_path():
        problem = "THE BROWSER TESTS DID NOT RUN: install Chromium, or set CHROMIUM to its path"
        if os.environ.get("CI"):
            pytest.fail(problem)
        warnings.warn(problem, stacklevel=1)
        pytest.skip(problem)
    with harness.chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with harness.serving() as running:
        yield running


@pytest.fixture
def new_page(browser):
    """Pages that fail the test on any script error, or on any request that would leave this machine."""
    contexts, faults = [], []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def make(**options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options))
        contexts[-1].route(lambda url: url.startswith("http") and not url.startswith("http://127.0.0.1:"), refuse)
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        return page

    yield make
    for context in contexts:
        faults += [text for page in context.pages for text in page.get_by_test_id("stException").all_inner_texts()]
        context.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()
