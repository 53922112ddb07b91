"""No page may show a result of a plug-in's earlier code."""

import sys

import pytest

from dapviz.core.scenario import Scenario
from dapviz.engine.plugins import watching
from tests.engine.test_plugin_reloading import Editor
from tests.ui.apps import QUICK, click, document_of, html_of, opened

SCENARIO = Scenario.of([3, 0, 1, 0, 2, 2], [3, 1, 0, 0, 2, 1], d=5)
VIEWS = {
    "explore": {},
    "step_through": {},
    "play": {"play.who": "mine"},
    "experiments": {"sweep.algorithms": ["mine"]},
    "search": {"search.algorithm": "mine", "search.arrivals": [1, 2]},
    "learn": {},
    "your_data": {},
}


def version(number):
    return f"""import sys
class mine:
    def __init__(self, prediction): sys.modules["versions_run"].add({number})
    def step(self, now): return now.age >= {number}
"""


@pytest.mark.parametrize("page", VIEWS)
def test_a_page_runs_the_new_code_and_says_when_it_cannot(page, tmp_path, own_registry, monkeypatch):
    monkeypatch.setattr(watching, "QUICK_LOAD_SECONDS", 60)
    monkeypatch.setitem(sys.modules, "versions_run", ran := set())
    editor = Editor(tmp_path / "mine.py", version(1))
    app = opened(page, SCENARIO, **QUICK | VIEWS[page])
    if page == "your_data":
        click(app, "Visitors at random (synthetic)")
    scenario = document_of(app).scenario
    assert ran == {1}

    ran.clear()
    editor.save(version(2))
    app.run()
    assert ran == {2} and document_of(app).scenario == scenario and "mine.py" in app.toast[0].value

    editor.save("\n<b>")
    assert "(mine.py, line 2)" in html_of(app.run()) and not app.exception
