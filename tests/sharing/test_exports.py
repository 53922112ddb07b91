import io

import pandas as pd
import pytest

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.engine import scores
from dapviz.sharing import exports
from dapviz.teaching.examples import WELCOME


@pytest.fixture(scope="module")
def race():
    return scores.race(WELCOME.changed(fallback="randomized", seed=3), list(ALGORITHMS.values()))


def test_text_never_becomes_a_formula_and_numbers_stay_numbers():
    table = pd.DataFrame({"=name": ["=1+1", "@x", " -2", "plain"], "number": [-1.5, 2, 3, 4]})
    assert exports.as_csv(table).splitlines() == ["'=name,number", "'=1+1,-1.5", "'@x,2.0", "' -2,3.0", "plain,4.0"]


def test_line_breaks_in_text_stay_inside_their_quotes():
    table = pd.DataFrame({"seed": ["s\r=3", 'a "b"\r\nc'], "n": [1, 2]})
    assert exports.as_csv(table) == 'seed,n\n"s\r=3",1\n"a ""b""\r\nc",2\n'


def test_the_tables_hold_every_run(race):
    scored = scores.score(race, None)
    board = pd.read_csv(io.StringIO(exports.as_csv(exports.scoreboard_table(race, scored))), index_col="algorithm")
    traces = pd.read_csv(io.StringIO(exports.as_csv(exports.traces_table(race))))
    assert board["ratio"]["OPT"] == 1
    for run in race.runs:
        own = traces[traces["algorithm"] == run.algorithm.name]
        assert own["step"][own["ack"]].tolist() == run.acks
        assert board["cost"][run.algorithm.name] == pytest.approx(run.cost)


def test_the_snippet_works_out_the_same_runs(race, capsys):
    exec(exports.python_snippet(race, 5, {"greedy": ((1, True),)}), {})
    printed = capsys.readouterr().out
    assert "greedy, what if: Run(acks=[ 1," in printed
    for run in race.runs:
        assert f"{run.algorithm.name}: cost {run.cost:.2f}, ratio {run.ratio:.3f}, acks {run.acks}" in printed
