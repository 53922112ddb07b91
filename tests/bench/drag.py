"""New pictures a second under a moving hand. With BASELINE set to another checkout of dapviz, that runs beside it."""

import os
from contextlib import ExitStack
from statistics import median

from tests.bench.browser import sampled
from tests.bench.measuring import table
from tests.browser.harness import PATIENCE, ROOT, chromium, serving, settle, spot

ROUNDS, SECONDS = 3, 3
PAUSE_MS = 700
EXPLORE = {"overlays": ["partition", "stable"], "tools": ["noise"]}
CASES = (  # the name, the page, its view, and the row that is drawn on or None for the dial
    ("Explore", "", EXPLORE, "Arrivals"),
    ("Explore, turning the dial", "", EXPLORE, None),
    ("Explore with weak spots", "", EXPLORE | {"tools": ["noise", "weak"]}, "Arrivals"),
    ("Prediction error", "prediction_error", {}, "Arrivals"),
)

# One move in each frame, as a browser delivers them. Playwright's mouse waits for the page, which no hand does.
MOVE = """(timeline, { left, right, y, seconds, isDial }) => new Promise((resolve) => {
    const [began, seen] = [performance.now(), new Set()];
    const target = timeline.querySelector(isDial ? ".dial [type=range]" : ".pad");
    const frame = () => {
        seen.add(timeline.dataset.previewed);
        const elapsed = (performance.now() - began) / 1000;
        if (elapsed > seconds) return resolve((seen.size - 1) / elapsed);
        const share = Math.abs((elapsed % 2) - 1);
        if (isDial) {
            const before = target.value;
            target.value = share;
            if (target.value !== before) target.dispatchEvent(new Event("input"));
        } else {
            const place = { clientX: left + (right - left) * share, clientY: y + 12 * Math.sin(9 * elapsed) };
            target.dispatchEvent(new PointerEvent("pointermove", { ...place, buttons: 1, bubbles: true }));
        }
        requestAnimationFrame(frame);
    };
    requestAnimationFrame(frame);
})"""


def pictures_a_second(page, row, settle=settle):
    settle(page)
    (left, y), (right, _) = (spot(page, row or "Arrivals", time, 60) for time in (5, 55))
    if row:
        page.mouse.move(right, y)
    else:
        page.locator(".dial [type=range]").hover()
    page.mouse.down()
    path = {"left": left, "right": right, "y": y, "seconds": SECONDS, "isDial": not row}
    rate = page.locator(".timeline").evaluate(MOVE, path)
    page.mouse.up()
    settle(page)
    return rate


def pause(page):
    """Wait for a page of any checkout. `settle` needs signals that an older checkout does not send."""
    page.bring_to_front()
    page.wait_for_selector('[data-test-script-state="notRunning"] h1', timeout=PATIENCE)
    page.wait_for_timeout(PAUSE_MS)


def compared(sides, steps, name, path, view, row):
    """The sides take turns, so that whatever else the machine does weighs on both."""
    for page, server in sides:
        page.bring_to_front()
        page.goto(server.link(path, sampled(steps), **view))
        page.wait_for_selector(".pad", timeout=PATIENCE)
    rounds = [[pictures_a_second(page, row, pause) for page, _ in sides] for _ in range(ROUNDS)]
    rates = [f"{median(side):.1f}" for side in zip(*rounds, strict=True)]
    if len(sides) == 1:
        return name, f"{steps:,}", *rates
    ratios = [ours / theirs for ours, theirs in rounds]
    return name, f"{steps:,}", *rates, f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def report():
    checkouts = [ROOT, *filter(None, [os.environ.get("BASELINE")])]
    with chromium() as browser, ExitStack() as servers:
        sides = []
        for checkout in checkouts:
            server = servers.enter_context(serving(PYTHONPATH=os.path.abspath(checkout)))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(server.link("your_data"))  # this page waits until the kernels are compiled
            pause(page)
            sides.append((page, server))
        heading = ["Page", "Steps", "Pictures a second"] + (["Baseline", "Ratio"] if len(sides) > 1 else [])
        table("Under a moving hand", heading, (compared(sides, steps, *case) for case in CASES for steps in (60, 1000)))
