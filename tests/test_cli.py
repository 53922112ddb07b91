import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.cli import main
from dapviz.version import VERSION
from tests.instances import DATA

PLUGIN = str(Path(__file__).parents[1] / "docs" / "examples" / "delayed_ack.py")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in {
        "a.csv": "step;Other;Hits\n0;5;1\n1;5;0\n3;5;1\n4;5;10\n6;5;0\n",
        "p.txt": "0 0 0 22 9 0 1",
        "bad.csv": "count\n1\nlots\n2\n",
        "events.csv": "time\n0.001\n0.004\n0.025\n",
        "newer.json": '{"format": "dapviz-scenario", "version": 99}',
    }.items():
        Path(name).write_text(content)


def report(capsys, *arguments):
    assert main(["run", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_run_reports_the_scoreboard_as_json(capsys):
    found = report(capsys, "a.csv", "--column", "hits", "--prediction", "p.txt", "--d", "20", "--lam", "0.1")
    assert (found["steps"], found["total"], found["opt"], list(found["algorithms"])) == (7, 12, 1.25, list(ALGORITHMS))
    assert (found["algorithms"]["adaptive"]["cost"], found["algorithms"]["adaptive"]["ratio"]) == pytest.approx(
        (4.1, 3.28)
    )


def test_the_prediction_may_be_another_column(capsys):
    both = ["a.csv", "--column", "hits", "--prediction", "a.csv"]
    assert report(capsys, *both)["eta"] == 0 < report(capsys, *both, "--prediction-column", "other")["eta"]


def test_without_a_prediction_it_runs_what_needs_none(capsys):
    found = report(capsys, "events.csv", "--step", "10ms")
    assert (found["steps"], found["total"], list(found["algorithms"])) == (3, 3, ["greedy", "randomized", "timer"])


def test_a_scenario_brings_its_parameters_and_a_flag_overrides_them(capsys):
    assert [report(capsys, str(DATA / "scenario-v1.json"), *flags)["d"] for flags in ([], ["--d", "5"])] == [20, 5]


def test_the_table_goes_to_stdout_and_the_assumptions_to_stderr(capsys):
    assert main(["run", "a.csv", "--column", "C"]) == 0
    out, err = capsys.readouterr()
    assert "greedy" in out and "OPT 1.050" in out and "Hits" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "missing.csv"], "no file"),
        (["run", "bad.csv"], "ow 3"),
        (["run", "p.txt", "--d", "0"], "d must be positive"),
        (["run", "newer.json"], "version 99"),
        (["run", "events.csv", "--step", "1ns"], "limit"),
        (["sweep", "--out", "nowhere/x.csv"], "does not exist"),
        (["backtest", "--synthetic", "--ack-cost", "50ms"], "too coarse"),
        (["sweep", "--runs", "0", "--out", "x.csv"], "runs"),
        (["--plugin", "missing.py"], "no such file"),
        (["--port", "70000"], "port"),
    ],
)
def test_a_fault_is_one_line_on_stderr(capsys, arguments, cause):
    assert main(arguments) == 1
    out, err = capsys.readouterr()
    assert out == "" and cause in err and len(err.splitlines()) == 1


@pytest.mark.heavy
def test_sweep_writes_what_the_library_returns():
    assert main(["sweep", "--runs", "1", "--seed", "3", "--out", "rows.csv"]) == 0
    pd.testing.assert_frame_equal(pd.read_csv("rows.csv"), dapviz.sweep(runs=1, seed=3))


def test_a_plugin_joins_the_scoreboard():
    command = [sys.executable, "-m", "dapviz", "run", "p.txt", "--plugin", PLUGIN, "--json"]
    assert json.loads(subprocess.check_output(command))["algorithms"]["delayed_ack"]["ack_cost"] == 3


def test_it_tells_its_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"dapviz {VERSION}\n"


def test_the_timer_takes_its_limits(capsys):
    assert report(capsys, "p.txt", "--count", "30", "--timeout", "9")["algorithms"]["timer"]["ack_cost"] == 2


def test_backtest_gives_a_verdict_on_a_file_and_on_the_synthetic_record(capsys):
    Path("long.txt").write_text("1 1 1 0 0 0 1 0 0 0 0 0 " * 40)  # A timer cannot tell a lone request from a burst.
    assert main(["backtest", "long.txt", "--window", "48", "--d", "5", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["windows"], found["helps"], found["algorithms"]["prudent"]["ratio"]) == (9, True, pytest.approx(1))
    assert main(["backtest", "--synthetic"]) == 0
    out, err = capsys.readouterr()
    assert "over 20 windows" in out and "an ack is worth one request waiting" in out and "synthetic" in err


def test_backtest_takes_the_cost_as_a_time_and_steps_that_the_whole_log_could_not_have(capsys):
    Path("log.csv").write_text("time\n" + "\n".join(f"{second * 37.001:.3f}" for second in range(7000)))
    assert main(["backtest", "log.csv", "--ack-cost", "50ms", "--step", "1ms", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["d"], found["step_seconds"], found["period"], found["helps"]) == (50, 0.001, 86_400_000, False)
    assert set(found["algorithms"]) == set(ALGORITHMS) and found["algorithms"]["greedy"]["p99_wait_seconds"] == 0.05
    released = {"ratio", "margin", "saving", "saving_margin", "worst_ratio", "worst_start"}
    assert released <= set(found["algorithms"]["timer"]) and found["without_prediction"]["best"] == "timer"
