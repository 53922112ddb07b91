import pytest
from playwright.sync_api import expect

import dapviz
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.lesson import CORE
from dapviz.teaching.lesson.keys import OPT_TABLE
from tests.browser.harness import acks, draw, press, says, settle, spot, visit


def heading(page, title):
    expect(page.get_by_role("heading", name=title, exact=True)).to_be_visible()


def test_the_main_path_is_remembered_and_ends_in_a_recap_that_prints_on_one_page(page, new_page, server):
    visit(page, server.link("lesson"))
    for number, screen in enumerate(CORE, start=1):
        heading(page, screen.title)
        says(page, f"{number} of {len(CORE)}")
        question, options = screen.question, page.get_by_role("radiogroup", name=screen.question.prompt[:20])
        expect(page.locator(f".st-key-lesson-{screen.key} [data-row]").first).to_be_visible()
        expect(page.get_by_text("BidiComponent Error")).to_have_count(0)
        expect(options).to_be_in_viewport(ratio=1)
        if number == 1:
            options.get_by_text(next(each for each in question.options if each != question.answer), exact=True).click()
            says(page, "Not quite.")
        if number <= 2:
            options.get_by_text(question.answer, exact=True).click()
            says(page, f"Right. {question.reason}")
        page.get_by_role("button", name="Next", exact=True).click()
    heading(page, "Recap")
    settle(page)
    assert b"/Count 1\n" in page.pdf(format="Letter")
    page.emulate_media(media="print")
    expect(page.locator(".dv-printed")).to_be_visible()

    later = visit(new_page(), server.link("lesson"))
    heading(later, "Recap")
    says(later, "2 answered")


def test_tasks_notice_clicks_strokes_and_arrows_and_an_optional_chapter_leads_back(page, server):
    def turn_to(number):
        page.get_by_role("radiogroup", name="Screen").get_by_text(str(number)).click()
        settle(page)

    visit(page, server.link("lesson", WELCOME, **{"lesson.1.acks": [4]}))
    for time in (11.5, 19.5):
        page.mouse.click(*spot(page, "Your acks", time, 24))
    says(page, "Done. That is the lowest total there is")
    turn_to(3)
    draw(page, "Arrivals", 1, 24, 0.95)
    says(page, "Done. Keeping so many waiting")
    for number, presses, moral in ((4, 7, "The way back uses"), (5, 5, "One more step")):
        turn_to(number)
        for _ in range(presses):
            page.keyboard.press("ArrowRight")
        says(page, f"Done. {moral}")
    press(page, "Optional: Tossing a coin")
    page.get_by_role("slider").fill("7")
    says(page, "Done. The lowest is at 1.00")
    for _ in range(2):
        press(page, "Next")
    press(page, "To the main path")
    heading(page, "A prediction")


def test_the_table_of_ones_own_scenario_ends_at_opt_and_can_be_presented(page, server):
    view = {"lesson.step": OPT_TABLE, "lesson.24.input": "own", "lesson.24.at": 10**6}
    visit(page, server.link("lesson", WELCOME, **view))
    best = dapviz.opt(WELCOME.arrivals, WELCOME.parameters.d)
    says(page, f"for {best.cost:.2f} in total")
    assert acks(page, "OPT's acks, from the end") == best.acks
    press(page, "Present")
    expect(page.locator(".presenting .words")).to_contain_text("There are too many schedules")
    page.keyboard.press("PageUp")
    expect(page.locator(".presenting")).to_contain_text("so go to the column before")


def test_the_first_screen_plays_the_problem_unless_motion_is_reduced_and_follows_a_drawing(new_page, server):
    page = visit(new_page(reusable=False), server.link("lesson"))
    wire = page.locator(".wire")
    expect(wire).to_have_attribute("data-step", "1")  # a still picture of the first ack
    expect(wire.locator(".packet")).to_have_count(2)
    expect(wire.locator(".flying-ack")).to_be_visible()
    draw(page, "Arrivals", 12, 20, 1 / 3)
    expect(wire).to_have_attribute("data-step", "12")
    for _ in range(4):
        wire.get_by_role("button", name="Step").click()
    expect(wire).to_contain_text("Step 16. The timer runs out.")
    expect(wire).to_contain_text(f"= {dapviz.cost([1, 1, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 1], [1, 7, 16], 10):.2f}")
    playhead = page.locator(".playhead .veil").bounding_box()["x"]
    assert playhead == pytest.approx(spot(page, "The receiver", 16.5, 20)[0], abs=2)

    page.emulate_media(reduced_motion="no-preference")
    visit(page, server.link("lesson"))
    expect(wire).to_contain_text("2 acks")
    wire.get_by_role("button", name="Pause").click()
    paused_at = wire.inner_html()
    settle(page)
    assert wire.inner_html() == paused_at


def test_next_stays_in_the_window_when_the_cost_needs_a_line_of_its_own(new_page, server):
    page = visit(new_page(viewport={"width": 1024, "height": 768}), server.link("lesson"))
    words, cost = (page.locator(f".narration {part}").bounding_box() for part in ("p", "span"))
    assert cost["y"] >= words["y"] + words["height"]
    expect(page.get_by_role("button", name="Next", exact=True)).to_be_in_viewport(ratio=1)
