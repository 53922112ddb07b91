import ast
import json
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[2] / "docs" / "examples" / "own_algorithm.ipynb"


def outputs():
    """What each cell would show: the value of its last line, if that is an expression."""
    names = {}
    for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(ast.unparse(statements), names)
            yield eval(ast.unparse(last), names) if isinstance(last, ast.Expr) else exec(ast.unparse(last), names)


@pytest.mark.heavy
def test_the_example_notebook_runs():
    _, sweep, measured, spots, player, certainty, growth, trade_off = outputs()
    lines = [trace.name for trace in sweep.data if trace.showlegend]
    assert lines[:2] == ["Lookahead (horizon = 3)", "Lookahead (horizon = 10)"]
    assert spots.shape == (7, 10) and spots.to_numpy().min() >= 1
    assert repr(player).startswith("<dapviz player of greedy, Lookahead")
    assert all(words in player._repr_html_() for words in ("Lookahead.step", "is predicted", "Requests predicted for"))
    assert certainty.startswith("None of 69,904 cases is worse than 2.")
    assert measured.layout.xaxis.title.text == "unexpected requests"
    (curve,) = growth.data
    assert list(curve.x) == [10, 100, 1000] and 2 < min(curve.y) <= max(curve.y) < 4
    (own,) = (trace for trace in trade_off.data if trace.name == "Lookahead")
    assert len(own.y) == 2 and max(own.y) > 2
