import numpy as np
from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import press, scenario_in, settle, spot, visit


def spots_of(scenario, name="adaptive"):
    return dapviz.weak_spots(name, scenario.arrivals, scenario.prediction, d=scenario.parameters.d)


def test_the_map_tells_each_ratio_follows_a_stroke_and_makes_it_worse(page, server):
    visit(page, server.link("", WELCOME, tools=["weak"]))
    page.mouse.move(*spot(page, "Arrivals", 29.5, 60, 3 / 6))
    expect(page.locator(".tip")).to_contain_text(f"rises from 1.05 to {spots_of(WELCOME).arrivals[3, 29]:.2f}")
    page.mouse.move(*spot(page, "Arrivals", 43.5, 60, 5 / 6))
    expect(page.locator(".tip")).to_contain_text(f"falls from 1.05 to {spots_of(WELCOME).arrivals[5, 43]:.2f}")

    for _ in range(3):
        page.get_by_role("button", name="Make it worse").click()
    settle(page)
    for undone in range(3):  # each undo takes back the worst single change of what it leads to
        worse = scenario_in(page)
        ratio = dapviz.run("adaptive", worse.arrivals, worse.prediction, d=20).ratio
        if not undone:
            expect(page.locator(".spots")).to_contain_text(f"to {ratio:.2f}.")
        press(page, "Undo")
        before = spots_of(scenario_in(page))
        assert np.isclose(ratio, np.nanmax([before.arrivals, before.prediction]))
    assert scenario_in(page) == WELCOME

    drawn = page.locator(".heat").first.inner_html()
    page.mouse.move(*spot(page, "Arrivals", 16.5, 60))
    page.mouse.down()
    page.mouse.move(*spot(page, "Arrivals", 19.5, 60))
    expect(page.locator(".heat").first).not_to_have_js_property("innerHTML", drawn)
    assert scenario_in(page) == WELCOME, "the stroke is still under way"


def test_a_long_scenario_is_mapped_once_it_is_zoomed(page, server):
    arrivals = dapviz.sample("poisson", 2000)
    visit(page, server.link("", Scenario.of(arrivals, arrivals), tools=["weak"], algorithms=["greedy"]))
    expect(page.locator(".spots")).to_contain_text("Zoom in to")
    expect(page.locator(".heat")).to_have_count(0)
    page.mouse.move(*spot(page, "greedy", 1000, 2000))
    page.mouse.down()
    page.mouse.move(*spot(page, "greedy", 1040, 2000))
    page.mouse.up()
    expect(page.locator(".spots")).to_contain_text("if one bar in steps")
    press(page, "Make it worse")
    [changed] = (scenario_in(page).arrivals != arrivals).nonzero()[0]
    assert 995 <= changed <= 1045
