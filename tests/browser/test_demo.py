"""What carries a room: live strokes, the noise dial, Present mode, and the player in a notebook."""

import pytest
from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import acks, fill, lane, press, scenario_in, settle, spot, view_menu, visit

EMPTY = Scenario.of([0] * 20, [0] * 20, d=10)

SMALLEST_TYPE = """(root) => Math.min(...[...root.querySelectorAll("text, tspan, p, small, button, li, output")]
    .filter((element) => element.checkVisibility())
    .map((element) => parseFloat(getComputedStyle(element).fontSize) * element.currentCSSZoom))"""


def shows(page, name, steps):
    expect(lane(page, name)).to_have_attribute("data-acks", " ".join(map(str, steps)))


def test_the_lanes_and_eta_follow_a_stroke_which_is_one_undo(page, server):
    visit(page, server.link("", EMPTY, overlays=["partition"]))
    page.mouse.move(*spot(page, "Arrivals", 2.5, 20))
    page.mouse.down()
    for last in (4, 12):
        page.mouse.move(*spot(page, "Arrivals", last + 0.5, 20))
        drawn = [0, 0] + [3] * (last - 1)
        shows(page, "OPT", dapviz.opt(drawn, 10).acks)
        expect(page.locator('[data-row="partition"]')).to_contain_text(f"= {dapviz.opt(drawn, 10).cost:.2f}")
    assert scenario_in(page) == EMPTY
    page.mouse.move(*spot(page, "Arrivals", 19.5, 20))
    page.mouse.up()
    settle(page)
    assert scenario_in(page).arrivals.tolist() == [0, 0] + [3] * 18
    shows(page, "OPT", dapviz.opt([0, 0] + [3] * 18, 10).acks)
    press(page, "Undo")
    assert scenario_in(page) == EMPTY
    shows(page, "OPT", [])


def test_the_dial_acts_while_it_is_dragged_plays_by_itself_and_each_use_is_one_undo(page, server):
    def blind_at(rate):
        return dapviz.run("blind", WELCOME.arrivals, dapviz.perturb(WELCOME.arrivals, rate), d=20).acks

    visit(page, server.link("", WELCOME, tools=["noise"]))
    expect(page.locator(".dial.unused")).to_be_visible()  # the dial did not make this prediction
    box = page.locator(".dial [type=range]").bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 2, middle)
    page.mouse.down()
    shows(page, "blind", blind_at(0))
    page.mouse.move(box["x"] + box["width"] / 2, middle)
    shows(page, "blind", blind_at(0.5))
    page.mouse.move(box["x"] + box["width"] * 0.89, middle)
    page.mouse.up()
    page.get_by_text("Kind of noise ▾").click()
    expect(page.locator(".dial polyline")).to_have_count(4)
    page.get_by_role("button", name="Play the noise").click()
    expect(page.locator(".dial output")).to_have_text("1.00")
    expect(page.get_by_role("button", name="Play the noise")).to_be_visible()
    settle(page)
    assert scenario_in(page).prediction.tolist() == dapviz.perturb(WELCOME.arrivals, 1).tolist()
    page.get_by_label("Kind of noise").select_option("jitter")
    fill(page, "Seed of the noise", 4)
    assert scenario_in(page).prediction.tolist() == dapviz.perturb(WELCOME.arrivals, 1, noise="jitter", seed=4).tolist()
    page.keyboard.press("Escape")
    for _ in ("the seed", "the kind", "the playback", "the drag"):
        assert scenario_in(page) != WELCOME
        press(page, "Undo")
    assert scenario_in(page) == WELCOME
    expect(page.locator(".dial.unused")).to_be_visible()


@pytest.mark.parametrize("size", [(1920, 1080), (1366, 768)], ids=str)
def test_presenting_fills_the_screen_with_large_type_and_hears_a_clicker(new_page, server, size):
    page = new_page(viewport=dict(zip(("width", "height"), size, strict=True)))
    for name, root in (("step_through", ".player"), ("", ".timeline")):
        view_menu(visit(page, server.link(name, WELCOME, tools=["noise"], step=0)), "Present")
        expect(page.locator(".presenting:fullscreen")).to_be_visible()
        expect(page.locator(".plot > svg")).to_be_in_viewport(ratio=0.99)
        assert page.locator(root).evaluate(SMALLEST_TYPE) >= 19.99
        for key in ("PageDown", "PageDown", "PageDown", "PageUp"):
            page.keyboard.press(key)
        if name:
            expect(page.locator(root)).to_have_attribute("data-step", "2")
        else:
            expect(page.locator(".dial output")).to_have_text("0.05")
            settle(page)
            page.mouse.click(*spot(page, "Arrivals", 7.5, 60, 0.9))
            settle(page)
            assert (scenario_in(page).arrivals != WELCOME.arrivals).nonzero()[0].tolist() == [7]
        page.get_by_role("button", name="Leave").click()
        expect(page.locator(".presenting")).to_have_count(0)


def test_several_players_stand_on_one_page_offline_and_can_be_presented(new_page, tmp_path):
    players = [dapviz.show(WELCOME.arrivals, WELCOME.prediction, name, d=20) for name in ("greedy", "prudent")]
    (tmp_path / "notebook.html").write_text("".join(player._repr_html_() for player in players), encoding="utf-8")
    page = new_page(offline=True)
    page.goto((tmp_path / "notebook.html").as_uri())
    first, second = page.frames[1:]
    assert acks(second, "prudent") == dapviz.run("prudent", WELCOME.arrivals, WELCOME.prediction, d=20).acks
    second.get_by_role("button", name="View").click()
    second.get_by_role("button", name="Present").click()
    page.keyboard.press("PageDown")
    expect(second.locator(".player")).to_have_attribute("data-step", "1")
    expect(first.locator(".player")).to_have_attribute("data-step", "0")
