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
    """With its kernels ready, so that no test's waits depend on its place in the order."""
    with harness.serving() as running:
        harness.visit(browser.new_page(), running.link("your_data")).close()
        yield running


@pytest.fixture(scope="session")
def context_for(browser):
    """Tests share a browser's cache of Streamlit's scripts. Each page still has a session of its own."""
    contexts = {}

    def get(**options):
        if str(options) not in contexts:
            contexts[str(options)] = browser.new_context(**options)
        return contexts[str(options)]

    return get


@pytest.fixture
def new_page(context_for):
    """Pages that fail the test on any script error, or on any request that would leave this machine."""
    pages, faults = [], []

    def watch(request):
        if request.url.startswith("http") and not request.url.startswith("http://127.0.0.1:"):
            faults.append(request.url)

    def make(viewport=None, color_scheme="light", **options):
        pages.append(page := context_for(**options).new_page())
        page.set_viewport_size(viewport or {"width": 1366, "height": 768})
        page.emulate_media(color_scheme=color_scheme)
        page.on("request", watch)
        page.on("pageerror", lambda error: faults.append(str(error)))
        return page

    yield make
    for page in pages:
        faults += page.get_by_test_id("stException").all_inner_texts()
        if page.url.startswith("http"):
            page.evaluate("localStorage.clear()")  # Streamlit keeps the sidebar's state there
        page.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()
