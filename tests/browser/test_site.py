"""The static site, from a plain file server. A test does several things, because each start of Python takes seconds."""

import csv
import io

import pytest
from playwright.sync_api import expect

import dapviz
from dapviz import cli, limits
from dapviz.content import pages
from dapviz.core.scenario import Scenario
from dapviz.sharing import link, scenario_file, urls
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import OPENING
from tests.browser import static_site
from tests.browser.harness import PATIENCE, acks, lane, saved_in, spot
from tests.browser.settings_panel import open_settings
from tests.browser.static_site import (
    click,
    downloaded,
    fill,
    go_to,
    press,
    rest,
    shows_what_the_library_computes,
    unfold,
    visit,
)
from tests.instances import DATA

STEPS = OPENING.scenario.steps


def test_the_picture_comes_before_python_and_a_stroke_made_meanwhile_is_kept(host, page):
    host.gate.clear()
    page.goto(host.link())
    expect(page.get_by_role("status").filter(has_text="Downloading")).to_contain_text(" of 1")
    assert acks(page, "OPT") == dapviz.opt(OPENING.scenario.arrivals, OPENING.scenario.parameters.d).acks
    assert page.locator("#status progress").evaluate("(bar) => bar.position") < 1
    open_settings(page)
    page.mouse.click(*spot(page, "Arrivals", 6.5, STEPS, 0.9))
    page.get_by_role("checkbox", name="robust").click()
    page.wait_for_function("dapvizChannel.pending.length === 2")
    page.reload()
    host.gate.set()
    rest(page)
    assert shows_what_the_library_computes(page).arrivals[6] > OPENING.scenario.arrivals[6]
    expect(lane(page, "robust")).to_have_count(1)

    host.asked.clear()
    visit(page, host.link("lesson"))
    assert host.asked and not [path for path in host.asked if "/runtime/" in path]


@pytest.mark.parametrize("fault", ["missing", "damaged"])
def test_a_failed_download_says_so_and_can_be_tried_again(host, page, fault):
    host.fault = fault
    visit(page, host.link())
    expect(page.locator("#status")).to_contain_text("numpy.zip could not be downloaded")
    page.mouse.click(*spot(page, "Arrivals", 6.5, STEPS, 0.9))
    host.fault = None
    press(page, "Try again")
    expect(page.locator("#status")).to_be_hidden()
    assert shows_what_the_library_computes(page).arrivals[6] > OPENING.scenario.arrivals[6]


def test_explore_does_what_it_does_in_the_app(host, page):
    visit(page, host.link())
    before = acks(page, "OPT")
    page.mouse.move(*spot(page, "Arrivals", 5.5, STEPS, 0.9))
    page.mouse.down()
    page.mouse.move(*spot(page, "Arrivals", 11.5, STEPS, 0.9), steps=5)
    expect(lane(page, "OPT")).not_to_have_attribute("data-acks", " ".join(map(str, before)))
    assert "?s=" not in page.url  # the lanes follow the hand, and nothing is kept yet
    page.mouse.up()
    drawn = shows_what_the_library_computes(rest(page))

    fill(open_settings(page), "d: waiting costs 1/d a step", 7.5)
    fill(page, "λ, the margin for error", 0.5)
    assert shows_what_the_library_computes(page) == drawn.changed(d=7.5, lam=0.5)
    page.locator(".dial [type=range]").fill("0")
    assert list(shows_what_the_library_computes(rest(page)).prediction) == list(drawn.arrivals)
    for _ in range(3):
        press(page, "Undo")
    assert shows_what_the_library_computes(page) == drawn

    unfold(page, "Sample")
    press(page, "New sample")
    sampled = shows_what_the_library_computes(page)
    assert list(sampled.arrivals) == list(dapviz.sample("poisson", STEPS, seed=saved_in(page).view["sample.seed"]))
    press(page, "Weak spots", "checkbox")
    page.get_by_role("button", name="Make it worse").click()
    press(page, "Weak spots", "checkbox")
    assert shows_what_the_library_computes(page).series_digest != sampled.series_digest

    page.get_by_role("button", name="View").click()
    page.get_by_role("button", name="Present").first.click()
    expect(page.locator(".presenting")).to_have_count(1)
    page.keyboard.press("PageDown")
    expect(rest(page).locator(".presenting")).to_have_count(1)
    page.keyboard.press("Escape")

    go_to(page, "Step through")
    page.locator(".scrubber input").fill(str(acks(page, "adaptive")[0]))
    press(page, "Wait here instead")
    assert any(name.startswith("fork.") for name in saved_in(page).view)
    worked = saved_in(page)
    page.go_back()
    expect(page.get_by_role("heading", name="When should a receiver acknowledge?")).to_be_visible()
    assert urls.parse_link(rest(page).url) == (worked, "explore", host.base)
    page.reload()
    assert saved_in(rest(page)) == worked


def test_every_page_is_drawn_and_fits_a_phone(host, new_page):
    page = visit(new_page({"width": 390, "height": 800}, "dark"), host.link())
    for each in pages.PAGES.values():
        go_to(page, each.title)
        assert page.url.startswith(f"{host.base}/{each.name}/") and page.title().startswith(each.title)
        assert page.locator("main .picture svg").count() or page.get_by_text("needs the dapviz app").count()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), each.name
    go_to(page, "Proofs")
    page.locator("[data-kind=chart]").first.scroll_into_view_if_needed()
    expect(page.locator("[data-kind=chart]").first).to_contain_text("adaptive pays")
    go_to(page, "Play")
    page.keyboard.press("w")
    expect(page.get_by_role("status").filter(has_text="Step 1")).to_be_visible()
    assert not [path for path in host.asked if not path.startswith(f"/{static_site.SUB_PATH}/")]


def test_links_of_every_format_open_whole_and_a_bad_one_says_why(host, page):
    for file in sorted(DATA.glob("link-v*.txt")):
        tail = file.read_text().strip().removeprefix(urls.LOCAL)
        visit(page, host.base + tail)
        given = urls.parse_link(host.base + tail)
        assert urls.parse_link(page.url)[1:] == (given.page, host.base) and page.locator("main .picture svg").count()
        go_to(page, "Stability")  # because Practice's own address holds only the exercise
        assert saved_in(page) == given.saved
    visit(page, host.base + tail[:-9])
    expect(page.get_by_role("alert")).to_contain_text("The link could not be opened")

    long = Saved(Scenario.of([1, 0] * limits.SITE_STEPS), {"title": "Long"})
    visit(page, f"{host.base}/explore?s={link.encode(long)}")
    expect(page.get_by_role("alert")).to_contain_text("2,000 steps, and this site takes up to 1,000")
    assert saved_in(page) == long
    assert scenario_file.loads(downloaded(page, "Download its scenario file")) == long


def test_homework_is_done_on_the_site_and_marked_from_its_address(host, page, tmp_path, capsys):
    visit(page, dapviz.exercise("opt", "1").link(host.base))
    fill(page, "Seed", "Zoë 李")
    dealt = dapviz.exercise("opt", "Zoë 李")
    for step in dealt.solution:
        click(page, "Arrivals", step, dealt.steps)
    page.reload()
    press(rest(page), "Check")
    expect(page.get_by_role("status").filter(has_text="Score: 100%")).to_be_visible()
    press(page, "Share")
    assert page.get_by_label("Link", exact=True).input_value() == page.url
    assert b"Link to hand in" in downloaded(page, "Offline page (HTML)")

    (tmp_path / "class.csv").write_text(f"name,link\nZoë,{page.url}\n", encoding="utf-8")
    cli.main(["mark", str(tmp_path / "class.csv")])
    (row,) = csv.DictReader(io.StringIO(capsys.readouterr().out))
    assert (row["seed"], float(row["score"])) == ("Zoë 李", 1)


def test_the_lesson_goes_on_where_this_browser_left_it(host, page):
    press(visit(page, host.link("lesson")), "Next")
    title = page.locator("h1").inner_text()
    page.locator(".asking [role=radio]").first.click()
    expect(rest(page).locator(".asking .dv-notice")).to_be_visible()
    page.goto("about:blank")
    expect(visit(page, host.link("lesson")).locator("h1")).to_have_text(title)


def test_slow_work_shows_progress_gives_way_and_can_be_stopped(host, page):
    arrivals = dapviz.sample("poisson", 400)
    slow = Scenario(arrivals, dapviz.perturb(arrivals))
    page.goto(host.link("explore", slow, algorithms=["adaptive", "robust"], details=["lasts"]))
    repeating = page.get_by_role("status").filter(has_text="Repeating the scenario")
    expect(repeating).to_be_visible(timeout=PATIENCE)
    open_settings(page).get_by_role("checkbox", name="greedy").click()
    expect(lane(page, "greedy")).to_have_count(1)
    expect(repeating).to_be_visible(timeout=PATIENCE)
    press(page, "Stop")
    expect(page.get_by_text("Stopped: Repeating the scenario")).to_be_visible()
    assert shows_what_the_library_computes(page) == slow and len(page.workers) == 1
    page.get_by_role("button", name="Go on", exact=True).click()
    expect(repeating).to_be_visible(timeout=PATIENCE)
