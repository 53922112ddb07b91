"""What a user waits for, in Chromium."""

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


def report():
    with chromium() as browser:
        table("From the command to the first picture", ["Start", "Seconds"], starts(browser))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        with serving() as server, serving(command=streamlit_command(Path(__file__).with_name("bare_page.py"))) as bare:
            rows = (strokes(page, server, bare, steps) for steps in (60, 1000))
            table("From pointer-up to new lanes", ["Steps", "dapviz, ms", "Bare page, ms", "Ratio (aim: 1.5)"], rows)
            visit(page, server.link("step_through", sampled(1000), algorithms=list(ALGORITHMS), step=0))
            row = [f"{median(times):.1f}" for times in page.locator(".player").evaluate(STEPPING)]
            table("The player, 1,000 steps and eleven lanes", ["Work for a step, ms", "Between frames, ms"], [row])
