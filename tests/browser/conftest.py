import os
import shutil
import warnings
from collections import defaultdict
from urllib.parse import urlsplit

import pytest

from dapviz.content.frame import APOLOGY
from tests.browser import harness, static_site

# Much of a page's work is compiling Streamlit's scripts. Tabs that share a process keep and share the result.
THRIFTY = ("--process-per-site", "--js-flags=--no-flush-bytecode")


@pytest.fixture(scope="session")
def browser():
    if not harness.chromium_path():
        problem = "THE BROWSER TESTS DID NOT RUN: install Chromium, or set CHROMIUM to its path"
        if os.environ.get("CI"):
            pytest.fail(problem)
        warnings.warn(problem, stacklevel=1)
        pytest.skip(problem)
    with harness.chromium(*THRIFTY) as launched:
        yield launched


@pytest.fixture(scope="session")
def server(tabs):
    """With its kernels ready, so that no test's waits depend on its place in the order.

    It drops a session as soon as its connection is lost, as any server does after a while.
    """
    with harness.serving(STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="0") as running:
        tabs.give_back(harness.visit(tabs.take(), running.link("your_data")))
        yield running


# The last line keeps the app from storing anything more before the page has left it.
FORGET = """() => {
    localStorage.clear();
    sessionStorage.clear();
    Storage.prototype.setItem = () => {};
}"""


class Tabs:
    """Tests take over each other's tabs, because the app loads in a used one with half the work."""

    def __init__(self, browser):
        self.browser, self.contexts, self.idle = browser, {}, defaultdict(list)

    def take(self, **options):
        if str(options) not in self.contexts:
            self.contexts[str(options)] = self.browser.new_context(reduced_motion="reduce", **options)
        context = self.contexts[str(options)]
        harness.track_work(context)
        return self.idle[context].pop() if self.idle[context] else context.new_page()

    def give_back(self, page):
        page.mouse.up()
        page.goto("about:blank")
        self.idle[page.context].append(page)


@pytest.fixture(scope="session")
def tabs(browser):
    return Tabs(browser)


@pytest.fixture
def new_page(tabs):
    """Pages that fail the test on any error that they show or throw, or on a request that would leave this machine.

    A test that leaves something on its page, such as a route, must say that it is not `reusable`.
    """
    pages, faults = {}, []

    def watch(request):
        if request.url.startswith("http") and urlsplit(request.url).hostname not in ("127.0.0.1", harness.OTHER_SITE):
            faults.append(request.url)

    listeners = {"request": watch, "pageerror": lambda error: faults.append(str(error))}

    def make(viewport=None, color_scheme="light", reusable=True, **options):
        page = tabs.take(**options)
        pages[page] = reusable
        page.bring_to_front()
        page.set_viewport_size(viewport or {"width": 1366, "height": 768})
        page.emulate_media(color_scheme=color_scheme, media="screen")
        for event, listener in listeners.items():
            page.on(event, listener)
        return page

    yield make
    for page, reusable in pages.items():
        faults += page.get_by_test_id("stException").all_inner_texts()
        faults += page.get_by_text(APOLOGY).or_(page.get_by_text("BidiComponent Error")).all_inner_texts()
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
        if page.url.startswith("http"):
            page.evaluate(FORGET)
        if reusable:
            tabs.give_back(page)
        else:
            page.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="session")
def served(browser, tmp_path_factory):
    """The static site, built once, also where the tests run in several processes."""
    fcntl = pytest.importorskip("fcntl")
    folder = tmp_path_factory.getbasetemp()
    folder = (folder.parent if os.environ.get("PYTEST_XDIST_WORKER") else folder) / "served"
    with open(folder.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        problem = "" if folder.exists() else static_site.build(folder)
    lacks_tools = not shutil.which("npm") or "could not be fetched" in problem
    if problem and lacks_tools and not os.environ.get("CI"):
        warnings.warn(f"THE SITE'S TESTS DID NOT RUN. {problem}", stacklevel=1)
        pytest.skip(problem)
    assert not problem
    return folder


@pytest.fixture
def host(served):
    """On a port of its own, so that the browser has nothing of it stored."""
    with static_site.hosting(served) as running:
        yield running
