import math

import pytest

import dapviz
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.lab.failures.exhaustive import Space
from dapviz.lab.failures.findings import Search, TryAll, caveat, headline

GREEDY, ADAPTIVE = Aim(ALGORITHMS["greedy"]), Aim(ALGORITHMS["adaptive"])


@pytest.mark.heavy
def test_only_trying_every_case_is_certain_and_it_counts_the_others_that_tie():
    everything, parameters = TryAll(Space((0.0, 2.0), 3)), Parameters(4)
    ties = dapviz.find_worst("blind", d=4, exhaustive=True, counts=(0, 2), max_steps=3).ties
    assert everything.answer(Aim(ALGORITHMS["blind"]), parameters).certainty.startswith(
        f"No case of up to 3 steps with these counts is worse. Of the 84 tried, {ties - 1} other"
    )
    unpredicted = everything.answer(GREEDY, parameters)  # 2 0 0 alone makes it pay twice OPT
    assert "Of the 14 tried, no other is just as bad" in unpredicted.certainty and not unpredicted.case.prediction.size
    assert not Search(100).answer(ADAPTIVE, parameters).certainty
    with pytest.raises(ValueError, match="up to 7 steps would fit"):
        TryAll(Space(max_steps=8)).answer(ADAPTIVE, parameters)


@pytest.mark.parametrize(("seen", "is_worse"), [(3.28, True), (2.5 + 1e-12, False), (2.0, False), (-math.inf, False)])
def test_a_certainty_names_a_worse_case_only_if_one_was_seen(seen, is_worse):
    said = caveat(ADAPTIVE, Candidate(Scenario.of([1]), 2.5), Candidate(Scenario.of([1] * 11), seen))
    assert ("is worse: adaptive pays 3.280" in said, "may be worse" in said) == (is_worse, not is_worse)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (0.25, "0.250 over the bound"),
        (-0.25, "0.250 under the bound"),
        (1e-12, "exactly the"),
        (-math.inf, "not apply"),
    ],
)
def test_a_headline_says_which_side_of_the_bound_a_case_is_on(value, words):
    assert words in headline("Found", Aim(GREEDY.algorithm, bound=(2, 0, 0)), Candidate(Scenario.of([1]), value))
