import pytest
from playwright.sync_api import expect

import dapviz
from dapviz.teaching.examples import WELCOME
from dapviz.ui.shell import PAGES
from tests.browser.harness import PATIENCE, ROOT, acks, lane, serving, streamlit_command, visit


def test_the_first_picture_needs_no_compiled_kernel_and_a_page_that_does_says_so(page, tmp_path):
    with serving(NUMBA_CACHE_DIR=str(tmp_path)) as cold:
        page.goto(cold.url)
        lane(page, "robust").wait_for(timeout=PATIENCE)
        assert not list(tmp_path.rglob("robust.run_robust*"))
        assert acks(page, "robust") == dapviz.run("robust", WELCOME.arrivals, WELCOME.prediction, d=20).acks
        page.goto(cold.link("experiments"))
        expect(page.get_by_text("Getting ready for heavier work")).to_be_visible(timeout=PATIENCE)


@pytest.mark.parametrize("listed", PAGES.values(), ids=lambda listed: listed.name)
def test_each_page_opens_as_a_cold_servers_first_request(page, listed):
    with serving(command=streamlit_command(ROOT / "app.py")) as cold:
        visit(page, cold.link(listed.name))
        expect(page).to_have_title(f"{listed.title} · dapviz")
        expect(page.get_by_role("button", name="Share and download")).to_be_visible()
        expect(page.get_by_text("Page not found")).to_have_count(0)


@pytest.mark.parametrize("listed", PAGES.values(), ids=lambda listed: listed.name)
def test_no_page_is_wider_than_a_phone(new_page, server, listed):
    page = visit(new_page(viewport={"width": 390, "height": 844}, color_scheme="dark"), server.link(listed.name))
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390


def test_the_first_picture_is_above_the_fold(page, server):
    visit(page, server.url)
    expect(lane(page, "robust")).to_be_in_viewport(ratio=1)


def test_a_plugin_is_a_lane(page):
    with serving("--plugin", str(ROOT / "docs" / "examples" / "delayed_ack.py")) as own:
        expect(lane(visit(page, own.url), "delayed_ack")).to_be_visible()
        visit(page, own.link("step_through")).get_by_role("group").get_by_role(
            "button", name="delayed_ack"
        ).last.click()
        expect(page.locator(".code")).to_contain_text("DelayedAck.step(now)")
