from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import (
    acks,
    close_menu,
    fill,
    go_to,
    lane,
    press,
    scenario_in,
    settle,
    spot,
    view_menu,
    visit,
)
from tests.browser.settings_panel import open_settings, open_typing

EMPTY = Scenario.of([0] * 20, [0] * 20, d=10)


def test_drawing_a_bar_moves_the_acks_and_undo_moves_them_back(page, server):
    before = acks(visit(page, server.welcome()), "OPT")
    page.mouse.click(*spot(page, "Arrivals", 7.5, 60, 5 / 6))
    settle(page)
    drawn = scenario_in(page)
    assert drawn.arrivals[7] == 5 and (drawn.arrivals != WELCOME.arrivals).sum() == 1
    assert before != acks(page, "OPT") == dapviz.opt(drawn.arrivals, 20).acks
    assert acks(page, "robust") == dapviz.run("robust", drawn.arrivals, drawn.prediction, d=20).acks
    press(page, "Undo")
    assert acks(page, "OPT") == before


def test_a_drag_fills_every_step_and_quick_strokes_are_all_kept(page, server):
    visit(page, server.link("", EMPTY))
    page.mouse.move(*spot(page, "Prediction", 2.5, 20))
    page.mouse.down()
    page.mouse.move(*spot(page, "Prediction", 6.5, 20))
    page.mouse.up()
    for place in [spot(page, "Arrivals", step + 0.5, 20, 1 / 3) for step in range(0, 20, 2)]:
        page.mouse.click(*place)
    settle(page)
    assert scenario_in(page) == EMPTY.changed(arrivals=[2, 0] * 10, prediction=[0, 0, 3, 3, 3, 3, 3] + [0] * 13)


def test_a_finger_draws(new_page, server):
    page = visit(new_page(viewport={"width": 390, "height": 844}, has_touch=True), server.link("", EMPTY))
    touch = page.context.new_cdp_session(page)
    for kind, times in (("touchStart", [3.5]), ("touchMove", [5.5]), ("touchMove", [7.5]), ("touchEnd", [])):
        points = [dict(zip("xy", spot(page, "Arrivals", time, 20), strict=True)) for time in times]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    settle(page)
    assert scenario_in(page).arrivals.nonzero()[0].tolist() == [3, 4, 5, 6, 7]


def test_the_keyboard_draws(page, server):
    visit(page, server.link("", EMPTY)).locator(".plot").focus()
    for key in ("ArrowRight", "ArrowUp", "ArrowUp", "Space", "ArrowUp"):
        page.keyboard.press(key)
    settle(page)
    assert (scenario_in(page).arrivals[1], scenario_in(page).prediction[1], acks(page, "OPT")) == (2, 1, [1])


def test_typed_numbers_apply_and_bad_ones_lose_nothing(page, server):
    open_typing(visit(page, server.link("", EMPTY)))
    fill(page, "Arrivals", "1, 0, 0, 12, 0", "textbox")
    assert acks(page, "OPT") == [3]
    fill(page, "Arrivals", "1 0 -4 2", "textbox")
    expect(page.get_by_role("alert")).to_contain_text("-4")
    expect(page.get_by_role("textbox", name="Arrivals")).to_have_value("1 0 -4 2")
    assert scenario_in(page).arrivals.tolist() == [1, 0, 0, 12, 0]


def test_a_menu_shows_the_present_values_and_looking_changes_nothing(page, server):
    open_settings(visit(page, server.link("", EMPTY)))
    for step in (0, 1):
        page.mouse.click(*spot(page, "Arrivals", step + 0.5, 20))
        settle(page)
        drawn = scenario_in(page)
        typed_arrivals = " ".join(["3"] * (step + 1) + ["0"] * (19 - step))
        expect(open_typing(page).get_by_role("textbox", name="Arrivals")).to_have_value(typed_arrivals)
        page.get_by_role("button", name="Sample").first.click()
        expect(page.get_by_role("textbox", name="Steps, up to")).to_have_value("60")
        close_menu(page)
        fill(page, "d: waiting costs 1/d a step", 30 + step)
        assert scenario_in(page) == drawn.changed(d=30 + step)


def test_undo_works_by_keyboard_and_after_a_reload_but_not_for_others(new_page, server):
    page = visit(new_page(), server.link("", EMPTY))
    for step in (0, 1):
        page.mouse.click(*spot(page, "Arrivals", step + 0.5, 20))
    settle(page)
    page.keyboard.press("Control+z")
    settle(page)
    assert scenario_in(page).arrivals[:2].tolist() == [3, 0]
    other, kept = visit(new_page(), page.url), scenario_in(page)
    page.reload()
    settle(page)
    for user in (page, other):
        press(user, "Undo")
    assert (scenario_in(page), scenario_in(other)) == (EMPTY, kept)


def test_hover_zoom_overlays_and_saving(page, server):
    visit(page, server.welcome()).mouse.move(*spot(page, "OPT", 4.5, 60))
    expect(page.locator(".tip")).to_contain_text("OPT acks, which costs 1. This batch's waiting cost 0.55")
    page.mouse.down()
    page.mouse.move(*spot(page, "OPT", 20, 60))
    page.mouse.up()
    assert acks(page, "OPT") == [4, 15]
    open_settings(page)
    page.get_by_role("button", name="Error η").click()
    page.get_by_role("button", name="Stable intervals").click()
    eta = dapviz.eta(WELCOME.arrivals, WELCOME.prediction, 20).value
    expect(page.locator('[data-row="partition"]')).to_contain_text(f"= {eta:.2f}")
    expect(page.locator('[data-row="stable"]')).to_be_visible()
    assert acks(page, "OPT") == [4, 15], "the zoom outlasts a rerun"
    for kind, start in {"SVG": b"<svg", "PNG": b"\x89PNG"}.items():
        with page.expect_download() as download:
            view_menu(page, f"Save as {kind}")
        assert download.value.path().read_bytes().startswith(start)


def test_100_000_steps_are_drawn_coarsely_and_survive_a_reload(page, server):
    press(visit(page, server.welcome()), "Sample")
    fill(page, "Steps, up to 100,000", 100_000)
    page.keyboard.press("Escape")
    assert "kept=" in page.url and page.locator(".plot").evaluate("plot => plot.innerHTML.length") < 600_000
    page.reload()
    settle(page)
    page.get_by_role("button", name="View").click()
    for _ in range(10):
        page.get_by_role("button", name="Zoom in").click()
    page.keyboard.press("Escape")
    shown = acks(page, "OPT")
    assert shown and set(shown) <= set(dapviz.opt(dapviz.sample("poisson", 100_000), 20).acks)
    press(page, "Share")
    expect(page.get_by_text("too large for a link")).to_be_visible()
    page.keyboard.press("Escape")
    go_to(page, "Step through")
    page.keyboard.press("End")
    expect(page.locator(".player")).to_have_attribute("data-step", "99999")
    expect(lane(page, "OPT")).to_be_visible()


def test_a_slow_eta_shows_progress_blocks_nobody_and_can_be_stopped(new_page, server):
    slow = Scenario.of([1] * 100_000, [2] * 100_000, d=1e7)
    page = new_page()
    page.goto(server.link("", slow, algorithms=["greedy", "adaptive"], details=["guarantees"]))
    expect(page.get_by_text("Computing η exactly")).to_be_visible()
    assert acks(visit(new_page(), server.welcome()), "OPT")
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.get_by_text("It needs η, whose computation was stopped")).to_be_visible()
    expect(page.get_by_role("button", name="Start again")).to_be_visible()
