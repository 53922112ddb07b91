"""The picture follows a stroke that is still under way: by the route, or else by reruns."""

import pytest
from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from tests.browser.harness import acks, draw, lane, says, scenario_in, serving, settle, spot, visit

EMPTY = Scenario.of([0] * 20, [0] * 20, d=10)
DRAWN = [0, 0, 3, 3, 3, 3, 3] + [0] * 13
ROUTE = "**/api/preview"
# From now on the server hears of no rerun, so only the route can move the lanes.
NO_RERUNS = "() => { WebSocket.prototype.send = () => {}; }"


def hold_a_stroke(page, row="Arrivals"):
    page.mouse.move(*spot(page, row, 2.5, 20))
    page.mouse.down()
    page.mouse.move(*spot(page, row, 6.5, 20), steps=4)


def shows_acks(page, name, steps):
    expect(lane(page, name)).to_have_attribute("data-acks", " ".join(map(str, steps)))


@pytest.mark.parametrize(
    ("name", "row", "follower", "expected"),
    [
        ("", "Arrivals", "OPT", lambda: dapviz.opt(DRAWN, 10)),
        ("prediction_error", "Arrivals", "Max series", lambda: dapviz.opt(DRAWN, 10)),
        ("stability", "Prediction", "plan", lambda: dapviz.stable_solution(DRAWN, 10)),
    ],
)
def test_the_lanes_follow_without_a_rerun(name, row, follower, expected, new_page, server):
    page = visit(new_page(reusable=False), server.link(name, EMPTY))
    page.evaluate(NO_RERUNS)
    hold_a_stroke(page, row)
    shows_acks(page, follower, expected().acks)


def test_strokes_and_keys_that_the_page_has_not_confirmed_are_in_the_picture_once_each(new_page, server):
    page = visit(new_page(reusable=False), server.link("", EMPTY))
    page.evaluate(NO_RERUNS)
    page.locator(".plot").focus()
    for _ in range(2):
        page.keyboard.press("ArrowUp")
    shows_acks(page, "OPT", [0])
    hold_a_stroke(page)
    shows_acks(page, "OPT", dapviz.opt([2, *DRAWN[1:]], 10).acks)
    page.mouse.up()
    page.mouse.move(*spot(page, "Arrivals", 0.5, 20))
    expect(page.locator(".tip div").first).to_have_text("Arrivals 2")


def test_the_words_follow_once_the_hand_rests(page, server):
    hold_a_stroke(visit(page, server.link("stability", EMPTY)), "Prediction")
    says(page, f"{dapviz.opt(DRAWN, 10).cost:.2f}")
    assert scenario_in(page) == EMPTY, "the stroke is still under way"


@pytest.mark.parametrize(
    "proxy",
    [lambda route: route.abort(), lambda route: route.fulfill(body="<h1>Sign in</h1>"), lambda route: None],
    ids=["refuses", "answers for itself", "hangs"],
)
def test_where_the_route_cannot_be_reached_the_lanes_follow_by_reruns(proxy, new_page, server):
    page = new_page(reusable=False)
    page.route(ROUTE, proxy)
    hold_a_stroke(visit(page, server.link("", EMPTY)))
    shows_acks(page, "OPT", dapviz.opt(DRAWN, 10).acks)
    assert scenario_in(page) == EMPTY, "the stroke is still under way"
    page.mouse.up()
    settle(page)
    assert scenario_in(page).arrivals.tolist() == DRAWN


def test_an_answer_that_comes_after_an_undo_is_not_shown(new_page, server):
    page, held = new_page(reusable=False), []
    page.route(ROUTE, lambda route: held.append((route, route.fetch())))
    visit(page, server.link("", EMPTY)).locator(".plot").focus()
    page.evaluate("() => { AbortSignal.timeout = () => undefined; }")  # however slow this machine is
    for key in ("ArrowUp", "Control+z"):
        page.keyboard.press(key)
    page.wait_for_function("!dapvizChannel.pending.length")  # `settle` would wait for the held preview too
    [(route, response)] = held
    assert response.json()["series"]["arrivals"][0] == 1
    route.fulfill(response=response)
    settle(page)
    assert acks(page, "OPT") == []


def test_the_route_is_found_under_a_base_path(new_page):
    with serving(STREAMLIT_SERVER_BASE_URL_PATH="course/acks") as server:
        for name in ("course/acks", "course/acks/explore"):
            page = visit(new_page(reusable=False), server.link(name, EMPTY))
            page.evaluate(NO_RERUNS)
            hold_a_stroke(page)
            shows_acks(page, "OPT", dapviz.opt(DRAWN, 10).acks)


def test_a_picture_that_was_redrawn_in_place_is_the_one_that_a_new_page_draws(page, server):
    def elements():
        return page.locator(".plot > svg *").evaluate_all(
            """(all) => all.map((each) => [
                each.nodeName, each.textContent, Object.fromEntries([...each.attributes].map((a) => [a.name, a.value]))
            ])"""
        )

    visit(page, server.link("", EMPTY.changed(prediction=[1, 0, 4, 0] * 5), overlays=["partition", "stable"]))
    hold_a_stroke(page)
    page.mouse.up()
    for row in ("greedy", "robust"):  # the strips move from lane to lane
        draw(page, row, 10, 20)
    redrawn = elements()
    visit(page, page.url)
    assert len(redrawn) > 100 and redrawn == elements()
