"""Start the app on loopback and drive it in Chromium, for the browser tests, the benchmarks and the docs' pictures."""

import os
import random
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Page, expect, sync_playwright

from dapviz.content.pages import MAIN
from dapviz.export.chromium import path as chromium_path
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import OPENING, WELCOME

ROOT = Path(__file__).parents[2]
DAPVIZ = [sys.executable, "-m", "dapviz", "--no-browser", "--port"]
OTHER_SITE = "localhost"  # to a browser, another site than 127.0.0.1
PATIENCE = 180_000  # ms: enough to compile every kernel on a busy machine

expect.set_options(timeout=30_000)


class Server(NamedTuple):
    url: str
    process: subprocess.Popen

    @property
    def port(self):
        return int(self.url.rpartition(":")[2])

    def welcome(self, page=""):
        """Return a link to the scenario that most tests use, with the default lanes and overlays."""
        return self.link(page, WELCOME)

    def link(self, page="", scenario=None, **view):
        return f"{self.url}/{page}" + (f"?s={link.encode(Saved(scenario, view))}" if scenario else "")


def streamlit_command(script):
    flags = ["--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"]
    return [sys.executable, "-m", "streamlit", "run", str(script), *flags, "--server.port"]


@contextmanager
def chromium(*more_flags):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    quiet += ["--disable-gpu", f"--host-resolver-rules=MAP {OTHER_SITE} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=[*quiet, *more_flags])


def free_port():
    """Return a free port below the ephemeral range, where a browser cannot take it while a test restarts its server."""
    while True:
        with suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", random.SystemRandom().randrange(11_000, 32_000)))
            return probe.getsockname()[1]


@contextmanager
def serving(*flags, command=DAPVIZ, port=0, **environment):
    """Run a server for the duration of the `with` block, and fail if it logs a traceback.

    `command` must end with its flag for the port. It runs in an empty folder, as an installed dapviz must be able to.
    """
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            [*command, str(port), *flags], cwd=folder, stdout=log, stderr=log, env=os.environ | environment
        )
        try:
            for _ in range(1200):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
                    break
                assert process.poll() is None, "the server did not start"
                time.sleep(0.05)
            yield Server(f"http://127.0.0.1:{port}", process)
        finally:
            process.kill()
            process.wait()
            log.seek(0)
            output = log.read()
            assert "Traceback" not in output, output


# A busy server may be slow to begin a run, and a busy browser to show one, so a silence alone proves nothing.
AT_REST = """(began) => {
    if (!window.traffic) {
        window.traffic = { asked: 0, heard: 0, looks: 0 };
        const send = WebSocket.prototype.send;
        const hear = () => Object.assign(traffic, { asked: 0, heard: Date.now(), looks: 0 });
        WebSocket.prototype.send = function (message) {
            traffic.asked = Date.now();
            this.addEventListener("message", hear);
            return send.call(this, message);
        };
    }
    const resting = document.querySelector('[data-test-script-state="notRunning"] h1')
        && !document.querySelector('[data-testid="stSkeleton"]')
        && !window.dapvizChannel?.pending.length
        && Date.now() - traffic.asked > 10_000; // a few messages get no answer
    if (!resting || traffic.began !== began) Object.assign(traffic, { began, heard: Date.now(), looks: 0 });
    if (++traffic.looks === 3) {
        traffic.drawn = false;
        requestAnimationFrame(() => (traffic.drawn = true));
    }
    return traffic.looks > 6 && traffic.drawn && Date.now() - traffic.heard > 400;
}"""


def settle(page):
    """Wait until the server has answered all that it was sent, and the page has been at rest for a moment."""
    if isinstance(page, Page):  # and not a frame
        page.bring_to_front()  # what loads behind another tab gets only one frame a second
    # Not at every frame, which would keep the browser drawing.
    page.wait_for_function(AT_REST, arg=page.evaluate("Date.now()"), timeout=PATIENCE, polling=50)


def visit(page, url):
    page.goto(url)
    settle(page)
    return page


def press(page, name, role="button"):
    page.get_by_role(role, name=name).last.click()
    settle(page)


def choose(page, label, option):
    menu = page.get_by_role("combobox", name=label)
    menu.scroll_into_view_if_needed()
    settle(page)  # a scroll that ends later would close it
    menu.click()
    press(page, option, "option")


def fill(page, label, value, role="textbox"):
    field = page.get_by_role(role, name=label, exact=True)
    field.fill(str(value))
    field.blur()
    settle(page)


def go_to(page, title):
    is_main = title in [each.title for each in MAIN]
    if not is_main:
        page.get_by_text("More", exact=True).click()
    page.get_by_role("link" if is_main else "menuitem", name=title).click()
    settle(page)


def show_more(page, choice):
    press(page, "Show more")
    press(page, choice)
    close_menu(page)


def saved_in(page):
    return link.decode(page.url.partition("?s=")[2]) if "?" in page.url else OPENING


def scenario_in(page):
    return saved_in(page).scenario


def lane(page, name):
    return page.locator(f'[data-row="{name}"] .acks')


def acks(page, name):
    return [int(step) for step in lane(page, name).get_attribute("data-acks").split()]


def spot(page, row, time, steps, height=0.5):
    """Return the screen position of `time` in a row that shows `steps` steps, at the fraction `height` of the row."""
    # Find and measure the row in one call, because the picture may be redrawn at any moment.
    box = page.locator(".plot").evaluate(
        """(plot, row) => plot.querySelector(`[data-row="${row}"] > svg > rect`).getBoundingClientRect().toJSON()""",
        row,
    )
    return box["x"] + box["width"] * time / steps, box["y"] + box["height"] * (1 - height)


def upload(page, name, content):
    page.locator("input[type=file]").first.set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})
    page.wait_for_selector(".dv-notice, .st-key-story")
    settle(page)


def draw(page, row, step, steps, height=0.5):
    page.mouse.click(*spot(page, row, step + 0.5, steps, height))
    settle(page)


def says(page, words):
    expect(page.get_by_test_id("stMain").get_by_text(words).first).to_be_visible()


def view_menu(page, item):
    page.get_by_role("button", name="View").first.click()
    page.get_by_role("button", name=item).first.click()
    if item.startswith(("Zoom", "Show")):  # these leave the menu open, to be pressed again
        page.keyboard.press("Escape")


def close_menu(page):
    page.get_by_test_id("stMain").get_by_role("heading").first.click(position={"x": 2, "y": 2})
    expect(page.get_by_test_id("stPopoverBody")).to_have_count(0)
