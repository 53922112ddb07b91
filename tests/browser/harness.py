"""Start the app on loopback and drive it in Chromium, for the browser tests, the benchmarks and the docs' pictures."""

import json
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Page, expect, sync_playwright
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from dapviz.content.pages import MAIN
from dapviz.export.chromium import path as chromium_path
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import OPENING, WELCOME
from tests.browser.settings_panel import close_settings, open_settings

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


def _settling_script():
    """Return a script that runs settling.js with the numbers of the fields that it uses in Streamlit's messages."""
    sent, received = BackMsg.DESCRIPTOR.fields_by_name, ForwardMsg.DESCRIPTOR.fields_by_name
    fields = {
        "runRequest": sent["rerun_script"].number,
        "uploadRequest": sent["file_urls_request"].number,
        "runStarted": received["new_session"].number,
        "runFinished": received["script_finished"].number,
        "uploadAnswer": received["file_urls_response"].number,
    }
    function = Path(__file__).with_name("settling.js").read_text(encoding="utf-8").rstrip(";\n")
    return f"({function})({json.dumps(fields)})"


SETTLING_SCRIPT = _settling_script()


@cache
def track_work(context):
    """Make every page that loads in this browser context track its unfinished work from the start, for `settle`."""
    context.add_init_script(SETTLING_SCRIPT)


def settle(page, timeout=PATIENCE):
    """Wait until the server has run the script for the page's latest request, and the page has drawn the result.

    This includes delayed reports, previews, uploads and the loading of components. A timeout is a failure.
    """
    if isinstance(page, Page):  # and not a frame
        page.bring_to_front()  # what loads behind another tab gets only one frame a second
    try:
        page.wait_for_function(f"() => ({SETTLING_SCRIPT}, dapvizSettling.settled())", timeout=timeout)
    except PlaywrightTimeoutError as error:
        reason = page.evaluate("dapvizSettling.waitingFor()") or "its rendering to end"
        raise AssertionError(f"The page is still waiting for {reason}.") from error


def visit(page, url):
    track_work(page.context)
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
    """Switch an overlay or a tool in Explore's Settings panel, and close the panel again."""
    press(open_settings(page), choice)
    settle(close_settings(page))


def saved_in(page):
    return link.decode(page.url.partition("?s=")[2]) if "?" in page.url else OPENING


def scenario_in(page):
    return saved_in(page).scenario


def lane(page, name):
    return page.locator(f'[data-row="{name}"] .acks')


def acks(page, name):
    return [int(step) for step in lane(page, name).get_attribute("data-acks").split()]


def spot(page, row, time, steps, height=0.5):
    """Return the screen position of `time` in a row that shows `steps` steps, at the fraction `height` of the row.

    `height` is measured from the baseline of the bars: the row's bottom, or its top if the bars hang downwards.
    """
    # Find and measure the row in one call, because the picture may be redrawn at any moment.
    box = page.locator(".plot").evaluate(
        """(plot, name) => {
            const row = plot.querySelector(`[data-row="${name}"]`);
            const box = row.querySelector(":scope > svg > rect").getBoundingClientRect().toJSON();
            return { ...box, isMirrored: row.hasAttribute("data-mirrored") };
        }""",
        row,
    )
    from_top = height if box["isMirrored"] else 1 - height
    return box["x"] + box["width"] * time / steps, box["y"] + box["height"] * from_top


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
