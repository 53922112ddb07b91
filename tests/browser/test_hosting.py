"""The app as a host runs it: started, stopped, and in a frame on another site."""

import os
import signal
import sys
import time

import psutil
import pytest
from playwright.sync_api import expect

from dapviz.core.scenario import Scenario
from tests.browser.harness import OTHER_SITE, PATIENCE, says, serving, settle, upload, visit

IN_FRAMES = {"STREAMLIT_SERVER_XSRF_COOKIE_SAME_SITE": "none", "STREAMLIT_SERVER_XSRF_COOKIE_PARTITIONED": "true"}


def begin_an_endless_download(page, server):
    scenario = Scenario.of([1, 0, 2, 1] * 25_000, [2, 1, 1, 0] * 25_000, d=1e9)  # η takes minutes
    page.goto(server.link("prediction_error", scenario))
    for button in ("Share", "Offline page"):
        page.get_by_role("button", name=button).click(timeout=PATIENCE)
    expect(page.get_by_role("dialog").get_by_text("Making the file")).to_be_visible(timeout=PATIENCE)


def test_a_download_stops_with_its_tab_and_does_not_keep_the_server_from_ending(new_page):
    with serving() as server:
        page = visit(new_page(), server.welcome("your_data"))  # which waits for the kernels
        begin_an_endless_download(page, server)
        page.goto("about:blank")
        process = psutil.Process(server.process.pid)
        assert any(process.cpu_percent(interval=1) < 3 for _ in range(40))

        begin_an_endless_download(page, server)
        server.process.terminate()
        server.process.wait(timeout=40)


@pytest.mark.skipif(os.name == "nt", reason="the stand-in is a script")
def test_the_command_opens_a_browser_and_ends_quietly_at_ctrl_c(tmp_path):
    stand_in, opened = tmp_path / "browser", tmp_path / "opened"
    stand_in.write_text(f'#!/bin/sh\necho "$1" > "{opened}.part" && mv "{opened}.part" "{opened}"\n')
    stand_in.chmod(0o755)
    command = [sys.executable, "-m", "dapviz", "--port"]
    with serving(command=command, BROWSER=str(stand_in), STREAMLIT_SERVER_HEADLESS="false") as server:
        while not opened.exists():
            time.sleep(0.1)
        assert opened.read_text().strip() == f"{server.url}/"
        server.process.send_signal(signal.SIGINT)
        server.process.wait(timeout=40)


def test_each_press_downloads_its_file_once(new_page, server):
    page, names = visit(new_page(reusable=False), server.link("")), []
    page.on("download", lambda download: names.append(download.suggested_filename))
    page.get_by_role("button", name="Share").click()
    for button in ("Scenario file", "Traces CSV", "Traces CSV", "Scoreboard CSV"):
        with page.expect_download():
            page.get_by_role("button", name=button).click()
    page.get_by_text("Open it in Present's layout").click()  # any rerun
    settle(page)
    assert [name.rpartition(".")[2] for name in names] == ["json", "csv", "csv", "csv"]


@pytest.fixture
def framed(new_page):
    def make(server):
        page = new_page(reusable=False)
        page.goto(f"http://{OTHER_SITE}:{server.port}/_stcore/health")  # any page of the other site will do
        page.set_content(f'<iframe src="{server.welcome("your_data")}" width="1300" height="700"></iframe>')
        settle(page.frames[1])
        return page.frames[1]

    return make


def test_a_frame_on_another_site_says_why_it_cannot_upload_and_offers_a_tab_that_can(framed, server):
    frame = framed(server)
    says(frame, "Uploads will fail here")
    with frame.page.context.expect_page() as opened:
        frame.get_by_role("link", name="tab of its own").click()
    with opened.value as tab:
        tab.wait_for_url("**/your_data*")
        settle(tab)
        expect(tab.get_by_text("need a cookie")).to_have_count(0)
        upload(tab, "counts.txt", b"3 0 1 4")
        says(tab, "4 steps")


def test_with_the_documented_settings_a_frame_on_another_site_can_upload(framed):
    with serving(**IN_FRAMES) as server:
        frame = framed(server)
        expect(frame.get_by_text("need a cookie")).to_have_count(0)
        upload(frame, "counts.txt", b"3 0 1 4")
        says(frame, "4 steps")
        frame.page.context.clear_cookies()
