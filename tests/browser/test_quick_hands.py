"""Nothing is lost when the user is quicker than the server."""

import sys

import pytest

import dapviz
from dapviz.charts import assets
from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import draw, scenario_in, serving, settle, visit

EMPTY = Scenario.of([0] * 20, [0] * 20, d=10)
# Each change takes so long that the next message arrives in the middle of it.
SLOW_DAPVIZ = """
import time
from dapviz import cli
from dapviz.ui import state

def slowly(change):
    return lambda *given, **named: time.sleep(0.25) or change(*given, **named)

state.replace, state.undo = slowly(state.replace), slowly(state.undo)
cli.main()
"""


@pytest.fixture(scope="module")
def slow_server(browser):
    with serving(command=[sys.executable, "-c", SLOW_DAPVIZ, "--no-browser", "--port"]) as running:
        yield running


def test_keys_fields_and_buttons_all_count_on_a_slow_server(page, slow_server):
    def hastily(*actions):
        for action in actions:
            action()
            page.wait_for_timeout(80)
        settle(page)
        return scenario_in(page)

    visit(page, slow_server.link("", EMPTY)).locator(".plot").focus()
    up, switch = lambda: page.keyboard.press("ArrowUp"), lambda: page.keyboard.press("Space")
    drawn = hastily(up, up, switch, up)
    assert (drawn.arrivals[0], drawn.prediction[0]) == (2, 1)

    draw(page, "Arrivals", 5, 20)
    d_field = page.get_by_role("spinbutton", name="d: waiting")
    d_field.fill("30")
    assert hastily(d_field.blur, page.get_by_role("button", name="Clear").click) == EMPTY.changed(d=30)


def test_a_burst_of_keys_keeps_the_focus_and_every_edit(page, server):
    visit(page, server.link("", EMPTY)).locator(".plot").focus()
    for step in range(20):
        page.keyboard.press("ArrowUp")
        page.keyboard.press("ArrowRight")
        page.wait_for_timeout(step % 4 * 3)
    settle(page)
    assert scenario_in(page).arrivals.tolist() == [1] * 20


def test_an_edit_that_travels_with_its_preview_reaches_the_address(page, server):
    visit(page, server.url).locator(".dial input").evaluate(
        """(dial) => {
            dial.value = 0.5;
            for (const name of ["input", "change"]) dial.dispatchEvent(new Event(name));
        }"""
    )
    settle(page)
    assert scenario_in(page).prediction.tolist() == dapviz.perturb(WELCOME.arrivals, 0.5).tolist()


def test_a_widget_is_closed_only_when_its_place_has_left_the_page(page):
    lives = page.evaluate(
        """async (source) => {
            const { mounted } = await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
            const life = [];
            const call = mounted(class {
                constructor() { life.push("made"); }
                update(data) { life.push(data); }
                close() { life.push("closed"); }
            });
            const host = document.body.appendChild(document.createElement("div"));
            const parentElement = host.attachShadow({ mode: "open" });
            call({ parentElement, data: "overtaken" })();
            const cleanUp = call({ parentElement, data: "newer" });
            host.remove();
            cleanUp();
            return life;
        }""",
        assets.read("common/mount.js"),
    )
    assert lives == ["made", "overtaken", "newer", "closed"]


def test_a_timeline_that_is_built_anew_sends_the_edits_that_the_last_one_left(page):
    sent = page.evaluate(
        """async (source) => {
            const { Edits } = await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
            const sent = [];
            const record = (_, { session, list }) => sent.push([session, list.map(({ time }) => time)]);
            const mount = (key, session, resumed) => {
                const edits = new Edits(record);
                edits.hear({ key, session, resumed, confirmed: 0, previewed: 0 });
                return edits;
            };
            const first = mount("explore", "lost");
            first.finish({ time: 7 });
            first.close();
            mount("another", "new", "lost");
            mount("explore", "new", null).close();
            mount("explore", "new", "lost");
            return sent;
        }""",
        assets.read("timeline/edits.js"),
    )
    assert sent == [["lost", [7]], ["new", [7]]]
