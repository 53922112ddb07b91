"""Explore's first screen and its Settings panel, in the app and on the site."""

import re

import pytest
from playwright.sync_api import expect

import dapviz
from dapviz.teaching.examples import OPENING
from tests.browser import harness, static_site
from tests.browser.harness import acks, scenario_in, spot
from tests.browser.settings_panel import open_settings

MAX_WORDS, MAX_NUMBERS = 150, 30
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
D_LABEL = "d: waiting costs 1/d a step"
LANES = ("OPT", "greedy", "blind", "adaptive")

# Returns each piece of text in the window, including the text in shadow roots, in fields and in CSS `content`.
VISIBLE_TEXT = """() => {
    const isInWindow = ({ left, right, top, bottom, width, height }) =>
        width > 1 && height > 1 && right > 0 && bottom > 0 && left < innerWidth && top < innerHeight;
    const isVisible = (element) => element.checkVisibility({ opacityProperty: true, visibilityProperty: true });
    const texts = [];
    function collect(parent) {
        for (const node of parent.childNodes) {
            if (node.nodeType === Node.TEXT_NODE && node.parentElement && isVisible(node.parentElement)) {
                const range = new Range();
                range.selectNode(node);
                if (isInWindow(range.getBoundingClientRect())) texts.push(node.data);
            }
            if (node.nodeType !== Node.ELEMENT_NODE || node.matches('[data-testid="stIconMaterial"]')) continue;
            if (isVisible(node) && isInWindow(node.getBoundingClientRect())) {
                if (node.matches("input[type=text], textarea, select")) texts.push(node.value);
                for (const pseudo of ["::before", "::after"])
                    texts.push(getComputedStyle(node, pseudo).content.match(/^"(.*)"$/)?.[1] ?? "");
            }
            if (node.shadowRoot) collect(node.shadowRoot);
            collect(node);
        }
    }
    collect(document.body);
    return texts;
}"""

# Says whether the element's corners and centre are all in the window, with nothing but its own picture on top.
IS_UNCOVERED = """(element) => {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    const corners = [left + 1, right - 1].flatMap((x) => [[x, top + 1], [x, bottom - 1]]);
    const points = [...corners, [(left + right) / 2, (top + bottom) / 2]];
    return points.every((point) => document.elementFromPoint(...point) === element.getRootNode().host);
}"""


@pytest.fixture(params=["app", "site"])
def first_visit(request, new_page):
    """Return a function that opens Explore in a window of some size. It returns the page and its waiting function."""

    def open_explore(viewport, **options):
        page = new_page(viewport, **options)
        if request.param == "app":
            return harness.visit(page, request.getfixturevalue("server").link()), harness.settle
        return static_site.visit(page, request.getfixturevalue("host").link()), static_site.rest

    return open_explore


def words_and_numbers(page):
    text = " ".join(page.evaluate(VISIBLE_TEXT))
    return re.findall(r"[^\W\d_]+(?:['’-][^\W\d_]+)*", text), re.findall(r"\d+(?:[.,]\d+)*", text)


def test_a_first_visit_shows_few_words_and_numbers(first_visit):
    page, wait = first_visit(LAPTOP)
    words, numbers = words_and_numbers(page)
    assert {"dapviz", "receiver", "Arrivals", "adaptive", "useless"} <= set(words), "the count misses part of the page"
    assert f"{dapviz.opt(OPENING.scenario.arrivals, 20).cost:.2f}" in numbers
    assert len(words) <= MAX_WORDS, words
    assert len(numbers) <= MAX_NUMBERS, numbers
    expect(page.get_by_role("textbox", name=D_LABEL)).to_be_hidden()
    for name in ("Sample", "Settings", "Start the lesson", "Share"):
        expect(page.get_by_text(name, exact=True).filter(visible=True)).to_be_in_viewport(ratio=1)

    wait(open_settings(page))
    assert len(words_and_numbers(page)[0]) > MAX_WORDS, "the count misses the panel"


@pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_the_lanes_stay_uncovered_while_the_settings_change(first_visit, viewport):
    page, wait = first_visit(viewport)
    acks_before = acks(page, "OPT")
    page.get_by_role("button", name="Settings").click()
    for control in (page.get_by_role("textbox", name=D_LABEL), page.get_by_role("slider", name="λ")):
        expect(control).to_be_visible()
    page.get_by_role("textbox", name=D_LABEL).fill("5")
    page.keyboard.press("Enter")
    wait(page)
    in_view = acks(page, "OPT")  # a phone shows only the last steps
    assert in_view == dapviz.opt(OPENING.scenario.arrivals, 5).acks[-len(in_view) :] != acks_before
    expect(page.get_by_text("A request that waits 5 steps")).to_be_attached()

    page.get_by_role("slider", name="λ").press("ArrowRight")
    wait(page)
    assert scenario_in(page).parameters.lam == pytest.approx(OPENING.scenario.parameters.lam + 0.01)
    for row in LANES if viewport == PHONE else ("Arrivals", "Prediction", *LANES):
        assert page.locator(f'[data-row="{row}"] > svg > rect').first.evaluate(IS_UNCOVERED), row


def test_the_panel_works_by_keyboard_and_stays_open_across_a_reload(first_visit):
    page, wait = first_visit(LAPTOP)
    button = page.get_by_role("button", name="Settings")
    expect(button).to_have_attribute("aria-expanded", "false")
    button.press("Enter")
    expect(page.get_by_role("button", name="Hide this panel")).to_be_focused()
    page.reload()
    wait(page)
    expect(button).to_have_attribute("aria-expanded", "true")
    page.get_by_role("button", name="Hide this panel").press("Enter")
    expect(page.get_by_role("textbox", name=D_LABEL)).to_be_hidden()
    expect(button).to_be_focused()


def test_on_a_phone_nothing_moves_when_a_stroke_makes_undo_appear(first_visit):
    page, wait = first_visit(PHONE, has_touch=True)

    def positions():
        bars = [spot(page, row, 6.5, 60, height) for row in ("Arrivals", "Prediction") for height in (0, 1)]
        return bars, page.get_by_role("button", name="Settings").bounding_box()

    expect(page.get_by_role("button", name="Undo")).to_have_count(0)
    before = positions()
    page.touchscreen.tap(*spot(page, "Arrivals", 15.5, 60, 0.8))
    expect(page.get_by_role("button", name="Undo")).to_be_in_viewport(ratio=1)
    wait(page)
    assert scenario_in(page) != OPENING.scenario and positions() == before
