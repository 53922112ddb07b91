from playwright.sync_api import expect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.engine.plugins import loading, templates
from tests.browser.harness import PATIENCE, acks, draw, lane, scenario_in, serving, visit

FORCED = Scenario.of([1, 0, 0, 1, 10, 0, 0, 0, 0, 0, 0, 0], [0, 0, 0, 22, 9, 0, 1], d=20)


def test_open_tabs_follow_a_saved_plugin_and_keep_their_scenario(new_page, tmp_path):
    file, original = tmp_path / "mine.py", templates.source("adaptive")
    file.write_text(original)

    def shows_the_files_acks(page):
        scenario, (mine,) = scenario_in(page), loading.load(str(file))
        expected = dapviz.run(mine, scenario.arrivals, scenario.prediction, d=20).acks
        page.bring_to_front()
        expect(lane(page, "my_adaptive")).to_have_attribute("data-acks", " ".join(map(str, expected)), timeout=PATIENCE)
        return expected

    with serving("--plugin", str(file)) as server:
        other, page = (visit(new_page(reusable=False), server.link("", FORCED)) for _ in range(2))
        draw(page, "Arrivals", 9, 12)
        drawn, before = scenario_in(page), acks(page, "my_adaptive")
        assert drawn != FORCED

        file.write_text(original.replace("if not ack:", "if False:"))
        shows_the_files_acks(other)
        edited = shows_the_files_acks(page)
        assert edited != before

        file.write_text("x = 1\ny = (")
        expect(page.get_by_role("alert")).to_contain_text("(mine.py, line 2)")
        expect(page.locator(".dv-scores")).to_contain_text("my_adaptive (old version)")
        assert acks(page, "my_adaptive") == edited

        file.write_text(original)
        assert shows_the_files_acks(page) == before and scenario_in(page) == drawn
        expect(page.get_by_role("alert")).to_have_count(0)
