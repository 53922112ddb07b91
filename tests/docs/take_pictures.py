"""The pictures in the manual: `make images`."""

import tempfile
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image

from dapviz.teaching.examples import OPENING
from dapviz.teaching.lesson import keys
from tests.browser import static_site
from tests.browser.harness import ROOT, chromium, draw, press, serving, settle, show_more, spot, visit
from tests.browser.settings_panel import open_settings

IMAGES = ROOT / "docs" / "images"
MAX_GIF_BYTES = 2_000_000
LAPTOP = {"width": 1366, "height": 768}
BELOW_THE_NAVIGATION = {"x": 0, "y": 56, "width": 1366, "height": 712}


def save(picture, name):
    """With a palette, which takes a third of the room."""
    image = Image.open(BytesIO(picture)).convert("RGB")
    image.quantize(255, kmeans=5, dither=Image.Dither.NONE).save(IMAGES / f"{name}.png")


def shoot(page, name, height=768):
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur()")
    save(page.screenshot(clip={"x": 0, "y": 0, "width": LAPTOP["width"], "height": height}), name)


def demo(page):
    """Turn the dial, draw, and fork the costliest decision. Yields how many ms each frame stays."""
    yield 1500
    dial = page.locator(".dial [type=range]").bounding_box()
    for turn, notch in enumerate((2, 1, 0, 2, 4, 6, 8)):
        page.mouse.move(dial["x"] + 8 + (dial["width"] - 16) * notch / 20, dial["y"] + 8)
        if turn == 0:
            page.mouse.down()
        yield 550
    page.mouse.up()
    page.mouse.move(*spot(page, "Arrivals", 37.5, 60, 0.7))
    page.mouse.down()
    for step, height in zip(range(38, 43), (0.9, 0.7, 0.5, 0.3, 0.2), strict=True):
        page.mouse.move(*spot(page, "Arrivals", step + 0.5, 60, height))
        yield 350
    page.mouse.up()
    draw(page, "adaptive", 10, 60)
    page.mouse.move(0, 0)
    yield 2200
    press(page, "Go to the costliest decision")
    page.mouse.move(0, 0)
    yield 2200
    press(page, "here instead")
    yield 1500
    for _ in range(5):
        page.keyboard.press("ArrowRight")
        yield 400
    yield 1200


def film(page):
    frames, durations = [], []
    for duration in demo(page):
        settle(page)
        frames.append(Image.open(BytesIO(page.screenshot(clip=BELOW_THE_NAVIGATION))).convert("RGB"))
        durations.append(duration)
    # One palette for all, or the pale colours flicker.
    palette = Image.fromarray(np.vstack(frames[::4])).quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=20)
    frames = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    frames[0].save(IMAGES / "demo.gif", save_all=True, append_images=frames[1:], duration=durations, loop=0)
    assert (IMAGES / "demo.gif").stat().st_size < MAX_GIF_BYTES


def of_the_app(browser, server):
    def opened(name, **view):
        """In a tab of its own, which has nothing to undo."""
        link = server.link(name, OPENING.scenario, **OPENING.view | view) if view else server.link(name)
        return visit(browser.new_page(viewport=LAPTOP, reduced_motion="reduce"), link)

    opened("your_data").close()  # which waits for the kernels
    shoot(page := opened(""), "first-screen")
    film(page)
    shoot(opened("lesson"), "lesson")
    shoot(opened("lesson", **{"lesson.step": keys.LITTLE_LEFT, f"lesson.{keys.LITTLE_LEFT}.at": 2}), "proof")
    shoot(opened("prediction_error", **{"error.mode": "table", "error.frame": 13}), "eta")
    shoot(opened("step_through", focus="adaptive", step=46), "player")

    page = opened("practice", **{"practice.seed": "s1234567", "practice.answer.opt": [3, 6, 10]})
    press(page, "Check")
    shoot(page, "practice", 700)

    page = opened("", tools=[], overlays=[], focus="adaptive")
    show_more(page, "Weak spots")
    shoot(page, "weak-spots")

    page = opened("your_data")
    press(page, "Sensors on a schedule")
    page.set_viewport_size(LAPTOP | {"height": 1150})
    settle(page)
    shoot(page, "your-data", 1150)

    page = opened("experiments")
    page.set_viewport_size({"width": 1366, "height": 1700})
    page.wait_for_function("document.querySelectorAll('.gtitle').length >= 9")
    settle(page)
    save(page.locator(".st-key-panels").screenshot(), "experiments")


def of_the_site(browser):
    with tempfile.TemporaryDirectory() as folder, static_site.hosting(folder) as host:
        assert not (problem := static_site.build(Path(folder))), problem
        page = static_site.visit(browser.new_page(viewport=LAPTOP), host.link())
        static_site.press(open_settings(page), "Write your own rule")
        code = page.get_by_label("Python code of your rule")
        code.fill(code.input_value().replace("(1 + self.lam) *", "2 *"))
        code.evaluate("(code) => code.scrollTo(0, 330)")
        static_site.press(page, "Run")
        shoot(page, "site")


with chromium() as browser:
    of_the_site(browser)
    with serving() as server:
        of_the_app(browser, server)
    with serving("--plugin", str(ROOT / "docs" / "examples" / "delayed_ack.py")) as server:
        link = server.link("", OPENING.scenario, algorithms=["greedy", "delayed_ack"], focus="delayed_ack")
        shoot(visit(browser.new_page(viewport=LAPTOP), link), "plugin")
