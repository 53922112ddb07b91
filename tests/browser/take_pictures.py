"""The pictures in the docs: `make images`."""

from tests.browser.harness import ROOT, chromium, serving, visit

IMAGES = ROOT / "docs" / "images"

with chromium() as browser, serving() as server:
    page = browser.new_page(viewport={"width": 1366, "height": 740})
    visit(page, server.url).wait_for_selector(".acks")
    page.screenshot(path=IMAGES / "explore.png")
    page.set_viewport_size({"width": 1500, "height": 1500})
    visit(page, server.link("experiments")).wait_for_function("document.querySelectorAll('.gtitle').length >= 9")
    page.locator(".st-key-panels").screenshot(path=IMAGES / "experiments.png")
