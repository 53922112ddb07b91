import runpy
from pathlib import Path

import pytest

import dapviz
from dapviz.algorithms import registry
from dapviz.engine import guarantees
from dapviz.engine.plugins import loading
from tests.instances import instances

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLE = DOCS / "examples" / "delayed_ack.py"
DelayedAck = runpy.run_path(str(EXAMPLE))["DelayedAck"]


class OwnGreedy:
    def step(self, now):
        return now.next_delay > 1 + 1e-9


class OwnBlind:
    def __init__(self, prediction, d):
        self.plan = dapviz.opt(prediction, d).acks

    def step(self, now):
        return now.t in self.plan


class Peek:
    def __init__(self, prediction, k=3):
        self.prediction, self.k = prediction, k

    def step(self, now):
        return not any(self.prediction[now.t + 1 : now.t + 1 + self.k])


def test_the_documented_example_acks_at_the_second_request_or_the_timer():
    run = dapviz.run(DelayedAck, [1, 0, 1, 1, 0, 0, 0, 0, 0, 3, 0, 1, 0], d=10)
    assert run.acks == [2, 7, 9, 12]
    assert run.trace["event"][[7, 12]].tolist() == ["ack", "closing ack"]
    assert EXAMPLE.read_text().partition("\n\n\n")[2] in (DOCS / "plugins.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("own", "name"), [(OwnGreedy, "greedy"), (OwnBlind, "blind")])
def test_a_class_can_do_what_a_kernel_does(own, name):
    for arrivals, prediction, d, _ in instances(100, 25):
        assert dapviz.run(own, arrivals, prediction, d=d).acks == dapviz.run(name, arrivals, prediction, d=d).acks


def test_a_class_goes_wherever_a_name_goes():
    rows = dapviz.sweep([OwnGreedy, "greedy"], rates=[0.2], length=100, runs=2)
    ratios = rows.groupby("algorithm")["ratio"].apply(list)
    assert ratios["OwnGreedy"] == ratios["greedy"]
    worst = dapviz.find_worst(DelayedAck, d=20, evaluations=2000)
    assert dapviz.run(DelayedAck, worst.arrivals, d=20).ratio == pytest.approx(worst.ratio) and worst.ratio > 2


def test_a_class_that_asks_for_the_random_draw_gets_an_expectation():
    class Coin:
        def __init__(self, u):
            self.eager = u < 0.25

        def step(self, now):
            return self.eager

    assert guarantees.spread(dapviz.run(Coin, [1, 0, 0], d=1)).mean == pytest.approx(0.25 * 1 + 0.75 * 3)


def test_faults_in_a_class_are_named():
    class Breaks:
        def step(self, now):
            return 1 / (2 - now.t) < 0

    class Greedy:
        def __init__(self, arrivals): ...

        def step(self, now): ...

    with pytest.raises(ValueError, match=r"Breaks failed at step 2: ZeroDivisionError.*test_plugin.py, line \d+"):
        dapviz.run(Breaks, [1, 1, 1])
    for choice, cause in (
        (Greedy, "asks for 'arrivals'"),
        (int, "needs a method step"),
        (Breaks(), "not an instance"),
        (OwnBlind, "needs a prediction"),
    ):
        with pytest.raises(ValueError, match=cause):
            dapviz.run(choice, [1])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("x = 1", "defines no class"),
        ("def broken(:", "SyntaxError"),
        ("class A:\n name = 'greedy'\n def step(self, now): ...", "is taken"),
        ("class A:\n name = '<b>'\n def step(self, now): ...", "must be up to 32 letters"),
    ],
)
def test_faults_in_a_file_are_named(tmp_path, source, cause):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(ValueError, match=cause):
        registry.add_plugins(str(tmp_path / "mine.py"))


def test_a_file_gives_its_classes():
    assert [registry.find(cls).name for cls in loading.load(str(EXAMPLE))] == ["delayed_ack"]


@pytest.mark.parametrize("name", ["timer", "prudent", "leashed"])
def test_a_plugin_that_had_a_newer_algorithms_name_first_wins(tmp_path, own_registry, name):
    source = f"class {name}:\n def __init__(self, count=9): self.count = count\n"
    source += " def step(self, now): return now.waiting >= self.count"
    (tmp_path / "mine.py").write_text(source)
    registry.add_plugins(str(tmp_path / "mine.py"))
    with pytest.warns(UserWarning, match="does not get it"):
        assert dapviz.run(name, [5, 5, 0, 0], count=2).acks == [1]
    with pytest.raises(ValueError, match="is taken"):
        registry.add_plugins(str(tmp_path / "mine.py"))
