"""Open and close Explore's Settings panel, which works in the same way in the app and on the site."""

from playwright.sync_api import expect

# The picture finds its new width in one frame, and its new height in a later one.
AFTER_LAYOUT = """async () => {
    for (let frame = 0; frame < 4; frame += 1) await new Promise(requestAnimationFrame);
}"""


def _set_open(page, is_open):
    button = page.locator("[data-toggles-settings][aria-expanded]")
    if (button.get_attribute("aria-expanded") == "true") != is_open:
        button.click()
        expect(button).to_have_attribute("aria-expanded", str(is_open).lower())
        page.evaluate(AFTER_LAYOUT)
    return page


def open_settings(page):
    return _set_open(page, True)


def close_settings(page):
    return _set_open(page, False)


def open_typing(page):
    """Show the fields for the two series, which are in a collapsed section of the panel."""
    summary = open_settings(page).locator("summary", has_text="Type or clear")
    if not summary.evaluate("(summary) => summary.parentElement.open"):
        summary.click()
    return page
