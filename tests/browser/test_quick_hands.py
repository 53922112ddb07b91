"""Nothing is lost when the user is quicker than the server."""

import dapviz
from dapviz.charts import assets
from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import WELCOME
from tests.browser.harness import scenario_in, settle, visit

EMPTY = Scenario.of([0] * 20, [0] * 20, d=10)


def test_a_burst_of_keys_keeps_the_focus_and_every_edit(page, server):
    visit(page, server.link("", EMPTY)).locator(".plot").focus()
    for step in range(20):
        page.keyboard.press("ArrowUp")
        page.keyboard.press("ArrowRight")
        page.wait_for_timeout(step % 4 * 3)
    settle(page)
    assert scenario_in(page).arrivals.tolist() == [1] * 20


def test_an_edit_that_travels_with_its_preview_reaches_the_address(page, server):
    visit(page, server.link("", WELCOME, tools=["noise"])).locator(".dial [type=range]").evaluate(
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
            const { asComponent } = await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
            const life = [];
            const call = asComponent(class {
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
