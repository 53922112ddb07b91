"""Both hosts keep the whole document across a reload, and the site is honest while Python starts."""

import json
import shutil

from playwright.sync_api import expect

import dapviz
from dapviz.content import failure_cases
from dapviz.sharing import urls
from dapviz.teaching.examples import OPENING
from dapviz.teaching.lesson import CORE
from tests.browser import harness, static_site
from tests.browser.harness import saved_in, spot
from tests.browser.settings_panel import close_settings, open_settings

STEPS = OPENING.scenario.steps
OPEN_CASE = failure_cases.card(failure_cases.cases({})[0]).button.label
RULE = """class Mine:
    def __init__(self, size=3):
        self.size = size

    def step(self, now):
        return now.waiting > self.size
"""


def open_first_case(page):
    page.get_by_role("button", name=OPEN_CASE).first.click()


def test_the_app_keeps_a_drawing_behind_an_example_across_a_restart(page):
    with harness.serving() as first:
        harness.draw(harness.visit(page, first.url), "Arrivals", 6, STEPS, 0.9)
        drawn = saved_in(page)
        harness.go_to(page, "Failure cases")
        open_first_case(page)
        harness.says(page, "Back to my scenario")
        harness.settle(page)
    with harness.serving(port=first.port):
        page.reload()
        harness.press(page, "Back to my scenario")
        assert saved_in(page) == drawn != OPENING
        harness.go_to(page, "Explore")
        harness.press(page, "Undo")
        assert saved_in(page) == OPENING


def test_the_app_leaves_a_damaged_link_in_the_address_bar(page, server):
    damaged = dapviz.exercise("opt", "Ada").link(server.url)[:-9]
    harness.visit(page, damaged)
    page.reload()
    harness.says(page, "The link could not be opened")
    harness.settle(page)
    assert page.url == damaged


def test_the_site_keeps_a_drawing_its_history_and_a_rules_parameter_across_a_reload(host, page):
    host.drops_query = True
    static_site.click(static_site.visit(page, host.link()), "Arrivals", 6, STEPS, 0.9)
    drawn = saved_in(page).scenario
    static_site.press(open_settings(page), "Write your own rule")
    page.get_by_label("Python code of your rule").fill(RULE)
    static_site.fill(open_settings(page), "Mine: size", 7)
    acks_at_7 = harness.acks(close_settings(page), "Mine")
    static_site.go_to(page, "Failure cases")
    open_first_case(page)
    example = saved_in(static_site.rest(page))
    page.reload()
    assert saved_in(static_site.rest(page)) == example
    static_site.press(page, "Back to my scenario")
    static_site.go_to(page, "Explore")
    assert saved_in(page).scenario == drawn and harness.acks(page, "Mine") == acks_at_7
    static_site.press(page, "Undo")
    assert harness.acks(page, "Mine") != acks_at_7
    static_site.press(page, "Undo")
    assert saved_in(page).scenario == OPENING.scenario


def test_the_site_takes_no_click_on_an_exercise_that_is_about_to_change(host, page):
    host.gate.clear()
    page.goto(host.link("practice"))
    page.get_by_label("Seed", exact=True).fill("Ada")
    page.mouse.click(*spot(page, "Arrivals", 3.5, dapviz.exercise("opt", 1).steps))
    expect(page.locator("#loading")).to_be_visible()
    page.mouse.click(*page.get_by_text("Check", exact=True).last.evaluate("(b) => [b.offsetLeft + 9, b.offsetTop + 9]"))
    host.gate.set()
    view = urls.parse_link(static_site.rest(page).url).saved.view
    assert view["practice.seed"] == "Ada" and not view.get("practice.answer.opt")
    expect(page.locator("#loading").or_(page.get_by_text("Score:")).filter(visible=True)).to_have_count(0)


def test_presses_of_next_while_python_starts_skip_no_screen(host, page):
    host.gate.clear()
    page.goto(host.link("lesson"))
    button = page.get_by_role("button", name="Next", exact=True)
    button.scroll_into_view_if_needed()
    box = button.bounding_box()
    page.mouse.click(box["x"] + 9, box["y"] + 9, click_count=3)
    expect(page.locator("#loading")).to_be_visible()
    host.gate.set()
    expect(static_site.rest(page).locator("h1")).to_have_text(CORE[1].title)


def test_an_older_tab_adds_to_the_lessons_progress_and_never_rolls_it_back(host, page):
    def stored():
        return json.loads(page.evaluate("localStorage.dapviz"))

    static_site.press(static_site.visit(page, host.link("lesson")), "Next")
    newer = {"lesson.done": [CORE[5].key], "lesson.step": CORE[6].key}
    page.evaluate("(progress) => (localStorage.dapviz = JSON.stringify(progress))", newer)  # as another tab would
    static_site.go_to(page, "Stability")
    assert stored() == newer
    static_site.go_to(page, "Lesson")
    static_site.press(page, CORE[1].question.answer, "radio")
    assert sorted(stored()["lesson.done"]) == sorted([CORE[1].key, CORE[5].key])


def test_two_sites_on_one_origin_start_from_the_stored_code_and_then_keep_their_own(served, tmp_path, page):
    for name in ("first", "second"):
        shutil.copytree(served / static_site.SUB_PATH, tmp_path / name)
    with static_site.hosting(tmp_path) as host:
        host.gate.clear()  # the editor needs no Python
        origin, code = host.base.removesuffix(static_site.SUB_PATH), page.get_by_label("Python code of your rule")
        page.goto(f"{origin}first/licences.txt")
        page.evaluate("(source) => (localStorage['dapviz own rule'] = JSON.stringify({ source, isOpen: true }))", RULE)
        for name in ("first", "second"):
            page.goto(f"{origin}{name}/")
            expect(code).to_have_value(RULE)
            code.fill(f"# {name}")
        page.goto(f"{origin}first/")
        expect(code).to_have_value("# first")
