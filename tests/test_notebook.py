import html
import json
import subprocess
import sys

import numpy as np
import pytest

import dapviz
from dapviz import cli
from dapviz.core.scenario import Scenario
from dapviz.sharing import link, urls
from dapviz.sharing.scenario_file import Saved
from tests.engine.test_plugin import OwnGreedy
from tests.test_export import data_in

CASE = [1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1]


def test_a_player_is_saved_and_linked(tmp_path):
    player = dapviz.show(*CASE, ["adaptive", OwnGreedy], d=20, step=3, focus="adaptive")
    player.save(tmp_path / "player.html")
    assert (tmp_path / "player.html").read_text(encoding="utf-8").startswith("<!doctype html>")
    base, token = player.link("https://example.org/class/").split("?s=")
    view = {"algorithms": ["adaptive", "OwnGreedy"], "focus": "adaptive", "step": 3}
    assert (base, link.decode(token)) == ("https://example.org/class/step_through", (Scenario.of(*CASE, d=20), view))
    assert repr(dapviz.show(CASE[0])) == "<dapviz player of greedy, 7 steps>"


def test_a_link_is_shown_whole_with_its_own_acks_priced(capsys):
    view = {"algorithms": ["greedy"], "own.acks": [0, 4], "step": 2, "title": "Mine", "fork.greedy": ["ack 0"]}
    url = urls.address(urls.LOCAL, "", Saved(Scenario.of(*CASE, d=20), view))
    (slide,) = data_in(html.unescape(dapviz.show(url)._repr_html_().partition("srcdoc=")[2]))
    picture = slide["unpacked"][0]["picture"]
    assert [each["name"] for each in picture["algorithms"]] == ["greedy", "greedy, what if", "own"]
    assert (slide["title"], picture["step"]) == ("Mine", 2)
    own = dapviz.cost(CASE[0], [0, 4], 20)
    assert next(row for row in picture["rows"] if row.get("name") == "own")["costs"][-1] == pytest.approx(own)
    changed = urls.parse_link(dapviz.show(url, algorithms="robust", step=5, d=10).link()).saved
    assert changed == (Scenario.of(*CASE, d=10), view | {"algorithms": ["robust"], "step": 5})

    assert cli.main(["run", url, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["own"]["cost"], report["d"], report["receiver"]) == (pytest.approx(own), 20, None)


def test_a_search_result_and_a_handed_in_link_are_shown_as_what_they_are_about():
    worst = dapviz.find_worst("adaptive", d=20, evaluations=50)
    assert urls.parse_link(dapviz.show(worst).link()).saved.scenario == Scenario.of(
        worst.arrivals, worst.prediction, d=20
    )
    view = {"practice.kind": "greedy", "practice.seed": "1", "practice.answer.greedy": [3]}
    shown = dapviz.show(urls.address(urls.LOCAL, "practice", Saved(Scenario.of([1]), view)))
    assert repr(shown) == "<dapviz player of greedy, own, 12 steps>"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dapviz.show("http://127.0.0.1:8501/explore"), "holds no scenario"),
        (lambda: dapviz.show([]), "1 to 100,000 steps"),
        (lambda: dapviz.show([1], algorithms=[]), "at least one"),
        (lambda: dapviz.show([1], algorithms="robust"), "needs a prediction"),
        (lambda: dapviz.show([1], step=1), "step"),
        (lambda: dapviz.show([1], focus="blind"), "unknown focus"),
        (lambda: dapviz.show(np.random.default_rng(0).random(2000)).link(), "too large for a link"),
        (lambda: dapviz.plot(dapviz.compare([1])), "lack the column"),
        (lambda: dapviz.plot([1]), "rows of a sweep"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_picture_format_that_cannot_be_written_gets_html_and_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="holds HTML"):
        dapviz.show([1]).save(tmp_path / "x.png")
    assert "<script" in (tmp_path / "x.png").read_text(encoding="utf-8")


def test_a_figure_has_a_panel_for_each_setting_and_plots_the_means():
    rows = dapviz.sweep(
        ["greedy", "pdla", "robust"], rates=[0, 0.5], length=50, runs=2, d=[10, 20], distributions="pareto"
    )
    figure = dapviz.plot(rows)
    assert [note.text for note in figure.layout.annotations][::5] == [
        "pareto, d = 10, β = 1, λ = 0.58",
        "pareto, d = 20, β = 0.2, λ = 0.1",
    ]
    means = rows.query("d == 20 and label == 'robust (λ = 0.1)'").groupby("rate")["ratio"].mean()
    assert (figure.data[-1].name, list(figure.data[-1].y)) == ("robust", pytest.approx(means.tolist()))
    assert len(dapviz.plot(rows.drop(columns="label"), x="error").data) == len(figure.data)
    (points,) = dapviz.plot(dapviz.sweep("adaptive", instances=[CASE, ([1], [1])], d=20, lams=0.1)).data
    assert list(points.y) == pytest.approx([3.28, 1])


@pytest.mark.heavy
def test_drawing_leaves_streamlit_alone():
    draw = "dapviz.show([1, 2])._repr_html_(); dapviz.plot(dapviz.sweep('greedy', length=9, runs=1))"
    assert (
        subprocess.run(
            [sys.executable, "-c", f"import sys, dapviz; {draw}; sys.exit('streamlit' in sys.modules)"], check=False
        ).returncode
        == 0
    )
