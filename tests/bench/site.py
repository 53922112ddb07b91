"""The static site: its start, and how many pictures a second follow the hand, beside the app's.

BASELINE may name another checkout of dapviz, whose app is then the one that is measured.
"""

import os
import tempfile
import time
from pathlib import Path
from statistics import median

from dapviz import limits
from dapviz.teaching.examples import OPENING
from tests.bench.browser import STOPWATCH, sampled
from tests.bench.drag import CASES, pictures_a_second
from tests.bench.measuring import table
from tests.browser import harness, static_site
from tests.browser.harness import PATIENCE, ROOT, chromium, lane, serving

WINDOW = {"width": 1366, "height": 768}
ROUNDS = 3


def start(page, host):
    """Seconds until the opening picture, and until Python's own first page is complete; and the megabytes fetched."""
    page.goto("about:blank")
    host.sent, began = [], time.perf_counter()
    page.goto(host.link(), wait_until="commit")
    lane(page, "OPT").wait_for(timeout=PATIENCE)
    picture = time.perf_counter() - began
    static_site.rest(page)
    return picture, time.perf_counter() - began, sum(host.sent) / 1e6


def starts(browser, host):
    rounds = []
    for _ in range(ROUNDS):
        with browser.new_context() as context:
            page = context.new_page()
            rounds.append((start(page, host), start(page, host)))
    for label, visits in zip(("first", "second"), zip(*rounds, strict=True), strict=True):
        yield label, *(f"{median(figures):.1f}" for figures in zip(*visits, strict=True))


def stroke(page, host, steps):
    """Without the dial, whose curves come after the lanes."""
    static_site.visit(page, host.link("", sampled(steps), overlays=["partition", "stable"]))
    waits = []
    for count in range(ROUNDS):
        page.locator(".timeline").evaluate(STOPWATCH, None)
        static_site.click(page, "Arrivals", 2 * count + 1, 60, 0.8)
        waits.append(page.evaluate("window.waited") / 1000)
    return f"{steps:,}", f"{median(waits):.1f}"


def rates(site, app, label, scenario, name, path, view, row):
    """The two take turns, so that whatever else the machine does weighs on both. Each is a page and its host."""
    static_site.visit(site[0], site[1].link(path, scenario, **view))
    harness.visit(app[0], app[1].link(path, scenario, **view))
    rounds = []
    for _ in range(ROUNDS):
        site[0].bring_to_front()
        rounds.append((pictures_a_second(site[0], row, static_site.rest), pictures_a_second(app[0], row)))
    ratios = [ours / theirs for ours, theirs in rounds]
    spread = f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"
    return name, label, *(f"{median(side):.1f}" for side in zip(*rounds, strict=True)), spread


def report():
    checkout = os.path.abspath(os.environ.get("BASELINE", ROOT))
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        assert not (problem := static_site.build(Path(folder))), problem
        with static_site.hosting(folder) as host:
            heading = ["Visit", "The picture, s", "Python's whole page, s", "Fetched, MB"]
            table("The site's start, from a file server on this computer", heading, starts(browser, host))
            with browser.new_page(viewport=WINDOW) as page:
                rows = (stroke(page, host, steps) for steps in (60, limits.SITE_STEPS))
                table("From pointer-up to new lanes", ["Steps", "Seconds"], rows)
            with serving(PYTHONPATH=checkout) as server:
                site, app = ((browser.new_page(viewport=WINDOW), each) for each in (host, server))
                harness.visit(app[0], server.link("your_data"))  # which waits for the kernels
                opening = [(name, path, OPENING.view, row) for name, path, _, row in CASES[:2]]
                cases = [("the opening", OPENING.scenario, *case) for case in opening]
                cases += [("Poisson", sampled(60), *case) for case in CASES[:2]]
                heading = ["Page", "Input", "The site", "The app", "Ratio (aim: 1)"]
                table("Pictures a second at 60 steps", heading, (rates(site, app, *case) for case in cases))
