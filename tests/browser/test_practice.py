from playwright.sync_api import expect

import dapviz
from dapviz.teaching.practice import homework
from dapviz.teaching.practice.class_list import HandIn
from tests.browser.harness import acks, choose, draw, fill, lane, press, says, settle, spot, visit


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
    assert homework.marked(HandIn(1, "", page.url))[1:4] == ("greedy", "s 007", 1)

    choose(page, "Exercise", "Break a rule")
    drawn = dapviz.exercise("break", "s 007").arrivals
    drawn[0] += 1
    page.locator(".plot").press("ArrowUp")
    settle(page)
    assert homework.marked(HandIn(1, "", page.url)).feedback == dapviz.exercise("break", "s 007").mark(drawn).feedback
    press(page, "Another exercise")
    assert homework.marked(HandIn(1, "", page.url))[1:4] == ("break", "s 007-2", 0)
    page.reload()
    press(page, "Back to my seed")
    choose(page, "Exercise", "Follow greedy")
    assert homework.marked(HandIn(1, "", page.url))[1:4] == ("greedy", "s 007", 1)

    expect(
        visit(page, f"{page.url}&present").locator(".presenting").get_by_role("button", name="Check")
    ).to_be_visible()
    page.keyboard.press("PageDown")
    expect(page.locator(".presenting .words")).to_contain_text("Score: 100%.")
