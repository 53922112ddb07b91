import pandas as pd
from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import (
    PATIENCE,
    acks,
    choose,
    fill,
    go_to,
    press,
    saved_in,
    says,
    scenario_in,
    settle,
    upload,
    visit,
)
from tests.instances import DATA


def test_a_point_of_the_nine_panels_opens_its_worst_input(page, server):
    visit(page, server.link("experiments"))
    expect(page.locator(".st-key-panels .js-plotly-plot")).to_have_count(9)
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    worst = (
        pd.read_csv(download.value.path())
        .query("distribution == 'poisson' and algorithm == 'blind' and rate == 0.1")["ratio"]
        .max()
    )
    blind = page.locator(".js-plotly-plot").first.locator(".scatterlayer .trace:has(.point)").nth(1)
    blind.locator(".point").nth(2).hover(force=True)
    expect(page.get_by_text("Click to see where it lost")).to_be_visible()
    page.mouse.down()
    page.mouse.up()
    expect(page.locator(".dv-shares")).to_contain_text("waiting for the planned ack")
    press(page, "Open its worst input")
    expect(page.get_by_text("The worst input for blind")).to_be_visible()
    expect(page.locator(".dv-scores tr", has_text="blind")).to_contain_text(f"{worst:.3f}")


def test_a_long_sweep_asks_first_and_can_be_stopped_and_a_longer_one_is_refused(page, server):
    press(visit(page, server.link("experiments")), "Change the grid")
    fill(page, "Runs at each rate", 5000)
    expect(page.get_by_role("alert")).to_contain_text("the limit is 200,000,000")
    page.get_by_role("textbox", name="Runs at each rate").fill("280")
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    says(page, "This grid of 17,640 inputs takes roughly")
    page.get_by_role("button", name="Run it").click()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped: running the grid")).to_be_visible()


def test_a_learned_prediction_goes_to_the_explorer(page, server):
    visit(page, server.welcome("learn"))
    expect(page.get_by_text("Tested on 40 held-out inputs")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(3)
    press(page, "Send to the explorer")
    sent = scenario_in(page)
    assert sent.steps == 48 and acks(page, "blind") == dapviz.run("blind", sent.arrivals, sent.prediction, d=20).acks


def test_a_search_can_be_watched_stopped_shrunk_and_opened(page, server):
    choose(visit(page, server.welcome("search")), "Effort", "Ten times as long")
    main = page.get_by_test_id("stMain")
    main.locator(".st-key-do-Search button").click()
    expect(page.get_by_text("So far: adaptive pays 3.")).to_be_visible(timeout=PATIENCE)
    main.get_by_role("button", name="Stop").click()
    expect(page.get_by_text("The best before it stopped")).to_be_visible()
    press(page, "Shrink it")
    expect(page.get_by_text("Shrunk: adaptive pays 3.")).to_be_visible()
    page.reload()
    press(page, "Open in the player")
    found = scenario_in(page)
    assert dapviz.run("adaptive", found.arrivals, found.prediction, d=20).ratio > 3


def test_every_small_case_is_tried_and_the_certainty_goes_with_the_settings(page, server):
    visit(page, server.link("search", WELCOME, **{"search.method": "all", "search.steps": 4}))
    first_look = page.locator(".dv-notice").inner_text().partition(": ")[2]
    press(page, "Try all 69,904 cases")
    worst = dapviz.find_worst("adaptive", d=20, exhaustive=True, max_steps=4)
    says(page, f"Certain: adaptive pays {worst.ratio:.3f} times OPT")
    says(page, "No case of up to 4 steps with these counts is worse")
    assert saved_in(page).view["search.arrivals"] == worst.arrivals.tolist()
    says(page, f"seen earlier, is worse: {first_look}")
    press(page, "Back to the worse case")
    says(page, f"The worst seen so far: {first_look}")
    fill(page, "Counts at a step", "0, 1, 9", "textbox")
    says(page, "The last case, with these settings")
    expect(page.get_by_text("is worse")).to_have_count(0)


def test_a_point_of_the_trade_off_opens_its_case(page, server):
    view = {"experiments.view": "trade-off", "trade.algorithms": ["greedy", "prudent"], "trade.length": "once"}
    says(visit(page, server.link("experiments", WELCOME, **view)), "The worst found for prudent with any prediction")
    page.locator(".scatterlayer .trace:has(.point)").nth(2).locator(".point").hover(force=True)  # after the two bounds
    expect(page.get_by_text("Click to see the two cases")).to_be_visible()
    page.mouse.down()
    page.mouse.up()
    says(page, "The worst found for greedy with any prediction: 2.00 times OPT")
    press(page, "Open this case")
    expect(page.locator(".dv-scores tr", has_text="greedy")).to_contain_text("2.000")


def test_a_week_is_predicted_from_the_week_before_in_one_click(page, server):
    counts = dapviz.sample("periodic", 3 * 168) * 900 + 50
    table = pd.DataFrame({"when": pd.date_range("2024-01-01", periods=len(counts), freq="h"), "<i>*rides*</i>": counts})
    upload(visit(page, server.welcome("your_data")), "<b>taxi.csv", table.to_csv(index=False).encode())
    expect(page.locator(".dv-notice").first).to_contain_text("<b>taxi.csv: 504 steps")
    expect(page.locator(".dv-notice").first).to_contain_text("<i>*rides*</i>")
    expect(page.locator(".dv-preview")).to_contain_text("<i>*rides*</i>")
    page.reload()
    press(page, "Step through it")
    opened = scenario_in(page)
    assert (opened.arrivals.tolist(), opened.prediction.tolist()) == (counts[168:336].tolist(), counts[:168].tolist())
    assert len(dapviz.opt(opened.arrivals, opened.parameters.d).acks) < 168 / 4
    expect(page.locator(".player")).to_be_visible()


def test_a_scenario_file_opens_and_a_newer_one_changes_nothing(page, server):
    saved = (DATA / "scenario-v1.json").read_bytes()
    upload(visit(page, server.welcome("your_data")), "mine.json", saved)
    opened = scenario_in(page)
    assert opened.parameters.lam == 0.32 and acks(page, "OPT") == [4]
    upload(visit(page, server.link("your_data", opened)), "new.json", saved.replace(b'"version":1', b'"version":99'))
    expect(page.get_by_role("alert")).to_contain_text("format version 99")
    assert scenario_in(page) == opened


def test_a_link_of_version_1_opens_and_a_damaged_one_is_explained(page, server):
    address = server.url + (DATA / "link-v1.txt").read_text().strip()
    expect(visit(page, address).locator(".player")).to_have_attribute("data-step", "4")
    before = scenario_in(page)
    expect(visit(page, address[:-30]).get_by_role("alert")).to_contain_text("the link is damaged")
    assert page.url == address[:-30]  # it stays, to be inspected
    go_to(page, "Stability")
    assert scenario_in(page) == before


def test_measuring_a_huge_scenario_can_be_stopped(page, server):
    slow = Scenario.of([1] * 100_000, [2] * 100_000, d=1e7)
    view = {"search.aim": "bound", "search.bound": "consistency", "search.arrivals": [1], "search.prediction": [1]}
    main = visit(page, server.link("search", slow, **view)).get_by_test_id("stMain")
    main.get_by_role("button", name="Shrink my scenario").click()
    says(page, "Shrinking…")
    main.get_by_role("button", name="Stop").click()
    says(page, "Stopped: shrinking")
    settle(page)


def test_a_growth_curve_can_be_stopped_and_a_point_opens_its_case(page, server):
    press(visit(page, server.link("search")), "See how it grows", "radio")
    fill(page, "Values of d", "5, 20, 50, 100, 200, 500, 1000, 2000", "textbox")
    main = page.get_by_test_id("stMain")
    main.get_by_role("button", name="Search").click()
    expect(main.locator(".scatterlayer .trace").last.locator(".point").nth(1)).to_be_attached(timeout=PATIENCE)
    main.get_by_role("button", name="Stop").click()
    says(page, "Stopped: searching at each value")
    settle(page)
    page.locator(".st-key-growth .scatterlayer .trace").last.locator(".point").first.hover(force=True)
    says(page, "Click to see its case")
    page.mouse.down()
    page.mouse.up()
    says(page, "At d = 5: adaptive pays")
    settle(page)
    said = page.get_by_text("At d = 5: adaptive pays").inner_text()
    press(page, "Open in the player")
    case = scenario_in(page)
    assert case.parameters.d == 5
    assert (
        f"pays {dapviz.run('adaptive', case.arrivals, case.prediction, **vars(case.parameters)).ratio:.3f} times OPT"
        in said
    )
