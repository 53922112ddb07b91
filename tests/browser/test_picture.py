"""The timeline's design: mirrored bars, brackets that explain themselves, clipping, colours and height."""

import pytest
from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import OPENING
from tests.browser.harness import draw, scenario_in, settle, spot, visit

SCENARIO, STEPS = OPENING.scenario, OPENING.scenario.steps
PHONE = {"width": 390, "height": 844}
LOWEST_CONTRAST = """(plot) => {
    const channels = (colour) => {
        const canvas = document.createElement("canvas").getContext("2d");
        canvas.fillStyle = colour;
        canvas.fillRect(0, 0, 1, 1);
        return [...canvas.getImageData(0, 0, 1, 1).data].slice(0, 3).map((value) => value / 255);
    };
    const linear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
    const luminance = (colour) => channels(colour).map(linear).reduce((sum, value, index) =>
        sum + value * [0.2126, 0.7152, 0.0722][index], 0.05);
    const paper = luminance(getComputedStyle(plot).getPropertyValue("--st-background-color"));
    const onPaper = [...plot.querySelectorAll("text, tspan")].filter(({ textContent }) => textContent !== "acks");
    const ratios = onPaper.map((text) => luminance(getComputedStyle(text).fill) / paper);
    return Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio)));
}"""


def coloured_steps(page, row):
    return page.locator(f'[data-row="{row}"] .differences').get_attribute("d").count("M")


def test_both_halves_can_be_drawn_on_and_only_their_differences_are_coloured(page, server):
    visit(page, server.link("", Scenario.of([0] * 19 + [2], [0] * 19 + [2], d=10)))
    assert (coloured_steps(page, "Arrivals"), coloured_steps(page, "Prediction")) == (0, 0)
    draw(page, "Prediction", 4, 20, 4 / 6)
    draw(page, "Prediction", 8, 20, 1 / 6)
    draw(page, "Arrivals", 4, 20, 5 / 6)
    drawn = scenario_in(page)
    assert (drawn.arrivals[4], drawn.prediction[4], drawn.prediction[8]) == (5, 4, 1)
    assert (coloured_steps(page, "Arrivals"), coloured_steps(page, "Prediction")) == (1, 1)


def test_a_bracket_explains_itself_on_hover_and_on_focus_and_leads_to_its_page(page, server):
    eta = dapviz.eta(SCENARIO.arrivals, SCENARIO.prediction, SCENARIO.parameters.d)
    (start, stop), card = eta.intervals[1], visit(page, server.url).locator(".tip")
    page.mouse.move(*spot(page, "partition", start + 2, STEPS))
    expect(card).to_contain_text(f"steps {start} to {stop - 1}")
    expect(card).to_contain_text(f"τ = {eta.high_costs[1]:.2f} − {eta.low_costs[1]:.2f} = {eta.taus[1]:.2f}")

    page.mouse.move(0, 0)
    plan = dapviz.stable_solution(SCENARIO.prediction, SCENARIO.parameters.d, SCENARIO.parameters.lam)
    page.get_by_role("button", name="Stable intervals. The arrow keys").press("ArrowRight")
    expect(card).to_contain_text(f"steps {plan.acks[0] + 1} to {plan.acks[1]}")
    expect(card).to_contain_text("no more than 1 − λ = 0.8")
    page.keyboard.press("Enter")
    page.wait_for_url("**/stability*")


def test_on_a_phone_bars_are_wide_a_tap_explains_a_bracket_and_the_kind_menu_behaves(new_page, server):
    page = visit(new_page(PHONE, has_touch=True), server.url)
    steps_in_view = STEPS - float(page.get_by_label("Scroll through time").get_attribute("max"))
    assert page.locator(".pad").first.bounding_box()["width"] / steps_in_view >= 13

    menu = page.locator(".noise-menu")
    for close in (lambda: page.keyboard.press("Escape"), lambda: page.locator("h1").tap()):
        page.get_by_role("button", name="Kind of noise").tap()
        box = menu.bounding_box()
        assert box["x"] >= 0 and box["x"] + box["width"] <= PHONE["width"]
        close()
        expect(menu).to_be_hidden()

    page.touchscreen.tap(*spot(page, "partition", 0.5, 1))
    settle(page)
    assert "prediction_error" not in page.url
    page.get_by_role("button", name="See how η is found").tap()
    page.wait_for_url("**/prediction_error*")


@pytest.mark.parametrize(("burst", "is_clipped"), [(3, False), (40, True)])
def test_only_an_extreme_outlier_is_clipped(page, server, burst, is_clipped):
    """OPT never has more than one request waiting, while blind lets two bursts wait."""
    scenario = Scenario.of([1, burst, 0, 0, burst, 0, 0, 0, 0, 0, 0, 0], [0] * 11 + [1], d=2)
    visit(page, server.link("", scenario, algorithms=["greedy", "blind"]))
    expect(page.locator('[data-row="blind"] .torn')).to_have_count(int(is_clipped))
    expect(page.locator('[data-row="greedy"] .torn')).to_have_count(0)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_picture_fills_the_window_and_all_its_text_is_readable(new_page, server, scheme):
    page = visit(new_page(color_scheme=scheme), server.url)
    assert page.locator(".plot").evaluate(LOWEST_CONTRAST) >= 4.5
    for height in (768, 660, 860):
        page.set_viewport_size({"width": 1366, "height": height})
        page.wait_for_function(
            "([timeline, height]) => Math.abs(timeline.getBoundingClientRect().bottom - height + 15) <= 15",
            arg=[page.locator(".timeline").element_handle(), height],
        )
