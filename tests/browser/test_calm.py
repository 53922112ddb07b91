"""What a newcomer meets on Explore."""

from playwright.sync_api import expect

from dapviz.charts import assets
from dapviz.core.scenario import Scenario
from dapviz.teaching import glossary
from dapviz.wording import in_acks
from tests.browser.harness import lane, press, spot, visit

MOST_CONTROLS = 32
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
    expect(lane(page, "robust")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("button", name="Start the lesson")).to_be_in_viewport()
    expect(page.locator(".input-ends")).to_have_count(0)

    page.mouse.move(*middle_of(page.locator(".caption p"), "budget"))
    expect(page.locator(".dv-meaning")).to_contain_text(glossary.TERMS["budget"].meaning)
    page.mouse.move(*middle_of(page.locator(".caption p"), "comes"))
    expect(page.locator(".dv-meaning")).to_be_hidden()

    press(page, "Weak spots")
    expect(page.get_by_role("button", name="Make it worse")).to_be_visible()
    assert page.locator(CONTROLS).filter(visible=True).count() <= MOST_CONTROLS

    page.mouse.click(*spot(page, "OPT", 14.5, 60))
    expect(page).to_have_title("Lesson · dapviz")


def test_the_end_of_the_input_is_marked_where_the_prediction_goes_on(page, server):
    visit(page, server.link("", Scenario.of([2, 0, 0, 0, 0], [2] + [0] * 8 + [3], d=50), algorithms=["blind"]))
    expect(page.locator('[data-row="Arrivals"] .input-ends')).to_contain_text("closing ack")
    expect(page.locator('[data-row="blind"] .input-ends')).to_be_visible()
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
    assert shown == [in_acks(cost) for cost in costs]
    assert shown[:4] == ["0.00", "0.00", "0.000001", "0.0004"]
