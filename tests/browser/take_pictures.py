"""The pictures in the docs: `make images`."""

from io import BytesIO

import numpy as np
from PIL import Image

from tests.browser.harness import ROOT, chromium, press, serving, settle, show_more, spot, visit

IMAGES = ROOT / "docs" / "images"
MOST_BYTES = 2_000_000
WITHOUT_SIDEBAR = {"x": 300, "y": 60, "width": 1050, "height": 708}


def demo(page):
    """Draw, make it worse, turn the dial, and fork the costliest decision. Yields how many ms each frame stays."""
    yield 1200
    page.mouse.move(*spot(page, "Arrivals", 37.5, 60, 0.7))
    page.mouse.down()
    for step, height in zip(range(38, 43), (0.9, 0.7, 0.5, 0.3, 0.2), strict=True):
        page.mouse.move(*spot(page, "Arrivals", step + 0.5, 60, height))
        yield 300
    page.mouse.up()
    show_more(page, "Weak spots")
    yield 1800
    for _ in range(3):
        press(page, "Make it worse")
        yield 1100
    show_more(page, "Weak spots")
    show_more(page, "Noise dial")
    dial = page.locator(".dial [type=range]").bounding_box()
    page.mouse.move(dial["x"] + 4, dial["y"] + 8)
    page.mouse.down()
    for notch in range(0, 13, 2):
        page.mouse.move(dial["x"] + 8 + (dial["width"] - 16) * notch / 20, dial["y"] + 8)
        yield 450
    page.mouse.up()
    yield 1500
    press(page, "Go to the costliest decision")
    page.mouse.move(0, 0)
    yield 2200
    press(page, "here instead")
    yield 1500
    for _ in range(5):
        page.keyboard.press("ArrowRight")
        yield 400
    yield 1200


with chromium() as browser, serving() as server:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    frames, durations = [], []
    for duration in demo(visit(page, server.url)):
        settle(page)
        frames.append(Image.open(BytesIO(page.screenshot(clip=WITHOUT_SIDEBAR))).convert("RGB"))
        durations.append(duration)
    # One palette for all, or the pale colours flicker.
    palette = Image.fromarray(np.vstack(frames[::4])).quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=20)
    frames = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    frames[0].save(IMAGES / "demo.gif", save_all=True, append_images=frames[1:], duration=durations, loop=0)
    assert (IMAGES / "demo.gif").stat().st_size < MOST_BYTES

    page.set_viewport_size({"width": 1500, "height": 1700})
    visit(page, server.link("experiments")).wait_for_function("document.querySelectorAll('.gtitle').length >= 9")
    page.locator(".st-key-panels").screenshot(path=IMAGES / "experiments.png")
