"""What a newcomer meets on Explore."""

import pytest
from playwright.sync_api import expect

import dapviz
from dapviz.charts import assets
from dapviz.content.pages import MAIN
from dapviz.core.scenario import Scenario
from dapviz.teaching import glossary
from dapviz.teaching.examples import OPENING
from dapviz.wording import format_cost
from tests.browser.harness import draw, go_to, settle, spot, visit

MAX_CONTROLS = 24
CONTROLS = "button, a[href], input, select, textarea, summary, [role=slider]"


def middle_of(element, word):
    return element.evaluate(
        """(element, word) => {
            const node = [...element.childNodes].find(({ data }) => data?.includes(word));
            const range = new Range();
            range.setStart(node, node.data.indexOf(word));
            range.setEnd(node, node.data.indexOf(word) + word.length);
            const { x, y, width, height } = range.getBoundingClientRect();
            return [x + width / 2, y + height / 2];
        }""",
        word,
    )


def test_explore_opens_with_few_controls_explains_its_words_and_leads_to_the_lesson(page, server):
    visit(page, server.url)
    for selector in (".dial", '[data-row="partition"]', '[data-row="stable"]', '[data-row="adaptive"]'):
        expect(page.locator(selector)).to_be_in_viewport(ratio=0.999)  # an SVG group's share comes with rounding
    for listed in MAIN:
        expect(page.get_by_role("link", name=listed.title, exact=True)).to_be_in_viewport()
    expect(page.get_by_role("button", name="Start the lesson")).to_be_in_viewport()
    expect(page.locator(".input-ends, .losses, .dial.unused")).to_have_count(0)
    scenario = OPENING.scenario
    adaptive = dapviz.run("adaptive", scenario.arrivals, scenario.prediction, d=20, lam=scenario.parameters.lam)
    expect(page.locator('[data-row="adaptive"] .headline')).to_contain_text(f"{adaptive.ratio:.2f}")
    assert page.locator(CONTROLS).filter(visible=True).count() <= MAX_CONTROLS

    draw(page, "adaptive", 10, 60)
    page.mouse.move(*middle_of(page.locator(".caption p"), "budget"))
    expect(page.locator(".dv-meaning")).to_contain_text(glossary.TERMS["budget"].meaning)
    page.mouse.move(*middle_of(page.locator(".caption p"), "comes"))
    expect(page.locator(".dv-meaning")).to_be_hidden()

    for row, title in (("partition", "Prediction error"), ("stable", "Stability")):
        page.mouse.click(*spot(page, row, 14.5, 60))
        expect(page).to_have_title(f"{title} · dapviz")
        settle(page)
        expect(page.get_by_test_id("stSidebar")).to_be_hidden()
        go_to(page, "Explore")
    page.mouse.click(*spot(page, "OPT", 14.5, 60))
    expect(page).to_have_title("Lesson · dapviz")


def test_the_end_of_the_input_is_marked_where_the_prediction_goes_on(page, server):
    visit(page, server.link("", Scenario.of([2, 0, 0, 0, 0], [2] + [0] * 8 + [3], d=50), algorithms=["blind"]))
    expect(page.locator('[data-row="Arrivals"] .input-ends')).to_contain_text("closing ack")
    for row in ("Arrivals", "blind"):
        line = page.locator(f'[data-row="{row}"] .input-ends path').bounding_box()
        assert line["x"] == pytest.approx(spot(page, row, 5, 10)[0], abs=3)
    expect(page.locator('[data-row="Prediction"] .input-ends')).to_have_count(0)


def test_the_pictures_round_costs_as_the_sentences_do(page):
    costs = [
        0,
        1e-12,
        1e-6,
        0.0004,
        0.0049,
        0.005,
        0.045,
        0.05,
        0.125,
        1.005,
        2.675,
        999.995,
        1234567.891,
        3.456e13,
        -0.3,
    ]
    shown = page.evaluate(
        """async ([source, costs]) => {
            const { cost } = await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
            return costs.map((each) => cost(each));
        }""",
        [assets.read("common/format.js"), costs],
    )
    assert shown == [format_cost(cost) for cost in costs]
    assert shown[:4] == ["0.00", "0.00", "0.000001", "0.0004"]
