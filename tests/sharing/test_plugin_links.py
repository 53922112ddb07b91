"""A link that sets a plug-in's parameters means the same to everything that reads it."""

import json
from functools import partial

import pytest

import dapviz
from dapviz import cli
from dapviz.algorithms import registry
from dapviz.core.scenario import Scenario
from dapviz.sharing import lineup, urls
from dapviz.sharing.scenario_file import Saved
from tests.test_export import data_in, views_in

CASE = Scenario.of([1, 2, 0, 1, 0, 0, 3, 0, 0, 0], [1, 2, 0, 0, 1, 0, 3, 0, 0, 0], d=20)
SET = {"plugin.Every.k": 5}


class Every:
    def __init__(self, prediction, k=1):
        self.k = k

    def step(self, now):
        return now.t % self.k == self.k - 1


def link_to(view):
    return urls.address(urls.LOCAL, "", Saved(CASE, view))


def cost_at(k):
    return dapviz.cost(CASE.arrivals, range(k - 1, 10, k), 20)


@pytest.fixture
def loaded(monkeypatch):
    monkeypatch.setitem(registry.ALGORITHMS, "Every", registry.find(Every))


def test_the_commands_run_the_plugin_as_the_link_sets_it_and_say_so(loaded, tmp_path, capsys):
    assert cli.main(["run", link_to(SET), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["algorithms"]["Every"]["cost"] == pytest.approx(cost_at(5)) != cost_at(1)
    assert "The scenario sets Every (k = 5)." in report["notes"]
    assert cli.main(["export", link_to(SET), "--out", str(tmp_path / "x.html"), "--app", "https://example.org"]) == 0
    (slide,) = data_in((tmp_path / "x.html").read_text(encoding="utf-8"))
    assert "Every (k = 5)" in views_in(slide)[0]["key"] and not capsys.readouterr().err


@pytest.mark.parametrize(
    ("choice", "keywords", "k"), [(Every, {}, 5), (Every, {"k": 1}, 1), (partial(Every, k=2), {}, 2)]
)
def test_in_the_library_an_argument_goes_before_the_link(choice, keywords, k):
    table = dapviz.compare(link_to(SET), algorithms=[choice], **keywords).set_index("algorithm")
    assert table["cost"]["Every"] == pytest.approx(cost_at(k))
    player = dapviz.show(link_to(SET), algorithms=[choice], **keywords)
    assert player._slide.views[0].race.runs[0].cost == pytest.approx(cost_at(k))
    assert urls.parse_link(player.link()).saved.view["plugin.Every.k"] == k


def test_compare_takes_the_lanes_and_parameters_of_a_link():
    table = dapviz.compare(link_to({"algorithms": ["blind"], "own.acks": [4, 9]}))
    assert list(table["algorithm"]) == ["OPT", "blind", "own"]
    blind = dapviz.run("blind", CASE.arrivals, CASE.prediction, d=20)
    assert list(table["cost"][1:]) == pytest.approx([blind.cost, cost_at(5)])


@pytest.mark.parametrize(
    ("view", "is_missed"),
    [
        (SET, True),
        ({"focus": "Every, what if"}, True),
        ({"algorithms": ["Every"]}, True),
        (SET | {"algorithms": ["greedy"], "focus": "Every"}, False),
        ({"focus": "own"}, False),
        ({"focus": registry.BUILT_IN["prudent"].label}, False),
    ],
)
def test_a_plugin_that_is_not_loaded_is_named_if_the_link_showed_it(view, is_missed, tmp_path, capsys):
    for command in (["run"], ["export", "--out", str(tmp_path / "x.html")]):
        assert cli.main([*command, link_to(view)]) == 0
        assert ("no algorithm called" in capsys.readouterr().err) == is_missed
    assert lineup.missing_algorithms(view) == (["Every"] if is_missed else [])


def test_an_export_says_that_it_has_no_weak_spots(tmp_path, capsys):
    assert cli.main(["export", link_to({"tools": ["weak"]}), "--out", str(tmp_path / "x.html")]) == 0
    assert "weak spots needs the app" in capsys.readouterr().err


def test_what_is_sent_names_the_plugins_that_the_default_algorithms_include(monkeypatch):
    assert lineup.with_plugins_named({}) == {}
    monkeypatch.setitem(registry.ALGORITHMS, "Every", registry.find(Every))
    assert lineup.with_plugins_named({}) == {"algorithms": [*registry.DEFAULT_LANES, "Every"]}
    assert lineup.with_plugins_named({"algorithms": []}) == {"algorithms": []}
