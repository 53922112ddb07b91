import re

import pytest
from playwright.sync_api import expect

import dapviz
from dapviz.content.pages import PAGES
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import PATIENCE, ROOT, acks, fill, lane, saved_in, serving, streamlit_command, visit
from tests.browser.settings_panel import open_settings


def test_the_first_picture_needs_no_compiled_kernel_and_a_page_that_does_says_so(page, tmp_path):
    with serving(NUMBA_CACHE_DIR=str(tmp_path)) as cold:
        page.goto(cold.welcome())
        lane(page, "robust").wait_for(timeout=PATIENCE)
        assert not list(tmp_path.rglob("robust.run_robust*"))
        assert acks(page, "robust") == dapviz.run("robust", WELCOME.arrivals, WELCOME.prediction, d=20).acks
        page.goto(cold.link("experiments"))
        expect(page.get_by_text("Getting ready for heavier work")).to_be_visible(timeout=PATIENCE)


@pytest.mark.parametrize("name", ["explore", "failure_cases"])
def test_a_deep_link_opens_as_a_cold_servers_first_request(page, name):
    """Streamlit then runs the page without app.py. That every page is ready for this is checked in tests/ui."""
    with serving(command=streamlit_command(ROOT / "app.py")) as cold:
        visit(page, cold.link(name))
        expect(page).to_have_title(re.compile(f"{name.replace('_', ' ')} · dapviz", re.IGNORECASE))
        expect(page.get_by_role("button", name="Share")).to_be_visible()
        expect(page.get_by_text("Page not found")).to_have_count(0)


@pytest.mark.parametrize("listed", PAGES.values(), ids=lambda listed: listed.name)
def test_each_page_opens_by_its_url_and_is_no_wider_than_a_phone(new_page, server, listed):
    page = visit(new_page(viewport={"width": 390, "height": 844}, color_scheme="dark"), server.link(listed.name))
    expect(page).to_have_title(f"{listed.title} · dapviz")
    expect(page.get_by_text("Page not found")).to_have_count(0)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390


def test_a_plugin_is_a_lane_with_controls_of_its_own(page):
    with serving("--plugin", str(ROOT / "docs" / "examples" / "delayed_ack.py")) as own:
        expect(lane(visit(page, own.url), "delayed_ack")).to_be_visible()
        before = acks(page, "delayed_ack")
        assert "delayed_ack" in saved_in(page).view["algorithms"], "for those who open the link without the plug-in"
        open_settings(page)
        fill(page, "delayed_ack: timer", 1)
        assert acks(page, "delayed_ack") != before
        visit(page, own.link("step_through", WELCOME, focus="delayed_ack"))
        expect(page.locator(".code")).to_contain_text("DelayedAck.step(now)")
