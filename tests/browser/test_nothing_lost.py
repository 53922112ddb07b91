"""Work outlasts a lost server or connection, and stays its owner's."""

import re

import numpy as np
from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.sharing import scenario_file
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching.examples import MISLEADING
from tests.browser.harness import (
    acks,
    draw,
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
from tests.browser.settings_panel import close_settings, open_settings, open_typing

EMPTY = Scenario.of([0] * 20, [0] * 20, d=10)


def connection(page, state):
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-connection-state", state)


def busy_steps(page):
    return scenario_in(page).arrivals.nonzero()[0].tolist()


def test_the_newest_state_outlasts_a_restart_and_so_does_the_stroke_that_finds_it_out(page):
    with serving() as first:
        draw(visit(page, first.link("", EMPTY)), "Arrivals", 3, 20)
    connection(page, "PINGING_SERVER")
    with serving(port=first.port):
        connection(page, "CONNECTED")
        draw(page, "Arrivals", 15, 20)
        expect(lane(page, "OPT")).to_have_attribute("data-acks", "3 15")
        settle(page)
        assert busy_steps(page) == [3, 15]


def test_what_reaches_a_new_session_before_the_tab_has_resumed_is_kept(new_page):
    page, held, lines = new_page(reusable=False), None, []

    def connect(line):
        lines.append(line)
        line.connect_to_server().on_message(
            lambda message: line.send(message) if held is None else held.append(message)
        )

    page.route_web_socket("**/_stcore/stream", connect)
    with serving() as first:
        draw(visit(page, first.link("", EMPTY, overlays=["own"])), "Arrivals", 3, 20)
        held = []
    connection(page, "PINGING_SERVER")
    with serving(port=first.port):
        while not any(b"Scoreboard" in message for message in held):
            page.evaluate("new Promise(requestAnimationFrame)")  # lets Playwright deliver what the server has sent
        for row, time in (("Arrivals", 15.5), ("own", 7.5)):
            page.mouse.click(*spot(page, row, time, 20))
        page.wait_for_function("dapvizChannel.pending.length === 2")
        while held:
            lines[-1].send(held.pop(0))
        held = None
        expect(lane(page, "OPT")).to_have_attribute("data-acks", "3 15")
        expect(lane(page, "own")).to_have_attribute("data-acks", "7 19")  # the last step acks what is left


def test_the_newest_state_and_its_history_outlast_a_long_sleep(new_page, server):
    page, lines, asleep = new_page(reusable=False), [], False

    def connect(line):
        lines.append(line)
        line.close() if asleep else line.connect_to_server()

    page.route_web_socket("**/_stcore/stream", connect)
    visit(page, server.link("", EMPTY))
    for step in (3, 15):
        draw(page, "Arrivals", step, 20)
    page.mouse.move(*spot(page, "Arrivals", 8.5, 20))
    page.mouse.down()
    page.mouse.move(*spot(page, "Arrivals", 9.5, 20))
    expect(lane(page, "OPT")).to_have_attribute("data-acks", "3 9 15")
    page.mouse.up()
    settle(page)
    press(page, "Undo")  # and its preview must not come back
    asleep = True
    lines[0].close()
    expect(page.get_by_test_id("stApp")).not_to_have_attribute("data-test-connection-state", "CONNECTED")
    before, asleep = page.evaluate("dapvizChannel.session.secret"), False
    page.wait_for_function("(before) => dapvizChannel.session.secret !== before", arg=before)
    settle(page)
    assert busy_steps(page) == acks(page, "OPT") == [3, 15]
    press(page, "Undo")
    expect(lane(page, "OPT")).to_have_attribute("data-acks", "3")
    assert busy_steps(page) == [3]


def test_an_address_too_long_for_a_link_names_a_snapshot(new_page, server):
    def opened(d):
        large = Scenario.of(np.random.default_rng(0).random(3000), d=d)
        go_to(owner, "Your data")
        upload(owner, "mine.json", scenario_file.dumps(Saved(large, {})).encode())
        assert "kept=" in owner.url
        return owner.url

    owner = visit(new_page(), server.welcome())
    sent, later = opened(31), opened(47)
    assert sent != later
    expect(open_settings(visit(new_page(), sent)).get_by_role("textbox", name="d: waiting")).to_have_value("31")


def test_two_embeds_keep_their_own_histories(page, server):
    own = [EMPTY.changed(arrivals=np.eye(20)[step]) for step in (2, 9)]
    page.goto(f"{server.url}/_stcore/health")
    page.set_content("<body></body>")
    frames = []
    for scenario in own:
        embed = f'<iframe width="650" height="700" src="{server.link("", scenario)}&embed=true"></iframe>'
        page.evaluate("(embed) => document.body.insertAdjacentHTML('beforeend', embed)", embed)
        frames.append(page.locator("iframe").last.element_handle().content_frame())
        frames[-1].wait_for_selector(".acks", state="attached")
        settle(frames[-1])
    press(open_typing(frames[1]), "Clear both")
    assert acks(close_settings(frames[1]), "OPT") == []
    for frame, expected in zip(frames, own, strict=True):
        with frame.expect_navigation():
            frame.evaluate("location.reload()")
        settle(frame)
        press(frame, "Undo")
        assert acks(frame, "OPT") == dapviz.opt(expected.arrivals, expected.parameters.d).acks


def test_a_tiny_lambda_gets_a_message_and_no_traceback(page, server):
    visit(page, server.link("play", EMPTY.changed(lam=1e-300), **{"play.opponent": "lower_bound"}))
    says(page, "This opponent needs a λ of at least 1e-06")
    press(page, "The classic adversary", "radio")
    says(page, "Step 0:")


def test_the_share_dialog_and_the_page_wait_for_one_eta(page, server):
    slow = Scenario.of([1] * 100_000, [2] * 100_000, d=1e7)
    page.goto(server.link("prediction_error", slow, algorithms=["greedy"]))
    says(page, "Computing η exactly")
    page.get_by_role("button", name="Share").click()
    dialog = page.get_by_role("dialog")
    expect(dialog.get_by_role("button", name="Traces CSV")).to_be_visible()
    dialog.get_by_role("button", name="Stop").click()
    expect(dialog.get_by_role("button", name="Scoreboard CSV")).to_be_visible()
    page.keyboard.press("Escape")
    says(page, "Stopped: computing η exactly")


def test_an_example_stays_behind_unless_it_is_asked_for(page, server):
    visit(page, server.link("prediction_error", EMPTY))
    press(page, "τ can miss a bad mistake")
    go_to(page, "Step through")
    assert scenario_in(page) == MISLEADING["tau"]
    go_to(page, "Explore")
    says(page, "This is your own scenario again")
    assert scenario_in(page) == EMPTY
    press(page, "Redo")
    assert scenario_in(page) == MISLEADING["tau"]


def test_an_upload_is_freed_once_it_has_been_taken(page, server):
    def held():
        metrics = page.request.get(f"{server.url}/_stcore/metrics").text()
        return sum(map(float, re.findall(r'cache_memory_bytes\{cache_type="UploadedFileManager".*\} (\S+)', metrics)))

    visit(page, server.welcome("your_data"))
    for count in (3, 4):
        upload(page, "counts.txt", b"1\n" * count)
        says(page, f"counts.txt: {count} steps")
    assert held() == 0
