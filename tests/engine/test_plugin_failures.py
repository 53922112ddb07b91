"""A plug-in that fails is reported with its line and its input, and affects no other algorithm."""

import sys
import threading
from functools import partial

import pytest

import dapviz
from dapviz import cli
from dapviz.algorithms import registry
from dapviz.content import explore, weak_spots
from dapviz.content.host import CachingRunner, Host
from dapviz.content.previews import preview
from dapviz.core import progress
from dapviz.core.scenario import Scenario
from dapviz.engine.plugins import interrupting, loading, templates
from dapviz.engine.plugins.errors import PluginError
from dapviz.sharing.scenario_file import Saved

SCENARIO = Scenario.of([3, 0, 1, 0, 2, 2], [3, 0, 1, 0, 2, 2], d=5)


def plugin_source(step="pass", constructor="pass", parameters=""):
    """Return a file whose constructor's body is line 4, and whose step's body is line 6."""
    return f"""import sys
class mine:
    def __init__(self{parameters}):
        {constructor}
    def step(self, now):
        {step}
"""


def plugin(**parts):
    return loading.classes_in(plugin_source(**parts), "mine.py")[0]


@pytest.fixture
def register(own_registry):
    return lambda **parts: registry.replace_plugins([], [plugin(**parts)])


def lane_names(rows):
    return [row["name"] for row in rows if "acks" in row]


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (
            {"step": "return 1 / (now.t - 2) > 0", "parameters": ", prediction, k=2"},
            "mine failed at step 2: ZeroDivisionError: division by zero (mine.py, line 6).\n"
            "Its input: arrivals at steps 0 to 2: 3, 0, 1; prediction at steps 0 to 1: 4, 0.5; d = 5.",
        ),
        (
            {"step": "sys.exit()"},
            "mine failed at step 0: a call of exit() raised SystemExit (mine.py, line 6).\n"
            "Its input: arrivals at step 0: 3; d = 5.",
        ),
        (
            {"constructor": "sys.exit(3)", "parameters": ", lam"},
            "mine failed in its constructor: a call of exit() raised SystemExit: 3 (mine.py, line 4).\n"
            "Its input: d = 5; lam = 0.1.",
        ),
    ],
)
def test_the_library_raises_with_the_line_and_the_input(parts, expected):
    for function in (dapviz.run, lambda cls, *series, d: dapviz.compare(*series, [cls, "greedy"], d=d)):
        with pytest.raises(PluginError) as raised:
            function(plugin(**parts), [3, 0, 1, 7], [4, 0.5], d=5)
        assert str(raised.value) == expected and raised.value.algorithm_name == "mine"


def test_a_long_input_is_quoted_only_up_to_the_step_that_failed():
    with pytest.raises(PluginError, match=r"method at line 5\)\.\nIts input: arrivals at steps 31 to 50: 31, .* 50; d"):
        dapviz.run(plugin(step="return now.t == 50 and 'yes'"), range(100))


@pytest.mark.parametrize("step", ["sys.exit()", "return 1 / 0"])
def test_a_failure_removes_only_its_own_lane_and_is_reported_from_the_cache_too(register, step):
    saved, failures = Saved(SCENARIO, {"focus": "mine", "tools": ["weak"]}), []
    without_plugin = lane_names(explore.picture(saved).picture_data()["rows"])
    register(step=step)
    host = Host(CachingRunner(), on_failure=failures.append)
    for _ in range(2):
        assert lane_names(explore.picture(saved, host).picture_data()["rows"]) == without_plugin
    assert [failure.message().splitlines()[0] for failure in failures] == [
        "mine is left out, because it failed on this scenario."
    ] * 2
    assert lane_names(preview("explore", saved, [{"name": "arrivals", "cells": {"1": 1}}])["rows"]) == without_plugin


def test_a_failure_in_a_trial_of_the_dial_removes_only_the_curve(register):
    register(constructor="assert prediction == (3, 0, 1, 0, 2, 2)", parameters=", prediction")
    saved, failures = Saved(SCENARIO, {"tools": ["noise"]}), []
    host = Host(on_failure=failures.append)
    assert "mine" in lane_names(explore.picture(saved, host).picture_data()["rows"]) and not failures
    curves = explore.noise_dial(saved, host)["curves"]
    assert {curve["name"]: len(curve["ratios"]) for curve in curves} == dict.fromkeys(registry.DEFAULT_LANES, 21)
    (failure,) = failures
    assert "keeps its lane, but it failed in a hidden trial of the noise dial, at noise 0." in failure.message()
    assert failure.error.prediction.tolist() != SCENARIO.prediction.tolist()


@pytest.mark.parametrize(
    ("step", "trial"),
    [
        ("assert (now.t, now.arrived) != (3, 5)", "a hidden trial of Weak spots, with the arrivals at step 3 set to 5"),
        ("assert now.t != 3", ""),
    ],
)
def test_weak_spots_name_the_bar_that_they_had_changed(register, step, trial):
    register(step=step)
    failures = []
    data = weak_spots.map_for_page(Saved(SCENARIO, {"focus": "mine"}), Host(on_failure=failures.append))
    assert "map" not in data and [failure.trial for failure in failures] == [trial]


def test_a_failure_with_another_random_draw_removes_only_the_expected_cost(register):
    register(constructor="assert u < 0.99", parameters=", u")
    failures = []
    host = Host(on_failure=failures.append)
    race = host.race(SCENARIO, [registry.find("mine"), registry.find("randomized")])
    assert [spread is None for spread in host.spreads(race.runs)] == [True, False]
    assert [score.spread is None for score in host.score(race, None)] == [True, False]
    assert len(failures) == 2 and all("another random draw" in failure.trial for failure in failures)


def test_stopping_a_plugin_that_calls_the_library_is_not_a_failure():
    class CallsTheLibrary:
        def step(self, now):
            progress.current().stop()
            dapviz.run("greedy", [1])

    with progress.track_progress(), pytest.raises(progress.Stopped):
        dapviz.run(CallsTheLibrary, [1])


@pytest.mark.parametrize("step", ["sys.exit()", "sys.exit(0)", "return 1 / 0"])
def test_the_command_prints_the_other_results_and_fails(tmp_path, own_registry, capsys, step):
    (tmp_path / "mine.py").write_text(plugin_source(step))
    (tmp_path / "counts.txt").write_text("3\n0\n1\n")
    assert cli.main(["run", str(tmp_path / "counts.txt"), "--plugin", str(tmp_path / "mine.py")]) == 1
    output, errors = capsys.readouterr()
    assert "greedy" in output and "mine" not in output and errors.count("(mine.py, line 6)") == 1


def test_a_file_that_exits_as_it_loads_is_refused(tmp_path, own_registry, capsys):
    (tmp_path / "mine.py").write_text(plugin_source() + "sys.exit()\n")
    assert cli.main(["--plugin", str(tmp_path / "mine.py"), "template", "greedy"]) == 1
    assert "could not be loaded: a call of exit() raised SystemExit (mine.py, line 7)" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-8"])
def test_a_template_loads_with_a_byte_order_mark_and_windows_line_endings(tmp_path, encoding):
    text = "\ufeff" + templates.source("adaptive").replace("\n", "\r\n")
    (tmp_path / "mine.py").write_bytes(text.encode(encoding))
    (cls,) = loading.load(str(tmp_path / "mine.py"))
    series = SCENARIO.arrivals, SCENARIO.prediction
    assert dapviz.run(cls, *series, d=5).acks == dapviz.run("adaptive", *series, d=5).acks


class Hangs:
    """Loops for ever, or blocks until `unblock` is set."""

    def __init__(self, started, unblock=None):
        self.started, self.unblock = started, unblock

    def step(self, now):
        self.started.release()
        if self.unblock:
            return self.unblock.wait()
        while True:
            try:
                sys.getrecursionlimit()
            except Exception:
                continue


def test_an_endless_loop_is_interrupted_and_a_blocked_call_is_abandoned(monkeypatch):
    monkeypatch.setattr(interrupting, "GRACE_SECONDS", 0.01)
    started, unblock = threading.Semaphore(0), threading.Event()
    looping, blocked = (
        progress.Task(partial(dapviz.run, partial(Hangs, started=started, unblock=event), [1]))
        for event in (None, unblock)
    )
    for _ in range(2):
        started.acquire()
    interrupting.stop_and_wait(looping)
    assert isinstance(looping.future.exception(), progress.Stopped) and not blocked.future.done()
    interrupting.stop_and_wait(blocked)
    assert not blocked.future.done()
    unblock.set()
    assert isinstance(blocked.future.exception(), progress.Stopped)
