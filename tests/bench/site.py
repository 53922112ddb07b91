"""The static site: its start, and how many pictures a second follow the hand, beside the app's.

BASELINE may name another checkout of dapviz, whose app is then the one that is measured.
"""

import os
import tempfile
import time
from pathlib import Path
from statistics import median

from dapviz import limits
from tests.bench.browser import sampled
from tests.bench.drag import CASES, pictures_a_second
from tests.bench.measuring import table
from tests.browser import harness, static_site
from tests.browser.harness import PATIENCE, ROOT, chromium, lane, serving

WINDOW = {"width": 1366, "height": 768}
ROUNDS = 3


def start(page, host):
    """Seconds until the opening picture, and until Python's own first page is complete; and the megabytes fetched."""
    page.goto("about:blank")
    host.sent, began = 0, time.perf_counter()
    page.goto(host.link(), wait_until="commit")
    lane(page, "OPT").wait_for(timeout=PATIENCE)
    picture = time.perf_counter() - began
    static_site.rest(page)
    return picture, time.perf_counter() - began, host.sent / 1e6


def starts(browser, host):
    rounds = []
    for _ in range(ROUNDS):
        with browser.new_context() as context:
            page = context.new_page()
            rounds.append((start(page, host), start(page, host)))
    for label, visits in zip(("first", "second"), zip(*rounds, strict=True), strict=True):
        yield label, *(f"{median(figures):.1f}" for figures in zip(*visits, strict=True))


def rates(site, app, steps, name, path, view, row):
    """The two take turns, so that whatever else the machine does weighs on both. Each is a page and its host."""
    static_site.visit(site[0], site[1].link(path, sampled(steps), **view))
    harness.visit(app[0], app[1].link(path, sampled(steps), **view))
    rounds = []
    for _ in range(ROUNDS):
        site[0].bring_to_front()
        rounds.append((pictures_a_second(site[0], row, static_site.rest), pictures_a_second(app[0], row)))
    ratios = [ours / theirs for ours, theirs in rounds]
    spread = f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"
    return name, f"{steps:,}", *(f"{median(side):.1f}" for side in zip(*rounds, strict=True)), spread


def report():
    checkout = os.path.abspath(os.environ.get("BASELINE", ROOT))
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        assert not (problem := static_site.build(Path(folder))), problem
        with static_site.hosting(folder) as host:
            heading = ["Visit", "The picture, s", "Python's whole page, s", "Fetched, MB"]
            table("The site's start, from a file server on this computer", heading, starts(browser, host))
            with serving(PYTHONPATH=checkout) as server:
                site, app = ((browser.new_page(viewport=WINDOW), each) for each in (host, server))
                harness.visit(app[0], server.link("your_data"))  # which waits for the kernels
                cases = [(60, *CASES[0]), (60, *CASES[1]), (60, *CASES[3]), (limits.SITE_STEPS, *CASES[0])]
                heading = ["Page", "Steps", "The site", "The app", "Ratio (aim at 60 steps: 1)"]
                table("Pictures a second under a moving hand", heading, (rates(site, app, *case) for case in cases))
