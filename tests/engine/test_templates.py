"""The templates as a user gets them. As twins they are held to the kernels in tests/algorithms."""

import subprocess
import sys

import numpy as np
import pytest

import dapviz
from dapviz import cli
from dapviz.engine.plugins import loading, templates
from tests.instances import instances, load
from tests.naive.online.queue import Queue


def saved(tmp_path, source):
    (tmp_path / "mine.py").write_text(source)
    (cls,) = loading.load(str(tmp_path / "mine.py"))
    return cls


@pytest.mark.parametrize("name", templates.NAMES)
def test_a_printed_template_sends_the_acks_of_its_rule_and_says_why(name, tmp_path, capsys):
    assert cli.main(["template", name]) == 0
    mine, random = saved(tmp_path, capsys.readouterr().out), np.random.default_rng(0)
    assert mine.name == f"my_{name}"
    reference = [(case["arrivals"], case["prediction"], case["d"], case["lam"]) for case in load("reference.json")]
    for index, (arrivals, prediction, d, lam) in enumerate([*instances(100, 40, seed=3), *reference]):
        forked = {int(step): bool(random.random() < 0.5) for step in random.integers(len(arrivals) or 1, size=3)}
        options = {"d": d, "lam": lam, "overrides": forked if arrivals and index % 3 == 0 else None}
        run = dapviz.run(mine, arrivals, prediction, **options)
        assert run.acks == dapviz.run(name, arrivals, prediction, **options).acks
    assert all(run.trace["reason"])


def test_deleting_two_lines_takes_away_adaptives_forced_ack(tmp_path):
    lines = templates.source("adaptive").splitlines()
    (marked,) = (number for number, line in enumerate(lines) if "the forced ack" in line)
    mine = saved(tmp_path, "\n".join(lines[:marked] + lines[marked + 2 :]))
    case = [1, 0, 0, 1, 10, 0, 0], [0, 0, 0, 22, 9, 0, 1]
    built_in, edited = dapviz.run("adaptive", *case, d=20), dapviz.run(mine, *case, d=20)
    forced = built_in.trace.index[built_in.trace["event"] == "round's target"][0]
    assert forced not in edited.acks and edited.cost < built_in.cost


def test_a_class_is_shown_the_gain_and_what_was_paid():
    class Noting:
        def step(self, now):
            seen.append(now._asdict())
            return now.t % 11 == 10

    def noting(queue):
        while True:
            expected.append(pytest.approx(vars(queue.now())))
            yield queue.step % 11 == 10

    for arrivals, _, d, _ in instances(100, 40, seed=4):
        seen, expected, queue = [], [], Queue(arrivals, [], d)
        dapviz.run(Noting, arrivals, d=d)
        list(queue.serve(noting(queue)))
        assert seen == expected


def test_the_templates_need_numpy_alone():
    program = """
import sys, threading
sys.modules.update(dict.fromkeys(["numba", "pandas", "cachetools", "plotly", "streamlit", "tqdm"]))
del threading.Thread.start
import dapviz
from dapviz.engine.plugins import templates
arrivals, prediction = [1, 0, 3, 0, 0, 9] * 10, [1, 0, 3, 0, 0, 9] * 7 + [5]
for name in templates.NAMES:
    exec(templates.source(name))
    mine = globals()["My" + name.title()]
    assert dapviz.run(mine, arrivals, prediction, d=10).acks == dapviz.run(name, arrivals, prediction, d=10).acks
"""
    subprocess.run([sys.executable, "-c", program], check=True)
