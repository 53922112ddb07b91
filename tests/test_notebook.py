import ast
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.sharing import link
from tests.engine.test_plugin import OwnGreedy

NOTEBOOK = Path(__file__).parents[1] / "docs" / "examples" / "own_algorithm.ipynb"
CASE = [1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1]


@pytest.mark.heavy
def test_the_example_notebook_runs():
    names, shown = {}, []
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(ast.unparse(statements), names)
            shown.append(
                eval(ast.unparse(last), names) if isinstance(last, ast.Expr) else exec(ast.unparse(last), names)
            )
    _, figure, board, player = shown
    assert [trace.name for trace in figure.data if trace.showlegend][:2] == [
        "Lookahead (horizon = 3)",
        "Lookahead (horizon = 10)",
    ]
    assert board["ratio"][1] > 2 and "Lookahead.step" in player._repr_html_()


def test_a_player_is_saved_and_linked(tmp_path):
    player = dapviz.show(*CASE, ["adaptive", OwnGreedy], d=20, step=3, focus="adaptive")
    player.save(tmp_path / "player.html")
    assert (tmp_path / "player.html").read_text(encoding="utf-8").startswith("<!doctype html>")
    base, token = player.link("https://example.org/class/").split("?s=")
    view = {"algorithms": ["adaptive", "OwnGreedy"], "focus": "adaptive", "step": 3}
    assert (base, link.decode(token)) == ("https://example.org/class/step_through", (Scenario.of(*CASE, d=20), view))
    assert repr(dapviz.show(CASE[0])) == "<dapviz player of greedy, 7 steps>"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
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
