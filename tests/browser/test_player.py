import re

from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.sharing import link
from dapviz.teaching.examples import WELCOME
from tests.browser import static_site
from tests.browser.harness import (
    acks,
    go_to,
    press,
    saved_in,
    says,
    serving,
    settle,
    spot,
    visit,
)
from tests.browser.settings_panel import open_settings

# Only its words are read, so it is hidden meanwhile, which saves laying out each step.
EVERY_STEP = """(player) => {
    player.style.display = "none";
    const seen = Array.from({ length: 60 }, () => {
        const shown = [player.textContent, player.querySelectorAll(".live").length];
        player.querySelector('[data-do="forward"]').click();
        return shown;
    });
    player.style.display = "";
    return seen;
}"""


def at_step(page, step):
    expect(page.locator(".player")).to_have_attribute("data-step", str(step))


def keys(page, *names):
    page.wait_for_selector(".player[data-step]")
    for name in names:
        page.keyboard.press(name)


def test_the_keyboard_steps_both_ways_with_no_round_trip(page, server):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", sent.append))
    visit(page, server.link("step_through", WELCOME, step=0))
    sent.clear()
    keys(page, *["ArrowRight"] * 16, "ArrowLeft")
    at_step(page, 15)
    assert len(sent) < 4
    expect(page.locator(".sentence")).to_have_text(
        "Waiting one more step and then acking would bring the spending to 2.15. "
        "That exceeds the budget of 1.87, so the algorithm acks now."
    )
    expect(page.locator(".code .live").first).to_contain_text("> budget: ack")
    expect(page.locator(".gauge:visible")).to_have_count(1)
    expect(page.locator(".gauges .over")).to_contain_text("2.15 > 1.87")
    keys(page, "Shift+ArrowLeft", "Shift+ArrowLeft")
    at_step(page, 4)
    keys(page, "Shift+ArrowRight")
    at_step(page, 5)
    keys(page, "+", "+", "+", "Space")
    at_step(page, 59)


def row_height(page, name):
    return float(page.locator(f'[data-row="{name}"] > svg').get_attribute("height"))


def test_a_click_on_a_result_enlarges_that_lane_and_keeps_the_step(page, server):
    visit(page, server.link("step_through", WELCOME, step=20, algorithms=["greedy", "blind"], focus="blind"))
    assert row_height(page, "blind") == row_height(page, "OPT") > 2 * row_height(page, "greedy")
    for name in ("greedy", "greedy", "OPT"):  # an unselected lane, the selected lane, and a lane with no explanation
        page.locator(f'[data-row="{name}"] .headline text').last.click(force=True)
        expect(page.locator(".who")).to_have_text("greedy")
        at_step(page, 20)
    assert row_height(page, "greedy") == row_height(page, "OPT") > 2 * row_height(page, "blind")


def test_a_cost_bar_splits_the_cost_so_far_and_does_not_reveal_a_hidden_future(page, server):
    bars = []
    for later_arrivals in ([0] * 30, [9] * 30):
        arrivals = [*WELCOME.arrivals[:21], *later_arrivals]
        visit(page, server.link("step_through", Scenario.of(arrivals, d=20), step=20, algorithms=["greedy"]))
        press(page, "Hide the future")
        expect(page.locator('[data-row="OPT"] .headline')).to_have_count(0)
        bars.append(page.locator('[data-row="greedy"] .headline').inner_html())
    assert bars[0] == bars[1]
    past = dapviz.run("greedy", arrivals, d=20).trace[:21]
    ack_count, cost = past["ack"].sum(), past["cost"].iloc[-1]
    expect(page.locator('[data-row="greedy"]')).to_contain_text(
        f"{ack_count} acks + {cost - ack_count:.2f} for waiting"
    )
    expect(page.locator('[data-row="greedy"] .headline')).to_have_text(f"{cost:.2f}")


def test_every_step_of_every_algorithm_is_explained(page, server):
    names = [
        "greedy",
        "randomized",
        "blind",
        "pdla",
        "budget",
        "adaptive",
        "robust",
        "patient",
        "prudent",
        "leashed",
        "timer",
    ]
    visit(page, server.link("step_through", WELCOME.changed(fallback="randomized", lam=0.3), algorithms=names))
    for name in names:
        page.locator(f'[data-focus="{name}"]').click()
        keys(page, "Home")
        seen = page.locator(".player").evaluate(EVERY_STEP)
        at_step(page, 59)
        assert all(live and not re.search(r"NaN|undefined|null|[{}]", words) for words, live in seen), name


def test_it_follows_the_cursor_and_crosses_into_the_next_stretch(page, server):
    arrivals = dapviz.sample("poisson", 3000)
    visit(page, server.link("step_through", Scenario(arrivals, arrivals), step=2498))
    assert all(2380 < ack < 2500 for ack in acks(page, "OPT"))
    keys(page, "ArrowRight", "ArrowRight")
    at_step(page, 2500)
    ack_count = sum(ack <= 2500 for ack in dapviz.opt(arrivals, Scenario(arrivals, arrivals).parameters.d).acks)
    expect(page.locator('[data-row="OPT"]')).to_contain_text(f"{ack_count:,} acks +")
    keys(page, "ArrowLeft")
    at_step(page, 2499)


def test_a_drawing_outlasts_a_change_of_page_and_its_link_a_change_of_server(new_page, server):
    page = visit(new_page(), server.welcome())
    page.mouse.click(*spot(page, "Arrivals", 7.5, 60, 5 / 6))
    open_settings(page)
    page.get_by_text("More algorithms").click()
    page.get_by_role("button", name="patient").click()
    settle(page)
    drawn = acks(page, "OPT")
    go_to(page, "Step through")
    assert acks(page, "OPT") == drawn
    keys(page, "Space")
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    keys(page, "Home")
    settle(page)
    before = page.url
    keys(page, *["ArrowRight"] * 9)
    page.locator('[data-focus="patient"]').click()
    page.wait_for_url(lambda url: url != before)
    settle(page)
    press(page, "Share")
    expect(page.get_by_test_id("stCode").first).to_have_text(page.url)
    with serving() as fresh:
        other = visit(new_page(), page.url.replace(server.url, fresh.url))
        at_step(other, 9)
        assert acks(other, "OPT") == drawn
        expect(other.locator('[data-focus="patient"]')).to_have_attribute("aria-pressed", "true")


def test_the_downloaded_player_works_offline(new_page, server, tmp_path):
    page = visit(new_page(), server.link("step_through", WELCOME, step=14, focus="adaptive"))
    keys(page, "ArrowRight", "ArrowLeft")  # the report of this step must not close the dialog
    press(page, "Share")
    with page.expect_download() as download:
        page.get_by_role("button", name="Offline page").click()
    assert download.value.suggested_filename.startswith("dapviz-60-steps-d20-")
    download.value.save_as(tmp_path / "player.html")
    offline = new_page(offline=True)
    offline.goto((tmp_path / "player.html").as_uri())
    keys(offline, "ArrowRight")
    expect(offline.locator(".sentence")).to_contain_text("exceeds the budget of 1.87")


def test_a_lecturer_titles_a_scenario_hides_its_future_and_links_to_it_presented(page, server):
    visit(page, server.link("step_through", WELCOME, step=20, algorithms=["greedy"], **{"own.acks": [4, 30]}))
    press(page, "Hide the future")
    assert (acks(page, "OPT"), acks(page, "greedy"), acks(page, "own")) == ([], [5, 15], [4])
    page.mouse.move(*spot(page, "Arrivals", 33.5, 60))
    expect(page.locator(".tip")).to_have_text(re.compile(r"^Step 33 Prediction 0$"))
    expect(page.locator(".losses, .dv-scores")).to_have_count(0)

    press(page, "Share")
    press(page, "Add a title and a note")
    page.get_by_role("textbox", name="Title").fill("<i>Guess</i>")
    page.keyboard.press("Tab")
    page.keyboard.type("**What**")
    settle(page)  # the title's rerun comes and goes in the middle of the note
    page.keyboard.type("\nnext?")
    press(page, "Done")
    page.get_by_text("Open it in Present's layout").click()
    expect(page.get_by_test_id("stCode").first).to_contain_text("&present")
    visit(page, page.get_by_test_id("stCode").first.inner_text())
    expect(page.locator(".presenting .words")).to_have_text("<i>Guess</i> **What** next?")
    assert acks(page, "OPT") == []
    keys(page, "End")
    assert acks(page, "OPT") == dapviz.opt(WELCOME.arrivals, 20).acks
    press(page, "Leave")
    says(page, "<i>Guess</i>")
    assert "present" not in page.url


def test_the_link_follows_the_player_while_it_runs_and_share_gives_the_step_on_screen(page, server):
    arrivals = dapviz.sample("poisson", 1000)
    visit(page, server.link("step_through", Scenario(arrivals, arrivals), step=0, algorithms=["greedy"]))
    keys(page, "Space")
    page.wait_for_url(lambda _: saved_in(page).view.get("step", 0) > 3)
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    press(page, "Share")
    shared_link = page.get_by_test_id("stCode").first.inner_text()
    at_step(page, link.decode(shared_link.partition("?s=")[2]).view["step"])
    assert shared_link == page.url


def test_on_the_site_too_the_link_follows_the_player_and_share_gives_the_step_on_screen(page, host):
    arrivals = dapviz.sample("poisson", 300)
    static_site.visit(page, host.link("step_through", Scenario(arrivals, arrivals), step=0, algorithms=["greedy"]))
    keys(page, "Space")
    page.wait_for_url(lambda _: saved_in(page).view.get("step", 0) > 3)
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    static_site.press(page, "Share")
    shared_link = page.get_by_label("Link", exact=True).input_value()
    at_step(page, link.decode(shared_link.partition("?s=")[2]).view["step"])
    assert shared_link == page.url
