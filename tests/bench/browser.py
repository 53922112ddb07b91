"""What a user waits for, in Chromium."""

import math
import tempfile
import time
from pathlib import Path
from statistics import median

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Scenario
from tests.bench.measuring import table
from tests.browser.harness import PATIENCE, chromium, lane, serving, settle, spot, streamlit_command, visit

# From the next pointer-up to the first frame in which the element shows something new.
STOPWATCH = """(element, selector) => {
    const shown = () => (selector ? element.querySelector(selector)?.textContent : element.dataset.confirmed);
    const before = shown();
    window.waited = new Promise((resolve) => document.addEventListener("pointerup", () => {
        const began = performance.now();
        const isNew = () => shown() && shown() !== before;
        const look = () => (isNew() ? resolve(performance.now() - began) : requestAnimationFrame(look));
        look();
    }, { once: true, capture: true }));
}"""

# The work of a step with its layout, and then the time between frames when each frame takes a step.
STEPPING = """async (player) => {
    const [work, frames] = [[], []];
    for (let count = 0; count < 300; count += 1) {
        frames.push(await new Promise(requestAnimationFrame));
        const began = performance.now();
        player.querySelector('[data-do="forward"]').click();
        player.getBoundingClientRect();
        work.push(performance.now() - began);
    }
    return [work, frames.slice(1).map((time, index) => time - frames[index])];
}"""


COUNT_PREVIEWS = """(timeline) => {
    const seen = (window.previews = new Set());
    new MutationObserver(() => seen.add(timeline.dataset.previewed)).observe(timeline, { attributes: true });
}"""
TOOLS = (["noise"], ["noise", "weak"])


def sampled(steps):
    arrivals = dapviz.sample("poisson", steps)
    return Scenario(arrivals, dapviz.perturb(arrivals))


def round_trip(page, element, selector, click):
    waits = []
    for count in range(15):
        page.locator(element).evaluate(STOPWATCH, selector)
        click(count)
        waits.append(page.evaluate("window.waited"))
        settle(page)
    return median(waits)


def starts(browser):
    with tempfile.TemporaryDirectory() as cache:
        for label in ("cold: no compiled kernels", "warm"):
            page, began = browser.new_page(), time.perf_counter()
            with serving(NUMBA_CACHE_DIR=cache) as server:
                page.goto(server.url)
                lane(page, "OPT").wait_for(timeout=PATIENCE)
                yield label, f"{time.perf_counter() - began:.1f}"
                page.close()


def strokes(page, server, bare, steps):
    visit(page, server.link("", sampled(steps)))
    ours = round_trip(
        page, ".timeline", None, lambda count: page.mouse.click(*spot(page, "Arrivals", 2 * count + 1, 60, 0.8))
    )
    visit(page, f"{bare.url}/?steps={steps}").wait_for_selector(".gtitle")
    theirs = round_trip(page, "body", ".gtitle", lambda _: page.get_by_role("button", name="Again").click())
    return f"{steps:,}", f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}"


def live(page, server, steps, tools):
    """New pictures a second, over four seconds of drawing to and fro, and of turning the dial."""
    visit(page, server.link("", sampled(steps), overlays=["partition", "stable"], tools=tools))
    dial = page.locator(".dial [type=range]").bounding_box()
    left, right = (spot(page, "Arrivals", time, 60) for time in (5, 55))
    paths = [(left, right, 12), ((dial["x"] + 5, dial["y"] + 8), (dial["x"] + dial["width"] - 5, dial["y"] + 8), 0)]
    rates = []
    for (start, y), (stop, _), wobble in paths:
        page.mouse.move(start, y)
        page.mouse.down()
        page.locator(".timeline").evaluate(COUNT_PREVIEWS)
        began = time.perf_counter()
        while (elapsed := time.perf_counter() - began) < 4:
            page.mouse.move(start + (stop - start) * abs(elapsed % 2 - 1), y + wobble * math.sin(9 * elapsed))
        rates.append(f"{page.evaluate('window.previews.size') / elapsed:.1f}")
        page.mouse.up()
        settle(page)
    return f"{steps:,}", "on" if "weak" in tools else "off", *rates


def report():
    with chromium() as browser:
        table("From the command to the first picture", ["Start", "Seconds"], starts(browser))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        with serving() as server, serving(command=streamlit_command(Path(__file__).with_name("bare_page.py"))) as bare:
            rows = (strokes(page, server, bare, steps) for steps in (60, 1000))
            table("From pointer-up to new lanes", ["Steps", "dapviz, ms", "Bare page, ms", "Ratio (aim: 1.5)"], rows)
            rows = (live(page, server, steps, tools) for steps in (60, 1000) for tools in TOOLS)
            table(
                "Updates a second, with η and the stable intervals (aim: 5)",
                ["Steps", "Weak spots", "Drawing", "Turning the dial"],
                rows,
            )
            visit(page, server.link("step_through", sampled(1000), algorithms=list(ALGORITHMS)))
            row = [f"{median(times):.1f}" for times in page.locator(".player").evaluate(STEPPING)]
            table("The player, 1,000 steps and eleven lanes", ["Work for a step, ms", "Between frames, ms"], [row])
