import numpy as np
from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.export.slides import Slide
from dapviz.sharing import scenario_file, urls
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.practice import homework
from dapviz.teaching.practice.class_list import Submission
from tests.browser.harness import (
    acks,
    choose,
    draw,
    fill,
    go_to,
    lane,
    press,
    says,
    scenario_in,
    serving,
    settle,
    spot,
    upload,
    visit,
)


def mark_link(link):
    return homework.mark_submission(Submission(1, "", link, (), "", (), None))


def test_a_student_answers_in_the_picture_learns_from_a_mistake_and_hands_in_the_link(page, server):
    exercise = dapviz.exercise("greedy", "s 007")
    visit(page, dapviz.exercise("greedy", 1).link(server.url))
    fill(page, "Seed", "s 007", "textbox")
    first, *rest = exercise.solution
    for step in rest:
        page.mouse.click(*spot(page, "answer", step + 0.5, 12))
    expect(lane(page, "greedy")).to_have_count(0)
    press(page, "Check")
    says(page, exercise.mark(rest).feedback)
    assert (acks(page, "answer"), acks(page, "greedy")) == (rest, exercise.solution)
    press(page, "Worked solution")
    expect(page.locator(".player")).to_have_attribute("data-step", str(first))
    press(page, "Back to the exercise")
    draw(page, "answer", first, 12)
    expect(lane(page, "greedy")).to_have_count(0)
    assert mark_link(page.url)[1:4] == ("greedy", "s 007", 1)

    choose(page, "Exercise", "Break a rule")
    drawn = dapviz.exercise("break", "s 007").arrivals
    drawn[0] += 1
    page.locator(".plot").press("ArrowUp")
    settle(page)
    assert mark_link(page.url).feedback == dapviz.exercise("break", "s 007").mark(drawn).feedback
    press(page, "Another exercise")
    assert mark_link(page.url)[1:4] == ("break", "s 007-2", 0)
    page.reload()
    press(page, "Back to my seed")
    choose(page, "Exercise", "Follow greedy")
    assert mark_link(page.url)[1:4] == ("greedy", "s 007", 1)

    expect(
        visit(page, f"{page.url}&present").locator(".presenting").get_by_role("button", name="Check")
    ).to_be_visible()
    page.keyboard.press("PageDown")
    expect(page.locator(".presenting .words")).to_contain_text("Score: 100%.")


def shared_link(page):
    press(page, "Share")
    return page.get_by_role("dialog").locator("code").first.inner_text()


def test_the_link_to_hand_in_has_nothing_of_the_scenario_and_a_restart_loses_neither(new_page):
    exercise, own = dapviz.exercise("opt", 1), Scenario.of([3, 0, 1, 4], d=7)
    large = Saved(Scenario.of(np.random.default_rng(0).integers(0, 99, 10_000)), {})
    small_page, large_page = new_page(reusable=False), new_page(reusable=False)
    with serving() as server:
        visit(small_page, server.link("", own))
        upload(visit(large_page, server.welcome("your_data")), "large.json", scenario_file.dumps(large).encode())
        assert "?kept=" in large_page.url
        for page in (small_page, large_page):
            go_to(page, "Practice")
            for step in exercise.solution:
                draw(page, "answer", step, 12)
            assert mark_link(page.url)[1:4] == ("opt", "1", 1)
        assert small_page.url == large_page.url == shared_link(large_page)
        for page in (small_page, large_page):
            page.goto("about:blank")
    with serving(port=server.port):
        for page in (large_page, small_page):
            page.go_back()
            settle(page)
            assert acks(page, "answer") == exercise.solution
        go_to(small_page, "Explore")
        assert scenario_in(small_page) == own


def test_under_a_base_path_every_link_leads_back_to_its_page(new_page):
    page, own = new_page(reusable=False), Scenario.of([3, 0, 1, 4], d=7)
    with serving(STREAMLIT_SERVER_BASE_URL_PATH="dapviz") as server:
        base = f"{server.url}/dapviz"
        visit(page, urls.address(base, "", Saved(own, {})))
        for link in (page.url, shared := shared_link(page)):
            assert urls.parse_link(link)[1:] == ("", base)
        way_back = Slide(urls.parse_link(shared), app=base).link()
        assert scenario_in(visit(new_page(reusable=False), way_back)) == own
