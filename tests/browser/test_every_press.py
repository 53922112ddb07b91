"""Random actions, far quicker than the server, leave the document as a plain model of it says."""

import sys
from contextlib import ExitStack
from random import Random

import pytest
from playwright.sync_api import expect

from dapviz.core.scenario import SERIES, Scenario
from tests.browser.harness import saved_in, scenario_in, serving, settle, visit
from tests.browser.settings_panel import open_settings

STEPS = 12
START = Scenario.of([0] * (STEPS - 1) + [1], [0] * (STEPS - 1) + [1], d=10)
SEEDS = {"true": 1, "false": 2}  # by the value of fastReruns
PAGES = ("Explore", "Prediction error")
# In one go, because the field may be made anew at any moment.
FOCUS_ON_D = """() => {
    const field = document.querySelector('[class*="st-key-field-sidebar-d--"] input');
    field?.focus();
    return field === document.activeElement;
}"""
# Each change takes so long that further messages arrive in the middle of it.
SLOW_DAPVIZ = """
import time
from dapviz import cli
from dapviz.content.document import Document

def slowly(change):
    return lambda *given, **named: time.sleep(0.06) or change(*given, **named)

Document.apply = slowly(Document.apply)
cli.main()
"""


class Model:
    def __init__(self):
        self.now, self.past, self.future = START, [], []

    def change(self, **changes):
        if (new := self.now.changed(**changes)) != self.now:
            self.past.append(self.now)
            self.now, self.future = new, []

    def set(self, name, step, count):
        counts = getattr(self.now, name).copy()
        counts[step] = count
        self.change(**{name: counts})

    def travel(self, source, target):
        if source:
            target.append(self.now)
            self.now = source.pop()


class User:
    def __init__(self, page, seed, start_server):
        self.page, self.random, self.model, self.start_server = page, Random(seed), Model(), start_server
        self.server, self.title = start_server(0), "Explore"
        open_settings(visit(page, self.server.link("", START)))

    def stroke(self):
        """The rows stretch as the server answers, so the count is read from what the hand then drew."""
        row, before = self.random.randrange(2), self.page.evaluate("dapvizChannel.lastNumber")
        place = {"x": self.random.randrange(100, 500), "y": self.random.randrange(4, 24)}
        self.page.locator(".pad").nth(row).click(position=place)
        [stroke] = self.page.evaluate("(before) => dapvizChannel.after(before)", before)
        [(step, count)] = stroke["cells"].items()
        self.model.set(SERIES[row], int(step), count)

    def key(self):
        change = self.random.choice([1, 1, -1])
        self.page.locator(".plot").press("ArrowUp" if change > 0 else "ArrowDown")
        self.model.set("arrivals", 0, max(0, self.model.now.arrivals[0] + change))

    def undo(self):
        if self.random.random() < 0.5:
            self.page.locator(".plot").press("Control+z")
        else:
            self.page.get_by_role("button", name="Undo").dispatch_event("click")
        self.model.travel(self.model.past, self.model.future)

    def redo(self):
        self.page.get_by_role("button", name="Redo").dispatch_event("click")
        self.model.travel(self.model.future, self.model.past)

    def type(self):
        d = self.random.randrange(11, 999)
        self.page.wait_for_function(FOCUS_ON_D)
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(str(d))
        if self.random.random() < 0.5:
            self.page.keyboard.press("Enter")
        else:
            self.page.evaluate("document.activeElement.blur()")
        self.model.change(d=d)

    def change_page(self):
        self.title = next(title for title in PAGES if title != self.title)
        self.page.get_by_role("link", name=self.title, exact=True).click()
        self.wait_for_picture()

    def reload(self):
        self.page.reload()
        self.wait_for_picture()

    def wait_for_picture(self):
        lane = "OPT" if self.title == "Explore" else "max"
        self.page.wait_for_selector(f'[data-row*="{lane}" i]', state="attached")
        expect(self.page.locator(".plot")).to_have_count(1)

    def restart(self):
        """The history survives, and strokes that are made while the server is down count."""
        settle(self.page)
        self.server.process.kill()
        self.server.process.wait()
        self.stroke()
        self.key()
        self.server = self.start_server(self.server.port)
        self.page.wait_for_function("!dapvizChannel.pending.length", timeout=120_000)

    def check(self, done):
        settle(self.page)
        shown, wanted = scenario_in(self.page), self.model.now
        assert (shown.arrivals.tolist(), shown.prediction.tolist(), shown.parameters.d) == (
            wanted.arrivals.tolist(),
            wanted.prediction.tolist(),
            wanted.parameters.d,
        ), " ".join(done)


@pytest.mark.parametrize("fast_reruns", SEEDS)
def test_every_action_counts_and_in_order(page, fast_reruns):
    with ExitStack() as servers:

        def start_server(port):
            command = [sys.executable, "-c", SLOW_DAPVIZ, "--no-browser", "--port"]
            return servers.enter_context(serving(command=command, port=port, STREAMLIT_RUNNER_FAST_RERUNS=fast_reruns))

        user, done = User(page, SEEDS[fast_reruns], start_server), []
        upheavals = ["change_page", "reload", "change_page", "restart"]
        user.random.shuffle(upheavals)
        for upheaval in upheavals:
            quick = user.random.choices(["stroke", "key", "undo", "redo", "type"], [3, 3, 3, 1, 3], k=16)
            for action in [*quick[:10], upheaval, *quick[10:]]:
                done.append(action)
                getattr(user, action)()
            user.check(done)
        while user.model.past:  # the whole history must be the model's, and not only its end
            user.undo()
            if len(user.model.past) % 4 == 0:
                user.check(done)

        visit(page, user.server.welcome("play"))
        for _ in range(15):
            page.keyboard.press("w", delay=10)
        expect(page.get_by_text("Step 15:")).to_be_visible()
        settle(page)
        assert saved_in(page).view["play.decided"] == 15
