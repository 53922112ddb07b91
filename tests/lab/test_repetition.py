import pytest

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Scenario
from dapviz.lab.failures.repetition import persistence


@pytest.mark.parametrize(
    ("name", "arrivals", "prediction", "words"),
    [
        ("greedy", [5, 0, 0, 0, 0], [], "It lasts: the ratio is 2.00 once, and 2.00 at 500 copies"),
        ("robust", [0, 0, 1, 0, 0, 5, 0, 0, 0, 0], [0, 0, 1], "It fades: the ratio is 2.70 once, and 1.55 at 500"),
        ("blind", [3, 0], [3, 0], "There is no failure"),
        ("greedy", [], [], "There is no failure"),
    ],
)
def test_a_failure_lasts_or_fades(name, arrivals, prediction, words):
    assert persistence(ALGORITHMS[name], Scenario.of(arrivals, prediction, d=20)).sentence().startswith(words)


def test_a_long_scenario_gets_fewer_copies():
    assert persistence(ALGORITHMS["greedy"], Scenario.of([1] * 100_000)).copies == [1, 2, 5, 10]
