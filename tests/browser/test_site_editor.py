"""The site's editor for a rule of one's own."""

import pytest
from playwright.sync_api import expect

from dapviz.sharing import scenario_file
from dapviz.teaching.examples import OPENING
from tests.browser.harness import acks, lane, saved_in, spot
from tests.browser.settings_panel import close_settings, open_settings
from tests.browser.static_site import click, downloaded, press, rest, shows_what_the_library_computes, visit

STEPS = OPENING.scenario.steps


def change_rule(page, old, new):
    code = page.get_by_label("Python code of your rule")
    assert old in code.input_value()
    code.fill(code.input_value().replace(old, new))
    return code.input_value()


def switch_weak_spots(page):
    press(open_settings(page), "Weak spots", "checkbox")
    rest(close_settings(page))


def test_a_rule_of_ones_own_follows_each_edit_and_stays_in_the_browser(host, page):
    press(open_settings(visit(page, host.link())), "Write your own rule")
    assert acks(page, "my_adaptive") == acks(page, "adaptive")
    expect(lane(page, "my_adaptive")).to_be_in_viewport()
    switch_weak_spots(page)
    weak_spots = page.evaluate("dapvizWeakSpots.map")

    source = change_rule(page, "return ack, reason", "return now.waiting > 0")
    every_request = " ".join(map(str, OPENING.scenario.arrivals.nonzero()[0]))
    expect(lane(page, "my_adaptive")).to_have_attribute("data-acks", every_request)
    expect(rest(page).locator(".caption")).to_contain_text("my_adaptive")
    assert page.evaluate("dapvizWeakSpots.map")["ratio"] > weak_spots["ratio"]
    switch_weak_spots(page)
    assert downloaded(page, "Download").decode() == source
    assert "my_adaptive" not in scenario_file.dumps(saved_in(page))

    source = change_rule(page, "now.waiting > 0", "now.wating > 0")
    line = source[: source.index("wating")].count("\n") + 1
    expect(page.locator("#editor [role=alert]")).to_contain_text(f"line {line}")
    expect(page.locator("#editor mark")).to_have_text(str(line))
    expect(lane(rest(page), "my_adaptive")).to_have_attribute("data-acks", every_request)
    page.reload()
    expect(rest(page).get_by_label("Python code of your rule")).to_have_value(source)
    press(page, "Close")
    expect(lane(page, "my_adaptive")).to_have_count(0)


@pytest.mark.parametrize(
    ("loop", "said"),
    [("while True: pass", "Stopped at line"), ("sum(iter(int, 1))", "had to be started again")],
    ids=["in Python", "in C"],
)
def test_an_endless_loop_is_stopped_with_nothing_lost(host, page, loop, said):
    click(visit(page, host.link()), "Arrivals", 6, STEPS, 0.9)
    press(open_settings(page), "Write your own rule")
    source = change_rule(page, "        return ack, reason", f"        {loop}\n        return ack, reason")
    page.wait_for_function("document.body.ariaBusy === 'true'")
    page.mouse.click(*spot(page, "Arrivals", 7.5, STEPS, 0.9))
    press(page, "Stop")
    expect(rest(page).locator("#editor [role=alert]")).to_contain_text(said)
    assert all(shows_what_the_library_computes(page).arrivals[6:8] > 0)
    assert page.get_by_label("Python code of your rule").input_value() == source
    press(page, "Undo")
    assert saved_in(page).scenario.arrivals[7] == 0
    change_rule(page, loop, "")
    expect(page.locator("#editor [role=alert]")).to_be_hidden()
    assert acks(rest(page), "my_adaptive") == acks(page, "adaptive")
