"""The static site on a plain file server, under a sub-path, for its tests and its benchmark."""

import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import dapviz
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from tests.browser.harness import PATIENCE, ROOT, acks, saved_in, spot

SUB_PATH = "courses/networks/dapviz"
AT_REST = """() => document.querySelector("#status.failed")
    || (document.body.getAttribute("aria-busy") === "false"
        && !dapvizChannel.pending.length && !dapvizSite.address.timer)"""


def build(served):
    """Build the site under the folder `served`. Return the error output, or an empty string on success."""
    command = [sys.executable, "-m", "dapviz.site", str(served / SUB_PATH)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    return done.stderr if done.returncode else ""


class Host(ThreadingHTTPServer):
    """A file server that records its requests. Set its attributes to imitate other hosts and network failures."""

    def __init__(self, served):
        super().__init__(("127.0.0.1", 0), partial(Handler, directory=served))
        self.base = f"http://127.0.0.1:{self.server_port}/{SUB_PATH}"
        self.asked = []  # the path of each request
        self.sent = []  # the size of each response
        self.drops_query = False  # redirect PAGE?s=… to PAGE/ without the query, as Amazon S3 does
        self.extra_headers = {}  # added to every response
        self.faulty_path = "numpy"  # `fault` and `gate` apply to the paths that contain this text
        self.fault = None  # "missing" or "damaged"
        self.gate = threading.Event()  # clear it to stall the response
        self.gate.set()

    def link(self, page="", scenario=None, **view):
        folder = f"{self.base}/{page}/" if page else f"{self.base}/"
        return f"{folder}?s={link.encode(Saved(scenario, view))}" if scenario else folder


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        host, path = self.server, urlsplit(self.path).path
        host.asked.append(self.path)
        fault = None
        if host.faulty_path in path:
            fault = host.fault
            host.gate.wait()
        with suppress(ConnectionError):  # the page has closed
            if fault == "missing":
                self.send_error(404)
            elif fault == "damaged":
                self.send_response(200)
                self.end_headers()
                self.wfile.write(b"<html>Please log in to the campus network</html>")
            elif host.drops_query and not path.endswith("/") and Path(self.translate_path(path)).is_dir():
                self.send_response(302)
                self.send_header("Location", f"{path}/")
                self.end_headers()
            else:
                super().do_GET()

    def end_headers(self):
        for name, value in self.server.extra_headers.items():
            self.send_header(name, value)
        super().end_headers()

    def copyfile(self, source, destination):
        self.server.sent.append(destination.write(source.read()))

    def log_message(self, *_):
        pass


@contextmanager
def hosting(served):
    with Host(served) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        try:
            yield host
        finally:
            host.gate.set()
            host.shutdown()


def rest(page):
    page.wait_for_function(AT_REST, timeout=PATIENCE, polling=50)
    return page


def visit(page, url):
    page.goto(url)
    return rest(page)


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).last.click()
    rest(page)


def unfold(page, name):
    page.locator("summary", has_text=name).filter(visible=True).last.click()


def go_to(page, title):
    if not page.get_by_role("link", name=title, exact=True).is_visible():
        page.locator("nav summary").click()
    press(page, title, "link")


def fill(page, label, value):
    field = page.get_by_label(label, exact=True).and_(page.locator("input, textarea"))
    field.fill(str(value))
    field.blur()
    rest(page)


def click(page, row, step, steps, height=0.5):
    page.mouse.click(*spot(page, row, step + 0.5, steps, height))
    rest(page)


def downloaded(page, name):
    with page.expect_download(timeout=PATIENCE) as download:
        page.get_by_role("button", name=name, exact=True).click()
    return download.value.path().read_bytes()


def shows_what_the_library_computes(page):
    scenario = saved_in(page).scenario
    series, given = (scenario.arrivals, scenario.prediction), scenario.parameters
    assert acks(page, "OPT") == dapviz.opt(scenario.arrivals, given.d).acks
    assert acks(page, "adaptive") == dapviz.run("adaptive", *series, d=given.d, lam=given.lam).acks
    return scenario
