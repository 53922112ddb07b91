"""Typed numbers and keyboard shortcuts, with real key presses, in the app and on the site."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from dapviz.core.scenario import Scenario
from dapviz.sharing.settings import NOISE_SEED
from tests.browser import harness, static_site
from tests.browser.harness import saved_in, scenario_in, spot
from tests.browser.settings_panel import open_settings, open_typing

EVERYDAY = Path(__file__).parents[1] / "data" / "everyday"
SCENARIO = Scenario.of([10 / 19, 0, 2, 0, 1, 0], [1, 0, 2, 0, 1, 0], d=20)
VIEW = {"tools": ["noise"]}
D_LABEL = "d: waiting costs 1/d a step"


@pytest.fixture(params=["app", "site"])
def each_host(request, page):
    """The same few operations for the app and for the site."""
    if request.param == "app":
        server = request.getfixturevalue("server")
        return SimpleNamespace(
            open=lambda name: harness.visit(page, server.link(name, SCENARIO, **VIEW)),
            wait=lambda: harness.settle(page),
        )
    site = request.getfixturevalue("host")
    return SimpleNamespace(
        open=lambda name: static_site.visit(page, site.link(name, SCENARIO, **VIEW)),
        wait=lambda: static_site.rest(page),
    )


def test_numbers_and_lists_are_read_as_they_were_meant(each_host, page):
    def type_into(label, text, submit="Enter"):
        field = page.get_by_role("textbox", name=label, exact=True)
        field.select_text()
        page.keyboard.type(text)
        page.keyboard.press(submit)
        each_host.wait()
        return field

    open_settings(each_host.open(""))
    expect(type_into(D_LABEL, "7,5")).to_have_value("7.5")
    assert scenario_in(page).parameters.d == 7.5
    for key in ("ArrowUp", "ArrowUp", "ArrowUp", "ArrowDown"):
        page.keyboard.press(key, delay=30)
    each_host.wait()
    assert scenario_in(page).parameters.d == 9.5

    expect(type_into(D_LABEL, "1,250")).to_have_value("1,250")
    expect(page.get_by_role("alert").filter(has_text="write 1250")).to_be_visible()
    assert scenario_in(page).parameters.d == 9.5

    page.get_by_text("Kind of noise ▾").click()
    type_into("Seed of the noise", "1 250")
    assert NOISE_SEED.read(saved_in(page).view) == 1250
    expect(type_into("Seed of the noise", "2,5", "Tab")).to_have_value("2,5")
    expect(page.get_by_role("alert").filter(has_text="not a whole number")).to_be_visible()

    page.keyboard.press("Escape")
    open_typing(page)
    expect(page.get_by_role("textbox", name="Arrivals")).to_have_value("0.526 0 2 0 1 0")
    type_into("Arrivals", "0,526 0 2,5 0 1 0", "Control+Enter")
    assert scenario_in(page).arrivals.tolist() == [10 / 19, 0, 2.5, 0, 1, 0]
    expect(type_into("Arrivals", "1,250\n870", "Control+Enter")).to_have_value("1,250\n870")
    page.get_by_role("button", name="with a thousands separator").click()
    each_host.wait()
    assert scenario_in(page).arrivals.tolist() == [1250, 870]


def press_key(page, key, code, ctrl=False):
    """Press the physical key `code` on a layout where that key types `key`."""
    session = page.context.new_cdp_session(page)
    for kind in ("keyDown", "keyUp"):
        session.send("Input.dispatchKeyEvent", {"type": kind, "key": key, "code": code, "modifiers": 2 if ctrl else 0})
    session.detach()


def test_shortcuts_work_on_any_layout_and_with_caps_lock(each_host, page):
    def view_after(key, code):
        each_host.open("play")
        press_key(page, key, code)
        each_host.wait()
        return saved_in(page).view

    sample = json.loads((EVERYDAY / "keys.json").read_text("utf-8"))
    after_wait, untouched = view_after("w", "KeyW"), view_after(",", "KeyW")  # Dvorak has a comma on that key
    assert after_wait != untouched
    assert view_after(sample["key"], sample["code"]) == after_wait
    assert view_after("W", "KeyZ") == after_wait  # AZERTY, with Caps Lock

    each_host.open("")
    for key, code, undoes in (("я", "KeyZ", True), ("Z", "KeyZ", True), ("z", "KeyW", True), ("w", "KeyZ", False)):
        before = scenario_in(page)
        page.mouse.click(*spot(page, "Arrivals", 1.5, SCENARIO.steps))
        each_host.wait()
        assert scenario_in(page) != before
        press_key(page, key, code, ctrl=True)
        each_host.wait()
        assert (scenario_in(page) == before) == undoes, key
