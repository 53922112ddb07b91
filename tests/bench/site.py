"""The static site: its start, and how many pictures a second follow the hand, beside the app's.

`RELEASE` may name a checkout of a release, whose app is then measured in the same run.
"""

import os
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.bench.browser import pictures_a_second, sampled
from tests.bench.measuring import table
from tests.browser import harness, static_site
from tests.browser.harness import PATIENCE, chromium, lane, serving

VIEW = {"overlays": ["partition", "stable"], "tools": ["noise"]}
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


def rates(page, hosts, steps):
    """The hosts take turns, so that a busy machine slows them alike."""
    found = {name: [] for name in hosts}
    for _ in range(ROUNDS):
        for name, (host, visit, settle) in hosts.items():
            visit(page, host.link("", sampled(steps), **VIEW))
            found[name].append(pictures_a_second(page, settle))
    for name, rounds in found.items():
        yield f"{steps:,}", name, *(f"{median(figures):.1f}" for figures in zip(*rounds, strict=True))


def report():
    release = os.environ.get("RELEASE")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        assert not (problem := static_site.build(Path(folder))), problem
        with static_site.hosting(folder) as site, serving(**({"PYTHONPATH": release} if release else {})) as app:
            heading = ["Visit", "The picture, s", "Python's whole page, s", "Fetched, MB"]
            table("The site's start, from a file server on this computer", heading, starts(browser, site))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            harness.visit(page, app.link("your_data"))  # which waits for its kernels
            hosts = {
                "the site": (site, static_site.visit, static_site.rest),
                "the release's app" if release else "the app": (app, harness.visit, harness.settle),
            }
            table("Pictures a second", ["Steps", "Where", "Drawing", "Turning the dial"], rates(page, hosts, 60))
            table("At the limit", ["Steps", "Where", "Drawing", "Turning the dial"], rates(page, hosts, 1000))
